//! How far the surface is from a set centre towards an unset one, as a share of the way.

use std::borrow::Cow;

use glam::{IVec3, UVec3};

use super::{Around, moved, step};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::fields::values::{Edit, Field, Patch, edit, leaf_code};
use crate::octree::Octree;
use crate::octree::exposed::Exposed;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::voxels_of;
use crate::voxels::Voxels;

/// Blurring may not move a vertex nearer to a centre than this, or thin walls would wither.
const BLURRED_MARGIN: f32 = 0.15;
/// A smooth surface changes the slope of the distances by less than this from one voxel to the next.
const STEEPER: f32 = 0.1;

pub(super) struct Shares<'a> {
    voxels: &'a Voxels,
    inside: Cow<'a, Octree>,
}

impl<'a> Shares<'a> {
    pub fn of(voxels: &'a Voxels, progress: &Progress) -> Result<Self> {
        let Some(values) = voxels.values.as_ref().filter(|values| values.field == Field::Fraction)
        else {
            return Ok(Self { voxels, inside: Cow::Borrowed(&voxels.octree) });
        };
        let (mut edits, is_little) = (Vec::new(), |value| values.number(value) < 0.5);
        values.runs.visit(&voxels.octree, [[0; 3], [u32::MAX; 3]], |cube, patch| {
            let little = match patch {
                Patch::Uniform(value) => {
                    if is_little(value) {
                        u64::MAX
                    } else {
                        return;
                    }
                }
                Patch::Varied(all) => {
                    (0..64).fold(0, |bits, bit| bits | u64::from(is_little(all[bit])) << bit)
                }
            };
            edits.extend(cube.leaves().map(|(origin, _)| Edit {
                code: leaf_code(origin),
                bits: little,
                values: &[0; 64],
            }));
        });
        let (inside, _) =
            edit((&voxels.octree, &values.runs), voxels.grid.dims(), &edits, progress)?;
        Ok(Self { voxels, inside: Cow::Owned(inside) })
    }

    /// The voxels that the contour goes round.
    pub fn inside(&self) -> &Octree {
        &self.inside
    }

    /// For each side, by bit.
    pub fn at(&self, leaf: &Exposed, around: &Around) -> [[f32; 64]; 6] {
        let by_face = |share: &dyn Fn(usize, [u32; 3]) -> f32| {
            let mut shares = [[0.0; 64]; 6];
            for (side, faces) in leaf.faces.into_iter().enumerate() {
                voxels_of(leaf.origin, faces)
                    .for_each(|voxel| shares[side][leaf_bit(voxel) as usize] = share(side, voxel));
            }
            shares
        };
        let Some(field @ (Field::Distance | Field::Fraction)) = self.voxels.field() else {
            let blurred = blur(around);
            return by_face(&|side, voxel| {
                let local = (UVec3::from(voxel) % LEAF_SIDE).as_ivec3() + 1;
                let [here, there] = [local, local + step(side)]
                    .map(|at| blurred[at.z as usize][at.y as usize][at.x as usize]);
                let share = if here > there { (here - 0.5) / (here - there) } else { 0.5 };
                share.clamp(BLURRED_MARGIN, 1.0 - BLURRED_MARGIN)
            });
        };

        // The four voxels in line around a face: for those in the grid, the leaf of the 27 and the bit.
        let (dims, spacing) = (UVec3::from(self.voxels.grid.dims()), self.voxels.grid.spacing());
        let line = |side: usize, voxel: [u32; 3]| {
            let local = (UVec3::from(voxel) % LEAF_SIDE).as_ivec3();
            [-1, 0, 1, 2].map(|by| {
                let is_in_grid = UVec3::from(moved(voxel, step(side) * by)).cmplt(dims).all();
                is_in_grid.then(|| Around::place(local + step(side) * by))
            })
        };
        let mut wanted = [0u64; 27];
        for (side, faces) in leaf.faces.into_iter().enumerate() {
            let places =
                voxels_of(leaf.origin, faces).flat_map(|voxel| line(side, voxel)).flatten();
            places.for_each(|(index, bit)| wanted[index] |= 1 << bit);
        }
        let numbers: [_; 27] = std::array::from_fn(|index| {
            let origin = moved(leaf.origin, Around::offset(index));
            (wanted[index] != 0).then(|| self.voxels.numbers_in(origin, wanted[index]))
        });
        by_face(&|side, voxel| {
            let line = line(side, voxel).map(|place| {
                place.and_then(|(index, bit)| Some(numbers[index].as_ref()?[bit as usize]))
            });
            match field {
                Field::Distance => {
                    by_distances(line.map(|it| it.map(|it| it / spacing[side / 2] as f32)))
                }
                _ => {
                    let [here, there] = [line[1], line[2]].map(|it| it.unwrap_or(0.0));
                    (here - 0.5) / (here - there)
                }
            }
        })
    }
}

/// From the distances, in edges, of four voxels in line; the second is inside and the third is not.
///
/// Beside a sharp edge or in a thin wall, the nearest surface of one of those two is another than that between
/// them. The distances on the other side then rise more steeply, and tell better where it lies.
fn by_distances([before, here, there, after]: [Option<f32>; 4]) -> f32 {
    let depth = -here.unwrap_or(0.0);
    let inner_slope = before.map_or(0.0, |before| -before - depth);
    // Nothing is known past the grid, and the surface stays within it.
    let Some(height) = there else {
        return if inner_slope > STEEPER { (depth / inner_slope).min(0.5) } else { 0.5 };
    };
    let (slope, outer_slope) = (depth + height, after.map_or(0.0, |after| after - height));
    let steepest =
        |other: f32| if other > slope + STEEPER { other } else { slope }.max(f32::MIN_POSITIVE);
    let plain = if slope > 0.0 { depth / slope } else { 0.0 };
    (1.0 - height / steepest(outer_slope)) + depth / steepest(inner_slope) - plain
}

/// The leaf's voxels and one more on each side, each as the mean of 3³ with weights 1, 2, 1.
fn blur(around: &Around) -> [[[f32; 6]; 6]; 6] {
    use std::array::from_fn;
    let mean = |at: &dyn Fn(usize) -> f32| (at(0) + 2.0 * at(1) + at(2)) / 4.0;
    let get = |x: usize, y: usize, z: usize| {
        f32::from(around.get(IVec3::new(x as i32, y as i32, z as i32) - 2))
    };
    let by_x: [[[f32; 6]; 8]; 8] =
        from_fn(|z| from_fn(|y| from_fn(|x| mean(&|by| get(x + by, y, z)))));
    let by_y: [[[f32; 6]; 6]; 8] =
        from_fn(|z| from_fn(|y| from_fn(|x| mean(&|by| by_x[z][y + by][x]))));
    from_fn(|z| from_fn(|y| from_fn(|x| mean(&|by| by_y[z + by][y][x]))))
}
