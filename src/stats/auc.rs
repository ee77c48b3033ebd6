//! The area under the ROC curve, and its variance (DeLong, DeLong and Clarke-Pearson, 1988).
//!
//! Placements are kept as whole numbers of half pairs. Sums of them are exact, so that row order changes nothing and two
//! scores with the same order differ by exactly zero.

use super::{Outcomes, roc::Roc};

const BLOCK: usize = 1024;

pub struct Auc<'a> {
    ranks: &'a [u32],
    outcomes: &'a Outcomes,
    /// For an other (index 0) or an event (index 1) at each rank: twice the pairs that it has in the right order.
    placements: Vec<[i64; 2]>,
    /// The sum of the events' placements, which is also that of the others'.
    total: i128,
    sizes: [u64; 2],
}

/// Each is `None` where there are too few events, others or clusters.
#[derive(Clone, Copy)]
pub struct Variance {
    pub independent: Option<f64>,
    pub clustered: Option<f64>,
}

impl<'a> Auc<'a> {
    /// `roc` is that of `ranks` and `outcomes`, and has both events and others.
    pub fn new(roc: &Roc, ranks: &'a [u32], outcomes: &'a Outcomes) -> Self {
        let (mut others_below, mut events_above, mut total) = (0, roc.events, 0);
        let place = |&[others, events]: &[u64; 2]| {
            events_above -= events;
            let placement = [(2 * events_above + events) as i64, (2 * others_below + others) as i64];
            others_below += others;
            if events > 0 {
                total += i128::from(placement[1]) * i128::from(events);
            }
            placement
        };
        let placements = roc.counts.iter().map(place).collect();
        Self { ranks, outcomes, placements, total, sizes: [roc.others, roc.events] }
    }

    fn half_pairs(&self) -> f64 {
        2.0 * self.sizes[0] as f64 * self.sizes[1] as f64
    }

    pub fn value(&self) -> f64 {
        self.total as f64 / self.half_pairs()
    }

    pub fn difference(&self, other: &Self) -> f64 {
        (self.total - other.total) as f64 / self.half_pairs()
    }

    #[inline]
    fn placement(&self, unit: usize, side: usize) -> i64 {
        self.placements[self.ranks[unit] as usize][side]
    }

    pub fn variance(&self) -> Variance {
        self.variance_of(self.total, |unit, side| self.placement(unit, side))
    }

    /// The variance of the difference from another score on the same units: v₁ + v₂ − 2·cov.
    pub fn variance_of_difference(&self, other: &Self) -> Variance {
        self.variance_of(self.total - other.total, |unit, side| {
            self.placement(unit, side) - other.placement(unit, side)
        })
    }

    fn variance_of(&self, total: i128, placement: impl Fn(usize, usize) -> i64) -> Variance {
        let centres = self.sizes.map(|size| (total / i128::from(size)) as i64);
        // What centring on a whole number leaves of each side's mean.
        let remainders = [0, 1].map(|side| (total % i128::from(self.sizes[side])) as f64 / self.sizes[side] as f64);
        let clusters = self.outcomes.clusters.as_deref();
        let mut by_cluster =
            vec![Cluster::default(); clusters.and_then(|ids| ids.iter().max()).map_or(0, |&top| top as usize + 1)];
        let mut squares = [0u128; 2];
        // Scattered reads first, in a loop of their own, so that their cache misses overlap.
        let mut deviations = Vec::with_capacity(BLOCK);
        for (block, events) in self.outcomes.events.chunks(BLOCK).enumerate() {
            let units = block * BLOCK..block * BLOCK + events.len();
            deviations.clear();
            deviations.extend(
                units
                    .clone()
                    .zip(events)
                    .map(|(unit, &event)| placement(unit, event.into()) - centres[usize::from(event)]),
            );
            let weights = self.outcomes.weights.as_ref().map(|weights| &weights[units.clone()]);
            squares.iter_mut().zip(sums_of_squares(&deviations, events, weights)).for_each(|(sum, more)| *sum += more);
            for ((unit, &event), deviation) in units.zip(events).zip(&deviations).take_while(|_| clusters.is_some()) {
                let (cluster, weight) =
                    (&mut by_cluster[clusters.unwrap_or_default()[unit] as usize], self.outcomes.weight(unit));
                cluster.deviations += deviation * weight as i64;
                cluster.units[usize::from(event)] += weight;
            }
        }
        let has_spread = self.sizes.iter().all(|&size| size >= 2);
        let side_variance = |side: usize| {
            let size = self.sizes[side] as f64;
            (squares[side] as f64 - size * remainders[side].powi(2)).max(0.0) * size / (size - 1.0)
        };
        by_cluster.retain(|cluster| cluster.units != [0, 0]);
        let influence = |cluster: &Cluster| {
            cluster.deviations as f64
                - cluster.units[0] as f64 * remainders[0]
                - cluster.units[1] as f64 * remainders[1]
        };
        let count = by_cluster.len() as f64;
        let clustered =
            count / (count - 1.0) * by_cluster.iter().map(|cluster| influence(cluster).powi(2)).sum::<f64>();
        Variance {
            independent: has_spread.then(|| (side_variance(0) + side_variance(1)) / self.half_pairs().powi(2)),
            clustered: (has_spread && count >= 2.0).then(|| clustered / self.half_pairs().powi(2)),
        }
    }
}

/// For the others and for the events, among at most [`BLOCK`] units.
fn sums_of_squares(deviations: &[i64], events: &[bool], weights: Option<&[u32]>) -> [u128; 2] {
    let sizes = || deviations.iter().map(|deviation| deviation.unsigned_abs()).zip(events);
    // wasm has no wide multiplication, so it is avoided wherever a block's sum fits in 64 bits.
    if weights.is_none() && sizes().fold(0, |bits, (size, _)| bits | size) < 1 << 27 {
        let (all, own) = sizes()
            .fold((0, 0), |(all, own), (size, &event)| (all + size * size, own + size * size * u64::from(event)));
        return [all - own, own].map(u128::from);
    }
    let mut sums = [0; 2];
    for (unit, (size, &event)) in sizes().enumerate() {
        sums[usize::from(event)] += u128::from(size).pow(2) * u128::from(weights.map_or(1, |weights| weights[unit]));
    }
    sums
}

#[derive(Clone, Default)]
struct Cluster {
    deviations: i64,
    units: [u64; 2],
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{
        stats::{rank, summary::mean_and_deviation},
        testing::{assert_near, seeded},
    };

    /// The textbook's placements, from every pair.
    fn plain_placements(scores: &[u32], events: &[bool]) -> Vec<f64> {
        let place = |unit: usize| {
            let opposite: Vec<usize> = (0..events.len()).filter(|&other| events[other] != events[unit]).collect();
            let wins = opposite.iter().map(|&other| {
                let (event, non_event) = if events[unit] { (unit, other) } else { (other, unit) };
                f64::from(scores[event].cmp(&scores[non_event]) as i8 + 1) / 2.0
            });
            wins.sum::<f64>() / opposite.len() as f64
        };
        (0..events.len()).map(place).collect()
    }

    /// The mean, DeLong's variance and the clustered variance.
    fn plain_summary(placements: &[f64], events: &[bool], clusters: &[u32]) -> [f64; 3] {
        let side = |event| {
            placements.iter().zip(events).filter(|pair| *pair.1 == event).map(|pair| *pair.0).collect::<Vec<_>>()
        };
        let sides = [side(false), side(true)];
        let mean = mean_and_deviation(&sides[1]).0;
        let mut sums = std::collections::BTreeMap::new();
        for unit in 0..events.len() {
            *sums.entry(clusters[unit]).or_insert(0.0) +=
                (placements[unit] - mean) / sides[usize::from(events[unit])].len() as f64;
        }
        let count = sums.len() as f64;
        let delong = sides.iter().map(|side| mean_and_deviation(side).1.powi(2) / side.len() as f64).sum();
        [mean, delong, count / (count - 1.0) * sums.values().map(|sum| sum * sum).sum::<f64>()]
    }

    proptest! {
        #![proptest_config(seeded(150))]

        #[test]
        fn matches_every_pair_of_the_expanded_rows(mut rows in prop::collection::vec((0..6u32, 0..40u32, any::<bool>(), 1..4u32, 0..7u32), 2..40)) {
            rows.extend([(0, 0, true, 2, 0), (1, 1, false, 2, 1)]);
            let outcomes = Outcomes {
                events: rows.iter().map(|row| row.2).collect(),
                weights: Some(rows.iter().map(|row| row.3).collect()),
                clusters: Some(rows.iter().map(|row| row.4).collect()),
            };
            let mut scores: [Vec<u32>; 2] = [rows.iter().map(|row| row.0).collect(), rows.iter().map(|row| row.1).collect()];
            scores.iter_mut().for_each(|ranks| drop(rank::compact(ranks)));
            let [first, second] = [0, 1].map(|score| Auc::new(&Roc::new(&scores[score], &outcomes), &scores[score], &outcomes));

            let expanded: Vec<u32> = (0..).zip(&rows).flat_map(|(index, row)| std::iter::repeat_n(index, row.3 as usize)).collect();
            let plain = outcomes.subset(&expanded);
            let [one, other] = [0, 1].map(|score| plain_placements(&crate::stats::pick(&scores[score], &expanded), &plain.events));
            let differences: Vec<f64> = one.iter().zip(&other).map(|(one, other)| one - other).collect();
            for (value, variance, placements) in
                [(first.value(), first.variance(), one), (first.difference(&second), first.variance_of_difference(&second), differences)]
            {
                let expected = plain_summary(&placements, &plain.events, plain.clusters.as_ref().unwrap());
                for (got, expected) in [value, variance.independent.unwrap(), variance.clustered.unwrap()].into_iter().zip(expected) {
                    assert_near(1.0 + got, 1.0 + expected, 1e-13);
                }
            }
        }
    }

    #[test]
    fn narrow_and_wide_sums_of_squares_agree() {
        for top in [1000, (1 << 27) - 1, 1 << 40] {
            let (deviations, events): (Vec<i64>, Vec<bool>) =
                (0..BLOCK as i64).map(|unit| (unit % 7 - top, unit % 3 == 0)).unzip();
            assert_eq!(
                sums_of_squares(&deviations, &events, None),
                sums_of_squares(&deviations, &events, Some(&[1; BLOCK]))
            );
        }
    }

    #[test]
    fn counts_in_the_billions_do_not_overflow() {
        let outcomes = Outcomes {
            events: vec![false, true, false, true],
            weights: Some(vec![4e9 as u32, 1e9 as u32, 1e9 as u32, 4e9 as u32]),
            clusters: None,
        };
        let ranks = [0, 0, 1, 1];
        let auc = Auc::new(&Roc::new(&ranks, &outcomes), &ranks, &outcomes);
        assert_eq!(auc.value(), 0.8);
        assert_near(auc.variance().independent.unwrap(), 2.0 * 0.04 / 5e9, 1e-8);
    }
}
