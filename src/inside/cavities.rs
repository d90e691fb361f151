//! Telling a cavity from a part that is inside out.
//!
//! A closed shell is a cavity if it lies wholly within other material, and faces the other way than
//! that material does. So a hollow part keeps its cavity when it is mirrored, or the whole file is.

use std::cmp::Reverse;

use super::draft::Draft;
use super::measure::steady;
use super::parts::{BUILT, Part};
use crate::mesh::bounds::Bounds;

/// 1 or -1 for a part that the file winds outwards or inwards. One that does not say counts as outwards.
fn given_way(part: &Part) -> i8 {
    if part.has_front() { part.outwards() } else { 1 }
}

/// Whether the part is a cavity if it lies within material that faces outwards.
pub(super) fn faces_inwards(part: &Part) -> bool {
    part.is_shell() && given_way(part) < 0
}

/// Sets the sign of each sound part: a solid's, or a cavity's.
pub(super) fn find(draft: &mut Draft) {
    let list = &draft.parts.list;
    let sound = || (0..list.len()).filter(|&part| list[part].is_sound);
    sound().for_each(|part| draft.signs[part] = list[part].outwards());
    // Larger parts first; of two alike, the one that faces outwards.
    let rank = |part: usize| {
        (Reverse(steady(list[part].closed.volume().abs()).to_bits()), -given_way(&list[part]))
    };

    // For the parts that face inwards and outwards: their box, and the first in rank.
    let mut ways = [(Bounds::default(), None); 2];
    for part in sound() {
        let (bounds, first) = &mut ways[usize::from(given_way(&list[part]) > 0)];
        *bounds = bounds.union(list[part].closed.bounds);
        *first = Some(first.map_or(rank(part), |first| rank(part).min(first)));
    }
    let built = Bounds::of(draft.built.iter().flat_map(|built| built.points.iter().copied()));
    let may_be_cavity = |number: usize| {
        let part = &list[number];
        let (others, first) = ways[usize::from(given_way(part) < 0)];
        let is_within_others =
            first.is_some_and(|first| first < rank(number)) && others.meets(part.closed.bounds);
        let is_within_built = given_way(part) < 0 && built.meets(part.closed.bounds);
        part.is_sound
            && part.has_front()
            && part.is_shell()
            && (is_within_others || is_within_built)
    };
    let is_wanted: Vec<_> = (0..list.len()).map(may_be_cavity).collect();
    if !is_wanted.contains(&true) {
        return;
    }
    let mut samples = draft.parts.beside_faces(|part| is_wanted[part]);
    samples.sort_by_key(|sample| rank(sample.0));
    let points: Vec<_> =
        samples.iter().flat_map(|sample| sample.1.as_flattened()).copied().collect();
    let mut windings = &draft.parts.windings(&draft.signs, &draft.built, &points)[..];

    let mut is_cavity = vec![false; list.len()];
    for (part, pairs) in samples {
        let (own, rest) = windings.split_at(2 * pairs.len());
        windings = rest;
        // Whether a point lies in a larger solid that faces the other way, and whether also in material.
        let judge = |around: &Vec<(u32, i32)>| {
            let larger = || {
                around
                    .iter()
                    .map(|around| around.0)
                    .filter(|&other| other == BUILT || rank(other as usize) < rank(part))
            };
            let solids = || larger().filter(|&other| other == BUILT || !is_cavity[other as usize]);
            let innermost =
                solids().filter(|&other| other != BUILT).max_by_key(|&other| rank(other as usize));
            let way = innermost.map_or(1, |other| given_way(&list[other as usize]));
            (
                solids().count() > 0 && way != given_way(&list[part]),
                2 * solids().count() > larger().count(),
            )
        };
        let inner = usize::from(list[part].outwards() < 0);
        let side = |side: usize| own.iter().skip(side).step_by(2).map(judge);
        // A pocket may lie flush with the surface, but a shell that does so all round is a second skin.
        // One that faces outwards is a solid by its own word, unless the mirrored part encloses it.
        let surrounded = side(1 - inner).filter(|point| point.0).count();
        let is_surrounded =
            if inner == 1 { 2 * surrounded > pairs.len() } else { surrounded == pairs.len() };
        is_cavity[part] =
            is_surrounded && side(inner).all(|point| point.0) && side(inner).any(|point| point.1);
        draft.signs[part] *= if is_cavity[part] { -1 } else { 1 };
    }
}
