//! Expanding an octree to a byte for each voxel, a few megabytes at a time.

use super::Octree;
use super::walk::{Content, voxels_of};

const PIECE_BYTES: u32 = 4 << 20;

impl Octree {
    /// Hands over a box of voxels as 0 or 1. `order` lists the axes, the slowest running first.
    pub fn stream_dense<E>(
        &self,
        dims: [u32; 3],
        order @ [slow, middle, fast]: [usize; 3],
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // A piece is whole planes or, where one plane is too large, whole rows of one.
        let rows = (PIECE_BYTES / dims[fast]).min(dims[middle]);
        let planes = (PIECE_BYTES / dims[fast] / dims[middle]).max(1);
        let (mut low, mut high, mut piece) = ([0; 3], dims, Vec::new());
        for plane in (0..dims[slow]).step_by(planes as usize) {
            for row in (0..dims[middle]).step_by(rows as usize) {
                (low[slow], high[slow]) = (plane, dims[slow].min(plane + planes));
                (low[middle], high[middle]) = (row, dims[middle].min(row + rows));
                piece.resize((0..3).map(|axis| (high[axis] - low[axis]) as usize).product(), 0);
                self.expand(low, high, order, &mut piece);
                emit(&piece)?;
            }
        }
        Ok(())
    }

    /// Overwrites `bytes`, which has one for each voxel of the box `low..high`.
    pub fn expand(&self, low: [u32; 3], high: [u32; 3], order: [usize; 3], bytes: &mut [u8]) {
        let size = order.map(|axis| (high[axis] - low[axis]) as usize);
        let offset = |place: [u32; 3]| {
            let [plane, row, column] = [0, 1, 2].map(|i| (place[i] - low[order[i]]) as usize);
            (plane * size[1] + row) * size[2] + column
        };
        bytes.fill(0);
        for cube in self.cubes_in(low, high) {
            let ranges = cube.within(low, high);
            if let Content::Leaf(bits) = cube.content {
                let in_box =
                    |voxel: &[u32; 3]| (0..3).all(|axis| ranges[axis].contains(&voxel[axis]));
                for voxel in voxels_of(cube.origin, bits).filter(in_box) {
                    bytes[offset(order.map(|axis| voxel[axis]))] = 1;
                }
            } else {
                let [planes, rows, columns] = order.map(|axis| ranges[axis].clone());
                for (plane, row) in
                    planes.flat_map(|plane| rows.clone().map(move |row| (plane, row)))
                {
                    bytes[offset([plane, row, columns.start])..][..columns.len()].fill(1);
                }
            }
        }
    }
}
