//! A strictly rising curve through noisy points, which can be read both ways.

/// Centred isotonic regression: neighbours that are out of order are pooled, at their weighted mean position.
pub struct Rising {
    /// Position, value and weight.
    knots: Vec<[f64; 3]>,
}

impl Rising {
    /// `points` hold a position, ascending; a value; and a positive weight. `None` if there are none.
    pub fn fit(points: impl IntoIterator<Item = [f64; 3]>) -> Option<Self> {
        let mut knots: Vec<[f64; 3]> = Vec::new();
        for mut point in points {
            while let Some(last) = knots.pop_if(|last| last[1] >= point[1]) {
                let weight = last[2] + point[2];
                let mean = |part: usize| last[part] + (point[part] - last[part]) * point[2] / weight;
                point = [mean(0), mean(1), weight];
            }
            knots.push(point);
        }
        (!knots.is_empty()).then_some(Self { knots })
    }

    /// Interpolates from one coordinate to the other; beyond the knots, an infinity of that sign.
    fn read(&self, from: usize, at: f64) -> f64 {
        let after = self.knots.partition_point(|knot| knot[from] < at);
        match (after.checked_sub(1).map(|before| self.knots[before]), self.knots.get(after)) {
            (_, Some(high)) if high[from] == at => high[1 - from],
            (Some(low), Some(high)) => {
                low[1 - from] + (high[1 - from] - low[1 - from]) * (at - low[from]) / (high[from] - low[from])
            }
            (None, _) => f64::NEG_INFINITY,
            (_, None) => f64::INFINITY,
        }
    }

    /// Level beyond the outer knots.
    pub fn value(&self, position: f64) -> f64 {
        self.read(0, position.clamp(self.knots[0][0], self.knots[self.knots.len() - 1][0]))
    }

    /// Infinite for a value that the curve does not reach.
    pub fn position(&self, value: f64) -> f64 {
        self.read(1, value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pools_what_is_out_of_order_and_does_not_extrapolate() {
        let curve = Rising::fit([[0.0, 1.0, 1.0], [1.0, 6.0, 1.0], [2.0, 2.0, 3.0], [3.0, 8.0, 1.0]]).unwrap();
        assert_eq!([0.0, 1.75, 2.375, 9.0].map(|position| curve.value(position)), [1.0, 3.0, 5.5, 8.0]);
        assert_eq!(
            [0.5, 1.0, 2.0, 9.0].map(|value| curve.position(value)),
            [f64::NEG_INFINITY, 0.0, 0.875, f64::INFINITY]
        );
    }
}
