//! A map of plain cubes.
//!
//! The file has no origin of its own, so its larger cubes are in general not aligned with ours.

use super::{ALL, FREE, INNER, KEYS, Map, OCCUPIED, Part, UNKNOWN, add_node};
use crate::grid::boxes::VoxelBox;
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES, Node, leaf_within};
use crate::octree::walk::Content;
use crate::voxels::Voxels;

/// Our eight cubes that one of the file's, of the same size, reaches into.
type Around = [Content; 8];

/// One of the file's cubes.
#[derive(Clone, Copy)]
pub(super) struct Place {
    around: Around,
    /// In our voxels.
    corner: [i32; 3],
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

pub(super) struct Shifted<'a> {
    source: &'a Octree,
    keys: [i64; 3],
    /// The corner of the file's root in our voxels, modulo its side.
    shift: [u32; 3],
    /// Where voxels that are not set are free, if anywhere.
    known: Option<VoxelBox>,
}

impl Map for Shifted<'_> {
    type Place = Place;

    fn top(
        &self,
        side: u32,
        parts: &mut Vec<Part>,
        at_branch: &mut dyn FnMut(Place, &mut Vec<Part>) -> u16,
    ) -> u16 {
        let home = (0..3).map(|axis| usize::from(self.keys[axis] > 0) << axis).sum::<usize>();
        let mut root =
            Place { around: [Content::Empty; 8], corner: self.keys.map(|key| -key as i32) };
        root.around[home] = self.content_at_origin(KEYS as u32);
        self.build(&root, KEYS as u32, side, parts, &mut |place, parts| at_branch(*place, parts))
    }

    fn branch(&self, place: &Place, side: u32) -> (u16, Vec<u16>) {
        let mut nodes = Vec::new();
        let state = self.build(place, side, 2 * LEAF_SIDE, &mut nodes, &mut |place, nodes| {
            let leaves = self.leaves(&place.around);
            add_node(nodes, |slot, nodes| {
                let known = self.known_in_leaf(child_corner(place.corner, LEAF_SIDE, slot));
                add_leaf(leaves[slot], known & !leaves[slot], nodes)
            })
        });
        (state, nodes)
    }
}

impl<'a> Shifted<'a> {
    pub fn new(voxels: &'a Voxels, mark_free: bool) -> Self {
        let (source, dims) = (&voxels.octree, voxels.grid.dims());
        let bounds = source.bounds().or(mark_free.then_some([[0; 3], dims]));
        let keys = bounds.map_or([0; 3], |bounds| first_keys(voxels, bounds));
        let shift = keys.map(|key| (-key).rem_euclid(KEYS) as u32);
        Self { source, keys, shift, known: mark_free.then(|| VoxelBox::of(dims)) }
    }

    /// Adds a cube's nodes, depth first, and returns its state. `at_bottom` does so at `least_side`.
    fn build<T: From<u16>>(
        &self,
        here @ Place { around, corner }: &Place,
        side: u32,
        least_side: u32,
        nodes: &mut Vec<T>,
        at_bottom: &mut impl FnMut(&Place, &mut Vec<T>) -> u16,
    ) -> u16 {
        if around.iter().all(|content| matches!(content, Content::Empty)) {
            let cube = VoxelBox { low: *corner, high: corner.map(|c| c + side as i32) };
            match self.known.map(|known| known.intersect(&cube)) {
                Some(known) if known == cube => return FREE,
                Some(known) if !known.is_empty() => {}
                _ => return UNKNOWN,
            }
        } else if around.iter().all(|content| matches!(content, Content::Full)) {
            return OCCUPIED;
        }
        if side == least_side {
            return at_bottom(here, nodes);
        }
        let (half, cubes) = (side / 2, self.halves(around, side / 2));
        // Along an axis on which the cubes are aligned with ours, a child reaches into only one.
        let [x, y, z] = self.shift.map(|shift| usize::from(shift % half != 0));
        add_node(nodes, |slot, nodes| {
            let first = place(slot, [1; 3]);
            let around = std::array::from_fn(|corner| cubes[first + place(corner, [x, y, z])]);
            let child = Place { around, corner: child_corner(*corner, half, slot) };
            self.build(&child, half, least_side, nodes, at_bottom)
        })
    }

    #[inline(always)]
    fn known_in_leaf(&self, corner: [i32; 3]) -> u64 {
        let Some(known) = self.known else { return 0 };
        let from_corner = |at: [i32; 3]| [0, 1, 2].map(|a| (at[a] - corner[a]).max(0) as u32);
        leaf_within([0; 3], [known.low, known.high].map(from_corner))
    }

    /// Our 3³ cubes of side `half` that a cube twice as large reaches into.
    #[inline(always)]
    fn halves(&self, around: &Around, half: u32) -> [Content; 27] {
        let [first_x, first_y, first_z] = self.shift.map(|shift| u32::from(shift & half != 0));
        let (mut cubes, is_outside) = ([Content::Empty; 27], half >= self.source.root().side);
        for (index, cube) in (0..).zip(&mut cubes) {
            let [x, y, z] = [first_x + index % 3, first_y + index / 3 % 3, first_z + index / 9];
            let parent = around[(x / 2 + y / 2 * 2 + z / 2 * 4) as usize];
            let slot = x % 2 + y % 2 * 2 + z % 2 * 4;
            *cube = match is_outside {
                true if slot == 0 && parent != Content::Empty => self.content_at_origin(half),
                true => Content::Empty,
                false => self.source.child_content(parent, half, slot),
            };
        }
        cubes
    }

    /// Of a cube that is no smaller than our root.
    fn content_at_origin(&self, side: u32) -> Content {
        let root = self.source.root();
        let is_root = side == root.side || root.content == Content::Empty;
        if is_root { root.content } else { Content::Inner(Node::from_word(0)) }
    }

    /// The voxels of a cube of side 8, as leaves.
    fn leaves(&self, around: &Around) -> [u64; 8] {
        let mut leaves = self.halves(around, LEAF_SIDE).map(Content::leaf_bits);
        for (axis, next) in [1, 3, 9].into_iter().enumerate() {
            let (by, stride) = (self.shift[axis] % LEAF_SIDE, LEAF_STRIDES[axis]);
            let stays =
                (0..LEAF_SIDE - by).fold(0, |bits, at| bits | LOW_SIDES[axis] << (at * stride));
            for index in 0..27 - next {
                leaves[index] = leaves[index] >> (by * stride) & stays
                    | leaves[index + next].wrapping_shl((LEAF_SIDE - by) * stride) & !stays;
            }
        }
        std::array::from_fn(|slot| leaves[place(slot, [1; 3])])
    }
}

/// Where a slot lies among 3³ cubes, with these steps along the axes.
#[inline(always)]
fn place(slot: usize, [x, y, z]: [usize; 3]) -> usize {
    (slot & 1) * x + (slot >> 1 & 1) * 3 * y + (slot >> 2) * 9 * z
}

#[inline(always)]
fn child_corner(corner: [i32; 3], half: u32, slot: usize) -> [i32; 3] {
    [0, 1, 2].map(|axis| corner[axis] + (slot >> axis & 1) as i32 * half as i32)
}

#[inline(always)]
fn add_leaf(occupied: u64, free: u64, nodes: &mut Vec<u16>) -> u16 {
    match (occupied, free) {
        (0, 0) => return UNKNOWN,
        (0, u64::MAX) => return FREE,
        (u64::MAX, _) => return OCCUPIED,
        _ => {}
    }
    // Which children are inner nodes is unpredictable, so all are written and some kept.
    let (mut all, mut kept, len) = ([0; 9], 1, nodes.len());
    for (slot, first) in [0, 2, 8, 10, 32, 34, 40, 42].into_iter().enumerate() {
        let spread = |bits: u64| {
            let voxels = bits >> first & 0x33_0033;
            let pairs = (voxels | voxels >> 8) as u16;
            pairs & 0x1111 | (pairs & 0x2222) << 1
        };
        let node = OCCUPIED * spread(occupied) + FREE * spread(free);
        let is_inner = node != (node & 3) * ALL;
        all[0] |= ((node & 3) | (INNER * u16::from(is_inner))) << (2 * slot);
        all[kept] = node;
        kept += usize::from(is_inner);
    }
    nodes.extend_from_slice(&all);
    nodes.truncate(len + kept);
    INNER
}
