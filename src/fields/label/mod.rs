//! Several parts' voxels as the labels of one volume.

mod seams;

pub(crate) use self::seams::close_seams;
use super::values::{Region, Runs, grow};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::Node;
use crate::octree::walk::Content;

/// The parts are labels 1, 2, 3…, and a later one wins an overlap. It fails only if it is cancelled.
pub(crate) fn merge(
    parts: &[Octree],
    dims: [u32; 3],
    progress: &Progress,
) -> Result<(Octree, Runs)> {
    let roots = (0..parts.len()).rev().map(|part| (part as u32, parts[part].root().content));
    grow(dims, Pile::of(parts, roots), ("merging", progress))
}

/// What a part, counted from 0, has in a cube.
type Layer = (u32, Content);

/// The parts that show in a cube, the latest first. Most cubes have one, and take no allocation.
struct Pile<'a> {
    parts: &'a [Octree],
    top: Layer,
    below: Vec<Layer>,
}

impl<'a> Pile<'a> {
    #[inline]
    fn of(parts: &'a [Octree], layers: impl Iterator<Item = Layer>) -> Self {
        let mut pile = Self { parts, top: (0, Content::Empty), below: Vec::new() };
        for layer in layers.filter(|layer| layer.1 != Content::Empty) {
            match pile.top.1 {
                Content::Empty => pile.top = layer,
                _ => pile.below.push(layer),
            }
            if layer.1 == Content::Full {
                break;
            }
        }
        pile
    }

    #[inline]
    fn layers(&self) -> impl Iterator<Item = Layer> {
        std::iter::once(self.top).chain(self.below.iter().copied())
    }
}

impl Region for Pile<'_> {
    #[inline]
    fn uniform(&self) -> Option<u32> {
        match self.top {
            (_, Content::Empty) => Some(0),
            (part, Content::Full) => Some(part + 1),
            _ => None,
        }
    }

    #[inline]
    fn copied(&self) -> Option<(&Octree, Node, u32)> {
        match (self.top, &self.below[..]) {
            ((part, Content::Inner(node)), []) => {
                Some((&self.parts[part as usize], node, part + 1))
            }
            _ => None,
        }
    }

    #[inline]
    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        let child = |(part, content): Layer| {
            (part, self.parts[part as usize].child_content(content, side, slot))
        };
        match self.below.is_empty() {
            true => Self { parts: self.parts, top: child(self.top), below: Vec::new() },
            false => Self::of(self.parts, self.layers().map(child)),
        }
    }

    #[inline]
    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        if self.below.is_empty() {
            let bits = self.top.1.leaf_bits();
            runs.push(code, bits.trailing_zeros(), self.top.0 + 1);
            return bits;
        }
        let (mut labels, mut taken, mut starts) = ([0; 64], 0, 0);
        for (part, content) in self.layers() {
            let own = content.leaf_bits() & !taken;
            let own_starts = own & !(own << 1);
            set_bits(own_starts).for_each(|bit| labels[bit] = part + 1);
            (taken, starts) = (taken | own, starts | own_starts);
        }
        set_bits(starts).for_each(|bit| runs.push(code, bit as u32, labels[bit]));
        taken
    }
}
