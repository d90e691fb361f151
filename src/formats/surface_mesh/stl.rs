//! Binary STL, which has only positions, and so must be closed by them.

use std::io::{self, Write};

use glam::{DVec3, UVec3, Vec3};
use rayon::prelude::*;

use super::Rectangle;
use crate::grid::Grid;
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;

/// The exposed faces. A rectangle with corners of others on its edges is a fan around its middle, so there
/// is no T-junction.
pub(crate) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    let (rectangles, grid) = (super::rectangles(voxels, false), &voxels.grid);
    let lines = [0, 1, 2].map(|axis| {
        let corners = rectangles.par_iter().flat_map_iter(|rectangle| rectangle.corners(false));
        let mut keys: Vec<_> = corners.map(|corner| key(corner, axis)).collect();
        keys.par_sort_unstable();
        keys.dedup();
        keys
    });
    let is_mirrored = grid.is_mirrored();
    let rim_of = |rectangle: &Rectangle| rim(rectangle.corners(is_mirrored), &lines);
    let count = rectangles
        .par_iter()
        .map(rim_of)
        .map(|rim| if rim.len() == 4 { 2 } else { rim.len() })
        .sum();
    let triangles = rectangles.iter().flat_map(|rectangle| {
        let ([first, _, third, _], rim) =
            (rectangle.corners(false).map(UVec3::from), rim_of(rectangle));
        let (apex, edges) = match rim.len() {
            4 => (rim[0], 1..3),
            len => ((first + third).as_dvec3() / 2.0, 0..len),
        };
        edges.map(move |at| {
            [apex, rim[at], rim[(at + 1) % rim.len()]].map(|corner| grid.point_at(corner.into()))
        })
    });
    write_triangles(grid, count, triangles, writer)
}

/// Those of the corners on one line along an axis are consecutive.
fn key(corner: [u32; 3], axis: usize) -> u64 {
    (1..=3).fold(0, |key, step| key << 20 | u64::from(corner[(axis + step) % 3]))
}

/// All corners on a rectangle's edges, in its own order.
fn rim(corners: [[u32; 3]; 4], lines: &[Vec<u64>; 3]) -> Vec<DVec3> {
    let mut rim = Vec::with_capacity(8);
    for (from, to) in corners.into_iter().zip(corners.into_iter().cycle().skip(1)) {
        let axis = (0..3).position(|axis| from[axis] != to[axis]).unwrap_or(0);
        let (start, [low, high]) =
            (rim.len() + 1, [from.min(to), from.max(to)].map(|end| key(end, axis)));
        let later = &lines[axis][lines[axis].partition_point(|&key| key <= low)..];
        let between =
            later.iter().take_while(|&&key| key < high).map(|key| (key & 0xf_ffff) as u32);
        rim.extend([from[axis]].into_iter().chain(between).map(|along| {
            let mut corner = from;
            corner[axis] = along;
            UVec3::from(corner).as_dvec3()
        }));
        if from > to {
            rim[start..].reverse();
        }
    }
    rim
}

pub(super) fn write_triangles(
    grid: &Grid,
    count: usize,
    mut triangles: impl Iterator<Item = [[f64; 3]; 3]>,
    writer: &mut impl Write,
) -> io::Result<()> {
    let count = u32::try_from(count)
        .map_err(|_| io::Error::other("an .stl holds at most 2³² triangles"))?;
    write!(writer, "{:80}", format!("voxvk{}", space_note(grid)))?;
    writer.write_all(&count.to_le_bytes())?;
    triangles.try_for_each(|corners| {
        let corners @ [a, b, c] = corners.map(DVec3::from);
        let (normal, mut record) = ((b - a).cross(c - a).normalize_or_zero().as_vec3(), [0; 50]);
        let vectors: [Vec3; 4] =
            [normal, corners[0].as_vec3(), corners[1].as_vec3(), corners[2].as_vec3()];
        record[..48].copy_from_slice(
            vectors
                .map(|vector| vector.to_array().map(f32::to_le_bytes))
                .as_flattened()
                .as_flattened(),
        );
        writer.write_all(&record)
    })
}

/// As 3D Slicer reads it from a header.
pub(super) fn space_note(grid: &Grid) -> &'static str {
    if grid.space() == Some(MeshSpace::Ras) { " SPACE=RAS" } else { "" }
}
