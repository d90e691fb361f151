//! The node hierarchy: which nodes the default scene shows, and where.

use glam::{DAffine3, DMat4, DQuat, DVec4};

use super::accessor::Accessor;
use super::document::Document;
use super::json::Json;
use crate::base::error::{Error, Result};
use crate::mesh::read::scene::{MAX_DEPTH, too_deep};

/// Nodes with several parents let a small file ask for any number of places.
const MAX_FURTHER_PLACES: u64 = 1 << 20;

pub struct Nodes<'a> {
    pub list: Vec<Json<'a>>,
    children: Vec<Vec<usize>>,
    /// The first of each node. The format allows only one, but some exporters share nodes.
    parents: Vec<Option<usize>>,
    /// From each node's coordinates to its parent's.
    locals: Vec<DAffine3>,
    /// From each node's coordinates to the scene's, by way of first parents.
    pub transforms: Vec<DAffine3>,
}

impl<'a> Nodes<'a> {
    /// Checks that the nodes form no cycle, and stay within the limits.
    pub fn new(document: &Document<'a>) -> Result<Self> {
        let list: Vec<_> =
            document.root.get("nodes").items()?.map(Json::object).collect::<Result<_>>()?;
        let count = list.len();
        let mut nodes = Self {
            locals: list.iter().map(local_transform).collect::<Result<_>>()?,
            list,
            children: vec![Vec::new(); count],
            parents: vec![None; count],
            transforms: vec![DAffine3::IDENTITY; count],
        };
        let mut latest_parents = vec![None; count];
        for parent in 0..count {
            for reference in nodes.list[parent].get("children").items()? {
                let child = nodes.index(&reference)?;
                nodes.parents[child].get_or_insert(parent);
                // A second copy in the very same place would cancel the first in a solid.
                if latest_parents[child].replace(parent) != Some(parent) {
                    nodes.children[parent].push(child);
                }
            }
        }
        let (mut depths, mut places, mut further) = (vec![1; count], vec![0u64; count], 0);
        for node in nodes.children_first()?.into_iter().rev() {
            let (path, own_places) = (&nodes.list[node].path, places[node].max(1));
            if depths[node] > MAX_DEPTH {
                return Err(too_deep(path));
            }
            further += own_places - 1;
            if further > MAX_FURTHER_PLACES {
                return Err(Error::limit(format!(
                    "{path}: shared nodes recur more often than the limit of {MAX_FURTHER_PLACES}"
                )));
            }
            let outer = nodes.parents[node].map_or(DAffine3::IDENTITY, |at| nodes.transforms[at]);
            nodes.transforms[node] = outer * nodes.locals[node];
            for &child in &nodes.children[node] {
                depths[child] = depths[child].max(depths[node] + 1);
                places[child] += own_places;
            }
        }
        Ok(nodes)
    }

    /// All nodes, each after everything below it.
    fn children_first(&self) -> Result<Vec<usize>> {
        let (mut entered, mut left) = (vec![false; self.list.len()], vec![false; self.list.len()]);
        let (mut order, mut path) = (Vec::new(), Vec::new());
        for start in 0..self.list.len() {
            if !std::mem::replace(&mut entered[start], true) {
                path.push((start, 0));
            }
            while let Some((node, next)) = path.pop() {
                let Some(&child) = self.children[node].get(next) else {
                    left[node] = true;
                    order.push(node);
                    continue;
                };
                path.push((node, next + 1));
                if !std::mem::replace(&mut entered[child], true) {
                    path.push((child, 0));
                } else if !left[child] {
                    let mut references = self.list[node].get("children").items()?;
                    let reference = references.find(|other| other.index().ok() == Some(child));
                    let cause = format!("node {child} is its own ancestor: the nodes form a cycle");
                    return Err(reference.as_ref().unwrap_or(&self.list[node]).error(cause));
                }
            }
        }
        Ok(order)
    }

    pub fn index(&self, reference: &Json) -> Result<usize> {
        let (index, count) = (reference.index()?, self.list.len());
        if index >= count {
            let cause = format!("index {index} is out of range: the file has {count} nodes");
            return Err(reference.error(cause));
        }
        Ok(index)
    }

    fn roots(&self) -> impl Iterator<Item = usize> {
        (0..self.list.len()).filter(|&node| self.parents[node].is_none())
    }

    /// The nodes of the default scene, else of the first, else all; parents before children.
    /// Each comes with its places in the scene.
    pub fn shown(&self, document: &Document<'a>) -> Result<Vec<(usize, Vec<DAffine3>)>> {
        let scene = match document.root.get("scene").present() {
            Some(reference) => Some(document.lookup("scenes", &reference)?),
            None => document.root.get("scenes").items()?.next(),
        };
        let roots: Vec<_> = match &scene {
            Some(scene) => {
                scene.get("nodes").items()?.map(|root| self.index(&root)).collect::<Result<_>>()?
            }
            None => self.roots().collect(),
        };
        // With each node and its transform goes whether the way to it led through first parents.
        let mut pending: Vec<_> =
            roots.into_iter().rev().map(|root| (root, self.transforms[root], true)).collect();
        let mut seen = vec![false; self.list.len()];
        let mut slots = vec![None; self.list.len()];
        let mut shown = Vec::new();
        while let Some((index, transform, is_first)) = pending.pop() {
            let node = &self.list[index];
            // Some exporters list children among the roots. That gives them no further place.
            if (is_first && std::mem::replace(&mut seen[index], true))
                || !node.extension("KHR_node_visibility").get("visible").flag_or(true)?
            {
                continue;
            }
            let slot = *slots[index].get_or_insert(shown.len());
            if slot == shown.len() {
                shown.push((index, Vec::with_capacity(1)));
            }
            shown[slot].1.push(transform);
            pending.extend(self.children[index].iter().rev().map(|&child| {
                let is_first = is_first && self.parents[child] == Some(index);
                (child, transform * self.locals[child], is_first)
            }));
        }
        Ok(shown)
    }
}

fn local_transform(node: &Json) -> Result<DAffine3> {
    let values = node.get("matrix").numbers_or(DMat4::IDENTITY.to_cols_array())?;
    let matrix = DMat4::from_cols_array(&values);
    // Inverting a matrix in single precision leaves noise in that row.
    if !matrix.row(3).abs_diff_eq(DVec4::W, 1e-4) {
        let cause = "its last row is not 0, 0, 0, 1; the numbers must be in column order";
        return Err(node.get("matrix").error(cause));
    }
    let parts = compose(
        node.get("translation").numbers_or([0.0; 3])?,
        node.get("rotation").numbers_or(NO_ROTATION)?,
        node.get("scale").numbers_or([1.0; 3])?,
    );
    let parts = parts.ok_or_else(|| node.get("rotation").error(BAD_ROTATION))?;
    let whole = DAffine3::from_mat4(matrix);
    if parts == DAffine3::IDENTITY {
        Ok(whole)
    } else if whole == DAffine3::IDENTITY || whole.abs_diff_eq(parts, 1e-4) {
        Ok(parts)
    } else {
        Err(node.error("its matrix contradicts its translation, rotation and scale; keep one"))
    }
}

const NO_ROTATION: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
const BAD_ROTATION: &str = "the rotation is not a unit quaternion";

/// Quaternions are rounded or quantized, so they are normalized again.
fn compose(translation: [f64; 3], rotation: [f64; 4], scale: [f64; 3]) -> Option<DAffine3> {
    let rotation = DQuat::from_vec4(DVec4::from(rotation).try_normalize()?);
    Some(DAffine3::from_scale_rotation_translation(scale.into(), rotation, translation.into()))
}

/// The copies of a node's mesh: one, or those of `EXT_mesh_gpu_instancing`.
pub struct Instances<'d> {
    pub count: usize,
    /// Translations, rotations and scales.
    parts: [Option<Accessor<'d>>; 3],
}

impl<'d> Instances<'d> {
    pub fn new<'a>(document: &'d Document<'a>, node: &Json<'a>) -> Result<Self> {
        let attributes = node.extension("EXT_mesh_gpu_instancing").get("attributes");
        let open = |name, width| {
            let reference = attributes.get(name).present();
            reference.map(|reference| Accessor::leading(document, &reference, width)).transpose()
        };
        let parts = [open("TRANSLATION", 3)?, open("ROTATION", 4)?, open("SCALE", 3)?];
        let mut counts = parts.iter().flatten().map(|part| part.count);
        let count = counts.next().unwrap_or(1);
        if counts.any(|other| other != count) {
            return Err(attributes.error("the accessors differ in their counts"));
        }
        Ok(Self { count, parts })
    }

    /// Applies before the node's own transform.
    pub fn transform(&self, index: usize, node: &Json) -> Result<DAffine3> {
        let [translations, rotations, scales] = self.parts.each_ref().map(Option::as_ref);
        let transform = compose(
            translations.map_or([0.0; 3], |part| part.get(index)),
            rotations.map_or(NO_ROTATION, |part| part.get(index)),
            scales.map_or([1.0; 3], |part| part.get(index)),
        );
        transform.ok_or_else(|| node.error(format!("instance {index}: {BAD_ROTATION}")))
    }
}
