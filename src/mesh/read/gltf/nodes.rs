//! The node hierarchy: which nodes the default scene shows, and where.

use glam::{DAffine3, DMat4, DQuat, DVec4};

use super::accessor::Accessor;
use super::document::Document;
use super::json::Json;
use crate::base::error::Result;
use crate::mesh::read::scene::{MAX_DEPTH, too_deep};

pub struct Nodes<'a> {
    pub list: Vec<Json<'a>>,
    parents: Vec<Option<usize>>,
    /// From each node's coordinates to the scene's.
    pub transforms: Vec<DAffine3>,
}

impl<'a> Nodes<'a> {
    /// Checks that the nodes form trees, as the format demands.
    pub fn new(document: &Document<'a>) -> Result<Self> {
        let list: Vec<_> =
            document.root.get("nodes").items()?.map(Json::object).collect::<Result<_>>()?;
        let (parents, transforms) = (vec![None; list.len()], vec![DAffine3::IDENTITY; list.len()]);
        let mut nodes = Self { list, parents, transforms };
        let mut children = vec![Vec::new(); nodes.list.len()];
        for (parent, own) in children.iter_mut().enumerate() {
            for reference in nodes.list[parent].get("children").items()? {
                let child = nodes.index(&reference)?;
                if let Some(other) = nodes.parents[child].replace(parent) {
                    return Err(reference.error(format!(
                        "node {child} is already a child of node {other}; \
                         nodes must form trees, with no cycle and no shared node"
                    )));
                }
                own.push(child);
            }
        }
        let mut reached = vec![false; nodes.list.len()];
        let mut pending: Vec<_> = nodes.roots().map(|root| (root, 1)).collect();
        while let Some((node, depth)) = pending.pop() {
            if depth > MAX_DEPTH {
                return Err(too_deep(&nodes.list[node].path));
            }
            let outer = nodes.parents[node].map_or(DAffine3::IDENTITY, |at| nodes.transforms[at]);
            nodes.transforms[node] = outer * local_transform(&nodes.list[node])?;
            reached[node] = true;
            pending.extend(children[node].iter().map(|&child| (child, depth + 1)));
        }
        match reached.iter().position(|reached| !reached) {
            Some(node) => Err(nodes.list[node].error("its ancestors form a cycle")),
            None => Ok(nodes),
        }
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
    pub fn shown(&self, document: &Document<'a>) -> Result<Vec<usize>> {
        let scene = match document.root.get("scene").present() {
            Some(reference) => Some(document.lookup("scenes", &reference)?),
            None => document.root.get("scenes").items()?.next(),
        };
        let mut pending: Vec<_> = match &scene {
            Some(scene) => {
                scene.get("nodes").items()?.map(|root| self.index(&root)).collect::<Result<_>>()?
            }
            None => self.roots().collect(),
        };
        pending.reverse();
        let mut seen = vec![false; self.list.len()];
        let mut shown = Vec::new();
        while let Some(index) = pending.pop() {
            let node = &self.list[index];
            // Some exporters list children among the roots. They still have only one place.
            if std::mem::replace(&mut seen[index], true)
                || !node.extension("KHR_node_visibility").get("visible").flag_or(true)?
            {
                continue;
            }
            shown.push(index);
            let first_child = pending.len();
            for child in node.get("children").items()? {
                pending.push(child.index()?);
            }
            pending[first_child..].reverse();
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
