//! Detects how a file is written: packing, encoding, separator and header row.

use encoding_rs::{Encoding, UTF_8};

use super::{
    header,
    number::{self, Cell},
    source::Source,
    split::split,
    text,
    wide::Wide,
};
use crate::{
    error::{Result, fail},
    limits,
    study::{Decimal, ReadSettings},
    words,
};

/// In order of preference on a tie: a comma is the likeliest to occur inside cells.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
const SAMPLE_ROWS: usize = 1000;

#[derive(Clone, PartialEq)]
pub struct Dialect {
    pub gzip: bool,
    pub encoding: &'static Encoding,
    /// The start of the file is plain ASCII, so the rest may be in any encoding.
    pub(super) may_be_legacy: bool,
    pub separator: u8,
    pub header_line: u64,
    /// The columns that can be asked for.
    pub columns: Vec<String>,
    /// Cells in the header row.
    pub(super) width: usize,
    pub wide: Option<Wide>,
    /// A workbook's sheet, and all those to choose from.
    pub sheet: Option<(String, Vec<String>)>,
    /// The decimal mark that the first rows show, if they all agree.
    pub(super) decimal: Option<Decimal>,
}

/// One of the first rows that are not blank.
pub struct SampleRow {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Dialect {
    /// `names` are columns known to exist: the row that holds them is the header, whatever else the file looks like.
    pub(super) fn detect(
        source: &dyn Source,
        settings: &ReadSettings,
        names: &[&str],
        late_encoding: Option<&'static Encoding>,
    ) -> Result<Self> {
        let file = source.name();
        if source.size() > limits::FILE_BYTES {
            fail!(
                "{file} is larger than the limit of {} GiB. Keep only the rows and columns that you need.",
                limits::FILE_BYTES >> 30
            );
        }
        let gzip = settings.gzip.map_or_else(|| text::is_gzip(source), Ok)?;
        let stored = text::head(text::unpacked(source, gzip, &|_| ()), file)?;
        let encoding = match &settings.encoding {
            Some(label) => match Encoding::for_label_no_replacement(label.as_bytes()) {
                Some(encoding) => encoding,
                None => fail!(
                    "read.encoding: {} is not an encoding. Try \"utf-8\" or \"windows-1252\".",
                    words::quoted(label)
                ),
            },
            None => late_encoding.unwrap_or_else(|| text::detect_encoding(&stored)),
        };
        let (head, _) = encoding.decode_with_bom_removal(&stored);
        text::require_text(&stored, &head, file)?;
        let whole_lines = match head.rfind(['\n', '\r']) {
            Some(end) if stored.len() >= text::HEAD_BYTES => &head[..end],
            _ => &head,
        };

        let stated = settings.separator.map(|separator| separator as u8).or_else(|| declared_separator(whole_lines));
        let candidates = stated.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        let readings = candidates.into_iter().filter_map(|separator| {
            let rows = sample(whole_lines, separator);
            let header = match settings.header_row {
                Some(line) => rows.iter().position(|row| row.line == u64::from(line))?,
                None => header::locate(&rows, names)?,
            };
            Some((merit(&rows[header..], names), separator, rows, header))
        });
        let Some((_, separator, rows, header)) = readings.rev().max_by_key(|reading| reading.0) else {
            match settings.header_row {
                Some(line) => {
                    fail!("{file} has no column names in row {line}. Correct the header row (read.header_row).")
                }
                None => fail!("{file} has no row of column names. Look for an unclosed quote mark near its top."),
            }
        };
        if rows[header].cells.len() > limits::COLUMNS {
            fail!(
                "{file} has more than the limit of {} columns. Keep only those that you need.",
                words::count(limits::COLUMNS as u64)
            );
        }
        let written = header::names(&rows[header].cells);
        // Unless the study says so, a file is turned only when that gives it columns that it is asked for.
        let is_wanted = |wide: &Wide| {
            if names.is_empty() {
                wide.is_likely()
            } else {
                header::matches(&wide.columns, names) > header::matches(&written, names)
            }
        };
        let wide = Wide::of(&rows[header].cells).filter(|wide| settings.wide.unwrap_or_else(|| is_wanted(wide)));
        if wide.is_none() && settings.wide == Some(true) {
            fail!(
                "{file} does not have a column for each date: fewer than two column names hold one. Turn that setting off (read.wide)."
            );
        }
        Ok(Self {
            width: written.len(),
            sheet: None,
            gzip,
            encoding,
            may_be_legacy: encoding == UTF_8 && settings.encoding.is_none() && stored.is_ascii(),
            separator,
            header_line: rows[header].line,
            columns: wide.as_ref().map_or(written, |wide| wide.columns.clone()),
            wide,
            decimal: agreed_decimal(&rows[header + 1..]),
        })
    }
}

/// Excel's `sep=;` line.
fn declared_separator(text: &str) -> Option<u8> {
    let rest = text.trim_start_matches('"').get(..5)?.to_ascii_lowercase();
    rest.strip_prefix("sep=")?.bytes().next().filter(|byte| byte.is_ascii_punctuation() || *byte == b'\t')
}

fn sample(text: &str, separator: u8) -> Vec<SampleRow> {
    let mut rows = Vec::new();
    // A wrong separator, or the cut at the end of the head, may leave a quote open: the rows before it are enough.
    let _ = split(text.as_bytes(), separator, |block| {
        let is_declaration = |line: u64| line == 1 && declared_separator(text).is_some();
        let filled = block
            .records()
            .filter(|record| !is_declaration(record.line()) && record.cells().any(|cell| !cell.is_empty()));
        let room = SAMPLE_ROWS - rows.len();
        rows.extend(filled.take(room).map(|record| SampleRow {
            line: record.line(),
            cells: record.cells().take(limits::COLUMNS + 1).map(String::from).collect(),
        }));
        Ok(())
    });
    rows
}

/// Ranks a reading whose first row is the header: by known names, then by how well the rows below fit it.
fn merit(rows: &[SampleRow], names: &[&str]) -> (usize, usize, usize) {
    let width = rows[0].cells.len();
    let fitting = rows.iter().filter(|row| width > 1 && (2..=width + 1).contains(&row.cells.len())).count();
    let exact = rows.iter().filter(|row| row.cells.len() == width).count();
    let is_plausible = width > 1 && header::looks_like_names(&rows[0].cells);
    (header::matches(&rows[0].cells, names), usize::from(is_plausible), fitting + exact * usize::from(width > 1))
}

fn agreed_decimal(rows: &[SampleRow]) -> Option<Decimal> {
    let mut shown = rows.iter().flat_map(|row| &row.cells).filter_map(|cell| match number::read(cell, None) {
        Cell::Number { decimal, .. } => decimal,
        _ => None,
    });
    let first = shown.next()?;
    shown.all(|decimal| decimal == first).then_some(first)
}
