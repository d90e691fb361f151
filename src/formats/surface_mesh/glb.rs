//! Binary glTF with two triangles for each rectangle.
//!
//! Positions are whole numbers of voxels, which f32 holds exactly, and the node's transform takes
//! them to the mesh's coordinates. A node may not shear, and not every reader turns the faces of one
//! that mirrors, so the positions of a grid that is not aligned are turned beforehand. Without normals,
//! viewers shade each face flat.

use std::io::{self, Write};

use glam::{DMat3, UVec3, Vec3};
use serde_json::{Value, json};

use super::{Rectangle, Rectangles};
use crate::base::progress::Progress;
use crate::formats::Format;
use crate::mesh::srgb;
use crate::voxels::Voxels;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const UNSIGNED_SHORT: u32 = 5123;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const NO_BOUNDS: [Vec3; 2] = [Vec3::MAX, Vec3::MIN];

/// The one mesh of a file. Its data are the positions, the indices, and any colours.
pub(super) struct Primitive {
    pub vertices: usize,
    pub indices: usize,
    /// Of the positions.
    pub bounds: [Value; 2],
    pub has_colors: bool,
    pub node: Value,
}

/// All that comes before the data.
pub(super) fn write_head(primitive: Primitive, writer: &mut impl Write) -> io::Result<()> {
    let (document, data_bytes) = document(primitive);
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let total = 20 + text.len() + if data_bytes > 0 { 8 + data_bytes } else { 0 };
    let total = u32::try_from(total)
        .map_err(|_| io::Error::other("a .glb file holds at most 4 GiB; write .svo or .vdb"))?;

    let header = [
        *b"glTF",
        2u32.to_le_bytes(),
        total.to_le_bytes(),
        (text.len() as u32).to_le_bytes(),
        *b"JSON",
    ];
    writer.write_all(&[header.as_flattened(), &text].concat())?;
    if data_bytes == 0 {
        return Ok(());
    }
    writer.write_all([(data_bytes as u32).to_le_bytes(), *b"BIN\0"].as_flattened())
}

pub(super) fn bounds_of(positions: impl Iterator<Item = Vec3>) -> [Value; 2] {
    positions.fold(NO_BOUNDS, grown).map(|corner| json!(corner.to_array()))
}

fn grown([min, max]: [Vec3; 2], position: Vec3) -> [Vec3; 2] {
    [min.min(position), max.max(position)]
}

pub(crate) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    let (rectangles, grid) = (Rectangles::count(voxels, Format::Glb, progress)?, &voxels.grid);
    let (count, has_colors) = (rectangles.count, rectangles.by_color);
    let passes = 1 + u64::from(has_colors) + u64::from(!grid.is_aligned());
    progress.begin("writing", passes * count as u64);
    let turn = if grid.is_aligned() { DMat3::IDENTITY } else { grid.matrix() / grid.voxel_size() };
    let is_mirrored = grid.is_mirrored();
    let positions = |rectangle: &Rectangle| {
        rectangle
            .corners(is_mirrored)
            .map(|corner| (turn * UVec3::from(corner).as_dvec3()).as_vec3())
    };
    let (bounds, scale) = if grid.is_aligned() {
        (voxels.octree.bounds().unwrap_or_default().map(|corner| json!(corner)), grid.spacing())
    } else {
        let mut bounds = NO_BOUNDS;
        rectangles.each(|rectangle| {
            bounds = positions(rectangle).into_iter().fold(bounds, grown);
            Ok(())
        })?;
        (bounds_of(bounds.into_iter()), [grid.voxel_size(); 3])
    };
    let node = json!({ "mesh": 0, "translation": grid.origin(), "scale": scale });
    write_head(
        Primitive { vertices: 4 * count, indices: 6 * count, bounds, has_colors, node },
        writer,
    )?;
    rectangles.each(|rectangle| {
        let corners =
            positions(rectangle).map(|position| position.to_array().map(f32::to_le_bytes));
        writer.write_all(corners.as_flattened().as_flattened())
    })?;
    for first in (0..4 * count as u32).step_by(4) {
        writer.write_all(
            [0, 1, 2, 0, 2, 3].map(|corner| (first + corner).to_le_bytes()).as_flattened(),
        )?;
    }
    if !has_colors {
        return Ok(());
    }
    rectangles.each(|rectangle| {
        let [r, g, b] =
            rectangle.color.map(|level| (srgb::decode(level) * 65_535.0).round() as u16);
        writer
            .write_all([[r, g, b, u16::MAX].map(u16::to_le_bytes); 4].as_flattened().as_flattened())
    })
}

/// The JSON, and the length of the binary chunk.
fn document(
    Primitive { vertices, indices, bounds: [min, max], has_colors, node }: Primitive,
) -> (Value, usize) {
    let mut document =
        json!({ "asset": { "version": "2.0", "generator": "voxvk" }, "scene": 0, "scenes": [{}] });
    if vertices == 0 {
        return (document, 0);
    }
    let mut parts = vec![
        (
            12 * vertices,
            ARRAY_BUFFER,
            json!({ "type": "VEC3", "componentType": FLOAT, "count": vertices, "min": min, "max": max }),
        ),
        (
            4 * indices,
            ELEMENT_ARRAY_BUFFER,
            json!({ "type": "SCALAR", "componentType": UNSIGNED_INT, "count": indices }),
        ),
    ];
    let mut primitive = json!({ "attributes": { "POSITION": 0 }, "indices": 1, "material": 0 });
    if has_colors {
        let accessor = json!({ "type": "VEC4", "componentType": UNSIGNED_SHORT, "normalized": true, "count": vertices });
        parts.push((8 * vertices, ARRAY_BUFFER, accessor));
        primitive["attributes"]["COLOR_0"] = 2.into();
    }
    let (mut views, mut accessors, mut offset) = (Vec::new(), Vec::new(), 0);
    for (length, target, mut accessor) in parts {
        accessor["bufferView"] = views.len().into();
        accessors.push(accessor);
        views.push(
            json!({ "buffer": 0, "byteOffset": offset, "byteLength": length, "target": target }),
        );
        offset += length;
    }
    document["scenes"] = json!([{ "nodes": [0] }]);
    document["nodes"] = json!([node]);
    document["meshes"] = json!([{ "primitives": [primitive] }]);
    document["materials"] = json!([{ "pbrMetallicRoughness": { "metallicFactor": 0 } }]);
    (document["accessors"], document["bufferViews"]) = (accessors.into(), views.into());
    document["buffers"] = json!([{ "byteLength": offset }]);
    (document, offset)
}
