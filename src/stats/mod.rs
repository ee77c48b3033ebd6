//! Mathematics on slices. Knows nothing of credit, files or JavaScript.

pub mod auc;
pub mod backtest;
pub mod bootstrap;
pub mod distribution;
pub mod exclusion;
pub mod inversions;
pub mod kolmogorov;
pub mod linear;
pub mod logit;
pub mod markov;
pub mod monotone;
pub mod random;
pub mod rank;
pub mod refit;
pub mod roc;
pub mod stratified;
pub mod summary;
pub mod two_sample;

/// Units with a yes-or-no outcome. Scores come beside it, as ranks in the same order.
#[derive(Clone, Default)]
pub struct Outcomes {
    pub events: Vec<bool>,
    /// How many alike each unit stands for; one each if `None`.
    pub weights: Option<Vec<u32>>,
    /// Units with the same number here are not independent.
    pub clusters: Option<Vec<u32>>,
}

impl Outcomes {
    pub fn len(&self) -> usize {
        self.events.len()
    }

    #[inline]
    pub fn weight(&self, unit: usize) -> u64 {
        self.weights.as_ref().map_or(1, |weights| weights[unit].into())
    }

    pub fn total(&self) -> u64 {
        (0..self.len()).map(|unit| self.weight(unit)).sum()
    }

    pub fn total_events(&self) -> u64 {
        (0..self.len()).filter(|&unit| self.events[unit]).map(|unit| self.weight(unit)).sum()
    }

    pub fn subset(&self, units: &[u32]) -> Self {
        Self {
            events: pick(&self.events, units),
            weights: self.weights.as_deref().map(|weights| pick(weights, units)),
            clusters: self.clusters.as_deref().map(|clusters| pick(clusters, units)),
        }
    }
}

pub fn pick<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
    indices.iter().map(|&index| values[index as usize]).collect()
}
