//! A one-sided Kolmogorov–Smirnov test that allows for ties: events are redrawn within their own strata.

use super::random::Random;

/// The most members that a stratum with unequal odds may have; it keeps products of odds within range.
pub const MOST_WEIGHTED: u64 = 64;

/// Members of one stratum with the same value and odds.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub value: f64,
    pub members: u64,
    pub events: u64,
    pub log_odds: f64,
}

/// Under the null, a stratum's events fall on a set of its members with a chance in proportion to their odds' product.
#[derive(Default)]
pub struct Strata {
    cells: Vec<Cell>,
    ends: Vec<usize>,
}

/// One distinct value.
#[derive(Clone, Copy)]
pub struct Step {
    pub value: f64,
    pub events: u64,
    pub expected: f64,
}

pub struct Test {
    pub steps: Vec<Step>,
    /// max(F₀ − F_events).
    pub distance: f64,
    /// The step at which that is reached.
    pub widest: usize,
    pub p: f64,
}

impl Strata {
    /// A stratum without events says nothing, and is not kept.
    pub fn push(&mut self, cells: &[Cell]) {
        if cells.iter().any(|cell| cell.events > 0) {
            self.cells.extend(cells);
            self.ends.push(self.cells.len());
        }
    }

    fn events(&self) -> u64 {
        self.cells.iter().map(|cell| cell.events).sum()
    }

    fn ranges(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        [&0].into_iter().chain(&self.ends).zip(&self.ends).map(|(&start, &end)| start..end)
    }

    /// Whether redrawing can move any event to another value.
    pub fn can_vary(&self) -> bool {
        self.ranges().map(|range| &self.cells[range]).any(|cells| {
            cells.iter().any(|cell| cell.value != cells[0].value) && cells.iter().any(|cell| cell.events < cell.members)
        })
    }

    /// Needs at least one event. `progress` hears the share of the permutations done.
    pub fn test(&self, permutations: u32, random: &mut Random, progress: &dyn Fn(f64)) -> Test {
        let (step_of, values) = super::rank::dense(&self.cells.iter().map(|cell| cell.value).collect::<Vec<_>>());
        let mut steps: Vec<Step> = values.iter().map(|&value| Step { value, events: 0, expected: 0.0 }).collect();
        for range in self.ranges() {
            for (index, expected) in range.clone().zip(expected_events(&self.cells[range])) {
                let step = &mut steps[step_of[index] as usize];
                (step.events, step.expected) = (step.events + self.cells[index].events, step.expected + expected);
            }
        }
        let events = self.events();
        let (mut gap, mut widest, mut expected_so_far, mut events_so_far) = (0.0, steps.len() - 1, 0.0, 0);
        let mut expected_below = Vec::with_capacity(steps.len());
        for (index, step) in steps.iter().enumerate() {
            expected_below.push(expected_so_far);
            (expected_so_far, events_so_far) = (expected_so_far + step.expected, events_so_far + step.events);
            if expected_so_far - events_so_far as f64 > gap + rounding(events) {
                (gap, widest) = (expected_so_far - events_so_far as f64, index);
            }
        }

        // A redraw reaches `gap` if some event has at most `allowance` events below it. Steps with one allowance share
        // a bucket, so that a redraw is judged without sorting, in time that grows with the events or the steps,
        // whichever are fewer.
        let mut allowances: Vec<i64> = Vec::new();
        let mut bucket_of = |below: &f64| {
            let allowance = (below - gap + rounding(events)).floor().clamp(-1.0, events as f64 - 1.0) as i64;
            if allowances.last() != Some(&allowance) {
                allowances.push(allowance);
            }
            allowances.len() as u32 - 1
        };
        let step_buckets: Vec<u32> = expected_below.iter().map(&mut bucket_of).collect();
        let buckets = super::pick(&step_buckets, &step_of);
        // By Hoeffding's inequality, which holds for these draws, a redraw reaches the gap at one step with at most this
        // chance. Where no seed could be expected ever to see one, drawing would only confirm that.
        let bound = libm::exp(-2.0 * (gap - rounding(events)).max(0.0).powi(2) / events as f64);
        let distance = gap / events as f64;
        if bound * steps.len() as f64 * f64::from(permutations) < 1e-15 {
            return Test { steps, distance, widest, p: 1.0 / f64::from(1 + permutations) };
        }
        let mut room = MOST_EXPANDED;
        let mut urns: Vec<Urn> =
            self.ranges().map(|range| Urn::new(&self.cells[range.clone()], &buckets[range], &mut room)).collect();
        let mut drawn = vec![0u64; allowances.len()];
        let mut as_large = 0;
        for permutation in 0..permutations {
            if permutation % 64 == 0 {
                progress(f64::from(permutation) / f64::from(permutations));
            }
            drawn.fill(0);
            urns.iter_mut().for_each(|urn| urn.draw(random, &mut drawn));
            let mut below = 0;
            let reaches = |(&count, &allowance): (&u64, &i64)| {
                below += count;
                (below - count) as i64 <= allowance
            };
            as_large += u32::from(drawn.iter().zip(&allowances).any(reaches));
        }
        Test { steps, distance, widest, p: f64::from(1 + as_large) / f64::from(1 + permutations) }
    }
}

/// Gaps this close, in events, are equal: they differ only by the order of a sum.
fn rounding(events: u64) -> f64 {
    1e-11 * events as f64
}

fn has_equal_odds(cells: &[Cell]) -> bool {
    cells.iter().all(|cell| cell.log_odds == cells[0].log_odds)
}

fn totals(cells: &[Cell]) -> (u64, u64) {
    cells.iter().fold((0, 0), |(members, events), cell| (members + cell.members, events + cell.events))
}

fn each_member<T: Copy>(cells: &[Cell], values: impl IntoIterator<Item = T>) -> Vec<T> {
    cells.iter().zip(values).flat_map(|(cell, value)| std::iter::repeat_n(value, cell.members as usize)).collect()
}

fn expected_events(cells: &[Cell]) -> Vec<f64> {
    let (members, events) = totals(cells);
    if has_equal_odds(cells) {
        return cells.iter().map(|cell| events as f64 * cell.members as f64 / members as f64).collect();
    }
    let mut chances = Subsets::new(cells).inclusion().into_iter();
    cells.iter().map(|cell| chances.by_ref().take(cell.members as usize).sum()).collect()
}

/// Exact conditional Bernoulli sampling (Chen, Dempster and Liu, 1994).
struct Subsets {
    /// `sums[r][j]`: over all sets of `r` among the members from `j` on, the sum of the products of their odds.
    sums: Vec<Vec<f64>>,
}

impl Subsets {
    fn new(cells: &[Cell]) -> Self {
        let centre = cells.iter().map(|cell| cell.log_odds).sum::<f64>() / cells.len() as f64;
        let odds = each_member(cells, cells.iter().map(|cell| libm::exp((cell.log_odds - centre).clamp(-10.0, 10.0))));
        let mut sums = vec![vec![1.0; odds.len() + 1]];
        for size in 1..=totals(cells).1 as usize {
            let mut row = vec![0.0; odds.len() + 1];
            (0..odds.len())
                .rev()
                .for_each(|member| row[member] = row[member + 1] + odds[member] * sums[size - 1][member + 1]);
            sums.push(row);
        }
        Self { sums }
    }

    /// Each member's chance of being drawn.
    fn inclusion(&self) -> Vec<f64> {
        let mut chance_of_left = vec![0.0; self.sums.len()];
        chance_of_left[self.sums.len() - 1] = 1.0;
        let mut chance_of = |member: usize| {
            let mut included = 0.0;
            for left in (1..self.sums.len()).filter(|&left| self.sums[left][member] > 0.0) {
                let taken = chance_of_left[left] * (1.0 - self.sums[left][member + 1] / self.sums[left][member]);
                chance_of_left[left] -= taken;
                chance_of_left[left - 1] += taken;
                included += taken;
            }
            included
        };
        (0..self.sums[0].len() - 1).map(&mut chance_of).collect()
    }

    #[inline]
    fn draw(&self, random: &mut Random, mut take: impl FnMut(usize)) {
        let mut next = 0;
        for sums in self.sums[1..].iter().rev() {
            let threshold = random.uniform() * sums[next];
            // A count of comparisons has no branch to mispredict, which beats a binary search at this size.
            next += 1 + sums[next + 1..].iter().filter(|&&sum| sum > threshold).count();
            take(next - 1);
        }
    }
}

/// How many members may be listed one by one; past that, as with a count column, draws go by cell.
const MOST_EXPANDED: u64 = 30_000_000;

/// A stratum, made ready for the quickest way of redrawing it.
enum Urn {
    Members { buckets: Vec<u32>, events: usize },
    Cells { sizes: Vec<(u32, u64)>, members: u64, events: u64 },
    Weighted { buckets: Vec<u32>, subsets: Subsets },
}

impl Urn {
    fn new(cells: &[Cell], buckets: &[u32], room: &mut u64) -> Self {
        let (members, events) = totals(cells);
        let listed = || each_member(cells, buckets.iter().copied());
        if !has_equal_odds(cells) {
            Self::Weighted { buckets: listed(), subsets: Subsets::new(cells) }
        } else if events <= 50 * (cells.len() as u64 - 1) && members <= *room {
            *room -= members;
            Self::Members { buckets: listed(), events: events as usize }
        } else {
            Self::Cells {
                sizes: buckets.iter().zip(cells).map(|(&bucket, cell)| (bucket, cell.members)).collect(),
                members,
                events,
            }
        }
    }

    #[inline]
    fn draw(&mut self, random: &mut Random, drawn: &mut [u64]) {
        match self {
            Self::Members { buckets, events } => {
                random.sample(buckets, *events).iter().for_each(|&bucket| drawn[bucket as usize] += 1)
            }
            Self::Weighted { buckets, subsets } => subsets.draw(random, |member| drawn[buckets[member] as usize] += 1),
            Self::Cells { sizes, members, events } => {
                let (mut members, mut events) = (*members, *events);
                for &(bucket, size) in &*sizes {
                    let here = random.hypergeometric(members, size, events);
                    drawn[bucket as usize] += here;
                    (members, events) = (members - size, events - here);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{assert_near, seeded};

    /// The distance and the exact p-value, from every possible placing of the events. A member is (value, log odds, event).
    fn enumerate(strata: &[Vec<(u8, f64, bool)>]) -> (f64, f64) {
        let mut outcomes: Vec<(Vec<u8>, f64)> = vec![(vec![], 1.0)];
        for members in strata {
            let events = members.iter().filter(|member| member.2).count() as u32;
            let sets = (0u32..1 << members.len()).filter(|set| set.count_ones() == events);
            let chosen = |set: u32| {
                members.iter().enumerate().filter(move |(index, _)| set >> index & 1 == 1).map(|pair| pair.1)
            };
            let extend = |set| {
                outcomes.iter().map(move |(values, odds)| {
                    (
                        values.iter().copied().chain(chosen(set).map(|member| member.0)).collect(),
                        odds * chosen(set).map(|member| member.1.exp()).product::<f64>(),
                    )
                })
            };
            outcomes = sets.flat_map(extend).collect();
        }
        let total: f64 = outcomes.iter().map(|outcome| outcome.1).sum();
        let cdf =
            |values: &[u8], at: u8| values.iter().filter(|&&value| value <= at).count() as f64 / values.len() as f64;
        let null: Vec<f64> =
            (0..6).map(|at| outcomes.iter().map(|(values, odds)| cdf(values, at) * odds / total).sum()).collect();
        let distance = |values: &[u8]| (0..6).map(|at| null[at as usize] - cdf(values, at)).fold(0.0, f64::max);
        let observed =
            distance(&strata.iter().flatten().filter(|member| member.2).map(|member| member.0).collect::<Vec<_>>());
        (
            observed,
            outcomes
                .iter()
                .filter(|(values, _)| distance(values) >= observed - 1e-12)
                .map(|outcome| outcome.1 / total)
                .sum(),
        )
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn matches_full_enumeration(
            mut members in prop::collection::vec(prop::collection::vec((0..6u8, -1.5..1.5f64, any::<bool>()), 2..7), 1..4),
            equal_odds in any::<bool>(),
        ) {
            members[0][0].2 = true;
            members.iter_mut().flatten().filter(|_| equal_odds).for_each(|member| member.1 = 0.0);
            let mut strata = Strata::default();
            for stratum in &members {
                let cell = |&(value, log_odds, event): &(u8, f64, bool)| Cell { value: value.into(), members: 1, events: event.into(), log_odds };
                strata.push(&stratum.iter().map(cell).collect::<Vec<_>>());
            }
            let test = strata.test(20_000, &mut Random::new(1, 0), &|_| ());
            let (distance, p) = enumerate(&members);
            assert_near(1.0 + test.distance, 1.0 + distance, 1e-12);
            prop_assert!((test.p - p).abs() < 0.015, "{} against {p}", test.p);
        }
    }

    #[test]
    fn drawing_by_cell_matches_drawing_members() {
        let cell = |value, members, events| Cell { value, members, events, log_odds: 0.0 };
        let cells = [cell(25.0, 600, 140), cell(60.0, 300, 78), cell(90.0, 300, 82)];
        let (mut merged, mut listed) = (Strata::default(), Strata::default());
        merged.push(&cells);
        let single =
            |whole: Cell| (0..whole.members).map(move |index| cell(whole.value, 1, (index < whole.events).into()));
        listed.push(&cells.into_iter().flat_map(single).collect::<Vec<_>>());
        let [by_cell, by_member] = [merged, listed].map(|strata| strata.test(20_000, &mut Random::new(1, 0), &|_| ()));
        assert_near(by_cell.distance, by_member.distance, 1e-12);
        assert!(by_cell.p > 0.05 && (by_cell.p - by_member.p).abs() < 0.015);
    }
}
