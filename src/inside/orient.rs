//! Winding each patch of faces one way.
//!
//! A patch is connected over edges that have exactly two faces. It takes the winding that most of
//! its area has, so a cavity stays a cavity. Where the mesh does not say, it faces outwards.

use glam::DVec3;
use rayon::prelude::*;

use super::edges::Edges;
use super::faces::{Faces, Sides};
use super::sets::Sets;
use super::space::Space;

const COINCIDENT_COSINE: f32 = 0.9999;

/// Sums over a patch, with every face wound like its first.
#[derive(Clone, Copy, Default)]
struct Patch {
    area: f64,
    /// The area that was given this winding, less the area given the other.
    vote: f64,
    has_single_sided: bool,
    normal: DVec3,
    moment: DVec3,
    /// Of the cones from the origin to the faces.
    volume: f64,
}

impl Patch {
    fn wants_flip(&self) -> bool {
        // Of a double-sided face the front usually comes first, unless the faces were shuffled.
        let margin = if self.has_single_sided { 0.01 } else { 0.99 };
        if self.vote.abs() >= margin * self.area {
            return self.vote < 0.0;
        }
        self.volume < self.normal.dot(self.moment / self.area)
    }
}

/// For each face, whether to turn it over.
pub(super) fn choose_flips(space: &Space, faces: &Faces, edges: &Edges) -> Vec<bool> {
    let mut sets = Sets::new(faces.triangles.len());
    let direction = |&corners: &[u32; 3]| space.normal(corners).normalize_or_zero().as_vec3();
    let normals: Vec<_> = faces.triangles.par_iter().map(direction).collect();
    for uses in edges.iter() {
        if let [a, b] = *uses {
            let unlike = a.ascends() == b.ascends();
            let cosine = normals[a.face() as usize].dot(normals[b.face() as usize]);
            // Faces that lie on each other belong to different solids, which met at a dropped face.
            if (if unlike { cosine } else { -cosine }) < COINCIDENT_COSINE {
                sets.join(a.face(), b.face(), unlike);
            }
        }
    }
    // A patch's first face comes before its others, and numbers it.
    let mut patches = Vec::new();
    let mut members: Vec<(u32, bool)> = Vec::with_capacity(faces.triangles.len());
    for (face, (&corners, &sides)) in (0..).zip(faces.triangles.iter().zip(&faces.sides)) {
        let (first, unlike) = sets.find(face);
        let number = members.get(first as usize).map_or(patches.len() as u32, |member| member.0);
        patches.extend((first == face).then(Patch::default));
        members.push((number, unlike));

        let (sign, corner) = (if unlike { -1.0 } else { 1.0 }, space.at(corners[0]));
        let normal = sign * space.normal(corners);
        let (patch, area) = (&mut patches[number as usize], normal.length());
        patch.area += area;
        patch.vote += sign * area;
        patch.has_single_sided |= sides == Sides::One;
        patch.normal += normal;
        patch.moment += area * corner;
        patch.volume += normal.dot(corner);
    }
    members
        .into_iter()
        .map(|(number, unlike)| unlike != patches[number as usize].wants_flip())
        .collect()
}
