//! Morphs and skins, as they stand when no animation plays.

use std::borrow::Cow;
use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::document::{Document, require_input};
use super::{geometry, transform};
use crate::base::error::Result;
use crate::mesh::read::scene::{MAX_DEPTH, too_deep};
use crate::mesh::read::text::number;
use crate::mesh::read::xml_tree::Node;

/// A skin over a morph is the most that exporters write.
const MAX_CHAIN: usize = 8;

pub struct Posed<'a> {
    pub geometry: Node<'a>,
    pub positions: Vec<[f64; 3]>,
    /// If so, the positions are in the scene's coordinates.
    pub is_skinned: bool,
    pub is_mirrored: bool,
}

/// `target` is the geometry or controller that `instance` refers to.
pub fn pose<'a>(
    document: &Document<'a>,
    instance: Node,
    mut target: Node<'a>,
) -> Result<Posed<'a>> {
    let mut chain = Vec::new();
    while target.name() == "controller" {
        if chain.len() == MAX_CHAIN {
            return Err(
                target.error(format!("over {MAX_CHAIN} controllers form a chain or a cycle"))
            );
        }
        let step = target.child("morph").map_or_else(|| target.require_child("skin"), Ok)?;
        chain.push(step);
        target = document.follow(step, "source", &["geometry", "controller"])?;
    }
    let positions = geometry::positions(document, target)?;
    let mut posed = Posed { geometry: target, positions, is_skinned: false, is_mirrored: false };
    for step in chain.into_iter().rev() {
        match step.name() {
            "morph" => morph(document, step, &mut posed.positions)?,
            _ => skin(document, instance, step, &mut posed)?,
        }
    }
    Ok(posed)
}

/// The names or ids that an `input` refers to.
fn names<'a>(
    document: &Document<'a>,
    input: Node,
) -> Result<impl Iterator<Item = &'a str> + use<'a>> {
    let source = document.follow(input, "source", &["source"])?;
    let array = source.children().find(|child| child.name().ends_with("_array"));
    Ok(array.map_or("", Node::text).split_ascii_whitespace())
}

fn morph(document: &Document, morph: Node, positions: &mut [[f64; 3]]) -> Result<()> {
    let targets = morph.require_child("targets")?;
    let weights = document.source(require_input(targets, "MORPH_WEIGHT")?, 1)?;
    let ids = names(document, require_input(targets, "MORPH_TARGET")?)?;
    let reading = morph.reading();
    let base = reading.collect(positions.iter().copied())?;
    let base_share = if morph.has("method", "RELATIVE") { 0.0 } else { 1.0 };
    for (id, [weight]) in ids.zip(weights.iter()).filter(|(_, [weight])| *weight != 0.0) {
        let target = document.find(morph, id, &["geometry"]);
        let target = target.map(|target| geometry::positions(document, target)).transpose()?;
        let target = target.filter(|target| target.len() == base.len());
        let target =
            target.ok_or_else(|| morph.error("a target is missing, or of another size"))?;
        for ((position, &base), &target) in positions.iter_mut().zip(&base).zip(&target) {
            let shift = DVec3::from(target) - base_share * DVec3::from(base);
            *position = (DVec3::from(*position) + weight * shift).into();
        }
        reading.free(target);
    }
    reading.free(base);
    Ok(())
}

fn skin(document: &Document, instance: Node, skin: Node, posed: &mut Posed) -> Result<()> {
    let bind_shape = skin.child("bind_shape_matrix").map(transform::numbers).transpose()?;
    let bind_shape = bind_shape.map_or(DAffine3::IDENTITY, transform::from_rows);
    for position in &mut posed.positions {
        *position = bind_shape.transform_point3((*position).into()).into();
    }
    posed.is_mirrored ^= bind_shape.matrix3.determinant() < 0.0;
    let Some(joints) = joints(document, instance, skin)? else {
        skin.reading()
            .warn("a COLLADA skin names joints that the scene lacks; it stays as it was bound");
        return Ok(());
    };

    let table = skin.require_child("vertex_weights")?;
    let (joint_input, weight_input) =
        (require_input(table, "JOINT")?, require_input(table, "WEIGHT")?);
    let weights = document.source(weight_input, 1)?;
    let (joint_at, weight_at) =
        (joint_input.count_or("offset", 0)?, weight_input.count_or("offset", 1)?);
    let counts = table.child("vcount").map_or(Ok(Vec::new()), Node::indices)?;
    let indices = table.child("v").map(|list| list.words("a whole number", number::integer));
    let indices = indices.transpose()?.unwrap_or_default();
    let mut pairs = indices.chunks_exact(joint_at.max(weight_at).saturating_add(1));
    let mut handedness = 0.0;
    for (position, count) in posed.positions.iter_mut().zip(counts) {
        let (mut sum, mut total) = (DVec3::ZERO, 0.0);
        for _ in 0..count {
            let influence = pairs.next().and_then(|pair| {
                let joint = match pair[joint_at] {
                    -1 => &DAffine3::IDENTITY,
                    index => joints.get(usize::try_from(index).ok()?)?,
                };
                Some((joint, weights.get(usize::try_from(pair[weight_at]).ok()?)?))
            });
            let (joint, [weight]) =
                influence.ok_or_else(|| table.error("a joint or a weight is out of range"))?;
            sum += weight * joint.transform_point3((*position).into());
            total += weight;
            handedness += weight * joint.matrix3.determinant().signum();
        }
        if total != 0.0 {
            *position = (sum / total).into();
        }
    }
    posed.is_skinned = true;
    posed.is_mirrored ^= handedness < 0.0;
    Ok(())
}

/// From the bound shape to the scene, for each joint. `None` if one cannot be found.
fn joints(document: &Document, instance: Node, skin: Node) -> Result<Option<Vec<DAffine3>>> {
    let skeletons = instance.all("skeleton").filter_map(|s| document.find(s, s.text(), &["node"]));
    let scene = std::iter::successors(Some(instance), |node| node.parent())
        .find(|node| matches!(node.name(), "visual_scene" | "library_nodes"));
    let roots: Vec<_> = skeletons.chain(scene).collect();
    let mut nodes = HashMap::new();
    // The format asks for the sid, but exporters use all three.
    for key in ["sid", "id", "name"] {
        for node in roots.iter().flat_map(|root| root.subtree()).filter(|n| n.name() == "node") {
            if let Some(name) = node.get(key) {
                nodes.entry(name).or_insert(node);
            }
        }
    }
    let list = skin.require_child("joints")?;
    let binds = document.source(require_input(list, "INV_BIND_MATRIX")?, 16)?;
    let mut joints = Vec::new();
    for (index, name) in names(document, require_input(list, "JOINT")?)?.enumerate() {
        let (Some(&node), Some(bind)) = (nodes.get(&Cow::Borrowed(name)), binds.get(index)) else {
            return Ok(None);
        };
        let mut joint = transform::from_rows(bind);
        let chain = std::iter::successors(Some(node), |node| node.parent());
        for (depth, node) in chain.take_while(|node| node.name() == "node").enumerate() {
            if depth == MAX_DEPTH {
                return Err(too_deep(&node.place()));
            }
            joint = transform::local(node)? * joint;
        }
        joints.push(joint);
    }
    Ok(Some(joints))
}
