//! Which parts are sound: closed, or open only in ways that leave no doubt about their caps.

use super::{Hole, MANY_FACES, Part, Parts};

/// The most that the caps' area may be of the part's own. These are a little under what the cells
/// would close, so that taking the caps only saves time.
const SINGLE_SIDED_CAPS: f64 = 0.55;
const DOUBLE_SIDED_CAPS: f64 = 0.39;
/// A hole that is not flat may lie along other surfaces, where its film would cut a corner. That
/// matters little if it has no more than this share of the part's area.
const BENT_CAP: f64 = 0.021;
/// A flat cap of no more than this share is taken even if another rim lies close by.
const NARROW_CAP: f64 = 0.031;
/// With more loose faces than these, the cells would take a second or several. Caps up to these
/// shares are then taken as they are.
const HURRIED: [(usize, f64); 2] = [(MANY_FACES, 0.21), (5 * MANY_FACES, f64::INFINITY)];
/// In a large mesh, loose parts of a few faces each are scraps, if together they are this little.
const SCRAP_FACES: usize = 16;
const SCRAP_AREA: f64 = 0.021;

pub(super) fn judge(parts: &mut [Part]) {
    let crowded = have_rims_nearby(parts);
    for (part, is_crowded) in parts.iter_mut().zip(crowded) {
        let is_plain =
            |hole: &Hole| hole.is_flat || hole.measure.area <= BENT_CAP * part.measure.area;
        // The cells would fill a cavity.
        let may_be_cavity = part.has_front() && part.outwards() < 0 && part.is_shell();
        let is_plain = !is_crowded && (may_be_cavity || part.holes.iter().all(is_plain));
        part.is_likely_solid = encloses(part) && !is_crowded;
        part.is_sound = encloses(part) && (is_plain || part.measure.faces > MANY_FACES);
    }
    let loose_faces = |parts: &[Part]| {
        parts.iter().filter(|part| !part.is_sound).map(|part| part.measure.faces).sum::<usize>()
    };
    for (most_faces, most_caps) in HURRIED {
        if loose_faces(parts) > most_faces {
            for part in
                parts.iter_mut().filter(|part| part.hole_area() <= most_caps * part.measure.area)
            {
                part.is_sound = encloses(part);
            }
        }
    }

    let sound = || parts.iter().filter(|part| part.is_sound).map(|part| part.measure);
    if sound().map(|measure| measure.faces).sum::<usize>() > MANY_FACES {
        let most_area = SCRAP_AREA * sound().map(|measure| measure.area).sum::<f64>();
        let is_scrap = |part: &Part| {
            !part.is_sound
                && part.measure.faces <= SCRAP_FACES
                && part.measure.area < most_area / 100.0
        };
        if parts.iter().filter(|part| is_scrap(part)).map(|part| part.measure.area).sum::<f64>()
            < most_area
        {
            parts.iter_mut().for_each(|part| part.is_scrap = is_scrap(part));
        }
    }
}

/// Marks the sound parts that are guessed, or whose patches wind around some of their inside the wrong way.
pub(super) fn find_doubtful(parts: &mut Parts) {
    let may_be =
        |part: &Part| part.is_sound && part.branches > 0 && part.measure.faces <= MANY_FACES;
    parts.list.iter_mut().for_each(|part| part.is_doubtful = may_be(part) && part.is_guessed());
    let is_wanted = |part: &Part| may_be(part) && !part.is_doubtful;
    if parts.list.iter().any(is_wanted) {
        for part in parts.partly_inside_out(|part| is_wanted(&parts.list[part])) {
            parts.list[part].is_doubtful = true;
        }
    }
}

/// Whether the part with its caps looks like a solid, and not like a sheet.
fn encloses(part: &Part) -> bool {
    let most = if part.has_front() { SINGLE_SIDED_CAPS } else { DOUBLE_SIDED_CAPS };
    let added = part.closed.area - part.measure.area;
    // With no patch to speak for it, this way to put them together is one of many.
    let is_arbitrary = part.is_guessed()
        && part.largest_area < 0.26 * part.measure.area
        && part.measure.faces <= 5 * MANY_FACES;
    !part.closed.is_flat() && !is_arbitrary && (added <= most * part.measure.area || is_slab(part))
}

/// Whether it is a low solid without its underside, as tiles and table tops in games are. It differs
/// from a shallow dish in its upright sides.
fn is_slab(part: &Part) -> bool {
    let Some(base) = part.holes.iter().max_by(|a, b| a.measure.area.total_cmp(&b.measure.area))
    else {
        return false;
    };
    let others = part.closed.area - part.measure.area - base.measure.area;
    let upright_sides = base.perimeter * part.closed.volume() / base.measure.area;
    let sides = part.measure.area + others - base.measure.area;
    base.is_flat
        && part.has_front()
        && others <= 0.21 * part.measure.area
        && (0.55..5.5).contains(&(sides / upright_sides))
}

/// For each part, whether another rim of like size runs near one of its own. The two may then be
/// the sides of a gap, as between the skins of a cup, and not the edges of two holes.
fn have_rims_nearby(parts: &[Part]) -> Vec<bool> {
    /// Keeps the search linear.
    const MOST_HOLES: usize = 2000;
    let all = parts.iter().enumerate().filter(|(_, part)| !part.is_left_out);
    let holes: Vec<_> =
        all.flat_map(|(number, part)| part.holes.iter().map(move |hole| (number, hole))).collect();
    let mut crowded = vec![false; parts.len()];
    for &(part, hole) in &holes {
        let (bounds, centre) = (hole.measure.bounds, hole.measure.centroid());
        // Two flat caps of one part cancel where they overlap, and so leave just the gap.
        let is_partner = |&(its_part, other): &(usize, &Hole)| {
            !(std::ptr::eq(hole, other) || its_part == part && hole.is_flat && other.is_flat)
                && (0.49..2.1).contains(&(other.measure.bounds.size() / bounds.size()))
                && other.measure.centroid().distance(centre) < 0.41 * bounds.size()
        };
        let is_narrow = hole.is_flat && hole.measure.area <= NARROW_CAP * parts[part].measure.area;
        crowded[part] |= !is_narrow && (holes.len() > MOST_HOLES || holes.iter().any(is_partner));
    }
    crowded
}
