//! The two integer lines: 6-connected paths from voxel to voxel. `path.glsl` is the twin.
//!
//! Both pass the same voxels in either direction. Two triangles sort their common edge by different
//! axes, and two different paths between the same ends can leave a gap between them.

use std::array::from_fn;

use super::triangle::dominant_axis;
use super::walk::{Ties, Walk};
use crate::grid::lattice::{HALF_VOXEL, VOXEL};

pub(super) trait Path {
    fn new(from: [i32; 3], to: [i32; 3]) -> Self;

    /// The offset to the next voxel, or zero at the end.
    fn next_step(&mut self) -> [i32; 3];
}

/// Zhang's integer line: the walk from centre to centre.
///
/// The paper scales its three distances by the product of all deltas, which makes them zero, and
/// stalls the walk, when a delta is. The walk's errors each compare two axes only.
pub(super) struct Ilv(Walk);

impl Path for Ilv {
    #[inline]
    fn new(from: [i32; 3], to: [i32; 3]) -> Self {
        let centre = |voxel: [i32; 3]| voxel.map(|index| index * VOXEL + HALF_VOXEL);
        Self(Walk::between(centre(from), centre(to), Ties::Nudged))
    }

    #[inline]
    fn next_step(&mut self) -> [i32; 3] {
        let axes = self.0.next_axes();
        self.0.cross(axes);
        self.0.offset(axes)
    }
}

/// The 3D Bresenham line, made 6-connected as by Håkansson (2020, appendices A.1 and A.2).
///
/// The line is defined in the direction in which its major coordinate rises. The other way, each
/// iteration is undone and its steps are taken in reverse.
pub(super) struct Bresenham {
    major: usize,
    step: [i32; 3],
    is_backward: bool,
    /// The deltas along the major axis and the two after it, here called x, y and z.
    run: [i32; 3],
    /// For y and z.
    error: [i32; 2],
    iterations_left: i32,
    /// The steps of this iteration that are still to take.
    pending: &'static [usize],
}

impl Bresenham {
    /// Updates the errors, and orders the iteration's steps.
    #[inline]
    fn iterate(&mut self) -> &'static [usize] {
        const X: usize = 0;
        const Y: usize = 1;
        const Z: usize = 2;
        let dx = self.run[X];
        // `Some(true)` for a step that comes before the one along x.
        let [y, z] = [Y, Z].map(|axis| {
            let (delta, error) = (self.run[axis], &mut self.error[axis - 1]);
            let before = if self.is_backward {
                *error -= 2 * delta;
                *error += if *error < 2 * (delta - dx) { 2 * dx } else { 0 };
                *error
            } else {
                let before = *error;
                *error += if before >= 0 { 2 * (delta - dx) } else { 2 * delta };
                before
            };
            (before >= 0).then_some(before >= delta)
        });
        match (y, z) {
            (None, None) => &[X],
            (Some(true), None) => &[Y, X],
            (Some(false), None) => &[X, Y],
            (None, Some(true)) => &[Z, X],
            (None, Some(false)) => &[X, Z],
            (Some(true), Some(true)) => &[Y, Z, X],
            (Some(true), Some(false)) => &[Y, X, Z],
            (Some(false), Some(true)) => &[X, Z, Y],
            (Some(false), Some(false)) => &[X, Y, Z],
        }
    }
}

impl Path for Bresenham {
    #[inline]
    fn new(from: [i32; 3], to: [i32; 3]) -> Self {
        let delta: [i32; 3] = from_fn(|axis| to[axis] - from[axis]);
        let major = dominant_axis(delta.map(i64::from));
        let run: [i32; 3] = from_fn(|axis| delta[(major + axis) % 3].abs());
        Self {
            major,
            step: delta.map(i32::signum),
            is_backward: delta[major] < 0,
            run,
            // The errors end where they began, so this holds for both directions.
            error: [2 * run[1] - run[0], 2 * run[2] - run[0]],
            iterations_left: run[0],
            pending: &[],
        }
    }

    #[inline]
    fn next_step(&mut self) -> [i32; 3] {
        if self.pending.is_empty() && self.iterations_left > 0 {
            self.iterations_left -= 1;
            self.pending = self.iterate();
        }
        let next = if self.is_backward {
            self.pending.split_off_last()
        } else {
            self.pending.split_off_first()
        };
        let along = next.map(|axis| (self.major + axis) % 3);
        from_fn(|axis| if along == Some(axis) { self.step[axis] } else { 0 })
    }
}

/// Sets a path's voxels, with both ends.
#[inline]
pub(super) fn draw<P: Path>(from: [i32; 3], to: [i32; 3], set: &mut impl FnMut([i32; 3])) {
    let (mut path, mut cell) = (P::new(from, to), from);
    loop {
        set(cell);
        let step = path.next_step();
        if step == [0; 3] {
            return;
        }
        cell = from_fn(|axis| cell[axis] + step[axis]);
    }
}
