//! A ready transition matrix, of counts or of probabilities.

use super::{
    DataReport,
    label::plain,
    scale::{DEFAULTS, WITHDRAWALS},
    values::checked_numbers,
};
use crate::{
    error::{Result, fail},
    limits,
    stats::rank::MISSING,
    study::MatrixSettings,
    table::{Kind, Table},
    words,
};

pub struct Matrix {
    /// The live grades, in the order of the columns.
    pub grades: Vec<String>,
    pub months: u32,
    /// For each live grade: its moves to each live grade, then to default, then to withdrawal.
    pub rows: Vec<Vec<f64>>,
    pub holds_counts: bool,
}

impl Matrix {
    pub fn columns(names: &[String]) -> Vec<(&str, Kind)> {
        names
            .iter()
            .enumerate()
            .map(|(index, name)| (name.as_str(), if index == 0 { Kind::Labels } else { Kind::Numbers(None) }))
            .collect()
    }

    pub(super) fn read(table: &Table, settings: &MatrixSettings, report: &mut DataReport) -> Result<Self> {
        let (file, names) = (&table.file_name, &table.dialect.columns);
        let is_one_of = |name: &str, customary: &[&str], spelled: &[&str]| {
            customary.iter().chain(spelled).any(|label| plain(name) == *label)
        };
        let is_default = |name: &str| {
            settings.default.as_ref().map_or_else(
                || is_one_of(name, &DEFAULTS, &["DEFAULT", "DEF", "DEFAULTED"]),
                |stated| plain(stated) == plain(name),
            )
        };
        let is_withdrawn = |name: &str| is_one_of(name, &WITHDRAWALS, &["WITHDRAWN"]);
        let is_total = |name: &str| is_one_of(name, &["TOTAL", "SUM"], &[]) || name.starts_with("column ");
        let ends = || names[1..].iter().filter(|name| !is_total(name));
        let grades: Vec<String> = ends().filter(|name| !is_default(name) && !is_withdrawn(name)).cloned().collect();
        let has_default = ends().any(|name| is_default(name));
        if (!has_default && settings.default.is_some()) || !(1..=limits::GRADES).contains(&grades.len()) {
            fail!(
                "{file}: a transition matrix needs a column for each grade, of which there may be up to {}, and one for default. Name that one D, or say which it is (data.matrix.default).",
                limits::GRADES
            );
        }
        if !has_default {
            report.warnings.push("No column of the matrix is named like D or Default, so every state counts as a live grade. If one means default, say which (data.matrix.default).".into());
        }
        let live = |name: &str| {
            grades
                .iter()
                .position(|grade| grade == name)
                .or_else(|| grades.iter().position(|grade| plain(grade) == plain(name)))
        };
        let (starts, mut rows) = (table.labels(&names[0])?, vec![Vec::new(); grades.len()]);
        let columns =
            ends().map(|name| Ok((name, checked_numbers(table, name, None, |_| true)?))).collect::<Result<Vec<_>>>()?;
        for row in 0..table.len() {
            let start = starts.at(row);
            let Some(grade) = live(start).filter(|&grade| rows[grade].is_empty()) else {
                if !is_default(start) && !is_withdrawn(start) {
                    fail!(
                        "{}: {} is repeated, or is not the name of a column. Give each grade one row and one column.",
                        table.place(row, &names[0]),
                        words::quoted(start)
                    );
                }
                report.rows.leave_out("a row of default or withdrawal, which absorb", 1);
                continue;
            };
            rows[grade] = vec![0.0; grades.len() + 2];
            for (name, numbers) in columns.iter().filter(|(_, numbers)| numbers.ranks[row] != MISSING) {
                let value = numbers.levels[numbers.ranks[row] as usize];
                if !(0.0..=limits::OBLIGORS as f64).contains(&value) {
                    fail!(
                        "{}: {} is neither a count nor a probability. Correct it.",
                        table.place(row, name),
                        words::short(value)
                    );
                }
                rows[grade][live(name).unwrap_or(grades.len() + usize::from(!is_default(name)))] += value;
            }
        }
        rows.iter_mut().for_each(|row| row.resize(grades.len() + 2, 0.0));

        let sums: Vec<(&String, f64)> = grades
            .iter()
            .zip(&rows)
            .map(|(grade, row)| (grade, row.iter().sum()))
            .filter(|&(_, sum)| sum > 0.0)
            .collect();
        let all_near = |whole: f64| sums.iter().all(|(_, sum)| (sum / whole - 1.0).abs() <= 0.02);
        let holds_counts =
            rows.iter().flatten().all(|value| value.fract() == 0.0) && !all_near(100.0) && !all_near(1.0);
        let whole = if sums.iter().any(|&(_, sum)| sum > 10.0) { 100.0 } else { 1.0 };
        let off: Vec<String> = sums
            .iter()
            .filter(|(_, sum)| (sum / whole - 1.0).abs() > 1e-9)
            .map(|(grade, sum)| format!("{grade} ({})", words::short(*sum)))
            .collect();
        if !holds_counts && !off.is_empty() {
            report.warnings.push(format!(
                "Some rows of the matrix do not sum to {whole}: {}. Each was divided by its own sum.",
                words::list(off)
            ));
        }
        Ok(Self { grades, months: settings.months.0, rows, holds_counts })
    }
}
