//! Distances from voxels' centres to a `surface`, and the solids and fields that are made of them.
//!
//! The sign is never sought: it is the solid's bit. A distance changes no faster than the point moves, so
//! one search settles a whole cube that is far enough from the `levels` of interest, and the work follows
//! those.

mod buried;
mod cover;
mod levels;
mod surface;

use fearless_simd::{Level, Simd};
use glam::{DVec3, UVec3};

pub(crate) use self::levels::Tally;
use self::surface::Scopes;
pub(crate) use self::surface::Surface;
use super::nearest::Points;
use super::scene::Scene;
use crate::base::simd::{self, dispatch, three};
use crate::octree::Octree;
use crate::octree::block::set_bits;
use crate::octree::node::leaf_voxel;

/// In the scene's unit. A search goes this much further than it must, so that rounding clamps nothing early.
const SLACK: f64 = 1.0 / 64.0;
/// A search that reaches more than so many radii from a ball finds its own way from the root.
const MOST_NARROWED: f64 = 2.0;

/// What is made of a solid, in the scene's unit.
#[derive(Clone, Copy, Default)]
pub(crate) struct Shape {
    pub offset: f64,
    /// Of a hollow one.
    pub wall: Option<f64>,
}

impl Shape {
    /// From the signed distance to the solid, one to the shape: below 0 inside, and changing no faster.
    #[inline(always)]
    fn level(self, distance: f64) -> f64 {
        let grown = distance - self.offset;
        let hollowed = -grown - self.wall.unwrap_or(f64::INFINITY);
        if hollowed > grown { hollowed } else { grown }
    }

    /// How far outside and inside the solid the level can be within `width` of 0.
    pub fn reach(self, width: f64) -> [f64; 2] {
        [self.offset, self.wall.unwrap_or(0.0) - self.offset]
            .map(|reach| (reach + width + SLACK).max(0.0))
    }
}

/// All that it takes to find the level at any voxel.
pub(crate) struct Gauge {
    scene: Scene,
    shape: Shape,
    /// It is empty where distances have no sign.
    solid: Octree,
    /// Voxels that are set even if their level is above 0, and then count as on the surface.
    kept: Option<Octree>,
    surface: Surface,
    /// Further triangles, which count only outside the solid.
    sheets: Surface,
    /// From a leaf's first centre to each of its others.
    offsets: Points,
    level: Level,
}

/// Where the last searches looked and ended. It bears only on the time that the next ones take.
#[derive(Clone, Default)]
pub(crate) struct Trail([Scopes; 2]);

impl std::fmt::Debug for Gauge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Gauge").finish_non_exhaustive()
    }
}

impl Gauge {
    pub fn new(
        scene: Scene,
        shape: Shape,
        (solid, kept): (Octree, Option<Octree>),
        [surface, sheets]: [Surface; 2],
    ) -> Self {
        let offset = |bit: usize| scene.steps * UVec3::from(leaf_voxel(bit as u32)).as_dvec3();
        let offsets = three(|axis| std::array::from_fn(|bit| offset(bit)[axis]));
        Self { scene, shape, solid, kept, surface, sheets, offsets, level: simd::level() }
    }

    pub fn bytes(&self) -> u64 {
        let octrees: u64 = self.kept.iter().chain([&self.solid]).map(Octree::held_bytes).sum();
        octrees + self.surface.bytes() + self.sheets.bytes()
    }

    pub fn solid(&self) -> &Octree {
        &self.solid
    }

    /// The sizes of the levels in the mesh's units, by bit, for the `wanted` voxels of a leaf-sized cube.
    /// None is above `band`.
    pub fn magnitudes(
        &self,
        origin: [u32; 3],
        wanted: u64,
        band: f32,
        trail: &mut Trail,
    ) -> [f32; 64] {
        let bits = [self.solid.leaf_at(origin), wanted];
        dispatch!(self.level, simd => self.magnitudes_of(simd, origin, bits, band, trail))
    }

    #[inline(always)]
    fn magnitudes_of(
        &self,
        simd: impl Simd,
        origin: [u32; 3],
        bits @ [_, wanted]: [u64; 2],
        band: f32,
        trail: &mut Trail,
    ) -> [f32; 64] {
        let (levels, mut magnitudes) = (
            self.levels_of(simd, origin, bits, f64::from(band) / self.scene.unit, trail),
            [0.0; 64],
        );
        let kept = self.kept.as_ref().map_or(0, |kept| kept.leaf_at(origin));
        for bit in 0..64 {
            let magnitude = if has(kept, bit) & (levels[bit] > 0.0) {
                0.0
            } else {
                (levels[bit].abs() * self.scene.unit) as f32
            };
            magnitudes[bit] = if has(wanted, bit) & (magnitude < band) { magnitude } else { band };
        }
        magnitudes
    }

    /// Those further from 0 than `width` may come out nearer, but not within it.
    #[inline(always)]
    fn levels_of(
        &self,
        simd: impl Simd,
        origin: [u32; 3],
        [mut inside, wanted]: [u64; 2],
        width: f64,
        trail: &mut Trail,
    ) -> [f64; 64] {
        let (first, mut points) = (self.scene.centre(origin), self.offsets);
        // Few voxels are packed into few lanes.
        let is_packed = wanted != u64::MAX;
        if is_packed {
            let by_bit = std::mem::take(&mut inside);
            for (lane, bit) in set_bits(wanted).enumerate() {
                (0..3).for_each(|axis| points[axis][lane] = self.offsets[axis][bit]);
                inside |= (by_bit >> bit & 1) << lane;
            }
        }
        for (axis, coordinates) in points.iter_mut().enumerate() {
            coordinates.iter_mut().for_each(|coordinate| *coordinate += first[axis]);
        }
        let ([outer, inner], mut squares) = (self.shape.reach(width), [0.0; 64]);
        for (lane, square) in squares.iter_mut().enumerate() {
            *square = if has(inside, lane) { inner * inner } else { outer * outer };
        }
        squares[wanted.count_ones() as usize..].fill(0.0);
        self.surface.lower(simd, &points, &mut squares, &mut trail.0[0]);
        if !self.sheets.is_empty() {
            let mut outside = squares;
            set_bits(inside).for_each(|lane| outside[lane] = 0.0);
            self.sheets.lower(simd, &points, &mut outside, &mut trail.0[1]);
            set_bits(!inside).for_each(|lane| squares[lane] = outside[lane]);
        }
        let mut levels = [0.0; 64];
        for lane in 0..64 {
            let distance = squares[lane].sqrt();
            levels[lane] = self.shape.level(if has(inside, lane) { -distance } else { distance });
        }
        if is_packed {
            set_bits(wanted).zip(levels).for_each(|(bit, level)| levels[bit] = level);
        }
        levels
    }

    /// The levels that eight points have if they are outside the solid, and if inside. As for
    /// [`levels_of`](Self::levels_of), they are right within `width` of 0.
    fn levels_at(&self, places: [DVec3; 8], width: f64, trail: &mut Trail) -> [[f64; 2]; 8] {
        let ([outer, inner], mut points, mut squares) =
            (self.shape.reach(width), [[0.0; 64]; 3], [0.0; 64]);
        for (lane, place) in places.into_iter().enumerate() {
            [points[0][lane], points[1][lane], points[2][lane]] = place.to_array();
            squares[lane] = outer.max(inner).powi(2);
        }
        dispatch!(self.level, simd => self.surface.lower(simd, &points, &mut squares, &mut trail.0[0]));
        let within: [f64; 8] = std::array::from_fn(|lane| squares[lane]);
        dispatch!(self.level, simd => self.sheets.lower(simd, &points, &mut squares, &mut trail.0[1]));
        std::array::from_fn(|lane| {
            [self.shape.level(squares[lane].sqrt()), self.shape.level(-within[lane].sqrt())]
        })
    }

    /// For searches from the points of a ball that look no further than `width` asks.
    fn narrow(&self, trail: &mut Trail, ball: (DVec3, f64), width: f64) {
        let [outer, inner] = self.shape.reach(width);
        if outer.max(inner) <= MOST_NARROWED * ball.1 {
            self.surface.narrow(&mut trail.0[0], ball, outer.max(inner));
            self.sheets.narrow(&mut trail.0[1], ball, outer.max(inner));
        }
    }
}

#[inline(always)]
fn has(bits: u64, bit: usize) -> bool {
    bits & 1 << bit != 0
}
