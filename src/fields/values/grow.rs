//! Building an octree and its values together, from the root down.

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

#[derive(Default)]
struct Built {
    levels: Levels,
    runs: Runs,
}

/// It fails only if it is cancelled.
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
    let build = |(index, region): (usize, R)| {
        progress.check()?;
        let mut built = Built::default();
        let made = built.add(&region, side, index as u64 * leaves_in(side));
        progress.advance(1);
        Ok((made, built))
    };
    let (mut made, parts): (Vec<_>, Vec<_>) =
        regions.into_par_iter().enumerate().map(build).collect::<Result<_>>()?;

    let mut all = Built::default();
    all.runs.reserve_for(parts.iter().map(|part| &part.runs));
    for part in parts {
        all.levels.append(part.levels);
        all.runs.append(part.runs);
    }
    for _ in 0..SHARED_LEVELS {
        side *= 2;
        made = made.as_chunks().0.iter().map(|&family| all.levels.node(side, family)).collect();
    }
    Ok((all.levels.into_octree(side, made[0]), all.runs))
}

impl Built {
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
