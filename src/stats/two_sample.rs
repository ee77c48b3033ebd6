//! The two-sample Kolmogorov–Smirnov test on paired observations.

use super::{dense, kolmogorov, random::Random};

pub struct PairedTest {
    pub distance: f64,
    /// The value at which that is reached.
    pub at: f64,
    /// As if the two samples were independent.
    pub p_textbook: f64,
    /// From swapping the two values within pairs.
    pub p_paired: f64,
    /// The normal approximation to the same swaps, for the difference of the means.
    pub p_means: f64,
}

/// `pairs` holds two values and how many pairs have them; there is at least one.
pub fn paired_test(pairs: &[([f64; 2], u64)], permutations: u32, random: &mut Random) -> PairedTest {
    let (ranks, values) = dense::ranks(pairs.iter().flat_map(|pair| pair.0).collect::<Vec<_>>());
    let mut cells: Vec<([u32; 2], u64)> =
        ranks.as_chunks().0.iter().zip(pairs).map(|(&ranks, pair)| (ranks, pair.1)).collect();
    cells.sort_unstable();
    let merge = |alike: &[([u32; 2], u64)]| (alike[0].0, alike.iter().map(|cell| cell.1).sum());
    let cells: Vec<([u32; 2], u64)> = cells.chunk_by(|one, other| one.0 == other.0).map(merge).collect();

    let mut changes = vec![0i64; values.len()];
    let mut widest_gap = |swapped: &mut dyn FnMut(u64) -> u64| {
        for &([first, second], count) in &cells {
            let net = count as i64 - 2 * swapped(count) as i64;
            changes[first as usize] += net;
            changes[second as usize] -= net;
        }
        let mut gap = 0;
        changes.iter_mut().enumerate().fold((0, 0), |widest, (index, change)| {
            gap += std::mem::take(change);
            if gap.unsigned_abs() > widest.0 { (gap.unsigned_abs(), index) } else { widest }
        })
    };
    let (gap, index) = widest_gap(&mut |_| 0);
    let as_large = (0..permutations).filter(|_| widest_gap(&mut |count| random.binomial(count, 0.5)).0 >= gap).count();
    let total: u64 = pairs.iter().map(|pair| pair.1).sum();
    let moment = |power: i32| {
        cells
            .iter()
            .map(|&([first, second], count)| {
                (values[first as usize] - values[second as usize]).powi(power) * count as f64
            })
            .sum::<f64>()
    };
    PairedTest {
        p_means: (2.0 * super::distribution::normal_tail(moment(1).abs() / moment(2).sqrt())).min(1.0),
        distance: gap as f64 / total as f64,
        at: values[index],
        p_textbook: kolmogorov::equal_samples_tail(total, gap),
        p_paired: (1 + as_large) as f64 / f64::from(1 + permutations),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn matches_every_swap(pairs in prop::collection::vec([0..5u8, 2..7u8], 1..10)) {
            let gap = |swaps: usize| {
                let below = |side: usize, at| pairs.iter().enumerate().filter(|(index, pair)| pair[side ^ (swaps >> index & 1)] <= at).count();
                (0..7).map(|at| below(0, at).abs_diff(below(1, at))).max().unwrap()
            };
            let exact = (0..1 << pairs.len()).filter(|&swaps| gap(swaps) >= gap(0)).count() as f64 / f64::from(1 << pairs.len());
            let weighted: Vec<_> = pairs.iter().map(|pair| (pair.map(f64::from), 1)).collect();
            let test = paired_test(&weighted, 20_000, &mut Random::new(1, 0));
            prop_assert_eq!(test.distance, gap(0) as f64 / pairs.len() as f64);
            prop_assert!((test.p_paired - exact).abs() < 0.015);
        }
    }
}
