//! Polygons that are stored both ways, with the back cut into other triangles than the front.
//!
//! No face of such a pair has a copy, yet the pair encloses next to nothing.

use super::patches::Patches;
use crate::inside::space::{OBLIQUE, Space};

/// Larger patches with one outline are taken for the two halves of a solid.
const MOST_FACES: usize = 64;
/// The volume between the two ways to cut a bent quad, over its area to the power of 1.5. A square
/// reaches it with one corner lifted by a fifth of its side.
const MOST_VOLUME: f64 = 0.033;

/// For each patch that has a twin, whether it is the one to keep.
pub(super) fn find(space: &Space, patches: &Patches) -> Vec<Option<bool>> {
    // The outline's hash changes sign with its direction.
    let mut outlines = vec![0i64; patches.list.len()];
    for border in patches.edges().filter(|borders| borders.len() > 1).flatten() {
        let [low, high] = border.ends.map(|end| space.key(end) as i64);
        let hash = low
            .wrapping_mul(high.rotate_left(32))
            .wrapping_sub(high.wrapping_mul(low.rotate_left(32)));
        let outline = &mut outlines[border.patch as usize];
        *outline = outline.wrapping_add(hash.wrapping_mul(border.count.into()));
    }
    let is_small = |&patch: &usize| patches.list[patch].measure.faces <= MOST_FACES;
    let mut order: Vec<_> =
        (0..outlines.len()).filter(|&patch| outlines[patch] != 0).filter(is_small).collect();
    order.sort_unstable_by_key(|&patch| outlines[patch].unsigned_abs());

    let mut fates = vec![None; outlines.len()];
    for alike in order.chunk_by(|&a, &b| outlines[a].unsigned_abs() == outlines[b].unsigned_abs()) {
        if let [a, b] = *alike
            && outlines[a] != outlines[b]
            && patches.list[a].times() == patches.list[b].times()
        {
            let (front, mut both) = (patches.list[a].measure, patches.list[b].measure);
            both.merge(&front, 1);
            let (area, side) = (both.area / 2.0, front.facing.dot(OBLIQUE));
            if both.volume().abs() < MOST_VOLUME * area * area.sqrt() && side.abs() > 1e-9 * area {
                (fates[a], fates[b]) = (Some(side > 0.0), Some(side < 0.0));
            }
        }
    }
    fates
}
