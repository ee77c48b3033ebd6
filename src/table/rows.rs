//! Tells the data rows from what surrounds them: titles, blank lines, repeated headers, totals and notes.

use super::{
    date,
    dialect::Dialect,
    header,
    source::Source,
    split::{OwnedRecord, Record, Stop, split},
    text,
};
use crate::{
    error::{Result, fail},
    study::{Footer, ReadSettings},
    words,
};

/// More rows than this at the foot are data, whatever they look like.
const MOST_FOOTER_ROWS: usize = 50;

/// How many rows a file has, and what else was found in it.
#[derive(Default)]
pub struct Shape {
    pub rows: usize,
    pub title_lines: u64,
    pub blank_lines: u64,
    pub repeated_headers: u64,
    /// The line and text of each total or note below the data.
    pub footer: Vec<(u64, String)>,
    pub short_rows: u64,
    pub first_short_line: u64,
    /// The row and its line, wherever a row does not directly follow the one before.
    jumps: Vec<(usize, u64)>,
    /// More than one where each date has a column.
    rows_a_line: usize,
}

impl Shape {
    pub fn line_of(&self, row: usize) -> u64 {
        let (first_row, line) = self.jumps[self.jumps.partition_point(|&(first_row, _)| first_row <= row) - 1];
        line + ((row - first_row) / self.rows_a_line) as u64
    }
}

/// Calls `visit` with each data row.
pub fn read(
    source: &dyn Source,
    dialect: &Dialect,
    settings: &ReadSettings,
    most_rows: u64,
    progress: &dyn Fn(f64),
    visit: impl FnMut(Record) -> Result<()>,
) -> Result<Shape, Stop> {
    let file = source.name();
    let mut rows = Rows {
        file,
        dialect,
        most_rows,
        shape: Shape { rows_a_line: dialect.wide.as_ref().map_or(1, |wide| wide.rows_a_line()), ..Shape::default() },
        next_line: 0,
        visit,
    };
    let mut header_cells: Vec<String> = Vec::new();
    let mut held: Vec<OwnedRecord> = Vec::new();
    let finds_footer = settings.footer != Some(Footer::None) && dialect.width > 1;
    let reader = text::decoded(text::unpacked(source, dialect.gzip, progress), dialect.encoding);
    split(reader, dialect.separator, |record| {
        let lead = record.cell(0);
        // Most rows are plainly data: full, and starting neither like the header nor like a total.
        let is_full = !lead.is_empty()
            && record.width() == dialect.width
            && !record.cell(1).is_empty()
            && !record.cell(dialect.width - 1).is_empty();
        if is_full
            && held.is_empty()
            && !may_start_a_total(lead)
            && header_cells.first().is_some_and(|name| name != lead)
        {
            return rows.accept(record);
        }
        let first = record.cells().find(|cell| !cell.is_empty());
        match first {
            None => rows.shape.blank_lines += 1,
            Some(_) if record.line < dialect.header_line => rows.shape.title_lines += 1,
            Some(_) if record.line == dialect.header_line => header_cells = record.cells().map(String::from).collect(),
            Some(_) if record.cells().eq(header_cells.iter().map(String::as_str)) => rows.shape.repeated_headers += 1,
            // Only the end of the file shows whether this is a footer.
            Some(first)
                if finds_footer && held.len() < MOST_FOOTER_ROWS && could_be_footer(record, first, dialect.width) =>
            {
                held.push(OwnedRecord::new(record));
            }
            Some(_) => {
                if !held.is_empty() {
                    held.drain(..).try_for_each(|earlier| rows.accept(earlier.get()))?;
                }
                rows.accept(record)?;
            }
        }
        Ok(())
    })?;
    let mut shape = rows.shape;
    let as_text = |record: Record| record.cells().filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(" ");
    shape.footer = held.iter().map(|record| (record.get().line, as_text(record.get()))).collect();
    if shape.rows == 0 {
        return Err(crate::Error::new(format!(
            "{file} has no rows of data below its column names in row {}.",
            dialect.header_line
        ))
        .into());
    }
    Ok(shape)
}

struct Rows<'a, Visit> {
    file: &'a str,
    dialect: &'a Dialect,
    most_rows: u64,
    shape: Shape,
    next_line: u64,
    visit: Visit,
}

impl<Visit: FnMut(Record) -> Result<()>> Rows<'_, Visit> {
    #[inline]
    fn accept(&mut self, record: Record) -> Result<()> {
        if record.width() != self.dialect.width || record.spans_lines || self.shape.rows as u64 >= self.most_rows {
            self.check_unusual(record)?;
        }
        if record.line != self.next_line {
            self.shape.jumps.push((self.shape.rows, record.line));
        }
        self.next_line = record.line + 1;
        self.shape.rows += self.shape.rows_a_line;
        match &self.dialect.wide {
            None => (self.visit)(record),
            Some(wide) => wide.rows(record).try_for_each(|row| (self.visit)(row.get())),
        }
    }

    #[cold]
    fn check_unusual(&mut self, record: Record) -> Result<()> {
        let (file, line, width) = (self.file, record.line, self.dialect.width);
        if self.shape.rows as u64 >= self.most_rows {
            fail!(
                "{file} has more than {} rows, the limit with this many columns in use. Use fewer columns, or group equal \
                 rows with a count column.",
                words::count(self.most_rows)
            );
        }
        if let Some(extra) = record.cells().skip(width).find(|cell| !cell.is_empty()) {
            fail!(
                "{file}, row {line}: {} cells for {width} columns, with {} beyond the last column. Put quotes around \
                 cells that contain the separator, or name every column.",
                record.width(),
                words::quoted(extra)
            );
        }
        let swallows_rows = |cell: &str| {
            let separators = cell.bytes().filter(|&byte| byte == self.dialect.separator).count();
            let breaks = cell.replace("\r\n", "\n").matches(['\n', '\r']).count();
            width > 2 && breaks > 0 && separators == breaks * (width - 1)
        };
        if record.spans_lines && record.untrimmed_cells().any(swallows_rows) {
            return Err(Stop::OpenQuote { line }.into_error(file));
        }
        // A sheet has no cells beyond a row's last value.
        if record.width() < width && self.dialect.sheet.is_none() {
            self.shape.first_short_line = if self.shape.short_rows == 0 { line } else { self.shape.first_short_line };
            self.shape.short_rows += 1;
        }
        Ok(())
    }
}

#[inline]
fn may_start_a_total(cell: &str) -> bool {
    matches!(cell.as_bytes(), [first, second, ..] if matches!(&[first | 0x20, second | 0x20], b"to" | b"gr" | b"su" | b"ge" | b"av" | b"me"))
}

/// `first` is the record's first cell that is not blank.
#[inline]
fn could_be_footer(record: Record, first: &str, width: usize) -> bool {
    const TOTALS: [&str; 9] = ["total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "average", "mean"];
    const NOTES: [&str; 9] = ["source", "note", "quelle", "generated", "exported", "end of", "*", "#", "©"];
    let starts_with = |word: &&str| first.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is_sparse = record.cell(1).is_empty() || record.cell(width - 1).is_empty() || record.width() != width;
    if !is_sparse && !may_start_a_total(first) {
        return false;
    }
    let others = || record.cells().filter(|cell| !cell.is_empty()).skip(1);
    let is_total = TOTALS.iter().any(|word| {
        starts_with(word)
            && first[word.len()..].chars().next().is_none_or(|next| next == ':' || (next == ' ' && is_sparse))
    });
    if is_total {
        // A firm may be called Total, but its row has a date or a rating.
        return others().all(|cell| {
            header::is_value(cell)
                && (cell.contains('.') && cell.parse::<f64>().is_ok() || !(cell.len() > 5 && date::is_date(cell)))
        });
    }
    let is_prose = || first.contains(' ') && (others().count() + 1) * 2 <= width && !others().any(header::is_value);
    let is_note = || NOTES.iter().any(starts_with) && first.contains([' ', ':']) && others().count() + 1 != width;
    is_sparse && (others().next().is_none() || is_note() || is_prose()) && !header::is_value(first)
}
