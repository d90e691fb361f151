//! OpenVDB: one float fog volume named `density`, whose full regions are tiles.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::octree::Octree;
use crate::octree::walk::{Content, voxels_of};
use crate::voxels::Voxels;

/// The sides, in voxels, of an upper node, a lower node, a leaf and a voxel.
const SIDES: [u32; 4] = [4096, 128, 8, 1];
const LEAF_LEVEL: usize = 2;
/// Values are stored for active slots only, and compressed by zlib.
const COMPRESSION: u32 = 3;

pub(super) fn write(voxels: &Voxels, writer: &mut dyn Write) -> io::Result<()> {
    let mut tree = Tree { octree: &voxels.octree, values: HashMap::new() };
    let (header, grid_header) = (file_header(voxels), grid_header(voxels));
    // The offsets come first, and a stream cannot seek, so each part is measured by a dry run.
    let mut counter = Counter((header.len() + 24) as u64);
    let grid_start = counter.0;
    counter.write_all(&grid_header)?;
    tree.write(Part::Topology, &mut counter)?;
    let leaves_start = counter.0;
    tree.write(Part::Leaves, &mut counter)?;

    writer.write_all(&header)?;
    writer.write_all([grid_start, leaves_start, counter.0].map(u64::to_le_bytes).as_flattened())?;
    writer.write_all(&grid_header)?;
    tree.write(Part::Topology, writer)?;
    tree.write(Part::Leaves, writer)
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
    values: HashMap<u32, Vec<u8>>,
}

/// The corners of a node's full slots and of its children, each sorted by x, then y, then z.
type Slots = [Vec<[u32; 3]>; 2];

impl Tree<'_> {
    fn write(&mut self, part: Part, writer: &mut dyn Write) -> io::Result<()> {
        let [tiles, children] = self.slots([0; 3], crate::Grid::MAX_DIM, SIDES[0]);
        if part == Part::Topology {
            writer.write_all(&numbers([
                1,
                0f32.to_bits(),
                tiles.len() as u32,
                children.len() as u32,
            ]))?;
            for origin in tiles {
                writer
                    .write_all(&[numbers(origin), numbers([1f32.to_bits()]), vec![1]].concat())?;
            }
        }
        for origin in children {
            if part == Part::Topology {
                writer.write_all(&numbers(origin))?;
            }
            self.write_node(0, origin, part, writer)?;
        }
        Ok(())
    }

    fn write_node(
        &mut self,
        level: usize,
        origin: [u32; 3],
        part: Part,
        writer: &mut dyn Write,
    ) -> io::Result<()> {
        let (side, slot_side) = (SIDES[level], SIDES[level + 1]);
        let mask = |corners: &mut dyn Iterator<Item = [u32; 3]>| {
            let across = side / slot_side;
            let mut mask = vec![0u8; across.pow(3) as usize / 8];
            for [x, y, z] in corners.map(|corner| corner.map(|c| c % side / slot_side)) {
                let slot = (x * across + y) * across + z;
                mask[slot as usize / 8] |= 1 << (slot % 8);
            }
            mask
        };
        if level == LEAF_LEVEL {
            let cubes = self.octree.cubes_in(origin, origin.map(|c| c + side));
            let active = mask(&mut cubes.flat_map(|cube| voxels_of(cube.origin, cube.leaf_bits())));
            writer.write_all(&active)?;
            return if part == Part::Leaves { self.write_values(&active, writer) } else { Ok(()) };
        }
        let [tiles, children] = self.slots(origin, side, slot_side);
        if part == Part::Topology {
            let active = mask(&mut tiles.into_iter());
            writer.write_all(&mask(&mut children.iter().copied()))?;
            writer.write_all(&active)?;
            self.write_values(&active, writer)?;
        }
        children.into_iter().try_for_each(|child| self.write_node(level + 1, child, part, writer))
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

    fn write_values(&mut self, mask: &[u8], writer: &mut dyn Write) -> io::Result<()> {
        let count = mask.iter().map(|byte| byte.count_ones()).sum();
        writer.write_all(match self.values.entry(count) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let raw = 1f32.to_le_bytes().repeat(count as usize);
                let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
                encoder.write_all(&raw)?;
                let packed = encoder.finish()?;
                // A length that is not positive marks raw values.
                let (sign, bytes) = if packed.len() < raw.len() { (1, packed) } else { (-1, raw) };
                new.insert([&[0][..], &(sign * bytes.len() as i64).to_le_bytes(), &bytes].concat())
            }
        })
    }
}

fn numbers<const COUNT: usize>(values: [u32; COUNT]) -> Vec<u8> {
    values.map(u32::to_le_bytes).concat()
}

fn text(text: &str) -> Vec<u8> {
    [&numbers([text.len() as u32]), text.as_bytes()].concat()
}

struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
