//! The ways in which the same data arrives: in several files, in columns by date, or grouped.

use serde_json::{Value, json};

use crate::support::*;

fn joined(file: &str, others: &[(&str, &str)], study: &Value) -> Value {
    let others: Vec<(&str, &[u8])> = others.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    notchwise::analyze_joined(file.as_bytes(), &others, &study.to_string()).inspect(check_accounts).unwrap()
}

/// Ten months of thirty firms. A firm's score changes each quarter, and every third firm defaults.
fn firms(row: impl Fn(usize, usize, usize, Option<usize>) -> Option<String>) -> impl Iterator<Item = String> {
    let cells = (0..30).flat_map(|id| (0..10).map(move |at| (id, at)));
    cells.filter_map(move |(id, at)| row(id, at, (id * 7 + at / 3 * 5) % 11, (id % 3 == 0).then_some(2 + id % 8)))
}

fn grade(id: usize, at: usize) -> &'static str {
    ["BB", "B"][(id + at / 4) % 2]
}

#[test]
fn every_layout_of_a_panel_gives_one_result() {
    let analyses = json!([{ "kind": "power", "measures": ["rating", "score"], "horizons": [2], "every": 1 }]);
    let figures = |result: Value| ["n", "events", "curves"].map(|field| result["analyses"][0][field].clone());
    let state =
        |id, at, default: Option<usize>| if default.is_some_and(|default| at >= default) { "D" } else { grade(id, at) };
    let study = panel("snapshots", analyses);
    let expected = figures(run(
        csv(
            "id,date,rating,score",
            firms(|id, at, score, default| Some(format!("{id},{},{},{score}", month(at), state(id, at, default)))),
        ),
        &study,
    ));
    // Each of ten defaults falls in two windows, except the one in the last month.
    assert_eq!(expected[1], 19);
    let with_defaults = |defaults: Value| {
        let mut study = study.clone();
        study["data"]["defaults"] = defaults;
        study
    };

    let flagged = firms(|id, at, score, default| {
        Some(format!(
            "{id},{},{},{score},{}",
            month(at),
            grade(id, at),
            if state(id, at, default) == "D" { "yes" } else { "no" }
        ))
    });
    assert_eq!(
        figures(run(
            csv("id,date,rating,score,flag", flagged),
            &with_defaults(json!({ "column": "flag", "events": ["1"] }))
        )),
        expected
    );
    let dated = firms(|id, at, score, default| {
        (state(id, at, default) != "D" || id == 0)
            .then(|| format!("{id},{},{},{score},{}", month(at), grade(id, at), default.map(month).unwrap_or_default()))
    });
    assert_eq!(
        figures(run(csv("id,date,rating,score,when", dated), &with_defaults(json!({ "column": "when" })))),
        expected
    );

    let header =
        format!("id,{}", (0..10).map(|at| format!("rating_{0},score {0}", month(at))).collect::<Vec<_>>().join(","));
    let wide: String = firms(|id, at, score, default| {
        Some(format!("{},{},{score}", if at == 0 { format!("\n{id}") } else { String::new() }, state(id, at, default)))
    })
    .collect();
    assert_eq!(figures(run(header + &wide, &study)), expected);

    let ratings = csv(
        "id,date,rating",
        firms(|id, at, _, default| {
            (state(id, at, default) != "D").then(|| format!("{id},{},{}", month(at), grade(id, at)))
        }),
    );
    let scores = csv(
        "firm;as of;score",
        firms(|id, at, score, _| (at % 3 == 0).then(|| format!("{id};{}-15;{score}", month(at)))),
    );
    let defaults =
        csv("firm,when", firms(|id, at, _, default| (default == Some(at)).then(|| format!("{id},{}-02", month(at)))));
    let mut study = with_defaults(json!({ "file": "defaults" }));
    study["files"] =
        json!({ "scores": { "id": "firm", "date": "as of" }, "defaults": { "id": "firm", "date": "when" } });
    study["measures"]["score"]["file"] = json!("scores");
    assert_eq!(figures(joined(&ratings, &[("scores", &scores), ("defaults", &defaults)], &study)), expected);
    assert_refused(&ratings, &study, &["\"scores\", which was not given"]);
}

#[test]
fn a_join_never_looks_ahead_and_reports_what_did_not_match() {
    let loans = "id,date,default\na,2020-06-15,1\nb,2020-06-15,0\nc,2020-06-15,0\n007,2020-06-15,0\n";
    let scores = "id,date,score\na,2020-06-15,5\na,2020-06-16,0\nb,2020-03-01,2\nc,2020-02-29,9\n7,2020-06-01,9\n";
    let mut study = flat(&["score"], json!([{ "kind": "power", "measures": ["score"] }, { "kind": "data_check" }]));
    (study["data"]["id"], study["data"]["date"], study["measures"]["score"]["file"]) =
        (json!("id"), json!("date"), json!("s"));
    study["files"] = json!({ "s": { "id": "id", "date": "date", "max_age": 3 } });
    let result = joined(loans, &[("s", scores)], &study);
    assert_eq!([&result["analyses"][0]["n"], &result["analyses"][0]["curves"][0]["auc"]], [2.0, 1.0]);
    let join = &result["data"]["joins"][0];
    assert_eq!(
        [&join["absent_ids"][0], &join["unmatched_ids"][0], &join["stale"], &join["rows"]["used"]],
        [&json!("007"), &json!("7"), &json!(1), &json!(2)]
    );
    let listed = &result["analyses"][1]["left_out_rows"];
    assert_eq!(
        (each(listed, "file"), each(listed, "first")),
        (json!(["s", "s", "s", null, null]), json!([3, 5, 6, 4, 5]))
    );
}

#[test]
fn a_default_date_gives_a_flat_table_its_outcome() {
    let file =
        "date,score,when\n2020-01-31,3,2021-01-15\n2020-01-31,1,2021-02-01\n2020-01-31,2,\n2020-01-31,9,2019-12-01\n";
    let mut study = flat(&["score"], json!([{ "kind": "power", "measures": ["score"] }]));
    study["data"] = json!({ "date": "date", "defaults": { "column": "when" } });
    let result = first(file, &study);
    assert_eq!([&result["n"], &result["events"], &result["curves"][0]["auc"]], [3.0, 1.0, 1.0]);
    assert_eq!(result["rows"]["left_out"], json!([{ "reason": "already in default at its date", "count": 1 }]));
}

#[test]
fn counts_give_the_result_of_the_expanded_rows() {
    let mut dice = Dice::new(5);
    let groups: Vec<(String, usize, usize)> = (0..40)
        .map(|row| {
            (
                format!("{},{},0.{:02},{}", month(row % 2), 1 + row % 5, 1 + row, row * 7 % 13),
                20 + dice.below(30),
                dice.below(3 + row / 4),
            )
        })
        .collect();
    let expanded = groups.iter().flat_map(|(cells, all, events)| {
        (0..*all).map(move |member| format!("{cells},{}", u8::from(member < *events)))
    });
    let by_outcome = groups
        .iter()
        .flat_map(|(cells, all, events)| [format!("{cells},1,{events}"), format!("{cells},0,{}", all - events)]);
    let mut study = flat(
        &["grade", "pd", "b"],
        json!([
            { "kind": "power", "measures": ["grade", "pd"], "exclude": [0.15], "bootstrap": 50, "by": ["date"] },
            { "kind": "cohort", "cohorts": "grade", "score": "b", "permutations": 99 },
            { "kind": "head_to_head", "measures": ["pd", "b"], "permutations": 99 },
            { "kind": "challengers", "baseline": "grade", "challengers": ["pd", "b"], "permutations": 99 },
            { "kind": "reversals", "measures": ["pd", "b"], "movers": 0 },
            { "kind": "consistency", "ratios": ["pd", "b"], "winsorize": 0.1, "rates": [0.1], "sample": 300, "samples": 10 },
            { "kind": "calibration", "rating": "grade", "pd": "pd" },
            { "kind": "drift" },
        ]),
    );
    study["data"]["date"] = json!("date");
    let figures = |file: String, study: &Value| {
        let mut analyses = run(file, study)["analyses"].take();
        analyses.as_array_mut().unwrap().iter_mut().for_each(|analysis| {
            analysis
                .as_object_mut()
                .unwrap()
                .retain(|field, _| !["rows", "units", "curve_units"].contains(&field.as_str()))
        });
        analyses
    };
    let expected = figures(csv("date,grade,pd,b,default", expanded), &study);
    study["data"]["count"] = json!("n");
    let counted = figures(csv("date,grade,pd,b,default,n", by_outcome), &study);
    study["data"]["outcome"] = json!({ "column": "default", "is_count": true });
    let tallied = figures(
        csv("date,grade,pd,b,n,default", groups.iter().map(|(cells, all, events)| format!("{cells},{all},{events}"))),
        &study,
    );
    for index in 0..8 {
        assert!(counted[index] == expected[index] && tallied[index] == expected[index], "{}", expected[index]["kind"]);
    }
    assert_refused(
        "date,grade,pd,b,n,default\n2020,1,0.1,1,5,6\n",
        &study,
        &["row 2, column \"default\"", "from 0 to the row's 5"],
    );
}
