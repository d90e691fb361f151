//! How much of each facet is surface, and of what kind.

use glam::DVec3;
use rayon::prelude::*;

use super::complex::Complex;
use super::plane::{COPLANAR, Plane, ShardList, Shards, area_vector, fan};

use super::tree::{Split, Tree};
use super::triangle::{Kind, Triangle};
use crate::base::pages;
use crate::inside::random::Random;
use crate::inside::space;

/// Points at which a facet is tested for triangles that lie on each other.
const OVERLAP_SAMPLES: usize = 8;

/// The wall between two cells. All figures are areas.
#[derive(Clone, Copy, Default)]
pub(super) struct Wall {
    pub facet: u32,
    /// Behind it, and in front.
    pub cells: [u32; 2],
    /// What no surface covers.
    pub open: f64,
    pub covered: f64,
    /// Of the covered area, by kind.
    pub single_sided: f64,
    pub double_sided: f64,
    pub doubtful: f64,
    /// Of the loose area, what has its part's inside behind the wall, and in front.
    pub inner: [f64; 2],
    /// Of the open area, what films make free.
    pub discount: f64,
}

impl Wall {
    pub fn loose(&self) -> f64 {
        self.single_sided + self.double_sided
    }

    pub fn sound(&self) -> f64 {
        self.covered - self.loose()
    }

    /// The doubtful area less the other sound area.
    pub fn doubt(&self) -> f64 {
        2.0 * self.doubtful.min(self.sound()) - self.sound()
    }
}

/// A point on a loose face, from which a ray leaves to each side.
#[derive(Clone, Copy)]
pub(super) struct Lookout {
    pub point: DVec3,
    pub normal: DVec3,
    pub cells: [u32; 2],
}

/// A wall for each facet that is not cut, and the points from which to look for the sky.
pub(super) fn walls(
    complex: &Complex,
    tree: &Tree,
    triangles: &[Triangle],
) -> (Vec<Wall>, Vec<Lookout>) {
    let blank = |facet: u32| {
        let open = complex.triangles(facet).map(space::area_vector).sum::<DVec3>().length();
        Wall { facet, cells: complex.facets[facet as usize].cells, open, ..Wall::default() }
    };
    let cover_plane = |mut found: (Vec<Wall>, Vec<Lookout>), (facet, split): &(u32, Split)| {
        let mut pending = Vec::new();
        let mut visit = |mut facet: u32, shards: ShardList, pending: &mut Vec<(u32, Shards)>| {
            while let Some((halves, cutter)) = complex.halves(facet) {
                match shards.side_of(cutter) {
                    Some(side) => facet = halves[side],
                    None => {
                        return pending.extend(
                            halves
                                .into_iter()
                                .zip(shards.split(cutter, 0.0))
                                .filter(|side| !side.1.is_empty()),
                        );
                    }
                }
            }
            found.0.push(cover(
                complex,
                triangles,
                blank(facet),
                &split.plane,
                shards,
                &mut found.1,
            ));
        };
        visit(*facet, tree.shards.some(split.shards.clone()), &mut pending);
        while let Some((facet, shards)) = pending.pop() {
            visit(facet, shards.all(), &mut pending);
        }
        found
    };
    let (covered, lookouts): (Vec<_>, Vec<_>) =
        complex.covered.par_iter().fold(Default::default, cover_plane).unzip();
    let mut walls = pages::with_capacity(complex.whole_facets().count());
    covered.into_iter().for_each(|share| walls.extend(share));
    let mut is_covered = vec![false; complex.facets.len()];
    walls.iter().for_each(|wall: &Wall| is_covered[wall.facet as usize] = true);
    let bare: Vec<_> =
        complex.whole_facets().filter(|&facet| !is_covered[facet as usize]).collect();
    walls.par_extend(bare.into_par_iter().with_min_len(1 << 10).map(blank));
    (walls, lookouts.concat())
}

fn cover(
    complex: &Complex,
    triangles: &[Triangle],
    mut wall: Wall,
    plane: &Plane,
    shards: ShardList,
    lookouts: &mut Vec<Lookout>,
) -> Wall {
    let (mut random, whole) = (Random::new(wall.facet.into()), wall.open);
    let (mut pieces, mut due, mut most_discount) = (0, random.share(), 0.0);
    for (triangle, polygon) in shards.iter() {
        let Triangle { corners, kind, faces_out, lookouts_per_area, .. } = triangles[triangle];
        let area = area_vector(polygon).dot(plane.normal).abs();
        match kind {
            Kind::Film | Kind::Cap => {
                (wall.discount, most_discount) =
                    (wall.discount + kind.discount() * area, kind.discount().max(most_discount))
            }
            Kind::SingleSided => wall.single_sided += area,
            Kind::DoubleSided => wall.double_sided += area,
            Kind::Doubtful => wall.doubtful += area,
            Kind::Sound => {}
        }
        if faces_out && kind.is_loose() {
            wall.inner[usize::from(space::area_vector(corners).dot(plane.normal) < 0.0)] += area;
        }
        if kind.is_surface() {
            (wall.covered, pieces) = (wall.covered + area, pieces + 1);
        }
        due += area * lookouts_per_area;
        while due >= 1.0 {
            lookouts.push(Lookout {
                point: random.point_on(|| fan(polygon)),
                normal: plane.normal,
                cells: wall.cells,
            });
            due -= 1.0;
        }
    }
    let mut union = wall.covered;
    // Pieces that add up to just the facet, or to next to none of it, need no test.
    if pieces > 1 && (union - whole).abs() > 1e-4 * whole && union > 0.05 * whole {
        let (mut hit, mut layers) = (0, 0);
        for _ in 0..OVERLAP_SAMPLES {
            let point = random.point_on(|| complex.triangles(wall.facet));
            let surface = shards.iter().filter(|shard| triangles[shard.0].kind.is_surface());
            let here = surface.filter(|shard| holds(shard.1, plane, point)).count();
            (hit, layers) = (hit + here.min(1), layers + here);
        }
        if hit < OVERLAP_SAMPLES && hit < layers {
            union *= hit as f64 / layers as f64;
        }
    }
    // What is left beyond this is rounding.
    let open = (whole - union - COPLANAR * whole).max(0.0);
    let share = (whole - open) / wall.loose().max(whole - open).max(f64::MIN_POSITIVE);
    Wall {
        open,
        covered: whole - open,
        single_sided: wall.single_sided * share,
        double_sided: wall.double_sided * share,
        discount: wall.discount.min(most_discount * open),
        ..wall
    }
}

fn holds(polygon: &[DVec3], plane: &Plane, point: DVec3) -> bool {
    let turn = |at: usize| {
        (polygon[at] - point).cross(polygon[(at + 1) % polygon.len()] - point).dot(plane.normal)
            > 0.0
    };
    let first = turn(0);
    (1..polygon.len()).all(|at| turn(at) == first)
}
