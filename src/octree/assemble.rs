//! Joining finished towers: the nodes above their blocks, and the order of those.

use std::collections::BTreeMap;

use super::block::{BLOCK_SIDE, Cell, Stack, TowerTree};
use super::device::WindowTree;
use super::node::Masks;
use super::{Layout, Octree, root_side};
use crate::base::error::{Error, Result};

/// The finished towers of a grid, in any order. Missing ones are empty.
#[derive(Default)]
pub(crate) struct Parts {
    pub towers: Vec<TowerTree>,
    /// Towers that a device has built.
    pub windows: Vec<WindowTree>,
}

impl From<Vec<TowerTree>> for Parts {
    fn from(towers: Vec<TowerTree>) -> Self {
        Self { towers, windows: Vec::new() }
    }
}

impl Octree {
    pub fn from_towers(dims: [u32; 3], parts: impl Into<Parts>) -> Result<Self> {
        let octree = parts.into().lay_out(dims).in_memory();
        octree.map_err(|cause| Error::io("read the octree back from the disk", &cause))
    }
}

impl Parts {
    pub fn lay_out(mut self, dims: [u32; 3]) -> Layout {
        let (side, mut voxels) = (root_side(dims), 0);
        let (mut sources, mut blocks, mut stacks) = (Vec::new(), Vec::new(), Vec::new());
        self.towers.sort_unstable_by_key(|tree| tree.tower.morton());
        for mut tree in self.towers {
            for (_, cell) in &mut tree.stack {
                *cell = mixed_index(cell)
                    .map_or(*cell, |index| Cell::Mixed(blocks.len() as u32 + index));
            }
            blocks.extend(tree.subtrees.iter().map(|&subtree| (sources.len() as u32, subtree)));
            stacks.push(((tree.tower.x, tree.tower.y), tree.stack));
            sources.push(tree.blocks);
            voxels += tree.voxels;
        }
        for window in self.windows {
            let number = |subtree| {
                blocks.push((sources.len() as u32, subtree));
                blocks.len() as u32 - 1
            };
            voxels += window.list(number, |tower, stack| stacks.push(((tower.x, tower.y), stack)));
            sources.push(window.blocks);
        }
        let (upper_levels, mut upper_nodes) = ((side / BLOCK_SIDE).ilog2(), Vec::new());
        let mut stacks = Level::from_iter(stacks);
        for _ in 0..upper_levels {
            stacks = merge_level(stacks, &mut upper_nodes);
        }

        let root = stacks.get(&(0, 0)).map_or(Cell::Empty, |stack| Cursor::new(stack).seek(0));
        let Cell::Mixed(root) = root else {
            let masks = Masks { mixed: 0, full: if root == Cell::Full { u8::MAX } else { 0 } };
            return Layout::new(side, voxels, &[masks], Vec::new(), Vec::new());
        };
        let mut upper_masks = Vec::new();
        let mut level = vec![root];
        for _ in 0..upper_levels {
            let nodes = level.iter().map(|&node| &upper_nodes[node as usize]);
            upper_masks.extend(nodes.clone().map(masks_of));
            level = nodes.flatten().filter_map(mixed_index).collect();
        }
        drop(upper_nodes);
        let blocks = level.iter().map(|&block| blocks[block as usize]).collect();
        Layout::new(side, voxels, &upper_masks, blocks, sources)
    }
}

/// Stacks of cubes by their x and y.
type Level = BTreeMap<(u32, u32), Stack>;

fn merge_level(children: Level, nodes: &mut Vec<[Cell; 8]>) -> Level {
    let mut families = BTreeMap::<_, [Stack; 4]>::new();
    for ((x, y), stack) in children {
        families.entry((x / 2, y / 2)).or_default()[(x % 2 + y % 2 * 2) as usize] = stack;
    }
    families.into_iter().map(|(at, family)| (at, merge_stacks(&family, nodes))).collect()
}

/// The stack of cubes twice the size. Uniform stretches are jumped over, so a solid's inside
/// costs nothing.
fn merge_stacks(family: &[Stack; 4], nodes: &mut Vec<[Cell; 8]>) -> Stack {
    let mut cursors = family.each_ref().map(Cursor::new);
    let mut merged = Stack::new();
    let mut z = 0;
    loop {
        let children: [Cell; 8] =
            std::array::from_fn(|slot| cursors[slot % 4].seek(2 * z + slot as u32 / 4));
        let uniform = [Cell::Empty, Cell::Full].into_iter().find(|&cell| children == [cell; 8]);
        let cell = uniform.unwrap_or_else(|| {
            nodes.push(children);
            Cell::Mixed(nodes.len() as u32 - 1)
        });
        if cell != merged.last().map_or(Cell::Empty, |below| below.1) {
            merged.push((z, cell));
        }
        z = match (uniform, cursors.iter().filter_map(Cursor::next_change).min()) {
            (None, _) => z + 1,
            (Some(_), Some(change)) => change / 2,
            (Some(_), None) => return merged,
        };
    }
}

/// Reads a stack from the bottom up.
struct Cursor<'a> {
    cell: Cell,
    above: &'a [(u32, Cell)],
}

impl<'a> Cursor<'a> {
    fn new(stack: &'a Stack) -> Self {
        Self { cell: Cell::Empty, above: stack }
    }

    fn seek(&mut self, z: u32) -> Cell {
        while self.next_change().is_some_and(|change| change <= z) {
            (self.cell, self.above) = (self.above[0].1, &self.above[1..]);
        }
        self.cell
    }

    fn next_change(&self) -> Option<u32> {
        self.above.first().map(|entry| entry.0)
    }
}

fn mixed_index(cell: &Cell) -> Option<u32> {
    match *cell {
        Cell::Mixed(index) => Some(index),
        Cell::Empty | Cell::Full => None,
    }
}

fn masks_of(children: &[Cell; 8]) -> Masks {
    let bits = |test: fn(&Cell) -> bool| {
        children.iter().rev().fold(0, |bits, cell| bits << 1 | u8::from(test(cell)))
    };
    Masks {
        mixed: bits(|cell| mixed_index(cell).is_some()),
        full: bits(|&cell| cell == Cell::Full),
    }
}
