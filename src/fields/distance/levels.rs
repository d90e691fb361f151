//! The walk from the root down to the voxels whose level is near 0.

use std::cell::RefCell;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, UVec3};

use super::{Gauge, Trail};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::simd::dispatch;
use crate::fields::values::{Region, Runs, grow};
use crate::octree::Octree;
use crate::octree::node::{LEAF_SIDE, child_origin, leaf_within};
use crate::octree::walk::Content;

/// Memory is counted, and cancelling looked for, in cubes of this side.
const WATCHED_SIDE: u32 = 16;

/// Stops a walk that is cancelled or takes too much memory.
pub(crate) struct Tally<'a> {
    progress: &'a Progress,
    fits: &'a (dyn Fn(u64) -> Result<()> + Sync),
    bytes: AtomicU64,
    failure: OnceLock<Error>,
}

impl<'a> Tally<'a> {
    /// `fits` fails if so many more bytes would not fit.
    pub fn new(progress: &'a Progress, fits: &'a (dyn Fn(u64) -> Result<()> + Sync)) -> Self {
        Self { progress, fits, bytes: AtomicU64::new(0), failure: OnceLock::new() }
    }

    fn admits(&self, bytes: u64) -> bool {
        let outcome = self
            .progress
            .check()
            .and_then(|()| (self.fits)(self.bytes.fetch_add(bytes, Relaxed) + bytes));
        outcome.map_err(|error| self.failure.set(error)).is_ok()
    }
}

#[derive(Clone, Copy)]
enum Goal {
    /// The voxels whose level is below 0.
    Inside,
    /// Every voxel's magnitude, up to this. Those outside the grid have just that.
    Magnitudes(f32),
}

struct Walk<'a> {
    gauge: &'a Gauge,
    goal: Goal,
    /// In the scene's unit: beyond this, the level's size does not matter.
    width: f64,
    /// From the middle of a cube with a side of 1 to its furthest corner.
    radius: f64,
    tally: &'a Tally<'a>,
}

struct Cube<'a> {
    walk: &'a Walk<'a>,
    origin: [u32; 3],
    solid: Content,
    state: State,
    trail: RefCell<Trail>,
}

#[derive(Clone, Copy)]
enum State {
    Uniform(u32),
    Leaf,
    /// For each child, whether its level is beyond the width throughout, and then whether it is below 0.
    Node([Option<bool>; 8]),
}

impl Gauge {
    /// The voxels whose centre is inside the shape.
    pub fn inside(&self, tally: Tally) -> Result<Octree> {
        self.walk(Goal::Inside, 0.0, tally).map(|built| built.0)
    }

    /// The [`magnitudes`](Self::magnitudes) of all voxels of the root.
    pub fn runs(&self, band: f32, tally: Tally) -> Result<Runs> {
        self.walk(Goal::Magnitudes(band), f64::from(band) / self.scene.unit, tally)
            .map(|built| built.1)
    }

    fn walk(&self, goal: Goal, width: f64, tally: Tally) -> Result<(Octree, Runs)> {
        let diagonal =
            |slot| self.scene.steps * (UVec3::from(child_origin([0; 3], 1, slot)).as_dvec3() - 0.5);
        let radius = (0..4).map(|slot| diagonal(slot).length()).fold(0.0, f64::max);
        let (walk, root) =
            (&Walk { gauge: self, goal, width, radius, tally: &tally }, self.solid.root());
        let cube = walk.cube((root.origin, root.side), root.content, None, Trail::default());
        let built = grow(self.scene.dims, cube, ("measuring distances", tally.progress));
        tally.failure.into_inner().map_or(built, Err)
    }
}

impl Walk<'_> {
    #[inline]
    fn cube(
        &self,
        (origin, side): ([u32; 3], u32),
        solid: Content,
        beyond: Option<bool>,
        mut trail: Trail,
    ) -> Cube<'_> {
        let dims = self.gauge.scene.dims;
        let nothing =
            State::Uniform(if let Goal::Magnitudes(band) = self.goal { band.to_bits() } else { 0 });
        let state = match (self.goal, beyond) {
            _ if (0..3).any(|axis| origin[axis] >= dims[axis]) => nothing,
            (Goal::Inside, Some(true)) if self.is_within((origin, side)) => State::Uniform(1),
            (Goal::Inside, Some(false)) | (Goal::Magnitudes(_), Some(_)) => nothing,
            _ if side == LEAF_SIDE => State::Leaf,
            (_, Some(_)) => State::Node([beyond; 8]),
            _ if side == WATCHED_SIDE && !self.tally.admits(self.bytes_of_watched()) => nothing,
            _ if side > WATCHED_SIDE && self.tally.failure.get().is_some() => nothing,
            // Nothing is left out, but the children get a good start.
            _ => State::Node(self.judge(origin, side / 2, solid, &mut trail)),
        };
        Cube { walk: self, origin, solid, state, trail: trail.into() }
    }

    fn is_within(&self, (origin, side): ([u32; 3], u32)) -> bool {
        (0..3).all(|axis| origin[axis] + side <= self.gauge.scene.dims[axis])
    }

    /// About what a cube that reaches the band comes to, while the parts are joined.
    fn bytes_of_watched(&self) -> u64 {
        let share = (2.0 * self.width + 1.0)
            / (2.0 * self.width + 2.0 * self.radius * f64::from(WATCHED_SIDE));
        match self.goal {
            Goal::Inside => 300,
            Goal::Magnitudes(_) => (7.0 * share.min(1.0) * f64::from(WATCHED_SIDE.pow(3))) as u64,
        }
    }

    /// For the children, which have this side.
    fn judge(
        &self,
        origin: [u32; 3],
        side: u32,
        solid: Content,
        trail: &mut Trail,
    ) -> [Option<bool>; 8] {
        let Gauge { scene, solid: octree, .. } = self.gauge;
        let middle = |slot: usize| {
            let corner = UVec3::from(child_origin(origin, side, slot as u32)).as_dvec3();
            scene.steps * (corner + DVec3::splat(f64::from(side / 2)))
        };
        let width = self.width + self.radius * f64::from(side - 1) + super::SLACK / 2.0;
        // The searches of the children and of their voxels all stay near this.
        let ball = (
            scene.steps * (UVec3::from(origin) + side).as_dvec3(),
            self.radius * f64::from(2 * side - 1),
        );
        self.gauge.narrow(trail, ball, self.width + super::SLACK);
        let levels = self.gauge.levels_at(std::array::from_fn(middle), width, trail);
        std::array::from_fn(|slot| {
            let [outside, inside] =
                levels[slot].map(|level| (level.abs() > width).then_some(level < 0.0));
            match (octree.child_content(solid, side, slot as u32), self.goal) {
                (Content::Empty, _) => outside,
                (Content::Full, _) => inside,
                (_, Goal::Magnitudes(_)) => outside.and(inside),
                (_, Goal::Inside) => outside.filter(|_| outside == inside),
            }
        })
    }
}

impl Region for Cube<'_> {
    #[inline]
    fn uniform(&self) -> Option<u32> {
        if let State::Uniform(value) = self.state { Some(value) } else { None }
    }

    #[inline]
    fn child(&self, slot: u32, side: u32, _: u64) -> Self {
        let (walk, origin) = (self.walk, child_origin(self.origin, side, slot));
        let State::Node(beyond) = self.state else {
            return Self { origin, trail: RefCell::default(), ..*self };
        };
        let solid = walk.gauge.solid.child_content(self.solid, side, slot);
        let trail = if beyond[slot as usize].is_some() && walk.is_within((origin, side)) {
            Trail::default()
        } else {
            self.trail.borrow().clone()
        };
        walk.cube((origin, side), solid, beyond[slot as usize], trail)
    }

    fn leaf(&self, code: u64, runs: &mut Runs) -> u64 {
        let (gauge, trail) = (self.walk.gauge, &mut *self.trail.borrow_mut());
        let bits @ [_, wanted] =
            [self.solid.leaf_bits(), leaf_within(self.origin, [[0; 3], gauge.scene.dims])];
        dispatch!(gauge.level, simd => match self.walk.goal {
            Goal::Inside => {
                let levels = gauge.levels_of(simd, self.origin, bits, 0.0, trail);
                wanted & (0..64).fold(0, |inside, bit| inside | u64::from(levels[bit].is_sign_negative()) << bit)
            }
            Goal::Magnitudes(band) => {
                let magnitudes = gauge.magnitudes_of(simd, self.origin, bits, band, trail);
                runs.push_leaf(code, bytemuck::cast_ref(&magnitudes));
                u64::MAX
            }
        })
    }
}
