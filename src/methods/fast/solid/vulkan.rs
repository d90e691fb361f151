//! The `fast` solid variant on Vulkan: the records are crossings.

use std::ops::Range;

use super::defer;
use crate::exact::solid::triangle::{Triangle, columns_under};
use crate::exact::solid::{Crossings, Filler};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tower::{Columns, Tower};
use crate::methods::fast::{Binned, Passes, Piece};
use crate::shaders::methods::fast::solid::{NO_TOWER, PIECE_SIDE, PIECES, TINY, TINY_SIDE};
use crate::vulkan::Shader;

pub(crate) struct SolidPasses<'a> {
    pub mesh: &'a SnappedMesh<'a>,
    pub filler: &'a Filler,
}

impl Passes for SolidPasses<'_> {
    type Builder = Filler;
    /// A tower's number, and a crossing in it.
    type TinyRecord = [u32; 2];
    type Record = u32;

    const MOST_TINY_RECORDS: usize = TINY_SIDE.pow(2) as usize;
    const MOST_RECORDS: usize = PIECE_SIDE.pow(2) as usize;
    const STEPS_PER_RECORD: usize = 2;
    const BUILD_STAGE: &'static str = "fill";

    fn mesh(&self) -> &SnappedMesh<'_> {
        self.mesh
    }

    fn builder(&self) -> &Filler {
        self.filler
    }

    fn tiny_shader(&self) -> &'static Shader {
        &TINY
    }

    fn piece_shader(&self) -> &'static Shader {
        &PIECES
    }

    fn file(&self, records: &[[u32; 2]], binned: &mut Binned) {
        for &[tower, crossing] in records.iter().filter(|record| record[0] != NO_TOWER) {
            binned.found.push(tower as usize, crossing);
        }
    }

    fn defer(&self, index: u32, binned: &mut Binned) {
        let bounds = columns_under(&self.mesh.corners_of(index), self.mesh.reach);
        defer(binned, self.mesh, index, &bounds);
    }

    /// Pieces are rectangles of columns.
    fn cut(&self, index: u32, tower: Tower, pieces: &mut Vec<Piece>) {
        let strips = |range: Range<i32>| {
            let end = range.end;
            range
                .step_by(PIECE_SIDE as usize)
                .map(move |start| start..end.min(start + PIECE_SIDE as i32))
        };
        let corners = self.mesh.corners_of(index);
        let within = columns_under(&corners, self.mesh.reach).intersect(&tower.columns());
        // Trimming each strip to the triangle pays only where it can save a whole piece.
        let wide = within.x.len() > PIECE_SIDE as usize;
        let outline = wide.then(|| Triangle::near(corners, self.mesh.reach));
        for y in strips(within.y) {
            let span = match &outline {
                None => within.x.clone(),
                Some(None) => return,
                Some(Some(triangle)) => {
                    triangle.span(&Columns { x: within.x.clone(), y: y.clone() })
                }
            };
            pieces.extend(strips(span).map(|x| Piece::new(corners, [x, y.clone(), 0..1])));
        }
    }

    fn add_filed(page: &[u32], crossings: &mut Crossings) {
        crossings.extend(page);
    }

    fn add_records(records: &[u32], crossings: &mut Crossings) {
        crossings.extend(records);
    }
}
