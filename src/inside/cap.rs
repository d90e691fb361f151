//! Closing holes.
//!
//! Each connected part of the rim is fanned to its centroid, which comes close to what the
//! generalized winding number gives. But cracks and small holes that touch each other can form one
//! part all over the mesh, so they are closed first, each on its own.

use glam::DVec3;

use super::boundary::Boundary;
use super::sets::Sets;
use super::space::Space;

/// The cosine of the widest angle, about 8°, between two edges that are the sides of a crack.
const CRACK_COSINE: f64 = 0.99;
/// Vertices with more open edges are left to the fan, which keeps the search linear.
const MOST_EDGES: usize = 32;

/// Adds triangles, and a vertex for each fan, until the rim is gone. Returns how many holes it had.
pub(super) fn close(
    space: &Space,
    rim: &[[u32; 2]],
    vertices: &mut Vec<[f64; 3]>,
    triangles: &mut Vec<[u32; 3]>,
) -> usize {
    let mut boundary = Boundary::new(rim, vertices.len());
    let points: Vec<_> = boundary.vertices.iter().map(|&vertex| space.at(vertex)).collect();
    let sharpness = |_: &Boundary, path: [u32; 3]| {
        let [from, corner, to] = path.map(|number| points[number as usize]);
        let cosine = (from - corner).normalize_or_zero().dot((to - corner).normalize_or_zero());
        (cosine > CRACK_COSINE).then_some(cosine)
    };
    let ends_a_triangle =
        |boundary: &Boundary, [from, _, to]: [u32; 3]| boundary.has(to, from).then_some(0.0);

    cut_corners(&mut boundary, triangles, sharpness)
        + cut_corners(&mut boundary, triangles, ends_a_triangle)
        + fan(space, &boundary, &points, vertices, triangles)
}

/// At each vertex, cuts the corner that scores highest, until none has a score. Returns how many
/// loops that closed.
fn cut_corners(
    boundary: &mut Boundary,
    triangles: &mut Vec<[u32; 3]>,
    score: impl Fn(&Boundary, [u32; 3]) -> Option<f64>,
) -> usize {
    let mut closed = 0;
    let mut pending: Vec<u32> = (0..boundary.vertices.len() as u32).rev().collect();
    while let Some(corner) = pending.pop() {
        let is_plain = |number: &&u32| boundary.targets[**number as usize].len() <= MOST_EDGES;
        if !is_plain(&&corner) {
            continue;
        }
        let (sources, targets) =
            (&boundary.sources[corner as usize], &boundary.targets[corner as usize]);
        let paths = (sources.iter().filter(is_plain))
            .flat_map(|&from| targets.iter().filter(is_plain).map(move |&to| [from, corner, to]));
        let scored = paths.filter_map(|path| Some((score(boundary, path)?, path)));
        if let Some((_, path)) = scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
            let (triangle, closes) = boundary.cut_corner(path);
            triangles.push(triangle);
            closed += usize::from(closes);
            pending.extend(path);
        }
    }
    closed
}

fn fan(
    space: &Space,
    boundary: &Boundary,
    points: &[DVec3],
    vertices: &mut Vec<[f64; 3]>,
    triangles: &mut Vec<[u32; 3]>,
) -> usize {
    let mut sets = Sets::new(points.len());
    boundary.edges().for_each(|[from, to]| sets.join(from, to, false));
    // Weighting by length gives two rims along one curve the same centre, however each is divided.
    let mut moments = vec![(DVec3::ZERO, 0.0); points.len()];
    for [from, to] in boundary.edges() {
        let (a, b) = (points[from as usize], points[to as usize]);
        let (moment, length) = (&mut moments[sets.first(from) as usize], a.distance(b).max(1e-100));
        *moment = (moment.0 + a.midpoint(b) * length, moment.1 + length);
    }
    let (before, mut hubs) = (vertices.len(), vec![0; points.len()]);
    for (hub, (moment, length)) in hubs.iter_mut().zip(moments).filter(|(_, moment)| moment.1 > 0.0)
    {
        *hub = vertices.len() as u32;
        vertices.push(space.restore(moment / length));
    }
    for [from, to] in boundary.edges() {
        let hub = hubs[sets.first(from) as usize];
        triangles.push([boundary.vertices[to as usize], boundary.vertices[from as usize], hub]);
    }
    vertices.len() - before
}
