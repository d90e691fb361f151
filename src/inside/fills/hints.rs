//! Noticing that another fill would suit a mesh better.

use super::frame::Frame;
use super::parts::{Hole, Part, Parts};
use crate::mesh::UpAxis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hint {
    /// It is an open height field, with this axis up.
    Terrain(UpAxis),
    /// It ends on several sides of its bounding box.
    CutByBox,
}

/// A hint, with the share of the mesh's area that it is about.
pub(super) fn find(parts: &Parts, usual_up: UpAxis) -> Option<(Hint, f64)> {
    let (space, extent) = (&parts.space, parts.space.extent());
    let whole: f64 = parts.list.iter().map(|part| part.measure.area).sum();
    let share = |parts: &[&Part]| parts.iter().map(|part| part.measure.area).sum::<f64>() / whole;

    let open = || parts.list.iter().filter(|part| !part.holes.is_empty() && !part.is_left_out);
    let bent =
        || open().filter(|part| part.has_front() && part.holes.iter().any(|hole| !hole.is_flat));
    let mut holes: Vec<_> = bent().flat_map(|part| &part.holes).collect();
    holes.sort_by_key(|hole| hole.key(space));
    // Holes that are nothing beside the box are not worth a search for it.
    let is_worth_it = holes.iter().map(|hole| hole.measure.area).sum::<f64>() > 0.05;
    let frame = if is_worth_it { Frame::of(space, &holes) } else { Frame::upright(space) };
    let is_cut = |hole: &Hole| {
        let share_on = |sides| frame.length_on(space, hole, sides) / hole.perimeter;
        share_on(0..6) > 0.97 && (0..6).all(|side| share_on(side..side + 1) < 0.9)
    };
    let cut: Vec<_> = bent().filter(|part| is_worth_it && part.holes.iter().any(is_cut)).collect();

    // A scan is cut at its floor too, where a map has no rim.
    let is_scan = cut.iter().any(|part| {
        let floor = frame.sides_across(part.measure.facing);
        part.holes
            .iter()
            .any(|hole| frame.length_on(space, hole, floor.clone()) > 0.25 * hole.perimeter)
    });

    let terrain = [usual_up, UpAxis::Y, UpAxis::Z].into_iter().find_map(|axis| {
        let up = axis.index();
        let lies_flat = |part: &&Part| {
            let (shadow, area) = (part.measure.facing[up].abs(), part.measure.area);
            part.is_loose() && shadow > 0.3 * area && part.measure.facing.length() < 0.99999 * area
        };
        let ground: Vec<_> = open().filter(lies_flat).collect();
        let shadow: f64 = ground.iter().map(|part| part.measure.facing[up].abs()).sum();
        let fills_box =
            shadow > 0.45 * extent[0] * extent[3 - up] && extent[up] < extent.max_element();
        (fills_box && !is_scan && share(&ground) > 0.26)
            .then(|| (Hint::Terrain(axis), share(&ground)))
    });
    terrain.or((share(&cut) > 0.3).then(|| (Hint::CutByBox, share(&cut))))
}
