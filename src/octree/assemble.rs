//! Joining finished towers into one breadth-first array.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::block::{BLOCK_LEVELS, BLOCK_SIDE, BlockTree, Cell, Stack, Subtree, TowerTree};
use super::device::WindowTree;
use super::node::{Masks, Node};
use super::{Octree, root_side};

/// Blocks that one thread copies at a time: a few hundred kilobytes.
const BLOCKS_PER_PORTION: usize = 64;

impl Octree {
    /// Builds the octree of a grid from its towers, in any order. Missing towers are empty.
    pub fn from_towers(dims: [u32; 3], towers: &[TowerTree]) -> Self {
        Self::from_parts(dims, towers, &[])
    }

    /// The same, where a device has built some of the towers.
    pub fn from_parts(dims: [u32; 3], towers: &[TowerTree], windows: &[WindowTree]) -> Self {
        let side = root_side(dims);
        let mut voxels = towers.iter().map(|tower| tower.voxels).sum();
        let upper_levels = (side / BLOCK_SIDE).ilog2();
        let (mut blocks, mut stacks) = number_blocks(towers);
        for window in windows {
            voxels += window
                .list(&mut blocks, |tower, stack| _ = stacks.insert((tower.x, tower.y), stack));
        }
        let mut upper_nodes = Vec::new();
        for _ in 0..upper_levels {
            stacks = merge_level(stacks, &mut upper_nodes);
        }

        let root = stacks.get(&(0, 0)).map_or(Cell::Empty, |stack| Cursor::new(stack).seek(0));
        let Cell::Mixed(root) = root else {
            let masks = Masks { mixed: 0, full: if root == Cell::Full { u8::MAX } else { 0 } };
            return Self { side, voxels, words: vec![Node { masks, first_child: 1 }.to_word()] };
        };
        let mut upper_masks = Vec::new();
        let mut level = vec![root];
        for _ in 0..upper_levels {
            let nodes = level.iter().map(|&node| &upper_nodes[node as usize]);
            upper_masks.extend(nodes.clone().map(masks_of));
            level = nodes.flatten().filter_map(mixed_index).collect();
        }
        let blocks: Vec<_> = level.iter().map(|&block| blocks[block as usize]).collect();
        Self { side, voxels, words: lay_out(&upper_masks, &blocks) }
    }
}

/// Stacks of cubes by their x and y.
type Level = BTreeMap<(u32, u32), Stack>;

/// Lists all mixed blocks, and makes the towers' stacks point into that list.
fn number_blocks(towers: &[TowerTree]) -> (Vec<BlockTree<'_>>, Level) {
    let mut blocks = Vec::new();
    let stacks = towers.iter().map(|tree| {
        let first = blocks.len() as u32;
        blocks.extend(tree.subtrees.iter().map(|&Subtree { first_mask, first_leaf, counts }| {
            BlockTree {
                masks: &tree.masks[first_mask..],
                leaves: &tree.leaves[first_leaf..],
                counts,
            }
        }));
        let renumber = |cell| mixed_index(&cell).map_or(cell, |index| Cell::Mixed(first + index));
        let stack = tree.stack.iter().map(|&(z, cell)| (z, renumber(cell))).collect();
        ((tree.tower.x, tree.tower.y), stack)
    });
    let stacks = stacks.collect();
    (blocks, stacks)
}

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

/// Writes the upper nodes, then each level of the blocks, which come in Morton order.
fn lay_out(upper_masks: &[Masks], blocks: &[BlockTree]) -> Vec<u64> {
    let words_on = |level: usize, blocks: &[BlockTree]| -> usize {
        blocks.iter().map(|block| usize::from(block.counts[level])).sum()
    };
    let lower_words: usize = (0..=BLOCK_LEVELS).map(|level| words_on(level, blocks)).sum();
    let mut words = crate::base::pages::zeroed(upper_masks.len() + lower_words);

    let mut rest = words.as_mut_slice();
    let mut position = 0;
    let mut take = |count: usize| {
        let (part, tail) = std::mem::take(&mut rest).split_at_mut(count);
        rest = tail;
        position += count;
        (position - count, part)
    };
    write_nodes(upper_masks, take(upper_masks.len()).1, &mut 1);
    let mut jobs: Vec<_> = blocks.chunks(BLOCKS_PER_PORTION).map(|job| (job, Vec::new())).collect();
    for level in 0..=BLOCK_LEVELS {
        for (blocks, parts) in &mut jobs {
            parts.push(take(words_on(level, blocks)));
        }
    }
    jobs.into_par_iter().for_each(|(blocks, mut parts)| copy_blocks(blocks, &mut parts));
    words
}

/// `parts` has, for each level, the position and the words that these blocks fill.
fn copy_blocks(blocks: &[BlockTree], parts: &mut [(usize, &mut [u64])]) {
    let mut next_child: [u64; BLOCK_LEVELS] =
        std::array::from_fn(|level| parts[level + 1].0 as u64);
    let mut written = [0; BLOCK_LEVELS + 1];
    for block in blocks {
        let mut masks = block.masks;
        for (level, count) in block.counts.map(usize::from).into_iter().enumerate() {
            let words = &mut parts[level].1[written[level]..][..count];
            written[level] += count;
            if level == BLOCK_LEVELS {
                words.copy_from_slice(&block.leaves[..count]);
            } else {
                write_nodes(masks, words, &mut next_child[level]);
                masks = &masks[count..];
            }
        }
    }
}

fn write_nodes(masks: &[Masks], words: &mut [u64], next_child: &mut u64) {
    for (word, &masks) in words.iter_mut().zip(masks) {
        *word = Node { masks, first_child: *next_child }.to_word();
        *next_child += u64::from(masks.mixed.count_ones());
    }
}
