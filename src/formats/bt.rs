//! OctoMap's .bt: a tree of depth 16 around the world's origin, two bits for each child.
//!
//! The file has no origin of its own, so its cubes are in general not aligned with ours.

use std::io::{self, Write};

use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::walk::{Content, Cube};
use crate::voxels::Voxels;

const KEYS: i64 = 1 << 16;
const UNKNOWN: u16 = 0;
const OCCUPIED: u16 = 2;
const INNER: u16 = 3;

pub(super) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    let mut tree =
        Tree { source: &voxels.octree, cubes: vec![voxels.octree.root()], inner: Vec::new() };
    if let Some(bounds) = voxels.octree.bounds() {
        // The format has no way to call its root a leaf.
        if tree.build(first_keys(voxels, bounds).map(|key| -key), KEYS, 0) == OCCUPIED {
            tree.inner.push(OCCUPIED * 0x5555);
        }
    }
    let children = |node: &u16| u64::from(((node | node >> 1) & 0x5555).count_ones());
    let nodes = tree.inner.iter().map(children).sum::<u64>() + u64::from(!tree.inner.is_empty());
    let resolution = voxels.grid.voxel_size();
    write!(
        writer,
        "# Octomap OcTree binary file\nid OcTree\nsize {nodes}\nres {resolution:?}\ndata\n"
    )?;
    tree.inner.iter().try_for_each(|node| writer.write_all(&node.to_le_bytes()))
}

/// The keys of voxel `[0, 0, 0]`: as near to its true place as keeps all set voxels in the map.
fn first_keys(voxels: &Voxels, [low, high]: [[u32; 3]; 2]) -> [i64; 3] {
    let size = voxels.grid.voxel_size();
    let wanted = voxels.grid.origin().map(|c| c / size + (KEYS / 2) as f64);
    let keys = [0, 1, 2]
        .map(|a| (wanted[a].round() as i64).clamp(-i64::from(low[a]), KEYS - i64::from(high[a])));
    let shift = [0, 1, 2].map(|axis| keys[axis] as f64 - wanted[axis]);
    if shift.iter().any(|voxels| voxels.abs() > 1e-3) {
        log::warn!(
            ".bt cannot keep the origin, so the voxels are moved by {:?}; to avoid that, use bounds \
             that start at a multiple of the voxel size, within 32,768 voxels of (0, 0, 0)",
            shift.map(|voxels| (voxels * size) as f32)
        );
    }
    keys
}

struct Tree<'a> {
    source: &'a Octree,
    /// For each level being built, our cubes that reach into its node.
    cubes: Vec<Cube>,
    inner: Vec<u16>,
}

impl Tree<'_> {
    /// The state of the cube at `corner`, in our voxels. `cubes[first..]` cover all that is set in it.
    fn build(&mut self, corner: [i64; 3], side: i64, first: usize) -> u16 {
        let end = self.cubes.len();
        (first..end).for_each(|index| self.keep_parts(self.cubes[index], corner, side));
        let state = match self.cubes[end..] {
            [] => UNKNOWN,
            [cube] if side == 1 => {
                OCCUPIED * (cube.leaf_bits() >> leaf_bit(corner.map(|c| c as u32)) & 1) as u16
            }
            ref cubes
                if cubes.iter().map(|cube| full_volume(cube, corner, side)).sum::<i64>()
                    == side.pow(3) =>
            {
                OCCUPIED
            }
            _ => self.build_children(corner, side / 2, end),
        };
        self.cubes.truncate(end);
        state
    }

    fn build_children(&mut self, corner: [i64; 3], side: i64, first: usize) -> u16 {
        let place = self.inner.len();
        self.inner.push(0);
        for slot in 0..8 {
            let corner = [0, 1, 2].map(|axis| corner[axis] + (slot >> axis & 1) * side);
            self.inner[place] |= self.build(corner, side, first) << (2 * slot);
        }
        let uniform =
            [UNKNOWN, OCCUPIED].into_iter().find(|state| self.inner[place] == state * 0x5555);
        uniform.inspect(|_| self.inner.truncate(place)).unwrap_or(INNER)
    }

    /// Keeps what reaches into a cube, as full cubes or as others no larger than it.
    fn keep_parts(&mut self, cube: Cube, corner: [i64; 3], side: i64) {
        match cube.content {
            Content::Empty => {}
            _ if shared_volume(&cube, corner, side) == 0 => {}
            Content::Inner(_) if i64::from(cube.side) > side.max(LEAF_SIDE.into()) => {
                (0..8)
                    .for_each(|slot| self.keep_parts(self.source.child(&cube, slot), corner, side));
            }
            _ => self.cubes.push(cube),
        }
    }
}

fn shared_volume(cube: &Cube, corner: [i64; 3], side: i64) -> i64 {
    let length = |axis: usize| {
        let start = i64::from(cube.origin[axis]);
        ((start + i64::from(cube.side)).min(corner[axis] + side) - start.max(corner[axis])).max(0)
    };
    length(0) * length(1) * length(2)
}

fn full_volume(cube: &Cube, corner: [i64; 3], side: i64) -> i64 {
    if cube.content == Content::Full { shared_volume(cube, corner, side) } else { 0 }
}
