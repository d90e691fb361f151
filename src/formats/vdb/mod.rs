//! OpenVDB: one grid of floats, whose uniform regions are tiles.

mod header;
pub(super) mod level_set;
mod values;

use std::io::{self, Write};
use std::sync::{Mutex, OnceLock, PoisonError};

use flate2::Compression;
use rayon::prelude::*;

use self::values::Packer;
use crate::base::error::Result;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::Values;
use crate::grid::Grid;
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::{LEAF_SIDE, child_origin, leaf_bit};
use crate::octree::walk::{Content, Cube};
use crate::voxels::Voxels;

/// The sides, in voxels, of its nodes.
const UPPER_SIDE: u32 = 4096;
const LOWER_SIDE: u32 = 128;
const BRICK_SIDE: u32 = 8;
/// Lower nodes that one thread encodes at a time: some hundred kilobytes.
const LOWERS_PER_PORTION: usize = 8;

/// The file has the whole tree's topology, and then its leaves, which are our bricks.
pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let ones = (0..=(LOWER_SIDE / BRICK_SIDE).pow(3)).map(|_| OnceLock::new()).collect();
    let packer = Mutex::new(Packer::new(Compression::default()));
    let tree = Tree { octree: &voxels.octree, field: voxels.values.as_ref(), ones, packer };
    let [tiles, uppers] = tree.slots([0; 3], Grid::MAX_DIM, UPPER_SIDE);
    let mut root = numbers([1, 0f32.to_bits(), tiles.len() as u32, uppers.len() as u32]);
    for origin in tiles {
        root.extend(
            [numbers(origin), numbers([tree.value_at(origin).to_bits()]), vec![1]].concat(),
        );
    }
    let upper = |origin| progress.check().map(|()| tree.upper(origin));
    let uppers: Vec<_> = uppers.into_par_iter().map(upper).collect::<Result<_>>()?;
    progress.begin("measuring", uppers.iter().map(|upper| upper.lowers.len() as u64).sum());

    // The offsets come first, and a stream cannot seek, so both parts are measured beforehand.
    let lengths = |&origin: &[u32; 3]| {
        progress.check()?;
        progress.advance(1);
        io::Result::Ok(tree.lengths(&tree.lower(origin)))
    };
    let [topology, leaves] = (uppers.par_iter().flat_map(|upper| &upper.lowers).map(lengths))
        .try_reduce(|| [0; 2], |a, b| Ok([a[0] + b[0], a[1] + b[1]]))?;
    let (header, grid_header) = (header::of_file(voxels), header::of_grid(voxels));
    let grid_start = (header.len() + 24) as u64;
    let heads = grid_header.len()
        + root.len()
        + uppers.iter().map(|upper| upper.bytes.len()).sum::<usize>();
    let leaves_start = grid_start + heads as u64 + topology;
    let offsets = [grid_start, leaves_start, leaves_start + leaves].map(u64::to_le_bytes);
    writer.write_all(&[&header, offsets.as_flattened(), &grid_header, &root].concat())?;

    progress.begin("writing", topology + leaves);
    for part in [Part::Topology, Part::Leaves] {
        for upper in &uppers {
            if part == Part::Topology {
                writer.write_all(&upper.bytes)?;
            }
            let encode = |origins: &&[[u32; 3]]| {
                let mut bytes = Vec::new();
                origins
                    .iter()
                    .for_each(|&origin| tree.encode(&tree.lower(origin), part, &mut bytes));
                bytes
            };
            let portions: Vec<_> = upper.lowers.chunks(LOWERS_PER_PORTION).collect();
            in_order(&portions, (progress, LOWERS_PER_PORTION << 16), encode, |bytes| {
                progress.advance(bytes.len() as u64);
                writer.write_all(&bytes)
            })?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Topology,
    Leaves,
}

struct Tree<'a> {
    octree: &'a Octree,
    field: Option<&'a Values>,
    /// Without a field all values are 1, so their bytes depend only on their number.
    ones: Vec<OnceLock<Vec<u8>>>,
    /// For those. With one for each, the small results would keep the heap between them from reuse.
    packer: Mutex<Packer>,
}

/// The corners of a node's tiles and of its children, each sorted by x, then y, then z.
type Slots = [Vec<[u32; 3]>; 2];

struct Upper {
    /// Its topology, without its children's.
    bytes: Vec<u8>,
    lowers: Vec<[u32; 3]>,
}

/// Masks have a bit for each slot, with z running fastest.
struct Lower {
    origin: [u32; 3],
    children: [u64; 64],
    tiles: [u64; 64],
    /// The slot and the mask of each child, in that order.
    bricks: Vec<(u32, [u64; 8])>,
}

impl Tree<'_> {
    fn upper(&self, origin: [u32; 3]) -> Upper {
        let [tiles, lowers] = self.slots(origin, UPPER_SIDE, LOWER_SIDE);
        let mut bytes = numbers(origin);
        for corners in [&lowers, &tiles] {
            let mut mask = [0; 512];
            corners.iter().for_each(|&corner| set(&mut mask, slot(corner, UPPER_SIDE, LOWER_SIDE)));
            put_mask(&mask, &mut bytes);
        }
        match self.field {
            Some(_) => Packer::new(Compression::fast())
                .put(tiles.iter().map(|&tile| self.value_at(tile)), &mut bytes),
            None => bytes.extend(self.ones(tiles.len())),
        }
        Upper { bytes, lowers }
    }

    fn lower(&self, origin: [u32; 3]) -> Lower {
        let mut lower = Lower { origin, children: [0; 64], tiles: [0; 64], bricks: Vec::new() };
        let cubes = self.octree.cubes_down_to(LOWER_SIDE, origin, origin.map(|c| c + LOWER_SIDE));
        // A full cube with several values may be larger than the node.
        let clip = |cube: Cube| {
            if cube.side > LOWER_SIDE { Cube { origin, side: LOWER_SIDE, ..cube } } else { cube }
        };
        cubes.for_each(|cube| self.gather(&clip(cube), &mut lower));
        lower.bricks.sort_unstable_by_key(|brick| brick.0);
        lower
    }

    fn gather(&self, cube: &Cube, lower: &mut Lower) {
        let first = slot(cube.origin, LOWER_SIDE, BRICK_SIDE);
        let is_tile = cube.content == Content::Full && self.is_uniform(cube.origin, cube.side);
        match cube.content {
            _ if !is_tile && cube.side == BRICK_SIDE => {
                set(&mut lower.children, first);
                let leaf = |slot| self.octree.child_content(cube.content, LEAF_SIDE, slot as u32);
                lower
                    .bricks
                    .push((first, mask_of(std::array::from_fn(|slot| leaf(slot).leaf_bits()))));
            }
            Content::Inner(node) => set_bits((node.masks.mixed | node.masks.full).into())
                .for_each(|slot| self.gather(&self.octree.child(cube, slot as u32), lower)),
            _ if !is_tile => {
                (0..8).for_each(|slot| self.gather(&self.octree.child(cube, slot), lower))
            }
            _ => {
                let across = cube.side / BRICK_SIDE;
                for start in
                    (0..across * across).map(|row| first + row / across * 256 + row % across * 16)
                {
                    lower.tiles[start as usize / 64] |= ((1 << across) - 1) << (start % 64);
                }
            }
        }
    }

    fn encode(&self, lower: &Lower, part: Part, bytes: &mut Vec<u8>) {
        let mut field = self.field.map(|field| (field, Packer::new(Compression::fast())));
        let corner = |slot: u32| {
            let steps = [slot / 256, slot / 16 % 16, slot % 16];
            [0, 1, 2].map(|axis| lower.origin[axis] + steps[axis] * BRICK_SIDE)
        };
        if part == Part::Topology {
            put_mask(&lower.children, bytes);
            put_mask(&lower.tiles, bytes);
            match &mut field {
                Some((_, packer)) => {
                    packer
                        .put(slots_in(&lower.tiles).map(|slot| self.value_at(corner(slot))), bytes);
                }
                None => bytes.extend_from_slice(self.ones_for(&lower.tiles)),
            }
        }
        for (slot, mask) in &lower.bricks {
            put_mask(mask, bytes);
            match &mut field {
                _ if part == Part::Topology => {}
                Some((field, packer)) => {
                    packer.put(brick_values(field, corner(*slot), mask), bytes)
                }
                None => bytes.extend_from_slice(self.ones_for(mask)),
            }
        }
    }

    /// Of what `encode` gives for each part.
    fn lengths(&self, lower: &Lower) -> [u64; 2] {
        if self.field.is_some() {
            return [Part::Topology, Part::Leaves].map(|part| {
                let mut bytes = Vec::new();
                self.encode(lower, part, &mut bytes);
                bytes.len() as u64
            });
        }
        let masks = 64 * lower.bricks.len();
        let values: usize = lower.bricks.iter().map(|brick| self.ones_for(&brick.1).len()).sum();
        [1024 + self.ones_for(&lower.tiles).len() + masks, masks + values].map(|len| len as u64)
    }

    fn ones_for(&self, mask: &[u64]) -> &[u8] {
        let count: usize = mask.iter().map(|word| word.count_ones() as usize).sum();
        self.ones[count].get_or_init(|| self.ones(count))
    }

    fn ones(&self, count: usize) -> Vec<u8> {
        let (mut packer, mut bytes) =
            (self.packer.lock().unwrap_or_else(PoisonError::into_inner), Vec::new());
        packer.put(std::iter::repeat_n(1.0, count), &mut bytes);
        bytes
    }

    /// Of a set voxel.
    fn value_at(&self, voxel: [u32; 3]) -> f32 {
        self.field.map_or(1.0, |field| field.number(field.runs.at(voxel)))
    }

    /// Whether a full cube has just one value.
    fn is_uniform(&self, origin: [u32; 3], side: u32) -> bool {
        self.field.is_none_or(|field| field.runs.uniform_in(origin, side).is_some())
    }

    fn slots(&self, origin: [u32; 3], side: u32, slot_side: u32) -> Slots {
        let (end, mut slots) = (origin.map(|c| c + side), Slots::default());
        for cube in self.octree.cubes_down_to(slot_side, origin, end) {
            let is_full = cube.content == Content::Full && cube.side >= slot_side;
            let [xs, ys, zs] =
                cube.within(origin, end).map(|range| range.step_by(slot_side as usize));
            for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
                for corner in zs.clone().map(|z| [x, y, z]) {
                    let is_tile = is_full && self.is_uniform(corner, slot_side);
                    slots[usize::from(!is_tile)].push(corner);
                }
            }
        }
        slots.iter_mut().for_each(|corners| corners.sort_unstable());
        slots
    }
}

/// Those of a brick's set voxels, in the order of its mask.
fn brick_values(field: &Values, origin: [u32; 3], mask: &[u64; 8]) -> impl Iterator<Item = f32> {
    let leaf = |slot| field.runs.leaf(child_origin(origin, LEAF_SIDE, slot as u32), u64::MAX);
    let leaves: [_; 8] = std::array::from_fn(leaf);
    slots_in(mask).map(move |slot| {
        let voxel @ [x, y, z] = [slot / 64, slot / 8 % 8, slot % 8];
        field.number(leaves[(x / 4 + y / 4 * 2 + z / 4 * 4) as usize][leaf_bit(voxel) as usize])
    })
}

fn slots_in(mask: &[u64]) -> impl Iterator<Item = u32> {
    (0..).zip(mask).flat_map(|(word, &bits)| set_bits(bits).map(move |bit| 64 * word + bit as u32))
}

/// The number of a corner's slot in its node.
fn slot(corner: [u32; 3], side: u32, slot_side: u32) -> u32 {
    corner.into_iter().fold(0, |slot, c| slot * (side / slot_side) + c % side / slot_side)
}

fn set(mask: &mut [u64], slot: u32) {
    mask[slot as usize / 64] |= 1 << (slot % 64);
}

fn put_mask(mask: &[u64], bytes: &mut Vec<u8>) {
    mask.iter().for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
}

/// From a brick's leaves, in which x runs fastest, to a word for each x with bit 8y + z.
fn mask_of(leaves: [u64; 8]) -> [u64; 8] {
    let swap = |bits: u64, chosen: u64, distance: u32| {
        let differing = (bits ^ bits >> distance) & chosen;
        bits ^ differing ^ differing << distance
    };
    let mut mask = [0; 8];
    for (slot, leaf) in leaves.into_iter().enumerate() {
        let turned = swap(swap(leaf, 0x0000_aaaa_0000_aaaa, 15), 0x0000_0000_cccc_cccc, 30);
        for x in 0..4 {
            let square = turned >> (16 * x) & 0xffff;
            let halves = (square | square << 8) & 0x00ff_00ff;
            let rows = (halves | halves << 4) & 0x0f0f_0f0f;
            mask[slot % 2 * 4 + x] |= rows << (slot / 2 % 2 * 32 + slot / 4 * 4);
        }
    }
    mask
}

fn numbers<const COUNT: usize>(values: [u32; COUNT]) -> Vec<u8> {
    values.map(u32::to_le_bytes).concat()
}
