//! Numbers to ranks, without ever reading or writing at random across a long list.

use super::{
    codes::CodeIndex,
    rank::MISSING,
    sort::{Parts, SPLIT_BITS},
};

/// Up to this many distinct values, a table of them stays in the cache.
const FEW: usize = 1 << 14;
/// Up to this many values, the work of sorting them does. Tests reach the long lists' path with short ones.
const SHORT: usize = if cfg!(test) { 200 } else { 1 << 16 };
/// More keys in a slot than this are too many for an insertion sort.
const CROWDED: usize = 16;
const NAN_KEY: u64 = u64::MAX;

/// Each value's index among the distinct values, and those values ascending. NaN is [`MISSING`].
pub fn ranks(values: Vec<f64>) -> (Vec<u32>, Vec<f64>) {
    (values.len() > 4 * FEW).then(|| by_hashing(&values)).flatten().unwrap_or_else(|| by_sorting(values))
}

/// Sorts only the distinct values; `None` if they are not few.
fn by_hashing(values: &[f64]) -> Option<(Vec<u32>, Vec<f64>)> {
    let (mut index, mut distinct) = (CodeIndex::default(), Vec::<f64>::new());
    let (mut ranks, mut done) = (vec![0; values.len()], 0);
    loop {
        let finder = index.finder();
        let known = |(rank, value): (&mut u32, &f64)| {
            let is_value = |code: u32| distinct.get(code as usize).is_some_and(|own| own.to_bits() == value.to_bits());
            finder.find(value.to_bits(), is_value).map(|code| *rank = code)
        };
        done += ranks[done..].iter_mut().zip(&values[done..]).map_while(known).count();
        match values.get(done) {
            None => break,
            Some(_) if distinct.len() == FEW => return None,
            Some(&new) => distinct.push(new),
        }
        index.add(|code| distinct[code as usize].to_bits());
    }
    let (by_code, levels) = by_sorting(distinct);
    ranks.iter_mut().for_each(|rank| *rank = by_code[*rank as usize]);
    Some((ranks, levels))
}

fn by_sorting(values: Vec<f64>) -> (Vec<u32>, Vec<f64>) {
    // Adding zero turns −0 into 0; the bit flips make integer order the same as numeric order.
    let key = |value: f64| {
        let bits = (value + 0.0).to_bits();
        if value.is_nan() { NAN_KEY } else { bits ^ ((bits as i64 >> 63) as u64 | 1 << 63) }
    };
    let mut keys: Vec<u64> = values.into_iter().map(key).collect();
    let (mut ranks, distinct) = rank_keys(&mut keys, 0);
    keys.truncate(distinct);
    if keys.pop_if(|key| *key == NAN_KEY).is_some() {
        let last = keys.len() as u32;
        ranks.iter_mut().for_each(|rank| *rank = if *rank == last { MISSING } else { *rank });
    }
    keys.shrink_to_fit();
    (ranks, keys.into_iter().map(|key| f64::from_bits(key ^ ((!key as i64 >> 63) as u64 | 1 << 63))).collect())
}

/// The keys' ranks, counted from `first`, and the number of distinct keys, which are left ascending at the front.
fn rank_keys(keys: &mut [u64], first: u32) -> (Vec<u32>, usize) {
    let (low, high) = keys.iter().fold((u64::MAX, 0), |(low, high), &key| (low.min(key), high.max(key)));
    if low >= high {
        return (vec![first; keys.len()], keys.len().min(1));
    }
    // About as many slots as keys, evenly spread over their range.
    let bits = (keys.len().ilog2() + 1).min(16);
    let shift = ((high - low).ilog2() + 1).saturating_sub(bits);
    let slot_of = |key: u64| ((key - low) >> shift) as usize;
    let slots = Parts::holding(slot_of(high) + 1, keys.iter().map(|&key| slot_of(key)));
    if keys.len() <= SHORT { rank_short(keys, first, &slots, slot_of) } else { rank_long(keys, first, &slots, slot_of) }
}

/// Putting each key in its slot leaves little for an insertion sort to do.
fn rank_short(keys: &mut [u64], first: u32, slots: &Parts, slot_of: impl Fn(u64) -> usize) -> (Vec<u32>, usize) {
    let (mut sorted, mut place) = (vec![(0, 0); keys.len()], slots.places());
    keys.iter().zip(0u32..).for_each(|(&key, index)| sorted[place(slot_of(key))] = (key, index));
    if slots.longest() > CROWDED {
        slots
            .ranges()
            .filter(|slot| slot.len() > CROWDED)
            .for_each(|slot| sorted[slot].sort_unstable_by_key(|entry| entry.0));
    }
    for mut at in 1..sorted.len() {
        while at > 0 && sorted[at - 1].0 > sorted[at].0 {
            sorted.swap(at - 1, at);
            at -= 1;
        }
    }
    let (mut ranks, mut rank, mut last) = (vec![0; keys.len()], 0, sorted[0].0);
    for (key, index) in sorted {
        (rank, last) = (rank + u32::from(key != last), key);
        (keys[rank as usize], ranks[index as usize]) = (key, first + rank);
    }
    (ranks, rank as usize + 1)
}

/// Deals the keys into parts of about equal size, ranks each part, and gathers the ranks in the order of the deal.
fn rank_long(keys: &mut [u64], first: u32, slots: &Parts, slot_of: impl Fn(u64) -> usize) -> (Vec<u32>, usize) {
    // By its middle, so that a slot with most of the keys has a part to itself, and a narrower range in the next round.
    let size = keys.len() / (1 << SPLIT_BITS) + 1;
    let by_slot: Vec<u8> = slots.ranges().map(|slot| (slot.start.midpoint(slot.end) / size) as u8).collect();
    let part_of: Vec<u8> = keys.iter().map(|&key| by_slot[slot_of(key)]).collect();
    let parts = slots.merged(1 << SPLIT_BITS, &by_slot);
    let (mut dealt, mut place) = (vec![0; keys.len()], parts.places());
    keys.iter().zip(&part_of).for_each(|(&key, &part)| dealt[place(part.into())] = key);

    let (mut ranks, mut distinct) = (Vec::with_capacity(keys.len()), 0);
    for range in parts.ranges() {
        let (own_ranks, own) = rank_keys(&mut dealt[range.clone()], first + distinct as u32);
        keys[distinct..][..own].copy_from_slice(&dealt[range][..own]);
        ranks.extend(own_ranks);
        distinct += own;
    }
    drop(dealt);
    let mut place = parts.places();
    (part_of.iter().map(|&part| ranks[place(part.into())]).collect(), distinct)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn awkward() -> impl Strategy<Value = f64> {
        prop_oneof![
            Just(f64::NAN),
            Just(-0.0),
            prop::sample::select(vec![f64::MAX, f64::MIN, f64::INFINITY, f64::MIN_POSITIVE, -5e-324]),
            (-3..3).prop_map(f64::from),
            -1e9..1e9,
            (0..50).prop_map(|step| 1.0 + f64::from(step) * f64::EPSILON),
        ]
    }

    fn crowded() -> impl Strategy<Value = f64> {
        prop_oneof![1 => awkward(), 200 => (0..900).prop_map(|step| 1e9 + f64::from(step) / 1024.0)]
    }

    proptest! {
        #![proptest_config(seeded(80))]

        #[test]
        fn matches_a_plain_sort(values in prop_oneof![prop::collection::vec(awkward(), 0..1500), prop::collection::vec(crowded(), 0..1500)]) {
            let mut levels: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            let rank = |value| levels.iter().position(|level| level == value).map_or(MISSING, |at| at as u32);
            let expected = (values.iter().map(rank).collect(), levels);
            prop_assert_eq!(&by_hashing(&values).unwrap(), &expected);
            prop_assert_eq!(by_sorting(values), expected);
        }
    }

    #[test]
    fn many_distinct_values_fall_back_from_hashing_to_sorting() {
        let expected: Vec<u32> = (0..70_001).map(|index| index * 9973 % 70_001).collect();
        assert_eq!(ranks(expected.iter().map(|&rank| f64::from(rank).sqrt() - 99.0).collect()).0, expected);
    }
}
