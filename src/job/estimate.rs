//! Guessing the size of a result from the mesh, before any work.

use glam::UVec3;

use super::trial;
use crate::grid::Grid;
use crate::job::options::{Mode, Options};
use crate::mesh::Mesh;

/// Good to some tens of percent for a closed, curved mesh that lies within the grid. What lies
/// outside, or in the planes between leaves, is left out, so it then errs on the low side.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub voxels: u64,
    /// Of the octree.
    pub words: u64,
    /// The rectangles that its exposed faces merge into.
    pub faces: u64,
}

impl Estimate {
    /// What the result comes to at least, for all that can be told beforehand. Nothing less refuses a job.
    pub fn least(mesh: &Mesh, grid: &Grid, options: &Options) -> Self {
        let guess = Self::of(mesh, grid, options);
        // A filled solid has at least the solid's voxels and surface.
        let mode =
            if options.voxel_mode() == Mode::Filled { Mode::Solid } else { options.voxel_mode() };
        let (voxels, words) =
            trial::run(mesh, grid, mode, options.fill).map_or((0, 0), |(octree, scale)| {
                let dimension = if mode == Mode::Solid { 3 } else { 2 };
                (
                    octree.voxels() * scale.pow(dimension),
                    (octree.words().len() as u64 - 1) * scale * scale,
                )
            });
        let words = guess.words.min(words);
        let faces = (guess.faces as f64 * words as f64 / guess.words.max(1) as f64) as u64;
        Self { voxels: guess.voxels.min(voxels) / 8 * 7, words: words / 4 * 3, faces: faces / 2 }
    }

    pub fn of(mesh: &Mesh, grid: &Grid, options: &Options) -> Self {
        Self::by_sample(mesh, grid, options, if mesh.triangles().len() > 1 << 17 { 7 } else { 1 })
    }

    /// From every `stride`-th triangle. No regular pattern of faces is likely to share an odd one.
    pub fn by_sample(mesh: &Mesh, grid: &Grid, options: &Options, stride: usize) -> Self {
        let (frame, dims) = (grid.frame(), UVec3::from(grid.dims()).as_dvec3());

        // Each face's shadows along the three axes add up to the voxels that it touches.
        let (mut shadows, mut stored_shadows, mut volume, mut all_inside) = (0.0, 0.0, 0.0, true);
        // Those in a slope's steps merge along one axis, and so its least shadow counts their rectangles.
        let mut faces = 0.0;

        for corners in mesh.triangles().iter().step_by(stride) {
            let [a, b, c] = corners.map(|corner| frame.to_voxels(mesh.vertices()[corner as usize]));
            let (low, high) = (a.min(b).min(c), a.max(b).max(c));
            if !(low.min_element() > -1.0 && (high - dims).max_element() < 1.0) {
                all_inside = false;
                continue;
            }
            let normal = (b - a).cross(c - a) * (stride as f64 / 2.0);
            let between_leaves = |axis: usize| {
                (low[axis] / 4.0).round() * 4.0 - 0.5 < low[axis]
                    && high[axis] < (low[axis] / 4.0).round() * 4.0 + 0.5
            };
            shadows += normal.abs().element_sum();
            faces += 3.0 * normal.abs().min_element();
            if !(options.mode == Mode::Solid && (0..3).any(between_leaves)) {
                stored_shadows += normal.abs().element_sum();
            }
            volume += normal.dot(a - dims / 2.0) / 3.0;
        }
        let cells = dims.element_product();
        let voxels = if options.mode.has_inside() && all_inside { volume.abs() } else { shadows };
        // A leaf is 16 voxels in section, the levels above add a third, and a solid's surface runs
        // between a leaf's centres three times in four.
        let words =
            stored_shadows / 16.0 * (if options.mode == Mode::Solid { 0.75 } else { 1.0 } + 0.33);
        let [voxels, words] = [voxels.min(cells) as u64, words.min(cells / 56.0) as u64];
        Self { voxels, words, faces: faces.min(cells) as u64 }
    }
}
