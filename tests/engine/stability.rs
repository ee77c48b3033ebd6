use serde_json::{Value, json};

use crate::support::*;

#[test]
fn one_model_at_two_dates() {
    let file = "id,date,rating,score\na,2020-01,BB,1\nb,2020-01,BB,2\nc,2020-01,BB,3\nd,2020-01,BB,4\ngone,2020-01,BB,5\n\
                a,2020-02,BB,9\nb,2020-02,BB,2\nc,2020-02,BB,3\nd,2020-02,BB,4\n";
    let analyses = json!([
        { "kind": "reversals", "measures": ["score", "score"], "dates": ["2020-01", "2020-02"], "movers": 1 },
        { "kind": "reversals", "measures": ["score", "rating"] },
    ]);
    let analyses = &run(file, &panel("snapshots", analyses))["analyses"];
    assert_eq!(["m", "reversals", "tau_b"].map(|field| number(&analyses[0][field])), [4.0, 3.0, 0.0]);
    assert_near(&analyses[0]["p_lower"], 15.0 / 24.0, 1e-14);
    assert_eq!(analyses[0]["movers"], json!([{ "id": "a", "values": [1.0, 9.0], "percentiles": [12.5, 87.5] }]));
    assert_says(&analyses[1]["reason"], &["rating at 2020-02 gives every obligor the same value"]);
}

/// `x` drives defaults. `wild` is noise on a huge scale with outliers, `twin` is 2x + 1, and `leak` gives defaults away.
fn ratios(rows: usize) -> Vec<String> {
    let mut dice = Dice::new(2);
    let row = |row: usize| {
        let x = (dice.normal() * 64.0).round() / 64.0;
        let event = dice.event(1.5 * x - 2.0);
        let gappy = if row.is_multiple_of(10) { "?".into() } else { dice.normal().to_string() };
        format!(
            "{x},{},{},7,{gappy},{},text,{event}",
            1e9 * dice.normal() / dice.uniform().powi(2),
            2.0 * x + 1.0,
            f64::from(event) + dice.uniform()
        )
    };
    (0..rows).map(row).collect()
}

const HEADER: &str = "x,wild,twin,flat,gappy,leak,name,default";

fn analyse(rows: usize, analysis: Value) -> Value {
    first(csv(HEADER, ratios(rows)), &flat(&[], json!([analysis])))
}

#[test]
fn the_logit_survives_awkward_ratios_and_names_them() {
    let result = analyse(3000, json!({ "kind": "logit", "ratios": ["x", "wild", "twin", "flat", "gappy"] }));
    assert_eq!((&result["status"], &result["n"]), (&json!("converged"), &json!(2700)));
    assert_eq!(each(&result["terms"], "reason"), json!([null, null, null, "collinear", "constant", null]));
    for (term, truth) in [(0, -2.0), (1, 1.5), (2, 0.0), (5, 0.0)] {
        assert!((number(&result["coefficients"][term]) - truth).abs() < 3.0 * number(&result["terms"][term]["se"]));
    }
    assert_eq!(analyse(3000, json!({ "kind": "logit", "ratios": ["x", "gappy"], "missing": "median" }))["n"], 3000);
}

#[test]
fn coefficients_and_errors_are_in_the_ratios_own_units() {
    let rows = [(100, 0, 90), (100, 1, 10), (300, 0, 30), (300, 1, 20)]
        .into_iter()
        .flat_map(|(x, event, count)| vec![format!("{x},{event}"); count]);
    let terms = &first(csv("x,default", rows), &flat(&[], json!([{ "kind": "logit", "ratios": ["x"] }])))["terms"];
    let (low, high) = (1.0 / 90.0 + 0.1, 1.0f64 / 30.0 + 0.05);
    assert_near(&terms[1]["coefficient"], 6f64.ln() / 200.0, 1e-8);
    assert_near(&terms[0]["coefficient"], -9f64.ln() - 6f64.ln() / 2.0, 1e-8);
    assert_near(&terms[1]["se"], (low + high).sqrt() / 200.0, 1e-7);
    assert_near(&terms[0]["se"], (2.25 * low + 0.25 * high).sqrt(), 1e-7);
}

#[test]
fn separation_is_reported_and_a_penalty_cures_it() {
    let fit = |penalty: &str| analyse(300, json!({ "kind": "logit", "ratios": ["x", "leak"], "penalty": penalty }));
    assert_eq!(
        (&fit("none")["status"], &fit("none")["coefficients"]),
        (&json!("separated"), &json!([null, null, null]))
    );
    assert_eq!(["ridge", "firth"].map(|penalty| fit(penalty)["status"].take()), ["converged"; 2]);
}

#[test]
fn a_cross_fitted_measure_is_not_judged_on_its_own_rows() {
    let mut dice = Dice::new(3);
    let names: Vec<String> = (0..50).map(|index| format!("r{index}")).collect();
    let rows = (0..300).map(|row| {
        format!(
            "{},{}",
            (0..50).map(|_| dice.normal().to_string()).collect::<Vec<_>>().join(","),
            u8::from(row % 4 == 0)
        )
    });
    let mut study = flat(&[], json!([{ "kind": "logit", "ratios": names }, { "kind": "power", "measures": ["pd"] }]));
    study["measures"]["pd"] = json!({ "model": { "ratios": names } });
    let analyses = &run(csv(&format!("{},default", names.join(",")), rows), &study)["analyses"];
    assert!(number(&analyses[0]["in_sample"]["auc"]) > 0.68 && number(&analyses[0]["cross_fitted"]["auc"]) < 0.58);
    assert_eq!(analyses[1]["curves"][0]["auc"], analyses[0]["cross_fitted"]["auc"]);
}

#[test]
fn more_defaults_give_fewer_reversals_whatever_the_row_order() {
    let analysis = json!({ "kind": "consistency", "ratios": ["x", "gappy", "wild"], "winsorize": 0.05, "rates": [0.03, 0.3], "sample": 400, "probe": 20, "samples": 300 });
    let result = analyse(2000, analysis.clone());
    assert_eq!(each(&result["designs"], "pairs"), json!([299, 299, 300]));
    assert!(
        number(&result["contrasts"][0]["t"]) > 5.0
            && number(&result["contrasts"][0]["t"]) < number(&result["contrasts"][0]["t_welch"])
    );
    assert!(number(&result["rates"][1]["auc"]) > number(&result["rates"][0]["auc"]));
    let [plain, five] = [0, 1].map(|row| &result["rates"][0]["banding"][row]);
    assert_eq!(plain["reversals"], result["designs"][0]["mean"]);
    assert!(
        number(&five["reversals"]) < number(&plain["reversals"]) / 2.0 && number(&five["auc"]) < number(&plain["auc"])
    );
    assert_eq!(first(csv(HEADER, ratios(2000).into_iter().rev()), &flat(&[], json!([analysis]))), result);
}

#[test]
fn troubled_fits_and_thin_overlaps_are_counted() {
    let result = analyse(
        2000,
        json!({ "kind": "consistency", "ratios": ["leak"], "rates": [0.1], "sample": 50, "probe": 20, "samples": 40 }),
    );
    assert_eq!(
        [&result["rates"][0]["separated"], &result["designs"][0]["probes_from_all"], &result["designs"][0]["max"]],
        [40, 39, 0]
    );
    assert_says(&result["notes"], &["40 separated", "drawn from all firms"]);
}

#[test]
fn impossible_settings_are_named() {
    let file = csv("x,name,default", (0..200).map(|row| format!("{row},n{row},{}", u8::from(row % 10 == 0))));
    let study = |ratio: &str, rate: f64| {
        flat(&[], json!([{ "kind": "consistency", "ratios": [ratio], "rates": [rate], "sample": 100 }]))
    };
    assert_refused(&file, &study("x", 0.5), &["largest possible rate is 0.2 (20%)"]);
    assert_refused(&file, &study("x", 0.001), &["smallest possible rate is 0.01"]);
    assert_refused(&file, &study("name", 0.1), &["row 2, column \"name\"", "not a number"]);
}
