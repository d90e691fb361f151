//! Oriented boxes and triangles, each in a frame of its own, and their distances from lanes of points.

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{SimdFloatElement, f32x16, f64x8};
use glam::{DMat3, DVec3};

use crate::base::simd::three;

pub(super) trait Real: SimdFloatElement + Zeroable + Into<f64> + Send + Sync {
    type Lanes<S: Simd>: SimdFloat<S, Element = Self>;
    /// More than rounding can change a distance by, as a share of the largest coordinate.
    const SLACK: f64;

    fn of(number: f64) -> Self;
}

impl Real for f32 {
    type Lanes<S: Simd> = f32x16<S>;
    const SLACK: f64 = 2e-6;

    #[inline(always)]
    fn of(number: f64) -> Self {
        number as Self
    }
}

impl Real for f64 {
    type Lanes<S: Simd> = f64x8<S>;
    const SLACK: f64 = 1e-14;

    #[inline(always)]
    fn of(number: f64) -> Self {
        number
    }
}

/// The product of two lanes plus a third.
trait Fused<V>: Fn(V, V, V) -> V {}
impl<V, F: Fn(V, V, V) -> V> Fused<V> for F {}

/// For each of three unit vectors at right angles: x, y and z, and how far along it (0, 0, 0) lies.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Frame<T>([[T; 4]; 3]);

impl<T: Real> Frame<T> {
    #[inline(always)]
    fn new(axes: [DVec3; 3], offsets: DVec3) -> Self {
        Self(three(|at| {
            [T::of(axes[at].x), T::of(axes[at].y), T::of(axes[at].z), T::of(-offsets[at])]
        }))
    }

    #[inline(always)]
    fn place<S: Simd>(
        &self,
        [x, y, z]: &[T::Lanes<S>; 3],
        fused: impl Fused<T::Lanes<S>>,
    ) -> [T::Lanes<S>; 3] {
        let all = |number: T| T::Lanes::<S>::splat(x.token(), number);
        three(
            #[inline(always)]
            |axis| {
                let [a, b, c, offset] = self.0[axis];
                fused(*x, all(a), fused(*y, all(b), fused(*z, all(c), all(offset))))
            },
        )
    }

    #[inline(always)]
    pub fn axes(&self) -> [DVec3; 3] {
        three(|at| DVec3::new(self.0[at][0].into(), self.0[at][1].into(), self.0[at][2].into()))
    }

    #[inline(always)]
    fn offsets(&self) -> DVec3 {
        -DVec3::from(three(|at| self.0[at][3].into()))
    }
}

/// With the first vector as near to `along` as the last, `normal`, allows. Either may be 0.
#[inline(always)]
pub(super) fn axes_of(along: DVec3, normal: DVec3) -> [DVec3; 3] {
    let across = normal.cross(along);
    if across.length_squared() > 1e-6 * normal.length_squared() * along.length_squared()
        && let (Some(across), Some(normal)) = (across.try_normalize(), normal.try_normalize())
    {
        return [across.cross(normal), across, normal];
    }
    match normal.try_normalize() {
        Some(normal) => {
            let (first, second) = normal.any_orthonormal_pair();
            [first, second, normal]
        }
        None => {
            let along = along.normalize_or(DVec3::X);
            let (second, third) = along.any_orthonormal_pair();
            [along, second, third]
        }
    }
}

#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub(super) struct OrientedBox<T> {
    /// With its origin in the middle.
    pub frame: Frame<T>,
    half: [T; 3],
}

impl<T: Real> OrientedBox<T> {
    /// From how far it reaches along the axes, for points up to `reach` from the origin.
    #[inline(always)]
    pub fn new(axes: [DVec3; 3], [low, high]: [DVec3; 2], reach: f64) -> Self {
        let pad = T::SLACK * reach.max(high.max(-low).max_element());
        let half = (high - low) / 2.0 + pad;
        Self { frame: Frame::new(axes, low.midpoint(high)), half: three(|at| T::of(half[at])) }
    }

    #[inline(always)]
    pub fn half(&self) -> DVec3 {
        DVec3::from(three(|at| self.half[at].into()))
    }

    #[inline(always)]
    pub fn middle(&self) -> DVec3 {
        let [a, b, c] = self.frame.axes();
        DMat3::from_cols(a, b, c) * self.frame.offsets()
    }

    #[inline(always)]
    pub fn widened(&self) -> OrientedBox<f64> {
        OrientedBox {
            frame: Frame::new(self.frame.axes(), self.frame.offsets()),
            half: self.half().into(),
        }
    }

    pub fn make_void(&mut self) {
        self.half[0] = T::of(f64::NEG_INFINITY);
    }

    pub fn is_void(&self) -> bool {
        self.half[0].into() < 0.0
    }

    #[inline(always)]
    pub fn distance_squared<S: Simd>(&self, points: &[T::Lanes<S>; 3]) -> T::Lanes<S> {
        // How a box's distance is rounded changes no result.
        let [x, y, z] = self.frame.place::<S>(
            points,
            #[inline(always)]
            |a, b, c| a.mul_add(b, c),
        );
        let zero = T::Lanes::<S>::splat(x.token(), T::of(0.0));
        let x = (x.abs() - self.half[0]).max(zero);
        let y = (y.abs() - self.half[1]).max(zero);
        let z = (z.abs() - self.half[2]).max(zero);
        x.mul_add(x, y.mul_add(y, z * z))
    }
}

impl OrientedBox<f64> {
    #[inline(always)]
    fn turn(&self, vector: DVec3) -> DVec3 {
        let axes = self.frame.axes();
        DVec3::from(three(|at| axes[at].dot(vector)))
    }

    #[inline(always)]
    pub fn is_within(&self, point: DVec3, distance: f64) -> bool {
        let gaps = (self.turn(point) - self.frame.offsets()).abs() - self.half();
        gaps.max(DVec3::ZERO).length_squared() <= distance * distance
    }

    #[inline(always)]
    pub fn may_meet(&self, corners: [DVec3; 3], margin: f64) -> bool {
        let [a, b, c] = three(|corner| self.turn(corners[corner]) - self.frame.offsets());
        let (half, normal) = (self.half() + margin, (b - a).cross(c - a));
        (a.min(b).min(c).cmple(half) & a.max(b).max(c).cmpge(-half)).all()
            && normal.dot(a).abs() <= normal.abs().dot(half)
    }

    #[inline(always)]
    pub fn meets_line(&self, point: DVec3, direction: DVec3) -> bool {
        let (point, direction) = (self.turn(point) - self.frame.offsets(), self.turn(direction));
        let (half, size) = (self.half(), direction.abs());
        let reach = DVec3::from(three(|at| {
            half[(at + 1) % 3] * size[(at + 2) % 3] + half[(at + 2) % 3] * size[(at + 1) % 3]
        }));
        point.cross(direction).abs().cmple(reach).all()
    }
}

/// A triangle whose longest edge lies on the first axis, and whose third corner on the second. That
/// needs no quotient of small numbers, however thin it is.
#[derive(Clone, Copy, Zeroable)]
#[repr(C)]
pub(super) struct Facet<T> {
    frame: Frame<T>,
    /// How far the edge reaches to each side.
    left: T,
    right: T,
    height: T,
}

/// The corners, turned round so that the longest edge comes first.
#[inline(always)]
pub(crate) fn longest_first([a, b, c]: [DVec3; 3]) -> [DVec3; 3] {
    let lengths = [a.distance_squared(b), b.distance_squared(c), c.distance_squared(a)];
    let first = DVec3::from(lengths).max_position();
    let twice = [a, b, c, a, b];
    three(|corner| twice[first + corner])
}

impl<T: Real> Facet<T> {
    /// The longest edge must come first.
    #[inline(always)]
    pub fn new([a, b, c]: [DVec3; 3]) -> Self {
        let along = (b - a).normalize_or(DVec3::X);
        let normal = along.cross(c - a);
        // The normal of a sliver is mostly rounding, and must still be square to its edge.
        let across =
            normal.cross(along).try_normalize().unwrap_or_else(|| along.any_orthonormal_vector());
        let axes = [along, across, along.cross(across)];
        Self {
            frame: Frame::new(axes, DVec3::new(along.dot(c), across.dot(a), axes[2].dot(a))),
            left: T::of(along.dot(c - a).max(0.0)),
            right: T::of(along.dot(b - c).max(0.0)),
            height: T::of(across.dot(c - a).max(0.0)),
        }
    }

    pub fn remove(&mut self) {
        self.frame.0[2][3] = T::of(f64::INFINITY);
    }

    #[inline(always)]
    pub fn distance_squared<S: Simd>(&self, points: &[T::Lanes<S>; 3]) -> T::Lanes<S> {
        let all = |number: T| T::Lanes::<S>::splat(points[0].token(), number);
        // These are fused on every processor, if need be in software.
        let [x, y, z] = self.frame.place::<S>(
            points,
            #[inline(always)]
            |a, b, c| a.mul_add_precise(b, c),
        );
        let zero = all(T::of(0.0));
        // Both angles at the longest edge are acute, so a point has to do with one edge: that one if it is
        // below, and else the one on its side. Each runs from (width, 0) to (0, height).
        let width = x.simd_lt(zero).select(all(self.left), all(self.right));
        let is_above = y.simd_gt(zero);
        let (back, height) = (width - x.abs(), is_above.select(all(self.height), zero));
        let length =
            width.mul_add_precise(width, height.mul_add_precise(height, all(T::of(1e-30))));
        let share =
            (back.mul_add_precise(width, y * height) / length).max(zero).min(all(T::of(1.0)));
        let (dx, dy) = (share.mul_sub_precise(width, back), share.mul_sub_precise(height, y));
        let is_over = is_above & (y * width).simd_lt(back * height);
        is_over.select(z * z, dx.mul_add_precise(dx, dy.mul_add_precise(dy, z * z)))
    }
}
