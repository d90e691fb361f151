//! The solid as decided so far: which parts count, which way round, and what was built for the rest.

use glam::DVec3;
use rayon::prelude::*;

use super::additions::Additions;
use super::parts::Parts;
use super::repair::Repair;
use super::space::{edges_of, is_degenerate};
use crate::base::pages;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;

const FACES_PER_PORTION: usize = 1 << 15;
pub(super) struct Draft<'a> {
    pub parts: Parts<'a>,
    /// For each part: 1 if it counts as it is wound, -1 if turned over, 0 if not at all.
    pub signs: Vec<i8>,
    /// Further triangles, which close what the parts leave open.
    pub built: Vec<Additions>,
}

impl<'a> Draft<'a> {
    /// Each sound part, as a solid.
    pub fn new(parts: Parts<'a>) -> Self {
        let signs =
            parts.list.iter().map(|part| if part.is_sound { part.outwards() } else { 0 }).collect();
        Self { parts, signs, built: Vec::new() }
    }

    /// The closed mesh, or `None` if it would give the same solid as the mesh itself. Completes the
    /// counts of `repair`.
    pub fn finish(mut self, repair: &mut Repair) -> Option<Mesh> {
        let (space, mut triangles) = (self.parts.space, std::mem::take(&mut self.parts.faces));
        let portions = triangles.par_chunks_mut(FACES_PER_PORTION).enumerate();
        let settled: Vec<_> =
            portions.map(|(index, faces)| self.settle(index * FACES_PER_PORTION, faces)).collect();
        let sum = |count: fn(&Settled) -> usize| settled.iter().map(count).sum::<usize>();
        let kept = sum(|portion| portion.kept);
        // Turning every face over changes nothing.
        repair.flipped_faces =
            sum(|portion| portion.flipped).min(kept - sum(|portion| portion.flipped));
        repair.dropped_faces = sum(|portion| portion.doubled) + self.parts.dropped;
        repair.loose_faces = sum(|portion| portion.loose);
        repair.joined_vertices = self.parts.joined;
        if kept < triangles.len() - triangles.len() / 16 {
            triangles.retain(|&corners| !is_degenerate(corners));
        }

        let mut additions: Vec<_> =
            settled.into_iter().map(|portion| portion.added).chain(self.built).collect();
        for (part, &sign) in
            self.parts.list.into_iter().zip(&self.signs).filter(|(_, sign)| **sign != 0)
        {
            repair.closed_holes += part.small_holes + part.holes.len();
            for mut added in
                part.holes.into_iter().map(|hole| hole.cap).chain([part.small_caps, part.zips])
            {
                if sign < 0 {
                    added.turn_over();
                }
                additions.extend((!added.triangles.is_empty()).then_some(added));
            }
        }
        repair.added_triangles = additions.iter().map(|added| added.triangles.len()).sum();
        if *repair == Repair::default() {
            return None;
        }

        let given = space.mesh.vertices();
        let mut vertices = pages::zeroed(
            given.len() + additions.iter().map(|added| added.points.len()).sum::<usize>(),
        );
        (vertices.par_chunks_mut(FACES_PER_PORTION).zip(given.par_chunks(FACES_PER_PORTION)))
            .for_each(|(to, from)| to[..from.len()].copy_from_slice(from));
        let (mut next, [low, high]) = (given.len(), space.mesh.bounds().map(DVec3::from));
        let mut bounds = Bounds { low, high };
        triangles.reserve_exact(repair.added_triangles);
        for added in additions {
            triangles.extend(added.numbered_from(next as u32));
            for point in added.points {
                vertices[next] = space.restore(point);
                (bounds, next) = (bounds.with(vertices[next].into()), next + 1);
            }
        }
        // A mesh has at least one triangle, even if that has no area.
        if triangles.is_empty() {
            triangles.push([space.mesh.triangles()[0][0]; 3]);
        }
        Some(Mesh::from_checked(vertices, triangles, [bounds.low.into(), bounds.high.into()]))
    }

    /// Winds each face as it counts, and takes the area from those that do not.
    fn settle(&self, first: usize, faces: &mut [[u32; 3]]) -> Settled {
        let (mesh, mut settled) = (self.parts.space.mesh, Settled::default());
        let nothing = [mesh.triangles()[0][0]; 3];
        for (face, corners) in (first..).zip(faces) {
            let Some((part, times)) = self.parts.of_face(face) else {
                settled.doubled += usize::from(!is_degenerate(std::mem::replace(corners, nothing)));
                continue;
            };
            let times = times * self.signs[part];
            if times == 0 {
                (*corners, settled.loose) = (nothing, settled.loose + 1);
                continue;
            }
            settled.kept += 1;
            settled.flipped += usize::from(times < 0);
            if times == 1 && self.parts.joined == 0 {
                continue;
            }
            // The face stays where it is, and strips lead from it to the vertices that it was joined to.
            let (mut joined, mut own) = (*corners, mesh.triangles()[face]);
            for (own, joined) in own.iter_mut().zip(joined) {
                if mesh.vertices()[*own as usize] == mesh.vertices()[joined as usize] {
                    *own = joined;
                }
            }
            if times < 0 {
                own.swap(1, 2);
                joined.swap(1, 2);
            }
            *corners = own;
            for time in 0..times.abs() {
                settled.added.triangles.extend((time > 0).then_some(own));
                for ([a, b], [to_a, to_b]) in edges_of(own).into_iter().zip(edges_of(joined)) {
                    settled.added.add_strip([b, a], [to_b, to_a]);
                }
            }
        }
        settled
    }
}

/// What became of some faces.
#[derive(Default)]
struct Settled {
    kept: usize,
    flipped: usize,
    doubled: usize,
    loose: usize,
    added: Additions,
}
