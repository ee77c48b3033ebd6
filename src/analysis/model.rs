//! A logit on financial ratios: preparing them, fitting it, and its cross-fitted PD as a measure.

use std::rc::Rc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{
    settings::{Clipped, Folds, Horizon, Strength},
    target::Target,
};
use crate::{
    error::{Error, Result, fail},
    panel::{
        Book, Meaning, Measure,
        units::{Request, Timing, Units},
    },
    stats::{
        dense,
        linear::{Cholesky, Columns, pack},
        logit::{self, Fit, Logit, Status},
        pick,
        random::Random,
        rank::MISSING,
        sort,
    },
    study::Riskier,
    words,
};

const MOST_RATIOS: usize = 200;
/// The interquartile range of a standard normal.
const NORMAL_SPREAD: f64 = 1.349;

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Penalty {
    #[default]
    None,
    Ridge,
    Firth,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum MissingCells {
    /// Keeps complete rows only.
    #[default]
    Drop,
    Median,
}

#[derive(Clone, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct ModelSettings {
    /// Columns of the file.
    pub ratios: Vec<String>,
    /// Clips each ratio at this quantile and at one minus it.
    pub winsorize: Option<Clipped>,
    #[serde(default)]
    pub penalty: Penalty,
    /// The ridge's strength, on ratios scaled to a like spread.
    #[serde(default)]
    pub ridge: Strength,
    #[serde(default)]
    pub missing: MissingCells,
    /// Panel: the event is a default within this many months, 12 unless stated.
    pub horizon: Option<Horizon>,
    /// Each row's PD comes from a fit to the other folds.
    #[serde(default)]
    pub folds: Folds,
}

/// How a ratio is clipped, centred and scaled. Quartiles do this, because outliers own a ratio's mean and deviation.
pub struct Ratio<'a> {
    pub measure: &'a Measure,
    bounds: [f64; 2],
    pub median: f64,
    /// Zero for a constant.
    pub spread: f64,
}

impl<'a> Ratio<'a> {
    fn new(measure: &'a Measure, units: &Units, clipped: f64) -> Self {
        let ranks = pick(&measure.ranks, &units.cells);
        let present = sort::order_by(ranks.len(), &[&ranks])
            .into_iter()
            .map(|unit| unit as usize)
            .filter(|&unit| ranks[unit] != MISSING);
        let reached: Vec<(u64, f64)> = present
            .scan(0, |total, unit| {
                *total += units.outcomes.weight(unit);
                Some((*total, measure.meaning.number(ranks[unit])?))
            })
            .collect();
        let quantile = |share: f64| {
            let Some(&(total, _)) = reached.last() else { return 0.0 };
            let position = share * (total - 1) as f64;
            let [below, above] = [position.floor(), position.ceil()]
                .map(|at| reached[reached.partition_point(|entry| entry.0 as f64 <= at)].1);
            below + (above - below) * position.fract()
        };
        let bounds = [quantile(clipped), quantile(1.0 - clipped)];
        let spreads = [0.25, 0.05, 0.0]
            .map(|tail: f64| (quantile(1.0 - tail.max(clipped)) - quantile(tail.max(clipped))) / NORMAL_SPREAD);
        let unclipped = [f64::MIN, f64::MAX];
        Self {
            measure,
            bounds: if clipped > 0.0 { bounds } else { unclipped },
            median: quantile(0.5),
            spread: spreads.into_iter().find(|&spread| spread > 0.0).unwrap_or(0.0),
        }
    }

    fn standardised(&self, cell: u32) -> f64 {
        let value = Some(self.measure.ranks[cell as usize])
            .filter(|&rank| rank != MISSING)
            .and_then(|rank| self.measure.meaning.number(rank));
        // The bound keeps squares finite whatever the file holds.
        value.map_or(0.0, |value| {
            ((value.clamp(self.bounds[0], self.bounds[1]) - self.median) / self.spread).clamp(-1e100, 1e100)
        })
    }
}

/// The distinct rows to fit, in an order that does not depend on the file's.
pub struct Training<'a> {
    pub units: Units,
    pub ratios: Vec<Ratio<'a>>,
    /// Indices into `ratios`, without the constant and the collinear ones.
    pub kept: Vec<usize>,
    /// The first unit of each distinct row, and how many obligors it stands for.
    pub rows: Vec<(usize, u64)>,
    /// Row by row, each starting with a 1.
    pub values: Vec<f64>,
    pub penalty: logit::Penalty,
    pub defect: Option<String>,
    pub notes: Vec<String>,
}

impl<'a> Training<'a> {
    pub fn new(book: &'a Book, settings: &ModelSettings) -> Result<Self> {
        if !(1..=MOST_RATIOS).contains(&settings.ratios.len()) {
            fail!("Choose from 1 to {MOST_RATIOS} ratios.");
        }
        let measures: Vec<&Measure> =
            settings.ratios.iter().filter_map(|name| book.ratios.iter().find(|ratio| ratio.name == *name)).collect();
        let target = Target { horizons: settings.horizon.map(|horizon| vec![horizon]), ..Target::default() };
        let sample = target.sample(book, if settings.missing == MissingCells::Drop { &measures } else { &[] })?;
        let (units, clipped) = (sample.units, settings.winsorize.unwrap_or_default().0);
        let ratios: Vec<Ratio> = measures.iter().map(|measure| Ratio::new(measure, &units, clipped)).collect();

        let events: Vec<u32> = units.outcomes.events.iter().map(|&event| event.into()).collect();
        let columns: Vec<Vec<u32>> = measures.iter().map(|measure| pick(&measure.ranks, &units.cells)).collect();
        let keys: Vec<&[u32]> =
            columns.iter().chain([&events]).chain(&units.outcomes.clusters).map(Vec::as_slice).collect();
        let order = sort::order_by(units.len(), &keys);
        let alike = order.chunk_by(|&one, &other| keys.iter().all(|key| key[one as usize] == key[other as usize]));
        let rows = alike
            .map(|alike| (alike[0] as usize, alike.iter().map(|&unit| units.outcomes.weight(unit as usize)).sum()))
            .collect();
        let penalty = match settings.penalty {
            Penalty::None => logit::Penalty::None,
            Penalty::Ridge => logit::Penalty::Ridge(settings.ridge.0),
            Penalty::Firth => logit::Penalty::Firth,
        };
        let kept = (0..ratios.len()).filter(|&index| ratios[index].spread > 0.0).collect();
        let mut training =
            Self { units, ratios, kept, rows, values: Vec::new(), penalty, defect: sample.defect, notes: sample.notes };
        training.drop_collinear();
        training.values =
            training.rows.iter().flat_map(|&(unit, _)| training.row(training.units.cells[unit])).collect();
        Ok(training)
    }

    fn drop_collinear(&mut self) {
        let standardised = |row: usize, column: usize| {
            column
                .checked_sub(1)
                .map_or(1.0, |at| self.ratios[self.kept[at]].standardised(self.units.cells[self.rows[row].0]))
        };
        let design = Columns::from_fn(self.rows.len(), self.width(), standardised);
        // Rows count alike whatever their size, or one wild row would make any two ratios look collinear.
        let balance = |row: usize| 1.0 / (0..self.width()).map(|column| standardised(row, column).powi(2)).sum::<f64>();
        let factor = Cholesky::new(
            design.cross_product(&pack((0..self.rows.len()).map(balance)).collect::<Vec<_>>()),
            self.width(),
            1e-10,
        );
        self.kept = self
            .kept
            .iter()
            .enumerate()
            .filter(|(at, _)| !factor.is_dropped(at + 1))
            .map(|(_, &index)| index)
            .collect();
        for (is_constant, why) in [(true, "constant"), (false, "collinear with the ratios before")] {
            let dropped = (0..self.ratios.len())
                .filter(|index| !self.kept.contains(index) && (self.ratios[*index].spread == 0.0) == is_constant);
            let names: Vec<&String> = dropped.map(|index| &self.ratios[index].measure.name).collect();
            if !names.is_empty() && self.defect.is_none() {
                self.notes.push(format!("Left out of the model as {why}: {}.", words::quoted_list(names, MOST_RATIOS)));
            }
        }
    }

    pub fn width(&self) -> usize {
        self.kept.len() + 1
    }

    fn row(&self, cell: u32) -> impl Iterator<Item = f64> {
        [1.0].into_iter().chain(self.kept.iter().map(move |&index| self.ratios[index].standardised(cell)))
    }

    pub fn score(&self, fit: &Fit, cell: u32) -> f64 {
        self.row(cell).zip(&fit.coefficients).map(|(value, slope)| value * slope).sum()
    }

    pub fn is_event(&self, row: usize) -> bool {
        self.units.outcomes.events[self.rows[row].0]
    }

    /// `None` if the chosen rows lack events or others.
    pub fn fit(&self, is_chosen: impl Fn(usize) -> bool) -> Option<Fit> {
        let chosen: Vec<usize> = (0..self.rows.len()).filter(|&row| is_chosen(row)).collect();
        let has = |event: bool| chosen.iter().any(|&row| self.is_event(row) == event);
        let values: Vec<&[f64]> = chosen.iter().map(|row| &self.values[row * self.width()..][..self.width()]).collect();
        let outcomes = chosen.iter().map(|&row| (self.is_event(row), self.rows[row].1 as f64));
        (has(true) && has(false)).then(|| {
            let design = Columns::from_rows(&values, self.width());
            let logit = Logit::new(&design, outcomes, self.penalty);
            let fit = logit.fit(None);
            Fit { information: logit.information_at(&fit.coefficients), ..fit }
        })
    }

    /// The linear predictor of each of `cells`, from a fit that saw neither it nor its obligor; and how many of those
    /// fits were troubled.
    pub fn cross_fitted(&self, book: &Book, cells: &[u32], folds: u32) -> Result<(Vec<f64>, usize), String> {
        // A fold follows from the obligor, or else from the ratios, so that no seed or row order moves it, and so that a
        // duplicate row is never on both sides.
        let fold_of = |cell: u32| {
            let by_values = || {
                self.ratios.iter().fold(0u64, |hash, ratio| {
                    (hash ^ u64::from(ratio.measure.ranks[cell as usize])).wrapping_mul(0x100_0000_01b3).rotate_left(23)
                })
            };
            let key = book
                .obligor_of(cell)
                .filter(|_| self.units.outcomes.clusters.is_some())
                .map_or_else(by_values, u64::from);
            Random::new(key, 0).below(folds as usize)
        };
        let own: Vec<usize> = self.rows.iter().map(|&(unit, _)| fold_of(self.units.cells[unit])).collect();
        let fits: Option<Vec<Fit>> = (0..folds as usize).map(|fold| self.fit(|row| own[row] != fold)).collect();
        let fits = fits.ok_or("There are too few events to cross-fit: one fold holds them all.")?;
        Ok((
            cells.iter().map(|&cell| self.score(&fits[fold_of(cell)], cell)).collect(),
            fits.iter().filter(|fit| fit.status != Status::Converged).count(),
        ))
    }
}

/// Adds a model's cross-fitted PD to the book, for every cell that has its ratios.
pub fn add_measure(book: &mut Book, name: &str, settings: &ModelSettings) -> Result<()> {
    let training = Training::new(book, settings)?;
    training.defect.iter().try_for_each(|defect| Err(Error::new(defect)))?;
    let needed =
        training.ratios.iter().filter(|_| settings.missing == MissingCells::Drop).map(|ratio| (ratio.measure, 0));
    let cells = book.units(&Request { scores: needed.collect(), universe: None, timing: Timing::Present })?.cells;
    let (scores, troubled) = training.cross_fitted(book, &cells, settings.folds.0).map_err(Error::new)?;
    let mut by_cell = vec![f64::NAN; training.ratios[0].measure.ranks.len()];
    cells.iter().zip(scores).for_each(|(&cell, score)| by_cell[cell as usize] = score);
    // Ranked by the linear predictor, because PDs saturate into false ties.
    let (ranks, levels) = dense::ranks(by_cell);
    let levels = Rc::new(levels.iter().map(|score| 1.0 / (1.0 + libm::exp(-score))).collect());
    book.measures.push(Measure {
        name: name.into(),
        ranks,
        meaning: Meaning::Numeric { levels, riskier: Riskier::High, unit: None },
    });
    if troubled > 0 {
        let fits = settings.folds.0;
        book.report.warnings.push(format!("{troubled} of the {fits} fits behind {} are separated or did not converge. Use a ridge or Firth's penalty.", words::quoted(name)));
    }
    Ok(())
}
