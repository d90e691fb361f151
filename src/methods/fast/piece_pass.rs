//! The pass over the towers on Vulkan: a thread for each piece of the triangles that are not tiny.

use std::ops::Range;

use rayon::prelude::*;

use super::{Binned, Collector, Passes, Piece, Push, batch_capacity};
use crate::base::error::Result;
use crate::grid::tower::{Tower, TowerMap};
use crate::octree::{TowerBuilder, TowerTree};
use crate::vulkan::{Buffer, Launch, Recorder};

/// Towers whose pieces are cut at one time, in parallel.
const TOWERS_PER_GROUP: usize = 64;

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

pub(super) fn run<P: Passes>(
    recorder: &mut Recorder,
    passes: &P,
    binned: &[Binned],
) -> Result<Vec<TowerTree>> {
    let limit = Load {
        pieces: batch_capacity::<Piece>(recorder, 1),
        records: batch_capacity::<P::Record>(recorder, P::MOST_RECORDS),
    };
    let cut_tower = |&tower: &Tower| {
        let mut pieces = Vec::new();
        for batch in binned.iter().flat_map(|share| share.triangle_batches(tower)) {
            batch.iter().for_each(|&index| passes.cut(index, tower, &mut pieces));
        }
        (tower, pieces)
    };
    let mut pass = Pass { recorder, passes, binned, limit, records: None, trees: Vec::new() };
    let (mut batch, mut load) = (Vec::new(), Load::default());
    for group in TowerMap::covering(passes.mesh().reach).towers().chunks(TOWERS_PER_GROUP) {
        if passes.builder().halted() {
            break;
        }
        let group: Vec<_> =
            pass.recorder.profile.time("bin", || group.par_iter().map(cut_tower).collect());
        for (tower, pieces) in group {
            load = load.with(&pieces);
            if !load.fits(limit) {
                pass.build_batch(&std::mem::take(&mut batch))?;
                load = Load::default().with(&pieces);
            }
            if load.fits(limit) {
                batch.push((tower, pieces));
            } else {
                pass.build_crowded(tower, &pieces)?;
                load = Load::default();
            }
        }
    }
    pass.build_batch(&batch)?;
    Ok(pass.trees)
}

struct Pass<'a, 'gpu, P: Passes> {
    recorder: &'a mut Recorder<'gpu>,
    passes: &'a P,
    binned: &'a [Binned],
    limit: Load,
    /// Kept from batch to batch.
    records: Option<Buffer<P::Record>>,
    trees: Vec<TowerTree>,
}

/// What the device found for a batch.
struct Found<'a, P: Passes> {
    /// For each piece, where its records start, and how many there are.
    runs: &'a [[u32; 2]],
    records: &'a [P::Record],
}

impl<P: Passes> Found<'_, P> {
    fn add(&self, pieces: Range<usize>, collector: &mut Collector<P>) {
        for &[start, count] in &self.runs[pieces] {
            P::add_records(&self.records[start as usize..][..count as usize], collector);
        }
    }
}

fn add_filed<P: Passes>(binned: &[Binned], tower: Tower, collector: &mut Collector<P>) {
    binned
        .iter()
        .flat_map(|share| share.found_in(tower))
        .for_each(|page| P::add_filed(page, collector));
}

impl<P: Passes> Pass<'_, '_, P> {
    /// Builds towers, given in row order, whose pieces fit one batch together.
    fn build_batch(&mut self, batch: &[(Tower, Vec<Piece>)]) -> Result<()> {
        let (towers, lists): (Vec<_>, Vec<_>) =
            batch.iter().map(|(tower, pieces)| (*tower, pieces.as_slice())).unzip();
        let mut starts = vec![0];
        lists.iter().for_each(|list| starts.push(starts[starts.len() - 1] + list.len()));
        let (binned, passes) = (self.binned, self.passes);
        let trees = self.rasterize(&lists, |found| {
            passes.builder().build(&towers, |tower, collector| {
                let place = towers.partition_point(|other| (other.y, other.x) < (tower.y, tower.x));
                add_filed::<P>(binned, tower, collector);
                found.add(starts[place]..starts[place + 1], collector);
            })
        })?;
        self.trees.extend(trees);
        Ok(())
    }

    /// Builds a tower that needs several batches of its own.
    fn build_crowded(&mut self, tower: Tower, pieces: &[Piece]) -> Result<()> {
        let always_fit = (self.limit.records / P::MOST_RECORDS).min(self.limit.pieces);
        let (binned, passes) = (self.binned, self.passes);
        let tree = passes.builder().build_one(tower, |collector| {
            add_filed::<P>(binned, tower, collector);
            pieces.chunks(always_fit).try_for_each(|batch| {
                self.rasterize(&[batch], |found| found.add(0..batch.len(), collector))
            })
        })?;
        self.trees.extend(tree);
        Ok(())
    }

    /// Runs the shader on the lists' pieces, one list after another, and lends out the result.
    fn rasterize<T>(&mut self, lists: &[&[Piece]], build: impl FnOnce(Found<P>) -> T) -> Result<T> {
        let recorder = &mut *self.recorder;
        let load = lists.iter().fold(Load::default(), |load, list| load.with(list));
        if load.pieces == 0 {
            return Ok(recorder
                .profile
                .time(P::BUILD_STAGE, || build(Found { runs: &[], records: &[] })));
        }
        recorder.stage("upload");
        let pieces = recorder.upload_with("pieces", load.pieces, |mut free| {
            for list in lists {
                let (taken, rest) = free.split_at_mut(list.len());
                taken.copy_from_slice(list);
                free = rest;
            }
        })?;
        let mut count = recorder.buffer::<u32>("counts", 1)?;
        let mut runs = recorder.buffer::<[u32; 2]>("runs", load.pieces)?;
        let roomy = self.records.take().filter(|buffer| buffer.len() >= load.records);
        let rounded = load.records.next_power_of_two().min(self.limit.records);
        let records =
            self.records.insert(roomy.map_or_else(|| recorder.buffer("records", rounded), Ok)?);

        recorder.stage("rasterize");
        recorder.fill(&count, 0)?;
        let push = Push::new(self.passes.mesh(), load.pieces);
        let launch = Launch::threads(load.pieces)
            .steps(P::STEPS_PER_RECORD * load.records.div_ceil(load.pieces));
        recorder.dispatch(
            self.passes.piece_shader(),
            &[&pieces, &count, &runs, records],
            &push,
            launch,
        )?;

        recorder.stage("download");
        let count = recorder.download_one(&mut count, 0)? as usize;
        let runs = recorder.download(&mut runs, 0..load.pieces)?;
        let records = recorder.download(records, 0..count)?;
        Ok(recorder
            .profile
            .time(P::BUILD_STAGE, || build(Found { runs: &runs, records: &records })))
    }
}
