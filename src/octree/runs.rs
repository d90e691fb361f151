//! An octree as the runs of set voxels in a dense array, found in time that follows the surface.

use std::ops::Range;

use super::Octree;
use super::node::{LEAF_SIDE, LEAF_STRIDES};
use super::walk::Content;

/// The most voxels in a [`Piece`]: eight planes at grid 1024.
pub(crate) const PIECE_VOXELS: u32 = 1 << 23;

/// What the runs of a piece take, with twenty in each row of 1024.
pub(crate) const RUNS_BYTES: usize = 1 << 20;

/// The first of some set voxels in a piece's array, and the first after them.
pub(crate) type Run = [u32; 2];

/// A box of voxels whose array is one stretch of a larger box's.
#[derive(Clone, Debug)]
pub(crate) struct Piece {
    /// The axes, the slowest running first.
    order: [usize; 3],
    planes: Range<u32>,
    rows: Range<u32>,
    columns: Range<u32>,
}

impl Piece {
    /// Cuts a box into whole planes or, where one plane is too large, into whole rows of one.
    pub fn all(low: [u32; 3], high: [u32; 3], order: [usize; 3]) -> Vec<Self> {
        Self::at_most(PIECE_VOXELS, [low, high], order)
    }

    /// The same with pieces of up to so many voxels, which must be at least a row.
    pub fn at_most(voxels: u32, [low, high]: [[u32; 3]; 2], order: [usize; 3]) -> Vec<Self> {
        let [planes, rows, columns] = order.map(|axis| low[axis]..high[axis]);
        let most_rows = voxels / columns.len() as u32;
        let most_planes = (most_rows / rows.len() as u32).max(1);
        let most_planes = if most_planes > LEAF_SIDE { most_planes & !3 } else { most_planes };
        let cut = |range: Range<u32>, step: u32| {
            range.clone().step_by(step as usize).map(move |at| at..range.end.min(at + step))
        };
        let pieces = cut(planes, most_planes).flat_map(|planes| {
            let columns = &columns;
            cut(rows.clone(), most_rows).map(move |rows| Self {
                order,
                planes: planes.clone(),
                rows,
                columns: columns.clone(),
            })
        });
        pieces.collect()
    }

    pub fn order(&self) -> [usize; 3] {
        self.order
    }

    /// Its first voxel, and the one past its last along every axis.
    pub fn corners(&self) -> [[u32; 3]; 2] {
        let mut corners = [[0; 3]; 2];
        for (axis, range) in self.order.into_iter().zip([&self.planes, &self.rows, &self.columns]) {
            (corners[0][axis], corners[1][axis]) = (range.start, range.end);
        }
        corners
    }

    /// Of one of its voxels, in its array.
    #[inline]
    pub fn place_of(&self, voxel: [u32; 3]) -> usize {
        let [plane, row, column] = self.order.map(|axis| voxel[axis]);
        let before = (plane - self.planes.start) as usize * self.rows.len()
            + (row - self.rows.start) as usize;
        before * self.row_len() + (column - self.columns.start) as usize
    }

    pub fn len(&self) -> usize {
        self.planes.len() * self.rows.len() * self.row_len()
    }

    pub fn row_len(&self) -> usize {
        self.columns.len()
    }
}

/// Overwrites a piece's array with 0 or 1 for each voxel.
pub(crate) fn expand<T: Copy + From<u8>>(runs: &[Run], array: &mut [T]) {
    let mut done = 0;
    for [start, end] in runs.iter().map(|run| run.map(|at| at as usize)) {
        array[done..start].fill(0.into());
        array[start..end].fill(1.into());
        done = end;
    }
    array[done..].fill(0.into());
}

impl Octree {
    /// In order, and with a gap between any two.
    pub fn runs(&self, piece: &Piece) -> Vec<Run> {
        let root = (0..self.side, self.root().content);
        let mut slab = Slab {
            octree: self,
            piece,
            first_plane: 0,
            line: vec![root],
            runs: [const { Vec::new() }; 4],
        };
        let mut runs = Vec::new();
        for plane in (piece.planes.start & !3..piece.planes.end).step_by(LEAF_SIDE as usize) {
            slab.first_plane = plane;
            slab.descend(0, self.side, 0);
            slab.runs
                .iter_mut()
                .flat_map(|of_plane| of_plane.drain(..))
                .for_each(|run| add(&mut runs, run));
        }
        runs
    }
}

/// Four planes, a leaf thick.
struct Slab<'a> {
    octree: &'a Octree,
    piece: &'a Piece,
    first_plane: u32,
    /// For each level on the way down, the columns and contents of what its rows pass through.
    line: Vec<(Range<u32>, Content)>,
    runs: [Vec<Run>; 4],
}

impl Slab<'_> {
    /// `line[first..]` is of the `side` rows from `row` on.
    fn descend(&mut self, first: usize, side: u32, row: u32) {
        let (Piece { order: [slow, middle, fast], rows, columns, .. }, end) =
            (self.piece, self.line.len());
        if !self.line[first..].iter().any(|part| matches!(part.1, Content::Inner(_))) {
            return self.emit(first, row.max(rows.start)..(row + side).min(rows.end));
        }
        let half = side / 2;
        for (upper, row) in [(0, row), (1, row + half)] {
            if row >= rows.end || row + half <= rows.start {
                continue;
            }
            let slot = u32::from(self.first_plane & half != 0) << slow | upper << middle;
            for index in first..end {
                let (span, content) = self.line[index].clone();
                let parts = if content == Content::Full { 1 } else { 2 };
                for part in 0..parts {
                    let start = span.start + part * half;
                    let span = if parts == 1 { span.clone() } else { start..start + half };
                    let child = self.octree.child_content(content, half, slot | part << fast);
                    if child != Content::Empty
                        && span.start < columns.end
                        && span.end > columns.start
                    {
                        self.line.push((span, child));
                    }
                }
            }
            self.descend(end, half, row);
            self.line.truncate(end);
        }
    }

    /// `line[first..]` has only leaves and uniform parts.
    fn emit(&mut self, first: usize, rows: Range<u32>) {
        let Piece { order, planes, rows: all_rows, columns } = self.piece;
        let [per_plane, per_row, per_column] = order.map(|axis| LEAF_STRIDES[axis]);
        if first == self.line.len() {
            return;
        }
        for plane in
            self.first_plane.max(planes.start)..(self.first_plane + LEAF_SIDE).min(planes.end)
        {
            let runs = &mut self.runs[plane as usize % 4];
            for row in rows.clone() {
                let before = (plane - planes.start) * all_rows.len() as u32 + row - all_rows.start;
                let base = (before * columns.len() as u32).wrapping_sub(columns.start);
                let mut set = |start: u32, end: u32| {
                    let [start, end] = [start.max(columns.start), end.min(columns.end)];
                    if start < end {
                        add(runs, [base.wrapping_add(start), base.wrapping_add(end)]);
                    }
                };
                for (span, content) in &self.line[first..] {
                    if let Content::Leaf(bits) = content {
                        let bits = bits >> (plane % 4 * per_plane + row % 4 * per_row);
                        let mut left =
                            (0..4).fold(0, |line, x| line | (bits >> (x * per_column) & 1) << x);
                        while left != 0 {
                            let carried = left + (left & left.wrapping_neg());
                            set(
                                span.start + left.trailing_zeros(),
                                span.start + carried.trailing_zeros(),
                            );
                            left &= carried;
                        }
                    } else if *content == Content::Full {
                        set(span.start, span.end);
                    }
                }
            }
        }
    }
}

#[inline]
fn add(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last[1] == run[0] => last[1] = run[1],
        _ => runs.push(run),
    }
}
