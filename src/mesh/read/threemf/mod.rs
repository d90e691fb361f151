//! 3MF: the items of the build, with their components, from every part of the package.

mod model;
mod package;
mod palette;
mod slicer;
mod xml;

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DVec3};

use self::model::{Model, Reference};
pub(super) use self::package::{Package, part_name};
use super::Request;
use super::fault::quote_name;
use super::parts::Parts;
use super::scene::{MAX_DEPTH, Prototype, Scene, Size, too_deep};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) fn read<'a>(
    mut package: Package<'a>,
    root_name: String,
    request: Request<'a>,
    mut parts: Option<&mut Parts>,
) -> Result<Mesh> {
    let mut root = load(&mut package, &root_name, request)?;
    slicer::apply_settings(&mut package, &mut root)?;
    let build = std::mem::take(&mut root.build);
    let mut graph = Graph {
        package,
        request,
        parts: HashMap::from([(root_name.clone(), root)]),
        indices: HashMap::new(),
        nodes: vec![Node::default()],
    };
    graph.link(0, &root_name, build, 0, "the 3MF build")?;

    let mut scene = Scene::with_room(graph.nodes[0].size, request.reading)?;
    let (divided, whole_name) = graph.divided_node();
    // The last of each is the name of the part that the node starts, if it starts one.
    let mut pending = vec![(0, DAffine3::IDENTITY, None)];
    while let Some((index, transform, part)) = pending.pop() {
        let (node, first_triangle) = (&graph.nodes[index], scene.triangle_count());
        scene.place(&node.shape, transform)?;
        if let Some(parts) = &mut parts {
            if index == divided {
                node.start_volumes(whole_name, first_triangle..scene.triangle_count(), parts)?;
            } else if let Some(name) = part {
                parts.start(first_triangle, name)?;
            }
        }
        pending.extend(node.children.iter().rev().map(|child| {
            (
                child.node,
                transform * child.transform,
                (index == divided && parts.is_some()).then(|| graph.name_of(child)),
            )
        }));
    }
    if scene.is_empty() {
        return Err(Error::input(
            "the 3MF build has no faces: it is empty, or holds only supports or sliced G-code",
        ));
    }
    scene.into_mesh(|_| ())
}

fn load(package: &mut Package, part: &str, request: Request) -> Result<Model> {
    let bytes = package.unpack(part)?.ok_or_else(|| {
        Error::input(format!("the 3MF package lacks its part {}", quote_name(part)))
    })?;
    let model = model::parse(part, &bytes, request);
    request.reading.free(bytes);
    model
}

/// The build, or an object that it uses.
#[derive(Default)]
struct Node {
    shape: Prototype,
    name: String,
    /// As in [`model::Object`].
    volumes: Vec<(usize, String)>,
    children: Vec<Child>,
    /// Of the node with all its descendants.
    size: Size,
    /// How many levels lie below it.
    height: usize,
    /// False while its descendants are being resolved.
    is_linked: bool,
}

struct Child {
    node: usize,
    transform: DAffine3,
    /// Wins over the node's own.
    name: String,
}

impl Node {
    /// Makes parts of its shape, which has become these triangles of the scene.
    fn start_volumes(&self, name: &str, placed: Range<usize>, parts: &mut Parts) -> Result<()> {
        parts.start(placed.start, name)?;
        let is_divided = self.volumes.iter().any(|volume| (1..placed.len()).contains(&volume.0));
        for (first_triangle, name) in self.volumes.iter().filter(|_| is_divided) {
            parts.start(placed.start + first_triangle, name)?;
        }
        Ok(())
    }
}

/// Each object is resolved and measured once, however often it is used. So a scene that is too
/// large is refused before any of it is expanded.
struct Graph<'a> {
    package: Package<'a>,
    request: Request<'a>,
    parts: HashMap<String, Model>,
    /// From a part and an object's id to its place in `nodes`.
    indices: HashMap<(String, u32), usize>,
    nodes: Vec<Node>,
}

impl Graph<'_> {
    /// The node whose children and volumes are the file's parts, and the outermost name that it has.
    ///
    /// That is the build, unless it has only one item: a print in several materials, or an assembly.
    fn divided_node(&self) -> (usize, &str) {
        let (mut index, mut name) = (0, "");
        while let Some(child) = self.only_child(index) {
            index = child.node;
            if name.is_empty() {
                name = self.name_of(child);
            }
        }
        (index, name)
    }

    /// The child that has all the node's triangles, if one does.
    fn only_child(&self, index: usize) -> Option<&Child> {
        let node = &self.nodes[index];
        let has_all = |child: &&Child| self.nodes[child.node].size.triangles == node.size.triangles;
        node.children.iter().find(has_all)
    }

    /// Slicers wrap a named object in one that only places it.
    fn name_of<'a>(&'a self, child: &'a Child) -> &'a str {
        let wrapped = std::iter::successors(Some(child), |outer| self.only_child(outer.node));
        let mut names = wrapped.flat_map(|child| [&child.name, &self.nodes[child.node].name]);
        names.find(|name| !name.is_empty()).map_or("", |name| name)
    }

    /// Resolves the children of a node, which `part` holds and `place` names.
    fn link(
        &mut self,
        index: usize,
        part: &str,
        references: Vec<Reference>,
        depth: usize,
        place: &str,
    ) -> Result<()> {
        for reference in references {
            let child_part = reference.part.as_deref().unwrap_or(part);
            let child = self.resolve(child_part, reference.object, depth + 1)?;
            let scale = self.parts[child_part].unit_microns / self.parts[part].unit_microns;
            let (size, height) = (self.nodes[child].size, self.nodes[child].height + 1);
            let node = &mut self.nodes[index];
            let transform = reference.transform * DAffine3::from_scale(DVec3::splat(scale));
            node.children.push(Child { node: child, transform, name: reference.name });
            node.height = node.height.max(height);
            node.size.add(size, 1);
            node.size.check(place)?;
            if height > MAX_DEPTH {
                return Err(too_deep(place));
            }
        }
        self.nodes[index].is_linked = true;
        Ok(())
    }

    fn resolve(&mut self, part: &str, id: u32, depth: usize) -> Result<usize> {
        let place = format!("{}, object {id}", quote_name(part));
        let key = (part.to_owned(), id);
        match self.indices.get(&key) {
            Some(&index) if self.nodes[index].is_linked => return Ok(index),
            Some(_) => return Err(Error::input(format!("{place}: its components form a cycle"))),
            None if depth > MAX_DEPTH => return Err(too_deep(&place)),
            None => {}
        }
        let components = self.add_node(part, id, &place)?;
        let index = self.nodes.len() - 1;
        self.indices.insert(key, index);
        self.link(index, part, components, depth, &place)?;
        Ok(index)
    }

    /// Returns the object's components. Not inlined, to keep the frames of the recursion small.
    #[inline(never)]
    fn add_node(&mut self, part: &str, id: u32, place: &str) -> Result<Vec<Reference>> {
        if !self.parts.contains_key(part) {
            self.parts.insert(part.to_owned(), load(&mut self.package, part, self.request)?);
        }
        let object = self.parts.get_mut(part).and_then(|model| model.objects.remove(&id));
        let mut object =
            object.ok_or_else(|| Error::input(format!("{place}: it is used, but not defined")))?;
        if object.is_helper {
            self.request.reading.warn(format!(
                "{place}: left out, because its type says that it is not part of the model"
            ));
            object = Default::default();
        }
        if let Some(what) = object.unread {
            return Err(Error::input(format!(
                "{place}: it is {what}, which is not read; export the model as plain meshes"
            )));
        }
        let shape = object.shape;
        let (vertices, triangles) = (shape.vertices.len() as u64, shape.triangles.len() as u64);
        self.nodes.push(Node {
            shape,
            name: object.name,
            volumes: object.volumes,
            size: Size { instances: 1, vertices, triangles },
            ..Node::default()
        });
        Ok(object.components)
    }
}
