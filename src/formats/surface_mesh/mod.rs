//! The exposed faces as a mesh: rectangles, merged where flat and of one colour.

pub(super) mod glb;
pub(super) mod obj;
pub(super) mod smooth;
pub(super) mod stl;

use rayon::prelude::*;

use crate::fields::values::{Field, label_color};
use crate::mesh::NEUTRAL;
use crate::octree::node::leaf_bit;
use crate::octree::walk::voxels_of;
use crate::voxels::Voxels;

/// Faces of voxels in one plane. `u` and `v` are the two axes after the one that they face along.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rectangle {
    /// 0 to 5 for -x, +x, -y, +y, -z and +z.
    side: u8,
    /// The voxels' index along that axis.
    layer: u16,
    /// The first and the last voxel.
    v: [u16; 2],
    u: [u16; 2],
    color: [u8; 3],
}

impl Rectangle {
    /// In voxels from the grid's origin, anticlockwise from outside once they are placed.
    fn corners(&self, is_mirrored: bool) -> [[u32; 3]; 4] {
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

/// Joins faces into strips along u, then equal strips along v.
fn rectangles(voxels: &Voxels, by_color: bool) -> Vec<Rectangle> {
    let (mut all, mut in_leaf) = (Vec::new(), Vec::new());
    // Merging whenever the list has doubled keeps it near its final size where the surface is flat.
    let mut merge_at = 1 << 24;
    let labels = voxels.values.as_ref().filter(|values| values.field == Field::Label);
    for leaf in voxels.octree.exposed() {
        let labels = labels.map(|labels| labels.runs.leaf(leaf.origin, u64::MAX));
        let attributes = voxels.attributes.as_ref();
        let carrier = attributes.and_then(|attributes| attributes.carrier(leaf.origin));
        for (side, faces) in (0..).zip(leaf.faces) {
            in_leaf.extend(voxels_of(leaf.origin, faces).map(|voxel| {
                let color = carrier.and_then(|carrier| attributes?.color(carrier.rank(voxel)?));
                let label = labels.as_ref().map(|labels| labels[leaf_bit(voxel) as usize]);
                let color = label.map(label_color).or(color).filter(|_| by_color);
                let [layer, u, v] =
                    [0, 1, 2].map(|step| voxel[(usize::from(side) / 2 + step) % 3] as u16);
                Rectangle { side, layer, v: [v; 2], u: [u; 2], color: color.unwrap_or(NEUTRAL) }
            }));
        }
        in_leaf.sort_unstable();
        in_leaf.dedup_by(join_along_u);
        all.append(&mut in_leaf);
        if all.len() >= merge_at {
            merge(&mut all);
            merge_at = merge_at.max(2 * all.len());
        }
    }
    merge(&mut all);
    all
}

fn merge(rectangles: &mut Vec<Rectangle>) {
    for _ in 0..2 {
        rectangles.par_sort_unstable();
        rectangles.dedup_by(join_along_u);
        rectangles
            .iter_mut()
            .for_each(|rectangle| std::mem::swap(&mut rectangle.u, &mut rectangle.v));
    }
}

fn join_along_u(next: &mut Rectangle, kept: &mut Rectangle) -> bool {
    let joins =
        Rectangle { u: kept.u, ..*next } == *kept && next.u[0].checked_sub(1) == Some(kept.u[1]);
    if joins {
        kept.u[1] = next.u[1];
    }
    joins
}
