//! Building an octree in one depth-first walk, which meets each level's cubes in their stored order.

use super::Octree;
use super::node::{LEAF_SIDE, Masks, Node};
use super::walk::Content;
use crate::grid::Grid;

const LEVELS: usize = (Grid::MAX_DIM / LEAF_SIDE).ilog2() as usize + 1;

/// What a finished cube turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Made {
    Empty,
    Full,
    Mixed,
}

/// The mixed cubes so far, from the leaves up. Cubes come in Morton order, each after its children.
#[derive(Default)]
pub(crate) struct Levels {
    words: [Vec<u64>; LEVELS],
    voxels: u64,
}

impl Levels {
    #[inline]
    pub fn full(&mut self, side: u32) -> Made {
        self.voxels += u64::from(side).pow(3);
        Made::Full
    }

    #[inline]
    pub fn leaf(&mut self, bits: u64) -> Made {
        self.voxels += u64::from(bits.count_ones());
        match bits {
            0 => Made::Empty,
            u64::MAX => Made::Full,
            _ => {
                self.words[0].push(bits);
                Made::Mixed
            }
        }
    }

    #[inline]
    pub fn node(&mut self, side: u32, children: [Made; 8]) -> Made {
        let those =
            |made| children.iter().rfold(0, |bits, &child| bits << 1 | u8::from(child == made));
        match (Masks { mixed: those(Made::Mixed), full: those(Made::Full) }) {
            masks if masks.is_full() => Made::Full,
            masks if masks.is_mixed() => {
                let word = Node { masks, first_child: 0 }.to_word();
                self.words[(side / LEAF_SIDE).ilog2() as usize].push(word);
                Made::Mixed
            }
            _ => Made::Empty,
        }
    }

    /// Adds a node of another octree with all that is below it.
    pub fn copy(&mut self, from: &Octree, node: Node, side: u32) -> Made {
        self.voxels += from.count_in(Content::Inner(node), side);
        for (side, words) in
            [(side, &[node.to_word()][..])].into_iter().chain(from.levels_of(node, side))
        {
            self.words[(side / LEAF_SIDE).ilog2() as usize].extend_from_slice(words);
        }
        Made::Mixed
    }

    pub fn bytes(&self) -> u64 {
        self.words.iter().map(|level| 8 * level.len() as u64).sum()
    }

    /// Adds cubes that come after all before.
    pub fn append(&mut self, later: Self) {
        self.voxels += later.voxels;
        self.words.iter_mut().zip(later.words).for_each(|(level, more)| level.extend(more));
    }

    /// Makes room to [`append`](Self::append) these, and no more.
    pub fn reserve_for<'a>(&mut self, parts: impl Iterator<Item = &'a Self> + Clone) {
        for (index, level) in self.words.iter_mut().enumerate() {
            level.reserve_exact(parts.clone().map(|part| part.words[index].len()).sum());
        }
    }

    /// `root` is the last cube, of this side.
    pub fn into_octree(self, side: u32, root: Made) -> Octree {
        let ([leaves, nodes @ ..], mut next) = (self.words, 1);
        let mut words =
            Vec::with_capacity(1 + leaves.len() + nodes.iter().map(Vec::len).sum::<usize>());
        if root != Made::Mixed {
            let masks = Masks { mixed: 0, full: if root == Made::Full { u8::MAX } else { 0 } };
            words.push(Node { masks, first_child: 1 }.to_word());
        }
        for Node { masks, .. } in nodes.into_iter().rev().flatten().map(Node::from_word) {
            words.push(Node { masks, first_child: next }.to_word());
            next += u64::from(masks.mixed.count_ones());
        }
        words.extend(leaves);
        Octree { side, voxels: self.voxels, words: words.into() }
    }
}
