//! Morph targets and skins, as they stand when no animation plays.

use glam::{DAffine3, DMat4, DVec3};

use super::accessor::Accessor;
use super::document::Document;
use super::json::Json;
use super::nodes::Nodes;
use super::primitive::Primitive;
use crate::base::error::Result;

pub struct Pose {
    /// One for each morph target.
    weights: Vec<f64>,
    /// From the mesh's coordinates to the scene's, for each joint of the skin.
    joints: Option<Vec<DAffine3>>,
}

impl Pose {
    pub fn new<'a>(
        document: &Document<'a>,
        nodes: &Nodes,
        node: &Json<'a>,
        mesh: &Json<'a>,
    ) -> Result<Self> {
        let own = |key| node.get(key).present();
        let weights = own("weights").unwrap_or_else(|| mesh.get("weights"));
        let weights = weights.items()?.map(|weight| weight.number()).collect::<Result<_>>()?;
        let Some(skin) = own("skin").filter(|_| has_joints(mesh)) else {
            return Ok(Self { weights, joints: None });
        };
        let skin = document.lookup("skins", &skin)?;
        let references = skin.get("joints").items()?;
        let count = references.len();
        let binds = skin.get("inverseBindMatrices").present();
        let binds =
            binds.map(|binds| Accessor::matching(document, &binds, 16..=16, count)).transpose()?;
        let joints = references.enumerate().map(|(index, reference)| {
            let bind = binds
                .as_ref()
                .map_or(DMat4::IDENTITY, |binds| DMat4::from_cols_array(&binds.get(index)));
            Ok(nodes.transforms[nodes.index(&reference)?] * DAffine3::from_mat4(bind))
        });
        Ok(Self { weights, joints: Some(joints.collect::<Result<_>>()?) })
    }

    /// If so, the joints place the mesh, and its node's transform does not apply.
    pub fn is_skinned(&self) -> bool {
        self.joints.is_some()
    }

    /// Moves `positions`, which are those of the primitive's `vertices`. True if that mirrors them.
    pub fn apply<'a>(
        &self,
        document: &Document<'a>,
        primitive: &Primitive<'_, 'a>,
        vertices: &[u32],
        positions: &mut [[f64; 3]],
    ) -> Result<bool> {
        let count = primitive.positions.count;
        let targets = primitive.json.get("targets").items()?.zip(&self.weights);
        for (target, &weight) in targets.filter(|(_, weight)| **weight != 0.0) {
            let Some(shifts) = target.get("POSITION").present() else { continue };
            let shifts = Accessor::matching(document, &shifts, 3..=3, count)?;
            for (position, &vertex) in positions.iter_mut().zip(vertices) {
                let shift = DVec3::from(shifts.get(vertex as usize));
                *position = (DVec3::from(*position) + weight * shift).into();
            }
        }
        match &self.joints {
            Some(joints) => skin(document, primitive, joints, vertices, positions),
            None => Ok(false),
        }
    }
}

/// Exporters leave a skin on nodes whose mesh has no use for it.
fn has_joints(mesh: &Json) -> bool {
    let is_skinned = |primitive: Json| primitive.get("attributes").get("JOINTS_0").exists();
    mesh.get("primitives").items().is_ok_and(|mut primitives| primitives.any(is_skinned))
}

fn skin<'a>(
    document: &Document<'a>,
    primitive: &Primitive<'_, 'a>,
    joints: &[DAffine3],
    vertices: &[u32],
    positions: &mut [[f64; 3]],
) -> Result<bool> {
    let attributes = primitive.json.get("attributes");
    let open =
        |name: &str, set: usize| primitive.attribute(document, &format!("{name}_{set}"), 4..=4);
    let mut sets = Vec::new();
    while attributes.get(&format!("JOINTS_{}", sets.len())).exists() {
        let weights = open("WEIGHTS", sets.len())?.normalized();
        sets.push((open("JOINTS", sets.len())?.require_unsigned()?, weights));
    }
    let mut handedness = 0.0;
    for (position, &vertex) in positions.iter_mut().zip(vertices) {
        let (mut sum, mut total) = (DVec3::ZERO, 0.0);
        for (indices, weights) in &sets {
            let pairs = indices
                .get::<4>(vertex as usize)
                .into_iter()
                .zip(weights.get::<4>(vertex as usize));
            for (index, weight) in pairs.filter(|&(_, weight)| weight != 0.0) {
                let joint = joints.get(index as usize).ok_or_else(|| {
                    let count = joints.len();
                    indices
                        .json
                        .error(format!("joint {index} is out of range: the skin has {count}"))
                })?;
                sum += weight * joint.transform_point3((*position).into());
                total += weight;
                handedness += weight * joint.matrix3.determinant().signum();
            }
        }
        // Viewers bind a vertex without weights to the first joint.
        let unbound =
            || joints.first().unwrap_or(&DAffine3::IDENTITY).transform_point3((*position).into());
        *position = if total == 0.0 { unbound() } else { sum / total }.into();
    }
    Ok(handedness < 0.0)
}
