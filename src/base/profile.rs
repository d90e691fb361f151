//! What a run measures about itself: stage times and buffer sizes.

use std::time::{Duration, Instant};

/// Measurements of one run. Stages and buffers keep the order in which they first appear.
#[derive(Clone, Debug, Default)]
pub(crate) struct Profile {
    pub stages: Vec<(&'static str, Duration)>,
    /// The largest size, in bytes, that each named device buffer had.
    pub buffers: Vec<(&'static str, u64)>,
    /// The workgroups of each stage's largest dispatch.
    pub groups: Vec<(&'static str, u64)>,
    pub traffic: Traffic,
    /// Tile-triangle pairs, for the variants that make them.
    pub pairs: Option<u64>,
    pub peak_device_bytes: u64,
    /// Work on a device stops once this is cancelled.
    pub progress: crate::base::progress::Progress,
}

/// What passed between the host and a device, apart from the set-up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub submissions: u64,
    /// How often the host stopped for the device, and for how long in all.
    pub waits: u64,
    pub waited: Duration,
    pub bytes_up: u64,
    pub bytes_down: u64,
}

impl Profile {
    /// Opening a device and creating pipelines: the one stage that build time leaves out.
    pub const SETUP: &'static str = "setup";

    /// Adds to a stage's time; a stage that runs once per batch accumulates.
    pub fn add(&mut self, stage: &'static str, time: Duration) {
        *entry(&mut self.stages, stage) += time;
    }

    /// Runs `work` and adds its wall time to a stage.
    pub fn time<T>(&mut self, stage: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.add(stage, start.elapsed());
        result
    }

    /// A stage's time so far.
    pub fn stage(&self, stage: &str) -> Duration {
        self.stages.iter().find(|(name, _)| *name == stage).map_or(Duration::ZERO, |found| found.1)
    }

    /// Adds the measurements of a further part of the same run.
    pub fn absorb(&mut self, part: &Self) {
        part.stages.iter().for_each(|&(stage, time)| self.add(stage, time));
        part.buffers.iter().for_each(|&(name, bytes)| self.note_buffer(name, bytes));
        part.groups.iter().for_each(|&(stage, groups)| self.note_groups(stage, groups));
        self.traffic.submissions += part.traffic.submissions;
        self.traffic.waits += part.traffic.waits;
        self.traffic.waited += part.traffic.waited;
        self.traffic.bytes_up += part.traffic.bytes_up;
        self.traffic.bytes_down += part.traffic.bytes_down;
        self.pairs = self.pairs.into_iter().chain(part.pairs).reduce(|a, b| a + b);
        self.peak_device_bytes = self.peak_device_bytes.max(part.peak_device_bytes);
    }

    pub fn note_groups(&mut self, stage: &'static str, groups: u64) {
        let most = entry(&mut self.groups, stage);
        *most = groups.max(*most);
    }

    pub fn note_buffer(&mut self, name: &'static str, bytes: u64) {
        let largest = entry(&mut self.buffers, name);
        *largest = bytes.max(*largest);
    }
}

fn entry<'a, T: Default>(list: &'a mut Vec<(&'static str, T)>, name: &'static str) -> &'a mut T {
    let index = list.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
        list.push((name, T::default()));
        list.len() - 1
    });
    &mut list[index].1
}
