//! Expanding an octree to a byte for each voxel, a few megabytes at a time.

use super::Octree;
use super::block::set_bits;
use super::node::leaf_voxel;
use super::walk::Content;

const PIECE_BYTES: usize = 4 << 20;

impl Octree {
    /// Hands over the grid's voxels as 0 or 1, indexed `[x, y, z]` with z running fastest.
    pub fn stream_dense<E>(
        &self,
        [nx, ny, nz]: [u32; 3],
        mut emit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        // A piece is whole planes or, where one plane is too large, whole rows of one.
        let rows = (PIECE_BYTES as u32 / nz).min(ny);
        let planes = (PIECE_BYTES as u32 / nz / ny).max(1);
        let mut piece = Vec::new();
        for x in (0..nx).step_by(planes as usize) {
            for y in (0..ny).step_by(rows as usize) {
                self.expand([x, y, 0], [nx.min(x + planes), ny.min(y + rows), nz], &mut piece);
                emit(&piece)?;
            }
        }
        Ok(())
    }

    fn expand(&self, low: [u32; 3], high: [u32; 3], bytes: &mut Vec<u8>) {
        let size = [0, 1, 2].map(|axis| (high[axis] - low[axis]) as usize);
        let offset = |[x, y, z]: [u32; 3]| {
            ((x - low[0]) as usize * size[1] + (y - low[1]) as usize) * size[2]
                + (z - low[2]) as usize
        };
        bytes.clear();
        bytes.resize(size.iter().product(), 0);
        for cube in self.cubes_in(low, high) {
            let [xs, ys, zs] = [0, 1, 2].map(|axis| {
                cube.origin[axis].max(low[axis])..(cube.origin[axis] + cube.side).min(high[axis])
            });
            if let Content::Leaf(bits) = cube.content {
                for within in set_bits(bits).map(|bit| leaf_voxel(bit as u32)) {
                    let [x, y, z] = [0, 1, 2].map(|axis| cube.origin[axis] + within[axis]);
                    if xs.contains(&x) && ys.contains(&y) && zs.contains(&z) {
                        bytes[offset([x, y, z])] = 1;
                    }
                }
            } else {
                for (x, y) in xs.flat_map(|x| ys.clone().map(move |y| (x, y))) {
                    bytes[offset([x, y, zs.start])..][..zs.len()].fill(1);
                }
            }
        }
    }
}
