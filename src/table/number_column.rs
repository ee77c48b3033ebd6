//! A column of numbers: one small integer a row, which points into the distinct values.

use std::rc::Rc;

use super::{
    dialect::Dialect,
    label_column::{Labels, LabelsBuilder},
    number::{self, Cell},
    plain_number,
    record::{Block, Packed, grow},
};
use crate::{
    error::{Error, Result},
    stats::dense,
    study::{Decimal, ReadSettings, Unit},
    words,
};

/// Sorted once for every analysis.
pub struct Numbers {
    /// For each row, an index into `levels`, or `MISSING`.
    pub ranks: Vec<u32>,
    /// The distinct values, ascending.
    pub levels: Rc<Vec<f64>>,
    /// A row with a cell such as `5%`, where the column has bare numbers too.
    pub mixed_marks: Option<usize>,
    /// Rows that hold something other than a number. These are kept, not raised, because a filter may leave them out.
    pub faulty_rows: Vec<u32>,
    faulty_cells: Labels,
}

impl Numbers {
    /// What is wrong with one of the faulty rows, and the remedy.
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
    settings: ReadSettings,
    short_missing: Vec<Packed>,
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
            settings: settings.clone(),
            short_missing: settings.missing.iter().filter_map(|marker| Packed::of(marker)).collect(),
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

    pub fn extend(&mut self, block: &Block, column: usize) {
        let (first, mut row) = (grow(&mut self.values, block), 0);
        while row < block.rows {
            let (values, decimal, missing) = (&mut self.values[first..], self.decimal, &self.short_missing[..]);
            let end = block.read_short(column, row, values, |cell| match plain_number::read_short(cell, decimal) {
                _ if missing.contains(&cell) => Some(f64::NAN),
                None if cell.filled() == 0 => Some(f64::NAN),
                value => value,
            });
            self.has_bare = self.has_bare || values[row..end].iter().any(|value| value.abs() > 0.0);
            if end < block.rows {
                self.values[first + end] = self.read(block.cell(end, column), first + end);
            }
            row = end + 1;
        }
    }

    fn read(&mut self, cell: &str, row: usize) -> f64 {
        if cell.is_empty() || self.settings.is_stated_missing(cell) {
            return f64::NAN;
        }
        if let Some(value) = plain_number::read_plain(cell, self.decimal) {
            self.has_bare |= value != 0.0;
            return value;
        }
        if let Some(value) = plain_number::read_percentage(cell, self.decimal, self.unit) {
            self.first_marked.get_or_insert(row);
            return value;
        }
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
        let (ranks, levels) = dense::ranks(self.values);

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
