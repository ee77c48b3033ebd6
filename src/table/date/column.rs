//! Reads a column of dates. Day first or month first is decided from all of it, never cell by cell.

use super::{Date, is_date, read, spelling::ORDERS};
use crate::{
    error::{Error, Result, fail},
    limits,
    study::DateOrder,
    table::{Table, number},
    words,
};

/// The date of each distinct label of a column; `None` for a missing one. Only rows that are `kept` can be at fault.
pub fn read_column(table: &Table, column: &str, kept: impl Fn(usize) -> bool) -> Result<Vec<Option<Date>>> {
    let labels = table.labels(column)?;
    let is_missing =
        |label: &str| number::is_missing(label) || label == "NaT" || table.settings().is_stated_missing(label);
    let mut first_rows = vec![usize::MAX; labels.distinct()];
    for (row, &code) in labels.codes.iter().enumerate().rev().filter(|&(row, _)| kept(row)) {
        first_rows[code as usize] = row;
    }
    let is_needed: Vec<bool> =
        labels.iter().zip(&first_rows).map(|(label, &row)| row != usize::MAX && !is_missing(label)).collect();
    let first_row_where = |test: &dyn Fn(usize) -> bool| {
        (0..labels.distinct()).filter(|&code| is_needed[code] && test(code)).map(|code| first_rows[code]).min()
    };

    let stated = table.settings().date_order;
    let orders = stated.map_or(ORDERS.to_vec(), |order| vec![order]);
    let mut readings: Vec<(DateOrder, Vec<Option<Date>>)> =
        orders.into_iter().map(|order| (order, labels.iter().map(|label| read(label, order)).collect())).collect();
    // 31/08/15 could be 15 August 2031, but only dashes are written that way.
    readings.retain(|(order, _)| {
        stated.is_some() || *order != DateOrder::YearFirst || labels.iter().any(|label| label.contains('-'))
    });
    // Rows that a filter leaves out still show how the column is written.
    let merit = |dates: &[Option<Date>]| {
        (
            dates.iter().zip(&is_needed).filter(|&(date, &needed)| needed && date.is_some()).count(),
            dates.iter().flatten().count(),
        )
    };
    let best = readings.iter().map(|(_, dates)| merit(dates)).max();
    readings.retain(|(_, dates)| Some(merit(dates)) == best);

    let dates = &readings[0].1;
    if let Some(row) = first_row_where(&|code| dates[code].is_none()) {
        let (place, cell) = (table.place(row, column), labels.at(row));
        if is_date(cell) {
            fail!(
                "{place}: {} has its day and month in another order than the rest of the column. Write all its dates one way.",
                words::quoted(cell)
            );
        }
        let (first, last) = (limits::YEARS.start(), limits::YEARS.end());
        fail!(
            "{place}: {} is not a date from {first} to {last}. Write it like 2015-08-31, or leave the cell blank.",
            words::quoted(cell)
        );
    }
    if let Some(row) = first_row_where(&|code| readings.iter().any(|(_, other)| other[code] != dates[code])) {
        let meanings: Vec<(DateOrder, Date)> =
            readings.iter().filter_map(|(order, dates)| Some((*order, dates[labels.codes[row] as usize]?))).collect();
        return Err(which_order(&table.place(row, column), labels.at(row), &meanings));
    }
    let dates = readings.swap_remove(0).1;
    Ok(dates.into_iter().zip(is_needed).map(|(date, needed)| date.filter(|_| needed)).collect())
}

fn which_order(place: &str, cell: &str, meanings: &[(DateOrder, Date)]) -> Error {
    let answers: Vec<(&str, String)> = meanings
        .iter()
        .map(|(order, date)| match order {
            DateOrder::DayFirst => ("day_first", format!("Day first: {date}")),
            DateOrder::MonthFirst => ("month_first", format!("Month first: {date}")),
            DateOrder::YearFirst => ("year_first", format!("Year first: {date}")),
        })
        .collect();
    let values: Vec<String> = answers.iter().map(|(value, _)| words::quoted(value)).collect();
    Error::new(format!(
        "{place}: the date {} is ambiguous, and no other date in the column settles it. Say whether the day or the month \
         comes first (read.date_order: {}).",
        words::quoted(cell),
        values.join(" or ")
    ))
    .asking(&["read", "date_order"], &answers.iter().map(|(value, label)| (*value, label.as_str())).collect::<Vec<_>>())
}
