//! Splits UTF-8 text into records and cells.
//!
//! The `csv` crate is the twin that the tests compare with. It is not used here because it takes an unclosed quote as
//! one long cell, which would drop the rest of a file in silence.

use std::io::{self, Read};

use super::text;
use crate::{error::Error, limits};

const CHUNK_BYTES: usize = 1 << 20;

/// One row of the file.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    /// The line on which it starts, from 1.
    pub line: u64,
    /// Whether a quoted cell in it holds a line break.
    pub spans_lines: bool,
    text: &'a str,
    /// Where each cell starts, then where one more would. One byte lies between cells.
    starts: &'a [usize],
}

impl<'a> Record<'a> {
    pub fn width(&self) -> usize {
        self.starts.len() - 1
    }

    /// The cell without the spaces around it; blank beyond the row's end.
    #[inline(always)]
    pub fn cell(&self, index: usize) -> &'a str {
        let Some(&[start, next]) = self.starts.get(index..index + 2) else { return "" };
        let cell = &self.text[start..next - 1];
        let is_plain = |edge: Option<&u8>| edge.is_none_or(u8::is_ascii_graphic);
        if is_plain(cell.as_bytes().first()) & is_plain(cell.as_bytes().last()) { cell } else { trimmed(cell) }
    }

    /// The cells with their spaces and line breaks.
    pub fn untrimmed_cells(self) -> impl Iterator<Item = &'a str> {
        self.starts.windows(2).map(move |ends| &self.text[ends[0]..ends[1] - 1])
    }

    pub fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.width()).map(move |index| self.cell(index))
    }
}

#[cold]
fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|edge: char| edge.is_whitespace() || matches!(edge, '\u{feff}' | '\u{200b}' | '\x1a' | '\0'))
}

/// A record that outlives the reader's buffer.
pub struct OwnedRecord {
    line: u64,
    text: String,
    starts: Vec<usize>,
}

impl OwnedRecord {
    pub fn new(record: Record) -> Self {
        Self::from_cells(record.line, record.cells())
    }

    pub fn from_cells<'a>(line: u64, cells: impl Iterator<Item = &'a str>) -> Self {
        let (mut text, mut starts) = (String::new(), vec![0]);
        for cell in cells {
            text.extend([cell, ","]);
            starts.push(text.len());
        }
        Self { line, text, starts }
    }

    pub fn get(&self) -> Record<'_> {
        Record { line: self.line, spans_lines: false, text: &self.text, starts: &self.starts }
    }
}

/// Why splitting ended early.
#[derive(Debug)]
pub enum Stop {
    Refused(Error),
    Unreadable(io::Error),
    NotUtf8 { line: u64, sample: Vec<u8> },
    OpenQuote { line: u64 },
    LongRow { line: u64 },
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl Stop {
    pub fn into_error(self, file: &str) -> Error {
        match self {
            Self::Refused(error) => error,
            Self::Unreadable(error) => text::unreadable(file, &error),
            Self::NotUtf8 { line, .. } => Error::new(format!(
                "{file}, row {line}: the text is not valid UTF-8. Save the whole file as UTF-8, or name its encoding \
                 (read.encoding)."
            )),
            Self::OpenQuote { line } => Error::new(format!(
                "{file}, row {line}: a quote mark opens a cell that is not closed, which would swallow the rows below. \
                 Close the quote or remove it."
            )),
            Self::LongRow { line } => Error::new(format!(
                "{file}, row {line}: the row is longer than the limit of {} MiB. Look for an unclosed quote mark.",
                limits::ROW_BYTES >> 20
            )),
        }
    }
}

/// Calls `visit` with every record of `reader`, blank ones too.
pub fn split(reader: impl Read, separator: u8, visit: impl FnMut(Record) -> Result<(), Error>) -> Result<(), Stop> {
    split_in_chunks(reader, separator, CHUNK_BYTES, visit)
}

pub fn split_in_chunks(
    mut reader: impl Read,
    separator: u8,
    chunk_bytes: usize,
    mut visit: impl FnMut(Record) -> Result<(), Error>,
) -> Result<(), Stop> {
    let mut splitter = Splitter { separator, line: 1, starts: Vec::new(), unquoted: String::new() };
    let mut buffer = Vec::new();
    let mut filled = 0;
    let mut at_start = true;
    loop {
        buffer.resize(buffer.len().max(filled + chunk_bytes.max(3)), 0);
        let mut at_end = false;
        while filled < buffer.len() && !at_end {
            let length = reader.read(&mut buffer[filled..]).map_err(Stop::Unreadable)?;
            filled += length;
            at_end = length == 0;
        }
        let skip = if std::mem::take(&mut at_start) && buffer[..filled].starts_with(b"\xef\xbb\xbf") { 3 } else { 0 };
        let whole_lines = if at_end { filled } else { end_of_last_line(&buffer[..filled]).max(skip) };
        let bytes = &buffer[skip..whole_lines];
        let text = std::str::from_utf8(bytes).map_err(|error| {
            let line = splitter.line + line_breaks(&bytes[..error.valid_up_to()]);
            Stop::NotUtf8 { line, sample: bytes[error.valid_up_to().saturating_sub(200)..].to_vec() }
        })?;
        let used = skip + splitter.split_lines(text, at_end, &mut visit)?;
        if at_end {
            return Ok(());
        }
        buffer.copy_within(used..filled, 0);
        filled -= used;
        if filled > limits::ROW_BYTES {
            return Err(Stop::LongRow { line: splitter.line });
        }
    }
}

/// A carriage return at the very end may be half of a line end, so it waits for the next chunk.
fn end_of_last_line(bytes: &[u8]) -> usize {
    memchr::memrchr2(b'\n', b'\r', bytes.strip_suffix(b"\r").unwrap_or(bytes)).map_or(0, |index| index + 1)
}

fn line_breaks(bytes: &[u8]) -> u64 {
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&index| !bytes[index..].starts_with(b"\r\n")).count() as u64
}

fn after_line_end(bytes: &[u8], index: usize) -> usize {
    bytes.len().min(index + if bytes[index..].starts_with(b"\r\n") { 2 } else { 1 })
}

struct Splitter {
    separator: u8,
    line: u64,
    starts: Vec<usize>,
    unquoted: String,
}

impl Splitter {
    /// Returns the number of bytes used: all, unless a quoted cell runs on into the next chunk.
    fn split_lines(
        &mut self,
        text: &str,
        at_end: bool,
        visit: &mut impl FnMut(Record) -> Result<(), Error>,
    ) -> Result<usize, Stop> {
        let bytes = text.as_bytes();
        let mut marks = Marks::new(bytes, self.separator);
        let mut start = 0;
        while start < bytes.len() {
            self.starts.clear();
            self.starts.push(start);
            let mut end = marks.next();
            while bytes.get(end) == Some(&self.separator) {
                self.starts.push(end + 1);
                end = marks.next();
            }
            if bytes.get(end) == Some(&b'"') {
                let Some(end) = self.unquote(text, start)? else {
                    return if at_end { Err(Stop::OpenQuote { line: self.line }) } else { Ok(start) };
                };
                let breaks = line_breaks(&bytes[start..end]);
                visit(Record { line: self.line, spans_lines: breaks > 0, text: &self.unquoted, starts: &self.starts })?;
                self.line += breaks;
                start = after_line_end(bytes, end);
            } else {
                self.starts.push(end + 1);
                visit(Record { line: self.line, spans_lines: false, text, starts: &self.starts })?;
                start = after_line_end(bytes, end);
            }
            self.line += 1;
            marks.skip_to(start);
        }
        Ok(bytes.len())
    }

    /// Copies the record at `index` without its quoting, and returns where it ends; `None` if a quote stays open.
    fn unquote(&mut self, text: &str, mut index: usize) -> Result<Option<usize>, Stop> {
        let bytes = text.as_bytes();
        self.unquoted.clear();
        self.starts.clear();
        loop {
            self.starts.push(self.unquoted.len());
            let opening = index + bytes[index..].iter().take_while(|&&byte| byte == b' ').count();
            let quoted = bytes.get(opening) == Some(&b'"');
            if quoted {
                index = opening + 1;
                loop {
                    let Some(length) = memchr::memchr(b'"', &bytes[index..]) else { return Ok(None) };
                    let doubled = bytes.get(index + length + 1) == Some(&b'"');
                    self.unquoted.push_str(&text[index..index + length + usize::from(doubled)]);
                    index += length + 1 + usize::from(doubled);
                    if !doubled {
                        break;
                    }
                }
            }
            let rest =
                bytes[index..].iter().take_while(|&&byte| ![self.separator, b'\n', b'\r'].contains(&byte)).count();
            let tail = &text[index..index + rest];
            if quoted && !tail.trim().is_empty() && line_breaks(&bytes[opening..index]) > 0 {
                return Err(Stop::OpenQuote { line: self.line });
            }
            self.unquoted.push_str(tail);
            self.unquoted.push(',');
            index += rest;
            if bytes.get(index) != Some(&self.separator) {
                self.starts.push(self.unquoted.len());
                return Ok(Some(index));
            }
            index += 1;
        }
    }
}

/// The positions of separators, line ends and quotes, found 64 bytes at a time.
struct Marks<'a> {
    bytes: &'a [u8],
    separator: u8,
    block: usize,
    bits: u64,
}

impl<'a> Marks<'a> {
    fn new(bytes: &'a [u8], separator: u8) -> Self {
        let mut marks = Self { bytes, separator, block: 0, bits: 0 };
        marks.load(0);
        marks
    }

    fn load(&mut self, block: usize) {
        let rest = &self.bytes[block.min(self.bytes.len())..];
        self.block = block;
        self.bits = match rest.first_chunk() {
            Some(whole) => marks_in_block(whole, self.separator),
            None => marks_one_by_one(rest, self.separator),
        };
    }

    /// The next mark, or the text's length when there is none.
    #[inline]
    fn next(&mut self) -> usize {
        while self.bits == 0 {
            if self.block + 64 >= self.bytes.len() {
                return self.bytes.len();
            }
            self.load(self.block + 64);
        }
        let index = self.block + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        index
    }

    #[inline]
    fn skip_to(&mut self, index: usize) {
        match index - self.block {
            offset @ 0..64 => self.bits &= u64::MAX << offset,
            _ => self.load(index),
        }
    }
}

fn marks_one_by_one(bytes: &[u8], separator: u8) -> u64 {
    let is_mark = |byte| (byte == separator) | (byte == b'\n') | (byte == b'\r') | (byte == b'"');
    bytes.iter().enumerate().fold(0, |bits, (index, &byte)| bits | u64::from(is_mark(byte)) << index)
}

#[cfg(not(target_feature = "simd128"))]
fn marks_in_block(block: &[u8; 64], separator: u8) -> u64 {
    marks_one_by_one(block, separator)
}

#[cfg(target_feature = "simd128")]
fn marks_in_block(block: &[u8; 64], separator: u8) -> u64 {
    use std::arch::wasm32::{u8x16_bitmask, u8x16_eq, u8x16_splat, u64x2, v128_or};
    let (words, _) = block.as_chunks::<8>();
    (0..4).fold(0, |bits, part| {
        let lanes = u64x2(u64::from_le_bytes(words[2 * part]), u64::from_le_bytes(words[2 * part + 1]));
        let equal = |byte| u8x16_eq(lanes, u8x16_splat(byte));
        let marks = v128_or(v128_or(equal(separator), equal(b'"')), v128_or(equal(b'\n'), equal(b'\r')));
        bits | u64::from(u8x16_bitmask(marks)) << (16 * part)
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn cells_of(bytes: &[u8], chunk: usize) -> Result<Vec<Vec<String>>, Stop> {
        let mut rows = Vec::new();
        split_in_chunks(bytes, b';', chunk, |record| {
            rows.push(record.cells().map(String::from).collect());
            Ok(())
        })?;
        Ok(rows)
    }

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn agrees_with_the_csv_crate(
            rows in prop::collection::vec(prop::collection::vec("[a1é; \"\n\r]{0,9}|[a-z]{0,70}", 2..6), 0..12),
            terminator in prop::sample::select(vec![csv::Terminator::CRLF, csv::Terminator::Any(b'\n'), csv::Terminator::Any(b'\r')]),
            chunk in 1..200usize,
        ) {
            let mut writer = csv::WriterBuilder::new().delimiter(b';').flexible(true).terminator(terminator).from_writer(vec![]);
            rows.iter().for_each(|row| writer.write_record(row).unwrap());
            let bytes = writer.into_inner().unwrap();
            let mut twin = csv::ReaderBuilder::new().delimiter(b';').flexible(true).has_headers(false).from_reader(&bytes[..]);
            let expected: Vec<Vec<String>> = twin.records().map(|row| row.unwrap().iter().map(|cell| cell.trim().into()).collect()).collect();
            prop_assert_eq!(cells_of(&bytes, chunk).unwrap(), expected);
        }

        #[test]
        fn any_text_splits_alike_in_any_chunks(text in "[aé; \"\n\r]{0,150}", chunk in 1..40usize) {
            let (whole, pieces) = (cells_of(text.as_bytes(), 1000), cells_of(text.as_bytes(), chunk));
            prop_assert_eq!(format!("{whole:?}"), format!("{pieces:?}"));
        }
    }

    #[test]
    fn an_open_quote_is_refused_at_its_line() {
        assert!(matches!(cells_of(b"a;b\r\n\"x\ny\";2\n\"1;2\n3;4\n", 64), Err(Stop::OpenQuote { line: 4 })));
        assert!(matches!(cells_of(b"a;b\n\"1;2\n\"x\";4\n", 64), Err(Stop::OpenQuote { line: 2 })));
    }
}
