//! Logistic regression by Newton's method, which tells a finite estimate from separated data.

use serde::{Deserialize, Serialize};
use wide::f64x2;

use super::linear::{self, Cholesky, Columns};

const MOST_ITERATIONS: usize = 200;
/// A column with less than this share of its sum of squares to itself is collinear.
pub const COLLINEAR: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Penalty {
    None,
    /// λ/2 times the sum of the squared slopes.
    Ridge(f64),
    /// Jeffreys' prior (Firth, 1993).
    Firth,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Converged,
    /// The likelihood has no maximum. The coefficients are where it stopped rising.
    Separated,
    Unconverged,
}

pub struct Fit {
    pub coefficients: Vec<f64>,
    pub status: Status,
    /// If separated: the columns along which the fit runs off.
    pub runaway: Vec<usize>,
    /// The information matrix at the last iteration.
    pub information: Cholesky,
}

/// The first column of `design` is the intercept's.
pub struct Logit<'a> {
    design: &'a Columns,
    /// 1 for an event and −1 otherwise.
    signs: Vec<f64x2>,
    counts: Vec<f64x2>,
    penalty: Penalty,
}

/// The model at one set of coefficients.
struct Point {
    coefficients: Vec<f64>,
    /// The linear predictor times the sign: positive where the model is right.
    margins: Vec<f64x2>,
    /// The fitted chance of the outcome that did not happen.
    misses: Vec<f64x2>,
    weights: Vec<f64x2>,
    objective: f64,
    /// Firth's objective needs it, so it is kept for the next step.
    information: Option<Cholesky>,
}

impl<'a> Logit<'a> {
    /// `rows` gives each row's outcome, and how many alike it stands for.
    pub fn new(design: &'a Columns, rows: impl Iterator<Item = (bool, f64)> + Clone, penalty: Penalty) -> Self {
        let signs = linear::pack(rows.clone().map(|(event, _)| if event { 1.0 } else { -1.0 })).collect();
        Self { design, signs, counts: linear::pack(rows.map(|(_, count)| count)).collect(), penalty }
    }

    fn ridge(&self) -> f64 {
        if let Penalty::Ridge(strength) = self.penalty { strength } else { 0.0 }
    }

    fn information(&self, weights: &[f64x2]) -> Cholesky {
        let width = self.design.width();
        let mut matrix = self.design.cross_product(weights);
        (1..width).for_each(|column| matrix[column * width + column] += self.ridge());
        Cholesky::new(matrix, width, COLLINEAR)
    }

    fn margins(&self, coefficients: &[f64]) -> Vec<f64x2> {
        let mut margins = self.design.times(coefficients);
        margins.iter_mut().zip(&self.signs).for_each(|(margin, &sign)| *margin *= sign);
        margins
    }

    fn point(&self, coefficients: Vec<f64>, margins: Vec<f64x2>) -> Point {
        let (mut misses, mut weights) = (Vec::with_capacity(margins.len()), Vec::with_capacity(margins.len()));
        let mut loss = f64x2::ZERO;
        for (&margin, &count) in margins.iter().zip(&self.counts) {
            // Beyond 300 a row has no weight to speak of, and subnormal numbers are slow.
            let odds = (-margin.abs().min(f64x2::splat(300.0))).exp();
            let likelier = f64x2::ONE / (f64x2::ONE + odds);
            loss += count * ((-margin).max(f64x2::ZERO) - likelier.ln());
            misses.push(margin.simd_lt(f64x2::ZERO).select(likelier, odds * likelier));
            weights.push(count * odds * likelier * likelier);
        }
        let information = (self.penalty == Penalty::Firth).then(|| self.information(&weights));
        let prior = information.as_ref().map_or(0.0, Cholesky::half_ln_determinant)
            - self.ridge() / 2.0 * coefficients[1..].iter().map(|slope| slope * slope).sum::<f64>();
        Point { coefficients, margins, misses, weights, objective: prior - loss.reduce_add(), information }
    }

    fn gradient(&self, point: &Point, information: &Cholesky) -> Vec<f64> {
        let mut residuals: Vec<f64x2> =
            (0..self.signs.len()).map(|row| self.signs[row] * self.counts[row] * point.misses[row]).collect();
        if self.penalty == Penalty::Firth {
            for (row, leverage) in self.design.leverages(information).into_iter().enumerate() {
                residuals[row] += leverage * point.weights[row] * self.signs[row] * (point.misses[row] - f64x2::HALF);
            }
        }
        let shrinkage = |column: usize| if column == 0 { 0.0 } else { self.ridge() * point.coefficients[column] };
        (0..self.design.width())
            .map(|column| linear::dot(self.design.column(column), &residuals) - shrinkage(column))
            .collect()
    }

    /// The information matrix at a fit's own coefficients, for standard errors.
    pub fn information_at(&self, coefficients: &[f64]) -> Cholesky {
        self.information(&self.point(coefficients.to_vec(), self.margins(coefficients)).weights)
    }

    /// Starts from `guess` if that beats the intercept alone. Needs both outcomes.
    pub fn fit(&self, guess: Option<&[f64]>) -> Fit {
        let (all, excess) = (linear::unpack(&self.counts).sum::<f64>(), linear::dot(&self.counts, &self.signs));
        let mut plain = vec![0.0; self.design.width()];
        plain[0] = libm::log((all + excess) / (all - excess));
        let at = |coefficients: &[f64]| self.point(coefficients.to_vec(), self.margins(coefficients));
        let plain = at(&plain);
        let mut point = guess.map(at).filter(|guess| guess.objective > plain.objective).unwrap_or(plain);
        let (mut iterations, mut memory) = (0, Curvature::default());
        loop {
            iterations += 1;
            let information = point.information.take().unwrap_or_else(|| self.information(&point.weights));
            let gradient = self.gradient(&point, &information);
            let step = match self.penalty {
                Penalty::Firth => memory.step(&point.coefficients, &gradient, &information),
                _ => information.solve(&gradient),
            };
            let gain: f64 = gradient.iter().zip(&step).map(|(slope, step)| slope * step).sum();
            let shifts = self.margins(&step);
            let runs_off = self.penalty == Penalty::None && runs_off(&point, &shifts);
            let is_flat = gain < if runs_off || self.penalty == Penalty::Firth { 1e-11 } else { 1e-8 };
            let next = if is_flat || iterations == MOST_ITERATIONS {
                None
            } else {
                self.advance(&point, &step, &shifts, runs_off)
            };
            let Some(next) = next else {
                // The gain that is left may be too small to show in a large sum, or in a nearly singular determinant.
                let has_settled = is_flat
                    || gain
                        < (1e-13 * point.objective.abs()).max(if self.penalty == Penalty::Firth { 1e-5 } else { 0.0 });
                let status = match has_settled {
                    true if runs_off || self.lost_a_direction(&information) => Status::Separated,
                    true => Status::Converged,
                    false => Status::Unconverged,
                };
                if status == Status::Converged {
                    point.coefficients.iter_mut().zip(&step).for_each(|(coefficient, step)| *coefficient += step);
                }
                let longest = step[1..].iter().fold(0.0, |longest: f64, step| longest.max(step.abs()));
                let is_runaway = |&column: &usize| {
                    status == Status::Separated
                        && (information.is_dropped(column) || (runs_off && step[column].abs() >= 0.1 * longest))
                };
                return Fit {
                    runaway: (1..step.len()).filter(is_runaway).collect(),
                    coefficients: point.coefficients,
                    status,
                    information,
                };
            };
            point = next;
        }
    }

    /// Whether the only rows that pinned some direction have been fitted so well that their weights vanished.
    fn lost_a_direction(&self, information: &Cholesky) -> bool {
        self.penalty == Penalty::None
            && information.rank() < self.design.width()
            && information.rank() < self.information(&self.counts).rank()
    }

    /// A point along the step that is better than `from`.
    fn advance(&self, from: &Point, step: &[f64], shifts: &[f64x2], may_lengthen: bool) -> Option<Point> {
        let rank = |point: &Point| point.information.as_ref().map_or(0, Cholesky::rank);
        let least_rank =
            if self.penalty == Penalty::Firth { step.iter().filter(|&&step| step != 0.0).count() } else { 0 };
        let along = |length: f64| {
            let coefficients = from.coefficients.iter().zip(step).map(|(start, step)| start + length * step).collect();
            self.point(
                coefficients,
                from.margins.iter().zip(shifts).map(|(&start, &shift)| start + shift * length).collect(),
            )
        };
        let mut tries = (0..if self.penalty == Penalty::Firth { 24 } else { 60 })
            .map(|halvings| (halvings, along(0.5f64.powi(halvings))));
        let (halvings, mut best) =
            tries.find(|(_, point)| point.objective > from.objective && rank(point) >= least_rank)?;
        // Newton's steps move an outlier, or separated rows, by only one unit at a time.
        if may_lengthen && halvings == 0 {
            for length in [2.0, 4.0] {
                let longer = along(length);
                if longer.objective <= best.objective {
                    break;
                }
                best = longer;
            }
        }
        Some(best)
    }
}

/// The information matrix is not the curvature of Firth's objective, and with outliers it is far from it. This corrects
/// it from how the gradient has changed (limited-memory BFGS).
#[derive(Default)]
struct Curvature {
    last: Option<(Vec<f64>, Vec<f64>)>,
    /// Each earlier move, and the fall of the gradient over it.
    moves: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Curvature {
    fn step(&mut self, at: &[f64], gradient: &[f64], information: &Cholesky) -> Vec<f64> {
        const REMEMBERED: usize = 12;
        let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(one, other)| one * other).sum::<f64>();
        let plus = |one: &[f64], times: f64, other: &[f64]| {
            one.iter().zip(other).map(|(one, other)| one + times * other).collect::<Vec<f64>>()
        };
        if let Some((before, slope)) = self.last.replace((at.into(), gradient.into())) {
            let (moved, fall) = (plus(at, -1.0, &before), plus(&slope, -1.0, gradient));
            if dot(&moved, &fall) > 0.0 { self.moves.push((moved, fall)) } else { self.moves.clear() }
        }
        let recent = &self.moves[self.moves.len().saturating_sub(REMEMBERED)..];
        let (mut rest, mut shares) = (gradient.to_vec(), Vec::new());
        for (moved, fall) in recent.iter().rev() {
            let share = dot(moved, &rest) / dot(moved, fall);
            rest = plus(&rest, -share, fall);
            shares.push(share);
        }
        let corrections = recent.iter().zip(shares.into_iter().rev());
        corrections.fold(information.solve(&rest), |step, ((moved, fall), share)| {
            plus(&step, share - dot(fall, &step) / dot(moved, fall), moved)
        })
    }
}

/// If no row gains a whole unit of margin from Newton's step, the step yields positive multipliers that balance the
/// signed rows, which proves that no hyperplane separates them. Half a unit leaves room for rounding.
fn runs_off(point: &Point, shifts: &[f64x2]) -> bool {
    let counts_still = |weight: f64x2| weight.simd_gt(f64x2::splat(1e-100));
    shifts.iter().zip(&point.weights).any(|(&shift, &weight)| (shift.simd_gt(f64x2::HALF) & counts_still(weight)).any())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{stats::random::Random, testing::assert_near};

    fn fit(rows: &[(f64, bool, f64)], penalty: Penalty) -> Fit {
        let design = Columns::from_fn(rows.len(), 2, |row, column| [1.0, rows[row].0][column]);
        Logit::new(&design, rows.iter().map(|row| (row.1, row.2)), penalty).fit(None)
    }

    #[test]
    fn a_two_by_two_table_has_its_closed_form() {
        let table = [(0.0, false, 90.0), (0.0, true, 10.0), (1.0, false, 30.0), (1.0, true, 20.0)];
        let plain = fit(&table, Penalty::None);
        assert_eq!(plain.status, Status::Converged);
        assert_near(plain.coefficients[1], 6f64.ln(), 1e-8);
        assert_near(plain.information.solve(&[0.0, 1.0])[1], 1.0 / 90.0 + 0.1 + 1.0 / 30.0 + 0.05, 1e-4);
        // Firth's estimate adds a half to each cell, even to an empty one.
        let firth = fit(&[table[0], table[1], table[3]], Penalty::Firth);
        assert_eq!(firth.status, Status::Converged);
        assert_near(firth.coefficients[1], (20.5f64 / 0.5 * 90.5 / 10.5).ln(), 1e-5);
    }

    #[test]
    fn separation_in_one_column_is_found_exactly_when_the_ranges_do_not_overlap() {
        let mut random = Random::new(3, 0);
        let mut separated = 0;
        for _ in 0..600 {
            let mut draw = |event: bool| {
                let outlier = if random.below(8) == 0 { 1e5 } else { 1.0 };
                ((random.below(5) as f64 + 2.0 * f64::from(event) - 3.0) * outlier, event, 1.0)
            };
            let rows = [true, true, true, false, false, false, false].map(&mut draw);
            let reaches = |low: &[(f64, bool, f64)], high: &[(f64, bool, f64)]| {
                low.iter().any(|low| high.iter().any(|high| low.0 > high.0))
            };
            let overlaps = reaches(&rows[..3], &rows[3..]) == reaches(&rows[3..], &rows[..3]);
            assert_eq!(
                fit(&rows, Penalty::None).status,
                if overlaps { Status::Converged } else { Status::Separated },
                "{rows:?}"
            );
            assert_eq!(fit(&rows, Penalty::Ridge(1.0)).status, Status::Converged, "{rows:?}");
            separated += usize::from(!overlaps);
        }
        assert!((100..500).contains(&separated));
    }
}
