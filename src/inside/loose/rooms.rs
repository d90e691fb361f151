//! Caps that face a sealed room.
//!
//! Six panels without their backs make a cabinet. Each looks sound with a cap, but the room between the
//! caps is no void that the mesh has: the surface seals it in, so it is solid.

use rayon::prelude::*;

use crate::inside::parts::{Hole, Parts};
use crate::inside::random::Random;
use crate::inside::rays::look_into_dark;
use crate::inside::space::area_vector;
use crate::mesh::hierarchy::Hierarchy;

/// A cap with less than this share of the mesh's area is not looked at, nor a room with less than this
/// share of the sound parts' volume.
const LEAST_SHARE: f64 = 0.0021;
const POINTS: usize = 12;
/// Of this many rays, no more than that many may escape.
const DARK: [usize; 2] = [16, 1];

/// Makes the parts loose whose caps face such a room.
pub(in crate::inside) fn loosen_their_walls(parts: &mut Parts) {
    let (space, list) = (&parts.space, &parts.list);
    let area: f64 = list.iter().map(|part| part.measure.area).sum();
    let sound = || list.iter().enumerate().filter(|(_, part)| part.is_sound);
    // A room needs other walls, of some size.
    let has_company = |number: usize| area - list[number].measure.area > LEAST_SHARE * area;
    let holes = sound()
        .filter(|&(number, _)| has_company(number))
        .flat_map(|(number, part)| part.holes.iter().map(move |hole| (number, hole)));
    let holes: Vec<_> = holes.filter(|(_, hole)| hole.measure.area > LEAST_SHARE * area).collect();
    if holes.is_empty() {
        return;
    }

    let outwards = |part: usize, times: i8, [a, b, c]: [_; 3]| {
        if times * list[part].outwards() < 0 { [a, c, b] } else { [a, b, c] }
    };
    let faces = |is_sound: bool| {
        parts.filter_faces(|face, part, times| {
            (list[part].is_sound == is_sound)
                .then(|| outwards(part, times, space.corners(parts.faces[face])))
        })
    };
    let (loose_faces, mut sound_faces) = (faces(false), faces(true));
    for (number, part) in sound() {
        sound_faces.extend(
            part.additions()
                .flat_map(|added| added.iter(space))
                .map(|corners| outwards(number, 1, corners)),
        );
    }
    let (loose, Some(solids)) = (Hierarchy::of(&loose_faces), Hierarchy::of(&sound_faces)) else {
        return;
    };

    let volume: f64 = sound().map(|(_, part)| part.closed.volume().abs()).sum();
    let faces_room = |&&(part, hole): &&(usize, &Hole)| {
        let (mut random, mut depth) = (Random::new(hole.ring.len() as u64), 0.0);
        let cap: Vec<_> = hole.cap.iter(space).collect();
        let normal = cap
            .iter()
            .map(|&corners| area_vector(outwards(part, 1, corners)))
            .sum::<glam::DVec3>()
            .normalize_or(glam::DVec3::Z);
        for _ in 0..POINTS {
            let origin = random.point_on(|| cap.iter().copied())
                + normal * (1e-4 * hole.measure.bounds.size());
            let hits =
                look_into_dark((loose.as_ref(), &solids), [origin, normal], DARK, &mut random);
            depth += hits.iter().map(|hit| hit.distance).sum::<f64>() / (POINTS * DARK[0]) as f64;
        }
        depth * hole.measure.area > LEAST_SHARE * volume
    };
    let walls: Vec<_> = holes.par_iter().filter(faces_room).map(|&(part, _)| part).collect();
    walls.into_iter().for_each(|part| parts.list[part].is_sound = false);
}
