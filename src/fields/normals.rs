//! Normals at the corners of triangles: smooth across gentle edges, and sharp across creases.

use glam::DVec3;
use rayon::prelude::*;

use crate::base::simd::three;
use crate::mesh::Mesh;
use crate::mesh::merge::first_at_each_position;

/// Faces more than 40° apart do not share a normal.
const CREASE_COSINE: f64 = 0.766;
/// Faces within half that of one direction all do.
const HALF_CREASE_COSINE: f64 = 0.94;
/// Around a vertex with more faces than this, each keeps its own normal, which bounds the work.
const MOST_FACES: usize = 256;

pub(super) struct Normals<'a> {
    triangles: &'a [[u32; 3]],
    first_at: Vec<u32>,
    /// Each face's unit normal, and its area.
    faces: Vec<(DVec3, f64)>,
    /// The faces at vertex `v` are `around[starts[v]..starts[v + 1]]`.
    starts: Vec<usize>,
    around: Vec<u32>,
    /// For each vertex, the normal that all its faces have there, or zero if they may differ.
    shared: Vec<DVec3>,
}

impl<'a> Normals<'a> {
    /// What [`new`](Self::new) takes.
    pub fn bytes_for(mesh: &Mesh) -> u64 {
        (44 * mesh.triangles().len() + 36 * mesh.vertices().len()) as u64
    }

    pub fn new(mesh: &'a Mesh, points: &[DVec3]) -> Self {
        let (triangles, first_at) = (mesh.triangles(), first_at_each_position(mesh.vertices()));
        let face = |corners: &[u32; 3]| {
            let [a, b, c] = three(|at| points[corners[at] as usize]);
            let normal = (b - a).cross(c - a);
            (normal.normalize_or_zero(), normal.length())
        };
        let corners =
            || triangles.as_flattened().iter().map(|&corner| first_at[corner as usize] as usize);
        let mut starts = vec![0; points.len() + 1];
        corners().for_each(|vertex| starts[vertex] += 1);
        (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
        let mut around = vec![0; 3 * triangles.len()];
        for (corner, vertex) in corners().enumerate() {
            starts[vertex] -= 1;
            around[starts[vertex]] = (corner / 3) as u32;
        }
        let faces = triangles.par_iter().map(face).collect();
        let mut normals = Self { triangles, faces, first_at, starts, around, shared: Vec::new() };
        normals.shared =
            (0..points.len()).into_par_iter().map(|vertex| normals.shared_at(vertex)).collect();
        normals
    }

    fn around(&self, vertex: usize) -> impl ExactSizeIterator<Item = (DVec3, f64)> + Clone {
        let around = &self.around[self.starts[vertex]..self.starts[vertex + 1]];
        around.iter().map(|&face| self.faces[face as usize])
    }

    fn shared_at(&self, vertex: usize) -> DVec3 {
        let faces = self.around(vertex);
        let mean =
            faces.clone().map(|(normal, area)| normal * area).sum::<DVec3>().normalize_or_zero();
        let is_smooth = faces.len() <= MOST_FACES
            && faces.into_iter().all(|face| face.0.dot(mean) > HALF_CREASE_COSINE);
        if is_smooth { mean } else { DVec3::ZERO }
    }

    /// A unit vector, or zero where no face nearby has area.
    pub fn at(&self, triangle: u32, weights: [f64; 3]) -> DVec3 {
        let own = || self.faces[triangle as usize].0;
        let at_crease = |vertex: usize| {
            let (faces, own) = (self.around(vertex), own());
            if faces.len() > MOST_FACES {
                return own;
            }
            let alike = faces.filter(|face| own == DVec3::ZERO || face.0.dot(own) > CREASE_COSINE);
            alike.map(|(normal, area)| normal * area).sum::<DVec3>().normalize_or(own)
        };
        let mut sum = DVec3::ZERO;
        for (corner, weight) in self.triangles[triangle as usize].into_iter().zip(weights) {
            let vertex = self.first_at[corner as usize] as usize;
            let shared = self.shared[vertex];
            sum += weight
                * if shared != DVec3::ZERO || weight == 0.0 { shared } else { at_crease(vertex) };
        }
        sum.try_normalize().unwrap_or_else(own)
    }
}
