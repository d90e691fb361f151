//! The triangles that distances are measured to.

use fearless_simd::Simd;
use glam::DVec3;
use rayon::prelude::*;

use super::buried::{Burial, Pieces};
use super::cover::Cover;
use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::exact::solid::Rule;
use crate::fields::nearest::{Points, Scope, Tree};
use crate::fields::scene::{Placed, Scene};
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;

/// One for each tree.
pub(super) type Scopes = [Scope; 2];

/// At most two trees: of a mesh's own triangles, and of pieces of those.
#[derive(Default)]
pub(crate) struct Surface(Vec<Tree>);

impl Surface {
    /// There must be room for one more tree.
    pub fn add_triangles(&mut self, mesh: &Mesh, scene: &Scene) {
        self.0.push(scene.with(mesh).tree(scene));
    }

    /// That of the solid of a closed mesh, as far as it is within `reach` of the grid; and the seams
    /// between its parts. `has_tangle` is set if only the voxels could tell which faces are buried.
    pub fn of_solid(
        (mesh, rule, solid): (&Mesh, Rule, &Octree),
        (scene, reach): (&Scene, f64),
        (profile, has_tangle): (&mut Profile, &mut bool),
    ) -> Result<[Self; 2]> {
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
            return Ok(Default::default());
        }
        let mut tree = profile.time("search tree", || placed.tree(scene));
        let progress = &profile.progress.beside(tree.bytes() + solid.held_bytes());
        profile.time("buried faces", || {
            let burial =
                Burial { mesh: &placed, tree: &tree, rule, cover: Cover::new(solid, scene) };
            let (is_buried, Pieces { surface, seams, is_rough }) =
                burial.find(scene.bounds().grown(reach), progress)?;
            *has_tangle = is_rough;
            if is_buried.contains(&true) {
                tree.remove(|triangle| is_buried[triangle as usize]);
            }
            let tree_of = |pieces: Vec<[DVec3; 3]>| {
                let bounds = [Bounds::of(pieces.as_flattened().iter().copied()), scene.bounds()];
                (!pieces.is_empty())
                    .then(|| Tree::new(pieces.len(), |at| pieces[at as usize], bounds))
            };
            Ok([
                Self([tree].into_iter().chain(tree_of(surface)).collect()),
                Self(Vec::from_iter(tree_of(seams))),
            ])
        })
    }

    pub fn bytes(&self) -> u64 {
        self.0.iter().map(Tree::bytes).sum()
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
