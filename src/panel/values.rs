//! A measure's value in each row of the file.

use std::rc::Rc;

use super::{
    DataReport, Meaning,
    report::MeasureReport,
    scale::{Reading, Scale},
    selection::{self, Fate, Selection},
};
use crate::{
    error::{Error, Result, fail},
    stats::rank::MISSING,
    study::{self, Riskier},
    table::{Table, profile::LabelCount},
    words,
};

pub const DEFAULT: u32 = MISSING - 1;
pub const WITHDRAWN: u32 = MISSING - 2;

/// More labels outside the scale than this, and it is probably the wrong scale.
const MOST_UNKNOWN: f64 = 0.2;

/// A column to be read as a measure.
pub struct Input {
    pub name: String,
    pub measure: study::Measure,
    pub is_ratio: bool,
}

impl Input {
    /// The study's measures, apart from models, and then its ratios.
    pub fn all(study: &study::Study) -> Vec<Self> {
        let own = study.measures.iter().filter(|(_, measure)| measure.model.is_none()).map(|(name, measure)| Self {
            name: name.clone(),
            measure: measure.clone(),
            is_ratio: false,
        });
        let ratio = |column: &String| Self {
            name: column.clone(),
            measure: study::Measure {
                column: column.clone(),
                riskier: Some(Riskier::High),
                ..study::Measure::default()
            },
            is_ratio: true,
        };
        own.chain(study.ratios().into_iter().map(ratio)).collect()
    }
}

/// On one date the riskiest value wins, and anything beats a withdrawal.
pub fn precedence(value: u32) -> u32 {
    if value == WITHDRAWN { 0 } else { value + 1 }
}

pub fn is_live(value: u32) -> bool {
    value < WITHDRAWN
}

/// Makes defaults and withdrawals missing.
pub fn keep_live(values: &mut [u32]) {
    values.iter_mut().for_each(|value| *value = if is_live(*value) { *value } else { MISSING });
}

/// For each row a rank that is higher where riskier, or [`DEFAULT`], [`WITHDRAWN`] or [`MISSING`].
pub fn read(
    table: &Table,
    input: &Input,
    selection: &Selection,
    report: &mut DataReport,
) -> Result<(Vec<u32>, Meaning)> {
    let Input { name, measure, .. } = input;
    let mut applies = selection::passing(table, &measure.filter, &mut report.warnings)?;
    applies.iter_mut().zip(&selection.fates).for_each(|(applies, &fate)| *applies &= fate == Fate::Used);
    let mut summary = MeasureReport { name: name.into(), ..MeasureReport::default() };
    let (mut values, meaning) = match measure.riskier {
        Some(riskier) => numbers(table, input, riskier, &applies)?,
        None => grades(table, measure, &applies, &mut summary)?,
    };
    values.iter_mut().zip(&applies).for_each(|(value, &applies)| *value = if applies { *value } else { MISSING });
    summary.present = values.iter().filter(|&&value| value != MISSING).count() as u64;
    summary.blank = applies.iter().filter(|&&applies| applies).count() as u64 - summary.present - summary.outside_scale;
    if summary.outside_scale > 0 {
        report.warnings.push(format!(
            "Skipped {} of {} outside its scale: {}.",
            words::counted(summary.outside_scale, "label"),
            words::quoted(name),
            listed(&summary.unknown_labels)
        ));
    }
    if let Some(unit) = measure.unit {
        let (top, what) = if unit == study::Unit::Percent { (100.0, "0% to 100%") } else { (1.0, "0 to 1") };
        let mut strays = (0..values.len()).filter(|&row| {
            values[row] != MISSING && meaning.number(values[row]).is_some_and(|pd| !(0.0..=top).contains(&pd))
        });
        if let Some(row) = strays.next() {
            let (count, place, value) = (
                words::counted(1 + strays.count() as u64, "value"),
                table.place(row, &measure.column),
                meaning.value(values[row]),
            );
            report.warnings.push(format!("The PD {} has {count} outside {what}, such as {value} ({place}). They are ranked as they are. Check its unit, or list a code for missing values (read.missing).", words::quoted(name)));
        }
    }
    report.measures.extend((!input.is_ratio).then_some(summary));
    Ok((values, meaning))
}

fn listed(labels: &[LabelCount]) -> String {
    let shown =
        labels.iter().take(8).map(|entry| format!("{} ({})", words::quoted(&entry.label), words::count(entry.count)));
    words::list(shown.chain((labels.len() > 8).then(|| "others".into())))
}

/// A column's ranks, refusing any cell that is not a number in a row that applies.
pub fn checked_numbers(
    table: &Table,
    column: &str,
    unit: Option<study::Unit>,
    applies: impl Fn(usize) -> bool,
) -> Result<Rc<crate::table::Numbers>> {
    let numbers = table.numbers(column, unit)?;
    let mut faulty = numbers.faulty_rows.iter().map(|&row| row as usize).filter(|&row| applies(row));
    if let Some(row) = faulty.next() {
        let others = match faulty.count() {
            0 => String::new(),
            more => format!(" The column has {} like it.", words::counted(more as u64, "more cell")),
        };
        fail!("{}: {}{others}", table.place(row, column), numbers.fault(row));
    }
    Ok(numbers.clone())
}

fn numbers(table: &Table, input: &Input, riskier: Riskier, applies: &[bool]) -> Result<(Vec<u32>, Meaning)> {
    let Input { name, measure, .. } = input;
    let numbers = checked_numbers(table, &measure.column, measure.unit, |row| applies[row])?;
    if let Some(row) = numbers.mixed_marks.filter(|_| measure.unit.is_none()) {
        if input.is_ratio {
            fail!(
                "{}: the cell has % or bp, but other cells of the column are bare numbers. Write them all one way.",
                table.place(row, name)
            );
        }
        let message = format!(
            "{}: the cell has % or bp, but other cells of the column are bare numbers. Say whether those are fractions or \
             percentages (the measure's unit: \"fraction\" or \"percent\").",
            table.place(row, &measure.column)
        );
        let answers = [("fraction", "Fractions: 0.05 is 5%"), ("percent", "Percentages: 5 is 5%")];
        return Err(Error::new(message).asking(&["measures", name, "unit"], &answers));
    }
    let top = numbers.levels.len() as u32;
    let mut ranks = numbers.ranks.clone();
    if riskier == Riskier::Low {
        ranks.iter_mut().for_each(|rank| *rank = if *rank < top { top - 1 - *rank } else { MISSING });
    }
    Ok((ranks, Meaning::Numeric { levels: numbers.levels.clone(), riskier, unit: measure.unit }))
}

fn grades(
    table: &Table,
    measure: &study::Measure,
    applies: &[bool],
    summary: &mut MeasureReport,
) -> Result<(Vec<u32>, Meaning)> {
    let scale = Scale::new(&summary.name, measure)?;
    let labels = table.labels(&measure.column)?;
    let readings: Vec<Reading> = labels
        .iter()
        .map(|label| if table.settings().is_stated_missing(label) { Reading::Blank } else { scale.read(label) })
        .collect();
    let mut counts = vec![0u64; labels.distinct()];
    labels.codes.iter().zip(applies).for_each(|(&code, &applies)| counts[code as usize] += u64::from(applies));
    let total = |test: fn(Reading) -> bool| {
        counts.iter().zip(&readings).filter(|pair| test(*pair.1)).map(|pair| pair.0).sum::<u64>()
    };

    let is_outside = |reading| matches!(reading, Reading::Unknown | Reading::Skipped);
    let outside = labels
        .iter()
        .zip(counts.iter().zip(&readings))
        .filter(|&(_, (&count, &reading))| count > 0 && is_outside(reading));
    summary.unknown_labels =
        outside.map(|(label, (&count, _))| LabelCount { label: words::clipped(label, 200), count }).collect();
    summary.unknown_labels.sort_unstable_by(|one, other| (other.count, &one.label).cmp(&(one.count, &other.label)));
    summary.unknown_labels.truncate(100);
    summary.outside_scale = total(is_outside);
    let (unknown, filled) = (total(|reading| reading == Reading::Unknown), total(|reading| reading != Reading::Blank));
    let first_unknown =
        || (0..table.len()).find(|&row| applies[row] && readings[labels.codes[row] as usize] == Reading::Unknown);
    if let Some(row) = (unknown as f64 > MOST_UNKNOWN * filled as f64).then(first_unknown).flatten() {
        fail!(
            "{}: {} is not on the scale of {}, and neither are {} of the column's labels: {}. Choose another scale, list \
             your own grades, or map these labels (aliases).",
            table.place(row, &measure.column),
            words::quoted(labels.at(row)),
            words::quoted(&summary.name),
            words::percent(unknown as f64 / filled as f64),
            listed(&summary.unknown_labels)
        );
    }
    let value = |reading: &Reading| match *reading {
        Reading::Live(grade) => grade.into(),
        Reading::Default => DEFAULT,
        Reading::Withdrawn => WITHDRAWN,
        _ => MISSING,
    };
    let by_code: Vec<u32> = readings.iter().map(value).collect();
    Ok((crate::stats::pick(&by_code, &labels.codes), Meaning::Graded(Rc::new(scale))))
}
