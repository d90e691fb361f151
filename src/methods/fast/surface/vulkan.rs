//! The `fast` surface variant on Vulkan: each record is a 4³ box of bits.

use super::defer;
use crate::exact::int::Int;
use crate::exact::surface::overlap::{Overlap, voxels_touching};
use crate::exact::surface::{Painter, VoxelShape};
use crate::grid::boxes::VoxelBox;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{TOWER_SIDE, Tower};
use crate::methods::fast::{Binned, Passes, Piece};
use crate::octree::canvas::Canvas;
use crate::octree::node::LEAF_SIDE;
use crate::shaders::methods::fast::surface::{
    PIECE_SIDE, PIECES_CONSERVATIVE, PIECES_THIN, TINY_CONSERVATIVE, TINY_THIN,
};
use crate::vulkan::Shader;

/// The box's corner as `x | y << 16` and `z`, then the low and the high half of its bits.
type Record = [u32; 4];

pub(crate) struct SurfacePasses<'a> {
    pub mesh: &'a SnappedMesh<'a>,
    pub painter: &'a Painter<'a>,
}

impl<'a> Passes for SurfacePasses<'a> {
    type Builder = Painter<'a>;
    /// At the corner of the triangle's bounding box.
    type TinyRecord = Record;
    /// A leaf.
    type Record = Record;

    const MOST_TINY_RECORDS: usize = 1;
    const MOST_RECORDS: usize = (PIECE_SIDE / LEAF_SIDE).pow(3) as usize;
    const STEPS_PER_RECORD: usize = 64;
    const BUILD_STAGE: &'static str = "paint";

    fn mesh(&self) -> &SnappedMesh<'_> {
        self.mesh
    }

    fn builder(&self) -> &Painter<'a> {
        self.painter
    }

    fn tiny_shader(&self) -> &'static Shader {
        if self.painter.shape == VoxelShape::Octahedron { &TINY_THIN } else { &TINY_CONSERVATIVE }
    }

    fn piece_shader(&self) -> &'static Shader {
        if self.painter.shape == VoxelShape::Octahedron {
            &PIECES_THIN
        } else {
            &PIECES_CONSERVATIVE
        }
    }

    /// Files three words under each tower that the box reaches: its corner within that tower, with 4
    /// added to x and y, and its bits.
    fn file(&self, records: &[Record], binned: &mut Binned) {
        for &[xy, z, low, high] in records {
            let (x, y) = (xy & 0xffff, xy >> 16);
            let towers = |first: u32, count: u32| {
                first / TOWER_SIDE..((first + 3) / TOWER_SIDE + 1).min(count)
            };
            for tower_y in towers(y, binned.tower_map.height) {
                for tower_x in towers(x, binned.tower_map.width) {
                    let corner = (x + 4 - tower_x * TOWER_SIDE)
                        | (y + 4 - tower_y * TOWER_SIDE) << 8
                        | z << 16;
                    let bin = binned.tower_map.index(Tower { x: tower_x, y: tower_y });
                    binned.found.push_triple(bin, [corner, low, high]);
                }
            }
        }
    }

    fn defer(&self, index: u32, binned: &mut Binned) {
        let bounds = voxels_touching(&i64::from_near(self.mesh.corners_of(index)), self.mesh.reach);
        defer(binned, self.mesh, index, &bounds);
    }

    /// Pieces are boxes of leaves.
    fn cut(&self, index: u32, tower: Tower, pieces: &mut Vec<Piece>) {
        let (corners, reach) = (self.mesh.corners_of(index), self.mesh.reach);
        let leaves = |part: VoxelBox| [0, 1, 2].map(|axis| part.cells(axis, LEAF_SIDE as i32));
        let mut push = |part: VoxelBox| pieces.push(Piece::new(corners, leaves(part)));
        let within =
            voxels_touching(&i64::from_near(corners), reach).intersect(&VoxelBox::of_tower(tower));
        if leaves(within).iter().all(|span| span.len() as u32 <= PIECE_SIDE / LEAF_SIDE) {
            push(within);
        } else if let Some(triangle) =
            Overlap::new(&i128::from_near(corners), self.painter.shape, reach)
        {
            triangle.for_each_cell(&within, [PIECE_SIDE as i32; 3], &mut push);
        }
    }

    fn add_filed(page: &[u32], canvas: &mut Canvas) {
        for &[corner, low, high] in page.as_chunks().0 {
            let [x, y, z] = [corner & 0xff, corner >> 8 & 0xff, corner >> 16].map(|c| c as i32);
            canvas.stamp([x - 4, y - 4, z], join(low, high));
        }
    }

    fn add_records(records: &[Record], canvas: &mut Canvas) {
        for &[xy, z, low, high] in records {
            canvas.add_leaf([xy & 0xffff, xy >> 16, z], join(low, high));
        }
    }
}

fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}
