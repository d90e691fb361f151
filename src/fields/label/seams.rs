//! Closing the gaps that rounding opens between parts that touch.
//!
//! Two faces in one plane but with different corners are rounded apart by up to 1/150 of a voxel. A
//! centre that falls between them is in neither part, and goes to the later one.

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::simd::three;
use crate::fields::nearest::exact::nearest_to_origin;
use crate::fields::values::{Edit, Runs, edit, leaf_code};
use crate::grid::Grid;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::{LEAF_SIDE, LEAF_STRIDES, LOW_SIDES, leaf_bit};
use crate::octree::walk::{Content, Cube, voxels_of};

/// In voxels. Rounding moves a face by at most √3 / 512.
const REACH: f64 = 1.0 / 256.0;
/// Faces whose normals agree to this cosine lie on each other. Others only meet in a crease.
const FLUSH: f64 = 0.9999;
/// Threads share out cubes of this side and more.
const SHARED_SIDE: u32 = 64;

/// An unset voxel between two of different labels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Gap {
    voxel: [u32; 3],
    labels: [u32; 2],
}

pub(crate) fn close_seams(
    merged: (Octree, Runs),
    parts: &[&Mesh],
    grid: &Grid,
    progress: &Progress,
) -> Result<(Octree, Runs)> {
    let (volume, frame) = ((&merged.0, &merged.1), grid.frame());
    let box_of = |part: &&Mesh| {
        let [low, high] = frame.bounds_in_voxels(part.bounds());
        Bounds { low, high }.grown(REACH)
    };
    let boxes: Vec<_> = parts.iter().map(box_of).collect();
    let mut gaps = Vec::new();
    find_gaps(volume, merged.0.root(), &boxes, &mut gaps);
    gaps.par_sort_unstable();

    // For each part, the gaps beside it, by rising x.
    let mut beside = vec![Vec::new(); parts.len()];
    for (index, gap) in gaps.iter().enumerate() {
        gap.labels.iter().for_each(|&label| beside[label as usize - 1].push(index));
    }
    let touch = |part: usize| faces_at((part, parts[part]), grid, &gaps, &beside[part]);
    let mut faces: Vec<_> = (0..parts.len()).into_par_iter().flat_map_iter(touch).collect();
    faces.sort_by_key(|face| face.0);
    progress.check()?;

    let mut closed = Vec::new();
    for faces in faces.chunk_by(|a, b| a.0 == b.0) {
        let is_flush = |a: &Face| faces.iter().any(|b| a.1 != b.1 && a.2.dot(b.2).abs() > FLUSH);
        if faces.iter().any(is_flush) {
            let Gap { voxel, labels } = gaps[faces[0].0];
            closed.push((leaf_code(voxel), leaf_bit(voxel), labels[1]));
        }
    }
    if closed.is_empty() {
        return Ok(merged);
    }
    closed.sort_unstable_by_key(|&(code, bit, label)| (code, bit, !label));
    closed.dedup_by_key(|&mut (code, bit, _)| (code, bit));
    let labels: Vec<_> = closed.iter().map(|voxel| voxel.2).collect();
    let mut rest = &labels[..];
    let edits = closed.chunk_by(|a, b| a.0 == b.0).map(|voxels| {
        let values;
        (values, rest) = rest.split_at(voxels.len());
        Edit { code: voxels[0].0, bits: voxels.iter().map(|voxel| 1 << voxel.1).sum(), values }
    });
    edit(volume, grid.dims(), &edits.collect::<Vec<_>>(), progress)
}

/// `boxes` has all that reach into the cube.
fn find_gaps(
    volume @ (octree, _): (&Octree, &Runs),
    cube: Cube,
    boxes: &[Bounds],
    gaps: &mut Vec<Gap>,
) {
    let node = match cube.content {
        Content::Inner(node) => node,
        Content::Leaf(bits) => return add_gaps(volume, cube.origin, bits, gaps),
        Content::Empty | Content::Full => return,
    };
    let low = UVec3::from(cube.origin).as_dvec3();
    let centres = Bounds { low: low + 0.5, high: low + f64::from(cube.side) - 0.5 };
    let within = boxes.iter().copied().filter(|other| other.meets(centres));
    if within.clone().nth(1).is_none() {
        return;
    }
    let fewer: Vec<_> = if boxes.len() > 4 { within.collect() } else { Vec::new() };
    let boxes = if fewer.is_empty() { boxes } else { &fewer };
    if cube.side < SHARED_SIDE.max(octree.root().side / 8) {
        let children =
            set_bits(node.masks.mixed.into()).map(|slot| octree.child(&cube, slot as u32));
        return children.for_each(|child| find_gaps(volume, child, boxes, gaps));
    }
    gaps.par_extend((0..8).into_par_iter().flat_map_iter(|slot| {
        let mut gaps = Vec::new();
        find_gaps(volume, octree.child(&cube, slot), boxes, &mut gaps);
        gaps
    }));
}

fn add_gaps((octree, runs): (&Octree, &Runs), origin: [u32; 3], bits: u64, gaps: &mut Vec<Gap>) {
    for axis in 0..3 {
        let moved = |mut voxel: [u32; 3], by: i32| {
            voxel[axis] = voxel[axis].wrapping_add_signed(by);
            voxel
        };
        let (stride, low) = (LEAF_STRIDES[axis], LOW_SIDES[axis]);
        let high = low << (3 * stride);
        // Neighbours in other leaves count as set until they matter.
        let mut between = !bits & ((bits << stride) | low) & ((bits >> stride) | high);
        if between & low != 0 {
            between &= !low | octree.leaf_at(moved(origin, -1)) >> (3 * stride);
        }
        if between & high != 0 {
            between &= !high | octree.leaf_at(moved(origin, LEAF_SIDE as i32)) << (3 * stride);
        }
        for voxel in voxels_of(origin, between) {
            let [a, b] = [-1, 1].map(|by| runs.at(moved(voxel, by)));
            gaps.extend((a != b).then_some(Gap { voxel, labels: [a.min(b), a.max(b)] }));
        }
    }
}

/// A gap's index, a part's, and the unit normal of one of its faces at the gap's centre.
type Face = (usize, usize, DVec3);

fn faces_at(
    (number, part): (usize, &Mesh),
    grid: &Grid,
    gaps: &[Gap],
    beside: &[usize],
) -> Vec<Face> {
    if beside.is_empty() {
        return Vec::new();
    }
    let frame = grid.frame();
    let centres: Vec<_> =
        beside.iter().map(|&gap| UVec3::from(gaps[gap].voxel).as_dvec3() + 0.5).collect();
    let of_some = |triangles: &[[u32; 3]]| {
        let mut faces = Vec::new();
        for triangle in triangles {
            let [a, b, c] = three(|at| frame.to_voxels(part.vertices()[triangle[at] as usize]));
            let (near, normal) = (Bounds::of([a, b, c]).grown(REACH), (b - a).cross(c - a));
            let first = centres.partition_point(|centre| centre.x < near.low.x);
            for (&centre, &gap) in
                centres[first..].iter().take_while(|at| at.x <= near.high.x).zip(&beside[first..])
            {
                if normal.dot(centre - a).powi(2) <= REACH * REACH * normal.length_squared()
                    && nearest_to_origin([a - centre, b - centre, c - centre]).0 <= REACH * REACH
                {
                    faces.push((gap, number, normal.normalize_or_zero()));
                }
            }
        }
        faces
    };
    part.triangles().par_chunks(1 << 12).flat_map_iter(of_some).collect()
}
