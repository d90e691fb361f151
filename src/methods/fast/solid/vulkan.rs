//! The `fast` solid variant on Vulkan: the records are crossings.

use std::ops::Range;

use super::triangle::{Triangle, columns_under};
use super::{Crossings, Filler, defer};
use crate::fast::{Binned, Method, Piece};
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Columns, Tile};
use crate::shaders::solid::{NO_TILE, PIECE_SIDE, PIECES, TINY, TINY_SIDE};
use crate::vulkan::Shader;

pub(crate) struct Solid<'a> {
    pub mesh: &'a SnappedMesh<'a>,
    pub filler: &'a Filler,
}

impl Method for Solid<'_> {
    type Builder = Filler;
    /// A tile's number, and a crossing in it.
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
        for &[tile, crossing] in records.iter().filter(|record| record[0] != NO_TILE) {
            binned.found.push(tile as usize, crossing);
        }
    }

    fn defer(&self, index: u32, binned: &mut Binned) {
        let bounds = columns_under(&self.mesh.corners_of(index), self.mesh.reach);
        defer(binned, self.mesh, index, &bounds);
    }

    /// Pieces are rectangles of columns.
    fn cut(&self, index: u32, tile: Tile, pieces: &mut Vec<Piece>) {
        let strips = |range: Range<i32>| {
            let end = range.end;
            range
                .step_by(PIECE_SIDE as usize)
                .map(move |start| start..end.min(start + PIECE_SIDE as i32))
        };
        let corners = self.mesh.corners_of(index);
        let within = columns_under(&corners, self.mesh.reach).intersect(&tile.columns());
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
