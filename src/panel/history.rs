//! A panel: snapshots or rating actions, laid out as one cell for each obligor and period.

use std::ops::Range;

use super::{
    Calendar, DataReport, Layout, Meaning, Measure,
    defaults::Defaults,
    report::Conflict,
    selection::{Fate, Selection},
    values::{self, DEFAULT, WITHDRAWN, is_live, precedence},
};
use crate::{
    error::{Result, fail},
    limits,
    stats::rank::{self, MISSING},
    study::{History, Study},
    table::{
        Table,
        date::{Date, Month},
    },
    words,
};

const MOST_CONFLICTS_LISTED: usize = 200;

/// The rating in one cell: the index of a live grade, or one of the constants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct State(u8);

impl State {
    pub const DEFAULT: Self = Self(255);
    pub const WITHDRAWN: Self = Self(254);
    pub const UNOBSERVED: Self = Self(253);

    #[inline]
    pub fn grade(self) -> Option<u32> {
        (self.0 < Self::UNOBSERVED.0).then_some(self.0.into())
    }
}

pub struct Panel {
    pub states: Vec<State>,
    /// Where each obligor's cells start, and where the last one's end.
    starts: Vec<u32>,
    first_periods: Vec<u32>,
    pub groups: Vec<u32>,
}

/// One obligor's run of cells.
pub struct Timeline<'a> {
    pub obligor: u32,
    pub first_cell: usize,
    pub first_period: u32,
    pub states: &'a [State],
}

impl Panel {
    fn cells(&self, obligor: usize) -> Range<usize> {
        self.starts[obligor] as usize..self.starts[obligor + 1] as usize
    }

    pub fn timelines(&self) -> impl Iterator<Item = Timeline<'_>> {
        self.first_periods.iter().enumerate().map(|(obligor, &first_period)| Timeline {
            obligor: obligor as u32,
            first_cell: self.starts[obligor] as usize,
            first_period,
            states: &self.states[self.cells(obligor)],
        })
    }

    pub fn obligor_of(&self, cell: u32) -> u32 {
        self.starts.partition_point(|&start| start <= cell) as u32 - 1
    }
}

/// The kept rows by obligor, then by date.
struct Sorted {
    rows: Vec<u32>,
    dates: Vec<Date>,
    /// Where each obligor's rows start, and where the last one's end.
    starts: Vec<usize>,
}

impl Sorted {
    /// `extra` defaults, by obligor and date, become rows past the file's last.
    fn new(selection: &Selection, extra: &[(u32, Date)]) -> Self {
        let (Some(dates), Some(numbers)) = (&selection.dates, &selection.obligor_numbers) else {
            unreachable!("a panel has ids and dates")
        };
        let kept = selection.kept_rows();
        let mut starts = vec![0; selection.obligors.as_ref().map_or(0, |obligors| obligors.codes.len()) + 1];
        kept.iter().for_each(|&row| starts[numbers.at(row as usize) as usize + 1] += 1);
        extra.iter().for_each(|&(obligor, _)| starts[obligor as usize + 1] += 1);
        (1..starts.len()).for_each(|obligor| starts[obligor] += starts[obligor - 1]);
        let mut next = starts.clone();
        let mut entries: Vec<(Date, u32)> = vec![(Date::EARLIEST, 0); kept.len() + extra.len()];
        let own = kept
            .into_iter()
            .map(|row| ((numbers.at(row as usize), dates.at(row as usize).unwrap_or(Date::EARLIEST)), row));
        for ((obligor, date), row) in own.chain(extra.iter().copied().zip(selection.fates.len() as u32..)) {
            let slot = &mut next[obligor as usize];
            entries[*slot] = (date, row);
            *slot += 1;
        }
        starts.windows(2).for_each(|ends| entries[ends[0]..ends[1]].sort_unstable());
        let (dates, rows) = entries.into_iter().unzip();
        Self { rows, dates, starts }
    }

    fn by_obligor(&self) -> impl Iterator<Item = Range<usize>> {
        self.starts.windows(2).map(|ends| ends[0]..ends[1])
    }
}

pub fn build(
    table: &Table,
    study: &Study,
    inputs: &[values::Input],
    rating: usize,
    defaults: Option<&Defaults>,
    selection: &mut Selection,
    report: &mut DataReport,
) -> Result<(Layout, Option<Calendar>, Vec<Measure>)> {
    let (in_default, extra) =
        defaults.map(|defaults| place_defaults(defaults, selection, &mut report.warnings)).unwrap_or_default();
    let sorted = Sorted::new(selection, &extra);
    let carries = study.data.history == Some(History::Actions);
    let mut fates: Vec<Fate> = selection
        .fates
        .iter()
        .map(|&fate| if fate == Fate::Used { Fate::NoValue } else { fate })
        .chain(extra.iter().map(|_| Fate::Used))
        .collect();
    let read = |index: usize, report: &mut DataReport| -> Result<_> {
        let (mut values, meaning) = values::read(table, &inputs[index], selection, report)?;
        values.resize(table.len() + extra.len(), if index == rating { DEFAULT } else { MISSING });
        in_default.iter().filter(|_| index == rating).for_each(|&row| values[row as usize] = DEFAULT);
        Ok((&inputs[index].name, values, meaning))
    };

    // The rating comes first, because the other measures count only while it is live.
    let mut rating_values = Some(read(rating, report)?);
    let live_rows = rating_values.as_ref().map(|read| &read.1[..]).unwrap_or_default();
    let calendar = calendar(&sorted, live_rows, study, &mut report.warnings);
    let mut panel = lay_out(&sorted, calendar, carries, table, study)?;
    let mut measures: Vec<(usize, Measure)> = Vec::new();
    for index in [rating].into_iter().chain((0..inputs.len()).filter(|&index| index != rating)) {
        let (name, values, meaning) = rating_values.take().map_or_else(|| read(index, report), Ok)?;
        let mut filler = Filler {
            sorted: &sorted,
            calendar,
            carries,
            values: &values,
            fates: &mut fates,
            conflicts: Vec::new(),
            conflict_count: 0,
            file_rows: table.len() as u32,
        };
        let mut ranks = filler.fill(&panel, index != rating);
        report.conflict_count += filler.conflict_count;
        for rows in filler.conflicts.iter().take(MOST_CONFLICTS_LISTED.saturating_sub(report.conflicts.len())) {
            report.conflicts.push(describe_conflict(table, study, name, &meaning, &values, rows, selection)?);
        }
        if index == rating {
            let state = |&value: &u32| match value {
                DEFAULT => State::DEFAULT,
                WITHDRAWN => State::WITHDRAWN,
                MISSING => State::UNOBSERVED,
                grade => State(grade as u8),
            };
            panel.states = ranks.iter().map(state).collect();
        }
        ranks.iter_mut().filter(|rank| !is_live(**rank)).for_each(|rank| *rank = MISSING);
        measures.push((index, Measure { name: name.clone(), ranks, meaning }));
    }
    measures.sort_by_key(|(index, _)| *index);
    report.measures.sort_by_key(|summary| study.measures.get_index_of(&summary.name));
    panel.groups = groups(&sorted, selection, &mut report.warnings);
    fates.truncate(table.len());
    selection.fates = fates;
    Ok((Layout::Panel(panel), Some(calendar), measures.into_iter().map(|(_, measure)| measure).collect()))
}

/// The rows that are in default at their own date, and the defaults that need a row of their own.
fn place_defaults(
    defaults: &Defaults,
    selection: &Selection,
    warnings: &mut Vec<String>,
) -> (Vec<u32>, Vec<(u32, Date)>) {
    let dated = || defaults.entries.iter().filter_map(|&(key, date)| Some((key, date?)));
    let own = dated().filter(|&(row, date)| !defaults.is_by_obligor && Some(date) <= selection.date_of(row as usize));
    let obligor = |key: u32| {
        selection
            .obligor_numbers
            .as_ref()
            .filter(|_| !defaults.is_by_obligor)
            .map_or(key, |numbers| numbers.at(key as usize))
    };
    let mut extra: Vec<(u32, Date)> = dated().map(|(key, date)| (obligor(key), date)).collect();
    extra.sort_unstable();
    extra.dedup();
    // The ratings say when the panel runs. A default outside that time has no survivors to be set against.
    let months = selection.kept_rows().into_iter().filter_map(|row| selection.date_of(row as usize)).map(Date::month);
    let (first, last) =
        months.fold((Month(u32::MAX), Month(0)), |(first, last), month| (first.min(month), last.max(month)));
    let all = extra.len();
    extra.retain(|(_, date)| (first..=last).contains(&date.month()));
    if extra.len() < all {
        warnings.push(format!(
            "Left out {} dated outside the ratings' {first} to {last}.",
            words::counted((all - extra.len()) as u64, "default")
        ));
    }
    (own.map(|(row, _)| row).collect(), extra)
}

/// Snapshots are quarterly, half-yearly or yearly if that is the commonest gap between live ratings and few are shorter.
fn calendar(sorted: &Sorted, ratings: &[u32], study: &Study, warnings: &mut Vec<String>) -> Calendar {
    let (mut gaps, mut phases) = ([0u64; 13], [0u64; 12]);
    for range in sorted.by_obligor() {
        let mut last = None;
        for month in range.filter(|&at| is_live(ratings[sorted.rows[at] as usize])).map(|at| sorted.dates[at].month().0)
        {
            phases[month as usize % 12] += 1;
            if let Some(count) =
                last.replace(month).filter(|&last| last < month).and_then(|last| gaps.get_mut((month - last) as usize))
            {
                *count += 1;
            }
        }
    }
    let commonest = (1..=12).rev().max_by_key(|&gap| gaps[gap]).unwrap_or(1);
    let is_regular = matches!(commonest, 3 | 6 | 12) && gaps[..commonest].iter().sum::<u64>() * 4 <= gaps[commonest];
    let step = match study.data.period {
        Some(period) => period as u32,
        None if is_regular && study.data.history == Some(History::Snapshots) => commonest as u32,
        None => 1,
    };
    let in_phase = |phase: u32| phases.iter().skip(phase as usize).step_by(step as usize).sum::<u64>();
    let phase = (0..step).max_by_key(|&phase| in_phase(phase)).unwrap_or(0);
    let months = sorted.dates.iter().map(|date| date.month().0);
    let (first, last) = months.fold((u32::MAX, 0), |(first, last), month| (first.min(month), last.max(month)));
    let mut calendar = Calendar { first: Month(first + (phase + step - first % step) % step), step, periods: 0 };
    calendar.periods = calendar.period(Month(last)) + 1;
    let moved = phases.iter().sum::<u64>() - in_phase(phase);
    if moved > 0 {
        warnings.push(format!(
            "The snapshots are read as one a {}. {} dated between two of them count at the later one (data.period sets this).",
            calendar.period_name(),
            words::counted(moved, "rating")
        ));
    }
    calendar
}

fn lay_out(sorted: &Sorted, calendar: Calendar, carries: bool, table: &Table, study: &Study) -> Result<Panel> {
    let period = |at: usize| calendar.period(sorted.dates[at].month());
    let first_periods: Vec<u32> = sorted.by_obligor().map(|range| period(range.start)).collect();
    let length = |range: Range<usize>| {
        (if carries { calendar.periods } else { period(range.end - 1) + 1 }) - period(range.start)
    };
    let cells: u64 = sorted.by_obligor().map(|range| u64::from(length(range))).sum();
    let limit = limits::OBLIGOR_MONTHS.min(limits::CELLS / (study.measures.len() + study.ratios().len()) as u64);
    if cells > limit {
        let place = |at: Option<usize>| {
            at.map(|at| format!("{} in row {}", sorted.dates[at], table.shape.line_of(sorted.rows[at] as usize)))
        };
        let all = 0..sorted.dates.len();
        fail!(
            "{}, column {}: the dates run from {} to {}, which makes {} obligor-months, more than the limit of {}. Correct a \
             mistyped year, or use fewer obligors, years or measures.",
            table.file_name,
            words::quoted(study.data.date.as_deref().unwrap_or_default()),
            place(all.clone().min_by_key(|&at| sorted.dates[at])).unwrap_or_default(),
            place(all.max_by_key(|&at| sorted.dates[at])).unwrap_or_default(),
            words::count(cells),
            words::count(limit)
        );
    }
    let ends = sorted.by_obligor().scan(0, |end, range| {
        *end += length(range);
        Some(*end)
    });
    Ok(Panel { states: Vec::new(), starts: [0].into_iter().chain(ends).collect(), first_periods, groups: Vec::new() })
}

/// An obligor's group is the one that its latest row names.
fn groups(sorted: &Sorted, selection: &Selection, warnings: &mut Vec<String>) -> Vec<u32> {
    let Some(groups) = &selection.groups else { return vec![0; sorted.starts.len() - 1] };
    let mut changed = 0;
    let group_of = |range: Range<usize>| {
        let named = range
            .filter(|&at| (sorted.rows[at] as usize) < selection.fates.len())
            .map(|at| (sorted.dates[at], groups.at(sorted.rows[at] as usize)))
            .filter(|&(_, group)| Some(group) != selection.blank_group);
        let latest = named.clone().max().map(|(_, group)| group);
        changed += u64::from(named.clone().any(|(_, group)| Some(group) != latest));
        latest.or(selection.blank_group).unwrap_or(0)
    };
    let by_obligor = sorted.by_obligor().map(group_of).collect();
    if changed > 0 {
        warnings.push(format!(
            "{} changed group. Each counts in the group of its latest row.",
            words::counted(changed, "obligor")
        ));
    }
    by_obligor
}

/// Spreads one measure's rows over the cells.
struct Filler<'a> {
    sorted: &'a Sorted,
    calendar: Calendar,
    carries: bool,
    values: &'a [u32],
    fates: &'a mut [Fate],
    conflicts: Vec<Vec<u32>>,
    conflict_count: u64,
    file_rows: u32,
}

struct Entry {
    period: u32,
    date: Date,
    value: u32,
    row: u32,
}

impl Filler<'_> {
    fn fill(&mut self, panel: &Panel, needs_live_rating: bool) -> Vec<u32> {
        let mut cells = vec![MISSING; panel.starts[panel.starts.len() - 1] as usize];
        let mut entries: Vec<Entry> = Vec::new();
        for (obligor, range) in self.sorted.by_obligor().enumerate() {
            entries.clear();
            entries.extend(range.filter_map(|at| {
                let (row, date) = (self.sorted.rows[at], self.sorted.dates[at]);
                let value = self.values[row as usize];
                (value != MISSING).then(|| Entry { period: self.calendar.period(date.month()), date, value, row })
            }));
            let own = panel.cells(obligor);
            let cell_of = |entry: &Entry| own.start + (entry.period - panel.first_periods[obligor]) as usize;
            let mut periods = entries.chunk_by(|one, other| one.period == other.period).peekable();
            while let Some(period) = periods.next() {
                let (latest, default) = if let [only] = period { (only, None) } else { self.settle(period) };
                let start = cell_of(latest);
                let end =
                    if self.carries { periods.peek().map_or(own.end, |next| cell_of(&next[0])) } else { start + 1 };
                let mut is_used = false;
                for cell in (start..end).filter(|&cell| !needs_live_rating || panel.states[cell].grade().is_some()) {
                    let entry = default.filter(|_| cell == start).unwrap_or(latest);
                    cells[cell] = entry.value;
                    self.raise(entry, Fate::Used);
                    is_used = true;
                }
                self.raise(latest, if is_used { Fate::Replaced } else { Fate::NotLive });
            }
        }
        cells
    }

    fn raise(&mut self, entry: &Entry, fate: Fate) {
        self.fates[entry.row as usize].raise(fate);
    }

    /// Of several rows in one period: the one that carries on, and a default if there is one.
    fn settle<'e>(&mut self, period: &'e [Entry]) -> (&'e Entry, Option<&'e Entry>) {
        let (mut latest, mut default) = (&period[0], None);
        for day in period.chunk_by(|one, other| one.date == other.date) {
            latest = day.iter().rev().max_by_key(|entry| precedence(entry.value)).unwrap_or(latest);
            default = default.or(Some(latest).filter(|entry| entry.value == DEFAULT));
            for entry in day {
                let fate = match entry.value == latest.value {
                    true if entry.row == latest.row => Fate::Replaced,
                    true => Fate::Duplicate,
                    false => Fate::Conflicting,
                };
                self.raise(entry, fate);
            }
            // A default from elsewhere overrules a rating of the same day, which is no conflict.
            if day.iter().any(|entry| entry.value != latest.value) && day.iter().all(|entry| entry.row < self.file_rows)
            {
                self.conflict_count += 1;
                if self.conflicts.len() < MOST_CONFLICTS_LISTED {
                    self.conflicts.push(
                        [latest]
                            .into_iter()
                            .chain(day.iter().filter(|entry| entry.row != latest.row))
                            .take(10)
                            .map(|entry| entry.row)
                            .collect(),
                    );
                }
            }
        }
        (latest, default)
    }
}

/// The first of `rows` is the one that was kept.
fn describe_conflict(
    table: &Table,
    study: &Study,
    name: &str,
    meaning: &Meaning,
    values: &[u32],
    rows: &[u32],
    selection: &Selection,
) -> Result<Conflict> {
    let text = |row: u32| match values[row as usize] {
        DEFAULT => "default".into(),
        WITHDRAWN => "withdrawn".into(),
        rank => meaning.value(rank).to_string(),
    };
    let in_order: Vec<u32> = crate::stats::pick(rows, &rank::order_by(rows.len(), &[rows]));
    let date = selection.dates.as_ref().and_then(|dates| dates.at(rows[0] as usize));
    Ok(Conflict {
        id: table.labels(study.data.id.as_deref().unwrap_or_default())?.at(rows[0] as usize).into(),
        date: date.map(|date| date.to_string()).unwrap_or_default(),
        measure: name.into(),
        values: in_order.iter().map(|&row| text(row)).collect(),
        kept: text(rows[0]),
        rows: in_order.iter().map(|&row| table.shape.line_of(row as usize)).collect(),
    })
}
