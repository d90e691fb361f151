//! Where a node stands.

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::document::reals;
use crate::base::error::Result;
use crate::mesh::read::xml_tree::Node;

/// From a node's coordinates to its parent's.
pub fn local(node: Node) -> Result<DAffine3> {
    let mut whole = DAffine3::IDENTITY;
    for step in node.children() {
        whole *= match step.name() {
            "matrix" => from_rows(numbers(step)?),
            "translate" => DAffine3::from_translation(numbers(step)?.into()),
            "scale" => DAffine3::from_scale(numbers(step)?.into()),
            "rotate" => rotation(numbers(step)?),
            "lookat" => look_at(numbers(step)?),
            "skew" => skew(numbers(step)?),
            _ => continue,
        };
    }
    Ok(whole)
}

pub fn numbers<const N: usize>(element: Node) -> Result<[f64; N]> {
    let found = reals(element)?;
    let numbers = found[..]
        .try_into()
        .map_err(|_| element.error(format!("expected {N} numbers, found {}", found.len())));
    element.reading().free(found);
    numbers
}

pub fn from_rows(values: [f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(&values).transpose())
}

/// Exact for quarter turns, so that faces stay parallel to the grid, and the same on every platform.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}

fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

fn rotation([x, y, z, degrees]: [f64; 4]) -> DAffine3 {
    // Exporters write "0 0 0 0" for no rotation.
    let Some(axis) = DVec3::new(x, y, z).try_normalize() else { return DAffine3::IDENTITY };
    let (sin, cos) = sin_cos(degrees);
    let [x, y, z] = DVec3::AXES.map(|unit| axis.cross(unit));
    let along = outer(axis, axis);
    DAffine3::from_mat3(along + (DMat3::IDENTITY - along) * cos + DMat3::from_cols(x, y, z) * sin)
}

fn look_at(values: [f64; 9]) -> DAffine3 {
    let [eye, target, up] = [0, 3, 6].map(|at| DVec3::from_slice(&values[at..]));
    let back = (eye - target).normalize_or(DVec3::Z);
    let right = up.cross(back).normalize_or(back.any_orthonormal_vector());
    DAffine3::from_cols(right, back.cross(right), back, eye)
}

/// As in RenderMan: points shift along the second vector, so far that the first turns by the angle.
fn skew(values: [f64; 7]) -> DAffine3 {
    let [turned, along] = [1, 4].map(|at| DVec3::from_slice(&values[at..]).normalize_or_zero());
    let Some(across) = (turned - along * turned.dot(along)).try_normalize() else {
        return DAffine3::IDENTITY;
    };
    let ((sin, cos), x, y) = (sin_cos(values[0]), turned.dot(across), turned.dot(along));
    let shift = (x * sin + y * cos) / (x * cos - y * sin) - y / x;
    DAffine3::from_mat3(DMat3::IDENTITY + outer(along, across) * shift)
}
