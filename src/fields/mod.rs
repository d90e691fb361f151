//! What voxels carry: the `values` of a field, and the attributes of this file, which are a colour and a
//! normal for each surface voxel from the nearest point of the mesh.

pub(crate) mod cutouts;
pub(crate) mod distance;
pub(crate) mod fraction;
pub(crate) mod label;
mod nearest;
mod normals;
mod sample;
pub(crate) mod scene;
mod ties;
pub(crate) mod values;

use std::cmp::Ordering;

pub(crate) use self::sample::{bytes_for, sample};
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, leaf_bit};

/// Which voxels carry attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// Every set voxel, as for a surface.
    All,
    /// Those with an exposed face, as for a solid.
    Exposed,
}

/// The voxels of one leaf that carry attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Carrier {
    pub origin: [u32; 3],
    pub bits: u64,
    /// How many voxels before them carry attributes.
    pub first: usize,
}

impl Carrier {
    /// The place of a voxel's values, if it has any.
    pub fn rank(&self, voxel: [u32; 3]) -> Option<usize> {
        let bit = 1 << leaf_bit(voxel);
        (self.bits & bit != 0).then(|| self.first + (self.bits & (bit - 1)).count_ones() as usize)
    }
}

/// Values are in the order in which the octree lists its voxels.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Attributes {
    pub coverage: Coverage,
    pub carriers: Vec<Carrier>,
    /// How many voxels carry attributes.
    pub len: usize,
    /// sRGB.
    pub colors: Option<Vec<[u8; 3]>>,
    /// Unit vectors times `i16::MAX`.
    pub normals: Option<Vec<[i16; 3]>>,
}

impl Attributes {
    /// Finds the carriers, as yet without values. `None` as soon as they are more than `most`.
    pub fn blank(octree: &Octree, coverage: Coverage, most: usize) -> Option<Self> {
        let leaves: &mut dyn Iterator<Item = _> = match coverage {
            Coverage::All => &mut octree.leaves(),
            Coverage::Exposed => &mut octree.exposed().map(|leaf| (leaf.origin, leaf.voxels())),
        };
        let (mut carriers, mut len) = (Vec::new(), 0);
        for (origin, bits) in leaves {
            carriers.push(Carrier { origin, bits, first: len });
            len = Some(len + bits.count_ones() as usize).filter(|&len| len <= most)?;
        }
        Some(Self { coverage, carriers, len, colors: None, normals: None })
    }

    pub fn bytes(&self) -> u64 {
        let each = 3 * usize::from(self.colors.is_some()) + 6 * usize::from(self.normals.is_some());
        (size_of_val(&self.carriers[..]) + each * self.len) as u64
    }

    /// The first leaf with attributes at or, in Morton order, after the one that holds a voxel.
    pub fn carrier_from(&self, voxel: [u32; 3]) -> Option<&Carrier> {
        let leaf = voxel.map(|c| c & !(LEAF_SIDE - 1));
        self.carriers.get(
            self.carriers.partition_point(|carrier| morton_order(carrier.origin, leaf).is_lt()),
        )
    }

    pub fn carrier(&self, voxel: [u32; 3]) -> Option<&Carrier> {
        self.carrier_from(voxel)
            .filter(|carrier| carrier.origin == voxel.map(|c| c & !(LEAF_SIDE - 1)))
    }

    pub fn color(&self, rank: usize) -> Option<[u8; 3]> {
        Some(self.colors.as_ref()?[rank])
    }

    pub fn normal(&self, rank: usize) -> Option<[f32; 3]> {
        Some(self.normals.as_ref()?[rank].map(|c| f32::from(c) / f32::from(i16::MAX)))
    }
}

impl std::fmt::Debug for Attributes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Attributes({} voxels)", self.len)
    }
}

/// The axis with the highest differing bit decides, z before y before x.
fn morton_order(a: [u32; 3], b: [u32; 3]) -> Ordering {
    let axis = (0..3).max_by_key(|&axis| (a[axis] ^ b[axis]).checked_ilog2()).unwrap_or(0);
    a[axis].cmp(&b[axis])
}
