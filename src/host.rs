//! What the engine asks of its surroundings: to show progress, and to spread resampling over workers.

use std::{ops::Range, pin::Pin};

use serde::{Deserialize, Serialize};

use crate::{
    analysis::{AnalysisResult, migration::Redraw},
    error::{Error, Result},
    stats::{bootstrap::AucBootstrap, refit::Refit},
};

pub type Slice<'a> = Pin<Box<dyn Future<Output = Result<Vec<f64>>> + 'a>>;

pub trait Host {
    fn progress(&self, _stage: &str, _share: f64) {}

    /// Offers the result so far. It is built only if the host wants to show it now.
    fn preview(&self, _so_far: &dyn Fn() -> AnalysisResult) {}

    /// Offers an encoded job, cut into slices of replicates, to a pool of workers; false if there is none.
    fn start(&self, _job: &[u8], _slices: &[Range<u32>]) -> bool {
        false
    }

    /// The output of the started job's next slice, in order.
    fn next_slice(&self) -> Slice<'_> {
        Box::pin(async { Err(Error::new("Internal error: no job was started.")) })
    }
}

/// No progress and no workers.
pub struct Alone;

impl Host for Alone {}

/// Resampling that holds all its own data. A replicate's output depends on its number alone.
#[derive(Serialize, Deserialize)]
pub enum Job {
    Auc(AucBootstrap),
    Refit(Refit),
    Migration(Redraw),
}

impl Job {
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        postcard::from_bytes(bytes).map_err(|error| Error::new(format!("Internal error: a job was garbled ({error}).")))
    }

    pub fn run(&self, replicates: Range<u32>) -> Vec<f64> {
        match self {
            Self::Auc(job) => job.run(replicates),
            Self::Refit(job) => job.run(replicates),
            Self::Migration(job) => job.run(replicates),
        }
    }

    /// Roughly, nanoseconds for one replicate.
    fn cost(&self) -> u64 {
        match self {
            Self::Auc(job) => job.cost(),
            Self::Refit(job) => job.cost(),
            Self::Migration(job) => job.cost(),
        }
    }

    /// Runs the replicates, and gives `take` their output slice by slice, in order.
    pub async fn spread(
        &self,
        host: &dyn Host,
        stage: &str,
        replicates: u32,
        mut take: impl FnMut(Vec<f64>),
    ) -> Result<()> {
        const SLICE_NANOSECONDS: u64 = 100_000_000;
        let length = (SLICE_NANOSECONDS / self.cost().max(1)).clamp(8, 4096) as u32;
        let slices: Vec<Range<u32>> = (0..replicates.div_ceil(length))
            .map(|slice| slice * length..replicates.min((slice + 1) * length))
            .collect();
        // Starting workers takes about as long as a slice.
        let is_pooled = slices.len() > 2 && postcard::to_allocvec(self).is_ok_and(|job| host.start(&job, &slices));
        for slice in slices {
            host.progress(stage, f64::from(slice.start) / f64::from(replicates));
            take(if is_pooled { host.next_slice().await? } else { self.run(slice) });
        }
        Ok(())
    }
}
