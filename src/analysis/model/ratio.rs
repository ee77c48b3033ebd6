//! A financial ratio, made fit for a logit.

use crate::{
    panel::{Measure, units::Units},
    stats::{pick, rank::MISSING, sort},
};

/// The interquartile range of a standard normal.
const NORMAL_SPREAD: f64 = 1.349;

/// How a ratio is clipped, centred and scaled. Quartiles do this, because outliers own a ratio's mean and deviation.
pub struct Ratio<'a> {
    pub measure: &'a Measure,
    bounds: [f64; 2],
    pub median: f64,
    /// Zero for a constant.
    pub spread: f64,
}

impl<'a> Ratio<'a> {
    pub fn new(measure: &'a Measure, units: &Units, clipped: f64) -> Self {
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

    pub fn standardised(&self, cell: u32) -> f64 {
        let value = Some(self.measure.ranks[cell as usize])
            .filter(|&rank| rank != MISSING)
            .and_then(|rank| self.measure.meaning.number(rank));
        // The bound keeps squares finite whatever the file holds.
        value.map_or(0.0, |value| {
            ((value.clamp(self.bounds[0], self.bounds[1]) - self.median) / self.spread).clamp(-1e100, 1e100)
        })
    }
}
