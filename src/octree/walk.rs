//! Reading an octree: single voxels, and the set parts of a box.

use glam::UVec3;

use super::block::set_bits;
use super::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES, Node, child_origin, leaf_bit, leaf_voxel};
use super::{Octree, root_side};

/// What a cube of the octree holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Empty,
    Full,
    Inner(Node),
    Leaf(u64),
}

/// A cube of the octree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cube {
    pub origin: [u32; 3],
    pub side: u32,
    pub content: Content,
}

impl Octree {
    pub fn root(&self) -> Cube {
        let content = match Node::from_word(self.words[0]) {
            node if node.masks.is_mixed() => Content::Inner(node),
            node if node.masks.is_full() => Content::Full,
            _ => Content::Empty,
        };
        Cube { origin: [0; 3], side: self.side, content }
    }

    /// Child `slot` of a cube larger than a leaf.
    #[inline]
    pub fn child(&self, cube: &Cube, slot: u32) -> Cube {
        let side = cube.side / 2;
        let content = self.child_content(cube.content, side, slot);
        Cube { origin: child_origin(cube.origin, side, slot), side, content }
    }

    /// `side` is the child's.
    #[inline(always)]
    pub fn child_content(&self, parent: Content, side: u32, slot: u32) -> Content {
        match parent {
            Content::Inner(Node { masks, first_child }) if masks.mixed >> slot & 1 == 1 => {
                let rank = (masks.mixed & ((1 << slot) - 1)).count_ones();
                let word = self.words[first_child as usize + rank as usize];
                match side {
                    LEAF_SIDE => Content::Leaf(word),
                    _ => Content::Inner(Node::from_word(word)),
                }
            }
            Content::Inner(node) if node.masks.full >> slot & 1 == 1 => Content::Full,
            Content::Inner(_) => Content::Empty,
            uniform => uniform,
        }
    }

    pub fn get(&self, voxel: [u32; 3]) -> bool {
        let words = &*self.words;
        look_up([self.side; 3], voxel, |position| words[position as usize])
    }

    /// The bits of the leaf-sized cube that holds a voxel.
    #[inline]
    pub fn leaf_at(&self, voxel: [u32; 3]) -> u64 {
        self.content_at(voxel, LEAF_SIDE).leaf_bits()
    }

    /// That of the cube of some side that holds a voxel.
    #[inline]
    pub fn content_at(&self, voxel: [u32; 3], wanted_side: u32) -> Content {
        let (mut content, mut side) = (self.root().content, self.side);
        while side > wanted_side && matches!(content, Content::Inner(_)) {
            side /= 2;
            let slot = (0..3).map(|axis| u32::from(voxel[axis] & side != 0) << axis).sum();
            content = self.child_content(content, side, slot);
        }
        if voxel.iter().all(|&c| c < self.side) { content } else { Content::Empty }
    }

    /// The full cubes and the leaves that reach into the box `low..high`, in Morton order.
    pub fn cubes_in(&self, low: [u32; 3], high: [u32; 3]) -> impl Iterator<Item = Cube> {
        self.cubes_down_to(LEAF_SIDE, low, high)
    }

    /// The cubes that reach into a box and hold something, in Morton order: full ones of any size,
    /// and the others once they are no larger than `side`.
    pub fn cubes_down_to(
        &self,
        side: u32,
        low: [u32; 3],
        high: [u32; 3],
    ) -> impl Iterator<Item = Cube> {
        let wanted = move |cube: &Cube| {
            let overlaps =
                |a: usize| cube.origin[a] < high[a] && cube.origin[a] + cube.side > low[a];
            cube.content != Content::Empty && (0..3).all(overlaps)
        };
        let mut pending: Vec<_> = Some(self.root()).into_iter().filter(wanted).collect();
        std::iter::from_fn(move || {
            loop {
                let cube = pending.pop()?;
                if cube.side <= side || cube.content == Content::Full {
                    return Some(cube);
                }
                pending.extend((0..8).rev().map(|slot| self.child(&cube, slot)).filter(wanted));
            }
        })
    }

    /// The corner and the bits of each leaf-sized cube that holds something, in Morton order.
    pub fn leaves(&self) -> impl Iterator<Item = ([u32; 3], u64)> {
        self.cubes_in([0; 3], [self.side; 3]).flat_map(Cube::leaves)
    }

    /// Every set voxel: leaf by leaf, and within a leaf bit by bit.
    pub fn iter(&self) -> impl Iterator<Item = [u32; 3]> {
        self.leaves().flat_map(|(origin, bits)| voxels_of(origin, bits))
    }

    /// The words of each level below a node, which lie side by side, with their cubes' side.
    pub fn levels_of(&self, node: Node, side: u32) -> impl Iterator<Item = (u32, &[u64])> {
        let children =
            |first: Node, count: u32| &self.words[first.first_child as usize..][..count as usize];
        let below = move |&(side, level): &(u32, &[u64])| {
            let count =
                || level.iter().map(|&word| Node::from_word(word).masks.mixed.count_ones()).sum();
            (side > LEAF_SIDE && !level.is_empty())
                .then(|| (side / 2, children(Node::from_word(level[0]), count())))
        };
        std::iter::successors(
            Some((side / 2, children(node, node.masks.mixed.count_ones()))),
            below,
        )
    }

    /// How many voxels a cube of some side has.
    pub fn count_in(&self, content: Content, side: u32) -> u64 {
        let Content::Inner(node) = content else {
            return u64::from(content.leaf_bits().count_ones())
                * u64::from(side / LEAF_SIDE).pow(3);
        };
        let in_level = |(side, words): (u32, &[u64])| {
            let sum = |count: fn(u64) -> u32| {
                words.iter().map(|&word| u64::from(count(word))).sum::<u64>()
            };
            match side {
                LEAF_SIDE => sum(u64::count_ones),
                _ => {
                    sum(|word| Node::from_word(word).masks.full.count_ones())
                        * u64::from(side / 2).pow(3)
                }
            }
        };
        in_level((side, &[node.to_word()])) + self.levels_of(node, side).map(in_level).sum::<u64>()
    }

    /// The smallest box `low..high` around the set voxels, if there are any.
    pub fn bounds(&self) -> Option<[[u32; 3]; 2]> {
        let mut bounds = [[u32::MAX; 3], [0; 3]];
        self.grow_bounds(&self.root(), &mut bounds);
        (self.voxels > 0).then_some(bounds)
    }

    fn grow_bounds(&self, cube: &Cube, bounds: &mut [[u32; 3]; 2]) {
        let (origin, [low, high]) = (UVec3::from(cube.origin), bounds.map(UVec3::from));
        let with_cube = [low.min(origin).into(), high.max(origin + cube.side).into()];
        match cube.content {
            _ if with_cube == *bounds => {}
            Content::Empty => {}
            Content::Full => *bounds = with_cube,
            Content::Leaf(bits) => {
                for axis in 0..3 {
                    let is_set =
                        |layer: &u32| bits & LOW_SIDES[axis] << (layer * LEAF_STRIDES[axis]) != 0;
                    for at in (0..LEAF_SIDE).filter(is_set).map(|layer| cube.origin[axis] + layer) {
                        bounds[0][axis] = bounds[0][axis].min(at);
                        bounds[1][axis] = bounds[1][axis].max(at + 1);
                    }
                }
            }
            Content::Inner(_) => {
                (0..8).for_each(|slot| self.grow_bounds(&self.child(cube, slot), bounds))
            }
        }
    }
}

impl Content {
    /// The bits of a leaf, or of any leaf-sized part of a uniform cube.
    #[inline]
    pub fn leaf_bits(self) -> u64 {
        match self {
            Self::Leaf(bits) => bits,
            Self::Full => u64::MAX,
            Self::Empty | Self::Inner(_) => 0,
        }
    }
}

impl Cube {
    #[inline]
    pub fn leaf_bits(&self) -> u64 {
        self.content.leaf_bits()
    }

    /// A full cube or a leaf, cut into leaves in Morton order: their corners and bits.
    pub fn leaves(self) -> impl Iterator<Item = ([u32; 3], u64)> {
        let levels = (self.side / LEAF_SIDE).ilog2();
        (0..1u64 << (3 * levels)).map(move |morton| {
            let descend = |origin, level| {
                child_origin(origin, LEAF_SIDE << level, (morton >> (3 * level)) as u32)
            };
            ((0..levels).fold(self.origin, descend), self.leaf_bits())
        })
    }

    /// One of the voxels of a full cube or a leaf.
    pub fn first_voxel(&self) -> Option<[u32; 3]> {
        voxels_of(self.origin, self.leaf_bits()).next()
    }

    /// The part of the cube that is in the box `low..high`, axis by axis.
    pub fn within(&self, low: [u32; 3], high: [u32; 3]) -> [std::ops::Range<u32>; 3] {
        [0, 1, 2].map(|a| self.origin[a].max(low[a])..(self.origin[a] + self.side).min(high[a]))
    }
}

/// Whether a voxel is set in the octree of a grid, whose words are wherever `word_at` finds them.
#[inline]
pub(crate) fn look_up(dims: [u32; 3], voxel: [u32; 3], word_at: impl Fn(u64) -> u64) -> bool {
    let (mut side, mut word) = (root_side(dims), word_at(0));
    if voxel.iter().any(|&c| c >= side) {
        return false;
    }
    while side > LEAF_SIDE {
        side /= 2;
        let slot: u32 = (0..3).map(|axis| u32::from(voxel[axis] & side != 0) << axis).sum();
        let Node { masks, first_child } = Node::from_word(word);
        if masks.mixed >> slot & 1 == 0 {
            return masks.full >> slot & 1 == 1;
        }
        word = word_at(first_child + u64::from((masks.mixed & ((1 << slot) - 1)).count_ones()));
    }
    word >> leaf_bit(voxel) & 1 == 1
}

/// The set voxels of the leaf at `origin`, lowest bit first.
#[inline]
pub(crate) fn voxels_of(origin: [u32; 3], bits: u64) -> impl Iterator<Item = [u32; 3]> {
    set_bits(bits).map(move |bit| {
        let offset = leaf_voxel(bit as u32);
        [origin[0] + offset[0], origin[1] + offset[1], origin[2] + offset[2]]
    })
}
