//! Moving finished blocks to their places in the breadth-first array, in memory or in a file.
//!
//! They go a portion of neighbouring towers at a time, whose own memory is then let go. So the tree is
//! held once, and a file is written in long stretches.

use std::io;
use std::ops::Range;

use rayon::prelude::*;

use super::Octree;
use super::block::{BLOCK_LEVELS, Subtree};
use super::node::{Masks, Node};
use super::spill::Blocks;
use crate::base::pages;

/// The most that one thread copies at a time, in words.
const RUN_WORDS: u64 = 1 << 16;
const PORTION_WORDS: usize = 1 << 20;
/// Memory is handed back to the system each time that so many words have moved.
const RELEASE_WORDS: usize = 1 << 21;
/// Of a block: its levels of nodes, and its leaves.
const LEVELS: usize = BLOCK_LEVELS + 1;

/// An octree whose words are not yet in their order.
pub(crate) struct Layout {
    pub(super) side: u32,
    pub(super) voxels: u64,
    /// The nodes that are larger than a block.
    upper: Vec<u64>,
    /// In Morton order, each with the number of its source.
    blocks: Vec<(u32, Subtree)>,
    sources: Vec<Blocks>,
    /// Where each portion's sources end.
    portion_ends: Vec<usize>,
    runs: Vec<Run>,
}

/// Blocks of one portion that follow each other.
#[derive(Clone)]
struct Run {
    portion: usize,
    blocks: Range<usize>,
    /// Their words on each level.
    spans: [Range<u64>; LEVELS],
}

impl Layout {
    /// Sources that are near each other in the list should be so in space.
    pub(super) fn new(
        side: u32,
        voxels: u64,
        upper_masks: &[Masks],
        blocks: Vec<(u32, Subtree)>,
        sources: Vec<Blocks>,
    ) -> Self {
        let (mut portion_ends, mut portion_of, mut words) = (Vec::new(), Vec::new(), 0);
        for (index, source) in sources.iter().enumerate() {
            portion_of.push(portion_ends.len() as u32);
            words += source.len();
            if words >= PORTION_WORDS || index + 1 == sources.len() {
                portion_ends.push(index + 1);
                words = 0;
            }
        }
        let mut next = [upper_masks.len() as u64; LEVELS];
        for level in 1..LEVELS {
            let above: u64 = blocks.iter().map(|block| u64::from(block.1.counts[level - 1])).sum();
            next[level] = next[level - 1] + above;
        }
        // A small tree is cut finer, so that all threads have some.
        let all_words: usize = sources.iter().map(Blocks::len).sum();
        let most =
            RUN_WORDS.min((all_words / (8 * rayon::current_num_threads())).max(1 << 13) as u64);
        let mut runs: Vec<Run> = Vec::new();
        for (index, (source, subtree)) in blocks.iter().enumerate() {
            let portion = portion_of[*source as usize] as usize;
            let goes_on = |run: &mut Run| {
                run.portion == portion && next[BLOCK_LEVELS] - run.spans[BLOCK_LEVELS].start < most
            };
            let mut run = (runs.pop_if(goes_on)).unwrap_or_else(|| Run {
                portion,
                blocks: index..index,
                spans: next.map(|at| at..at),
            });
            run.blocks.end += 1;
            for ((next, span), count) in next.iter_mut().zip(&mut run.spans).zip(subtree.counts) {
                *next += u64::from(count);
                span.end = *next;
            }
            runs.push(run);
        }
        let mut upper = vec![0; upper_masks.len()];
        write_nodes(upper_masks, &mut upper, &mut 1);
        Self { side, voxels, upper, blocks, sources, portion_ends, runs }
    }

    pub fn voxels(&self) -> u64 {
        self.voxels
    }

    /// The octree's words.
    pub fn len(&self) -> u64 {
        self.runs.last().map_or(self.upper.len() as u64, |run| run.spans[BLOCK_LEVELS].end)
    }

    /// It fails only if some blocks are on the disk.
    pub fn in_memory(self) -> io::Result<Octree> {
        let (side, voxels, mut words) =
            (self.side, self.voxels, pages::zeroed(self.len() as usize));
        let (upper, mut rest) = words.split_at_mut(self.upper.len());
        upper.copy_from_slice(&self.upper);
        let mut places: Vec<[&mut [u64]; LEVELS]> =
            self.runs.iter().map(|_| Default::default()).collect();
        for level in 0..LEVELS {
            for (run, place) in self.runs.iter().zip(&mut places) {
                (place[level], rest) =
                    rest.split_at_mut((run.spans[level].end - run.spans[level].start) as usize);
            }
        }
        self.move_runs(places, |_, place, copy| {
            pages::populate(place[BLOCK_LEVELS]);
            copy(place);
            Ok(())
        })?;
        Ok(Octree { side, voxels, words: words.into() })
    }

    /// Hands over all words in stretches, each with its position, in any order and from any thread.
    pub fn write(self, put: impl Fn(u64, &[u64]) -> io::Result<()> + Sync) -> io::Result<()> {
        put(0, &self.upper)?;
        let nothing = vec![(); self.runs.len()];
        self.move_runs(nothing, |run, (), copy| {
            let mut levels =
                run.spans.each_ref().map(|span| vec![0; (span.end - span.start) as usize]);
            copy(levels.each_mut().map(Vec::as_mut_slice));
            run.spans.iter().zip(&levels).try_for_each(|(span, words)| put(span.start, words))
        })
    }

    /// `place` gets each run with its item, and a function that fills slices with the run's levels.
    fn move_runs<T: Send>(
        self,
        items: Vec<T>,
        place: impl Fn(&Run, T, &dyn Fn([&mut [u64]; LEVELS])) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        let mut by_portion: Vec<Vec<_>> = self.portion_ends.iter().map(|_| Vec::new()).collect();
        self.runs
            .iter()
            .zip(items)
            .for_each(|(run, item)| by_portion[run.portion].push((run, item)));
        let (mut sources, mut first, mut moved) = (self.sources.into_iter(), 0, 0);
        for (runs, end) in by_portion.into_iter().zip(self.portion_ends) {
            let own: Vec<_> = sources.by_ref().take(end - first).collect();
            let words: Vec<_> =
                own.par_iter().with_min_len(64).map(Blocks::read).collect::<io::Result<_>>()?;
            runs.into_par_iter().try_for_each(|(run, item)| {
                let blocks = self.blocks[run.blocks.clone()].iter();
                let blocks =
                    blocks.map(|(source, subtree)| (&*words[*source as usize - first], subtree));
                place(run, item, &|levels| copy_blocks(blocks.clone(), run, levels))
            })?;
            (first, moved) = (end, moved + words.iter().map(|words| words.len()).sum::<usize>());
            drop(words);
            drop(own);
            if moved >= RELEASE_WORDS && sources.len() > 0 {
                pages::release_freed();
                moved = 0;
            }
        }
        Ok(())
    }
}

fn copy_blocks<'a>(
    blocks: impl Iterator<Item = (&'a [u64], &'a Subtree)>,
    run: &Run,
    mut levels: [&mut [u64]; LEVELS],
) {
    let mut next_child: [u64; BLOCK_LEVELS] =
        std::array::from_fn(|level| run.spans[level + 1].start);
    for (source, subtree) in blocks {
        let (mut masks, leaves) = subtree.within(source);
        for (level, count) in subtree.counts.map(usize::from).into_iter().enumerate() {
            let words;
            (words, levels[level]) = std::mem::take(&mut levels[level]).split_at_mut(count);
            if level == BLOCK_LEVELS {
                words.copy_from_slice(leaves);
            } else {
                write_nodes(masks, words, &mut next_child[level]);
                masks = &masks[count..];
            }
        }
    }
}

fn write_nodes(masks: &[Masks], words: &mut [u64], next_child: &mut u64) {
    for (word, &masks) in words.iter_mut().zip(masks) {
        *word = Node { masks, first_child: *next_child }.to_word();
        *next_child += u64::from(masks.mixed.count_ones());
    }
}
