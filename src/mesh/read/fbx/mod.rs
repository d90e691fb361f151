//! FBX, binary and text, by way of ufbx: every face of the visible meshes, in metres.

mod material;

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DMat3, DVec3};
use ufbx::{CoordinateAxis, ElementType, ErrorType};

use self::material::Materials;
use super::allowance;
use super::faces::{Corner, Faces, Look};
use super::fault::quote_name;
use super::gzip::MAX_UNPACKED_BYTES;
use super::parts::Parts;
use super::reading::Reading;
use super::scene::{MAX_DEPTH, Prototype, Scene, Size, too_deep};
use super::{Request, text};
use crate::base::error::{Error, Result};
use crate::mesh::{Mesh, UpAxis};

const PLACE: &str = "the FBX scene";

pub(super) fn read(bytes: &[u8], request: Request, mut parts: Option<&mut Parts>) -> Result<Mesh> {
    let reading = request.reading;
    let file = if bytes.starts_with(b"Kaydara") {
        load(bytes, request)?
    } else {
        let text = text::decode_verbatim(bytes, reading)?;
        load(&text::with_line_feeds(text.as_bytes(), reading)?, request)?
    };
    reading.take_allocated(file.metadata.result_memory_used)?;
    let shown = shown(&file, reading);
    reading.see_colors(
        !request.colors && shown.iter().any(|(node, mesh)| material::has_colors(node, mesh)),
    );
    let mut size = Size::default();
    for (_, mesh) in &shown {
        let (vertices, triangles) = (mesh.num_vertices as u64, mesh.num_triangles as u64);
        size.add(Size { instances: 1, vertices, triangles }, 1);
    }
    size.check(PLACE)?;

    let (to_metres, up_axis) = frame(&file.settings)?;
    let mut scene = Scene::with_room(size, reading)?;
    let mut materials = request.colors.then(|| Materials::new(request));
    // By mesh and materials, which belong to the node.
    let mut shapes = HashMap::new();
    for (node, mesh) in shown {
        let used = node.materials.iter().map(|material| material.element.element_id);
        let key = (mesh.element.element_id, used.filter(|_| request.colors).collect::<Vec<_>>());
        if !shapes.contains_key(&key) {
            shapes.insert(key.clone(), shape(node, mesh, materials.as_mut(), reading)?);
        }
        if let Some(parts) = &mut parts {
            let name = if node.element.name.is_empty() { &mesh.element } else { &node.element };
            parts.start(scene.triangle_count(), &name.name)?;
        }
        let own = if mesh.skinned_is_local {
            affine(&node.geometry_to_world)
        } else {
            DAffine3::IDENTITY
        };
        scene.place(&shapes[&key], to_metres * own)?;
    }
    if scene.is_empty() {
        return Err(Error::input(
            "the FBX scene has no faces: it is truncated or empty, or holds only animations, \
             curves, NURBS or hidden meshes",
        ));
    }
    if !file.nurbs_surfaces.is_empty() {
        reading.warn("the FBX file's NURBS surfaces are left out; export them as polygons");
    }
    let mesh = scene.into_mesh(|appearance| {
        if let Some(materials) = materials {
            materials.textures.complete(appearance);
        }
    })?;
    Ok(Mesh { up_axis, ..mesh })
}

fn load(bytes: &[u8], Request { colors, reading, .. }: Request) -> Result<ufbx::SceneRoot> {
    // To ufbx, 0 is no limit.
    let limit_bytes = reading.room_bytes().clamp(1, MAX_UNPACKED_BYTES);
    let watch = |_: &ufbx::Progress| match reading.proceed() {
        Ok(()) => ufbx::ProgressResult::Continue,
        Err(_) => ufbx::ProgressResult::Cancel,
    };
    let allocator = || ufbx::AllocatorOpts {
        memory_limit: usize::try_from(limit_bytes).unwrap_or(usize::MAX),
        ..Default::default()
    };
    let options = ufbx::LoadOpts {
        temp_allocator: allocator(),
        result_allocator: allocator(),
        progress_cb: ufbx::ProgressCb::Ref(&watch),
        file_format: ufbx::FileFormat::Fbx,
        ignore_animation: true,
        ignore_embedded: !colors,
        evaluate_skinning: true,
        skip_mesh_parts: true,
        // By default a wrong index is clamped, which would be a silent misread.
        index_error_handling: ufbx::IndexErrorHandling::NoIndex,
        node_depth_limit: MAX_DEPTH as u32,
        ..Default::default()
    };
    ufbx::load_memory(bytes, options).map_err(|error| match error.type_ {
        ErrorType::MemoryLimit if limit_bytes == MAX_UNPACKED_BYTES => allowance::exceeded(PLACE),
        ErrorType::NodeDepthLimit => too_deep(PLACE),
        ErrorType::MemoryLimit | ErrorType::OutOfMemory => reading.refuse(),
        _ => Error::input(format!(
            "the FBX file is truncated or damaged: {}; fetch or export it again",
            quote_name(&error.description)
        )),
    })
}

/// The nodes that show a mesh, parents before children.
fn shown<'a>(file: &'a ufbx::Scene, reading: &Reading) -> Vec<(&'a ufbx::Node, &'a ufbx::Mesh)> {
    let (mut shown, mut hidden) = (Vec::new(), 0);
    let mut skinned = HashSet::new();
    let mut pending: Vec<&ufbx::Node> = vec![&file.root_node];
    while let Some(node) = pending.pop() {
        match &node.mesh {
            Some(_) if !node.visible => hidden += 1,
            // Its bones give it one place, and a second copy there would cancel the first.
            Some(mesh) if !mesh.skinned_is_local && !skinned.insert(mesh.element.element_id) => {}
            Some(mesh) => shown.push((node, &**mesh)),
            None => {}
        }
        // Levels of detail are one shape several times over, the finest first.
        let most = if node.attrib_type == ElementType::LodGroup { 1 } else { usize::MAX };
        let first_child = pending.len();
        for child in (&node.children).into_iter().take(most) {
            pending.push(child);
        }
        pending[first_child..].reverse();
    }
    if hidden > 0 {
        reading.warn(format!("hidden meshes of the FBX file are left out: {hidden}"));
    }
    shown
}

/// The transform to metres, and the axis that points up after it.
fn frame(settings: &ufbx::SceneSettings) -> Result<(DAffine3, UpAxis)> {
    let metres = settings.unit_meters;
    if !(metres.is_normal() && metres > 0.0) {
        return Err(Error::input(format!("the FBX file's unit of {metres:e} m is not a length")));
    }
    let axes =
        [settings.axes.right, settings.axes.up, settings.axes.front].map(|axis| match axis {
            CoordinateAxis::PositiveX => DVec3::X,
            CoordinateAxis::NegativeX => DVec3::NEG_X,
            CoordinateAxis::PositiveY => DVec3::Y,
            CoordinateAxis::NegativeY => DVec3::NEG_Y,
            CoordinateAxis::PositiveZ => DVec3::Z,
            CoordinateAxis::NegativeZ => DVec3::NEG_Z,
            CoordinateAxis::Unknown => DVec3::ZERO,
        });
    let to_y_up = DMat3::from_cols(axes[0], axes[1], axes[2]).transpose();
    let handedness = to_y_up.determinant();
    let (turn, up_axis) = match axes[1] {
        DVec3::Z if handedness >= 0.0 => (DMat3::IDENTITY, UpAxis::Z),
        up if handedness == 0.0 || (handedness > 0.0 && up == DVec3::Y) => {
            (DMat3::IDENTITY, UpAxis::Y)
        }
        _ => (to_y_up, UpAxis::Y),
    };
    Ok((DAffine3::from_mat3(turn * metres), up_axis))
}

fn affine(m: &ufbx::Matrix) -> DAffine3 {
    DAffine3::from_cols_array(&[
        m.m00, m.m10, m.m20, m.m01, m.m11, m.m21, m.m02, m.m12, m.m22, m.m03, m.m13, m.m23,
    ])
}

/// With its blend shapes and its skin as they stand.
fn shape(
    node: &ufbx::Node,
    mesh: &ufbx::Mesh,
    materials: Option<&mut Materials>,
    reading: &Reading,
) -> Result<Prototype> {
    let error =
        |cause| Error::input(format!("FBX mesh {}: {cause}", quote_name(&node.element.name)));
    let painter = materials.map(|materials| materials.painter(node, mesh));
    let positions = mesh.skinned_position.values.iter().take(mesh.num_vertices);
    let mut faces = Faces::new(reading.collect(positions.map(|p| [p.x, p.y, p.z]))?, reading);
    // A skin has moved the positions into the scene, and may have mirrored them on the way.
    let is_mirrored =
        !mesh.skinned_is_local && affine(&node.geometry_to_world).matrix3.determinant() < 0.0;
    let mut corners = Vec::new();
    for (index, face) in mesh.faces.iter().enumerate() {
        corners.clear();
        let vertices = mesh.vertex_indices.iter().enumerate().skip(face.index_begin as usize);
        corners.extend(vertices.take(face.num_indices as usize).map(
            |(at, &vertex)| match &painter {
                Some(painter) => painter.corner(index, at, vertex),
                None => Corner { vertex, color: None, uv: None },
            },
        ));
        if is_mirrored {
            corners.reverse();
        }
        let look = painter.as_ref().map_or(Look::default(), |painter| painter.look(index));
        faces.push(&corners, look).map_err(error)?;
    }
    Ok(faces.shape)
}
