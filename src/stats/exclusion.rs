//! Dropping the top share of each period's ranking, with a tie at the cut dropped in proportion.

use super::{Outcomes, sort};

/// Members of one period with the same rank.
#[derive(Clone, Copy)]
pub struct Tie {
    pub rank: u32,
    /// Members and events ranked above this tie.
    pub above: u64,
    events_above: u64,
    pub members: u64,
    events: u64,
}

/// One period's ranking, from the top.
pub struct Ladder {
    pub period: u32,
    ties: Vec<Tie>,
    pub members: u64,
    events: u64,
}

impl Ladder {
    /// One ladder for each period, in order.
    pub fn by_period(ranks: &[u32], periods: &[u32], outcomes: &Outcomes) -> Vec<Self> {
        let order = sort::order_by(ranks.len(), &[periods, ranks]);
        let ladder = |units: &[u32]| {
            let mut ladder = Self { period: periods[units[0] as usize], ties: Vec::new(), members: 0, events: 0 };
            for tied in units.chunk_by(|&one, &other| ranks[one as usize] == ranks[other as usize]).rev() {
                let weight = |&unit: &u32| outcomes.weight(unit as usize);
                let members = tied.iter().map(weight).sum();
                let events = tied.iter().filter(|&&unit| outcomes.events[unit as usize]).map(weight).sum();
                ladder.ties.push(Tie {
                    rank: ranks[tied[0] as usize],
                    above: ladder.members,
                    events_above: ladder.events,
                    members,
                    events,
                });
                (ladder.members, ladder.events) = (ladder.members + members, ladder.events + events);
            }
            ladder
        };
        order.chunk_by(|&one, &other| periods[one as usize] == periods[other as usize]).map(ladder).collect()
    }

    /// `rank` occurs in this period.
    pub fn tie_of(&self, rank: u32) -> Tie {
        self.ties[self.ties.partition_point(|tie| tie.rank > rank)]
    }

    /// The lowest tie that loses members, and the share of it that is dropped; `None` if nothing is.
    pub fn cut(&self, share: f64) -> Option<(Tie, f64)> {
        // 10% of 30 is a hair over 3 in floating point, and must not touch the fourth.
        let exact = share * self.members as f64;
        let dropped = if (exact - exact.round()).abs() <= 1e-13 * exact { exact.round() } else { exact };
        let tie = self.ties[self.ties.partition_point(|tie| (tie.above as f64) < dropped).checked_sub(1)?];
        Some((tie, (dropped - tie.above as f64) / tie.members as f64))
    }

    pub fn events_left(&self, share: f64) -> f64 {
        self.cut(share).map_or(self.events as f64, |(tie, dropped)| {
            (self.events - tie.events_above) as f64 - dropped * tie.events as f64
        })
    }
}

pub fn events_left(ladders: &[Ladder], share: f64) -> f64 {
    ladders.iter().map(|ladder| ladder.events_left(share)).sum()
}

/// The smallest share, up to `cap` < 1, that leaves the lowest event rate.
///
/// Events left are linear in the share between the points where some period's cut enters a tie with another event rate,
/// so the rate left is monotone there, and only those points need trying.
pub fn best_share(ladders: &[Ladder], cap: f64) -> f64 {
    let mut bends = vec![(cap, 0.0)];
    for ladder in ladders {
        let (size, mut slope) = (ladder.members as f64, 0.0);
        for tie in ladder.ties.iter().take_while(|tie| (tie.above as f64) < cap * size) {
            let next = size * tie.events as f64 / tie.members as f64;
            if next != slope {
                bends.push((tie.above as f64 / size, next - slope));
                slope = next;
            }
        }
    }
    bends.sort_unstable_by(|one, other| one.0.total_cmp(&other.0));
    let total = events_left(ladders, 0.0);
    let (mut best, mut lowest) = (0.0, total);
    let (mut at, mut left, mut slope) = (0.0, total, 0.0);
    for (share, change) in bends {
        left -= slope * (share - at);
        (at, slope) = (share, slope + change);
        if left / (1.0 - share) < lowest - 1e-9 * total {
            (best, lowest) = (share, left / (1.0 - share));
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn matches_a_plain_count_and_a_plain_search(rows in prop::collection::vec((0..3u32, 0..6u32, any::<bool>()), 1..40), cap in 0.0..0.9f64) {
            let plain = |share: f64| -> f64 {
                let kept = |&(period, rank, _): &(u32, u32, bool)| {
                    let count = |test: &dyn Fn(u32) -> bool| rows.iter().filter(|row| row.0 == period && test(row.1)).count() as f64;
                    1.0 - ((share * count(&|_| true) - count(&|other| other > rank)) / count(&|other| other == rank)).clamp(0.0, 1.0)
                };
                rows.iter().filter(|row| row.2).map(kept).sum()
            };
            let outcomes = Outcomes { events: rows.iter().map(|row| row.2).collect(), ..Outcomes::default() };
            let (periods, ranks): (Vec<u32>, Vec<u32>) = rows.iter().map(|row| (row.0, row.1)).unzip();
            let ladders = Ladder::by_period(&ranks, &periods, &outcomes);
            let best = best_share(&ladders, cap);
            prop_assert!(best <= cap);
            for share in (0..=200).map(|step| cap * f64::from(step) / 200.0) {
                prop_assert!((events_left(&ladders, share) - plain(share)).abs() < 1e-10);
                prop_assert!(plain(best) / (1.0 - best) <= plain(share) / (1.0 - share) + 1e-7);
            }
        }
    }
}
