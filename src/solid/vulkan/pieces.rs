//! The pass over the tiles: `shaders/solid/pieces.comp`.
//!
//! The triangles that are not tiny are cut into pieces of at most `PIECE_SIDE`² columns, a thread
//! to each. That bounds every thread's work, and the size of the output, whatever the mesh.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

use super::batch_capacity;
use crate::error::Result;
use crate::grid::lattice::SnappedMesh;
use crate::grid::tile::{Columns, Tile, Tiling};
use crate::octree::TileTree;
use crate::shaders::solid::{PIECE_SIDE, PIECES};
use crate::solid::binned::Binned;
use crate::solid::triangle::{Triangle, columns_under};
use crate::solid::{Crossings, Filler};
use crate::vulkan::{Buffer, Job, Launch};

/// Tiles whose pieces are cut at one time, in parallel.
const TILES_PER_GROUP: usize = 64;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    corners: [[i32; 3]; 3],
    start: [u16; 2],
    size: [u16; 2],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Push {
    pieces: u32,
    depth: u32,
}

/// What a batch of pieces takes up, at most.
#[derive(Clone, Copy, Default)]
struct Load {
    pieces: usize,
    crossings: usize,
}

impl Load {
    fn with(self, pieces: &[Piece]) -> Self {
        let columns = pieces.iter().map(|piece| usize::from(piece.size[0] * piece.size[1]));
        Self {
            pieces: self.pieces + pieces.len(),
            crossings: self.crossings + columns.sum::<usize>(),
        }
    }

    fn fits(self, limit: Self) -> bool {
        self.pieces <= limit.pieces && self.crossings <= limit.crossings
    }
}

pub(super) fn fill_tiles(
    job: &mut Job,
    mesh: &SnappedMesh,
    binned: &[Binned],
    filler: &Filler,
) -> Result<Vec<TileTree>> {
    let limit = Load {
        pieces: batch_capacity::<Piece>(job, 1),
        crossings: batch_capacity::<u32>(job, (PIECE_SIDE * PIECE_SIDE) as usize),
    };
    let mut pass = Pass { job, mesh, binned, filler, limit, crossings: None, trees: Vec::new() };
    let (mut batch, mut load) = (Vec::new(), Load::default());
    for group in Tiling::covering(mesh.reach).tiles().chunks(TILES_PER_GROUP) {
        let cut_group =
            || group.par_iter().map(|&tile| (tile, cut_tile(mesh, binned, tile))).collect();
        let group: Vec<_> = pass.job.profile.time("bin", cut_group);
        for (tile, pieces) in group {
            if !load.with(&pieces).fits(limit) {
                pass.fill_batch(&std::mem::take(&mut batch))?;
                load = Load::default();
            }
            if load.with(&pieces).fits(limit) {
                load = load.with(&pieces);
                batch.push((tile, pieces));
            } else {
                pass.fill_crowded(tile, &pieces)?;
            }
        }
    }
    pass.fill_batch(&batch)?;
    Ok(pass.trees)
}

fn cut_tile(mesh: &SnappedMesh, binned: &[Binned], tile: Tile) -> Vec<Piece> {
    let strips = |range: Range<i32>| {
        let end = range.end;
        range
            .step_by(PIECE_SIDE as usize)
            .map(move |start| start..end.min(start + PIECE_SIDE as i32))
    };
    let mut pieces = Vec::new();
    for index in binned.iter().flat_map(|share| share.triangles.values(share.tiling.index(tile))) {
        let corners = mesh.corners_of(index);
        let within = columns_under(&corners, mesh.reach).intersect(&tile.columns());
        // Trimming each strip to the triangle pays only where it can save a whole piece.
        let wide = within.x.len() > PIECE_SIDE as usize;
        let outline = wide.then(|| Triangle::near(corners, mesh.reach));
        for y in strips(within.y) {
            let span = match &outline {
                None => within.x.clone(),
                Some(None) => break,
                Some(Some(triangle)) => {
                    triangle.span(&Columns { x: within.x.clone(), y: y.clone() })
                }
            };
            pieces.extend(strips(span).map(|x| Piece {
                corners,
                start: [x.start as u16, y.start as u16],
                size: [x.len() as u16, y.len() as u16],
            }));
        }
    }
    pieces
}

struct Pass<'a, 'gpu> {
    job: &'a mut Job<'gpu>,
    mesh: &'a SnappedMesh<'a>,
    binned: &'a [Binned],
    filler: &'a Filler,
    limit: Load,
    /// Kept from batch to batch.
    crossings: Option<Buffer<u32>>,
    trees: Vec<TileTree>,
}

/// What the device found for a batch.
struct Found<'a> {
    /// For each piece, where its crossings start, and how many there are.
    runs: &'a [[u32; 2]],
    crossings: &'a [u32],
}

impl Found<'_> {
    fn add(&self, pieces: Range<usize>, crossings: &mut Crossings) {
        for &[start, count] in &self.runs[pieces] {
            crossings.extend(&self.crossings[start as usize..][..count as usize]);
        }
    }
}

impl Pass<'_, '_> {
    /// Fills tiles, given in row order, whose pieces fit one batch together.
    fn fill_batch(&mut self, batch: &[(Tile, Vec<Piece>)]) -> Result<()> {
        let (tiles, lists): (Vec<_>, Vec<_>) =
            batch.iter().map(|(tile, pieces)| (*tile, pieces.as_slice())).unzip();
        let mut starts = vec![0];
        lists.iter().for_each(|list| starts.push(starts[starts.len() - 1] + list.len()));
        let (binned, filler) = (self.binned, self.filler);
        let trees = self.rasterize(&lists, |found| {
            filler.fill(&tiles, |tile, crossings| {
                let place = tiles.partition_point(|other| (other.y, other.x) < (tile.y, tile.x));
                binned.iter().for_each(|share| share.add_crossings(tile, crossings));
                found.add(starts[place]..starts[place + 1], crossings);
            })
        })?;
        self.trees.extend(trees);
        Ok(())
    }

    /// Fills a tile that needs several batches of its own.
    fn fill_crowded(&mut self, tile: Tile, pieces: &[Piece]) -> Result<()> {
        let always_fit =
            (self.limit.crossings / (PIECE_SIDE * PIECE_SIDE) as usize).min(self.limit.pieces);
        let (binned, filler) = (self.binned, self.filler);
        let tree = filler.fill_one(tile, |crossings| {
            binned.iter().for_each(|share| share.add_crossings(tile, crossings));
            pieces.chunks(always_fit).try_for_each(|batch| {
                self.rasterize(&[batch], |found| found.add(0..batch.len(), crossings))
            })
        })?;
        self.trees.extend(tree);
        Ok(())
    }

    /// Runs the shader on the lists' pieces, one list after another, and lends out the result.
    fn rasterize<T>(&mut self, lists: &[&[Piece]], fill: impl FnOnce(Found) -> T) -> Result<T> {
        let job = &mut *self.job;
        let load = lists.iter().fold(Load::default(), |load, list| load.with(list));
        if load.pieces == 0 {
            return Ok(job.profile.time("fill", || fill(Found { runs: &[], crossings: &[] })));
        }
        job.stage("upload");
        let pieces = job.upload_with("pieces", load.pieces, |mut free| {
            for list in lists {
                let (taken, rest) = free.split_at_mut(list.len());
                taken.copy_from_slice(list);
                free = rest;
            }
        })?;
        let mut count = job.buffer::<u32>("counts", 1)?;
        let mut runs = job.buffer::<[u32; 2]>("runs", load.pieces)?;
        let roomy = self.crossings.take().filter(|buffer| buffer.len() >= load.crossings);
        let rounded = load.crossings.next_power_of_two().min(self.limit.crossings);
        let crossings =
            self.crossings.insert(roomy.map_or_else(|| job.buffer("crossings", rounded), Ok)?);

        job.stage("rasterize");
        let push = Push { pieces: load.pieces as u32, depth: self.mesh.dims[2] };
        let launch = Launch::threads(load.pieces).steps(2 * load.crossings.div_ceil(load.pieces));
        job.fill(&count, 0)?;
        job.dispatch(&PIECES, &[&pieces, &count, &runs, crossings], &push, launch)?;

        job.stage("download");
        let count = job.download_one(&mut count, 0)? as usize;
        let runs = job.download(&mut runs, 0..load.pieces)?;
        let crossings = job.download(crossings, 0..count)?;
        Ok(job.profile.time("fill", || fill(Found { runs: &runs, crossings: &crossings })))
    }
}
