//! Noticing that another fill would suit a mesh better.

use super::frame::Frame;
use crate::inside::parts::{Hole, Part, Parts};
use crate::mesh::UpAxis;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Hint {
    /// It is an open height field, with this axis up.
    Terrain(UpAxis),
    /// It ends on several sides of its bounding box.
    CutByBox,
}

/// A hint, with the share of the mesh's area that it is about.
pub(in crate::inside) struct Candidate {
    pub hint: Hint,
    pub share: f64,
    /// If not, it holds only where `auto` finds no good answer.
    pub is_sure: bool,
}

pub(in crate::inside) fn find(parts: &Parts, usual_up: UpAxis) -> Option<Candidate> {
    let space = &parts.space;
    let open = parts.list.iter().filter(|part| !part.holes.is_empty() && !part.is_left_out);
    // A plane lies on its bounding box and is a height field, but neither fill helps it.
    let open: Vec<_> =
        open.filter(|part| part.measure.facing.length() < 0.99999 * part.measure.area).collect();
    let mut holes: Vec<_> = open.iter().flat_map(|part| &part.holes).collect();
    // Holes that are nothing beside the box are not worth a search for it.
    if holes.iter().map(|hole| hole.measure.area).sum::<f64>() < 0.05 {
        return None;
    }
    holes.sort_by_key(|hole| hole.key(space));
    let frame = Frame::of(space, &holes);
    let whole: f64 = parts.list.iter().map(|part| part.measure.area).sum();
    let share = |parts: &[&Part]| parts.iter().map(|part| part.measure.area).sum::<f64>() / whole;

    let share_on = |hole: &Hole, sides: std::ops::Range<usize>| {
        frame.length_on(space, hole, sides) / hole.perimeter
    };
    let cut_rims =
        |part: &Part| part.holes.iter().filter(|hole| share_on(hole, 0..6) > 0.97).count();
    let cut: Vec<_> =
        open.iter().copied().filter(|part| part.has_front() && cut_rims(part) > 0).collect();
    let rims =
        || cut.iter().flat_map(|part| &part.holes).filter(|hole| share_on(hole, 0..6) > 0.97);
    let sides =
        (0..6).filter(|&side| rims().any(|hole| share_on(hole, side..side + 1) > 0.1)).count();
    // A scan is cut across its floor too, where a map's rim keeps to the sides.
    let crosses_floor = |part: &Part, hole: &Hole| {
        let floors = frame.sides_across(part.measure.facing);
        let on_sides = frame.length_on(space, hole, (0..6).filter(|side| !floors.contains(side)));
        share_on(hole, 0..6) - on_sides / hole.perimeter > 0.1
    };
    let is_scan =
        sides > 1 && cut.iter().any(|part| part.holes.iter().any(|hole| crosses_floor(part, hole)));

    let terrain =
        [usual_up, UpAxis::Y, UpAxis::Z].into_iter().filter(|_| !is_scan).find_map(|axis| {
            let (up, extent) = (axis.index(), space.extent());
            let (footprint, shadow) =
                (extent[0] * extent[3 - up], |part: &Part| part.measure.facing[up].abs());
            // A map reaches the corners of its box, which nothing round does, and its rim goes up and down.
            let is_map = |part: &Part| {
                shadow(part) > 0.9 * footprint && part.holes.iter().any(|hole| !hole.is_flat)
            };
            let is_ground = |part: &&Part| {
                is_map(part) || part.is_loose() && shadow(part) > 0.3 * part.measure.area
            };
            let ground: Vec<_> = open.iter().copied().filter(is_ground).collect();
            let is_sure = ground.iter().any(|part| is_map(part));
            let is_low = is_sure || extent[up] < extent.max_element();
            let fills_box = ground.iter().map(|part| shadow(part)).sum::<f64>() > 0.45 * footprint;
            (is_low && fills_box && share(&ground) > 0.26).then(|| Candidate {
                hint: Hint::Terrain(axis),
                share: share(&ground),
                is_sure,
            })
        });
    terrain.or_else(|| {
        // Caps do not go round the box's edges, and close an inward surface on the wrong side.
        let turns_a_corner = |hole: &Hole| (0..6).all(|side| share_on(hole, side..side + 1) < 0.9);
        let is_sure = rims().any(turns_a_corner)
            || cut.iter().any(|part| part.is_sound && part.outwards() < 0);
        (sides > 1 && share(&cut) > 0.3).then(|| Candidate {
            hint: Hint::CutByBox,
            share: share(&cut),
            is_sure,
        })
    })
}
