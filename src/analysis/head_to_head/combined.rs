//! The two measures' power curves, beside that of their combination.

use super::HeadToHeadSettings;
use crate::{
    analysis::{
        power::{self, Comparison, Curve},
        target::Sample,
        tradeoff::Tradeoff,
    },
    stats::{auc::Auc, dense, exclusion::Ladder, rank},
};

/// The sum of the two percentiles within each date, as ranks.
fn combine(sample: &Sample) -> Vec<u32> {
    let units = &sample.units;
    let ladders =
        [0, 1].map(|side| Ladder::by_period(&sample.series[side].score.ranks, &units.periods, &units.outcomes));
    let sum = |unit: usize| {
        let date = ladders[0].partition_point(|ladder| ladder.period < units.periods[unit]);
        let [one, other] = [0, 1].map(|side| ladders[side][date].tie_of(sample.series[side].score.ranks[unit]));
        let size = ladders[0][date].members;
        rank::percentile(
            2 * size - one.above - one.members - other.above - other.members,
            one.members + other.members,
            size,
        )
    };
    dense::ranks((0..units.len()).map(sum).collect::<Vec<f64>>()).0
}

pub fn power_with_combination(
    sample: &Sample,
    settings: &HeadToHeadSettings,
) -> (Vec<Curve>, Vec<Comparison>, Vec<Tradeoff>) {
    let combined = combine(sample);
    let (mut curves, _, mut rankings) = power::measure(sample, settings.confidence);
    let blank = Curve {
        name: "Combined".into(),
        measure: "Combined".into(),
        horizon: curves[0].horizon,
        reason: sample.defect.clone(),
        ..Curve::default()
    };
    let mut tradeoffs = Vec::new();
    if sample.defect.is_some() {
        curves.push(blank);
    } else {
        rankings.push(Auc::new(&combined, &sample.units.outcomes));
        curves.push(blank.measured(&rankings[2], settings.confidence, &|_| None));
        let better = usize::from(curves[1].auc > curves[0].auc);
        let named = |index: usize| (curves[index].name.as_str(), &rankings[index].roc);
        tradeoffs.extend([1 - better, 2].map(|other| Tradeoff::new(named(better), named(other), settings.type_ii.0)));
    }
    let comparisons = power::compare_all(&curves, &rankings, settings.confidence);
    (curves, comparisons, tradeoffs)
}
