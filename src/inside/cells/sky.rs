//! The evidence: what each cell lies in, and how much of the sky its walls see.

use glam::DVec3;
use rayon::prelude::*;

use super::complex::{Complex, OUTSIDE};
use super::cover::{Lookout, Wall};
use super::plane::COPLANAR;
use crate::base::pages;
use crate::inside::random::Random;
use crate::inside::sets::Sets;
use crate::mesh::bounds::Bounds;
use crate::mesh::hierarchy::Hierarchy;

/// A cell that is wide open takes its neighbours' brightness for as good as this many rays.
const RAYS_FROM_NEIGHBOURS: f64 = 12.0;
const SMOOTHING_SWEEPS: usize = 4;

/// What the sound parts alone make of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Realm {
    Air,
    Material,
    /// Air that they seal in beyond doubt.
    Void,
}

/// Only cells `within` a box are cut by the sound faces. The others count as air.
pub(super) fn realms(
    complex: &Complex,
    walls: &[Wall],
    sound: Option<&Hierarchy>,
    within: Bounds,
) -> Vec<Realm> {
    let Some(sound) = sound else { return vec![Realm::Air; complex.centres.len()] };
    let is_material =
        |&centre: &DVec3| within.holds(Bounds::of([centre])) && sound.winding(centre) != 0;
    let is_material: Vec<_> =
        complex.centres.par_iter().with_min_len(256).map(is_material).collect();
    let mut sets = Sets::new(is_material.len());
    for wall in
        walls.iter().filter(|wall| wall.cells.iter().all(|&cell| !is_material[cell as usize]))
    {
        sets.join(wall.cells[0], wall.cells[1], false);
    }
    // The doubtful area around each set, less the other sound area.
    let mut doubts = vec![0.0; is_material.len()];
    for wall in walls.iter().filter(|wall| wall.covered > 0.0) {
        for cell in wall.cells {
            doubts[sets.first(cell) as usize] += wall.doubt();
        }
    }
    let realm = |(cell, is_material)| match is_material {
        true => Realm::Material,
        false if sets.first(cell) == OUTSIDE || doubts[sets.first(cell) as usize] > 0.0 => {
            Realm::Air
        }
        false => Realm::Void,
    };
    (0..).zip(is_material).map(realm).collect()
}

#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub cell: u32,
    pub wall: u32,
    /// The place of the link that leads back.
    pub back: u32,
}

/// The cells next to each cell.
pub(super) struct Neighbours {
    pub starts: Vec<u32>,
    pub list: Vec<Link>,
}

impl Neighbours {
    /// Through the walls that are at least partly open.
    pub fn of(cells: usize, walls: &[Wall]) -> Self {
        let open = || {
            (0..).zip(walls).filter(|(_, wall)| wall.open > 0.0 && wall.cells[0] != wall.cells[1])
        };
        let mut starts = vec![0u32; cells + 1];
        open().flat_map(|(_, wall)| wall.cells).for_each(|cell| starts[cell as usize] += 1);
        (1..=cells).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut list = pages::collect(std::iter::repeat_n(Link::default(), starts[cells] as usize));
        for (number, &Wall { cells: [a, b], .. }) in open() {
            starts[a as usize] -= 1;
            starts[b as usize] -= 1;
            let (from_a, from_b) = (starts[a as usize], starts[b as usize]);
            list[from_a as usize] = Link { cell: b, wall: number, back: from_b };
            list[from_b as usize] = Link { cell: a, wall: number, back: from_a };
        }
        Self { starts, list }
    }

    pub fn places(&self, cell: usize) -> std::ops::Range<usize> {
        self.starts[cell] as usize..self.starts[cell + 1] as usize
    }
}

/// For each cell, the share of the rays from its loose walls that reach the sky. In a void, the
/// sound parts around it stand for the sky.
pub(super) fn brightness(
    lookouts: &[Lookout],
    [loose, sound]: [Option<&Hierarchy>; 2],
    realms: &[Realm],
    walls: &[Wall],
    neighbours: &Neighbours,
) -> Vec<f64> {
    let look = |(number, lookout): (usize, &Lookout)| {
        let forwards = Random::new(number as u64).direction(lookout.normal);
        // The two rays lie on one line, so that a flat sheet is exactly as bright on both sides.
        [(-1.0, lookout.cells[0]), (1.0, lookout.cells[1])].map(|(sign, cell)| {
            let origin = lookout.point + lookout.normal * (sign * 3.0 * COPLANAR);
            let is_clear = |surface: Option<&Hierarchy>| {
                !surface.is_some_and(|surface| surface.blocks(origin, sign * forwards))
            };
            match realms[cell as usize] {
                Realm::Air => is_clear(loose) && is_clear(sound),
                Realm::Void => is_clear(loose),
                Realm::Material => false,
            }
        })
    };
    let seen: Vec<_> = lookouts.par_iter().enumerate().with_min_len(256).map(look).collect();

    // The rays from each cell that escaped, and all that were cast.
    let mut rays = vec![[0.0; 2]; realms.len()];
    for (lookout, escaped) in lookouts.iter().zip(seen) {
        for (cell, escaped) in lookout.cells.into_iter().zip(escaped) {
            rays[cell as usize][0] += f64::from(u8::from(escaped));
            rays[cell as usize][1] += 1.0;
        }
    }
    let mut surface = vec![0.0; realms.len()];
    walls.iter().for_each(|wall| {
        wall.cells.iter().for_each(|&cell| surface[cell as usize] += wall.open + wall.covered)
    });
    let openings: Vec<_> =
        neighbours.list.iter().map(|link| walls[link.wall as usize].open).collect();

    // Small cells have few rays or none, so each borrows from those that it is open to.
    let mut pooled = rays.clone();
    for sweep in 0..SMOOTHING_SWEEPS {
        for step in 1..realms.len() {
            let cell = if sweep % 2 == 0 { step } else { realms.len() - step };
            let [mut escaped, mut cast] = rays[cell];
            for place in neighbours.places(cell) {
                let [other_escaped, other_cast] = pooled[neighbours.list[place].cell as usize];
                let weight =
                    openings[place] * RAYS_FROM_NEIGHBOURS / (surface[cell] * other_cast.max(1.0));
                (escaped, cast) = (escaped + weight * other_escaped, cast + weight * other_cast);
            }
            pooled[cell] = [escaped, cast];
        }
    }
    pooled
        .into_iter()
        .map(|[escaped, cast]| if cast > 0.0 { escaped / cast } else { 0.0 })
        .collect()
}
