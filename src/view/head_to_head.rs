//! The view of two measures head to head.

use super::{Cell, Table, View, cohort, exclusion, power};
use crate::analysis::{cohort::Display, head_to_head::HeadToHeadResult};

pub fn show(result: &HeadToHeadResult, view: &mut View) {
    view.method.push(
        "Each measure is tested within cohorts of the other. One contains the other if it adds to the other, while the other \
         is not shown to add to it. The combined measure is the sum of the two percentile ranks within each date.",
    );
    view.method.extend(cohort::METHOD.into_iter().chain(power::METHOD).chain(power::timing_method(&result.design)));
    let names = &result.measures;
    let direction = |side: usize| format!("{} within {}", names[1 - side], names[side]);
    let tested = (0..2).filter(|&side| result.tests[side].n > 0);
    view.charts(
        tested.map(|side| {
            cohort::histogram(direction(side), &result.tests[side], &names[1 - side], Display::RiskiestHigh)
        }),
    );
    view.table(cohort::table("Intra-cohort tests", "Test", (0..2).map(|side| (direction(side), &result.tests[side]))));
    view.table(cohort::decile_table(&result.tests));

    view.heading("Power");
    view.account("Units of the power curves", &result.curve_units);
    let noun = result.design.noun();
    if let Some(combined) = result.tradeoffs.last() {
        let curves: Vec<_> = result.curves.iter().map(|curve| (curve.name.as_str(), &curve.points[..])).collect();
        view.charts([power::roc(&result.curves, noun), exclusion::tradeoff_plot(&curves, combined, noun)]);
        view.table(power::figures(&result.curves, result.confidence).note(power::counts(
            result.n,
            result.events,
            noun,
        )));
        view.table(power::comparisons(&result.curves, &result.comparisons, result.confidence));
        view.table(exclusion::tradeoff_table(&result.tradeoffs));
    } else {
        view.text(result.curves[0].reason.clone().unwrap_or_default());
    }

    let figures = (0..2).flat_map(|side| ["events", "d", "p"].map(|figure| format!("{}: {figure}", direction(side))));
    let mut table = Table::new::<String>(
        "Robustness",
        ["By".into(), "Part".into()].into_iter().chain(figures).chain(["Finding".into()]),
    );
    for repeat in &result.robustness {
        let figures =
            repeat.tests.iter().flat_map(|test| [Cell::count(test.n), Cell::fixed(test.d, 4), Cell::p(test.p)]);
        table.row(
            [Cell::text(repeat.by), Cell::text(&repeat.label)]
                .into_iter()
                .chain(figures)
                .chain([Cell::text(repeat.conclusion.words(names))]),
        );
    }
    view.table(
        table.note(
            "A part has fewer events, so its tests are weaker. These p-values are not adjusted for their number.",
        ),
    );
}
