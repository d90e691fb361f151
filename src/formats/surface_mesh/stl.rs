//! Binary STL, which has only positions, and so must be closed by them.

use std::io::{self, Write};

use glam::{DVec3, UVec3};
use rayon::prelude::*;

use super::{Rectangle, Rectangles};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::formats::Format;
use crate::grid::Grid;
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;

/// The corners of all rectangles, for each axis in sheets by the next one's coordinate. A sheet is sorted by
/// [`key`], so the corners on one line along the axis are consecutive.
type Lines = [Vec<Vec<u64>>; 3];

/// The exposed faces. A rectangle with corners of others on its edges is a fan around its middle, so there
/// is no T-junction.
pub(crate) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    let (rectangles, grid) = (Rectangles::count(voxels, Format::Stl, progress)?, &voxels.grid);
    progress.begin("joining faces", 2 * rectangles.count as u64);
    let (lines, is_mirrored) = (lines_of(&rectangles, grid)?, grid.is_mirrored());
    let rim_of = |rectangle: &Rectangle| rim(rectangle.corners(is_mirrored), &lines);
    let mut count = 0;
    rectangles.each_part(|part| {
        let rims = part.par_iter().with_min_len(256).map(rim_of);
        count += rims.map(|rim| if rim.len() == 4 { 2 } else { rim.len() }).sum::<usize>();
        Ok(())
    })?;
    progress.begin("writing", rectangles.count as u64);
    write_head(grid, count, writer)?;
    rectangles.each(|rectangle| {
        let ([first, _, third, _], rim) =
            (rectangle.corners(false).map(UVec3::from), rim_of(rectangle));
        let (apex, mut edges) = match rim.len() {
            4 => (rim[0], 1..3),
            len => ((first + third).as_dvec3() / 2.0, 0..len),
        };
        edges.try_for_each(|at| {
            let corners = [apex, rim[at], rim[(at + 1) % rim.len()]];
            write_triangle(corners.map(|corner| grid.point_at(corner.into())), writer)
        })
    })
}

fn lines_of(rectangles: &Rectangles, grid: &Grid) -> io::Result<Lines> {
    let progress = &rectangles.progress.beside(rectangles.kept_bytes());
    let check =
        |keys: usize| progress.room().check("closing the .stl needs at least", 8 * keys as u64);
    let tidy = |sheet: &mut Vec<u64>| {
        sheet.sort_unstable();
        sheet.dedup();
    };
    let tidy_all = |sheets: &mut [Vec<u64>]| {
        sheets.par_iter_mut().try_for_each(|sheet| -> Result<()> {
            tidy(sheet);
            sheet.shrink_to_fit();
            progress.check()
        })
    };
    // A closed mesh of rectangles has a corner for each, and more with T-junctions.
    check(3 * rectangles.count)?;
    let mut lines: Lines = [1, 2, 0].map(|next| vec![Vec::new(); grid.dims()[next] as usize + 1]);
    let [along_x, others @ ..] = &mut lines;
    rectangles.each(|rectangle| {
        for corner in rectangle.corners(false) {
            let sheet = &mut along_x[corner[1] as usize];
            // Most corners come four times.
            if sheet.len() == sheet.capacity() {
                tidy(sheet);
                sheet.reserve_exact(16 + sheet.len() / 2);
            }
            sheet.push(key(corner, 0));
        }
        Ok(())
    })?;
    tidy_all(along_x)?;
    check(3 * along_x.iter().map(Vec::len).sum::<usize>())?;
    let corners = || {
        let sheets = (0..).zip(along_x.iter()).take_while(|_| !progress.is_cancelled());
        sheets
            .flat_map(|(y, keys)| keys.iter().map(move |&key| [key as u32, y, (key >> 32) as u32]))
    };
    for (axis, sheets) in (1..).zip(others) {
        let (next, mut lengths) = ((axis + 1) % 3, vec![0; sheets.len()]);
        corners().for_each(|corner| lengths[corner[next] as usize] += 1);
        sheets.iter_mut().zip(lengths).for_each(|(sheet, length)| sheet.reserve_exact(length));
        corners().for_each(|corner| sheets[corner[next] as usize].push(key(corner, axis)));
        tidy_all(sheets)?;
    }
    Ok(lines)
}

fn key(corner: [u32; 3], axis: usize) -> u64 {
    u64::from(corner[(axis + 2) % 3]) << 32 | u64::from(corner[axis])
}

/// All corners on a rectangle's edges, in its own order.
fn rim(corners: [[u32; 3]; 4], lines: &Lines) -> Vec<DVec3> {
    let mut rim = Vec::with_capacity(8);
    for (from, to) in corners.into_iter().zip(corners.into_iter().cycle().skip(1)) {
        let axis = (0..3).position(|axis| from[axis] != to[axis]).unwrap_or(0);
        let (start, [low, high]) =
            (rim.len() + 1, [from.min(to), from.max(to)].map(|end| key(end, axis)));
        let sheet =
            if high - low > 1 { &lines[axis][from[(axis + 1) % 3] as usize][..] } else { &[] };
        let later = &sheet[sheet.partition_point(|&key| key <= low)..];
        let between = later.iter().take_while(|&&key| key < high).map(|&key| key as u32);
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

/// For so many triangles.
pub(super) fn write_head(grid: &Grid, count: usize, writer: &mut impl Write) -> io::Result<()> {
    let count = u32::try_from(count)
        .map_err(|_| io::Error::other("an .stl holds at most 2³² triangles"))?;
    write!(writer, "{:80}", format!("voxvk{}", space_note(grid)))?;
    writer.write_all(&count.to_le_bytes())
}

pub(super) fn write_triangle(corners: [[f64; 3]; 3], writer: &mut impl Write) -> io::Result<()> {
    let [a, b, c] = corners.map(DVec3::from);
    let (normal, mut record) = ((b - a).cross(c - a).normalize_or_zero(), [0; 50]);
    let vectors = [normal, a, b, c].map(|vector| vector.as_vec3().to_array().map(f32::to_le_bytes));
    record[..48].copy_from_slice(vectors.as_flattened().as_flattened());
    writer.write_all(&record)
}

/// As 3D Slicer reads it from a header.
pub(super) fn space_note(grid: &Grid) -> &'static str {
    if grid.space() == Some(MeshSpace::Ras) { " SPACE=RAS" } else { "" }
}
