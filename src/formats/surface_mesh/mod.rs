//! The exposed faces as a mesh: rectangles, merged where flat and of one colour.

pub(super) mod glb;
mod merge;
pub(super) mod obj;
pub(super) mod smooth;
pub(super) mod stl;

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use self::merge::Rectangle;
use super::Format;
use crate::base::error::Result;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::voxels::Voxels;

/// What a thread takes at a time. Thinner slabs would each read the same nodes.
const SLAB_LAYERS: u32 = 8;
/// Rectangles beyond this many bytes are found again for each use.
const MOST_KEPT_BYTES: u64 = 256 << 20;

/// All of them, counted, since the files begin with their number.
struct Rectangles<'a> {
    voxels: &'a Voxels,
    by_color: bool,
    progress: &'a Progress,
    slabs: Vec<Slab>,
    count: usize,
}

/// The faces on one side of some layers of voxels.
struct Slab {
    side: u8,
    layers: Range<u32>,
    count: usize,
    kept: Option<Vec<Rectangle>>,
}

impl<'a> Rectangles<'a> {
    /// It stops as soon as they are too many for the format.
    fn count(voxels: &'a Voxels, format: Format, progress: &'a Progress) -> Result<Self> {
        let slabs_of = |side: u8| {
            let end = voxels.grid.dims()[usize::from(side / 2)];
            (0..end)
                .step_by(SLAB_LAYERS as usize)
                .map(move |at| (side, at..end.min(at + SLAB_LAYERS)))
        };
        let (places, found) = (Vec::from_iter((0..6).flat_map(slabs_of)), AtomicU64::new(0));
        let by_color = format != Format::Stl && super::painted::has_colors(voxels);
        progress.begin("finding faces", places.len() as u64);
        let count = |(side, layers): (u8, Range<u32>)| {
            let mut all = merge::rectangles(voxels, (side, layers.clone()), by_color, progress)?;
            let so_far = found.fetch_add(all.len() as u64, Relaxed) + all.len() as u64;
            format.check_faces(&voxels.grid, so_far, by_color)?;
            progress.advance(1);
            all.shrink_to_fit();
            let bytes = so_far * size_of::<Rectangle>() as u64;
            let is_kept = bytes <= MOST_KEPT_BYTES && progress.room().can_keep(bytes);
            Ok(Slab { side, layers, count: all.len(), kept: is_kept.then_some(all) })
        };
        let mut slabs: Vec<_> = places.into_par_iter().map(count).collect::<Result<_>>()?;
        slabs.retain(|slab| slab.count > 0);
        Ok(Self { voxels, by_color, progress, slabs, count: found.into_inner() as usize })
    }

    fn kept_bytes(&self) -> u64 {
        let kept = self.slabs.iter().filter_map(|slab| slab.kept.as_deref());
        kept.map(|rectangles| size_of_val(rectangles) as u64).sum()
    }

    /// Hands them over in their order, and counts a step for each.
    fn each(&self, mut take: impl FnMut(&Rectangle) -> io::Result<()>) -> io::Result<()> {
        self.each_part(|part| part.iter().try_for_each(&mut take))
    }

    /// The same, some at a time.
    fn each_part(&self, mut take: impl FnMut(&[Rectangle]) -> io::Result<()>) -> io::Result<()> {
        let Self { voxels, by_color, progress, .. } = *self;
        let find = |index: &usize| match &self.slabs[*index] {
            Slab { kept: Some(kept), .. } => Ok(Cow::Borrowed(&kept[..])),
            Slab { side, layers, .. } => {
                merge::rectangles(voxels, (*side, layers.clone()), by_color, progress)
                    .map(Cow::Owned)
            }
        };
        let mut put = |found: Result<Cow<[Rectangle]>>| {
            found?.chunks(1 << 16).try_for_each(|part| {
                progress.check()?;
                progress.advance(part.len() as u64);
                take(part)
            })
        };
        let indices = Vec::from_iter(0..self.slabs.len());
        match self.slabs.iter().filter(|slab| slab.kept.is_none()).map(|slab| slab.count).max() {
            None => indices.iter().try_for_each(|index| put(find(index))),
            Some(most) => {
                let bytes = 2 * most * size_of::<Rectangle>();
                in_order(&indices, (progress, bytes), find, put)
            }
        }
    }
}
