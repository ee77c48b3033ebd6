//! The ROC curve of a ranked score: its vertices, and what can be read off them.

use std::cmp::Ordering;

use super::Outcomes;

/// Counts of others (index 0) and events (index 1) at each rank of a score, ascending.
pub struct Roc {
    pub counts: Vec<[u64; 2]>,
    pub others: u64,
    pub events: u64,
}

/// The effect of flagging every unit at `rank` or above.
#[derive(Clone, Copy)]
pub struct Vertex {
    /// `None` at the origin, where nothing is flagged.
    pub rank: Option<usize>,
    pub false_positive: f64,
    pub true_positive: f64,
}

impl Vertex {
    /// The distance along the curve, which unlike either coordinate rises strictly.
    fn progress(&self) -> f64 {
        self.false_positive + self.true_positive
    }

    fn height(&self) -> f64 {
        self.true_positive - self.false_positive
    }
}

impl Roc {
    /// `ranks` has no unused rank. Rates are defined only if there are both events and others.
    pub fn new(ranks: &[u32], outcomes: &Outcomes) -> Self {
        let mut counts = vec![[0; 2]; ranks.iter().max().map_or(0, |&top| top as usize + 1)];
        for (unit, (&rank, &event)) in ranks.iter().zip(&outcomes.events).enumerate() {
            counts[rank as usize][usize::from(event)] += outcomes.weight(unit);
        }
        let total = |side: usize| counts.iter().map(|count| count[side]).sum();
        Self { others: total(0), events: total(1), counts }
    }

    pub fn vertices(&self) -> impl Iterator<Item = Vertex> {
        let origin = Vertex { rank: None, false_positive: 0.0, true_positive: 0.0 };
        let flagged = self.counts.iter().enumerate().rev().scan((0, 0), |(others, events), (rank, count)| {
            (*others, *events) = (*others + count[0], *events + count[1]);
            let (false_positive, true_positive) =
                (*others as f64 / self.others as f64, *events as f64 / self.events as f64);
            Some(Vertex { rank: Some(rank), false_positive, true_positive })
        });
        std::iter::once(origin).chain(flagged)
    }

    fn segments(&self) -> impl Iterator<Item = (Vertex, Vertex)> {
        self.vertices().scan(None, |last, vertex| Some(last.replace(vertex).zip(Some(vertex)))).flatten()
    }

    /// max |TP − FP|.
    pub fn ks(&self) -> f64 {
        self.vertices().map(|vertex| vertex.height().abs()).fold(0.0, f64::max)
    }

    /// Enough vertices to draw the curve, closer together near the origin, where decisions are made.
    pub fn thinned(&self) -> Vec<Vertex> {
        let mut kept: Vec<Vertex> = self.vertices().take(1).collect();
        let mut last_kept = 0.0;
        for (from, to) in self.segments() {
            let spacing = if to.false_positive < 0.25 { 0.006 } else { 0.012 };
            if to.progress() - from.progress() >= spacing && from.progress() > last_kept {
                kept.push(from);
            }
            if to.progress() - last_kept >= spacing || to.rank == Some(0) {
                kept.push(to);
                last_kept = to.progress();
            }
        }
        kept
    }

    /// The area under the curve up to a false positive rate.
    pub fn area_up_to(&self, limit: f64) -> f64 {
        let segments = self.segments().take_while(|(from, _)| from.false_positive < limit);
        let areas = segments.filter(|(from, to)| to.false_positive > from.false_positive).map(|(from, to)| {
            let width = to.false_positive.min(limit) - from.false_positive;
            let slope = (to.true_positive - from.true_positive) / (to.false_positive - from.false_positive);
            width * (from.true_positive + slope * width / 2.0)
        });
        areas.sum()
    }

    /// The best true positive rate at a false positive rate, with ties flagged in proportion.
    pub fn true_positive_at(&self, rate: f64) -> f64 {
        self.segments().find(|(_, to)| to.false_positive > rate).map_or(1.0, |(from, to)| {
            let share = (rate - from.false_positive) / (to.false_positive - from.false_positive);
            from.true_positive + share * (to.true_positive - from.true_positive)
        })
    }

    /// The least false positive rate that reaches a true positive rate.
    pub fn false_positive_at(&self, rate: f64) -> f64 {
        if rate <= 0.0 {
            return 0.0;
        }
        self.segments().find(|(_, to)| to.true_positive >= rate).map_or(1.0, |(from, to)| {
            let share = (rate - from.true_positive) / (to.true_positive - from.true_positive);
            from.false_positive + share * (to.false_positive - from.false_positive)
        })
    }

    /// `Greater` if this curve is nowhere below the other and somewhere above; `None` if they cross.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        const ROUNDING: f64 = 1e-12;
        let ((low, high), (other_low, other_high)) = (self.gaps_over(other), other.gaps_over(self));
        match (high.max(-other_low) > ROUNDING, other_high.max(-low) > ROUNDING) {
            (true, true) => None,
            (above, below) => Some(above.cmp(&below)),
        }
    }

    /// The least and greatest height of this curve's vertices over the other curve.
    fn gaps_over(&self, other: &Self) -> (f64, f64) {
        let mut segments = other.segments().peekable();
        let gaps = self.vertices().filter_map(|vertex| {
            while segments.next_if(|(_, to)| to.progress() < vertex.progress()).is_some() {}
            let (from, to) = segments.peek()?;
            let share = (vertex.progress() - from.progress()) / (to.progress() - from.progress());
            Some(vertex.height() - from.height() - share * (to.height() - from.height()))
        });
        gaps.fold((0.0, 0.0), |(low, high), gap| (gap.min(low), gap.max(high)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roc(counts: &[[u64; 2]]) -> Roc {
        let total = |side: usize| counts.iter().map(|count| count[side]).sum();
        Roc { counts: counts.to_vec(), others: total(0), events: total(1) }
    }

    #[test]
    fn reads_values_off_a_curve() {
        // (0, 0), (0, ¼), (¼, ¾), (1, 1)
        let curve = roc(&[[3, 1], [1, 2], [0, 1]]);
        assert_eq!(curve.ks(), 0.5);
        assert_eq!([0.0, 0.125, 1.0].map(|rate| curve.true_positive_at(rate)), [0.25, 0.5, 1.0]);
        assert_eq!([0.2, 0.5, 0.875].map(|rate| curve.false_positive_at(rate)), [0.0, 0.125, 0.625]);
        assert_eq!([0.125, 1.0].map(|limit| curve.area_up_to(limit)), [0.125 * 0.375, 0.78125]);
    }

    #[test]
    fn tells_dominance_from_crossing() {
        let (fine, merged, late) = (roc(&[[3, 1], [1, 2], [0, 1]]), roc(&[[3, 1], [1, 3]]), roc(&[[2, 0], [2, 4]]));
        assert_eq!(fine.compare(&merged), Some(Ordering::Greater));
        assert_eq!(merged.compare(&fine), Some(Ordering::Less));
        assert_eq!(fine.compare(&late), None);
        assert_eq!(roc(&[[2, 2], [2, 2]]).compare(&roc(&[[4, 4]])), Some(Ordering::Equal));
    }
}
