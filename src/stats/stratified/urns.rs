//! Redraws the strata's events, and counts them by the bucket of the cell that each falls in.
//!
//! Redraws come in batches. The random numbers are taken one redraw after another, so the size of a batch changes
//! nothing; but each stratum then serves the whole batch while its members are in the cache.

use std::ops::Range;

use super::{stratum::Stratum, subsets::Subsets};
use crate::stats::random::Random;

/// How many members may be listed one by one; past that, as with a count column, draws go by cell.
const MOST_LISTED: u64 = 30_000_000;
const BATCH_NUMBERS: usize = 1 << 21;
const LARGEST_BATCH: usize = 256;

#[derive(Default)]
pub struct Urns<'a> {
    /// The bucket of each member of the strata that are shuffled.
    members: Vec<u32>,
    /// Each such stratum's part of `members`, and of `bounds`.
    shuffled: Vec<(Range<usize>, Range<usize>)>,
    /// For each event that is drawn singly: the members of a shuffled stratum that are left to choose from.
    bounds: Vec<u32>,
    /// The other strata, each with the number of `bounds` before it.
    others: Vec<(usize, Urn<'a>)>,
    /// The bucket of each cell of the strata that are drawn by cell.
    cell_buckets: Vec<u32>,
}

enum Urn<'a> {
    Weighted { buckets: Vec<u32>, subsets: &'a Subsets },
    ByCell(&'a Stratum),
}

impl<'a> Urns<'a> {
    /// `buckets` has an entry for each cell of each stratum.
    pub fn new(strata: &'a [Stratum], mut buckets: impl Iterator<Item = u32>) -> Self {
        let mut room = MOST_LISTED;
        let mut is_shuffled = |stratum: &Stratum| {
            let is_quicker = stratum.subsets.is_none() && stratum.events <= 50 * (stratum.cells() as u64 - 1);
            room.checked_sub(stratum.members).filter(|_| is_quicker).map(|left| room = left).is_some()
        };
        let are_shuffled: Vec<bool> = strata.iter().map(&mut is_shuffled).collect();
        let mut urns = Self { members: Vec::with_capacity((MOST_LISTED - room) as usize), ..Self::default() };
        for (stratum, is_shuffled) in strata.iter().zip(are_shuffled) {
            let (own, first_member, first_event) =
                (buckets.by_ref().take(stratum.cells()), urns.members.len(), urns.bounds.len());
            if is_shuffled {
                urns.members.extend(stratum.each_member(own));
                urns.bounds.extend((0..stratum.events).map(|drawn| (stratum.members - drawn) as u32));
                urns.shuffled.push((first_member..urns.members.len(), first_event..urns.bounds.len()));
            } else if let Some(subsets) = &stratum.subsets {
                urns.others.push((first_event, Urn::Weighted { buckets: stratum.each_member(own).collect(), subsets }));
                urns.bounds.resize(first_event + stratum.events as usize, 0);
            } else {
                urns.others.push((first_event, Urn::ByCell(stratum)));
                urns.cell_buckets.extend(own);
            }
        }
        urns
    }

    /// The number of redraws to ask for at a time.
    pub fn batch(&self) -> usize {
        (BATCH_NUMBERS / (self.bounds.len() + 2 * self.cell_buckets.len()).max(1)).clamp(1, LARGEST_BATCH)
    }

    /// Gives `judge` the events in each of `buckets`, for each of `count` redraws.
    pub fn redraw(&mut self, count: usize, buckets: usize, random: &mut Random, mut judge: impl FnMut(&[u64])) {
        let (events, cells) = (self.bounds.len(), self.cell_buckets.len());
        let (mut singly, mut by_cell) = (vec![0; count * events], Vec::with_capacity(count * cells));
        (0..count).for_each(|redraw| self.roll(random, &mut singly[redraw * events..][..events], &mut by_cell));
        for (members, own) in &self.shuffled {
            let members = &mut self.members[members.clone()];
            for redraw in singly.chunks_exact_mut(events) {
                for (drawn, slot) in redraw[own.clone()].iter_mut().enumerate() {
                    members.swap(drawn, drawn + *slot as usize);
                    *slot = members[drawn];
                }
            }
        }
        let mut drawn = vec![0; buckets];
        for redraw in 0..count {
            drawn.fill(0);
            singly[redraw * events..][..events].iter().for_each(|&bucket| drawn[bucket as usize] += 1);
            self.cell_buckets
                .iter()
                .zip(&by_cell[redraw * cells..])
                .for_each(|(&bucket, count)| drawn[bucket as usize] += count);
            judge(&drawn);
        }
    }

    /// Takes one redraw's random numbers. A shuffled stratum's events get places among its members, and the others' buckets.
    fn roll(&self, random: &mut Random, singly: &mut [u32], by_cell: &mut Vec<u64>) {
        let mut done = 0;
        for (start, urn) in self.others.iter().map(|(start, urn)| (*start, Some(urn))).chain([(singly.len(), None)]) {
            for (slot, &bound) in singly[done..start].iter_mut().zip(&self.bounds[done..]) {
                *slot = random.below(bound as usize) as u32;
            }
            done = start;
            match urn {
                Some(Urn::Weighted { buckets, subsets }) => subsets.draw(random, |member| {
                    singly[done] = buckets[member];
                    done += 1;
                }),
                Some(Urn::ByCell(stratum)) => {
                    let (mut members, mut events) = (stratum.members, stratum.events);
                    by_cell.extend(stratum.sizes().map(|size| {
                        let here = random.hypergeometric(members, size, events);
                        (members, events) = (members - size, events - here);
                        here
                    }));
                }
                None => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{stats::stratified::Cell, testing::seeded};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn batches_match_drawing_one_stratum_at_a_time(shapes in prop::collection::vec((0..3u64, 2..9u64), 1..8), batch in 1..6usize) {
            let stratum = |&(kind, cells): &(u64, u64)| {
                let (size, slope) = [(2, 0.0), (2, 0.3), (400, 0.0)][kind as usize];
                let cell = |at: u64| Cell { value: 0.0, members: size + at, events: size / 2 * u64::from(at.is_multiple_of(2)), log_odds: slope * at as f64 };
                Stratum::new(&(0..cells).map(cell).collect::<Vec<_>>())
            };
            let strata: Vec<Stratum> = shapes.iter().map(stratum).collect();
            let mut urns = Urns::new(&strata, strata.iter().flat_map(|stratum| 0..stratum.cells() as u32));
            let (mut random, mut batched) = (Random::new(1, 0), Vec::new());
            (0..3).for_each(|_| urns.redraw(batch, 9, &mut random, |drawn| batched.push(drawn.to_vec())));

            let mut lists: Vec<Vec<usize>> = strata.iter().map(|stratum| stratum.each_member(0..).collect()).collect();
            let mut random = Random::new(1, 0);
            for expected in batched {
                let mut drawn = vec![0; 9];
                for (stratum, list) in strata.iter().zip(&mut lists) {
                    if let Some(subsets) = &stratum.subsets {
                        subsets.draw(&mut random, |member| drawn[list[member]] += 1);
                    } else if stratum.members < 400 {
                        random.sample(list, stratum.events as usize).iter().for_each(|&cell| drawn[cell] += 1);
                    } else {
                        let (mut members, mut events) = (stratum.members, stratum.events);
                        for (cell, size) in stratum.sizes().enumerate() {
                            let here = random.hypergeometric(members, size, events);
                            (drawn[cell], members, events) = (drawn[cell] + here, members - size, events - here);
                        }
                    }
                }
                prop_assert_eq!(drawn, expected);
            }
        }
    }
}
