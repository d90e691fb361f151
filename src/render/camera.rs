//! Framing the voxels: from a view to the rays of its samples.

use bytemuck::{Pod, Zeroable};
use glam::{DMat3, DVec2, DVec3, IVec3, UVec3, Vec3};

use super::view::View;
use crate::grid::Grid;
use crate::mesh::UpAxis;
use crate::octree::Octree;
use crate::octree::node::child_origin;
use crate::octree::walk::{Content, voxels_of};

/// Samples along each side of a pixel.
pub(super) const SUBSAMPLES: u32 = 2;
/// The share of the frame that the voxels fill.
const FILL: f64 = 0.92;

/// In voxels from the grid's origin. These are the push constants of `shaders/render/march.comp`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Camera {
    /// A point on the first sample's ray.
    pub corner: Vec3,
    /// Samples in a row.
    pub width: u32,
    /// From one sample to the next.
    pub right: Vec3,
    /// The root's side is 1 << `root_shift`.
    pub root_shift: u32,
    pub down: Vec3,
    /// A cube of at most this side is too small to see into.
    pub coarse_side: i32,
    /// No component is 0.
    pub forward: Vec3,
    /// How far surroundings darken a point.
    pub occlusion_reach: f32,
    /// Towards the sun; no component is 0.
    pub sun: Vec3,
    pub first_sample: u32,
    /// Only the voxels of `low..high` are there.
    pub low: IVec3,
    pub samples: u32,
    pub high: IVec3,
}

impl Camera {
    /// With the cosine between the sun and a voxel's face towards the end of each axis. `None` if there
    /// is nothing to see. With a `layer`, that is the one that the cut lays open.
    pub fn new(
        octree: &Octree,
        grid: &Grid,
        view: &View,
        layer: Option<u32>,
    ) -> Option<(Self, Vec3)> {
        // The scene is the mesh's, measured in the shortest edge of a voxel.
        let to_scene = DMat3::from_cols_array_2d(
            &grid.steps().map(|step| step.map(|c| c / grid.voxel_size())),
        );
        let (to_voxels, seen) = (to_scene.inverse(), |along: DVec3| to_scene.transpose() * along);
        let facing = |towards: DVec3| {
            DVec3::from([0, 1, 2].map(|axis| to_voxels.row(axis).normalize().dot(towards)))
        };
        let (up, front) = match view.up {
            UpAxis::Y => (DVec3::Y, DVec3::Z),
            UpAxis::Z => (DVec3::Z, DVec3::NEG_Y),
        };
        let (sin, cos) = view.direction.azimuth.to_radians().sin_cos();
        let (level, right) = (front * cos + DVec3::X * sin, DVec3::X * cos - front * sin);
        let (sin, cos) = view.direction.elevation.to_radians().sin_cos();
        let (back, down) = (level * cos + up * sin, level * sin - up * cos);

        let [mut low, mut high] = octree.bounds()?;
        let size = (UVec3::from(high) - UVec3::from(low)).max_element();
        if let Some((axis, share)) = view.cut {
            let plane = low[axis] + (f64::from(high[axis] - low[axis]) * share).round() as u32;
            match facing(back)[axis] > -1e-9 {
                true => high[axis] = layer.map_or(plane, |layer| layer + 1),
                false => low[axis] = layer.unwrap_or(plane),
            }
        }
        let [least, most] = outline(octree, [low, high], size, [seen(right), seen(down)])?;
        let samples = DVec2::from(view.size.map(|pixels| f64::from(pixels * SUBSAMPLES)));
        let step = ((most - least) / samples).max_element() / FILL;
        let first = least.midpoint(most) - (samples - 1.0) / 2.0 * step;
        let middle = to_scene * (UVec3::from(low) + UVec3::from(high)).as_dvec3() / 2.0;
        let sun = (back * 0.75 - right * 0.45 - down * 0.55).normalize();
        let longest_edge = DVec3::from(grid.spacing()).max_element() / grid.voxel_size();

        let off_axis =
            |direction: DVec3| direction.as_vec3().map(|c| c.abs().max(1e-9).copysign(c));
        let camera = Self {
            corner: (to_voxels * (right * first.x + down * first.y + back * back.dot(middle)))
                .as_vec3(),
            width: view.size[0] * SUBSAMPLES,
            right: (to_voxels * right * step).as_vec3(),
            root_shift: octree.root().side.ilog2(),
            down: (to_voxels * down * step).as_vec3(),
            coarse_side: (step / longest_edge) as i32,
            forward: off_axis(to_voxels * -back),
            occlusion_reach: (size as f32 / 8.0).max(1.5),
            sun: off_axis(to_voxels * sun),
            first_sample: 0,
            low: UVec3::from(low).as_ivec3(),
            samples: 0,
            high: UVec3::from(high).as_ivec3(),
        };
        Some((camera, off_axis(facing(sun))))
    }
}

/// The least and the most that the voxels in a box reach along two directions, to about 1% of `size`.
fn outline(
    octree: &Octree,
    [low, high]: [[u32; 3]; 2],
    size: u32,
    [right, down]: [DVec3; 2],
) -> Option<[DVec2; 2]> {
    let mut outline = [DVec2::INFINITY, DVec2::NEG_INFINITY];
    let mut add = |origin: [u32; 3], side: u32| {
        let is_inside =
            (0..3).all(|axis| origin[axis].max(low[axis]) < (origin[axis] + side).min(high[axis]));
        for slot in (0..8).filter(|_| is_inside) {
            let corner = UVec3::from(child_origin(origin, side, slot))
                .clamp(low.into(), high.into())
                .as_dvec3();
            let seen = DVec2::new(corner.dot(right), corner.dot(down));
            outline = [outline[0].min(seen), outline[1].max(seen)];
        }
    };
    for cube in octree.cubes_down_to((size / 64).max(4), low, high) {
        match cube.content {
            Content::Leaf(bits) if size < 128 => {
                voxels_of(cube.origin, bits).for_each(|voxel| add(voxel, 1))
            }
            _ => add(cube.origin, cube.side),
        }
    }
    outline[0].is_finite().then_some(outline)
}
