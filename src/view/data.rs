//! The view of what was made of the file.

use super::{Cell, Layout, Table, View};
use crate::{panel::DataReport, words};

pub fn view(report: &DataReport, layout: Layout) -> View {
    let obligors =
        report.obligors.map(|count| format!(", of {}", words::counted(count, "obligor"))).unwrap_or_default();
    let dates = report
        .first_month
        .as_ref()
        .zip(report.last_month.as_ref())
        .map(|(first, last)| format!(", from {first} to {last}"))
        .unwrap_or_default();
    let verdict = format!(
        "{} of the file's {} are in use{obligors}{dates}.",
        words::count(report.rows.used),
        words::counted(report.rows.read, "row")
    );
    let mut view = View::plain(verdict, report.warnings.clone(), layout);
    view.account("Rows of the file", &report.rows);

    let mut measures = Table::new("Measures", ["Measure", "Rows with a value", "Blank", "Outside the scale"]);
    for measure in &report.measures {
        measures.row(
            [Cell::text(&measure.name)]
                .into_iter()
                .chain([measure.present, measure.blank, measure.outside_scale].map(Cell::count)),
        );
    }
    view.table(measures);

    let mut unknown = Table::new("Labels outside the scale", ["Measure", "Label", "Rows"])
        .note("These are skipped. They can be mapped to grades under Columns.");
    for measure in &report.measures {
        measure.unknown_labels.iter().for_each(|entry| {
            unknown.row([Cell::text(&measure.name), Cell::text(&entry.label), Cell::count(entry.count)])
        });
    }
    view.table(unknown);

    let mut outcomes = Table::new("Outcomes", ["Label", "Counts as", "Rows"]);
    for outcome in &report.outcomes {
        let meaning = outcome.event.map_or("missing", |event| if event { "event" } else { "no event" });
        outcomes.row([Cell::text(&outcome.label), Cell::text(meaning), Cell::count(outcome.rows)]);
    }
    view.table(outcomes);

    let note =
        format!("{} in all. On one date the riskiest value wins.", words::counted(report.conflict_count, "conflict"));
    let mut conflicts =
        Table::new("Conflicts", ["Obligor", "Date", "Measure", "Values", "Kept", "Rows"]).note(note).naming_obligors();
    for conflict in &report.conflicts {
        conflicts.row(
            [
                &conflict.id,
                &conflict.date,
                &conflict.measure,
                &conflict.values.join(", "),
                &conflict.kept,
                &words::list(&conflict.rows),
            ]
            .map(Cell::text),
        );
    }
    view.table(conflicts);
    view
}
