//! Joining exposed faces into strips along u, and equal strips along v.
//!
//! The faces come row by row, so only the rectangles that reach the last row are in hand.

use std::ops::Range;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::fields::values::{Field, label_color};
use crate::mesh::NEUTRAL;
use crate::octree::facing::Stretch;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::voxels_of;
use crate::voxels::Voxels;

/// Faces of voxels in one plane. `u` and `v` are the two axes after the one that they face along.
#[derive(Clone, Copy)]
pub(super) struct Rectangle {
    /// 0 to 5 for -x, +x, -y, +y, -z and +z.
    side: u8,
    /// The voxels' index along that axis.
    layer: u16,
    /// The first and the last voxel.
    u: [u16; 2],
    v: [u16; 2],
    pub color: [u8; 3],
}

impl Rectangle {
    /// In voxels from the grid's origin, anticlockwise from outside once they are placed.
    pub fn corners(&self, is_mirrored: bool) -> [[u32; 3]; 4] {
        let (axis, outward) = (usize::from(self.side / 2), u32::from(self.side % 2));
        let ends = |[first, last]: [u16; 2]| [u32::from(first), u32::from(last) + 1];
        let order = if (outward == 1) != is_mirrored {
            [(0, 0), (1, 0), (1, 1), (0, 1)]
        } else {
            [(0, 0), (0, 1), (1, 1), (1, 0)]
        };
        order.map(|(u, v)| {
            let mut corner = [u32::from(self.layer) + outward, ends(self.u)[u], ends(self.v)[v]];
            corner.rotate_right(axis);
            corner
        })
    }
}

/// Those on one side of some layers, which start with a leaf; by layer, then u, then v.
pub(super) fn rectangles(
    voxels: &Voxels,
    (side, layers): (u8, Range<u32>),
    by_color: bool,
    progress: &Progress,
) -> Result<Vec<Rectangle>> {
    let mut all = Vec::new();
    // By layer, and the strips then by row.
    let (mut open, mut strips): ([Vec<_>; 4], [[Vec<_>; 4]; 4]) = Default::default();
    for first in layers.step_by(LEAF_SIDE as usize) {
        let start = all.len();
        voxels.octree.facing(side.into(), first, !by_color, |row| {
            progress.check()?;
            // The list doubles as it grows, and another thread has one too.
            progress.room().check("the faces need more than", 4 * size_of_val(&all[..]) as u64)?;
            row.iter()
                .for_each(|stretch| add(by_color.then_some(voxels), side, stretch, &mut strips));
            for (open, rows) in open.iter_mut().zip(&mut strips) {
                let rows = rows.iter_mut().filter(|row| !row.is_empty());
                rows.for_each(|row| extend(open, row, &mut all));
            }
            Ok(())
        })?;
        open.iter_mut().for_each(|open| all.append(open));
        all[start..].sort_unstable_by_key(|Rectangle { layer, u, v, .. }| {
            [*layer, u[0], u[1], v[0]].into_iter().fold(0, |key, part| key << 16 | u64::from(part))
        });
    }
    Ok(all)
}

/// With `painted` voxels, the stretch is one leaf.
fn add(
    painted: Option<&Voxels>,
    side: u8,
    stretch: &Stretch,
    strips: &mut [[Vec<Rectangle>; 4]; 4],
) {
    let &Stretch { origin, faces, length } = stretch;
    let labels = painted.and_then(|voxels| voxels.values.as_ref());
    let labels = labels.filter(|values| values.field == Field::Label);
    let labels = labels.map(|labels| labels.runs.leaf(origin, u64::MAX));
    let attributes = painted.and_then(|voxels| voxels.attributes.as_ref());
    let carrier = attributes.and_then(|attributes| attributes.carrier(origin));
    for voxel in voxels_of(origin, faces) {
        let color = carrier.and_then(|carrier| attributes?.color(carrier.rank(voxel)?));
        let label = labels.as_ref().map(|labels| labels[leaf_bit(voxel) as usize]);
        let color = label.map(label_color).or(color).unwrap_or(NEUTRAL);
        let [layer, u, v] = [0, 1, 2].map(|step| voxel[(usize::from(side) / 2 + step) % 3] as u16);
        // The last face of a row stands for those of the further leaves too.
        let last = if u % 4 == 3 { u + (length - LEAF_SIDE) as u16 } else { u };
        let row = &mut strips[usize::from(layer % 4)][usize::from(v % 4)];
        match row.last_mut() {
            Some(strip) if strip.u[1] + 1 == u && strip.color == color => strip.u[1] = last,
            _ => row.push(Rectangle { side, layer, u: [u, last], v: [v; 2], color }),
        }
    }
}

/// Moves a row's strips into `open`, each joined with its like in the row before. The rest is `done`.
fn extend(open: &mut Vec<Rectangle>, row: &mut Vec<Rectangle>, done: &mut Vec<Rectangle>) {
    let mut before = open.drain(..).peekable();
    for strip in row.iter_mut() {
        while let Some(other) = before.next_if(|other| other.u[0] <= strip.u[0]) {
            if (other.u, other.color, other.v[1] + 1) == (strip.u, strip.color, strip.v[1]) {
                strip.v[0] = other.v[0];
            } else {
                done.push(other);
            }
        }
    }
    done.extend(before);
    std::mem::swap(open, row);
}
