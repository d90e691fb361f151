//! The runs themselves: where each starts, and its value.

use crate::octree::node::{LEAF_SIDE, leaf_bit};

/// A leaf-sized cube in which runs start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Starts {
    /// From [`leaf_code`].
    pub code: u64,
    /// The voxels that start one. There is at least one, and all are set.
    pub bits: u64,
    /// How many runs start before the cube.
    first: usize,
}

/// The first set voxel starts a run, and so does each whose value is not that of the one before.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Runs {
    leaves: Vec<Starts>,
    values: Vec<u32>,
}

/// The place, in Morton order, of the leaf-sized cube that holds a voxel.
#[inline]
pub(crate) fn leaf_code(voxel: [u32; 3]) -> u64 {
    let steps =
        [(16, 0xff00_00ff), (8, 0xf0_0f00_f00f), (4, 0xc30_c30c_30c3), (2, 0x2492_4924_9249)];
    let spread = |c: u32| {
        steps.iter().fold(u64::from(c / LEAF_SIDE), |bits, (by, kept)| (bits | bits << by) & kept)
    };
    spread(voxel[0]) | spread(voxel[1]) << 1 | spread(voxel[2]) << 2
}

/// How many codes a cube of this side spans.
#[inline]
pub(super) fn leaves_in(side: u32) -> u64 {
    u64::from(side / LEAF_SIDE).pow(3)
}

/// The corner of the cube with that code, if any grid has one.
pub(crate) fn leaf_origin(code: u64) -> Option<[u32; 3]> {
    let steps = [(2, 0xc30_c30c_30c3), (4, 0xf0_0f00_f00f), (8, 0xff00_00ff), (16, 0xffff)];
    let gather = |bits: u64| {
        steps.iter().fold(bits & 0x2492_4924_9249, |bits, (by, kept)| (bits | bits >> by) & kept)
    };
    (code < 1 << 42).then(|| [0, 1, 2].map(|axis| gather(code >> axis) as u32 * LEAF_SIDE))
}

impl Runs {
    pub fn with_capacity(leaves: usize, values: usize) -> Self {
        Self { leaves: Vec::with_capacity(leaves), values: Vec::with_capacity(values) }
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&self.leaves[..]) + size_of_val(&self.values[..])) as u64
    }

    pub fn leaves(&self) -> &[Starts] {
        &self.leaves
    }

    pub fn values(&self) -> &[u32] {
        &self.values
    }

    /// Gives a value to the set voxels from a bit of a leaf on, which must come after all before.
    #[inline]
    pub fn push(&mut self, code: u64, bit: u32, value: u32) {
        if self.values.last() == Some(&value) {
            return;
        }
        match self.leaves.last_mut() {
            Some(leaf) if leaf.code == code => leaf.bits |= 1 << bit,
            _ => self.leaves.push(Starts { code, bits: 1 << bit, first: self.values.len() }),
        }
        self.values.push(value);
    }

    /// The same for all voxels of a leaf.
    #[inline]
    pub fn push_leaf(&mut self, code: u64, values: &[u32; 64]) {
        let (mut starts, mut count, mut bits) = ([0; 64], 0, 0);
        let mut before = self.values.last().map_or(!values[0], |&last| last);
        for (bit, &value) in values.iter().enumerate() {
            starts[count % 64] = value;
            count += usize::from(value != before);
            (bits, before) = (bits | u64::from(value != before) << bit, value);
        }
        if bits != 0 {
            self.leaves.push(Starts { code, bits, first: self.values.len() });
            self.values.extend_from_slice(&starts[..count]);
        }
    }

    /// Adds the runs of voxels that come after all before.
    pub(super) fn append(&mut self, mut later: Self) {
        let is_joined = !later.values.is_empty() && self.values.last() == later.values.first();
        let (skipped, before) = (usize::from(is_joined), self.values.len());
        if is_joined {
            let leaf = &mut later.leaves[0];
            (leaf.bits, leaf.first) = (leaf.bits & (leaf.bits - 1), 1);
        }
        let kept = later.leaves.iter().filter(|leaf| leaf.bits != 0);
        self.leaves
            .extend(kept.map(|leaf| Starts { first: before + leaf.first - skipped, ..*leaf }));
        self.values.extend_from_slice(&later.values[skipped..]);
    }

    pub(super) fn reserve_for<'a>(&mut self, parts: impl Iterator<Item = &'a Self> + Clone) {
        self.leaves.reserve_exact(parts.clone().map(|part| part.leaves.len()).sum());
        self.values.reserve_exact(parts.map(|part| part.values.len()).sum());
    }

    /// The value of a voxel that is set.
    pub fn at(&self, voxel: [u32; 3]) -> u32 {
        let code = leaf_code(voxel);
        let index = self.leaves.partition_point(|leaf| leaf.code < code);
        let own =
            self.leaves.get(index).filter(|leaf| leaf.code == code).map_or(0, |leaf| leaf.bits);
        let started = (own << (63 - leaf_bit(voxel))).count_ones() as usize;
        self.last_of(self.before(index) + started)
    }

    /// The values of a leaf-sized cube by bit, with 0 where `set` has none.
    pub fn leaf(&self, origin: [u32; 3], set: u64) -> [u32; 64] {
        self.leaf_from(leaf_code(origin), set)
    }

    pub(super) fn leaf_from(&self, code: u64, set: u64) -> [u32; 64] {
        self.leaf_at(self.leaves.partition_point(|leaf| leaf.code < code), code, set)
    }

    /// The value of a full cube of the octree, if it has just one.
    pub fn uniform_in(&self, origin: [u32; 3], side: u32) -> Option<u32> {
        self.uniform_from(leaf_code(origin), side)
    }

    #[inline]
    pub fn uniform_from(&self, code: u64, side: u32) -> Option<u32> {
        let place = |code| self.leaves.partition_point(|leaf| leaf.code < code);
        self.uniform_among(place(code)..place(code + leaves_in(side)), code, 1)
    }

    /// `index` is that of the first of the leaves that is not before `code`.
    #[inline]
    pub(super) fn leaf_at(&self, index: usize, code: u64, set: u64) -> [u32; 64] {
        let own =
            self.leaves.get(index).filter(|leaf| leaf.code == code).map_or(0, |leaf| leaf.bits);
        let mut started = self.before(index);
        std::array::from_fn(|bit| {
            started += (own >> bit & 1) as usize;
            self.last_of(started) * (set >> bit & 1) as u32
        })
    }

    /// The one value of the set voxels of a cube that has these of the leaves, and starts at `code`.
    /// `first_bit` is the cube's first set voxel, or 0 if that is not known.
    #[inline]
    pub(super) fn uniform_among(
        &self,
        leaves: std::ops::Range<usize>,
        code: u64,
        first_bit: u64,
    ) -> Option<u32> {
        match self.leaves[leaves.clone()] {
            [] => Some(self.last_of(self.before(leaves.start))),
            [only] if (only.code, only.bits) == (code, first_bit) => Some(self.values[only.first]),
            _ => None,
        }
    }

    #[inline]
    fn before(&self, index: usize) -> usize {
        self.leaves.get(index).map_or(self.values.len(), |leaf| leaf.first)
    }

    #[inline]
    fn last_of(&self, count: usize) -> u32 {
        self.values.get(count.wrapping_sub(1)).copied().unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leafs_code_interleaves_its_coordinates() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..1000 {
            let voxel = [(); 3].map(|()| rng.u32(..1 << 16));
            let bit = |place: u32| u64::from(voxel[place as usize % 3] >> (2 + place / 3) & 1);
            assert_eq!(leaf_code(voxel), (0..42).map(|place| bit(place) << place).sum::<u64>());
            assert_eq!(leaf_origin(leaf_code(voxel)), Some(voxel.map(|c| c & !3)));
        }
    }
}
