//! 3MF: the items of the build, with their components, from every part of the package.

mod model;
mod package;
mod palette;
mod slicer;
mod xml;

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use self::model::{Model, Reference};
use self::package::Package;
use super::fault::quote_name;
use super::scene::{MAX_DEPTH, Prototype, Scene, Size, too_deep};
use crate::base::error::{Error, Result};
use crate::mesh::Mesh;

pub(super) fn read(bytes: &[u8], colors: bool) -> Result<Mesh> {
    let mut package = Package::open(bytes)?;
    let root_name = package.root_model()?;
    let mut root = load(&mut package, &root_name, colors)?;
    slicer::remove_unprinted(&mut package, &mut root)?;
    let build = std::mem::take(&mut root.build);
    let mut graph = Graph {
        package,
        colors,
        parts: HashMap::from([(root_name.clone(), root)]),
        indices: HashMap::new(),
        nodes: vec![Node::default()],
    };
    graph.link(0, &root_name, build, 0, "the 3MF build")?;

    let mut scene = Scene::with_room(graph.nodes[0].size)?;
    let mut pending = vec![(0, DAffine3::IDENTITY)];
    while let Some((index, transform)) = pending.pop() {
        let node = &graph.nodes[index];
        scene.place(&node.shape, transform);
        pending
            .extend(node.children.iter().rev().map(|&(child, local)| (child, transform * local)));
    }
    if scene.is_empty() {
        return Err(Error::input(
            "the 3MF build has no faces: it is empty, or holds only supports or sliced G-code",
        ));
    }
    scene.into_mesh(|_| ())
}

fn load(package: &mut Package, part: &str, colors: bool) -> Result<Model> {
    let bytes = package.unpack(part)?.ok_or_else(|| {
        Error::input(format!("the 3MF package lacks its part {}", quote_name(part)))
    })?;
    model::parse(part, &bytes, colors)
}

/// The build, or an object that it uses.
#[derive(Default)]
struct Node {
    shape: Prototype,
    children: Vec<(usize, DAffine3)>,
    /// Of the node with all its descendants.
    size: Size,
    /// How many levels lie below it.
    height: usize,
    /// False while its descendants are being resolved.
    is_linked: bool,
}

/// Each object is resolved and measured once, however often it is used. So a scene that is too
/// large is refused before any of it is expanded.
struct Graph<'a> {
    package: Package<'a>,
    colors: bool,
    parts: HashMap<String, Model>,
    /// From a part and an object's id to its place in `nodes`.
    indices: HashMap<(String, u32), usize>,
    nodes: Vec<Node>,
}

impl Graph<'_> {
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
            node.children
                .push((child, reference.transform * DAffine3::from_scale(DVec3::splat(scale))));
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
            self.parts.insert(part.to_owned(), load(&mut self.package, part, self.colors)?);
        }
        let object = self.parts.get_mut(part).and_then(|model| model.objects.remove(&id));
        let mut object =
            object.ok_or_else(|| Error::input(format!("{place}: it is used, but not defined")))?;
        if object.is_helper {
            log::warn!("{place}: left out, because its type says that it is not part of the model");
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
            size: Size { instances: 1, vertices, triangles },
            ..Node::default()
        });
        Ok(object.components)
    }
}
