//! Whether a GPU would finish a job sooner than native code, for [`Device::Auto`](crate::Device::Auto).
//!
//! Native code's costs and the host's share of a Vulkan job are measured, on the Stanford dragon with
//! one thread (see `results/vulkan.md`). What a GPU and its bus can do is assumed, on the low side.

use crate::grid::Grid;
use crate::job::estimate::Estimate;
use crate::job::options::{Mode, Options, Variant};
use crate::mesh::Mesh;
use crate::vulkan::DeviceKind;

/// Nanoseconds of one thread, for each triangle and for each word of the octree.
const NATIVE_SOLID: [f64; 2] = [22.0, 42.0];
const NATIVE_SURFACE: [f64; 2] = [34.0, 65.0];
const HOST_SOLID: [f64; 2] = [20.0, 5.0];
const HOST_SURFACE: [f64; 2] = [15.0, 5.0];
/// The host's share is mostly copying, which more threads than these do not speed up.
const MOST_COPYING_THREADS: f64 = 4.0;
/// Bytes that cross the bus for each triangle and word, and how many do so in a nanosecond.
const TRANSFERRED: [f64; 2] = [24.0, 6.5];
const BUS_SPEED: f64 = 6.0;
/// Nanoseconds to open a device and compile its pipelines, and to run an empty job on an open one.
const OPENING: f64 = 5e8;
const ROUND_TRIPS: f64 = 2e6;
const DEVICE_BYTES: f64 = 3e8;
/// A GPU is taken only if it saves this share, since it has not been measured.
const LEAST_SAVING: f64 = 0.25;
/// Enough to tell the size of a tree within some tens of percent.
const SAMPLES: usize = 1024;

pub(super) struct Forecast {
    mode: Mode,
    /// Triangles, and words of the octree.
    size: [f64; 2],
    threads: f64,
}

impl Forecast {
    /// `None` for a variant that leaves the host a dense grid to read, which no GPU makes up for.
    pub fn of(mesh: &Mesh, grid: &Grid, options: &Options) -> Option<Self> {
        (options.variant == Variant::Fast).then(|| {
            let triangles = mesh.triangles().len();
            let words = Estimate::by_sample(mesh, grid, options, (triangles / SAMPLES) | 1).words;
            let threads = rayon::current_num_threads() as f64;
            Self { mode: options.mode, size: [triangles as f64, words as f64], threads }
        })
    }

    /// Whether a driver and its buffers have ample room beside the job.
    pub fn fits(&self, limit_bytes: u64) -> bool {
        let [triangles, words] = self.size;
        DEVICE_BYTES + 150.0 * triangles + 16.0 * words <= limit_bytes as f64
    }

    pub fn favours(&self, kind: DeviceKind, is_open: bool) -> bool {
        // The native threads that the device is taken to match.
        let device_threads = match kind {
            DeviceKind::Discrete => 32.0,
            DeviceKind::Integrated | DeviceKind::Virtual => 4.0,
            _ => return false,
        };
        let cost = |[per_triangle, per_word]: [f64; 2]| {
            per_triangle * self.size[0] + per_word * self.size[1]
        };
        let (work, host) = match self.mode {
            Mode::Solid => (cost(NATIVE_SOLID), cost(HOST_SOLID)),
            Mode::Conservative | Mode::Thin => (cost(NATIVE_SURFACE), cost(HOST_SURFACE)),
            Mode::Filled => (cost(NATIVE_SOLID) + cost(NATIVE_SURFACE), cost(HOST_SOLID)),
        };
        let start = if is_open { ROUND_TRIPS } else { OPENING };
        let with_gpu = start
            + host / self.threads.min(MOST_COPYING_THREADS)
            + cost(TRANSFERRED) / BUS_SPEED
            + work / device_threads;
        with_gpu < (1.0 - LEAST_SAVING) * work / self.threads
    }
}

#[cfg(test)]
mod tests {
    use DeviceKind::{Discrete, Integrated, Software};

    use super::*;

    /// The dragon's solid.
    fn dragon(grid: f64, threads: f64) -> Forecast {
        Forecast { mode: Mode::Solid, size: [871_414.0, 2.9e6 * (grid / 4096.0).powi(2)], threads }
    }

    #[test]
    fn a_gpu_is_opened_only_for_a_job_that_repays_it() {
        assert!(!dragon(4096.0, 2.0).favours(Discrete, false));
        assert!(dragon(4096.0, 2.0).favours(Discrete, true));
        assert!(dragon(32_768.0, 2.0).favours(Discrete, false));
        assert!(!dragon(32_768.0, 1.0).favours(Software, true));
        assert!(dragon(32_768.0, 2.0).fits(4 << 30) && !dragon(32_768.0, 2.0).fits(2 << 30));
    }

    #[test]
    fn many_threads_beat_a_gpu_and_a_few_an_integrated_one() {
        assert!(dragon(65_536.0, 4.0).favours(Discrete, false));
        assert!(!dragon(65_536.0, 32.0).favours(Discrete, true));
        assert!(dragon(65_536.0, 2.0).favours(Integrated, false));
        assert!(!dragon(65_536.0, 4.0).favours(Integrated, true));
    }

    #[test]
    fn a_large_mesh_on_a_small_grid_is_all_host_work_and_transfers() {
        assert!(
            !Forecast { mode: Mode::Solid, size: [2e8, 1e4], threads: 2.0 }.favours(Discrete, true)
        );
    }
}
