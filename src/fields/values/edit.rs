//! Voxels with some of their values replaced.

use super::grow::{Region, grow};
use super::runs::{Runs, leaves_in};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::walk::Content;

/// New values for some voxels of a leaf-sized cube, by rising bit. 0 unsets one.
#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub code: u64,
    pub bits: u64,
    pub values: &'a [u32],
}

/// The edits have rising codes. It fails only if it is cancelled.
pub(crate) fn edit(
    (octree, runs): (&Octree, &Runs),
    dims: [u32; 3],
    edits: &[Edit],
    progress: &Progress,
) -> Result<(Octree, Runs)> {
    let (content, side) = (octree.root().content, octree.root().side);
    grow(dims, Edited { octree, runs, content, code: 0, side, edits }, ("merging", progress))
}

struct Edited<'a> {
    octree: &'a Octree,
    runs: &'a Runs,
    content: Content,
    code: u64,
    side: u32,
    edits: &'a [Edit<'a>],
}

impl Region for Edited<'_> {
    #[inline]
    fn uniform(&self) -> Option<u32> {
        match (self.content, self.edits) {
            (Content::Empty, []) => Some(0),
            (Content::Full, []) => self.runs.uniform_from(self.code, self.side),
            _ => None,
        }
    }

    #[inline]
    fn child(&self, slot: u32, side: u32, code: u64) -> Self {
        let later = &self.edits[self.edits.partition_point(|edit| edit.code < code)..];
        let edits = &later[..later.partition_point(|edit| edit.code < code + leaves_in(side))];
        let content = self.octree.child_content(self.content, side, slot);
        Self { content, code, side, edits, ..*self }
    }

    #[inline]
    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        let (edited, new) =
            self.edits.first().map_or((0, &[][..]), |edit| (edit.bits, edit.values));
        let kept = self.content.leaf_bits() & !edited;
        let uniform = self.runs.uniform_from(self.code, self.side);
        let old = uniform.is_none().then(|| self.runs.leaf_from(self.code, kept));
        // Of kept voxels with one value, only those after an edited or unset one can start a run.
        let starts = if uniform.is_some() { kept & !(kept << 1) } else { kept };
        let (mut new, mut bits) = (new.iter(), kept);
        for bit in set_bits(starts | edited) {
            let value = match edited >> bit & 1 {
                1 => new.next().copied(),
                _ => old.as_ref().map(|old| old[bit]).or(uniform),
            };
            if let Some(value @ 1..) = value {
                bits |= 1 << bit;
                runs.push(code, bit as u32, value);
            }
        }
        bits
    }
}
