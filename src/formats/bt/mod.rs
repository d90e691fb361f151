//! OctoMap's .bt: a tree of depth 16 around the world's origin, two bits for each child.

mod resampled;
mod shifted;

use std::io::{self, Write};
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use self::resampled::{Placed, Resampled};
use self::shifted::Shifted;
use crate::base::error::Result;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::grid::Grid;
use crate::voxels::Voxels;

const KEYS: i64 = 1 << 16;
const UNKNOWN: u16 = 0;
const FREE: u16 = 1;
const OCCUPIED: u16 = 2;
const INNER: u16 = 3;
/// A state times this is a node with eight such children.
const ALL: u16 = 0x5555;
/// The header counts the nodes. Beyond this many bytes, they are made twice and not kept.
const MOST_KEPT_BYTES: u64 = 64 << 20;
/// Of some parts that are made at a time, on an ordinary surface.
const GROUP_BYTES: usize = 2 << 20;

/// The file's tree, in a top and branches that are made side by side.
trait Map: Sync {
    /// What it takes to make a branch.
    type Place: Sync;

    /// Adds the nodes above the cubes of a side, and returns the root's state.
    fn top(
        &self,
        side: u32,
        parts: &mut Vec<Part>,
        at_branch: &mut dyn FnMut(Self::Place, &mut Vec<Part>) -> u16,
    ) -> u16;

    /// A cube's state, and the nodes below and including it.
    fn branch(&self, place: &Self::Place, side: u32) -> (u16, Vec<u16>);
}

/// Refuses a grid that would have to be resampled beyond the map's reach.
pub(super) fn check(grid: &Grid) -> Result<()> {
    if grid.is_plain() { Ok(()) } else { Placed::of(grid).map(drop) }
}

pub(super) fn write(
    voxels: &Voxels,
    mark_free: bool,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (grid, source) = (&voxels.grid, &voxels.octree);
    let branch_side = (source.root().side / 8).clamp(64, 512);
    if grid.is_plain() {
        let map = Shifted::new(voxels, mark_free);
        return write_map(&map, grid.voxel_size(), branch_side, progress, writer);
    }
    let placed = Placed::of(grid)?;
    let resolution = placed.resolution;
    let map = Resampled::new(source, grid.dims(), placed, mark_free);
    write_map(&map, resolution, branch_side, progress, writer)
}

/// The top is built once to find its branches, and again when their states are known.
fn write_map(
    map: &impl Map,
    resolution: f64,
    branch_side: u32,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let mut branches = Vec::new();
    map.top(branch_side, &mut Vec::new(), &mut |place, _| {
        branches.push(place);
        INNER
    });
    let made = AtomicU64::new(0);
    progress.begin("building the map", branches.len() as u64);
    let measure = |place| {
        progress.check()?;
        let (state, mut nodes) = map.branch(place, branch_side);
        let bytes = made.fetch_add(2 * nodes.len() as u64, Ordering::Relaxed);
        let fits = bytes < MOST_KEPT_BYTES && progress.room().can_keep(bytes);
        nodes.shrink_to_fit();
        progress.advance(1);
        Ok((state, nodes.iter().map(children).sum::<u64>(), fits.then_some(nodes)))
    };
    let measured: Vec<_> = branches.par_iter().map(measure).collect::<io::Result<_>>()?;
    let is_kept = measured.iter().all(|branch| branch.2.is_some());

    let (mut top, mut numbers) = (Vec::new(), 0..);
    let root = map.top(branch_side, &mut top, &mut |_, top| {
        let number = numbers.next().unwrap_or_default();
        top.push(Part::Branch(number));
        measured[number].0
    });
    // The format has no way to call its root a leaf.
    top.extend(matches!(root, FREE | OCCUPIED).then_some(Part::Node(root * ALL)));
    let below = |part: &Part| match part {
        Part::Node(node) => children(node),
        &Part::Branch(number) => measured[number].1,
    };
    let nodes = top.iter().map(below).sum::<u64>() + u64::from(!top.is_empty());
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
            None => bytes(&map.branch(&branches[number], branch_side).1),
        },
    };
    let groups: Vec<_> = top.chunks(if is_kept { 64 } else { 4 }).collect();
    let encode_all = |parts: &&[Part]| {
        let wanted = parts.iter().take_while(|_| !progress.is_cancelled());
        wanted.map(encode).collect::<Vec<_>>().concat()
    };
    progress.begin("writing", groups.len() as u64);
    in_order(&groups, (progress, GROUP_BYTES), encode_all, |bytes| {
        progress.check()?;
        progress.advance(1);
        writer.write_all(&bytes)
    })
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
    let uniform = [UNKNOWN, FREE, OCCUPIED].into_iter().find(|state| node == state * ALL);
    uniform.inspect(|_| nodes.truncate(at)).unwrap_or(INNER)
}
