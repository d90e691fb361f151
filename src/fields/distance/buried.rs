//! Leaving out the faces that are no surface of the solid: those within other parts, and where parts touch.
//!
//! A suspect triangle is cut along every other that passes through it, and a line through each piece tells
//! whether it has the inside on just one side. That is exact but slow, so in a large mesh the suspects are
//! those that the voxels show to be covered, and then the neighbours of any that turn out to be.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::DVec3;
use rayon::prelude::*;

use super::cover::{Cover, polygon_beyond};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::exact::solid::Rule;
use crate::fields::nearest::Tree;
use crate::fields::scene::Placed;
use crate::mesh::bounds::Bounds;

/// The suspects may take so many of the tree's boxes, which is some seconds, and so many more for each
/// triangle. Then the voxels alone decide.
const MOST_BOXES: u64 = 200_000_000;
const BOXES_PER_TRIANGLE: u64 = 300;
/// Up to this many triangles, all are suspects.
const FEW_TRIANGLES: usize = 1 << 12;
/// A piece no wider than this many voxels is not cut further.
const SMALL: f64 = 0.125;
/// The pieces between n crossing lines are as many as n². With more than this, a piece is halved, and
/// then judged by the voxels or, from this width down, by its middle.
const CROWDED: usize = 12;
const SMALL_IF_CROWDED: f64 = 0.5;
/// In voxels. Faces nearer than this touch, since files round their coordinates.
const TOUCHING: f64 = 1.0 / 64.0;
/// A wall thinner than this is two faces that cancel.
const COINCIDENT: f64 = 1e-6;
/// No edge or plane of a modelled shape is likely to be parallel to a normal with this added.
const SLANT: DVec3 = DVec3::new(0.127_163, 0.223_607, 0.306_281);

/// Its corners, and its share of a search tree.
const BYTES_PER_PIECE: u64 = 200;

pub(super) struct Burial<'a> {
    pub mesh: &'a Placed<'a>,
    pub tree: &'a Tree,
    pub rule: Rule,
    pub cover: Cover<'a>,
}

/// What is left of triangles that are partly or wholly buried.
#[derive(Default)]
pub(super) struct Pieces {
    pub surface: Vec<[DVec3; 3]>,
    /// Where parts touch. A centre may lie in the gap between them, and is then next to these.
    pub seams: Vec<[DVec3; 3]>,
    /// Whether the voxels alone have decided.
    pub is_rough: bool,
}

enum Kind {
    Surface,
    Seam,
    Nothing,
}

type Segment = [DVec3; 2];

impl Burial<'_> {
    /// Which triangles are, and their pieces. Those outside `sought` do not matter.
    pub fn find(&self, sought: Bounds, progress: &Progress) -> Result<(Vec<bool>, Pieces)> {
        let count = self.mesh.triangles.len();
        let is_suspect = |&triangle: &u32| {
            let corners = self.mesh.corners(triangle);
            Bounds::of(corners).meets(sought)
                && (count <= FEW_TRIANGLES || self.cover.may_hide(corners))
        };
        let mut suspects: Vec<_> = (0..count as u32).into_par_iter().filter(is_suspect).collect();
        let (mut is_seen, mut is_buried, mut pieces) =
            (vec![false; count], vec![false; count], Pieces::default());
        suspects.iter().for_each(|&triangle| is_seen[triangle as usize] = true);
        progress.begin("finding buried faces", 0);
        let mut boxes_left = MOST_BOXES + BOXES_PER_TRIANGLE * count as u64;
        let made = AtomicU64::new(0);
        let check = || {
            progress.check()?;
            let bytes = BYTES_PER_PIECE * made.load(Relaxed);
            progress.room().check("the pieces of buried faces need more than", bytes)
        };
        while !suspects.is_empty() {
            let stride = suspects.len().div_ceil(32);
            let boxes = |&triangle: &u32| {
                let mut boxes = 0;
                (!progress.is_cancelled())
                    .then(|| self.rest_of(triangle, &mut Vec::new(), &mut boxes));
                stride as u64 * boxes
            };
            if boxes_left > 0 {
                boxes_left =
                    boxes_left.saturating_sub(suspects.par_iter().step_by(stride).map(boxes).sum());
            }
            pieces.is_rough = boxes_left == 0;
            let judge = |&triangle: &u32| {
                let mut near = Vec::new();
                let rest = match boxes_left {
                    _ if check().is_err() => return None,
                    0 => {
                        let parts = self.cover.uncovered(self.mesh.corners(triangle))?;
                        Pieces {
                            surface: parts.iter().flat_map(|part| fan(part)).collect(),
                            ..Pieces::default()
                        }
                    }
                    _ => self.rest_of(triangle, &mut near, &mut 0)?,
                };
                made.fetch_add((rest.surface.len() + rest.seams.len()) as u64, Relaxed);
                near.retain(|&other| !is_seen[other as usize]);
                Some((triangle, rest, near))
            };
            let verdicts: Vec<_> = suspects.par_iter().filter_map(judge).collect();
            check()?;
            suspects.clear();
            for (triangle, rest, near) in verdicts {
                is_buried[triangle as usize] = true;
                pieces.surface.extend(rest.surface);
                pieces.seams.extend(rest.seams);
                suspects.extend(
                    near.into_iter()
                        .filter(|&other| !std::mem::replace(&mut is_seen[other as usize], true)),
                );
            }
        }
        Ok((is_buried, pieces))
    }

    /// `None` if all of it is surface. `near` gets its neighbours, and `boxes` counts the work.
    fn rest_of(&self, triangle: u32, near: &mut Vec<u32>, boxes: &mut u64) -> Option<Pieces> {
        let corners @ [a, b, c] = self.mesh.corners(triangle);
        *boxes += self.tree.near(corners, TOUCHING, |other| near.push(other));
        let area = (b - a).cross(c - a);
        let normal = area
            .try_normalize()
            .filter(|_| area.length() > 1e-9 * Bounds::of(corners).size().powi(2));
        let Some(normal) = normal else {
            // It has no sides to look at, and if it is on the surface then so are its neighbours' edges.
            return Some(Pieces::default());
        };
        let within = |segment: Segment| {
            [(a, b), (b, c), (c, a)].into_iter().try_fold(segment, |segment, (from, to)| {
                let inward = normal.cross(to - from).normalize();
                part_beyond(segment, |point| inward.dot(point - from), TOUCHING)
            })
        };
        let crossing = |&other: &u32| within(self.section(self.mesh.corners(other), a, normal)?);
        let segments: Vec<_> = near.iter().filter_map(crossing).collect();

        let (mut pending, mut rest, mut is_whole) =
            (vec![(corners.to_vec(), segments)], Pieces::default(), true);
        while let Some((polygon, mut segments)) = pending.pop() {
            let (bounds, is_crowded) =
                (Bounds::of(polygon.iter().copied()), segments.len() > CROWDED);
            if is_crowded && self.cover.hides(&polygon) {
                is_whole = false;
                continue;
            }
            if segments.is_empty()
                || bounds.size() < if is_crowded { SMALL_IF_CROWDED } else { SMALL }
            {
                let kind = self.kind_at(
                    polygon.iter().sum::<DVec3>() / polygon.len() as f64,
                    normal,
                    boxes,
                );
                is_whole &= matches!(kind, Kind::Surface);
                match kind {
                    Kind::Surface => rest.surface.extend(fan(&polygon)),
                    Kind::Seam => rest.seams.extend(fan(&polygon)),
                    Kind::Nothing => {}
                }
                continue;
            }
            let (from, sideways) = if is_crowded {
                (
                    bounds.low.midpoint(bounds.high),
                    Some(DVec3::AXES[bounds.extent().max_position()]),
                )
            } else {
                let [from, to] = segments.remove(segments.len() / 2);
                (from, normal.cross(to - from).try_normalize())
            };
            let Some(sideways) = sideways else {
                pending.push((polygon, segments));
                continue;
            };
            // A segment along a halving plane lies on the rim of both halves, and cuts neither.
            for sideways in [sideways, -sideways] {
                let side = |point: DVec3| sideways.dot(point - from);
                let parts =
                    segments.iter().filter_map(|&segment| part_beyond(segment, side, TOUCHING));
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
        let heights = heights.map(|height| if height.abs() > TOUCHING { height } else { 0.0 });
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

    /// A point on a triangle is surface if just one side of it is inside, or the mesh is open there.
    fn kind_at(&self, point: DVec3, normal: DVec3, boxes: &mut u64) -> Kind {
        let direction = normal + SLANT;
        // What the crossings add to the winding number, between these distances, and how many touch.
        let (limits, mut sums, mut touching) =
            ([TOUCHING, COINCIDENT, -COINCIDENT, -TOUCHING], [0i64; 5], 0);
        *boxes += self.tree.along(point, direction, |triangle| {
            let [a, b, c] = self.mesh.corners(triangle).map(|corner| corner - point);
            let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|edge| edge.dot(direction));
            let sign = i64::from(sides.iter().all(|&side| side > 0.0))
                - i64::from(sides.iter().all(|&side| side < 0.0));
            if sign != 0 {
                let facing = (b - a).cross(c - a);
                let distance = facing.dot(a) / facing.dot(direction);
                sums[limits.iter().filter(|&&limit| distance < limit).count()] += sign;
                touching += u32::from(distance.abs() < TOUCHING);
            }
        });
        match [1, 2, 3, 4, 5].map(|count| self.rule.is_inside(sums[..count].iter().sum())) {
            [.., true] => Kind::Surface,
            [true, _, _, true, _] if touching > 1 => Kind::Seam,
            [_, before, behind, ..] if before != behind => Kind::Surface,
            _ => Kind::Nothing,
        }
    }
}

fn fan(polygon: &[DVec3]) -> impl Iterator<Item = [DVec3; 3]> {
    polygon[1..].windows(2).map(|edge| [polygon[0], edge[0], edge[1]])
}

/// The part of a segment on the positive side, if some of it is further there than `margin`.
fn part_beyond([from, to]: Segment, side: impl Fn(DVec3) -> f64, margin: f64) -> Option<Segment> {
    let (here, there) = (side(from), side(to));
    let end = |point: DVec3, own: f64| {
        if own >= 0.0 { point } else { from.lerp(to, here / (here - there)) }
    };
    (here.max(there) > margin).then(|| [end(from, here), end(to, there)])
}
