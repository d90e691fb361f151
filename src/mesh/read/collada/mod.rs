//! COLLADA 1.4 and 1.5: every face of the visual scene, in metres.

mod controller;
mod document;
mod geometry;
mod material;
mod transform;

use std::collections::HashMap;
use std::io;

use glam::{DAffine3, DMat3, DVec3};
use percent_encoding::percent_decode_str;

use self::controller::Posed;
use self::document::Document;
use self::material::{Bindings, Materials};
use super::parts::Parts;
use super::scene::{MAX_DEPTH, Prototype, Scene, Size, too_deep};
use super::text::{self, number};
use super::xml_tree::{Node, Tree};
use super::{Request, side};
use crate::base::error::{Error, Result};
use crate::mesh::{Mesh, UpAxis};

/// Gives the content of the image at a URL.
type Loader<'a> = &'a dyn Fn(&str) -> io::Result<Vec<u8>>;

pub(super) fn read(bytes: &[u8], request: Request, parts: Option<&mut Parts>) -> Result<Mesh> {
    let Request { folder, reading, .. } = request;
    let load = |url: &str| {
        let found = folder.search(&percent_decode_str(url).decode_utf8_lossy());
        side::load_whole(&found.or_else(|_| folder.search(url))?, reading)
    };
    read_with_images(bytes, request, &load, parts)
}

pub(super) fn read_with_images(
    bytes: &[u8],
    request: Request,
    load: Loader,
    mut parts: Option<&mut Parts>,
) -> Result<Mesh> {
    let text = text::decode_verbatim(bytes, request.reading)?;
    let tree = Tree::parse(&text, request.reading)?;
    let root = tree.root();
    if root.name() != "COLLADA" {
        return Err(
            root.error("this is XML, but not COLLADA; if it is a download, fetch the raw file")
        );
    }
    let document = Document::new(root)?;
    request.reading.see_colors(!request.colors && material::has_colors(root));
    let mut graph = Graph {
        document: &document,
        materials: request.colors.then(|| Materials::new(load, request.reading)),
        branches: Vec::new(),
        shapes: Vec::new(),
        known_branches: HashMap::new(),
        known_shapes: HashMap::new(),
        decoded: Size::default(),
    };
    let top = graph.add_branch(visual_scene(&document)?)?;
    let size = graph.branches[top].size;
    size.check("the visual scene")?;

    let (to_metres, up_axis) = frame(root)?;
    let mut scene = Scene::with_room(size, request.reading)?;
    let mut pending = vec![(top, to_metres)];
    while let Some((index, outer)) = pending.pop() {
        let branch = &graph.branches[index];
        let transform = outer * branch.transform;
        for shape in branch.shapes.iter().map(|&shape| &graph.shapes[shape]) {
            if let Some(parts) = &mut parts {
                let name = if branch.name.is_empty() { &shape.name } else { &branch.name };
                parts.start(scene.triangle_count(), name)?;
            }
            scene.place(&shape.faces, if shape.is_skinned { to_metres } else { transform })?;
        }
        pending.extend(branch.children.iter().rev().map(|&child| (child, transform)));
    }
    if scene.is_empty() {
        return Err(Error::input(
            "the COLLADA scene has no faces: it is empty, or holds only lines, lights and cameras",
        ));
    }
    let mesh = scene.into_mesh(|appearance| {
        if let Some(materials) = graph.materials {
            materials.textures.complete(appearance);
        }
    })?;
    Ok(Mesh { up_axis, ..mesh })
}

/// The one that the file shows, else the first, else the library of geometries.
fn visual_scene<'a>(document: &Document<'a>) -> Result<Node<'a>> {
    let root = document.root;
    let shown = root.child("scene").and_then(|scene| scene.child("instance_visual_scene"));
    let shown = shown.map(|shown| document.follow(shown, "url", &["visual_scene"]));
    let first = root.all("library_visual_scenes").find_map(|library| library.child("visual_scene"));
    match (shown, first) {
        (Some(Ok(scene)), _) | (_, Some(scene)) => Ok(scene),
        (Some(Err(error)), None) => Err(error),
        (None, None) => Ok(root.child("library_geometries").unwrap_or(root)),
    }
}

/// The transform to metres, and the axis that points up after it.
fn frame(root: Node) -> Result<(DAffine3, UpAxis)> {
    let setting = |name| root.child("asset").and_then(|asset| asset.child(name));
    let mut metres = 1.0;
    if let Some(unit) = setting("unit")
        && let Some(word) = unit.get("meter")
    {
        metres = document::real(word.trim().as_bytes())
            .filter(|value| value.is_normal() && *value > 0.0)
            .ok_or_else(|| unit.error(number::complaint(word.as_bytes(), "a positive number")))?;
    }
    let (turn, up_axis) = match setting("up_axis").map(Node::text) {
        Some("Z_UP") => (DMat3::IDENTITY, UpAxis::Z),
        Some("X_UP") => (DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z), UpAxis::Y),
        _ => (DMat3::IDENTITY, UpAxis::Y),
    };
    Ok((DAffine3::from_mat3(turn * metres), up_axis))
}

/// A node, which may be placed many times.
struct Branch {
    name: String,
    transform: DAffine3,
    shapes: Vec<usize>,
    children: Vec<usize>,
    size: Size,
    /// The levels from it down, its own included.
    height: usize,
}

struct Shape {
    name: String,
    faces: Prototype,
    /// If so, the joints have placed it, and its node's transform does not apply.
    is_skinned: bool,
}

/// The scene with each node and shape read once, so that it is measured before it is expanded.
struct Graph<'d, 'a> {
    document: &'d Document<'a>,
    materials: Option<Materials<'a>>,
    branches: Vec<Branch>,
    shapes: Vec<Shape>,
    /// By element; `None` while what lies below it is being read.
    known_branches: HashMap<usize, Option<usize>>,
    known_shapes: HashMap<(usize, Bindings), usize>,
    /// Of `shapes` together.
    decoded: Size,
}

impl<'a> Graph<'_, 'a> {
    /// Adds `top` after everything below it.
    fn add_branch(&mut self, top: Node<'a>) -> Result<usize> {
        let mut path = vec![(self.open(top)?, top, top.children())];
        let mut finished = 0;
        while let Some((branch, node, elements)) = path.last_mut() {
            let Some(element) = elements.next() else {
                finished = self.branches.len();
                self.known_branches.insert(node.index, Some(finished));
                self.branches.extend(path.pop().map(|entry| entry.0));
                if let Some((parent, ..)) = path.last_mut() {
                    self.adopt(parent, finished);
                }
                continue;
            };
            let child = match element.name() {
                "node" => element,
                "instance_node" => {
                    self.document.follow(element, "url", &["node", "visual_scene"])?
                }
                "instance_geometry" | "instance_controller" | "geometry" => {
                    let shape = self.add_shape(element)?;
                    branch.size.add(self.shapes[shape].faces.size(), 1);
                    branch.shapes.push(shape);
                    continue;
                }
                _ => continue,
            };
            match self.known_branches.get(&child.index) {
                Some(&Some(known)) => self.adopt(branch, known),
                Some(None) => return Err(element.error("the nodes form a cycle")),
                None => path.push((self.open(child)?, child, child.children())),
            }
            // The visual scene itself is no level.
            if path.len() + path.last().map_or(0, |entry| entry.0.height) > MAX_DEPTH + 2 {
                return Err(too_deep(&element.place()));
            }
        }
        Ok(finished)
    }

    fn open(&mut self, node: Node) -> Result<Branch> {
        node.reading().take(2 * size_of::<Branch>())?;
        self.known_branches.insert(node.index, None);
        Ok(Branch {
            name: if node.name() == "node" { name(node) } else { String::new() },
            transform: transform::local(node)?,
            shapes: Vec::new(),
            children: Vec::new(),
            size: Size::default(),
            height: 1,
        })
    }

    fn adopt(&self, parent: &mut Branch, child: usize) {
        let Branch { size, height, .. } = self.branches[child];
        parent.height = parent.height.max(height + 1);
        // Lights, cameras and bones need no visit.
        if size.instances > 0 {
            parent.size.add(size, 1);
            parent.size.add(Size { instances: 1, ..Size::default() }, 1);
            parent.children.push(child);
        }
    }

    fn add_shape(&mut self, instance: Node<'a>) -> Result<usize> {
        let document = self.document;
        let target = match instance.name() {
            "geometry" => instance,
            _ => document.follow(instance, "url", &["geometry", "controller"])?,
        };
        let bindings = self.materials.as_ref().map(|_| Bindings::of(instance)).unwrap_or_default();
        // Each instance of a controller may name a skeleton of its own.
        let owner = if target.name() == "controller" { instance } else { target };
        let key = (owner.index, bindings);
        if let Some(&known) = self.known_shapes.get(&key) {
            return Ok(known);
        }
        let Posed { geometry, positions, is_skinned, is_mirrored } =
            controller::pose(document, instance, target)?;
        let painter = self.materials.as_mut().map(|materials| (materials, &key.1));
        let mut faces = geometry::faces(document, geometry, positions, painter)?;
        if is_mirrored {
            faces.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
            faces.paints.iter_mut().for_each(|paint| *paint = paint.flipped());
        }
        self.decoded.add(faces.size(), 1);
        self.decoded.check("the visual scene")?;
        self.shapes.push(Shape { name: name(geometry), faces, is_skinned });
        self.known_shapes.insert(key, self.shapes.len() - 1);
        Ok(self.shapes.len() - 1)
    }
}

fn name(element: Node) -> String {
    let name = element.get("name").filter(|name| !name.is_empty());
    name.or_else(|| element.get("id")).unwrap_or_default().into_owned()
}
