//! The surface around the solid cells.

use glam::DVec3;

use super::complex::Complex;
use super::cover::Wall;
use super::sky::Realm;
use crate::inside::additions::Additions;
use crate::inside::sets::Sets;
use crate::inside::space::edges_of;

/// An invented wall smaller than this, in a space that is 1 across, closes no hole worth counting.
const LEAST_HOLE_AREA: f64 = 1e-6;

#[derive(Default)]
pub(in crate::inside) struct Skin {
    /// Closed, and facing outwards.
    pub surface: Additions,
    /// The area towards the air that lies on the mesh, and that does not.
    pub found_area: f64,
    pub invented_area: f64,
    pub holes: usize,
}

impl Skin {
    pub(super) fn around(
        complex: &Complex,
        walls: &[Wall],
        realms: &[Realm],
        is_solid: &[bool],
        may_bulge_into: impl Fn(DVec3) -> bool,
    ) -> Self {
        let is_material = |cell: u32| realms[cell as usize] == Realm::Material;
        let is_filled = |cell: u32| is_solid[cell as usize] && !is_material(cell);
        let mut skin = Self::default();
        let mut numbers = vec![u32::MAX; complex.vertices.len()];
        let (mut edges, mut holes, mut hole_corners) =
            (Vec::new(), Sets::new(numbers.len()), Vec::new());
        for wall in walls.iter().filter(|wall| is_filled(wall.cells[0]) != is_filled(wall.cells[1]))
        {
            edges.clear();
            complex.finest_edges(wall.facet, &mut edges);
            let faces_out = is_filled(wall.cells[0]);
            let beyond = wall.cells[usize::from(faces_out)];
            if !is_material(beyond) {
                skin.found_area += wall.covered;
                skin.invented_area += wall.open;
                if wall.open > wall.covered.max(LEAST_HOLE_AREA) {
                    edges.iter().for_each(|&[from, to]| _ = holes.join(from, to, false));
                    hole_corners.push(edges[0][0]);
                }
            }
            for end in edges.as_flattened_mut() {
                let number = &mut numbers[*end as usize];
                if *number == u32::MAX {
                    *number = skin.surface.add_point(complex.vertices[*end as usize]);
                }
                *end = *number;
            }
            // A sound part is rounded to the lattice apart from the skin, which would leave a hairline
            // gap between the two. So the skin bulges into the part.
            let apex = match is_material(beyond) && may_bulge_into(complex.centres[beyond as usize])
            {
                true => skin.surface.add_point(complex.centres[beyond as usize]),
                false => edges[0][0],
            };
            let fan = edges.iter().filter(|edge| !edge.contains(&apex));
            skin.surface
                .triangles
                .extend(fan.map(|&[a, b]| if faces_out { [apex, a, b] } else { [apex, b, a] }));
        }
        hole_corners.iter_mut().for_each(|corner| *corner = holes.first(*corner));
        hole_corners.sort_unstable();
        skin.holes = hole_corners.chunk_by(|a, b| a == b).count();
        close_slits(&mut skin.surface.triangles);
        skin
    }

    pub(super) fn rescale(&mut self, origin: DVec3, size: f64) {
        self.surface.points.iter_mut().for_each(|point| *point = origin + *point * size);
        self.found_area *= size * size;
        self.invented_area *= size * size;
    }
}

/// A plane that grazes an edge can leave a cell open along a slit without area. Even that would draw
/// a streak, so each is fanned.
fn close_slits(triangles: &mut Vec<[u32; 3]>) {
    let edges = || triangles.iter().copied().flat_map(edges_of);
    let mix = |vertex: u32| u64::from(vertex).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    let twist = |[a, b]: [u32; 2]| {
        mix(a).wrapping_mul(b.into()).wrapping_sub(mix(b).wrapping_mul(a.into()))
    };
    if edges().map(twist).fold(0, u64::wrapping_add) == 0 {
        return;
    }
    let mut sorted: Vec<_> = edges().map(|[a, b]| ([a.min(b), a.max(b)], a < b)).collect();
    sorted.sort_unstable();
    let mut rim = Vec::new();
    for uses in sorted.chunk_by(|a, b| a.0 == b.0) {
        let ([low, high], ascending) = (uses[0].0, uses.iter().filter(|edge| edge.1).count());
        let edge = if 2 * ascending > uses.len() { [low, high] } else { [high, low] };
        rim.extend(std::iter::repeat_n(edge, uses.len().abs_diff(2 * ascending)));
    }
    let first = Additions::corner(0);
    let mut slits =
        Sets::new(sorted.iter().map(|edge| (edge.0[1] - first) as usize + 1).max().unwrap_or(0));
    rim.iter().for_each(|&[a, b]| _ = slits.join(a - first, b - first, false));
    triangles.extend(rim.into_iter().map(|[a, b]| [b, a, first + slits.first(a - first)]));
}
