//! The two kinds of column. Both hold one small integer a row, which points into the distinct values.

use std::{hash::BuildHasher, rc::Rc};

use hashbrown::HashTable;

use super::{
    dialect::Dialect,
    number::{self, Cell},
};
use crate::{
    error::{Error, Result},
    stats::rank::{self, MISSING},
    study::{Decimal, ReadSettings, Unit},
    words,
};

/// A column of text.
#[derive(Default)]
pub struct Labels {
    pub codes: Vec<u32>,
    text: String,
    ends: Vec<usize>,
}

impl Labels {
    pub fn distinct(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn label(&self, code: u32) -> &str {
        let start = code.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[code as usize]]
    }

    pub fn at(&self, row: usize) -> &str {
        self.label(self.codes[row])
    }

    /// The distinct labels, in the order of their codes.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.distinct() as u32).map(|code| self.label(code))
    }
}

/// A label's two ends and its length: the whole of it, if it is of at most 16 bytes.
#[derive(Clone, Copy, PartialEq)]
struct Ends(u64, u64, usize);

impl Ends {
    #[inline(always)]
    fn of(label: &[u8]) -> Self {
        let (head, tail) =
            match (label.first_chunk().zip(label.last_chunk()), label.first_chunk().zip(label.last_chunk())) {
                (Some((&head, &tail)), _) => (u64::from_le_bytes(head), u64::from_le_bytes(tail)),
                (_, Some((&head, &tail))) => (u32::from_le_bytes(head).into(), u32::from_le_bytes(tail).into()),
                _ => (label.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0),
            };
        Self(head, tail, label.len())
    }

    #[inline(always)]
    fn hash(self, label: &str) -> u64 {
        if self.2 > 16 {
            return foldhash::fast::FixedState::default().hash_one(label);
        }
        // Narrow multiplications only: wasm has no wide one.
        let mixed = (self.0 ^ self.0 >> 29 ^ self.1.wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ mixed >> 32
    }
}

#[derive(Default)]
pub struct LabelsBuilder {
    labels: Labels,
    /// By code.
    ends: Vec<Ends>,
    index: HashTable<u32>,
}

impl LabelsBuilder {
    pub fn expect(&mut self, rows: usize) {
        self.labels.codes.reserve_exact(rows.saturating_sub(self.labels.codes.len()));
    }

    #[inline(always)]
    pub fn push(&mut self, cell: &str) {
        let ends = Ends::of(cell.as_bytes());
        let is_cell =
            |&code: &u32| self.ends[code as usize] == ends && (ends.2 <= 16 || self.labels.label(code) == cell);
        let code = self.index.find(ends.hash(cell), is_cell).copied().unwrap_or_else(|| self.add(cell, ends));
        self.labels.codes.push(code);
    }

    #[cold]
    fn add(&mut self, cell: &str, ends: Ends) -> u32 {
        let code = self.ends.len() as u32;
        self.ends.push(ends);
        self.labels.text.push_str(cell);
        self.labels.ends.push(self.labels.text.len());
        self.index.insert_unique(ends.hash(cell), code, |&code| self.ends[code as usize].hash(self.labels.label(code)));
        code
    }

    pub fn finish(mut self) -> Labels {
        self.labels.codes.shrink_to_fit();
        self.labels
    }
}

/// The rank of a cell that holds something other than a number.
pub const NOT_A_NUMBER: u32 = MISSING - 1;

/// A column of numbers, sorted once for every analysis.
pub struct Numbers {
    /// For each row, an index into `levels`, or [`MISSING`], or [`NOT_A_NUMBER`].
    pub ranks: Vec<u32>,
    /// The distinct values, ascending.
    pub levels: Rc<[f64]>,
    /// A row with a cell such as `5%`, where the column has bare numbers too.
    pub mixed_marks: Option<usize>,
    // Faults are kept, not raised, because a filter may leave their rows out.
    faulty_rows: Vec<u32>,
    faulty_cells: Labels,
}

impl Numbers {
    /// What is wrong with a row whose rank is [`NOT_A_NUMBER`], and the remedy.
    pub fn fault(&self, row: usize) -> String {
        let cell = self.faulty_cells.at(self.faulty_rows.partition_point(|&faulty| (faulty as usize) < row));
        let remedy = match number::read(cell, None) {
            Cell::Infinite => "is infinite. Replace it with a finite number, or leave the cell blank.",
            Cell::Text => {
                "is not a number. Correct it, leave the cell blank, or list it as a missing value (read.missing)."
            }
            _ => "has another decimal mark than the rest of the column. Write all its numbers one way.",
        };
        format!("{} {remedy}", words::quoted(cell))
    }
}

pub struct NumbersBuilder {
    values: Vec<f64>,
    unit: Option<Unit>,
    missing: Vec<String>,
    /// Stated, or shown by the first cell that can be read only one way.
    decimal: Option<Decimal>,
    /// Cells met before that, with their value under a decimal comma.
    undecided: Vec<(u32, f64)>,
    first_undecided: String,
    first_marked: Option<usize>,
    has_bare: bool,
    faulty_rows: Vec<u32>,
    faulty_cells: LabelsBuilder,
}

impl NumbersBuilder {
    pub fn new(settings: &ReadSettings, unit: Option<Unit>) -> Self {
        Self {
            values: Vec::new(),
            unit,
            missing: settings.missing.clone(),
            decimal: settings.decimal,
            undecided: Vec::new(),
            first_undecided: String::new(),
            first_marked: None,
            has_bare: false,
            faulty_rows: Vec::new(),
            faulty_cells: LabelsBuilder::default(),
        }
    }

    pub fn expect(&mut self, rows: usize) {
        self.values.reserve_exact(rows.saturating_sub(self.values.len()));
    }

    #[inline(always)]
    pub fn push(&mut self, cell: &str) {
        let value = if cell.is_empty() || self.missing.iter().any(|marker| marker == cell) {
            f64::NAN
        } else if let Some(value) = number::read_plain(cell, self.decimal) {
            self.has_bare |= value != 0.0;
            value
        } else {
            self.read_unusual(cell)
        };
        self.values.push(value);
    }

    #[cold]
    fn read_unusual(&mut self, cell: &str) -> f64 {
        let row = self.values.len();
        let (value, marked) = match number::read(cell, self.unit) {
            Cell::Missing => return f64::NAN,
            Cell::Number { value, decimal, marked }
                if decimal.is_none_or(|shown| *self.decimal.get_or_insert(shown) == shown) =>
            {
                (value, marked)
            }
            Cell::Either { with_comma, marked, .. } if self.decimal == Some(Decimal::Comma) => (with_comma, marked),
            Cell::Either { with_point, with_comma, marked } => {
                if self.decimal.is_none() {
                    if self.undecided.is_empty() {
                        self.first_undecided = cell.into();
                    }
                    self.undecided.push((row as u32, with_comma));
                }
                (with_point, marked)
            }
            _ => {
                self.faulty_rows.push(row as u32);
                self.faulty_cells.push(cell);
                return f64::NAN;
            }
        };
        self.first_marked = self.first_marked.or(marked.then_some(row));
        self.has_bare |= !marked && value != 0.0;
        value
    }

    /// `place` says where a row's cell is.
    pub fn finish(mut self, dialect: &Dialect, place: impl Fn(usize) -> String) -> Result<Numbers> {
        if let Some(&(row, _)) = self.undecided.first() {
            // With a point in every cell, either reading gives the same order.
            let in_every_cell = || self.values.iter().filter(|value| value.abs() > 0.0).count() == self.undecided.len();
            let is_point = self.first_undecided.contains('.') && (dialect.separator == b',' || in_every_cell());
            match self.decimal.or(is_point.then_some(Decimal::Point)).or(dialect.decimal) {
                Some(Decimal::Point) => {}
                Some(Decimal::Comma) => {
                    self.undecided.iter().for_each(|&(row, value)| self.values[row as usize] = value)
                }
                None => return Err(which_decimal(&place(row as usize), &self.first_undecided)),
            }
        }
        let (mut ranks, levels) = rank::dense(&self.values);
        self.faulty_rows.iter().for_each(|&row| ranks[row as usize] = NOT_A_NUMBER);
        Ok(Numbers {
            ranks,
            levels: levels.into(),
            mixed_marks: self.first_marked.filter(|_| self.has_bare),
            faulty_rows: self.faulty_rows,
            faulty_cells: self.faulty_cells.finish(),
        })
    }
}

fn which_decimal(place: &str, cell: &str) -> Error {
    Error::new(format!(
        "{place}: {} is ambiguous, as its mark may be a decimal mark or a thousands mark. Say which decimal mark the file \
         uses (read.decimal: \"point\" or \"comma\").",
        words::quoted(cell)
    ))
    .asking(&["read", "decimal"], &[("point", "Decimal point: 1,234.5"), ("comma", "Decimal comma: 1.234,5")])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn labels_that_differ_anywhere_keep_apart(cells in prop::collection::vec("a{0,9}[ab\\x00]?a{0,9}|[ab]{0,4}", 0..300)) {
    let mut builder = LabelsBuilder::default();
    cells.iter().for_each(|cell| builder.push(cell));
    let labels = builder.finish();
    prop_assert_eq!(labels.distinct(), cells.iter().collect::<std::collections::HashSet<_>>().len());
    prop_assert!(cells.iter().enumerate().all(|(row, cell)| labels.at(row) == cell));
    }
    }
}
