//! Sorting by radix, and ranks.

/// The rank of a missing value.
pub const MISSING: u32 = u32::MAX;

/// Each value's index among the distinct values, and those values ascending. NaN is [`MISSING`].
pub fn dense(values: &[f64]) -> (Vec<u32>, Vec<f64>) {
    (values.len() > 4 * FEW).then(|| dense_by_hashing(values)).flatten().unwrap_or_else(|| dense_by_sorting(values))
}

/// Up to this many distinct values, a table of them stays in the cache.
const FEW: usize = 1 << 14;

/// Sorts only the distinct values; `None` if they are not few.
fn dense_by_hashing(values: &[f64]) -> Option<(Vec<u32>, Vec<f64>)> {
    let mut codes: std::collections::HashMap<u64, u32, foldhash::fast::FixedState> = Default::default();
    let (mut distinct, mut ranks) = (Vec::new(), Vec::with_capacity(values.len()));
    for &value in values {
        ranks.push(*codes.entry(value.to_bits()).or_insert_with(|| {
            distinct.push(value);
            distinct.len() as u32 - 1
        }));
        if distinct.len() > FEW {
            return None;
        }
    }
    let (by_code, levels) = dense_by_sorting(&distinct);
    ranks.iter_mut().for_each(|rank| *rank = by_code[*rank as usize]);
    Some((ranks, levels))
}

fn dense_by_sorting(values: &[f64]) -> (Vec<u32>, Vec<f64>) {
    // Adding zero turns −0 into 0; the bit flips make integer order the same as numeric order.
    let key = |value: f64| {
        let bits = (value + 0.0).to_bits();
        bits ^ (((bits as i64) >> 63) as u64 | 1 << 63)
    };
    let present = || values.iter().zip(0u64..).filter(|(value, _)| !value.is_nan());
    let (low, high) =
        present().fold((u64::MAX, 0), |(low, high), (&value, _)| (low.min(key(value)), high.max(key(value))));
    let shift = 32u32.saturating_sub(high.saturating_sub(low).leading_zeros());
    let mut packed = Vec::with_capacity(values.len());
    packed.extend(present().map(|(&value, index)| (key(value) - low) >> shift << 32 | index));
    sort_by_high_half(&mut packed);

    // Each scattered read or write has a loop without branches to itself, so that its cache misses overlap.
    let value_of = |entry: u64| values[entry as u32 as usize] + 0.0;
    let mut levels: Vec<f64> = packed.iter().map(|&entry| value_of(entry)).collect();
    let mut at = 1;
    while at < levels.len() {
        if levels[at - 1] > levels[at] {
            let is_alike = |entry: &&u64| **entry >> 32 == packed[at] >> 32;
            let run = at - packed[..at].iter().rev().take_while(is_alike).count()
                ..at + packed[at..].iter().take_while(is_alike).count();
            packed[run.clone()].sort_unstable_by_key(|&entry| key(value_of(entry)));
            run.clone().for_each(|index| levels[index] = value_of(packed[index]));
            at = run.end;
        }
        at += 1;
    }
    let (mut ranks, mut rank, mut last) = (vec![MISSING; values.len()], 0, levels.first().copied().unwrap_or(0.0));
    for (&entry, &value) in packed.iter().zip(&levels) {
        (rank, last) = (rank + u32::from(value != last), value);
        ranks[entry as u32 as usize] = rank;
    }
    levels.dedup();
    (ranks, levels)
}

/// A stable sort by the upper 32 bits.
pub fn sort_by_high_half(entries: &mut Vec<u64>) {
    const BITS: usize = 11;
    if entries.len() < 1 << 9 {
        return entries.sort_by_key(|entry| entry >> 32);
    }
    let digit = |entry: u64, pass: usize| (entry >> (32 + BITS * pass)) as usize & ((1 << BITS) - 1);
    let mut counts = [[0u32; 1 << BITS]; 3];
    entries.iter().for_each(|&entry| (0..3).for_each(|pass| counts[pass][digit(entry, pass)] += 1));
    let mut spare = vec![0; entries.len()];
    for (pass, next) in counts.iter_mut().enumerate() {
        if next[digit(entries[0], pass)] as usize == entries.len() {
            continue;
        }
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        for &entry in &*entries {
            let slot = &mut next[digit(entry, pass)];
            spare[*slot as usize] = entry;
            *slot += 1;
        }
        std::mem::swap(entries, &mut spare);
    }
}

/// The indices `0..length`, sorted by each key in turn, the first being the most significant.
pub fn order_by(length: usize, keys: &[&[u32]]) -> Vec<u32> {
    let mut packed: Vec<u64> = (0..length as u64).collect();
    for key in keys.iter().rev() {
        packed
            .iter_mut()
            .for_each(|entry| *entry = u64::from(key[*entry as u32 as usize]) << 32 | u64::from(*entry as u32));
        sort_by_high_half(&mut packed);
    }
    packed.iter().map(|&entry| entry as u32).collect()
}

/// Renumbers `ranks` so that none is unused, and returns what each new rank was before.
pub fn compact(ranks: &mut [u32]) -> Vec<u32> {
    let span = ranks.iter().max().map_or(0, |&top| top as usize + 1);
    let mut before = Vec::new();
    if span > 16 * ranks.len() {
        for index in order_by(ranks.len(), &[ranks]) {
            let rank = &mut ranks[index as usize];
            if before.last() != Some(rank) {
                before.push(*rank);
            }
            *rank = before.len() as u32 - 1;
        }
        return before;
    }
    let mut renumbered = vec![MISSING; span];
    ranks.iter().for_each(|&rank| renumbered[rank as usize] = 0);
    for (rank, slot) in (0..).zip(&mut renumbered).filter(|(_, slot)| **slot == 0) {
        *slot = before.len() as u32;
        before.push(rank);
    }
    if before.len() < span {
        ranks.iter_mut().for_each(|rank| *rank = renumbered[*rank as usize]);
    }
    before
}

/// For each level of gapless `ranks`, its band among up to `wanted` of about equal weight. A tie is never split.
pub fn equal_bands(ranks: &[u32], weight: impl Fn(usize) -> u64, wanted: u32) -> Vec<u32> {
    let mut weights = vec![0; ranks.iter().max().map_or(0, |&top| top as usize + 1)];
    ranks.iter().enumerate().for_each(|(item, &rank)| weights[rank as usize] += weight(item));
    let total = weights.iter().sum::<u64>().max(1);
    let band = |below: &mut u64, &own: &u64| {
        Some((std::mem::replace(below, *below + own) * u64::from(wanted) / total).min(u64::from(wanted) - 1) as u32)
    };
    let mut bands: Vec<u32> = weights.iter().scan(0, band).collect();
    compact(&mut bands);
    bands
}

/// The percentile, from 0 to 100, of `tied` members with `below` under them among `size`.
///
/// One division, so that equal fractions from groups of different sizes are equal.
pub fn percentile(below: u64, tied: u64, size: u64) -> f64 {
    // Signed, because wasm converts those to floats far more quickly.
    (100 * (2 * below + tied)) as i64 as f64 / (2 * size) as i64 as f64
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
            Just(f64::MAX),
            (-3..3).prop_map(f64::from),
            -1e9..1e9,
            (0..50).prop_map(|step| 1.0 + f64::from(step) * f64::EPSILON),
        ]
    }

    proptest! {
            #![proptest_config(seeded(60))]

            #[test]
            fn dense_ranks_match_a_plain_sort(values in prop::collection::vec(awkward(), 0..1500)) {
                let mut expected: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
                expected.sort_by(f64::total_cmp);
                expected.dedup();
                let (ranks, levels) = dense(&values);
                prop_assert_eq!(&levels, &expected);
    prop_assert_eq!(dense_by_hashing(&values), Some((ranks.clone(), levels)));
                for (value, rank) in values.iter().zip(ranks) {
                    prop_assert_eq!(expected.iter().position(|level| level == value).map_or(MISSING, |at| at as u32), rank);
                }
            }

            #[test]
            fn orders_and_compacts(pairs in prop::collection::vec((0..9u32, any::<u32>()), 0..1500)) {
                let (few, many): (Vec<u32>, Vec<u32>) = pairs.iter().copied().unzip();
                let mut expected: Vec<u32> = (0..pairs.len() as u32).collect();
                expected.sort_by_key(|&index| pairs[index as usize]);
                prop_assert_eq!(order_by(pairs.len(), &[&few, &many]), expected);
                for original in [few.iter().map(|rank| rank * 3).collect(), many.iter().map(|rank| rank / 2).collect::<Vec<_>>()] {
                    let mut ranks = original.clone();
                    let before = compact(&mut ranks);
                    prop_assert!(before.is_sorted_by(|one, other| one < other));
                    prop_assert_eq!(crate::stats::pick(&before, &ranks), original);
                }
            }
        }

    #[test]
    fn percentiles_match_millers_examples() {
        assert_eq!(100.0 - percentile(0, 1, 20), 97.5);
        assert_eq!(100.0 - percentile(2, 2, 20), 85.0);
        assert_eq!(percentile(1, 2, 21), percentile(5, 2, 63));
    }
}
