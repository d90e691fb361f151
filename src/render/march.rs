//! Ray-marching the stored octree, after section 4.1.5 of Håkansson (2020), with empty cubes
//! crossed in one step. `shaders/render/march.comp` is the twin of this file.

use bytemuck::{Pod, Zeroable};
use glam::{IVec3, Vec3};

use super::camera::Camera;
use crate::octree::node::{Node, leaf_bit};
use crate::shaders::render::{MISS, OCCLUSION_RAYS};

/// What one sample sees.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Sample {
    pub voxel: [u16; 3],
    /// From the lowest bit: 3 for the side, 5 for the log of the cube's size, 1 for sunlight, and
    /// the number of occlusion rays that hit nothing.
    facts: u16,
}

impl Sample {
    pub const NOTHING: Self = Self { voxel: [0; 3], facts: MISS as u16 };

    pub fn side(self) -> u32 {
        u32::from(self.facts & 7)
    }

    /// 1, or more where the ray stopped at a cube too small to see into.
    pub fn cube_side(self) -> u32 {
        1 << (self.facts >> 3 & 31)
    }

    pub fn is_sunlit(self) -> bool {
        self.facts >> 8 & 1 == 1
    }

    pub fn openness(self) -> f64 {
        f64::from(self.facts >> 9) / f64::from(OCCLUSION_RAYS)
    }
}

/// A ray that is in `cell` at `origin + direction * distance`, having entered it along `axis`.
#[derive(Clone, Copy)]
struct Ray {
    origin: Vec3,
    direction: Vec3,
    cell: IVec3,
    distance: f32,
    axis: usize,
}

pub(super) fn sample(words: &[u64], camera: &Camera, index: u32) -> Sample {
    let (column, row) = (index % camera.width, index / camera.width);
    let origin = camera.corner + camera.right * column as f32 + camera.down * row as f32;
    let direction = camera.forward;
    let [to_low, to_high] =
        [camera.low, camera.high].map(|corner| (corner.as_vec3() - origin) / direction);
    let (entries, exit) = (to_low.min(to_high), to_low.max(to_high).min_element());
    if entries.max_element() >= exit {
        return Sample::NOTHING;
    }
    let (origin, axis) = (origin + direction * entries.max_element(), entries.max_position());
    let mut cell = origin.floor().as_ivec3().clamp(camera.low, camera.high - 1);
    cell[axis] = if direction[axis] > 0.0 { camera.low[axis] } else { camera.high[axis] - 1 };
    let mut ray = Ray { origin, direction, cell, distance: 0.0, axis };
    let Some(shift) = march(words, camera, &mut ray, f32::MAX) else { return Sample::NOTHING };

    let outward = if direction[ray.axis] > 0.0 { -1 } else { 1 };
    let mut start = Ray { origin: origin + direction * ray.distance, distance: 0.0, ..ray };
    start.cell[ray.axis] += outward;
    let is_open =
        |direction, reach| march(words, camera, &mut Ray { direction, ..start }, reach).is_none();
    let is_sunlit = camera.sun[ray.axis] * outward as f32 > 0.0 && is_open(camera.sun, f32::MAX);
    let open = (0..OCCLUSION_RAYS).filter(|number| {
        let sky = sky_direction(4 * number + column % 2 + row % 2 * 2, ray.axis, outward);
        is_open(sky, camera.occlusion_reach)
    });
    let side = 2 * ray.axis as u32 + u32::from(outward > 0);
    let facts = side | shift << 3 | u32::from(is_sunlit) << 8 | (open.count() as u32) << 9;
    Sample { voxel: ray.cell.as_u16vec3().into(), facts: facts as u16 }
}

/// One of sixteen directions on a spiral over a face, denser towards its normal.
fn sky_direction(number: u32, axis: usize, outward: i32) -> Vec3 {
    let (spread, turn) = ((number as f32 + 0.5) / 16.0, 2.4 * number as f32 + 0.3);
    let mut direction = [
        (1.0 - spread).sqrt() * outward as f32,
        spread.sqrt() * turn.cos(),
        spread.sqrt() * turn.sin(),
    ];
    direction.rotate_right(axis);
    direction.into()
}

/// Moves the ray to the first set voxel, or cube too small to see into, and returns its size's log.
fn march(words: &[u64], camera: &Camera, ray: &mut Ray, reach: f32) -> Option<u32> {
    // The words of the cubes around the cell, by the log of their side.
    let (mut path, mut shift) = ([0; 17], camera.root_shift);
    path[shift as usize] = words[0];
    let (ahead, per_step) = (ray.direction.cmpgt(Vec3::ZERO), ray.direction.recip());
    while ray.cell.cmpge(camera.low).all()
        && ray.cell.cmplt(camera.high).all()
        && ray.distance < reach
    {
        let word = path[shift as usize];
        let mut empty_side = 1;
        if shift == 2 {
            if word >> leaf_bit(ray.cell.as_uvec3().into()) & 1 == 1 {
                return Some(0);
            }
        } else {
            let (node, half) = (Node::from_word(word), ray.cell >> (shift - 1) & 1);
            let bit = 1u8 << half.dot(IVec3::new(1, 2, 4));
            empty_side = 1 << (shift - 1);
            if node.masks.full & bit != 0 {
                return Some(0);
            }
            if node.masks.mixed & bit != 0 {
                shift -= 1;
                if empty_side <= camera.coarse_side {
                    return Some(shift);
                }
                let rank = (node.masks.mixed & (bit - 1)).count_ones();
                path[shift as usize] = words[node.first_child as usize + rank as usize];
                continue;
            }
        }
        let low = ray.cell & -empty_side;
        let last = IVec3::select(ahead, low + empty_side - 1, low);
        let exits = (IVec3::select(ahead, last + 1, last).as_vec3() - ray.origin) * per_step;
        (ray.distance, ray.axis) = (exits.min_element(), exits.min_position());
        // Rounding must neither carry the ray out of the cube sideways nor move it back.
        let mut next = (ray.origin + ray.direction * ray.distance).floor().as_ivec3();
        next = next.clamp(ray.cell.min(last), ray.cell.max(last));
        next[ray.axis] = last[ray.axis] + if ahead.test(ray.axis) { 1 } else { -1 };
        let changed = next ^ ray.cell;
        shift =
            (32 - (changed.x | changed.y | changed.z).leading_zeros()).clamp(2, camera.root_shift);
        ray.cell = next;
    }
    None
}
