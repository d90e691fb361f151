//! Handing the loose parts to the cells, each with the sound parts that may help to seal it.

mod bands;
mod clusters;
pub(super) mod rooms;
mod shattered;

use rayon::prelude::*;

use super::allowance::Allowance;
use super::cells::{self, Kind, Skin, Triangle, Wishes};
use super::draft::Draft;
use super::measure::steady;
use super::parts::{MANY_FACES, Part};
use crate::base::error::Result;

/// Pairs of rays for a cluster's loose faces by area, and about as many again for its parts by number.
const LOOKOUTS: f64 = 4096.0;
/// What a part gets however small it is, while there are enough.
const LOOKOUTS_PER_PART: f64 = 48.0;
/// Films with more than this share of their part's area would not be used, and only cost time.
const MOST_FILM: f64 = 0.9;
/// The memory for a face on its way to the cells, whether or not they cut it up.
const BYTES_PER_FACE: u64 = 400;

/// The surface around what each cluster of parts encloses.
pub(super) fn enclose(
    draft: &mut Draft,
    wishes: Wishes,
    allowance: &Allowance,
) -> Result<Vec<Skin>> {
    drop_buried_walls(draft);
    let clusters = clusters::find(draft, wishes.fill_voids);
    if clusters.is_empty() {
        return Ok(Vec::new());
    }
    let (parts, memory) = (&draft.parts, allowance.loan());
    memory.take(
        BYTES_PER_FACE
            * clusters
                .iter()
                .flatten()
                .map(|&part| parts.list[part].measure.faces as u64)
                .sum::<u64>(),
    )?;

    let (mut triangles, mut blanks) = (Vec::new(), vec![None; parts.list.len()]);
    for (cluster, members) in clusters.iter().enumerate() {
        triangles.push(films_and_caps(draft, members));
        for (&member, blank) in members.iter().zip(blank_faces(draft, members)) {
            blanks[member] = Some((cluster, blank));
        }
    }
    let faces = parts.filter_faces(|face, part, times| {
        blanks[part].is_some().then_some((face as u32, part as u32, times))
    });
    for (face, part, times) in faces {
        let (part, [a, b, c]) = (part as usize, parts.space.corners(parts.faces[face as usize]));
        let sign =
            if parts.list[part].is_sound { draft.signs[part] } else { parts.list[part].outwards() };
        let corners = if times * sign < 0 { [a, c, b] } else { [a, b, c] };
        if let Some((cluster, blank)) = blanks[part] {
            triangles[cluster].extend(std::iter::repeat_n(
                Triangle { corners, ..blank },
                times.unsigned_abs().into(),
            ));
        }
    }

    let enclose = |(mut triangles, members): (Vec<_>, &Vec<usize>)| {
        let faces: usize = loose(draft, members).map(|part| part.measure.faces).sum();
        if faces > MANY_FACES
            && loose(draft, members).map(|part| part.open_edges).sum::<usize>() > faces / 2
        {
            shattered::fuse(&mut triangles);
        }
        cells::enclose(triangles, wishes, allowance)
    };
    triangles.into_par_iter().zip(&clusters).map(enclose).collect()
}

fn loose<'a>(draft: &'a Draft, members: &'a [usize]) -> impl Iterator<Item = &'a Part> {
    members.iter().map(|&member| &draft.parts.list[member]).filter(|part| !part.is_sound)
}

fn sound_kind(draft: &Draft, number: usize) -> Kind {
    let part = &draft.parts.list[number];
    let is_cavity = draft.signs[number] != part.outwards();
    if part.is_doubtful && !is_cavity { Kind::Doubtful } else { Kind::Sound }
}

fn triangle_of(part: usize, kind: Kind) -> Triangle {
    Triangle {
        corners: Default::default(),
        kind,
        part: part as u32,
        faces_out: kind.is_sound(),
        lookouts_per_area: 0.0,
    }
}

/// For each member, a triangle as its faces are to be but for the corners.
fn blank_faces(draft: &Draft, members: &[usize]) -> Vec<Triangle> {
    let area: f64 = loose(draft, members).map(|part| part.measure.area).sum();
    let faces = loose(draft, members).map(|part| part.measure.faces).sum::<usize>() as f64;
    let lookouts = LOOKOUTS.min(256.0 + 64.0 * faces).max(faces / 8.0);
    let least = LOOKOUTS_PER_PART.min(lookouts / loose(draft, members).count().max(1) as f64);
    let blank = |&member: &usize| {
        let part = &draft.parts.list[member];
        if part.is_sound {
            return triangle_of(member, sound_kind(draft, member));
        }
        let kind = if part.has_front() { Kind::SingleSided } else { Kind::DoubleSided };
        let lookouts_per_area =
            steady((lookouts / area).max(least / part.measure.area.max(1e-12))).into();
        Triangle { faces_out: part.is_likely_solid, lookouts_per_area, ..triangle_of(member, kind) }
    };
    members.iter().map(blank).collect()
}

/// All of a cluster's triangles that are not the mesh's.
fn films_and_caps(draft: &Draft, members: &[usize]) -> Vec<Triangle> {
    let space = &draft.parts.space;
    let bands = bands::between_rims(space, loose(draft, members).flat_map(|part| &part.holes));
    let mut triangles: Vec<_> = bands
        .into_iter()
        .map(|corners| Triangle { corners, ..triangle_of(0, Kind::Film) })
        .collect();
    for &member in members {
        let part = &draft.parts.list[member];
        let (kind, added): (_, Vec<_>) = match part {
            Part { is_sound: true, .. } => (sound_kind(draft, member), part.additions().collect()),
            _ if part.hole_area() + part.small_area > MOST_FILM * part.measure.area => continue,
            Part { is_likely_solid: true, .. } => (Kind::Cap, part.caps().collect()),
            _ => (Kind::Film, part.caps().collect()),
        };
        for [a, b, c] in added.into_iter().flat_map(|added| added.iter(space)) {
            let corners = if draft.signs[member] < 0 { [a, c, b] } else { [a, b, c] };
            triangles.push(Triangle { corners, ..triangle_of(member, kind) });
        }
    }
    triangles
}

/// The walls between the rooms of a large solid are loose, but the cells would find nothing to add.
fn drop_buried_walls(draft: &mut Draft) {
    let list = &draft.parts.list;
    let is_wall = |part: usize| list[part].is_loose() && list[part].is_left_out;
    if draft.parts.faces.len() > MANY_FACES && (0..list.len()).any(is_wall) {
        for part in draft.parts.buried(&draft.signs, is_wall) {
            draft.parts.list[part].is_scrap = true;
        }
    }
}
