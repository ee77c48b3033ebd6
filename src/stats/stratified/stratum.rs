//! One stratum's cells without their values, at about a byte each: a panel may have ten million of them.

use super::{Cell, subsets::Subsets};

pub struct Stratum {
    pub members: u64,
    pub events: u64,
    /// The cells that have events, with their number.
    pub events_by_cell: Vec<(usize, u64)>,
    /// Only if the members' odds differ.
    pub subsets: Option<Subsets>,
    /// Each cell's members; the highest byte says to take the next of `large_sizes`.
    sizes: Vec<u8>,
    large_sizes: Vec<u64>,
}

impl Stratum {
    pub fn new(cells: &[Cell]) -> Self {
        let sizes = || cells.iter().map(|cell| cell.members);
        let mut stratum = Self {
            members: sizes().sum(),
            events: cells.iter().map(|cell| cell.events).sum(),
            events_by_cell: cells.iter().map(|cell| cell.events).enumerate().filter(|cell| cell.1 > 0).collect(),
            subsets: None,
            sizes: sizes().map(|size| size.try_into().unwrap_or(u8::MAX)).collect(),
            large_sizes: sizes().filter(|&size| size >= u8::MAX.into()).collect(),
        };
        if cells.iter().any(|cell| cell.log_odds != cells[0].log_odds) {
            let centre = cells.iter().map(|cell| cell.log_odds).sum::<f64>() / cells.len() as f64;
            let odds = cells.iter().map(|cell| libm::exp((cell.log_odds - centre).clamp(-10.0, 10.0)));
            stratum.subsets =
                Some(Subsets::new(&stratum.each_member(odds).collect::<Vec<_>>(), stratum.events as usize));
        }
        stratum
    }

    pub fn cells(&self) -> usize {
        self.sizes.len()
    }

    pub fn sizes(&self) -> impl Iterator<Item = u64> {
        let mut large = self.large_sizes.iter();
        self.sizes
            .iter()
            .map(move |&size| if size < u8::MAX { size.into() } else { large.next().copied().unwrap_or(0) })
    }

    /// Repeats each cell's value for each of its members.
    pub fn each_member<T: Copy>(&self, values: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
        self.sizes().zip(values).flat_map(|(size, value)| std::iter::repeat_n(value, size as usize))
    }

    /// By cell.
    pub fn expected_events(&self) -> Vec<f64> {
        let Some(subsets) = &self.subsets else {
            let (events, members) = (self.events as f64, self.members as f64);
            return self.sizes().map(|size| events * size as i64 as f64 / members).collect();
        };
        let mut chances = subsets.inclusion().into_iter();
        self.sizes().map(|size| chances.by_ref().take(size as usize).sum()).collect()
    }
}
