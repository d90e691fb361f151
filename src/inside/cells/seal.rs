//! Which sound parts help the loose ones to seal something in.
//!
//! Most do not, as a statue does not help its ground plane, and cutting them up would take long.

use foldhash::HashMap;
use glam::DVec3;
use rayon::prelude::*;

use super::plane::COPLANAR;
use super::{Kind, Triangle};
use crate::inside::random::Random;

use crate::inside::rays::look_into_dark;
use crate::inside::space::area_vector;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// So few sound faces cost less to keep than to test.
const FEW_FACES: usize = 1000;
const POINTS: usize = 512;
/// A side is dark if, of this many rays, no more than that many escape. The second pair is for so many
/// sound faces that cutting them up takes seconds.
const DARK: [[usize; 2]; 2] = [[8, 2], [24, 0]];
const VERY_MANY_FACES: usize = 100_000;
/// A room with less than this share of the part's box, or of what the loose faces could hold, is let go.
const LEAST_ROOM: f64 = 0.003;

/// Drops the sound parts that no dark side of the `faces` looks at.
/// Returns a box around the rooms that the others help to seal, unless all were kept unseen.
pub(super) fn drop_bystanders(
    triangles: &mut Vec<Triangle>,
    faces: &[[DVec3; 3]],
    loose: Option<&Hierarchy>,
) -> Option<Bounds> {
    let sound = || triangles.iter().filter(|triangle| triangle.kind == Kind::Sound);
    if sound().count() <= FEW_FACES.max((triangles.len() - sound().count()) / 4) {
        return None;
    }
    let (corners, owners): (Vec<_>, Vec<_>) =
        sound().map(|triangle| (triangle.corners, triangle.part)).unzip();
    let sound = Hierarchy::of(&corners)?;
    let dark @ [rays, _] = DARK[usize::from(corners.len() > VERY_MANY_FACES)];
    let mut area = 0.0;
    let ends: Vec<_> =
        faces.iter().map(|&corners| (area += area_vector(corners).length(), area).1).collect();

    // The parts that the rays from a point's dark sides meet, how far away, and where.
    let look = |number: usize| {
        let (mut random, mut seen) = (Random::new(number as u64), Vec::new());
        let corners =
            faces[ends.partition_point(|&end| end < area * (number as f64 + 0.5) / POINTS as f64)];
        let (point, normal) =
            (random.point_on(|| [corners].into_iter()), area_vector(corners).normalize());
        for normal in [normal, -normal] {
            let start = [point + normal * 3.0 * COPLANAR, normal];
            let hits = look_into_dark((loose, &sound), start, dark, &mut random).into_iter();
            seen.extend(hits.filter_map(|hit| {
                Some((owners[hit.sound_face? as usize], hit.distance, hit.point))
            }));
        }
        seen
    };
    let seen: Vec<_> = (0..POINTS).into_par_iter().flat_map_iter(look).collect();

    // By Cauchy's formula, a room's volume is a quarter of its walls' area times their mean distance.
    let mut parts: HashMap<u32, (f64, Bounds)> = HashMap::default();
    for &(part, distance, _) in &seen {
        parts.entry(part).or_default().0 += distance * area / (4 * POINTS * rays) as f64;
    }
    for (corners, part) in corners.iter().zip(&owners) {
        parts.entry(*part).and_modify(|(_, bounds)| *bounds = bounds.union(Bounds::of(*corners)));
    }
    parts.retain(|_, (room, bounds)| {
        *room > LEAST_ROOM * bounds.extent().element_product().min(area * area.sqrt())
    });
    triangles.retain(|triangle| triangle.kind != Kind::Sound || parts.contains_key(&triangle.part));
    let rooms = Bounds::of(seen.iter().filter(|hit| parts.contains_key(&hit.0)).map(|hit| hit.2));
    // A few rays do not find every corner.
    let margin = rooms.extent().max(DVec3::ZERO) * 0.26 + 1e-3;
    Some(Bounds { low: rooms.low - margin, high: rooms.high + margin })
}
