//! Distances as a level set: the band's voxels are active, and the others have the band's width, which is
//! negative inside. Distances hardly compress, so they are stored as they are.

use std::io::{self, Write};

use rayon::prelude::*;

use super::{
    BRICK_SIDE, LOWER_SIDE, UPPER_SIDE, header, mask_of, numbers, put_mask, set, slot, slots_in,
};
use crate::base::error::Result;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::Field;
use crate::grid::Grid;
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, child_origin, leaf_bit};
use crate::octree::walk::Content;
use crate::voxels::Voxels;

/// Before a node's values: a mask follows, with the inactive slots that are outside.
const OUTSIDE_MASK: u8 = 3;

struct Tree<'a> {
    voxels: &'a Voxels,
    active: &'a Octree,
    /// `None` if distances have no sign.
    inside: Option<&'a Octree>,
}

/// The voxels must have a band.
pub(crate) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (active, band) = (voxels.active_octree(progress)?, voxels.band().unwrap_or(0.0));
    let progress = &progress.beside(active.held_bytes());
    let tree = Tree {
        voxels,
        active: &active,
        inside: (voxels.field() == Some(Field::Distance)).then_some(&voxels.octree),
    };
    warn_of_border(voxels, band);
    let [tiles, uppers] = tree.slots([0; 3], Grid::MAX_DIM, UPPER_SIDE);
    let mut topology = numbers([1, band.to_bits(), tiles.len() as u32, uppers.len() as u32]);
    for origin in tiles {
        topology.extend([numbers(origin), numbers([(-band).to_bits()]), vec![0]].concat());
    }
    let (mut leaves, mut leaf_bytes) = (Vec::new(), 0);
    for origin in uppers {
        progress.check()?;
        topology.extend(numbers(origin));
        let lowers = tree.node(origin, [UPPER_SIDE, LOWER_SIDE], &mut topology);
        let lower = |origin| {
            progress.check()?;
            let (mut bytes, mut later) = (Vec::new(), 0);
            let bricks = tree.node(origin, [LOWER_SIDE, BRICK_SIDE], &mut bytes);
            for mask in bricks.iter().map(|&brick| mask_of(leaves_of(tree.active, brick))) {
                put_mask(&mask, &mut bytes);
                later += 64 + 1 + 64 + 8 + 4 * slots_in(&mask).count() as u64;
            }
            Ok((bytes, later, bricks))
        };
        for (bytes, later, bricks) in
            lowers.into_par_iter().map(lower).collect::<Result<Vec<_>>>()?
        {
            topology.extend(bytes);
            leaves.push(bricks);
            leaf_bytes += later;
        }
    }
    let (header, grid_header) = (header::of_file(voxels), header::of_grid(voxels));
    let grid_start = (header.len() + 24) as u64;
    let leaves_start = grid_start + (grid_header.len() + topology.len()) as u64;
    let offsets = [grid_start, leaves_start, leaves_start + leaf_bytes].map(u64::to_le_bytes);
    writer.write_all(&[&header, offsets.as_flattened(), &grid_header].concat())?;
    writer.write_all(&topology)?;
    progress.begin("writing", leaf_bytes);
    let encode = |bricks: &Vec<[u32; 3]>| {
        let mut bytes = Vec::new();
        bricks.iter().for_each(|&brick| tree.brick(brick, &mut bytes));
        bytes
    };
    let most_bytes = leaves.iter().map(Vec::len).max().unwrap_or(0) * 4 * 512;
    in_order(&leaves, (progress, most_bytes), encode, |bytes| {
        progress.advance(bytes.len() as u64);
        writer.write_all(&bytes)
    })
}

fn warn_of_border(voxels: &Voxels, band: f32) {
    let (dims, spacing) = (voxels.grid.dims(), voxels.grid.spacing());
    let Some([low, high]) = voxels.octree.bounds() else { return };
    let room = |axis: usize| f64::from(low[axis].min(dims[axis] - high[axis])) * spacing[axis];
    if (0..3).any(|axis| room(axis) + spacing[axis] / 2.0 < band.into()) {
        let pad = (f64::from(band) / voxels.grid.voxel_size() - 1e-3).ceil();
        log::warn!(
            "the level set's band is cut off at the border of the grid; for a whole one, try --pad {pad}"
        );
    }
}

fn leaves_of(octree: &Octree, brick: [u32; 3]) -> [u64; 8] {
    let content = octree.content_at(brick, BRICK_SIDE);
    std::array::from_fn(|slot| octree.child_content(content, LEAF_SIDE, slot as u32).leaf_bits())
}

impl Tree<'_> {
    /// The corners of a node's tiles that are inside, and of its children, each sorted by x, y and z.
    fn slots(&self, origin: [u32; 3], side: u32, slot_side: u32) -> [Vec<[u32; 3]>; 2] {
        let (end, [mut tiles, mut children]) = (origin.map(|c| c + side), [Vec::new(), Vec::new()]);
        for (octree, is_sign) in
            [(self.active, false)].into_iter().chain(self.inside.map(|inside| (inside, true)))
        {
            for cube in octree.cubes_down_to(slot_side, origin, end) {
                let is_tile = is_sign && cube.content == Content::Full && cube.side >= slot_side;
                let [xs, ys, zs] =
                    cube.within(origin, end).map(|range| range.step_by(slot_side as usize));
                for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
                    if is_tile { &mut tiles } else { &mut children }
                        .extend(zs.clone().map(|z| [x, y, z]));
                }
            }
        }
        children.sort_unstable();
        children.dedup();
        tiles.retain(|tile| children.binary_search(tile).is_err());
        tiles.sort_unstable();
        [tiles, children]
    }

    /// Adds an inner node without its children, and returns those.
    fn node(
        &self,
        origin: [u32; 3],
        [side, slot_side]: [u32; 2],
        bytes: &mut Vec<u8>,
    ) -> Vec<[u32; 3]> {
        let ([tiles, children], words) =
            (self.slots(origin, side, slot_side), (side / slot_side).pow(3) as usize / 64);
        let mask = |corners: &[[u32; 3]]| {
            let mut mask = vec![0; words];
            corners.iter().for_each(|&corner| set(&mut mask, slot(corner, side, slot_side)));
            mask
        };
        put_mask(&mask(&children), bytes);
        put_mask(&mask(&[]), bytes);
        put_values(&mask(&tiles), 0, bytes);
        children
    }

    fn brick(&self, origin: [u32; 3], bytes: &mut Vec<u8>) {
        let active = leaves_of(self.active, origin);
        let (mask, inside) =
            (mask_of(active), self.inside.map_or([0; 8], |inside| leaves_of(inside, origin)));
        put_mask(&mask, bytes);
        put_values(&mask_of(inside), slots_in(&mask).count(), bytes);
        let leaves: [_; 8] = std::array::from_fn(|slot| match active[slot] {
            0 => [0.0; 64],
            wanted => self.voxels.numbers_in(child_origin(origin, LEAF_SIDE, slot as u32), wanted),
        });
        for slot in slots_in(&mask) {
            let voxel @ [x, y, z] = [slot / 64, slot / 8 % 8, slot % 8];
            let number = leaves[(x / 4 + y / 4 * 2 + z / 4 * 4) as usize][leaf_bit(voxel) as usize];
            bytes.extend_from_slice(&number.to_le_bytes());
        }
    }
}

/// All that comes before so many active values. A length that is not positive marks them as raw.
fn put_values(inside: &[u64], count: usize, bytes: &mut Vec<u8>) {
    bytes.push(OUTSIDE_MASK);
    inside.iter().for_each(|word| bytes.extend_from_slice(&(!word).to_le_bytes()));
    bytes.extend_from_slice(&(-4 * count as i64).to_le_bytes());
}
