//! From the axes that an image's header states to a grid.

use glam::DVec3;

use crate::base::error::{Error, Result};
use crate::grid::Grid;

/// An axis of an image that runs through space.
#[derive(Clone, Copy)]
pub(super) struct Axis {
    pub voxels: i64,
    /// From a voxel to the next.
    pub step: DVec3,
}

/// The first three of these, with zeros for those that are missing.
pub(super) fn vector(numbers: &[f64]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| numbers.get(axis).copied().unwrap_or(0.0)))
}

/// An image with two axes gets a thickness of 1, as in ITK.
pub(super) fn grid(axes: &[Axis], first_center: DVec3) -> Result<Grid> {
    for (number, Axis { voxels, step }) in (1..).zip(axes) {
        if !(1..=Grid::MAX_DIM.into()).contains(voxels) {
            return Err(Error::input(format!(
                "the image has {voxels} voxels along axis {number}, but a grid has 1 to {}",
                Grid::MAX_DIM
            )));
        }
        if !step.is_finite() || *step == DVec3::ZERO {
            return Err(Error::input(format!(
                "the image's spacing along axis {number} is {}; mend its header",
                if step.is_finite() { "zero" } else { "not finite" }
            )));
        }
    }
    if !first_center.is_finite() {
        return Err(Error::input("the image's origin is not finite; mend its header"));
    }
    let axes = match *axes {
        [a, b, c] => [a, b, c],
        [a, b] => {
            let [u, v] = [a, b].map(|axis| axis.step.normalize_or_zero());
            // Axes along one line are refused below, whatever the third.
            [a, b, Axis { voxels: 1, step: u.cross(v).normalize_or(DVec3::Z) }]
        }
        _ => {
            return Err(Error::input(format!(
                "a grid needs an image with 2 or 3 axes in space, and this has {}",
                axes.len()
            )));
        }
    };
    let (dims, steps) = (axes.map(|axis| axis.voxels as u32), axes.map(|axis| axis.step.into()));
    Grid::from_first_center(dims, first_center.into(), steps)
}
