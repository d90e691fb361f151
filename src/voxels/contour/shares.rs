//! How far the surface is from a set centre towards an unset one, as a share of the way.

use std::borrow::Cow;

use glam::{IVec3, UVec3};

use super::{Around, moved, step};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::fields::values::{Edit, Field, Patch, edit, leaf_code};
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::exposed::Exposed;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::voxels_of;
use crate::voxels::Voxels;

/// Blurring may not move a vertex nearer to a centre than this, or thin walls would wither.
const BLURRED_MARGIN: f32 = 0.15;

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
        let field = self.voxels.field();
        let is_signed = field == Some(Field::Distance);
        let blurred = (!is_signed && field != Some(Field::Fraction)).then(|| blur(around));
        let (dims, spacing) = (UVec3::from(self.voxels.grid.dims()), self.voxels.grid.spacing());
        // How far each voxel's value is from the surface's, in this leaf and in the one on each side.
        let heights = |origin, wanted| match blurred {
            None if wanted != 0 => self
                .voxels
                .numbers_in(origin, wanted)
                .map(|it| if is_signed { it } else { it - 0.5 }),
            _ => [0.0; 64],
        };
        let is_within =
            |voxel: [u32; 3]| voxel.map(|c| c / LEAF_SIDE) == leaf.origin.map(|c| c / LEAF_SIDE);
        let mut wanted = [0, 0, 0, 0, 0, 0, leaf.voxels()];
        for (side, faces) in leaf.faces.into_iter().enumerate() {
            for next in voxels_of(leaf.origin, faces).map(|voxel| moved(voxel, step(side))) {
                let is_in_grid = UVec3::from(next).cmplt(dims).all();
                wanted[if is_within(next) { 6 } else { side }] |=
                    u64::from(is_in_grid) << leaf_bit(next);
            }
        }
        let own = heights(leaf.origin, wanted[6]);
        std::array::from_fn(|side| {
            let (beside, mut shares) = (
                heights(moved(leaf.origin, step(side) * LEAF_SIDE as i32), wanted[side]),
                [0.0; 64],
            );
            for (bit, voxel) in
                set_bits(leaf.faces[side]).zip(voxels_of(leaf.origin, leaf.faces[side]))
            {
                let (next, here) = (moved(voxel, step(side)), own[bit].abs());
                let there =
                    if is_within(next) { &own } else { &beside }[leaf_bit(next) as usize].abs();
                shares[bit] = match (&blurred, UVec3::from(next).cmplt(dims).all()) {
                    (Some(blurred), _) => {
                        let local = (UVec3::from(voxel) % LEAF_SIDE).as_ivec3() + 1;
                        let [here, there] = [local, local + step(side)]
                            .map(|at| blurred[at.z as usize][at.y as usize][at.x as usize]);
                        let share = if here > there { (here - 0.5) / (here - there) } else { 0.5 };
                        share.clamp(BLURRED_MARGIN, 1.0 - BLURRED_MARGIN)
                    }
                    // Nothing is known past the grid, and the surface stays within it.
                    (None, false) if is_signed => (here / spacing[side / 2] as f32).min(0.5),
                    (None, false) => here,
                    (None, true) => {
                        if here + there > 0.0 {
                            here / (here + there)
                        } else {
                            0.5
                        }
                    }
                };
            }
            shares
        })
    }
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
