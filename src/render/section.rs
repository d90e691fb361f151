//! A cut through a distance field: a slab across the whole grid, with a diverging scale and contour lines.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::camera::Camera;
use super::march::Sample;
use super::scale::on_scale;
use super::view::View;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::fields::values::{Region, Runs, grow};
use crate::octree::Octree;
use crate::octree::node::{child_origin, leaf_within};
use crate::voxels::Voxels;
use crate::voxels::combine::Combination;

/// Values are taken at no more than so many places along a side.
const MOST_PLACES: u32 = 768;
/// From the surface to the deepest value, and to the furthest.
const INSIDE: [[u8; 3]; 3] = [[225, 235, 245], [95, 160, 210], [20, 65, 140]];
const OUTSIDE: [[u8; 3]; 3] = [[250, 235, 220], [240, 150, 105], [165, 35, 40]];
/// There are no more than about so many contour lines on each side of 0.
const LINES: f64 = 10.0;

pub(crate) struct Section {
    /// The solid with the slab.
    pub octree: Octree,
    axis: usize,
    pub layer: u32,
    /// Voxels from one place to the next, and places along the two axes after `axis`.
    stride: u32,
    size: [u32; 2],
    values: Vec<f32>,
    /// The greatest magnitude inside and outside, and that between two lines.
    ends: [f64; 2],
    interval: f64,
    band: f64,
}

impl Section {
    /// `None` unless the view cuts through distances.
    pub fn of(voxels: &Voxels, view: &View, progress: &Progress) -> Result<Option<Self>> {
        let (Some(distances), Some((axis, share))) = (voxels.distances(), view.cut) else {
            return Ok(None);
        };
        let (dims, across) = (voxels.grid.dims(), [(axis + 1) % 3, (axis + 2) % 3]);
        let [low, high] =
            voxels.octree.bounds().unwrap_or([[0; 3], dims]).map(|corner| corner[axis]);
        let layer = (low + (f64::from(high - low) * share) as u32).min(high - 1);
        let mut slab = [[0; 3], dims];
        (slab[0][axis], slab[1][axis]) = (layer, layer + 1);
        let (slab, _) = grow(
            dims,
            Slab { within: slab, origin: [0; 3], side: voxels.octree.root().side },
            ("cutting", progress),
        )?;
        let octree = Combination::Union.of_octrees([&voxels.octree, &slab], dims, progress)?;

        let stride = dims[across[0]].max(dims[across[1]]).div_ceil(MOST_PLACES);
        let size = across.map(|axis| dims[axis].div_ceil(stride));
        let value = |place: u32| {
            let mut voxel = [layer; 3];
            (voxel[across[0]], voxel[across[1]]) =
                (place % size[0] * stride, place / size[0] * stride);
            progress.check().map(|()| voxels.value(voxel))
        };
        let values: Vec<_> =
            (0..size[0] * size[1]).into_par_iter().map(value).collect::<Result<_>>()?;
        let most = |sign: f32| {
            values
                .iter()
                .map(|value| sign * value)
                .filter(|value| value.is_finite())
                .fold(f32::MIN_POSITIVE, f32::max)
        };
        let ends = [most(-1.0), most(1.0)].map(f64::from);
        let rough = ends[0].max(ends[1]) / if distances.band.is_finite() { 3.01 } else { LINES };
        let power = 10f64.powf(rough.log10().floor());
        let interval = [1.0, 2.0, 5.0]
            .map(|step| step * power)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(10.0 * power);
        let band = distances.band.into();
        Ok(Some(Self { octree, axis, layer, stride, size, values, ends, interval, band }))
    }

    /// The colour of sample `number`, if it sees the cut.
    pub(super) fn color(&self, sample: Sample, number: u32, camera: &Camera) -> Option<[u8; 3]> {
        let (axis, height) = (self.axis, self.layer as f32 + 0.5);
        if u32::from(sample.voxel[axis]).abs_diff(self.layer) >= sample.cube_side()
            || sample.side() as usize / 2 != axis
        {
            return None;
        }
        let on_slab = |start: Vec3| {
            (start + camera.forward * ((height - start[axis]) / camera.forward[axis])).as_dvec3()
        };
        let start = camera.corner
            + camera.right * (number % camera.width) as f32
            + camera.down * (number / camera.width) as f32;
        let value = self.value_at(on_slab(start));
        let [across, down] =
            [camera.right, camera.down].map(|step| self.value_at(on_slab(start + step)) - value);
        // How much the value changes from one sample to the next.
        let width = across.hypot(down);
        let color = on_scale(
            if value < 0.0 { &INSIDE } else { &OUTSIDE },
            value.abs() / self.ends[usize::from(value >= 0.0)],
        );
        let to_line = (value - (value / self.interval).round() * self.interval).abs();
        Some(match (value.abs() < 1.6 * width, to_line < width && self.interval > 8.0 * width) {
            _ if value.abs() >= 0.999 * self.band => color,
            (true, _) => [25; 3],
            (_, true) => color.map(|level| (f64::from(level) * 0.6) as u8),
            _ => color,
        })
    }

    fn value_at(&self, point: DVec3) -> f64 {
        let [(u, right), (v, down)] = [0, 1].map(|side| {
            let place = ((point[(self.axis + 1 + side) % 3] - 0.5) / f64::from(self.stride))
                .clamp(0.0, (self.size[side] - 1).into());
            ([place as u32, (place as u32 + 1).min(self.size[side] - 1)], place.fract())
        });
        let row = |v: u32| {
            let [from, to] = u.map(|u| f64::from(self.values[(v * self.size[0] + u) as usize]));
            from + (to - from) * right
        };
        row(v[0]) + (row(v[1]) - row(v[0])) * down
    }
}

/// A cube of the octree of a box that is one voxel thick.
struct Slab {
    within: [[u32; 3]; 2],
    origin: [u32; 3],
    side: u32,
}

impl Region for Slab {
    fn uniform(&self) -> Option<u32> {
        let misses = |axis: usize| {
            self.origin[axis] >= self.within[1][axis]
                || self.origin[axis] + self.side <= self.within[0][axis]
        };
        (0..3).any(misses).then_some(0)
    }

    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        Self { origin: child_origin(self.origin, side, slot), side, ..*self }
    }

    fn leaf(&self, _: u64, _: &mut Runs) -> u64 {
        leaf_within(self.origin, self.within)
    }
}
