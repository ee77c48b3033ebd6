//! Columns to obligors by month: scales, spells, events, and the count of what was left out.

mod account;
mod defaults;
pub mod events;
mod flat;
mod history;
mod join;
pub mod label;
mod matrix;
mod report;
pub mod scale;
mod selection;
pub mod units;
mod values;

use std::rc::Rc;

pub use account::Account;
pub use history::{Panel, State, Timeline};
pub use matrix::Matrix;
pub use report::{DataReport, FileReport};
pub use selection::Ledger;

use self::{
    defaults::Defaults,
    flat::Flat,
    join::{Joined, Query},
    scale::Scale,
    selection::Selection,
    values::Input,
};
use crate::{
    error::{Result, fail},
    study::{DefaultsSettings, Riskier, Study, Unit},
    table::{
        Kind, Labels, Table,
        date::{Date, Month},
    },
    words,
};

/// The data of a study, arranged in cells: the kept rows of a flat table, or a panel's obligors by period.
pub struct Book {
    pub measures: Vec<Measure>,
    /// The columns that models use, each under its own name.
    pub ratios: Vec<Measure>,
    /// The measure that `data.rating` names.
    pub rating: Option<usize>,
    pub layout: Layout,
    pub calendar: Option<Calendar>,
    pub groups: Vec<String>,
    pub matrix: Option<Matrix>,
    obligors: Option<Obligors>,
    /// The main file's, then the joined ones'.
    pub ledgers: Vec<Ledger>,
    pub report: DataReport,
}

pub enum Layout {
    Flat(Flat),
    Panel(Panel),
}

impl Layout {
    /// The number of cells, and those that can take a value from another file.
    fn queries<'a>(
        &'a self,
        calendar: Option<Calendar>,
        selection: &'a Selection,
    ) -> (usize, Box<dyn Iterator<Item = Query> + 'a>) {
        match self {
            Self::Flat(flat) => {
                let obligors = flat.obligors.iter().flatten().enumerate();
                (
                    flat.periods.len(),
                    Box::new(obligors.map(|(cell, &obligor)| (cell, obligor, selection.date_of(flat.row_of(cell))))),
                )
            }
            Self::Panel(panel) => {
                let live = panel.timelines().flat_map(move |timeline| {
                    let end = move |index: usize| {
                        calendar.map(|calendar| Date::end_of(calendar.month(timeline.first_period + index as u32)))
                    };
                    let live = timeline.states.iter().enumerate().filter(|(_, state)| state.grade().is_some());
                    live.map(move |(index, _)| (timeline.first_cell + index, timeline.obligor, end(index)))
                });
                (panel.states.len(), Box::new(live))
            }
        }
    }
}

/// Periods are numbered from 0, and named by their last month.
#[derive(Clone, Copy)]
pub struct Calendar {
    pub first: Month,
    /// Months in a period.
    pub step: u32,
    pub periods: u32,
}

impl Calendar {
    pub fn month(&self, period: u32) -> Month {
        Month(self.first.0 + period * self.step)
    }

    /// The first period that ends in or after `month`.
    pub fn period(&self, month: Month) -> u32 {
        month.0.saturating_sub(self.first.0).div_ceil(self.step)
    }

    pub fn period_name(&self) -> &'static str {
        match self.step {
            1 => "month",
            3 => "quarter",
            6 => "half-year",
            _ => "year",
        }
    }

    /// A horizon in periods, or why the data cannot give it.
    pub fn span(&self, months: u32) -> Result<u32, String> {
        let (horizon, length) = (words::counted(months.into(), "month"), (self.periods - 1) * self.step);
        if !months.is_multiple_of(self.step) {
            Err(format!(
                "The snapshots are {} months apart, so a horizon of {horizon} falls between them. Use a multiple of {}.",
                self.step, self.step
            ))
        } else if months > length {
            Err(format!(
                "The horizon of {horizon} is longer than the data, whose last date is {} after its first. Use a shorter one.",
                words::counted(length.into(), "month")
            ))
        } else {
            Ok(months / self.step)
        }
    }
}

/// Obligors are numbered in the order of their ids, so that row order changes nothing.
struct Obligors {
    ids: Rc<Labels>,
    codes: Vec<u32>,
}

impl Obligors {
    fn find(&self, id: &str) -> Option<u32> {
        self.codes.binary_search_by_key(&id.trim(), |&code| self.ids.label(code)).ok().map(|obligor| obligor as u32)
    }
}

/// A measure's value in every cell, as a rank that is higher where riskier.
pub struct Measure {
    pub name: String,
    pub ranks: Vec<u32>,
    pub meaning: Meaning,
}

#[derive(Clone)]
pub enum Meaning {
    Graded(Rc<Scale>),
    Numeric { levels: Rc<[f64]>, riskier: Riskier, unit: Option<Unit> },
}

impl Meaning {
    pub fn scale(&self) -> Option<&Scale> {
        match self {
            Self::Graded(scale) => Some(scale),
            Self::Numeric { .. } => None,
        }
    }

    /// The number as the file has it.
    pub fn number(&self, rank: u32) -> Option<f64> {
        match self {
            Self::Graded(_) => None,
            Self::Numeric { levels, riskier: Riskier::High, .. } => Some(levels[rank as usize]),
            Self::Numeric { levels, riskier: Riskier::Low, .. } => Some(levels[levels.len() - 1 - rank as usize]),
        }
    }

    pub fn value(&self, rank: u32) -> Value {
        match self {
            Self::Graded(scale) => Value::Grade(scale.grades[rank as usize].clone()),
            Self::Numeric { .. } => Value::Number(self.number(rank).unwrap_or_default()),
        }
    }
}

/// A value of a measure.
#[derive(Clone, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "MeasureValue")]
pub enum Value {
    Number(f64),
    Grade(String),
}

impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(number) => formatter.write_str(&words::short(*number)),
            Self::Grade(grade) => formatter.write_str(grade),
        }
    }
}

impl Book {
    /// The columns that [`Book::build`] needs of a joined file, or of the main one.
    pub fn columns<'a>(study: &'a Study, file: Option<&String>) -> Vec<(&'a str, Kind)> {
        let data = &study.data;
        let measures =
            || study.measures.values().filter(|measure| measure.model.is_none() && measure.file.as_ref() == file);
        let outcome = |is_count: bool| {
            data.outcome.iter().filter(move |outcome| outcome.is_count == is_count).map(|outcome| &outcome.column)
        };
        let (mut labels, numbers): (Vec<&String>, Vec<&String>) = match file.and_then(|file| study.files.get(file)) {
            Some(joined) => ([&joined.id].into_iter().chain(&joined.date).collect(), Vec::new()),
            None => (
                [&data.id, &data.date, &data.group]
                    .into_iter()
                    .flatten()
                    .chain(outcome(false))
                    .chain(data.filter.keys())
                    .collect(),
                data.count.iter().chain(outcome(true)).chain(study.ratios()).collect(),
            ),
        };
        labels.extend(
            data.defaults
                .iter()
                .filter(|defaults| defaults.file.as_ref() == file)
                .flat_map(|defaults| &defaults.column),
        );
        labels.extend(measures().flat_map(|measure| measure.filter.keys()));
        let values = measures().map(|measure| {
            (measure.column.as_str(), if measure.is_graded() { Kind::Labels } else { Kind::Numbers(measure.unit) })
        });
        labels
            .into_iter()
            .map(|column| (column.as_str(), Kind::Labels))
            .chain(values)
            .chain(numbers.into_iter().map(|column| (column.as_str(), Kind::Numbers(None))))
            .collect()
    }

    /// `others` are the tables of the study's `files`, in order.
    pub fn build(table: &Table, others: &[Table], study: &Study) -> Result<Self> {
        let mut report = DataReport::new(table);
        let mut selection = Selection::new(table, &study.data, &mut report)?;
        let joins = study
            .files
            .iter()
            .zip(others)
            .map(|((name, settings), table)| Joined::new(name, table, settings, &selection, &mut report));
        let mut joins = joins.collect::<Result<Vec<_>>>()?;
        let index_of = |file: &Option<String>| study.files.get_index_of(file.as_ref()?);
        let read_defaults = |settings: &DefaultsSettings| {
            Defaults::read(settings, table, &selection, index_of(&settings.file).map(|file| &mut joins[file]))
        };
        let defaults = study.data.defaults.as_ref().map(read_defaults).transpose()?;

        let (inputs, joined): (Vec<Input>, Vec<Input>) =
            Input::all(study).into_iter().partition(|input| input.measure.file.is_none());
        let is_rating = |name: &String| study.data.rating.as_ref() == Some(name);
        let (layout, calendar, mut measures) =
            match inputs.iter().position(|input| is_rating(&input.name)).filter(|_| study.data.history.is_some()) {
                Some(rating) => {
                    history::build(table, study, &inputs, rating, defaults.as_ref(), &mut selection, &mut report)?
                }
                None => flat::build(table, study, &inputs, defaults.as_ref(), &mut selection, &mut report)?,
            };
        let ratios = measures.split_off(inputs.iter().filter(|input| !input.is_ratio).count());
        for (input, file) in joined.iter().filter_map(|input| Some((input, index_of(&input.measure.file)?))) {
            let (cells, queries) = layout.queries(calendar, &selection);
            measures.push(joins[file].measure(input, cells, queries, &mut report)?);
        }
        report.finish(&selection, calendar);
        let mut ledgers = vec![Ledger { file: None, shape: table.shape.clone(), fates: selection.fates }];
        for (file, join) in joins.into_iter().enumerate() {
            ledgers
                .push(join.finish(joined.iter().any(|input| index_of(&input.measure.file) == Some(file)), &mut report));
        }
        let matrix =
            study.data.matrix.as_ref().map(|settings| Matrix::read(table, settings, &mut report)).transpose()?;
        let rating = measures.iter().position(|measure| is_rating(&measure.name));
        Ok(Self {
            matrix,
            measures,
            ratios,
            rating,
            layout,
            calendar,
            groups: selection.group_names,
            obligors: selection.obligors,
            ledgers,
            report,
        })
    }

    pub fn measure(&self, name: &str) -> Result<&Measure> {
        match self.measures.iter().find(|measure| measure.name == name) {
            Some(measure) => Ok(measure),
            None => fail!(
                "There is no measure {}. The study's measures are {}.",
                words::quoted(name),
                words::quoted_list(self.measures.iter().map(|measure| &measure.name), 20)
            ),
        }
    }

    /// The measure whose grades a universe or a table by grade refers to: the rating, or else the first graded one of
    /// `among`, or else the study's first.
    pub fn reference<'a>(&'a self, among: &[&'a Measure]) -> Option<&'a Measure> {
        let rating = self.rating.map(|index| &self.measures[index]);
        rating
            .into_iter()
            .chain(among.iter().copied())
            .chain(&self.measures)
            .find(|measure| measure.meaning.scale().is_some())
    }

    pub fn panel(&self) -> Option<&Panel> {
        match &self.layout {
            Layout::Panel(panel) => Some(panel),
            Layout::Flat(_) => None,
        }
    }

    pub fn date_of(&self, period: u32) -> Option<String> {
        self.calendar.map(|calendar| calendar.month(period).to_string())
    }

    pub fn obligor_of(&self, cell: u32) -> Option<u32> {
        match &self.layout {
            Layout::Flat(flat) => flat.obligors.as_ref().map(|obligors| obligors[cell as usize]),
            Layout::Panel(panel) => Some(panel.obligor_of(cell)),
        }
    }

    pub fn find_obligor(&self, id: &str) -> Option<u32> {
        self.obligors.as_ref()?.find(id)
    }

    /// The obligor's id or, where there is none, the row of the file.
    pub fn name_of(&self, cell: u32) -> String {
        let id = self
            .obligors
            .as_ref()
            .zip(self.obligor_of(cell))
            .and_then(|(all, obligor)| Some(all.ids.label(*all.codes.get(obligor as usize)?)));
        match (id, &self.layout) {
            (None, Layout::Flat(flat)) => format!("row {}", flat.line_of(cell)),
            _ => id.unwrap_or_default().into(),
        }
    }

    pub fn has_outcome(&self) -> bool {
        matches!(&self.layout, Layout::Flat(flat) if flat.outcomes.is_some())
    }

    /// The period that a setting's date falls in.
    pub fn period_of(&self, text: &str) -> Result<u32> {
        let Some(calendar) = self.calendar else {
            fail!("A date setting needs a date column. Name one (data.date), or remove the setting.")
        };
        let last = calendar.month(calendar.periods - 1);
        match crate::table::date::read(text, crate::study::DateOrder::YearFirst).map(|date| date.month()) {
            Some(month) if month.0 + calendar.step > calendar.first.0 && month <= last => Ok(calendar.period(month)),
            _ => fail!(
                "The date {} is not a month of the data. Give one from {} to {last}.",
                words::quoted(text),
                calendar.first
            ),
        }
    }

    /// Refuses a flat table whose outcome is the same in every row.
    pub fn require_both_outcomes(&self) -> Result<()> {
        match &self.layout {
            Layout::Flat(Flat { one_sided: Some(message), .. }) => fail!("{message}"),
            _ => Ok(()),
        }
    }
}
