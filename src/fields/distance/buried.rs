//! Leaving out the faces that are no surface of the solid: those within other parts, and where parts touch.
//!
//! A suspect triangle is cut along every other that passes through it, and a line through each piece tells
//! whether it has the inside on just one side. That is exact but slow, so in a large mesh the suspects are
//! those that the voxels show to be covered, and then the neighbours of any that turn out to be.

use glam::{DMat3, DVec3, IVec3, UVec3};
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::three;
use crate::exact::solid::Rule;
use crate::fields::nearest::Tree;
use crate::fields::scene::{Placed, Scene};
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;
use crate::octree::node::leaf_bit;

/// Up to this many triangles, all are suspects.
const FEW_TRIANGLES: usize = 1 << 12;
/// In voxels: how far apart a triangle is looked at, and the length from which it is a suspect unseen.
const LOOK_SPACING: f64 = 3.0;
const LONG: f64 = 24.0;
/// A piece no wider than this many voxels is not cut further.
const SMALL: f64 = 0.125;
/// No edge or plane of a modelled shape is likely to be parallel to a normal with this added.
const SLANT: DVec3 = DVec3::new(0.127_163, 0.223_607, 0.306_281);

pub(super) struct Burial<'a> {
    pub mesh: &'a Placed<'a>,
    pub tree: &'a Tree,
    pub rule: Rule,
    /// Faces nearer to each other than this touch.
    pub touching: f64,
}

/// The triangles that are partly or wholly buried, and what is left of them.
pub(super) struct Buried {
    pub is_buried: Vec<bool>,
    pub rest: Vec<[DVec3; 3]>,
}

type Segment = [DVec3; 2];

impl Burial<'_> {
    /// Triangles further than `reach` from the grid do not matter.
    pub fn find(
        &self,
        scene: &Scene,
        solid: &Octree,
        reach: f64,
        progress: &Progress,
    ) -> Result<Buried> {
        let count = self.mesh.triangles.len();
        let (to_voxels, sought) = (scene.steps.inverse(), scene.bounds().grown(reach));
        let is_suspect = |&triangle: &u32| {
            let corners = self.mesh.corners(triangle);
            Bounds::of(corners).meets(sought)
                && (count <= FEW_TRIANGLES
                    || looks_covered(corners, &to_voxels, (solid, scene.dims)))
        };
        let mut suspects: Vec<_> = (0..count as u32).into_par_iter().filter(is_suspect).collect();
        let (mut is_seen, mut buried) =
            (vec![false; count], Buried { is_buried: vec![false; count], rest: Vec::new() });
        suspects.iter().for_each(|&triangle| is_seen[triangle as usize] = true);
        progress.begin("finding buried faces", 0);
        while !suspects.is_empty() {
            let judge = |&triangle: &u32| {
                let mut near = Vec::new();
                let rest =
                    (!progress.is_cancelled()).then(|| self.rest_of(triangle, &mut near))??;
                near.retain(|&other| !is_seen[other as usize]);
                Some((triangle, rest, near))
            };
            let verdicts: Vec<_> = suspects.par_iter().filter_map(judge).collect();
            progress.check()?;
            suspects.clear();
            for (triangle, rest, near) in verdicts {
                buried.is_buried[triangle as usize] = true;
                buried.rest.extend(rest);
                suspects.extend(
                    near.into_iter()
                        .filter(|&other| !std::mem::replace(&mut is_seen[other as usize], true)),
                );
            }
        }
        Ok(buried)
    }

    /// `None` if all of it is surface. `near` gets its neighbours.
    fn rest_of(&self, triangle: u32, near: &mut Vec<u32>) -> Option<Vec<[DVec3; 3]>> {
        let corners @ [a, b, c] = self.mesh.corners(triangle);
        self.tree.near(corners, self.touching, |other| near.push(other));
        let area = (b - a).cross(c - a);
        let normal = area
            .try_normalize()
            .filter(|_| area.length() > 1e-9 * Bounds::of(corners).size().powi(2));
        let Some(normal) = normal else {
            // It has no sides to look at, and if it is on the surface then so are its neighbours' edges.
            return Some(Vec::new());
        };
        let within = |segment: Segment| {
            [(a, b), (b, c), (c, a)].into_iter().try_fold(segment, |segment, (from, to)| {
                let inward = normal.cross(to - from).normalize();
                part_beyond(segment, |point| inward.dot(point - from), self.touching)
            })
        };
        let crossing = |&other: &u32| within(self.section(self.mesh.corners(other), a, normal)?);
        let segments: Vec<_> = near.iter().filter_map(crossing).collect();

        let (mut pending, mut rest, mut is_whole) =
            (vec![(corners.to_vec(), segments)], Vec::new(), true);
        while let Some((polygon, mut segments)) = pending.pop() {
            if segments.is_empty() || Bounds::of(polygon.iter().copied()).size() < SMALL {
                let middle = polygon.iter().sum::<DVec3>() / polygon.len() as f64;
                match self.is_surface(middle, normal) {
                    true => rest
                        .extend(polygon[1..].windows(2).map(|edge| [polygon[0], edge[0], edge[1]])),
                    false => is_whole = false,
                }
                continue;
            }
            // They come in the tree's order, so the middle one halves a curve.
            let [from, to] = segments.remove(segments.len() / 2);
            let Some(sideways) = normal.cross(to - from).try_normalize() else {
                pending.push((polygon, segments));
                continue;
            };
            for sideways in [sideways, -sideways] {
                let side = |point: DVec3| sideways.dot(point - from);
                let parts = segments
                    .iter()
                    .filter_map(|&segment| part_beyond(segment, side, self.touching));
                pending.extend(
                    polygon_beyond(&polygon, side).map(|polygon| (polygon, parts.collect())),
                );
            }
        }
        (!is_whole).then_some(rest)
    }

    /// Where a triangle meets or touches a plane, unless that is a point or all of it.
    fn section(&self, corners: [DVec3; 3], origin: DVec3, normal: DVec3) -> Option<Segment> {
        let heights = corners.map(|corner| normal.dot(corner - origin));
        let heights = heights.map(|height| if height.abs() > self.touching { height } else { 0.0 });
        let mut ends = (0..3).filter_map(|at| {
            let ([here, there], next) =
                ([heights[at], heights[(at + 1) % 3]], corners[(at + 1) % 3]);
            (here == 0.0 || here * there < 0.0).then(|| {
                if here == 0.0 {
                    corners[at]
                } else {
                    corners[at].lerp(next, here / (here - there))
                }
            })
        });
        Some([ends.next()?, ends.next()?]).filter(|_| ends.next().is_none())
    }

    /// Whether just one side of a point on a triangle is inside. Where the mesh is open, it is taken to be.
    fn is_surface(&self, point: DVec3, normal: DVec3) -> bool {
        let direction = normal + SLANT;
        // The winding numbers that the crossings before, at and behind the point add.
        let mut sums = [0i64; 3];
        self.tree.along(point, direction, |triangle| {
            let [a, b, c] = self.mesh.corners(triangle).map(|corner| corner - point);
            let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(direction));
            let sign = i64::from(sides.iter().all(|&side| side > 0.0))
                - i64::from(sides.iter().all(|&side| side < 0.0));
            if sign != 0 {
                let facing = (b - a).cross(c - a);
                let distance = facing.dot(a) / facing.dot(direction);
                sums[usize::from(distance < self.touching)
                    + usize::from(distance < -self.touching)] += sign;
            }
        });
        let is_inside =
            |winding: i64| if self.rule == Rule::Parity { winding % 2 != 0 } else { winding != 0 };
        is_inside(sums.iter().sum()) || is_inside(sums[0]) != is_inside(sums[0] + sums[1])
    }
}

/// Whether the solid has all eight voxels around some point of a triangle, or cannot tell.
fn looks_covered(
    corners: [DVec3; 3],
    to_voxels: &DMat3,
    (solid, dims): (&Octree, [u32; 3]),
) -> bool {
    let [a, b, c] = three(|corner| to_voxels * corners[corner]);
    let (bounds, last) = (Bounds::of([a, b, c]), UVec3::from(dims).as_ivec3() - 1);
    let grid = Bounds { low: DVec3::ZERO, high: UVec3::from(dims).as_dvec3() };
    if bounds.size() > LONG || !grid.grown(0.5).holds(bounds) {
        return true;
    }
    let mut known = ([u32::MAX; 3], 0);
    let mut is_covered = |point: DVec3| {
        let first = (point + 1.5).as_ivec3() - 2;
        (0..8).all(|slot| {
            let voxel =
                (first + IVec3::new(slot & 1, slot >> 1 & 1, slot >> 2)).clamp(IVec3::ZERO, last);
            let (voxel, leaf) =
                (voxel.as_uvec3().to_array(), (voxel >> 2u32).as_uvec3().to_array());
            known = if known.0 == leaf { known } else { (leaf, solid.leaf_at(voxel)) };
            known.1 >> leaf_bit(voxel) & 1 == 1
        })
    };
    let parts = (bounds.size() / LOOK_SPACING) as u32 + 1;
    let [to_b, to_c] = [b - a, c - a].map(|edge| edge / f64::from(parts));
    let mut places = (0..parts)
        .flat_map(|u| (0..parts - u).map(move |v| [u, v].map(|at| f64::from(at) + 1.0 / 3.0)));
    places.any(|[u, v]| is_covered(a + to_b * u + to_c * v))
}

/// The part of a segment on the positive side, if some of it is further there than `margin`.
fn part_beyond([from, to]: Segment, side: impl Fn(DVec3) -> f64, margin: f64) -> Option<Segment> {
    let (here, there) = (side(from), side(to));
    let end = |point: DVec3, own: f64| {
        if own >= 0.0 { point } else { from.lerp(to, here / (here - there)) }
    };
    (here.max(there) > margin).then(|| [end(from, here), end(to, there)])
}

fn polygon_beyond(polygon: &[DVec3], side: impl Fn(DVec3) -> f64) -> Option<Vec<DVec3>> {
    let mut part = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (here, there) = (side(from), side(to));
        part.extend((here >= 0.0).then_some(from));
        part.extend((here * there < 0.0).then(|| from.lerp(to, here / (here - there))));
    }
    (part.len() >= 3).then_some(part)
}
