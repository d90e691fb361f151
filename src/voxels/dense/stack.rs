//! Gathering a dense stream into a tree without holding it. Four planes at a time are kept as runs
//! and cut into a layer of leaves, and every two layers become one of cubes twice as large.

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::fields::values::{Region, Runs, grow};
use crate::octree::block::set_bits;
use crate::octree::node::{LEAF_SIDE, LEAF_STRIDES, child_origin, leaf_within};
use crate::octree::{Octree, root_side};

const SIDE: usize = LEAF_SIDE as usize;

/// What a cube holds. Outside the grid all is 0.
#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Uniform(u32),
    Leaf(u32),
    Node(u32),
}

struct Leaf {
    /// The voxels that are not 0.
    bits: u64,
    /// Those of them whose value is not that of the one before, and the place of the first value.
    starts: u64,
    first: usize,
}

/// A stretch of a row with one value.
#[derive(Clone, Copy)]
struct Run {
    end: u32,
    value: u32,
}

/// A value for each voxel of a grid.
pub(super) struct Tree {
    dims: [u32; 3],
    root: Cell,
    nodes: Vec<[Cell; 8]>,
    leaves: Vec<Leaf>,
    values: Vec<u32>,
}

pub(super) struct Stack {
    /// The axes, the slowest running first, and their lengths.
    order: [usize; 3],
    lengths: [usize; 3],
    /// Of the planes that are in no layer yet, and where each whole row ends among them.
    runs: Vec<Run>,
    row_ends: Vec<usize>,
    column: u32,
    /// From the leaves up to below the root: a layer that waits for the next.
    waiting: Vec<Option<Vec<Cell>>>,
    tree: Tree,
    /// The size up to which the memory is known to last.
    checked_bytes: u64,
    room: Room,
}

/// Fails unless a reading may take so much.
pub(crate) fn check_memory(room: &Room, bytes: u64) -> Result<()> {
    room.check("reading the voxels needs at least", bytes)
}

impl Stack {
    /// It allocates only for what arrives.
    pub fn new(dims: [u32; 3], order: [usize; 3], room: Room) -> Self {
        let (nodes, leaves, values) = Default::default();
        Self {
            order,
            lengths: order.map(|axis| dims[axis] as usize),
            runs: Vec::new(),
            row_ends: Vec::new(),
            column: 0,
            waiting: vec![None; (root_side(dims) / LEAF_SIDE).ilog2() as usize],
            tree: Tree { dims, root: Cell::Uniform(0), nodes, leaves, values },
            checked_bytes: 0,
            room,
        }
    }

    /// What the layers take, whatever the values.
    pub fn layer_bytes(&self) -> u64 {
        3 * self.layer_shape(0).iter().product::<usize>() as u64 * size_of::<Cell>() as u64
    }

    /// Whether the next voxel starts a row.
    pub fn is_between_rows(&self) -> bool {
        self.column == 0
    }

    /// Adds so many voxels, which the grid must still have.
    #[inline]
    pub fn push(&mut self, value: u32, mut count: u64) -> Result<()> {
        let row_len = self.lengths[2] as u32;
        while count > 0 {
            let taken = count.min((row_len - self.column).into());
            let end = self.column + taken as u32;
            match self.runs.last_mut() {
                Some(last) if self.column > 0 && last.value == value => last.end = end,
                _ => self.runs.push(Run { end, value }),
            }
            (self.column, count) = (end, count - taken);
            if end == row_len {
                self.end_row()?;
            }
        }
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.column = 0;
        self.row_ends.push(self.runs.len());
        if self.row_ends.len() == SIDE * self.lengths[1] {
            self.cut_leaves()?;
        }
        self.check_growth()
    }

    /// A vector doubles when it grows, and the octree is built beside the tree.
    fn check_growth(&mut self) -> Result<()> {
        let Tree { nodes, leaves, values, .. } = &self.tree;
        let bytes = (size_of_val(&self.runs[..])
            + size_of_val(&nodes[..])
            + size_of_val(&leaves[..])
            + size_of_val(&values[..])) as u64;
        if bytes > self.checked_bytes {
            self.checked_bytes = bytes + bytes / 8;
            if leaves.len().max(nodes.len()) > u32::MAX as usize / 2 {
                return Err(Error::limit("the array has too much detail; use a smaller grid"));
            }
            check_memory(&self.room, self.layer_bytes() + 2 * self.checked_bytes)?;
        }
        Ok(())
    }

    /// Once every voxel has been pushed.
    pub fn finish(mut self) -> Result<Tree> {
        if !self.row_ends.is_empty() {
            self.cut_leaves()?;
        }
        for level in 0..self.waiting.len() {
            if self.waiting[level].is_some() {
                self.add_layer(level, Vec::new());
            }
        }
        Ok(self.tree)
    }

    /// The rows of a layer, and the cubes in each.
    fn layer_shape(&self, level: usize) -> [usize; 2] {
        [1, 2].map(|at| self.lengths[at].div_ceil(SIDE << level))
    }

    fn cut_leaves(&mut self) -> Result<()> {
        check_memory(&self.room, self.layer_bytes())?;
        let [rows, columns] = self.layer_shape(0);
        let mut layer = Vec::with_capacity(rows * columns);
        for first_row in (0..self.lengths[1]).step_by(SIDE) {
            let row = |at: usize| {
                let (plane, row) = (at / SIDE, first_row + at % SIDE);
                let index = plane * self.lengths[1] + row;
                match self.row_ends.get(index).filter(|_| row < self.lengths[1]) {
                    Some(&end) if index == 0 => &self.runs[..end],
                    Some(&end) => &self.runs[self.row_ends[index - 1]..end],
                    None => &[],
                }
            };
            let strides = self.order.map(|axis| LEAF_STRIDES[axis] as usize);
            self.tree.cut_row(std::array::from_fn(row), strides, columns, &mut layer);
            self.check_growth()?;
        }
        self.runs.clear();
        self.row_ends.clear();
        self.add_layer(0, layer);
        Ok(())
    }

    /// What a layer lacks is 0.
    fn add_layer(&mut self, level: usize, layer: Vec<Cell>) {
        let Some(place) = self.waiting.get_mut(level) else {
            self.tree.root = layer[0];
            return;
        };
        let Some(lower) = place.take() else {
            *place = Some(layer);
            return;
        };
        let (width, [rows, columns]) = (self.layer_shape(level)[1], self.layer_shape(level + 1));
        let steps: [_; 8] = std::array::from_fn(|slot| self.order.map(|axis| slot >> axis & 1));
        let mut joined = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            for column in 0..columns {
                let children = steps.map(|[up, down, across]| {
                    let (half, column) = ([&lower, &layer][up], 2 * column + across);
                    let cell = half.get((2 * row + down) * width + column);
                    cell.filter(|_| column < width).copied().unwrap_or(Cell::Uniform(0))
                });
                joined.push(self.tree.node(children));
            }
        }
        drop((lower, layer));
        self.add_layer(level + 1, joined);
    }
}

impl Tree {
    /// Makes a row of leaves from the sixteen rows of voxels that run through it.
    fn cut_row(
        &mut self,
        mut rows: [&[Run]; SIDE * SIDE],
        [slow, middle, fast]: [usize; 3],
        columns: usize,
        layer: &mut Vec<Cell>,
    ) {
        let mut done = 0;
        while done < columns {
            let (mut values, mut first_change) = ([0; 64], u32::MAX);
            for (at, row) in rows.iter_mut().enumerate() {
                for step in 0..SIDE {
                    while row.first().is_some_and(|run| run.end as usize <= SIDE * done + step) {
                        *row = &row[1..];
                    }
                    let Some(run) = row.first() else { break };
                    values[at / SIDE * slow + at % SIDE * middle + step * fast] = run.value;
                    first_change = first_change.min(run.end);
                }
            }
            // Until some row changes, all leaves are alike.
            let end = (first_change as usize / SIDE).clamp(done + 1, columns);
            layer.extend(std::iter::repeat_n(self.leaf(&values), end - done));
            done = end;
        }
    }

    fn leaf(&mut self, values: &[u32; 64]) -> Cell {
        if values.iter().all(|&value| value == values[0]) {
            return Cell::Uniform(values[0]);
        }
        let (mut leaf, mut before) = (Leaf { bits: 0, starts: 0, first: self.values.len() }, 0);
        for (bit, &value) in values.iter().enumerate().filter(|(_, value)| **value != 0) {
            leaf.bits |= 1 << bit;
            if value != std::mem::replace(&mut before, value) {
                leaf.starts |= 1 << bit;
                self.values.push(value);
            }
        }
        self.leaves.push(leaf);
        Cell::Leaf(self.leaves.len() as u32 - 1)
    }

    fn node(&mut self, children: [Cell; 8]) -> Cell {
        if matches!(children[0], Cell::Uniform(_)) && children == [children[0]; 8] {
            return children[0];
        }
        self.nodes.push(children);
        Cell::Node(self.nodes.len() as u32 - 1)
    }

    /// The voxels whose value `convert` makes something of, with that as their values.
    /// Those outside the grid get `outside`.
    pub fn grow(
        &self,
        convert: &(dyn Fn(u32) -> Option<u32> + Sync),
        outside: Option<u32>,
        progress: &Progress,
    ) -> Result<(Octree, Runs)> {
        let held = size_of_val(&self.nodes[..])
            + size_of_val(&self.leaves[..])
            + size_of_val(&self.values[..]);
        let progress = &progress.beside(held as u64);
        let (cell, side) = (self.root, root_side(self.dims));
        let root = Part { tree: self, convert, outside, cell, origin: [0; 3], side };
        grow(self.dims, root, ("building the octree", progress))
    }
}

struct Part<'a> {
    tree: &'a Tree,
    convert: &'a (dyn Fn(u32) -> Option<u32> + Sync),
    outside: Option<u32>,
    cell: Cell,
    origin: [u32; 3],
    side: u32,
}

impl Region for Part<'_> {
    fn uniform(&self) -> Option<u32> {
        let (Cell::Uniform(value), dims) = (self.cell, self.tree.dims) else { return None };
        let value = match (0..3).any(|axis| self.origin[axis] >= dims[axis]) {
            true => self.outside,
            false => (self.convert)(value),
        };
        let is_within = (0..3).all(|axis| self.origin[axis] + self.side <= dims[axis]);
        // 0 would mean an empty cube, so that value goes leaf by leaf.
        ((is_within || value == self.outside) && value != Some(0)).then_some(value.unwrap_or(0))
    }

    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        let cell = match self.cell {
            Cell::Node(index) => self.tree.nodes[index as usize][slot as usize],
            uniform => uniform,
        };
        Self { cell, origin: child_origin(self.origin, side, slot), side, ..*self }
    }

    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        let within = leaf_within(self.origin, [[0; 3], self.tree.dims]);
        let (bits, starts, values) = match &self.cell {
            Cell::Leaf(index) => {
                let leaf = &self.tree.leaves[*index as usize];
                (leaf.bits, leaf.starts, &self.tree.values[leaf.first..])
            }
            Cell::Uniform(value) | Cell::Node(value) => (within, 1, std::slice::from_ref(value)),
        };
        let (zero, mut values) = ((self.convert)(0), values.iter());
        if zero.or(self.outside).is_none() && starts.is_power_of_two() {
            let value = values.next().and_then(|&value| (self.convert)(value));
            let Some(value) = value.filter(|_| bits != 0) else { return 0 };
            runs.push(code, bits.trailing_zeros(), value);
            return bits;
        }
        let (mut set, mut current) = (0, None);
        for bit in set_bits(if zero.or(self.outside).is_some() { u64::MAX } else { bits }) {
            if starts >> bit & 1 == 1 {
                current = values.next().and_then(|&value| (self.convert)(value));
            }
            let value = match (within >> bit & 1, bits >> bit & 1) {
                (0, _) => self.outside,
                (_, 0) => zero,
                _ => current,
            };
            if let Some(value) = value {
                set |= 1 << bit;
                runs.push(code, bit as u32, value);
            }
        }
        set
    }
}
