//! A sheet of a workbook as comma-separated text, one line a row, so that it is read like any other file.

use std::io::Cursor;

use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};

use super::{header, source::Source, text};
use crate::{
    error::{Error, Result, fail},
    limits, words,
};

/// How many rows of each sheet are searched for the study's columns.
const TOP_ROWS: u32 = 200;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

#[derive(Clone)]
pub struct Sheet {
    pub name: String,
    /// All the sheets that hold anything.
    pub others: Vec<String>,
}

pub fn is_workbook(source: &dyn Source) -> bool {
    let mut magic = [0; 4];
    source.size() >= 4
        && source.read_at(0, &mut magic).is_ok()
        && [b"PK\x03\x04", b"\xd0\xcf\x11\xe0"].contains(&&magic)
}

/// The stated sheet; or else the only one, or the only one that has all of `names`.
pub fn read(source: &dyn Source, stated: Option<&str>, names: &[&str]) -> Result<(Sheet, Vec<u8>)> {
    let file = source.name();
    let too_large = || {
        Error::new(format!(
            "{file} is past the limit for a workbook, of {} MiB packed and {} MiB unpacked. Save the sheet as CSV.",
            limits::WORKBOOK_BYTES >> 20,
            limits::SHEET_BYTES >> 20
        ))
    };
    let unreadable = |cause: calamine::Error| {
        Error::new(format!(
            "{file} is not a workbook that can be read ({cause}). If it has a password, remove that; if it is a zip archive, unpack it; or save the sheet as CSV."
        ))
    };
    if source.size() > limits::WORKBOOK_BYTES {
        return Err(too_large());
    }
    let mut bytes = vec![0; source.size() as usize];
    source.read_at(0, &mut bytes).map_err(|error| text::unreadable(file, &error))?;
    let unpacked = zip::ZipArchive::new(Cursor::new(&bytes)).ok().and_then(|archive| archive.decompressed_size());
    if unpacked.is_some_and(|size| size > limits::SHEET_BYTES.into()) {
        return Err(too_large());
    }
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(unreadable)?;
    let is_offered = |sheet: &&calamine::Sheet| {
        sheet.typ == SheetType::WorkSheet && (sheet.visible == SheetVisible::Visible || stated == Some(&sheet.name))
    };
    let visible: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_offered).map(|sheet| sheet.name.clone()).collect();
    let (mut others, mut fitting) = (Vec::new(), Vec::new());
    for name in visible {
        let mut top = Vec::new();
        each_cell(&mut workbook, &name, &mut |row, _, cell| {
            top.push(cell);
            row < TOP_ROWS
        })
        .map_err(unreadable)?;
        fitting.extend((!names.is_empty() && header::matches(&top, names) == names.len()).then(|| name.clone()));
        others.extend((!top.is_empty()).then_some(name));
    }
    let name = match (stated, &others[..], &fitting[..]) {
        (_, [], _) => fail!("{file} is empty: none of its sheets holds anything."),
        (Some(stated), ..) if others.iter().any(|name| name == stated) => stated.to_owned(),
        (None, [only], _) | (None, _, [only]) => only.clone(),
        _ => {
            let message =
                format!("{file} has the sheets {}. Choose one (read.sheet).", words::quoted_list(&others, 20));
            return Err(Error::new(message).asking(
                &["read", "sheet"],
                &others.iter().map(|name| (name.as_str(), name.as_str())).collect::<Vec<_>>(),
            ));
        }
    };

    let (mut text, mut at) = (Vec::new(), (0, 0));
    each_cell(&mut workbook, &name, &mut |row, column, cell| {
        text.extend(std::iter::repeat_n(b'\n', row.saturating_sub(at.0) as usize));
        text.extend(std::iter::repeat_n(b',', column.saturating_sub(if row == at.0 { at.1 } else { 0 }) as usize));
        let needs_quotes = cell.contains([',', '"', '\r', '\n']);
        text.extend(
            if needs_quotes { format!("\"{}\"", cell.replace('"', "\"\"").replace(['\r', '\n'], " ")) } else { cell }
                .bytes(),
        );
        at = (row, column);
        text.len() as u64 <= limits::SHEET_BYTES
    })
    .map_err(unreadable)?;
    if text.len() as u64 > limits::SHEET_BYTES { Err(too_large()) } else { Ok((Sheet { name, others }, text)) }
}

/// Gives `visit` the row, column and text of each cell that is not blank, in reading order, while it returns true.
fn each_cell(
    workbook: &mut Workbook,
    sheet: &str,
    visit: &mut dyn FnMut(u32, u32, String) -> bool,
) -> Result<(), calamine::Error> {
    let mut offer = |(row, column): (u32, u32), cell: String| cell.trim().is_empty() || visit(row, column, cell);
    let Sheets::Xlsx(workbook) = workbook else {
        let range = workbook.worksheet_range(sheet)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .all(|(row, column, value)| offer((top + row as u32, left + column as u32), cell_text(value, false)));
        return Ok(());
    };
    let mut cells = workbook.worksheet_cells_reader(sheet)?;
    // A per cent sign in quotes, or escaped, is only a label.
    let scales_by_100 = |code: &str| code.split('"').step_by(2).any(|part| part.replace("\\%", "").contains('%'));
    let is_percent: Vec<bool> = cells
        .styles()
        .iter()
        .map(|style| style.number_format.as_ref().is_some_and(|format| scales_by_100(&format.format_code)))
        .collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        if !offer(
            cell.get_position(),
            cell_text(&cell.get_value().clone().into(), is_percent.get(style) == Some(&true)),
        ) {
            break;
        }
    }
    Ok(())
}

fn cell_text(value: &Data, is_percent: bool) -> String {
    match value {
        // Moving the point in the text loses nothing, where multiplying by 100 would round.
        Data::Float(number) if is_percent => {
            let digits = number.abs().to_string();
            let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
            let fraction = format!("{fraction:0<3}");
            let whole = format!("{whole}{}", &fraction[..2]);
            format!("{}{:0>1}.{}%", if *number < 0.0 { "-" } else { "" }, whole.trim_start_matches('0'), &fraction[2..])
        }
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, ..) = moment.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    }
}
