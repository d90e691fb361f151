//! Building an octree and its values together, from the root down.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::runs::{Runs, leaves_in};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::octree::levels::{Levels, Made};
use crate::octree::node::{LEAF_SIDE, Node};
use crate::octree::walk::Content;
use crate::octree::{Octree, root_side};

/// Threads share out the cubes this many levels below the root.
const SHARED_LEVELS: u32 = 3;
/// Before each cube of this side, a thread looks whether to stop.
const WATCHED_SIDE: u32 = 128;

/// What lies in a cube of the octree that is being built.
pub(crate) trait Region: Sized + Send {
    /// The value of all its voxels, if they are known to have just one; 0 if none is set.
    fn uniform(&self) -> Option<u32>;

    /// The node of an octree that has just its voxels, if those all have one value, and that value.
    fn copied(&self) -> Option<(&Octree, Node, u32)> {
        None
    }

    /// `side` is the child's, and `code` that of its first leaf.
    fn child(&self, slot: u32, side: u32, code: u64) -> Self;

    /// For a leaf-sized cube with this code: pushes any values, and returns the voxels that have them.
    fn leaf(&self, code: u64, runs: &mut Runs) -> u64;
}

struct Built<'a> {
    levels: Levels,
    runs: Runs,
    progress: &'a Progress,
    /// The bytes of all threads, and how many of those are its own.
    total: &'a AtomicU64,
    counted: u64,
}

/// It fails if it is cancelled, or outgrows the room that `progress` has.
pub(crate) fn grow<R: Region>(
    dims: [u32; 3],
    root: R,
    (task, progress): (&'static str, &Progress),
) -> Result<(Octree, Runs)> {
    let (mut regions, mut side) = (vec![root], root_side(dims));
    for _ in 0..SHARED_LEVELS {
        side /= 2;
        let child = |index: usize| {
            regions[index / 8].child(index as u32 % 8, side, index as u64 * leaves_in(side))
        };
        regions = (0..8 * regions.len()).map(child).collect();
    }
    progress.begin(task, regions.len() as u64);
    let total = &AtomicU64::new(0);
    let blank =
        || Built { levels: Levels::default(), runs: Runs::default(), progress, total, counted: 0 };
    let build = |(index, region): (usize, R)| {
        progress.check()?;
        let mut built = blank();
        let made = built.add(&region, side, index as u64 * leaves_in(side));
        built.check()?;
        progress.advance(1);
        Ok((made, built))
    };
    let (mut made, parts): (Vec<_>, Vec<_>) =
        regions.into_par_iter().enumerate().map(build).collect::<Result<_>>()?;

    let mut all = blank();
    all.levels.reserve_for(parts.iter().map(|part| &part.levels));
    all.runs.reserve_for(parts.iter().map(|part| &part.runs));
    for part in parts {
        progress.check()?;
        all.levels.append(part.levels);
        all.runs.append(part.runs);
    }
    for _ in 0..SHARED_LEVELS {
        side *= 2;
        made = made.as_chunks().0.iter().map(|&family| all.levels.node(side, family)).collect();
    }
    Ok((all.levels.into_octree(side, made[0]), all.runs))
}

impl Built<'_> {
    fn check(&mut self) -> Result<()> {
        let bytes = self.levels.bytes() + self.runs.bytes();
        let more = bytes.saturating_sub(self.counted);
        self.counted += more;
        self.progress.check()?;
        // All is held twice while the threads' parts are joined.
        let total = self.total.fetch_add(more, Relaxed) + more;
        self.progress.room().check("the result needs more than", 2 * total)
    }

    /// Once [`check`](Self::check) fails, what it makes is to be discarded.
    fn add(&mut self, region: &impl Region, side: u32, code: u64) -> Made {
        if let Some((octree, node, value)) = region.copied() {
            let (mut first, mut its_side, mut its_code) = (Content::Inner(node), side, code);
            while let Content::Inner(Node { masks, .. }) = first {
                let slot = (masks.mixed | masks.full).trailing_zeros();
                its_side /= 2;
                its_code += u64::from(slot) * leaves_in(its_side);
                first = octree.child_content(first, its_side, slot);
            }
            self.runs.push(its_code, first.leaf_bits().trailing_zeros(), value);
            return self.levels.copy(octree, node, side);
        }
        match region.uniform() {
            Some(0) => Made::Empty,
            Some(value) => {
                self.runs.push(code, 0, value);
                self.levels.full(side)
            }
            None if side == LEAF_SIDE => {
                let bits = region.leaf(code, &mut self.runs);
                self.levels.leaf(bits)
            }
            None if side >= WATCHED_SIDE && self.check().is_err() => Made::Empty,
            None => {
                let half = side / 2;
                let children = std::array::from_fn(|slot| {
                    let code = code + slot as u64 * leaves_in(half);
                    self.add(&region.child(slot as u32, half, code), half, code)
                });
                self.levels.node(side, children)
            }
        }
    }
}
