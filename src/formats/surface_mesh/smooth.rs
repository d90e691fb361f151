//! The smooth surface as STL, OBJ, PLY or binary glTF.

use std::io::{self, Write};

use glam::{DVec3, Vec3};
use serde_json::json;

use super::{glb, stl};
use crate::base::error::{Error, Result};
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::formats::Format;
use crate::grid::Grid;
use crate::mesh::bounds::Bounds;
use crate::voxels::contour::{Contour, LEAST_MARGIN};

/// With more of an edge kept free than this, the surface would be little better than the blocky one.
const MOST_MARGIN: f64 = 0.25;
const LINES_PER_PORTION: usize = 1 << 14;

impl Format {
    /// Whether the format can hold [the smooth surface](crate::SaveOptions::smooth).
    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Stl | Self::Obj | Self::Ply | Self::Glb)
    }
}

/// The share of a voxel that the vertices must keep from its centre to stay apart in the format's numbers,
/// and in the 32-bit floats that most readers turn those into.
pub(crate) fn margin(format: Format, grid: &Grid) -> Result<f64> {
    let Bounds { low, high } = grid.bounds();
    let largest = high.max(-low).max_element();
    let [single, double] =
        [f32::EPSILON.into(), f64::EPSILON].map(|step| 2.0 * step * largest / grid.voxel_size());
    match (single <= MOST_MARGIN && (largest as f32).is_normal(), format) {
        (true, _) => Ok(single.max(LEAST_MARGIN)),
        (false, Format::Glb) => Ok(4.0 * LEAST_MARGIN),
        (false, Format::Obj | Format::Ply) if double <= MOST_MARGIN => Ok(double.max(LEAST_MARGIN)),
        _ => Err(Error::limit(format!(
            "the numbers of {} cannot tell voxels of size {:?} apart at coordinates of {largest:?}; write \
             {}, or move the mesh nearer to the origin",
            format.in_words(),
            grid.voxel_size(),
            if double <= MOST_MARGIN { ".ply, .obj or .glb" } else { ".glb" }
        ))),
    }
}

/// About the size of the file.
pub(crate) fn bytes(Contour { vertices, triangles }: &Contour, format: Format) -> u64 {
    let digits = vertices.len().checked_ilog10().unwrap_or(0) as usize + 1;
    let [per_vertex, per_triangle] = match format {
        Format::Obj => [35, 5 + 3 * digits],
        Format::Ply => [24, 13],
        Format::Glb => [12, 12],
        _ => [0, 50],
    };
    (per_vertex * vertices.len() + per_triangle * triangles.len()) as u64
}

pub(crate) fn write(
    contour: &Contour,
    grid: &Grid,
    format: Format,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    let Contour { vertices, triangles } = contour;
    match format {
        Format::Obj => write_obj(contour, grid, progress, writer),
        Format::Ply => write_ply(contour, grid, writer),
        Format::Glb => write_glb(contour, grid, writer),
        _ => {
            stl::write_head(grid, triangles.len(), writer)?;
            let mut corners =
                triangles.iter().map(|corners| corners.map(|at| vertices[at as usize]));
            corners.try_for_each(|corners| stl::write_triangle(corners, writer))
        }
    }
}

fn write_obj(
    Contour { vertices, triangles }: &Contour,
    grid: &Grid,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    fn lines<T: Sync>(
        items: &[T],
        line: impl Fn(&T, &mut Vec<u8>) -> io::Result<()> + Sync,
        (progress, writer): (&Progress, &mut impl Write),
    ) -> io::Result<()> {
        let text = |items: &&[T]| {
            let mut text = Vec::new();
            items.iter().try_for_each(|item| line(item, &mut text)).map(|()| text)
        };
        let portions: Vec<_> = items.chunks(LINES_PER_PORTION).collect();
        in_order(&portions, (progress, 64 * LINES_PER_PORTION), text, |text| {
            writer.write_all(&text?)
        })
    }
    writeln!(writer, "# voxvk{}", stl::space_note(grid))?;
    // To a hundred-thousandth of a voxel.
    let digits = (5.0 - libm::log10(grid.voxel_size())).ceil().max(0.0) as usize;
    lines(
        vertices,
        |[x, y, z], text| writeln!(text, "v {x:.digits$} {y:.digits$} {z:.digits$}"),
        (progress, writer),
    )?;
    lines(
        triangles,
        |[a, b, c], text| writeln!(text, "f {} {} {}", a + 1, b + 1, c + 1),
        (progress, writer),
    )
}

fn write_ply(
    Contour { vertices, triangles }: &Contour,
    grid: &Grid,
    writer: &mut impl Write,
) -> io::Result<()> {
    write!(
        writer,
        "ply\nformat binary_little_endian 1.0\ncomment voxvk{}\nelement vertex {}\nproperty double x\n\
         property double y\nproperty double z\nelement face {}\nproperty list uchar int vertex_indices\n\
         end_header\n",
        stl::space_note(grid),
        vertices.len(),
        triangles.len()
    )?;
    vertices
        .iter()
        .try_for_each(|vertex| writer.write_all(vertex.map(f64::to_le_bytes).as_flattened()))?;
    triangles.iter().try_for_each(|corners| {
        writer.write_all(&[3])?;
        writer.write_all(corners.map(u32::to_le_bytes).as_flattened())
    })
}

/// Positions count from the grid's origin, where the node lies.
fn write_glb(
    Contour { vertices, triangles }: &Contour,
    grid: &Grid,
    writer: &mut impl Write,
) -> io::Result<()> {
    let positions = || {
        vertices.iter().map(|&vertex| (DVec3::from(vertex) - DVec3::from(grid.origin())).as_vec3())
    };
    let primitive = glb::Primitive {
        vertices: vertices.len(),
        indices: 3 * triangles.len(),
        bounds: glb::bounds_of(positions()),
        has_colors: false,
        node: json!({ "mesh": 0, "translation": grid.origin() }),
    };
    glb::write_head(primitive, writer)?;
    positions().try_for_each(|position: Vec3| {
        writer.write_all(position.to_array().map(f32::to_le_bytes).as_flattened())
    })?;
    triangles
        .iter()
        .try_for_each(|corners| writer.write_all(corners.map(u32::to_le_bytes).as_flattened()))
}
