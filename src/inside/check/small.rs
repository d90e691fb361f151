//! The usual small mesh: one in which each edge has two faces that are wound alike.
//!
//! The general tests take ten times as long, which a thousand small parts or files would feel.

use crate::base::simd::three;
use crate::inside::space::{Space, area_vector};
use crate::mesh::merge::position_hash;

const NONE: u32 = u32::MAX;
/// Around a vertex with more edges, searching them one by one would be slow.
const MOST_EDGES: usize = 256;

/// If the mesh is such a one: for each face, the first of those that it is connected with by edges.
pub(super) fn first_connected(space: &Space) -> Option<Vec<u32>> {
    let (positions, triangles) = (space.mesh.vertices(), space.mesh.triangles());
    if positions.len() > 3 * triangles.len() {
        return None;
    }
    let mut slots = vec![NONE; (2 * positions.len()).next_power_of_two()];
    let first_at = |(vertex, position): (u32, &[f64; 3])| {
        let mask = slots.len() - 1;
        let mut slot = position_hash(position) as usize & mask;
        while slots[slot] != NONE && positions[slots[slot] as usize] != *position {
            slot = (slot + 1) & mask;
        }
        slots[slot] = slots[slot].min(vertex);
        slots[slot]
    };
    let first_at: Vec<_> = (0..).zip(positions).map(first_at).collect();
    let faces: Vec<_> =
        triangles.iter().map(|corners| three(|at| first_at[corners[at] as usize])).collect();

    // The edges that leave each vertex, each as the vertex that it leads to and its face.
    let mut starts = vec![0; positions.len() + 1];
    faces.as_flattened().iter().for_each(|&vertex| starts[vertex as usize] += 1);
    if starts.iter().any(|&count| count > MOST_EDGES) {
        return None;
    }
    (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut edges = vec![[0; 2]; 3 * faces.len()];
    for (face, corners) in (0..).zip(&faces) {
        for (from, to) in three(|at| (corners[at] as usize, corners[(at + 1) % 3])) {
            starts[from] -= 1;
            edges[starts[from]] = [to, face];
        }
    }

    // A face is reached once, and then each of its edges must have just one that runs back.
    let (mut firsts, mut pending) = (vec![NONE; faces.len()], Vec::with_capacity(faces.len()));
    for first in 0..faces.len() as u32 {
        if firsts[first as usize] == NONE {
            firsts[first as usize] = first;
            pending.push(first);
        }
        while let Some(face) = pending.pop() {
            let corners = faces[face as usize];
            for (from, to) in three(|at| (corners[at], corners[(at + 1) % 3] as usize)) {
                let (count, twin) =
                    edges[starts[to]..starts[to + 1]].iter().fold((0, 0), |(count, twin), edge| {
                        (
                            count + u32::from(edge[0] == from),
                            twin | if edge[0] == from { edge[1] } else { 0 },
                        )
                    });
                if count != 1 || twin == face {
                    return None;
                }
                if std::mem::replace(&mut firsts[twin as usize], first) == NONE {
                    pending.push(twin);
                }
            }
        }
    }
    Some(firsts)
}

/// Whether the volumes of all sets of connected faces have one sign.
pub(super) fn face_one_way(space: &Space, firsts: &[u32]) -> bool {
    let faces = space.mesh.triangles();
    // With their signs, and without.
    let mut volumes = vec![[0.0; 2]; 1 + firsts.iter().copied().max().unwrap_or(0) as usize];
    for (&corners, &first) in faces.iter().zip(firsts) {
        let (apex, points) = (space.at(faces[first as usize][0]), space.corners(corners));
        let (cone, sums) =
            (area_vector(points).dot(points[0] - apex), &mut volumes[first as usize]);
        *sums = [sums[0] + cone, sums[1] + cone.abs()];
    }
    let all_have = |sign: f64| volumes.iter().all(|[signed, swept]| sign * signed >= 1e-5 * swept);
    all_have(1.0) || all_have(-1.0)
}
