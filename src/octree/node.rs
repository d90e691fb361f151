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

/// The voxels of the leaf at `origin` that are in the box `low..high`.
#[inline]
pub(crate) fn leaf_within(origin: [u32; 3], [low, high]: [[u32; 3]; 2]) -> u64 {
    (0..3).fold(u64::MAX, |bits, axis| {
        let layers = (0..LEAF_SIDE)
            .filter(|layer| (low[axis]..high[axis]).contains(&(origin[axis] + layer)));
        bits & layers.fold(0, |bits, layer| bits | LOW_SIDES[axis] << (layer * LEAF_STRIDES[axis]))
    })
}

/// The corners of the cubes of one side that reach into the box `low..high`, in Morton order.
pub(crate) fn cubes_of([low, high]: [[u32; 3]; 2], side: u32) -> impl Iterator<Item = [u32; 3]> {
    let mut pending = vec![([0; 3], high.into_iter().fold(side, u32::max).next_power_of_two())];
    std::iter::from_fn(move || {
        loop {
            let (origin, own) = pending.pop()?;
            if own == side {
                return Some(origin);
            }
            let children = (0..8).rev().map(|slot| (child_origin(origin, own / 2, slot), own / 2));
            pending.extend(children.filter(|&(at, own)| {
                (0..3).all(|axis| at[axis] < high[axis] && at[axis] + own > low[axis])
            }));
        }
    })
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
