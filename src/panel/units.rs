//! The units of an analysis: which cells take part, with what outcome, and why the others do not.

use std::ops::RangeInclusive;

use super::{
    Account, Book, Layout, Measure, Panel, State, Timeline,
    events::{Ending, Rule},
    flat::Flat,
};
use crate::{
    error::{Result, fail},
    stats::{
        Outcomes, pick,
        rank::{self, MISSING},
    },
    words,
};

/// A range of grades of one measure.
#[derive(Clone)]
pub struct Universe<'a> {
    pub measure: &'a Measure,
    pub grades: RangeInclusive<u32>,
}

impl<'a> Universe<'a> {
    /// `range` is the best and the worst grade.
    pub fn new(range: Option<&[String; 2]>, reference: Option<&'a Measure>) -> Result<Option<Self>> {
        let Some([best, worst]) = range else { return Ok(None) };
        let Some((measure, scale)) = reference.and_then(|measure| Some((measure, measure.meaning.scale()?))) else {
            fail!(
                "universe is a range of grades, and the study has no graded measure. Add one, or remove the universe."
            );
        };
        let grades = scale.grade(best, "universe")?..=scale.grade(worst, "universe")?;
        if grades.is_empty() {
            fail!(
                "The range of grades (universe) is reversed: {} is worse than {}. Give the best grade first.",
                words::quoted(best),
                words::quoted(worst)
            );
        }
        Ok(Some(Self { measure, grades }))
    }
}

/// When a panel's units are taken, and what is asked of them. Lengths are in periods.
#[derive(Clone, Copy)]
pub enum Timing {
    /// Every live cell, with the wait until its next default.
    UntilDefault,
    /// The event happens in the next period.
    Lead(Rule),
    /// The event happens within `length`, from cohort dates `every` apart.
    Window { rule: Rule, length: u32, every: u32 },
    /// Every live cell, or kept row, whatever becomes of it.
    Present,
}

/// What an analysis needs of its units.
pub struct Request<'a> {
    /// Each measure, with how many periods before the unit's cell its value is taken.
    pub scores: Vec<(&'a Measure, u32)>,
    pub universe: Option<Universe<'a>>,
    pub timing: Timing,
}

#[derive(Clone, Default)]
pub struct Units {
    pub cells: Vec<u32>,
    pub periods: Vec<u32>,
    pub outcomes: Outcomes,
    /// With [`Timing::UntilDefault`]: periods until the next default, or 0 if none is seen.
    pub waits: Vec<u16>,
    /// Rows of a flat table, or its obligors if it has counts; obligor-periods of a panel.
    pub account: Account,
    /// The events among those left out for lack of a value.
    pub events_without_value: u64,
}

/// A measure's values for some units, renumbered from 0 without gaps.
#[derive(Clone)]
pub struct Score {
    pub ranks: Vec<u32>,
    /// The measure's own rank for each of these.
    pub levels: Vec<u32>,
}

impl Score {
    /// Puts the safest first.
    pub fn reversed(mut self) -> Self {
        let top = self.levels.len() as u32;
        self.ranks.iter_mut().for_each(|rank| *rank = top - 1 - *rank);
        self.levels.reverse();
        self
    }
}

impl Units {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn score(&self, measure: &Measure, lag: u32) -> Score {
        let mut ranks: Vec<u32> = self.cells.iter().map(|&cell| measure.ranks[(cell - lag) as usize]).collect();
        Score { levels: rank::compact(&mut ranks), ranks }
    }

    pub fn filtered(&self, reason: &str, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<u32> = (0..self.len() as u32).filter(|&unit| keep(unit as usize)).collect();
        let mut account = self.account.clone();
        account.leave_out(
            reason,
            self.outcomes.total() - kept.iter().map(|&unit| self.outcomes.weight(unit as usize)).sum::<u64>(),
        );
        Self {
            cells: pick(&self.cells, &kept),
            periods: pick(&self.periods, &kept),
            outcomes: self.outcomes.subset(&kept),
            waits: if self.waits.is_empty() { Vec::new() } else { pick(&self.waits, &kept) },
            account,
            events_without_value: self.events_without_value,
        }
    }

    /// Why these units cannot show how well a score ranks events, if they cannot.
    pub fn defect(&self, event: &str) -> Option<String> {
        let (units, events) = (self.outcomes.total(), self.outcomes.total_events());
        if units == 0 {
            Some(format!("Nothing is left to analyse ({}).", self.account.losses()))
        } else if events == 0 {
            Some(format!("There are no events: no {event} befell any of the {}.", words::counted(units, "unit")))
        } else {
            (events == units).then(|| {
                format!(
                    "There are only events among the {}, so there is nothing to tell them from.",
                    words::counted(units, "unit")
                )
            })
        }
    }
}

/// The reasons that do not depend on a measure, in the order in which they are reported.
#[derive(Clone, Copy)]
enum Loss {
    NotLive,
    NoCohortDate,
    LastPeriod,
    NoOutcome,
    OutsideUniverse,
    Unobserved,
    Defaulted,
}

const LOSSES: [&str; 7] = [
    "no live rating (in default, withdrawn or not observed)",
    "not on a cohort date",
    "on the last date, so with no outcome yet",
    "no outcome",
    "outside the universe",
    "withdrawn or not observed before the outcome was known",
    "defaulted before the event could be seen",
];

struct Collector<'a> {
    request: &'a Request<'a>,
    units: Units,
    losses: [u64; LOSSES.len()],
    without_score: Vec<u64>,
    /// The obligors that the cell in hand stands for.
    weight: u64,
}

impl Collector<'_> {
    fn lose(&mut self, loss: Loss) {
        self.losses[loss as usize] += self.weight;
    }

    fn is_in_universe(&self, cell: usize) -> bool {
        self.request.universe.as_ref().is_none_or(|universe| universe.grades.contains(&universe.measure.ranks[cell]))
    }

    /// Takes the unit if it has every score. `history` is how many cells before this one are the obligor's.
    #[inline]
    fn offer(&mut self, cell: usize, history: usize, period: u32, event: bool) -> bool {
        let lacks =
            |&(measure, lag): &(&Measure, u32)| lag as usize > history || measure.ranks[cell - lag as usize] == MISSING;
        if let Some(score) = self.request.scores.iter().position(lacks) {
            self.without_score[score] += self.weight;
            return false;
        }
        self.units.cells.push(cell as u32);
        self.units.periods.push(period);
        self.units.outcomes.events.push(event);
        true
    }

    fn flat(&mut self, flat: &Flat) -> Result<()> {
        let outcomes = match (&flat.outcomes, self.request.timing) {
            (_, Timing::Present) => None,
            (Some(outcomes), _) => Some(outcomes),
            (None, _) => fail!(
                "This needs to know what happened. Name the outcome column (data.outcome), or read the file as a panel (data.history)."
            ),
        };
        for (cell, &period) in flat.periods.iter().enumerate() {
            self.weight = flat.weight(cell);
            match outcomes.map_or(Some(false), |outcomes| outcomes[cell]) {
                None => self.lose(Loss::NoOutcome),
                Some(_) if !self.is_in_universe(cell) => self.lose(Loss::OutsideUniverse),
                Some(event) if !self.offer(cell, 0, period, event) && event => {
                    self.units.events_without_value += self.weight;
                }
                Some(_) => {}
            }
        }
        let units = &mut self.units;
        units.outcomes.weights = flat.weights.as_deref().map(|weights| pick(weights, &units.cells));
        units.outcomes.clusters =
            flat.obligors.as_deref().filter(|_| flat.has_repeats).map(|obligors| pick(obligors, &units.cells));
        if matches!(self.request.timing, Timing::UntilDefault) {
            units.waits = units.outcomes.events.iter().map(|&event| event.into()).collect();
        }
        Ok(())
    }

    fn panel(&mut self, panel: &Panel, last_period: u32) {
        let mut clusters = Vec::new();
        for timeline in panel.timelines() {
            let mut next_default = 0;
            for (index, state) in timeline.states.iter().enumerate() {
                if next_default <= index && matches!(self.request.timing, Timing::UntilDefault) {
                    let later = timeline.states[index + 1..].iter().position(|&state| state == State::DEFAULT);
                    next_default = later.map_or(usize::MAX, |wait| index + 1 + wait);
                }
                match state.grade() {
                    Some(grade) => self.panel_cell(&timeline, index, grade, last_period, next_default),
                    None => self.lose(Loss::NotLive),
                }
            }
            clusters.resize(self.units.len(), timeline.obligor);
        }
        self.units.outcomes.clusters = Some(clusters);
    }

    #[inline]
    fn panel_cell(&mut self, timeline: &Timeline, index: usize, grade: u32, last_period: u32, next_default: usize) {
        let (cell, period) = (timeline.first_cell + index, timeline.first_period + index as u32);
        let left = last_period - period;
        match self.request.timing {
            Timing::Window { length, every, .. } if left < length || !(left - length).is_multiple_of(every) => {
                return self.lose(Loss::NoCohortDate);
            }
            Timing::Lead(_) if left == 0 => return self.lose(Loss::LastPeriod),
            _ if !self.is_in_universe(cell) => return self.lose(Loss::OutsideUniverse),
            _ => {}
        }
        let later = &timeline.states[index + 1..];
        let (ending, period) = match self.request.timing {
            Timing::Lead(rule) => (rule.ending(grade, later, 1), period + 1),
            Timing::Window { rule, length, .. } => (rule.ending(grade, later, length as usize), period),
            Timing::Present => (Ending::Survived, period),
            Timing::UntilDefault => {
                let wait = if next_default == usize::MAX { 0 } else { next_default - index };
                if self.offer(cell, index, period, wait > 0) {
                    self.units.waits.push(wait as u16);
                }
                return;
            }
        };
        match ending {
            Ending::Unobserved => self.lose(Loss::Unobserved),
            Ending::Defaulted => self.lose(Loss::Defaulted),
            _ => {
                let event = ending == Ending::Event;
                self.units.events_without_value += u64::from(!self.offer(cell, index, period, event) && event);
            }
        }
    }
}

impl Book {
    pub fn units(&self, request: &Request) -> Result<Units> {
        let mut collector = Collector {
            weight: 1,
            request,
            units: Units::default(),
            losses: Default::default(),
            without_score: vec![0; request.scores.len()],
        };
        let mut account = self.report.rows.clone();
        match (&self.layout, self.calendar) {
            (Layout::Panel(panel), Some(calendar)) => {
                collector.panel(panel, calendar.periods - 1);
                account = Account::new(format!("obligor-{}", calendar.period_name()), panel.states.len() as u64);
            }
            (Layout::Flat(flat), _) => {
                collector.flat(flat)?;
                if let Some(weights) = &flat.weights {
                    account = Account::new("obligor", weights.iter().map(|&weight| u64::from(weight)).sum());
                }
            }
            (Layout::Panel(_), None) => unreachable!("a panel has dates"),
        }
        LOSSES.iter().zip(collector.losses).for_each(|(&reason, count)| account.leave_out(reason, count));
        for (&(measure, lag), count) in request.scores.iter().zip(collector.without_score) {
            let what = if measure.meaning.scale().is_some() { "live grade" } else { "value" };
            let months = self
                .calendar
                .filter(|_| matches!(request.timing, Timing::Lead(_)))
                .map(|calendar| (lag + 1) * calendar.step);
            let when = months.map(|months| format!(" {} before", words::counted(months.into(), "month")));
            account
                .leave_out(format!("no {what} of {}{}", words::quoted(&measure.name), when.unwrap_or_default()), count);
        }
        account.universe = request.universe.as_ref().map(|universe| {
            let [best, worst] =
                [universe.grades.start(), universe.grades.end()].map(|&grade| universe.measure.meaning.value(grade));
            if best == worst { format!("grade {best}") } else { format!("grades {best} to {worst}") }
        });
        Ok(Units { account, ..collector.units })
    }

    /// Each unit's group.
    pub fn groups_of(&self, units: &Units) -> Vec<u32> {
        match (&self.layout, &units.outcomes.clusters) {
            (Layout::Flat(Flat { groups: Some(groups), .. }), _) => pick(groups, &units.cells),
            (Layout::Panel(panel), Some(obligors)) => pick(&panel.groups, obligors),
            _ => vec![0; units.len()],
        }
    }
}
