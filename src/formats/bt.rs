//! OctoMap's .bt: a tree of depth 16 around the world's origin, two bits for each child.
//!
//! The file has no origin of its own, so its cubes are in general not aligned with ours.

use std::io::{self, Write};

use rayon::prelude::*;

use crate::base::parallel::in_order;
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES, Node};
use crate::octree::walk::Content;
use crate::voxels::Voxels;

const KEYS: i64 = 1 << 16;
const UNKNOWN: u16 = 0;
const OCCUPIED: u16 = 2;
const INNER: u16 = 3;
/// A state times this is a node with eight such children.
const ALL: u16 = 0x5555;
/// The header counts the nodes. Those of an octree with more words are made twice, and not kept.
const MOST_KEPT_WORDS: usize = 1 << 22;

/// Our eight cubes that one of the file's, of the same size, reaches into.
type Around = [Content; 8];

/// The top of the file's tree is built once to find its branches, and again when their states are known.
pub(super) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    let source = &voxels.octree;
    let keys = source.bounds().map_or([0; 3], |bounds| first_keys(voxels, bounds));
    let tree = Tree { source, shift: keys.map(|key| (-key).rem_euclid(KEYS) as u32) };
    let home = (0..3).map(|axis| usize::from(keys[axis] > 0) << axis).sum::<usize>();
    let mut around = [Content::Empty; 8];
    around[home] = tree.content_at_origin(KEYS as u32);
    let branch_side = (source.root().side / 8).clamp(64, 512);

    let mut branches = Vec::new();
    tree.build(&around, KEYS as u32, branch_side, &mut Vec::<Part>::new(), &mut |around, _| {
        branches.push(*around);
        INNER
    });
    let is_kept = source.words().len() <= MOST_KEPT_WORDS;
    let measure = |around| {
        let (state, nodes) = tree.branch(around, branch_side);
        (state, nodes.iter().map(children).sum::<u64>(), is_kept.then_some(nodes))
    };
    let measured: Vec<_> = branches.par_iter().map(measure).collect();

    let (mut top, mut numbers) = (Vec::new(), 0..);
    let root = tree.build(&around, KEYS as u32, branch_side, &mut top, &mut |_, top| {
        let number = numbers.next().unwrap_or_default();
        top.push(Part::Branch(number));
        measured[number].0
    });
    // The format has no way to call its root a leaf.
    top.extend((root == OCCUPIED).then_some(Part::Node(OCCUPIED * ALL)));
    let below = |part: &Part| match part {
        Part::Node(node) => children(node),
        &Part::Branch(number) => measured[number].1,
    };
    let nodes = top.iter().map(below).sum::<u64>() + u64::from(!top.is_empty());
    let resolution = voxels.grid.voxel_size();
    write!(
        writer,
        "# Octomap OcTree binary file\nid OcTree\nsize {nodes}\nres {resolution:?}\ndata\n"
    )?;
    let bytes =
        |nodes: &[u16]| nodes.iter().flat_map(|node| node.to_le_bytes()).collect::<Vec<_>>();
    let encode = |part: &Part| match *part {
        Part::Node(node) => bytes(&[node]),
        Part::Branch(number) => match &measured[number].2 {
            Some(nodes) => bytes(nodes),
            None => bytes(&tree.branch(&branches[number], branch_side).1),
        },
    };
    let groups: Vec<_> = top.chunks(if is_kept { 64 } else { 4 }).collect();
    let encode_all = |parts: &&[Part]| parts.iter().map(encode).collect::<Vec<_>>().concat();
    in_order(&groups, encode_all, |bytes| writer.write_all(&bytes))
}

fn children(node: &u16) -> u64 {
    ((node | node >> 1) & ALL).count_ones().into()
}

/// Of the top of the file's tree.
enum Part {
    Node(u16),
    Branch(usize),
}

impl From<u16> for Part {
    fn from(node: u16) -> Self {
        Self::Node(node)
    }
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

struct Tree<'a> {
    source: &'a Octree,
    /// The corner of the file's root in our voxels, modulo its side.
    shift: [u32; 3],
}

impl Tree<'_> {
    /// A cube's state, and the nodes below and including it.
    fn branch(&self, around: &Around, side: u32) -> (u16, Vec<u16>) {
        let mut nodes = Vec::new();
        let state = self.build(around, side, 2 * LEAF_SIDE, &mut nodes, &mut |around, nodes| {
            let leaves = self.leaves(around);
            add_node(nodes, |slot, nodes| add_leaf(leaves[slot], nodes))
        });
        (state, nodes)
    }

    /// Adds a cube's nodes, depth first, and returns its state. `at_bottom` does so at `least_side`.
    fn build<T: From<u16>>(
        &self,
        around: &Around,
        side: u32,
        least_side: u32,
        nodes: &mut Vec<T>,
        at_bottom: &mut impl FnMut(&Around, &mut Vec<T>) -> u16,
    ) -> u16 {
        if around.iter().all(|content| matches!(content, Content::Empty)) {
            return UNKNOWN;
        } else if around.iter().all(|content| matches!(content, Content::Full)) {
            return OCCUPIED;
        } else if side == least_side {
            return at_bottom(around, nodes);
        }
        let (half, cubes) = (side / 2, self.halves(around, side / 2));
        // Along an axis on which the cubes are aligned with ours, a child reaches into only one.
        let [x, y, z] = self.shift.map(|shift| usize::from(shift % half != 0));
        add_node(nodes, |slot, nodes| {
            let first = place(slot, [1; 3]);
            let around = std::array::from_fn(|corner| cubes[first + place(corner, [x, y, z])]);
            self.build(&around, half, least_side, nodes, at_bottom)
        })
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

/// Adds a node before its children's, unless they are all alike and need none. Returns its state.
#[inline(always)]
fn add_node<T: From<u16>>(
    nodes: &mut Vec<T>,
    mut child: impl FnMut(usize, &mut Vec<T>) -> u16,
) -> u16 {
    let at = nodes.len();
    nodes.push(T::from(0));
    let node = (0..8).fold(0, |node, slot| node | child(slot, nodes) << (2 * slot));
    nodes[at] = node.into();
    let uniform = [UNKNOWN, OCCUPIED].into_iter().find(|state| node == state * ALL);
    uniform.inspect(|_| nodes.truncate(at)).unwrap_or(INNER)
}

#[inline(always)]
fn add_leaf(bits: u64, nodes: &mut Vec<u16>) -> u16 {
    if bits == 0 || bits == u64::MAX {
        return bits as u16 & OCCUPIED;
    }
    // Which children are inner nodes is unpredictable, so all are written and some kept.
    let (mut all, mut kept, len) = ([0; 9], 1, nodes.len());
    for (slot, first) in [0, 2, 8, 10, 32, 34, 40, 42].into_iter().enumerate() {
        let voxels = bits >> first & 0x33_0033;
        let pairs = (voxels | voxels >> 8) as u16;
        let node = OCCUPIED * (pairs & 0x1111 | (pairs & 0x2222) << 1);
        let is_inner = (node != 0) & (node != OCCUPIED * ALL);
        all[0] |= (OCCUPIED * u16::from(node != 0) + u16::from(is_inner)) << (2 * slot);
        all[kept] = node;
        kept += usize::from(is_inner);
    }
    nodes.extend_from_slice(&all);
    nodes.truncate(len + kept);
    INNER
}
