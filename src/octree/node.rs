//! The two kinds of 64-bit word in an octree. `docs/svo-format.md` describes both.

/// A leaf is a bit for each voxel of a cube with this side.
pub(crate) const LEAF_SIDE: u32 = 4;

/// How far apart a leaf's bits are along each axis, and its voxels on the low side.
pub(crate) const LEAF_STRIDES: [u32; 3] = [1, 4, 16];
pub(crate) const LOW_SIDES: [u64; 3] = [0x1111_1111_1111_1111, 0x000f_000f_000f_000f, 0xffff];

const INDEX_BITS: u32 = 48;

/// The bit of a leaf that holds a voxel; only the low two bits of each coordinate count.
#[inline]
pub(crate) fn leaf_bit([x, y, z]: [u32; 3]) -> u32 {
    (x & 3) | (y & 3) << 2 | (z & 3) << 4
}

/// The voxel, relative to its leaf, that a bit holds.
#[inline]
pub(crate) fn leaf_voxel(bit: u32) -> [u32; 3] {
    [bit & 3, bit >> 2 & 3, bit >> 4]
}

/// The minimum corner of child `slot` (x + 2y + 4z) of the cube at `origin`.
#[inline]
pub(crate) fn child_origin(origin: [u32; 3], child_side: u32, slot: u32) -> [u32; 3] {
    [0, 1, 2].map(|axis| origin[axis] + (slot >> axis & 1) * child_side)
}

/// Which of a node's eight children are partly set and which wholly. The rest are empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Masks {
    pub mixed: u8,
    pub full: u8,
}

impl Masks {
    #[inline]
    pub fn is_full(self) -> bool {
        self.full == u8::MAX
    }

    /// Whether the node is neither empty nor full, and so is stored.
    #[inline]
    pub fn is_mixed(self) -> bool {
        (self.mixed | self.full) != 0 && !self.is_full()
    }

    /// The masks of the parent of eight nodes.
    #[inline]
    pub fn of_children(children: &[Self]) -> Self {
        children.iter().enumerate().fold(Self::default(), |masks, (slot, child)| Self {
            mixed: masks.mixed | u8::from(child.is_mixed()) << slot,
            full: masks.full | u8::from(child.is_full()) << slot,
        })
    }
}

/// An inner node. Its mixed children are stored side by side, in slot order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub masks: Masks,
    /// Where the first mixed child is, or would be.
    pub first_child: u64,
}

impl Node {
    #[inline]
    pub fn from_word(word: u64) -> Self {
        let masks = Masks { mixed: (word >> INDEX_BITS) as u8, full: (word >> 56) as u8 };
        Self { masks, first_child: word & ((1 << INDEX_BITS) - 1) }
    }

    #[inline]
    pub fn to_word(self) -> u64 {
        self.first_child
            | u64::from(self.masks.mixed) << INDEX_BITS
            | u64::from(self.masks.full) << 56
    }
}
