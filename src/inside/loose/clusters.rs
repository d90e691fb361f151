//! Which parts have to be looked at together.

use crate::inside::cavities::faces_inwards;
use crate::inside::draft::Draft;
use crate::inside::parts::Part;
use crate::mesh::bounds::Bounds;

/// Loose parts that are this share of their size apart may still enclose something together.
const REACH: f64 = 0.26;

/// Sets of parts that may enclose something, and lie apart from each other.
pub(super) fn find(draft: &Draft, fill_voids: bool) -> Vec<Vec<usize>> {
    let list = &draft.parts.list;
    let loose = list.iter().filter(|part| part.is_loose());
    let loose = loose.fold(Bounds::default(), |bounds, part| bounds.union(part.measure.bounds));
    // A shell that faces inwards may prove to be a cavity in what the cells fill.
    let must_wait = |number: usize, part: &Part| {
        !fill_voids
            && part.is_sound
            && faces_inwards(part)
            && !part.is_doubtful
            && draft.signs[number] < 0
            && loose.holds(part.closed.bounds)
    };
    let reach = |Part { closed, is_sound, .. }: &Part| {
        closed.bounds.grown(closed.bounds.size() * if *is_sound { 1e-3 } else { REACH })
    };
    let members = list
        .iter()
        .enumerate()
        .filter(|&(number, part)| !part.is_scrap && !must_wait(number, part));
    let members: Vec<_> = members.map(|(number, part)| (number, reach(part))).collect();
    let may_enclose = |set: &[(usize, Bounds)]| {
        let has = |test: fn(&Part) -> bool| set.iter().any(|member| test(&list[member.0]));
        has(|part| part.is_loose() || part.is_doubtful)
            || fill_voids && (set.len() > 1 || has(|part| part.largest_area < part.measure.area))
    };

    let (mut pending, mut clusters) = (vec![members], Vec::new());
    while let Some(mut set) = pending.pop() {
        if may_enclose(&set) {
            match (0..3).find_map(|axis| split(&mut set, axis)) {
                Some(pieces) => pending.extend(pieces),
                None => clusters.push(set.into_iter().map(|member| member.0).collect()),
            }
        }
    }
    clusters
}

/// Wherever a plane across the axis fits between the boxes.
fn split(set: &mut [(usize, Bounds)], axis: usize) -> Option<Vec<Vec<(usize, Bounds)>>> {
    set.sort_by(|a, b| a.1.low[axis].total_cmp(&b.1.low[axis]));
    let (mut pieces, mut end): (Vec<Vec<_>>, _) = (Vec::new(), f64::NEG_INFINITY);
    for &member in &*set {
        pieces.extend((member.1.low[axis] > end).then(Vec::new));
        pieces.last_mut()?.push(member);
        end = end.max(member.1.high[axis]);
    }
    (pieces.len() > 1).then_some(pieces)
}
