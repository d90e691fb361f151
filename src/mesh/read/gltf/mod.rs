//! glTF 2.0 and GLB: every triangle of the default scene, in the scene's coordinates.
//!
//! The JSON is read directly, so that transforms stay f64, an error has a path, and a flaw in
//! something that is not needed, such as an animation, does not stop the mesh from being read.

mod accessor;
mod document;
mod glb;
mod json;
mod material;
mod meshopt;
mod nodes;
mod pose;
mod primitive;

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use glam::DAffine3;
use serde_json::Value;

use self::document::Document;
use self::json::Json;
use self::material::Materials;
use self::nodes::{Instances, Nodes};
use self::pose::Pose;
use self::primitive::Primitive;
use super::fault::{FORMATS_READ, Places, quote_name};
use super::parts::Parts;
use super::scene::{Prototype, Scene, Size};
use super::{Request, text};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

const DRACO: &str = "KHR_draco_mesh_compression";
const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

const VERSION_ADVICE: &str =
    "only glTF 2 is read; convert glTF 1.0 with `gltf-pipeline -i OLD -o NEW.glb`";

/// How the names begin of extensions that are read, or that leave the geometry alone.
const HARMLESS_EXTENSIONS: &[&str] = &[
    "KHR_mesh_quantization",
    "EXT_mesh_gpu_instancing",
    "KHR_node_",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
    "MSFT_texture_",
    "KHR_lights_",
    "EXT_lights_",
    "KHR_technique",
    "KHR_animation_",
    "KHR_xmp",
];

pub(super) fn read_binary(
    bytes: &[u8],
    request: Request,
    parts: Option<&mut Parts>,
) -> Result<Mesh> {
    let (json, chunk) = glb::split(bytes).map_err(|fault| Places::Bytes.error(fault))?;
    read(json, chunk, request, parts)
}

pub(super) fn read(
    json: &[u8],
    binary_chunk: Option<&[u8]>,
    request: Request,
    parts: Option<&mut Parts>,
) -> Result<Mesh> {
    let text = text::decode_verbatim(json, request.reading)?;
    request.reading.take(tree_bytes(text.as_bytes()))?;
    // Some writers pad the JSON chunk with zeros.
    let value: Value =
        serde_json::from_str(text.trim_end_matches(['\0', '\x1a'])).map_err(|cause| {
            let what = if cause.is_eof() { "truncated" } else { "malformed" };
            Error::input(format!("the glTF file's JSON is {what}: {cause}"))
        })?;
    let root = Json::root(&value);
    check_supported(&root)?;
    read_scene(&Document::new(root, binary_chunk, request)?, request.colors, parts)
}

/// About what JSON takes once it is parsed: its strings, a value for each item, and a key and a place in
/// a table for each member of an object.
fn tree_bytes(json: &[u8]) -> usize {
    let count = |mark| memchr::memchr_iter(mark, json).count();
    json.len() + 2 * size_of::<Value>() * (count(b',') + count(b':'))
}

fn check_supported(root: &Json) -> Result<()> {
    if !root.get("asset").exists() && !root.get("accessors").exists() {
        return Err(Error::input(format!("this is JSON, but not glTF ({FORMATS_READ})")));
    }
    let version = root.get("asset").get("version");
    let major = version.string().ok().and_then(|text| text.split('.').next()?.parse().ok());
    if major.or(version.number().ok()) != Some(2.0) {
        return Err(version.error(VERSION_ADVICE));
    }
    for extension in root.get("extensionsRequired").items()? {
        match extension.string()? {
            name if name == DRACO || MESHOPT.contains(&name) => {}
            name if HARMLESS_EXTENSIONS.iter().any(|start| name.starts_with(start)) => {}
            name => {
                let name = quote_name(name);
                let cause = format!("the extension {name} is not read; export the file without it");
                return Err(extension.error(cause));
            }
        }
    }
    Ok(())
}

/// A mesh of the file, opened but not decoded.
struct Source<'d, 'a> {
    json: Json<'a>,
    primitives: Vec<Primitive<'d, 'a>>,
    size: Size,
}

impl<'d, 'a> Source<'d, 'a> {
    fn open(document: &'d Document<'a>, json: Json<'a>) -> Result<Self> {
        let (mut primitives, mut size) = (Vec::new(), Size::default());
        for primitive in json.get("primitives").items()? {
            primitives.extend(Primitive::open(document, primitive.object()?)?);
        }
        primitives.iter().for_each(|primitive| size.add(primitive.size(), 1));
        // An instance takes time even if it has no triangles.
        size.instances = 1;
        Ok(Self { json, primitives, size })
    }

    fn decode(
        &self,
        document: &Document<'a>,
        pose: &Pose,
        mut painter: Option<&mut Materials>,
    ) -> Result<Prototype> {
        let (mut shape, reading) = (Prototype::default(), document.reading);
        reading.make_room(&mut shape.vertices, self.size.vertices as usize)?;
        reading.make_room(&mut shape.triangles, self.size.triangles as usize)?;
        for primitive in &self.primitives {
            let _held = reading.hold(primitive.work_bytes())?;
            let mut faces = primitive.faces()?;
            let base = shape.vertices.len();
            shape
                .vertices
                .extend(faces.vertices.iter().map(|&at| primitive.positions.get::<3>(at as usize)));
            let positions = &mut shape.vertices[base..];
            if pose.apply(document, primitive, &faces.vertices, positions)? {
                faces.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            }
            let is_broken =
                |&&corner: &&u32| !positions[corner as usize].iter().all(|v| v.is_finite());
            if let Some(&corner) = faces.triangles.as_flattened().iter().find(is_broken) {
                let (vertex, position) =
                    (faces.vertices[corner as usize], positions[corner as usize]);
                let cause =
                    format!("a face uses vertex {vertex} at {position:?}, which is not finite");
                return Err(primitive.json.error(cause));
            }
            match &mut painter {
                Some(painter) => painter.paint(document, primitive, &faces, &mut shape)?,
                None if reading.has_seen_colors() => {}
                None => reading.see_colors(material::has_colors(document, &primitive.json)),
            }
            let moved = |triangle: &[u32; 3]| triangle.map(|corner| base as u32 + corner);
            shape.triangles.extend(faces.triangles.iter().map(moved));
        }
        Ok(shape)
    }
}

fn read_scene(document: &Document, colors: bool, mut parts: Option<&mut Parts>) -> Result<Mesh> {
    let nodes = Nodes::new(document)?;
    let mut sources = HashMap::new();
    let mut uses = Vec::new();
    let mut size = Size::default();
    for (index, places) in nodes.shown(document)? {
        let node = &nodes.list[index];
        let Some(reference) = node.get("mesh").present() else { continue };
        let mesh = reference.index()?;
        let source = match sources.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert(Source::open(document, document.lookup("meshes", &reference)?)?)
            }
        };
        let instances = Instances::new(document, node)?;
        size.add(source.size, (instances.count as u64).saturating_mul(places.len() as u64));
        size.check(&node.path)?;
        if instances.count > 0 {
            uses.push((index, mesh, instances, places));
        }
    }

    let mut scene = Scene::with_room(size, document.reading)?;
    let mut painter = colors.then(Materials::default);
    // The shapes of meshes that no node poses in its own way, by mesh.
    let mut shapes = HashMap::new();
    for (index, mesh, instances, places) in uses {
        let (node, source) = (&nodes.list[index], &sources[&mesh]);
        let pose = Pose::new(document, &nodes, node, &source.json)?;
        let mut own_shape = Prototype::default();
        let shape = if pose.is_skinned() || node.get("weights").exists() {
            own_shape = source.decode(document, &pose, painter.as_mut())?;
            &own_shape
        } else {
            match shapes.entry(mesh) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    new.insert(source.decode(document, &pose, painter.as_mut())?)
                }
            }
        };
        let places = if pose.is_skinned() { &[DAffine3::IDENTITY] } else { &places[..] };
        let copies =
            places.iter().flat_map(|&outer| (0..instances.count).map(move |at| (outer, at)));
        for (outer, instance) in copies {
            if let Some(parts) = &mut parts {
                let mut names = [node, &source.json]
                    .into_iter()
                    .filter_map(|json| json.get("name").string().ok());
                parts.start(
                    scene.triangle_count(),
                    names.find(|name| !name.is_empty()).unwrap_or_default(),
                )?;
            }
            scene.place(shape, outer * instances.transform(instance, node)?)?;
        }
        own_shape.free(document.reading);
    }
    if scene.is_empty() {
        return Err(Error::input(
            "the default glTF scene has no faces: it is empty, or holds only points and lines",
        ));
    }
    scene.into_mesh(|appearance| {
        (appearance.textures, appearance.masks) =
            painter.map(|painter| (painter.textures, painter.masks)).unwrap_or_default();
        appearance.blends_light = true;
    })
}
