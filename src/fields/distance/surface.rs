//! The triangles that distances are measured to.

use fearless_simd::Simd;
use glam::DVec3;
use rayon::prelude::*;

use super::buried::{Burial, Buried};
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::exact::solid::Rule;
use crate::fields::nearest::{Points, Scope, Tree};
use crate::fields::scene::{Placed, Scene};
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;

/// Faces touch if they are within this share of the mesh's largest coordinate, which is a few steps of
/// the f32 that most files have.
const TOUCHING: f64 = 4e-7;
/// But not if they are more voxels apart than this.
const MOST_TOUCHING: f64 = 1.0 / 256.0;

/// One for each tree.
pub(super) type Scopes = [Scope; 2];

/// One tree of a mesh's own triangles, and maybe one of the pieces of those that are partly buried.
#[derive(Default)]
pub(crate) struct Surface(Vec<Tree>);

impl Surface {
    pub fn of_triangles(mesh: &Mesh, scene: &Scene) -> Self {
        Self(vec![scene.with(mesh).tree(scene)])
    }

    /// That of the solid of a closed mesh, as far as it is within `reach` of the grid.
    pub fn of_solid(
        (mesh, rule, solid): (&Mesh, Rule, &Octree),
        (scene, reach): (&Scene, f64),
        profile: &mut Profile,
    ) -> Result<Self> {
        let (placed, kept);
        let all = scene.with(mesh);
        // A repair leaves points in place of the faces that it drops.
        let has_area = |&&[a, b, c]: &&[u32; 3]| a != b && b != c && c != a;
        if mesh.triangles().par_iter().all(|triangle| has_area(&triangle)) {
            placed = all;
        } else {
            kept = mesh.triangles().par_iter().filter(has_area).copied().collect::<Vec<_>>();
            placed = Placed { triangles: &kept, ..all };
        }
        if placed.triangles.is_empty() {
            return Ok(Self::default());
        }
        let mut tree = profile.time("search tree", || placed.tree(scene));
        let largest = mesh.bounds().map(|corner| DVec3::from(corner).abs().max_element());
        let touching = (TOUCHING * largest[0].max(largest[1]) / scene.unit).min(MOST_TOUCHING);
        let progress = &profile.progress.clone();
        profile.time("buried faces", || {
            let burial = Burial { mesh: &placed, tree: &tree, rule, touching };
            let Buried { is_buried, rest } = burial.find(scene, solid, reach, progress)?;
            if is_buried.contains(&true) {
                tree.remove(|triangle| is_buried[triangle as usize]);
            }
            let bounds = [Bounds::of(rest.as_flattened().iter().copied()), scene.bounds()];
            let pieces =
                (!rest.is_empty()).then(|| Tree::new(rest.len(), |at| rest[at as usize], bounds));
            Ok(Self([tree].into_iter().chain(pieces).collect()))
        })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// As [`Tree::narrow`].
    pub(super) fn narrow(&self, scopes: &mut Scopes, ball: (DVec3, f64), reach: f64) {
        self.0
            .iter()
            .zip(scopes)
            .for_each(|(tree, scope)| *scope = tree.narrow(scope, ball, reach));
    }

    /// As [`Tree::lower`].
    pub(super) fn lower(
        &self,
        simd: impl Simd,
        points: &Points,
        squares: &mut [f64; 64],
        scopes: &mut Scopes,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                for (tree, scope) in self.0.iter().zip(scopes) {
                    tree.lower(simd, points, squares, scope);
                }
            },
        );
    }
}
