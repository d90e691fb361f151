//! OpenVDB: one float fog volume named `density`, whose full regions are tiles.

use std::io::{self, Write};
use std::sync::OnceLock;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use rayon::prelude::*;

use crate::base::parallel::in_order;
use crate::grid::Grid;
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::LEAF_SIDE;
use crate::octree::walk::{Content, Cube};
use crate::voxels::Voxels;

/// The sides, in voxels, of its nodes.
const UPPER_SIDE: u32 = 4096;
const LOWER_SIDE: u32 = 128;
const BRICK_SIDE: u32 = 8;
/// Values are stored for active slots only, and compressed by zlib.
const COMPRESSION: u32 = 3;
/// Lower nodes that one thread encodes at a time: some hundred kilobytes.
const LOWERS_PER_PORTION: usize = 8;

/// The file has the whole tree's topology, and then its leaves, which are our bricks.
pub(super) fn write(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    let values = (0..=(LOWER_SIDE / BRICK_SIDE).pow(3)).map(|_| OnceLock::new()).collect();
    let tree = Tree { octree: &voxels.octree, values };
    let [tiles, uppers] = tree.slots([0; 3], Grid::MAX_DIM, UPPER_SIDE);
    let mut root = numbers([1, 0f32.to_bits(), tiles.len() as u32, uppers.len() as u32]);
    for origin in tiles {
        root.extend([numbers(origin), numbers([1f32.to_bits()]), vec![1]].concat());
    }
    let uppers: Vec<_> = uppers.into_par_iter().map(|origin| tree.upper(origin)).collect();

    // The offsets come first, and a stream cannot seek, so both parts are measured beforehand.
    let lengths = |&origin: &[u32; 3]| tree.lengths(&tree.lower(origin));
    let [topology, leaves] = (uppers.par_iter().flat_map(|upper| &upper.lowers).map(lengths))
        .reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]]);
    let (header, grid_header) = (file_header(voxels), grid_header(voxels));
    let grid_start = (header.len() + 24) as u64;
    let heads = grid_header.len()
        + root.len()
        + uppers.iter().map(|upper| upper.bytes.len()).sum::<usize>();
    let leaves_start = grid_start + heads as u64 + topology;
    let offsets = [grid_start, leaves_start, leaves_start + leaves].map(u64::to_le_bytes);
    writer.write_all(&[&header, offsets.as_flattened(), &grid_header, &root].concat())?;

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
            in_order(&portions, encode, |bytes| writer.write_all(&bytes))?;
        }
    }
    Ok(())
}

fn file_header(voxels: &Voxels) -> Vec<u8> {
    // Readers tell files apart by this, so it follows the content.
    let (count, hash) = (voxels.count(), crc32fast::hash(bytemuck::cast_slice(voxels.svo_words())));
    let uuid =
        format!("{hash:08x}-0000-8000-8{:03x}-{:012x}", count >> 48, count & ((1 << 48) - 1));
    let names = ["density", "Tree_float_5_4_3", ""].map(text).concat();
    [b" BDV\0\0\0\0", &numbers([224, 10, 0])[..], &[1], uuid.as_bytes(), &numbers([0, 1]), &names]
        .concat()
}

fn grid_header(voxels: &Voxels) -> Vec<u8> {
    let h = voxels.grid.voxel_size();
    // Blender needs the name among the metadata too.
    let metadata =
        ["class", "string", "fog volume", "name", "string", "density"].map(text).concat();
    let scales = [h, h, 1.0 / h, 1.0 / (h * h), 0.5 / h].map(|scale| [scale; 3]);
    let transform = [&voxels.grid.center_of([0; 3])[..], scales.as_flattened()].concat();
    let transform = transform.into_iter().flat_map(f64::to_le_bytes).collect();
    [numbers([COMPRESSION, 2]), metadata, text("UniformScaleTranslateMap"), transform].concat()
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Topology,
    Leaves,
}

struct Tree<'a> {
    octree: &'a Octree,
    /// All values are 1, so their bytes depend only on their number.
    values: Vec<OnceLock<Vec<u8>>>,
}

/// The corners of a node's full slots and of its children, each sorted by x, then y, then z.
type Slots = [Vec<[u32; 3]>; 2];

struct Upper {
    /// Its topology, without its children's.
    bytes: Vec<u8>,
    lowers: Vec<[u32; 3]>,
}

/// Masks have a bit for each slot, with z running fastest.
struct Lower {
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
        bytes.extend(ones(tiles.len()));
        Upper { bytes, lowers }
    }

    fn lower(&self, origin: [u32; 3]) -> Lower {
        let mut lower = Lower { children: [0; 64], tiles: [0; 64], bricks: Vec::new() };
        let cubes = self.octree.cubes_down_to(LOWER_SIDE, origin, origin.map(|c| c + LOWER_SIDE));
        cubes.for_each(|cube| self.gather(&cube, &mut lower));
        lower.bricks.sort_unstable_by_key(|brick| brick.0);
        lower
    }

    fn gather(&self, cube: &Cube, lower: &mut Lower) {
        let first = slot(cube.origin, LOWER_SIDE, BRICK_SIDE);
        match cube.content {
            Content::Inner(_) if cube.side == BRICK_SIDE => {
                set(&mut lower.children, first);
                let leaf = |slot| self.octree.child_content(cube.content, LEAF_SIDE, slot as u32);
                lower
                    .bricks
                    .push((first, mask_of(std::array::from_fn(|slot| leaf(slot).leaf_bits()))));
            }
            Content::Inner(node) => set_bits((node.masks.mixed | node.masks.full).into())
                .for_each(|slot| self.gather(&self.octree.child(cube, slot as u32), lower)),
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
        if part == Part::Topology {
            put_mask(&lower.children, bytes);
            put_mask(&lower.tiles, bytes);
            bytes.extend_from_slice(self.values_for(&lower.tiles));
        }
        for (_, mask) in &lower.bricks {
            put_mask(mask, bytes);
            if part == Part::Leaves {
                bytes.extend_from_slice(self.values_for(mask));
            }
        }
    }

    /// Of what `encode` gives for each part.
    fn lengths(&self, lower: &Lower) -> [u64; 2] {
        let masks = 64 * lower.bricks.len();
        let values: usize = lower.bricks.iter().map(|brick| self.values_for(&brick.1).len()).sum();
        [1024 + self.values_for(&lower.tiles).len() + masks, masks + values].map(|len| len as u64)
    }

    fn values_for(&self, mask: &[u64]) -> &[u8] {
        let count: usize = mask.iter().map(|word| word.count_ones() as usize).sum();
        self.values[count].get_or_init(|| ones(count))
    }

    fn slots(&self, origin: [u32; 3], side: u32, slot_side: u32) -> Slots {
        let (end, mut slots) = (origin.map(|c| c + side), Slots::default());
        for cube in self.octree.cubes_down_to(slot_side, origin, end) {
            let is_tile = cube.content == Content::Full && cube.side >= slot_side;
            let [xs, ys, zs] =
                cube.within(origin, end).map(|range| range.step_by(slot_side as usize));
            for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
                slots[usize::from(!is_tile)].extend(zs.clone().map(|z| [x, y, z]));
            }
        }
        slots.iter_mut().for_each(|corners| corners.sort_unstable());
        slots
    }
}

/// So many values of 1, as a node stores them.
fn ones(count: usize) -> Vec<u8> {
    let raw = 1f32.to_le_bytes().repeat(count);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let packed = encoder.write_all(&raw).and_then(|()| encoder.finish()).ok();
    // A length that is not positive marks raw values.
    let (sign, bytes) =
        packed.filter(|packed| packed.len() < raw.len()).map_or((-1, raw), |packed| (1, packed));
    [&[0][..], &(sign * bytes.len() as i64).to_le_bytes(), &bytes].concat()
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

fn text(text: &str) -> Vec<u8> {
    [&numbers([text.len() as u32]), text.as_bytes()].concat()
}
