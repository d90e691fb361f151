//! Which sound parts help the loose ones to seal something in.
//!
//! Most do not, as a statue does not help its ground plane, and cutting them up would take long.

use foldhash::{HashMap, HashSet};
use glam::DVec3;
use rayon::prelude::*;

use super::plane::COPLANAR;
use super::triangle::{Kind, Triangle, sorted_corners};
use crate::inside::random::Random;
use crate::inside::rays::{Hit, look_into_dark};
use crate::inside::space::area_vector;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// So few sound faces cost less to keep than to test.
const FEW_FACES: usize = 1000;
const POINTS: usize = 512;
/// A side is dim, or dark, if of this many rays no more than that many escape.
const DIM: [usize; 2] = [8, 2];
const DARK: [usize; 2] = [24, 0];
/// So many sound faces take seconds to cut up, and only a dark room is worth that.
const VERY_MANY_FACES: usize = 100_000;
/// A room is let go if it has less than this share of the part's box, or of what the faces could hold.
const LEAST_ROOM: f64 = 0.003;

/// Drops the sound parts that no dim side of a loose face looks at, nor a dark side of a doubtful face,
/// or with `fill_voids` of any. Returns a box around the rooms that the others help to seal, unless all were kept unseen.
pub(super) fn drop_bystanders(
    triangles: &mut Vec<Triangle>,
    loose_faces: &[[DVec3; 3]],
    loose: Option<&Hierarchy>,
    fill_voids: bool,
) -> Option<Bounds> {
    let sound = || triangles.iter().filter(|triangle| triangle.kind.is_sound());
    if sound().count() <= FEW_FACES.max(loose_faces.len() / 4) {
        return None;
    }
    let (corners, owners): (Vec<_>, Vec<_>) =
        sound().map(|triangle| (triangle.corners, triangle.part)).unzip();
    let sound = Hierarchy::of(&corners)?;
    let mut boxes: HashMap<u32, Bounds> = HashMap::default();
    for (corners, &part) in corners.iter().zip(&owners) {
        let bounds = boxes.entry(part).or_default();
        *bounds = bounds.union(Bounds::of(*corners));
    }

    let around_voids = sorted_corners(
        triangles,
        if fill_voids { Kind::is_surface } else { |kind| kind == Kind::Doubtful },
    );
    let light = if corners.len() > VERY_MANY_FACES { DARK } else { DIM };
    let (mut helpers, mut rooms) = (HashSet::default(), Bounds::default());
    for (faces, light @ [rays, _]) in [(loose_faces, light), (&around_voids[..], DARK)] {
        let (area, hits) = look(faces, (loose, &sound), light);
        let hits = || hits.iter().filter_map(|hit| Some((owners[hit.sound_face? as usize], hit)));
        // By Cauchy's formula, a room's volume is a quarter of its walls' area times their mean distance.
        let mut volumes: HashMap<u32, f64> = HashMap::default();
        hits().for_each(|(part, hit)| {
            *volumes.entry(part).or_default() += hit.distance * area / (4 * POINTS * rays) as f64
        });
        volumes.retain(|part, volume| {
            *volume > LEAST_ROOM * boxes[part].extent().element_product().min(area * area.sqrt())
        });
        rooms = hits()
            .filter(|(part, _)| volumes.contains_key(part))
            .fold(rooms, |rooms, (_, hit)| rooms.with(hit.point));
        helpers.extend(volumes.into_keys());
    }
    // A cavity is none without the part around it.
    let is_kept =
        |part: &u32| helpers.contains(part) || (!helpers.is_empty() && boxes[part].holds(rooms));
    triangles.retain(|triangle| !triangle.kind.is_sound() || is_kept(&triangle.part));
    // A few rays do not find every corner.
    let margin = rooms.extent().max(DVec3::ZERO) * 0.26 + 1e-3;
    Some(Bounds { low: rooms.low - margin, high: rooms.high + margin })
}

/// The faces' area, and what the rays meet that leave them where there is little light.
fn look(
    faces: &[[DVec3; 3]],
    surfaces: (Option<&Hierarchy>, &Hierarchy),
    light: [usize; 2],
) -> (f64, Vec<Hit>) {
    let (mut area, mut ends) = (0.0, Vec::with_capacity(faces.len()));
    for &corners in faces {
        area += area_vector(corners).length();
        ends.push(area);
    }
    let from_point = |number: usize| {
        let mut random = Random::new(number as u64);
        let corners =
            faces[ends.partition_point(|&end| end < area * (number as f64 + 0.5) / POINTS as f64)];
        let (point, normal) =
            (random.point_on(|| [corners].into_iter()), area_vector(corners).normalize());
        let from_side = |normal| {
            look_into_dark(surfaces, [point + normal * 3.0 * COPLANAR, normal], light, &mut random)
        };
        [normal, -normal].map(from_side).into_iter().flatten()
    };
    let points = if faces.is_empty() { 0 } else { POINTS };
    (area, (0..points).into_par_iter().flat_map_iter(from_point).collect())
}
