//! The pass over the tiles on Vulkan: a thread for each piece of the triangles that are not tiny.

use std::ops::Range;

use rayon::prelude::*;

use super::{Binned, Collector, Method, Piece, Push, batch_capacity};
use crate::error::Result;
use crate::grid::tile::{Tile, Tiling};
use crate::octree::{TileBuilder, TileTree};
use crate::vulkan::{Buffer, Job, Launch};

/// Tiles whose pieces are cut at one time, in parallel.
const TILES_PER_GROUP: usize = 64;

/// What a batch of pieces takes up, at most.
#[derive(Clone, Copy, Default)]
struct Load {
    pieces: usize,
    records: usize,
}

impl Load {
    fn with(self, pieces: &[Piece]) -> Self {
        let units =
            |piece: &Piece| piece.spans.iter().map(|span| usize::from(span[1])).product::<usize>();
        let records = self.records + pieces.iter().map(units).sum::<usize>();
        Self { pieces: self.pieces + pieces.len(), records }
    }

    fn fits(self, limit: Self) -> bool {
        self.pieces <= limit.pieces && self.records <= limit.records
    }
}

pub(super) fn run<M: Method>(
    job: &mut Job,
    method: &M,
    binned: &[Binned],
) -> Result<Vec<TileTree>> {
    let limit = Load {
        pieces: batch_capacity::<Piece>(job, 1),
        records: batch_capacity::<M::Record>(job, M::MOST_RECORDS),
    };
    let cut_tile = |&tile: &Tile| {
        let mut pieces = Vec::new();
        for batch in binned.iter().flat_map(|share| share.triangle_batches(tile)) {
            batch.iter().for_each(|&index| method.cut(index, tile, &mut pieces));
        }
        (tile, pieces)
    };
    let mut pass = Pass { job, method, binned, limit, records: None, trees: Vec::new() };
    let (mut batch, mut load) = (Vec::new(), Load::default());
    for group in Tiling::covering(method.mesh().reach).tiles().chunks(TILES_PER_GROUP) {
        if method.builder().halted() {
            break;
        }
        let group: Vec<_> =
            pass.job.profile.time("bin", || group.par_iter().map(cut_tile).collect());
        for (tile, pieces) in group {
            load = load.with(&pieces);
            if !load.fits(limit) {
                pass.build_batch(&std::mem::take(&mut batch))?;
                load = Load::default().with(&pieces);
            }
            if load.fits(limit) {
                batch.push((tile, pieces));
            } else {
                pass.build_crowded(tile, &pieces)?;
                load = Load::default();
            }
        }
    }
    pass.build_batch(&batch)?;
    Ok(pass.trees)
}

struct Pass<'a, 'gpu, M: Method> {
    job: &'a mut Job<'gpu>,
    method: &'a M,
    binned: &'a [Binned],
    limit: Load,
    /// Kept from batch to batch.
    records: Option<Buffer<M::Record>>,
    trees: Vec<TileTree>,
}

/// What the device found for a batch.
struct Found<'a, M: Method> {
    /// For each piece, where its records start, and how many there are.
    runs: &'a [[u32; 2]],
    records: &'a [M::Record],
}

impl<M: Method> Found<'_, M> {
    fn add(&self, pieces: Range<usize>, collector: &mut Collector<M>) {
        for &[start, count] in &self.runs[pieces] {
            M::add_records(&self.records[start as usize..][..count as usize], collector);
        }
    }
}

fn add_filed<M: Method>(binned: &[Binned], tile: Tile, collector: &mut Collector<M>) {
    binned
        .iter()
        .flat_map(|share| share.found_in(tile))
        .for_each(|page| M::add_filed(page, collector));
}

impl<M: Method> Pass<'_, '_, M> {
    /// Builds tiles, given in row order, whose pieces fit one batch together.
    fn build_batch(&mut self, batch: &[(Tile, Vec<Piece>)]) -> Result<()> {
        let (tiles, lists): (Vec<_>, Vec<_>) =
            batch.iter().map(|(tile, pieces)| (*tile, pieces.as_slice())).unzip();
        let mut starts = vec![0];
        lists.iter().for_each(|list| starts.push(starts[starts.len() - 1] + list.len()));
        let (binned, method) = (self.binned, self.method);
        let trees = self.rasterize(&lists, |found| {
            method.builder().build(&tiles, |tile, collector| {
                let place = tiles.partition_point(|other| (other.y, other.x) < (tile.y, tile.x));
                add_filed::<M>(binned, tile, collector);
                found.add(starts[place]..starts[place + 1], collector);
            })
        })?;
        self.trees.extend(trees);
        Ok(())
    }

    /// Builds a tile that needs several batches of its own.
    fn build_crowded(&mut self, tile: Tile, pieces: &[Piece]) -> Result<()> {
        let always_fit = (self.limit.records / M::MOST_RECORDS).min(self.limit.pieces);
        let (binned, method) = (self.binned, self.method);
        let tree = method.builder().build_one(tile, |collector| {
            add_filed::<M>(binned, tile, collector);
            pieces.chunks(always_fit).try_for_each(|batch| {
                self.rasterize(&[batch], |found| found.add(0..batch.len(), collector))
            })
        })?;
        self.trees.extend(tree);
        Ok(())
    }

    /// Runs the shader on the lists' pieces, one list after another, and lends out the result.
    fn rasterize<T>(&mut self, lists: &[&[Piece]], build: impl FnOnce(Found<M>) -> T) -> Result<T> {
        let job = &mut *self.job;
        let load = lists.iter().fold(Load::default(), |load, list| load.with(list));
        if load.pieces == 0 {
            return Ok(job
                .profile
                .time(M::BUILD_STAGE, || build(Found { runs: &[], records: &[] })));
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
        let roomy = self.records.take().filter(|buffer| buffer.len() >= load.records);
        let rounded = load.records.next_power_of_two().min(self.limit.records);
        let records =
            self.records.insert(roomy.map_or_else(|| job.buffer("records", rounded), Ok)?);

        job.stage("rasterize");
        job.fill(&count, 0)?;
        let push = Push::new(self.method.mesh(), load.pieces);
        let launch = Launch::threads(load.pieces)
            .steps(M::STEPS_PER_RECORD * load.records.div_ceil(load.pieces));
        job.dispatch(
            self.method.piece_shader(),
            &[&pieces, &count, &runs, records],
            &push,
            launch,
        )?;

        job.stage("download");
        let count = job.download_one(&mut count, 0)? as usize;
        let runs = job.download(&mut runs, 0..load.pieces)?;
        let records = job.download(records, 0..count)?;
        Ok(job.profile.time(M::BUILD_STAGE, || build(Found { runs: &runs, records: &records })))
    }
}
