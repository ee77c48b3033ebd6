//! The ECB's tests of a migration matrix.

use schemars::JsonSchema;
use serde::Serialize;

use crate::stats::{distribution::normal_tail, markov::Square};

#[derive(Serialize, JsonSchema)]
pub struct MatrixStability {
    /// The matrix weighted bandwidth of downgrades and of upgrades; null if there are none.
    pub upper: Option<f64>,
    pub lower: Option<f64>,
    pub tests: Vec<CellTest>,
}

/// Is a move commoner than its neighbour nearer the diagonal? A small p says that it is.
#[derive(Serialize, JsonSchema)]
pub struct CellTest {
    pub from: String,
    pub to: String,
    pub share: f64,
    pub neighbour: f64,
    /// Null where the two cells have no variance.
    pub z: Option<f64>,
    pub p: Option<f64>,
}

impl MatrixStability {
    /// `counts` has a row and a column for each grade, then columns for default and withdrawal.
    pub fn new(counts: &Square, grades: &[String]) -> Self {
        let size = grades.len();
        let cells = || (0..size).flat_map(|from| (0..size).map(move |to| (from, to)));
        let bandwidth = |is_upper: bool| {
            let side = || cells().filter(|(from, to)| from != to && (to > from) == is_upper);
            let most: f64 = side().map(|(from, to)| from.max(size - 1 - from) as f64 * counts[(from, to)]).sum();
            (most > 0.0)
                .then(|| side().map(|(from, to)| from.abs_diff(to) as f64 * counts[(from, to)]).sum::<f64>() / most)
        };
        let (starters, arrivals) = (counts.column_sum(), counts.row_sum());
        // A book rated in letters leaves the notches between them empty, and those are no neighbours.
        let is_used = |grade: &usize| starters[*grade] + arrivals[*grade] > 0.0;
        let nearer = |from: usize, to: usize| {
            if to > from { (from..to).rfind(is_used) } else { (to + 1..=from).find(is_used) }.unwrap_or(from)
        };
        let test = |(from, to): (usize, usize)| {
            let [share, neighbour] = [to, nearer(from, to)].map(|end| counts[(from, end)] / starters[from]);
            let variance =
                (share * (1.0 - share) + neighbour * (1.0 - neighbour) + 2.0 * share * neighbour) / starters[from];
            let z = (variance > 0.0).then(|| (neighbour - share) / variance.sqrt());
            CellTest {
                from: grades[from].clone(),
                to: grades[to].clone(),
                share,
                neighbour,
                z,
                p: z.map(|z| normal_tail(-z)),
            }
        };
        Self {
            upper: bandwidth(true),
            lower: bandwidth(false),
            tests: cells().filter(|&(from, to)| from != to && starters[from] > 0.0 && is_used(&to)).map(test).collect(),
        }
    }
}
