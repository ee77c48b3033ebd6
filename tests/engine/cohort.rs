use serde_json::json;

use crate::support::*;

#[test]
fn one_cohort_worked_by_hand() {
    // Twenty members, with events on the two riskiest: 1 of the 190 pairs is as extreme.
    let file = csv(
        "grade,a,default",
        (1..=20).map(|rank| format!("1,{rank},{}", u8::from(rank > 18))).chain(["2,1,1".into()]),
    );
    let result = first(
        file,
        &flat(&["grade", "a"], json!([{ "kind": "cohort", "cohorts": "grade", "score": "a", "permutations": 99_999 }])),
    );
    let test = &result["tests"][0];
    assert_eq!([&test["n"], &test["events_lost"]], [2, 1]);
    assert_near(&test["mean_percentile"], 95.0, 1e-15);
    assert_near(&test["d_uniform"], 0.925, 1e-15);
    assert_near(&test["p_uniform"], 2.0 * 0.075 * 0.075, 1e-12);
    assert_near(&test["d"], 0.9, 1e-12);
    assert_near(&test["p"], 1.0 / 190.0, 0.15);
    assert_near(&test["binomial"][2]["p"], 0.01, 1e-12);
    assert_eq!(test["by_grade"], json!([{ "grade": "1", "events": [0, 0, 0, 0, 0, 0, 0, 0, 0, 2] }]));
    assert_eq!(each(&result["grid"]["tiles"], "events").as_array().unwrap()[17..], [0.0, 1.0, 1.0]);
    assert_eq!(result["rows"]["left_out"], json!([{ "reason": "in a cohort of fewer than 20", "count": 1 }]));
}

#[test]
fn ties_fool_the_published_test_and_the_result_says_why() {
    let file =
        csv("grade,a,default", (0..2000).map(|row| format!("1,{},{}", u8::from(row < 100), u8::from(row % 10 == 0))));
    let result = first(file, &flat(&["grade", "a"], json!([{ "kind": "cohort", "cohorts": "grade", "score": "a" }])));
    assert!(number(&result["tests"][0]["p_uniform"]) < 1e-30);
    assert_eq!([&result["tests"][0]["d"], &result["tests"][0]["p"]], [0.0, 1.0]);
    assert_says(&result["notes"][0], &["as published says otherwise", "ties"]);
}

#[test]
fn runs_of_neighbours_never_split_a_tie_and_bands_replace_them() {
    let file = csv(
        "a,b,default",
        [1, 2, 3, 4, 4, 4, 5, 6].iter().enumerate().map(|(row, a)| format!("{a},{},{}", row % 3, u8::from(row == 4))),
    );
    let cohort = |bands| {
        first(
            &file,
            &flat(
                &["a", "b"],
                json!([{ "kind": "cohort", "cohorts": "a", "score": "b", "min_cohort": 3, "bands": bands }]),
            ),
        )["grid"]["cohort"]
            .take()
    };
    assert_eq!(cohort(json!(null)), "4 to 6");
    assert_eq!(cohort(json!([2, 5])), "2 to 4");
}

/// `truth` drives defaults; `blurred` is a noisy copy of it, `half` and `rest` are its two parts, and `noise` is nothing.
fn rivals() -> String {
    let mut dice = Dice::new(4);
    let row = |row: usize| {
        let (half, rest) = (dice.normal(), dice.normal());
        let truth = half + rest;
        format!(
            "{},{truth},{},{half},{rest},{},{}",
            month(row % 4),
            truth + 1.5 * dice.normal(),
            dice.normal(),
            dice.event(truth - 3.0)
        )
    };
    csv("date,truth,blurred,half,rest,noise,default", (0..4000).map(row))
}

#[test]
fn head_to_head_reaches_each_verdict() {
    let pairs = [["truth", "blurred"], ["blurred", "truth"], ["half", "rest"], ["noise", "noise"]];
    let analyses = pairs.map(|pair| json!({ "kind": "head_to_head", "measures": pair, "permutations": 499 }));
    let mut study = flat(&["truth", "blurred", "half", "rest", "noise"], json!(analyses));
    study["data"]["date"] = json!("date");
    let analyses = &run(rivals(), &study)["analyses"];
    assert_eq!(
        each(analyses, "conclusion"),
        json!(["first_contains_second", "second_contains_first", "each_adds", "too_little_evidence"])
    );
    assert_eq!(each(&analyses[0]["robustness"], "by"), json!(["period", "period", "quality", "quality"]));
    let events = |repeat: usize| number(&analyses[0]["robustness"][repeat]["tests"][0]["n"]);
    assert_eq!([events(0) + events(1), events(2) + events(3)], [number(&analyses[0]["events"]); 2]);
    let areas = each(&analyses[2]["curves"], "auc");
    assert!(number(&areas[2]) > number(&areas[0]).max(number(&areas[1])) + 0.05);
}

#[test]
fn the_combined_measure_ranks_within_each_date() {
    // Pooled, the later date's values would all rank higher. Summed percentiles: 50 and 150, then 100 and 100.
    let file = "date,a,b,default\n2020,1,1,0\n2020,2,2,1\n2021,8,9,0\n2021,9,8,1\n";
    let mut study = flat(&["a", "b"], json!([{ "kind": "head_to_head", "measures": ["a", "b"] }]));
    study["data"]["date"] = json!("date");
    assert_eq!(first(file, &study)["curves"][2]["auc"], 0.875);
}

#[test]
fn challengers_and_screening_find_the_planted_score() {
    let analyses = json!([
        { "kind": "challengers", "baseline": "half", "challengers": ["noise", "rest"], "permutations": 999 },
        { "kind": "screen", "baseline": "half", "candidates": ["noise", "rest"], "permutations": 999 },
    ]);
    let analyses = &run(rivals(), &flat(&["half", "rest", "noise"], analyses))["analyses"];
    assert_says(&analyses[0]["verdict"], &["rest adds more to half than noise"]);
    assert_eq!(each(&analyses[1]["candidates"], "adds"), json!([false, true]));
    assert_eq!([&analyses[1]["candidates"][1]["p"], &analyses[1]["candidates"][1]["p_holm"]], [0.001, 0.002]);
}
