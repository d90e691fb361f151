//! Accepting words from outside: only the canonical octree of some voxels in the grid passes.

use super::block::set_bits;
use super::node::{LEAF_SIDE, Node, leaf_voxel};
use super::walk::{Content, Cube};
use super::{Octree, Words, root_side};

impl Octree {
    /// Checks the structure in time linear in `words`. The error says what is wrong.
    pub fn from_words(dims: [u32; 3], words: Words) -> Result<Self, String> {
        let side = root_side(dims);
        let voxels = words.passing_through(|| check_levels(side, &words))?;
        let octree = Self { side, voxels, words };
        if octree.words.passing_through(|| octree.spills(&octree.root(), dims)) {
            return Err("voxels outside the grid are set".to_owned());
        }
        Ok(octree)
    }

    fn spills(&self, cube: &Cube, dims: [u32; 3]) -> bool {
        let inside = |offset: [u32; 3]| (0..3).all(|a| cube.origin[a] + offset[a] < dims[a]);
        match cube.content {
            _ if inside([cube.side - 1; 3]) => false,
            Content::Empty => false,
            Content::Full => true,
            Content::Leaf(bits) => set_bits(bits).any(|bit| !inside(leaf_voxel(bit as u32))),
            Content::Inner(_) => (0..8).any(|slot| self.spills(&self.child(cube, slot), dims)),
        }
    }
}

/// Returns the number of set voxels. Each node must point just past its predecessor's children,
/// which rules out loops, sharing and stray words at once.
fn check_levels(root_side: u32, words: &[u64]) -> Result<u64, String> {
    let cut_short = || format!("nodes point past the last of {} words", words.len());
    let (mut level, mut side, mut voxels) = (0..1, root_side, 0);
    while side > LEAF_SIDE {
        side /= 2;
        let mut next_child = level.end;
        for (index, &word) in level.clone().zip(words.get(level.clone()).ok_or_else(cut_short)?) {
            let Node { masks, first_child } = Node::from_word(word);
            if first_child != next_child as u64 {
                return Err(format!("node {index} points to word {first_child}, not {next_child}"));
            }
            if masks.mixed & masks.full != 0 {
                return Err(format!("node {index} calls a child both mixed and full"));
            }
            if index > 0 && !masks.is_mixed() {
                return Err(format!("node {index} is empty or full, and so must not be stored"));
            }
            next_child += masks.mixed.count_ones() as usize;
            voxels += u64::from(masks.full.count_ones()) * u64::from(side).pow(3);
        }
        level = level.end..next_child;
    }
    let leaves = words.get(level.clone()).ok_or_else(cut_short)?;
    if level.end < words.len() {
        return Err(format!("no node points to the words from {} on", level.end));
    }
    if let Some(offset) = leaves.iter().position(|&leaf| leaf == 0 || leaf == u64::MAX) {
        let index = level.start + offset;
        return Err(format!("leaf {index} is empty or full, and so must not be stored"));
    }
    Ok(voxels + leaves.iter().map(|leaf| u64::from(leaf.count_ones())).sum::<u64>())
}
