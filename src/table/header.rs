//! The header row: where it is, what its columns are called, and which one a study means.

use std::collections::HashMap;

use super::{date, dialect::SampleRow, number};
use crate::{
    error::{Result, fail},
    words,
};

/// Whether two names differ only in case and spacing.
fn same_name(one: &str, other: &str) -> bool {
    let letters =
        |name| str::split_whitespace(name).flat_map(|word| word.chars().chain([' '])).flat_map(char::to_lowercase);
    letters(one).eq(letters(other))
}

pub fn matches(cells: &[String], names: &[&str]) -> usize {
    names.iter().filter(|name| cells.iter().any(|cell| same_name(cell, name))).count()
}

pub fn is_value(cell: &str) -> bool {
    !cell.is_empty() && (!matches!(number::read(cell, None), number::Cell::Text) || date::is_date(cell))
}

pub fn looks_like_names(cells: &[String]) -> bool {
    cells.iter().filter(|cell| is_value(cell)).count() * 2 <= cells.len()
        || cells.iter().skip(1).all(|cell| date::is_date(cell))
}

fn filled(row: &SampleRow) -> usize {
    row.cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// One past the last cell that is not blank.
fn reach(row: &SampleRow) -> usize {
    row.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |index| index + 1)
}

/// The index of the header among the first rows.
pub fn locate(rows: &[SampleRow], names: &[&str]) -> Option<usize> {
    let by_shape = by_shape(rows)?;
    let named = |index: &usize| matches(&rows[*index].cells, names);
    let by_name = (0..rows.len().min(200)).rev().max_by_key(named)?;
    // One name alone may be a word that happens to stand in a title or in the data.
    let is_convincing = named(&by_name) > named(&by_shape) && (named(&by_name) >= 2 || names.len() == 1);
    Some(if is_convincing { by_name } else { by_shape })
}

fn by_shape(rows: &[SampleRow]) -> Option<usize> {
    let mut reaches: Vec<usize> = rows[rows.len() / 2..].iter().map(reach).collect();
    reaches.sort_unstable();
    let width = *reaches.get(reaches.len() * 3 / 4)?;
    let spans_the_data =
        |row: &SampleRow| filled(row) * 4 >= width * 3 || (reach(row) >= width && filled(row) * 2 > width);
    let mut header = rows.iter().position(spans_the_data).unwrap_or(0);
    // A title can be as wide as a narrow table. The header is then the last full row of plain words above the values.
    let has_values = |row: &SampleRow| row.cells.iter().any(|cell| is_value(cell));
    if rows[header + 1..].iter().filter(|row| has_values(row)).count() * 4 >= (rows.len() - header - 1) * 3 {
        while rows
            .get(header + 1)
            .is_some_and(|next| filled(next) >= width.max(filled(&rows[header])) && !has_values(next))
        {
            header += 1;
        }
    }
    Some(header)
}

/// Names by which every column can be asked for: blank ones by position, repeated ones numbered.
pub fn names(cells: &[String]) -> Vec<String> {
    let mut totals: HashMap<&str, usize> = HashMap::new();
    cells.iter().for_each(|cell| *totals.entry(cell).or_default() += 1);
    let mut seen: HashMap<&str, usize> = HashMap::new();
    let mut name = |index: usize| match cells[index].as_str() {
        "" => format!("column {}", index + 1),
        cell if totals[cell] > 1 => {
            format!("{cell} ({})", seen.entry(cell).and_modify(|times| *times += 1).or_insert(1))
        }
        cell => cell.into(),
    };
    (0..cells.len()).map(&mut name).collect()
}

pub fn find(columns: &[String], name: &str, file: &str) -> Result<usize> {
    if let Some(index) = columns.iter().position(|column| column == name) {
        return Ok(index);
    }
    let is_alike = |column: &str| {
        same_name(column, name)
            || column.rsplit_once(" (").is_some_and(|(stem, number)| {
                same_name(stem, name) && number.trim_end_matches(')').parse::<u32>().is_ok()
            })
    };
    let alike: Vec<usize> = (0..columns.len()).filter(|&index| is_alike(&columns[index])).collect();
    match alike[..] {
        [index] if same_name(&columns[index], name) => Ok(index),
        [_, _, ..] => fail!(
            "{file} has several columns named {}. Choose one of {}.",
            words::quoted(name),
            words::quoted_list(alike.iter().map(|&index| &columns[index]), 6)
        ),
        _ => fail!(
            "{file} has no column {}. Choose one of its columns: {}.",
            words::quoted(name),
            words::quoted_list(columns, 25)
        ),
    }
}
