//! `Fill::Below`: every open surface faces up, and gets walls from its rim down to a floor.

use glam::DVec3;

use crate::inside::additions::Additions;
use crate::inside::holes::add_flat_cap;
use crate::inside::measure::Measure;
use crate::inside::parts::{Hole, Parts};
use crate::inside::space::Space;

/// A patch that shows less than this share of its area from above is a wall, and has no upper side.
const LEAST_SHADOW: f64 = 1e-3;

/// Makes every part sound. `floor` is a height along the axis `up`, and no face lies below it.
pub(in crate::inside) fn close(parts: &mut Parts, up: usize, floor: f64) {
    let weight = |(patch, &(part, weight)): (&crate::inside::parts::patches::Patch, &(u32, i8))| {
        let (part, Measure { facing, area, .. }) = (&parts.list[part as usize], patch.measure);
        match facing[up] {
            _ if part.is_sound && part.holes.is_empty() => {
                if part.is_left_out {
                    0
                } else {
                    weight
                }
            }
            shadow if shadow.abs() > LEAST_SHADOW * area => shadow.signum() as i8,
            _ => {
                if patch.measure.volume() < 0.0 && !patch.measure.is_flat() {
                    -1
                } else {
                    1
                }
            }
        }
    };
    let weights: Vec<_> = parts.patches.list.iter().zip(&parts.members).map(weight).collect();
    parts.regroup(&weights, false);
    for part in &mut parts.list {
        // A cap that faces up lies in a gap of the surface, and stays.
        for hole in part.holes.iter_mut().filter(|hole| hole.measure.facing[up] < 0.0) {
            part.closed.merge(&hole.measure, -1);
            hole.cap = walls(&parts.space, hole, up, floor);
            part.closed.merge(&Measure::of(hole.cap.iter(&parts.space)), 1);
            // They are what was asked for, and no guess.
            hole.measure.area = 0.0;
        }
        part.is_sound = true;
    }
}

fn walls(space: &Space, hole: &Hole, up: usize, floor: f64) -> Additions {
    let mut walls = Additions::default();
    let on_floor = |mut point: DVec3| {
        point[up] = floor;
        point
    };
    let feet: Vec<_> =
        hole.ring.iter().map(|&vertex| walls.add_point(on_floor(space.at(vertex)))).collect();
    for (from, to) in (0..feet.len()).map(|at| (at, (at + 1) % feet.len())) {
        walls.add_strip([hole.ring[to], hole.ring[from]], [feet[to], feet[from]]);
    }
    add_flat_cap(space, &feet, &mut walls);
    walls
}
