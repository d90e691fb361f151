//! The faces that are exposed on one side, a slab of leaves at a time and row by row.

use super::Octree;
use super::exposed::exposed_on;
use super::node::LEAF_SIDE;
use super::walk::Content;
use crate::base::error::Result;

/// Leaf-sized cubes in a row that have the same faces exposed.
pub(crate) struct Stretch {
    pub origin: [u32; 3],
    pub faces: u64,
    /// In voxels. If it is more than a leaf, the cubes are full.
    pub length: u32,
}

/// Cubes in a row, with what lies beside them on the side in question.
#[derive(Clone, Copy)]
struct Pair {
    start: u32,
    length: u32,
    own: Content,
    beside: Content,
}

struct Slab<'a, F> {
    octree: &'a Octree,
    side: usize,
    first_layer: u32,
    may_join: bool,
    /// For each level on the way down, what its rows pass through.
    line: Vec<Pair>,
    row: Vec<Stretch>,
    visit: F,
}

impl Octree {
    /// Visits the four layers from `first_layer` on, along the axis of a side (-x, +x, -y, +y, -z or +z).
    /// A row runs along the next axis. Unless it `may_join` them, each stretch is one leaf.
    pub fn facing(
        &self,
        side: usize,
        first_layer: u32,
        may_join: bool,
        visit: impl FnMut(&[Stretch]) -> Result<()>,
    ) -> Result<()> {
        let root =
            Pair { start: 0, length: self.side, own: self.root().content, beside: Content::Empty };
        let (line, row) = (vec![root], Vec::new());
        Slab { octree: self, side, first_layer, may_join, line, row, visit }
            .descend(0, self.side, 0)
    }
}

impl<F: FnMut(&[Stretch]) -> Result<()>> Slab<'_, F> {
    /// `line[first..]` is of the `size` rows from `row` on.
    fn descend(&mut self, first: usize, size: u32, row: u32) -> Result<()> {
        if size == LEAF_SIDE {
            return self.emit(first, row);
        }
        let (axis, half, end) = (self.side / 2, size / 2, self.line.len());
        let is_upper = self.first_layer & half != 0;
        let leaves_parent = is_upper == (self.side % 2 == 1);
        for far in 0..2 {
            let slot = u32::from(is_upper) << axis | far << ((axis + 2) % 3);
            for index in first..end {
                let pair @ Pair { start, own, beside, .. } = self.line[index];
                if self.may_join && matches!((own, beside), (Content::Full, Content::Empty)) {
                    self.line.extend(leaves_parent.then_some(pair));
                    continue;
                }
                for part in 0..2 {
                    let child = |parent, slot| self.octree.child_content(parent, half, slot);
                    let slot = slot | part << ((axis + 1) % 3);
                    let across = if leaves_parent { beside } else { own };
                    let own = child(own, slot);
                    if matches!(own, Content::Empty) {
                        continue;
                    }
                    let beside = child(across, slot ^ 1 << axis);
                    if !matches!((own, beside), (Content::Full, Content::Full)) {
                        self.line.push(Pair {
                            start: start + part * half,
                            length: half,
                            own,
                            beside,
                        });
                    }
                }
            }
            if self.line.len() > end {
                self.descend(end, half, row + far * half)?;
                self.line.truncate(end);
            }
        }
        Ok(())
    }

    fn emit(&mut self, first: usize, row: u32) -> Result<()> {
        self.row.clear();
        for &Pair { start, length, own, beside } in &self.line[first..] {
            let faces = exposed_on(self.side, own.leaf_bits(), beside.leaf_bits());
            let mut origin = [self.first_layer, start, row];
            origin.rotate_right(self.side / 2);
            self.row.extend((faces != 0).then_some(Stretch { origin, faces, length }));
        }
        (self.visit)(&self.row)
    }
}
