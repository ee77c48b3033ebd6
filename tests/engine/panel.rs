//! The rules that turn rows into a panel, against a plain twin that follows `docs/methods.md` month by month.

use serde_json::json;

use crate::support::*;

const LABELS: [&str; 8] = ["BBB", "BBB-", "BB+", "BB", "BBB", "D", "NR", ""];
const MONTHS: usize = 14;

struct Row {
    id: usize,
    month: usize,
    day: usize,
    rating: &'static str,
    score: Option<usize>,
}

fn grade(label: &str) -> Option<usize> {
    LABELS[..4].iter().position(|&live| live == label)
}

/// An obligor's rating and score in a month.
fn state(rows: &[Row], carries: bool, id: usize, month: usize) -> (&'static str, Option<usize>) {
    let reaching =
        || rows.iter().filter(move |row| row.id == id && (row.month == month || (carries && row.month < month)));
    let risk = |label: &str| if label == "D" { 9 } else { grade(label).map_or(0, |grade| grade + 1) };
    let latest =
        reaching().filter(|row| !row.rating.is_empty()).max_by_key(|row| (row.month, row.day, risk(row.rating)));
    let rating = if reaching().any(|row| row.month == month && row.rating == "D") {
        "D"
    } else {
        latest.map_or("", |row| row.rating)
    };
    let score = reaching()
        .filter(|row| row.score.is_some())
        .max_by_key(|row| (row.month, row.day, row.score))
        .and_then(|row| row.score);
    (rating, score.filter(|_| grade(rating).is_some()))
}

/// Whether the event happens within the months given; `None` if the unit is left out.
fn outcome(from: usize, later: impl Iterator<Item = &'static str>, event: &str) -> Option<bool> {
    for label in later {
        match (grade(label), event) {
            (None, _) => return (label == "D" && event == "default").then_some(true),
            (Some(now), "downgrade") if now > from => return Some(true),
            (Some(now), "upgrade") if now < from => return Some(true),
            (Some(now), "fallen_angel") if from <= 1 && now > 1 => return Some(true),
            _ => {}
        }
    }
    Some(false)
}

#[test]
fn units_and_areas_match_a_plain_twin() {
    for seed in 0..30 {
        let (mut dice, carries) = (Dice::new(seed), seed % 2 == 0);
        let mut row = |_| Row {
            id: dice.below(12),
            month: dice.below(MONTHS),
            day: 1 + dice.below(2),
            rating: LABELS[dice.below(8)],
            score: Some(dice.below(7)).filter(|&score| score > 0),
        };
        let mut rows: Vec<Row> = (0..if carries { 70 } else { 400 }).map(&mut row).collect();
        (rows[0].month, rows[1].month) = (0, MONTHS - 1);
        let line = |row: &Row| {
            format!(
                "f{},{}-0{},{},{}",
                row.id,
                month(row.month),
                row.day,
                row.rating,
                row.score.map(|score| score.to_string()).unwrap_or_default()
            )
        };
        let file = csv("id,date,rating,score", rows.iter().map(line));
        let history = if carries { "actions" } else { "snapshots" };
        let at = |id, month| state(&rows, carries, id, month);
        let cells = || (0..12).flat_map(|id| (0..MONTHS).map(move |month| (id, month)));

        for event in ["default", "downgrade", "upgrade", "fallen_angel"] {
            let window = cells()
                .filter(|&(_, month)| month + 3 < MONTHS && (MONTHS - 4 - month).is_multiple_of(2))
                .filter_map(|(id, month)| {
                    Some((
                        at(id, month).1?,
                        outcome(grade(at(id, month).0)?, (1..=3).map(|ahead| at(id, month + ahead).0), event)?,
                    ))
                });
            let lead = cells().filter(|&(_, month)| month >= 3).filter_map(|(id, month)| {
                Some((
                    at(id, month - 3).1?,
                    outcome(grade(at(id, month - 1).0)?, [at(id, month).0].into_iter(), event)?,
                ))
            });
            for (timing, units) in [("window", window.collect::<Vec<_>>()), ("lead", lead.collect())] {
                let analysis = json!([{ "kind": "power", "measures": ["score"], "timing": timing, "event": event, "horizons": [3], "every": 2 }]);
                let result = first(&file, &panel(history, analysis));
                let side = |wanted| units.iter().filter(move |unit| unit.1 == wanted).map(|unit| unit.0);
                assert_eq!(
                    (&result["n"], &result["events"]),
                    (&json!(units.len()), &json!(side(true).count())),
                    "{seed} {timing} {event}"
                );
                let pairs: Vec<f64> =
                    side(true).flat_map(|one| side(false).map(move |other| f64::from(one.cmp(&other) as i8))).collect();
                if !pairs.is_empty() {
                    let edge =
                        pairs.iter().sum::<f64>() / pairs.len() as f64 * if event == "upgrade" { -1.0 } else { 1.0 };
                    assert_near(&result["curves"][0]["auc"], (1.0 + edge) / 2.0, 1e-12);
                }
            }
        }

        let defaults_in_three = |&(id, month): &(usize, usize)| {
            (month + 1..MONTHS).find(|&later| at(id, later).0 == "D") == Some(month + 3)
        };
        let expected = cells().filter(|&(id, month)| at(id, month).1.is_some()).filter(defaults_in_three).count();
        let cohort = json!([{ "kind": "cohort", "cohorts": "rating", "score": "score", "horizons": [3], "min_cohort": 2, "permutations": 99 }]);
        let result = first(&file, &panel(history, cohort.clone()));
        assert_eq!(number(&result["tests"][0]["n"]) + number(&result["tests"][0]["events_lost"]), expected as f64);
        let reversed = first(csv("id,date,rating,score", rows.iter().rev().map(line)), &panel(history, cohort));
        assert_eq!(result["tests"], reversed["tests"]);
    }
}

/// Snapshots with one row a period take a quick path, and a second row of the period takes that away.
#[test]
fn snapshots_fill_their_cells_alike_with_a_blank_twin_of_each() {
    let mut dice = Dice::new(4);
    let mut rows: Vec<(String, String)> = Vec::new();
    for (id, at) in (0..40).flat_map(|id| (0..MONTHS).map(move |at| (id, at))) {
        let values = format!("{},{}", LABELS[dice.below(8)], ["", "1", "2", "3"][dice.below(4)]);
        rows.extend((dice.below(9) > 0).then(|| (format!("f{id},{}", month(at)), values)));
    }
    let study =
        panel("snapshots", json!([{ "kind": "power", "measures": ["rating", "score"], "horizons": [1], "every": 1 }]));
    let [alone, twinned] = [false, true].map(|has_twin| {
        let lines = rows
            .iter()
            .map(|(key, values)| if has_twin { format!("{key},{values}\n{key},,") } else { format!("{key},{values}") });
        first(csv("id,date,rating,score", lines), &study)
    });
    assert_eq!((&alone["curves"], &alone["units"]), (&twinned["curves"], &twinned["units"]));
    assert_eq!(alone["rows"]["used"], twinned["rows"]["used"]);
    assert_eq!(alone["rows"]["left_out"][1], twinned["rows"]["left_out"][1]);
    assert_says(&alone["rows"]["left_out"][1]["reason"], &["no live rating"]);
}

#[test]
fn every_row_has_a_fate_and_conflicts_are_listed() {
    let file = "id,date,rating,score\na,2020-01-05,A,\na,2020-01-20,BB,\na,2020-01-20,BBB,\na,2020-01-20,BB,\na,2020-02-01,,\n\
                a,2020-03-01,NR,\na,2020-04-01,,7\n,2020-01-01,A,1\nNA,,A,1\n";
    let data = &run(file, &panel("actions", json!([])))["data"];
    assert_eq!(data["rows"]["used"], 2);
    assert_eq!(each(&data["rows"]["left_out"], "count"), json!([1, 1, 1, 1, 1, 1, 1]));
    assert_eq!(
        data["conflicts"],
        json!([{ "id": "a", "date": "2020-01-20", "measure": "rating", "values": ["BB", "BBB", "BB"], "kept": "BB", "rows": [3, 4, 5] }])
    );
}

#[test]
fn quarterly_snapshots_are_detected_and_hold_for_their_quarter() {
    let mut rows: Vec<String> =
        (0..4).flat_map(|id| (0..9).map(move |quarter| format!("{id},{},BB,{id}", month(2 + 3 * quarter)))).collect();
    rows.push(format!("3,{},D,", month(25)));
    let analyses = json!([{ "kind": "power", "measures": ["score"] }, { "kind": "power", "measures": ["score"], "horizons": [4] }]);
    let result = run(csv("id,date,rating,score", rows), &panel("snapshots", analyses));
    assert_eq!(result["data"]["period_months"], 3);
    assert_eq!((&result["analyses"][0]["n"], &result["analyses"][0]["events"]), (&json!(8), &json!(1)));
    assert_says(&result["analyses"][1]["reason"], &["multiple of 3"]);
}

#[test]
fn events_are_counted_with_their_annual_rates() {
    let file = "id,date,rating,score\na,2020-01,BBB-,\na,2020-07,BB,\na,2021-01,D,\nb,2020-01,A,\nb,2020-04,AA,\n";
    let result = first(file, &panel("actions", json!([{ "kind": "events" }])));
    assert_eq!(
        each(&result["events"], "event"),
        json!(["downgrade", "upgrade", "default", "default", "fallen_angel", "fallen_angel"])
    );
    assert_eq!(
        each(&result["events"], "annual_rate"),
        json!([1.0 / (23.0 / 12.0), 1.0 / (23.0 / 12.0), 0.5, 2.0, 1.0 / 1.5, 2.0])
    );
    assert_eq!([&result["investment_grade"], &result["high_yield"], &result["in_default"]], [1, 0, 1]);
}
