//! A part: patches that meet at their borders, with the triangles that would close them.

use glam::DVec3;

use super::patches::Patch;
use crate::inside::additions::Additions;
use crate::inside::holes::{add_film, split_into_loops};
use crate::inside::measure::Measure;
use crate::inside::space::Space;

/// A hole is small if its cap has less than this share of the part's area. However it is closed, the
/// part's volume hardly changes.
const SMALL_HOLE: f64 = 0.0021;

/// A hole is flat if its shadow has this share of its cap's area: the cap then tilts by 8° on average.
const FLAT: f64 = 0.99;

/// A box that lacks half a side is still a shell, and one that lacks a whole side is not.
const SHELL_HOLES: f64 = 0.11;

pub(in crate::inside) struct Hole {
    /// The vertices around it.
    pub ring: Vec<u32>,
    pub cap: Additions,
    pub measure: Measure,
    pub is_flat: bool,
    pub perimeter: f64,
}

impl Hole {
    /// Orders holes in a way that does not depend on the faces' order.
    pub fn key(&self, space: &Space) -> [u64; 3] {
        [0, 1, 2].map(|at| space.key(self.ring[at]))
    }

    pub fn edges(&self, space: &Space) -> impl Iterator<Item = [DVec3; 2]> {
        let next = self.ring.iter().cycle().skip(1);
        self.ring.iter().zip(next).map(|(&from, &to)| [space.at(from), space.at(to)])
    }
}

#[derive(Default)]
pub(in crate::inside) struct Part {
    /// Of the faces alone, and with all that closes them.
    pub measure: Measure,
    pub closed: Measure,
    /// The area whose front the file tells.
    fronted_area: f64,
    /// The area of its largest patch.
    pub largest_area: f64,
    /// Its patches' borders: those that no other patch shares, those where three or more meet, and of
    /// these the ones where a patch counts against the file's winding or not at all.
    pub open_edges: usize,
    pub branches: usize,
    pub overruled_branches: usize,
    /// Whether it is a patch that its neighbours close better without.
    pub is_left_out: bool,

    pub zips: Additions,
    pub small_caps: Additions,
    pub small_holes: usize,
    pub small_area: f64,
    pub holes: Vec<Hole>,
    /// Whether the part, with all that closes it, is taken as the surface of a solid.
    pub is_sound: bool,
    /// Whether its patches might go together another way, or it is partly inside out. The gaps that this
    /// way leaves are then no voids.
    pub is_doubtful: bool,
    /// Whether it looks like a solid, but a cap may cut a corner that other surfaces close.
    pub is_likely_solid: bool,
    /// Whether it is too little to bother with.
    pub is_scrap: bool,
}

impl Part {
    pub(super) fn new(is_left_out: bool) -> Self {
        Self { is_left_out, ..Self::default() }
    }

    pub(super) fn add(&mut self, patch: &Patch, weight: i8) {
        self.measure.merge(&patch.measure, weight);
        self.largest_area = self.largest_area.max(patch.measure.area);
        self.fronted_area += if patch.has_front() { patch.measure.area } else { 0.0 };
    }

    pub(super) fn close(&mut self, space: &Space, rim: &[[u32; 2]], lists_all_holes: bool) {
        self.closed = self.measure;
        if rim.is_empty() {
            return;
        }
        let most_small_area = if lists_all_holes { -1.0 } else { SMALL_HOLE * self.measure.area };
        let mut cap = Additions::default();
        split_into_loops(space, rim, &mut self.zips, |_, ring| {
            add_film(space, ring, &mut cap);
            let measure = Measure::of(cap.iter(space));
            self.closed.merge(&measure, 1);
            if measure.area <= most_small_area {
                self.small_caps.take_from(&mut cap);
                self.small_holes += 1;
                self.small_area += measure.area;
            } else {
                let mut hole = Hole {
                    ring: ring.to_vec(),
                    cap: std::mem::take(&mut cap),
                    measure,
                    is_flat: measure.facing.length() >= FLAT * measure.area,
                    perimeter: 0.0,
                };
                hole.perimeter = hole.edges(space).map(|[from, to]| from.distance(to)).sum();
                self.holes.push(hole);
            }
        });
        self.closed.merge(&Measure::of(self.zips.iter(space)), 1);
    }

    pub(super) fn count_edge(&mut self, patches: usize, is_overruled: bool) {
        self.open_edges += usize::from(patches == 1);
        self.branches += usize::from(patches > 2);
        self.overruled_branches += usize::from(patches > 2 && is_overruled);
    }

    /// Whether its patches branch, and the file does not say how they go together.
    pub fn is_guessed(&self) -> bool {
        self.branches > 0 && (!self.has_front() || 10 * self.overruled_branches > self.branches)
    }

    /// Whether it ends on other patches all round.
    pub fn is_wall(&self) -> bool {
        self.is_left_out && self.open_edges == 0 && self.branches > 0
    }

    /// Whether it is closed enough to be a cavity.
    pub fn is_shell(&self) -> bool {
        self.hole_area() <= SHELL_HOLES * self.measure.area
    }

    pub fn is_loose(&self) -> bool {
        !self.is_sound && !self.is_scrap
    }

    /// Whether the file says where the front is.
    pub fn has_front(&self) -> bool {
        self.fronted_area > 0.49 * self.measure.area
    }

    /// 1 if the closed part faces outwards, and -1 if inwards.
    pub fn outwards(&self) -> i8 {
        if self.closed.volume() < 0.0 { -1 } else { 1 }
    }

    pub fn hole_area(&self) -> f64 {
        self.holes.iter().map(|hole| hole.measure.area).sum()
    }

    /// The caps of all holes.
    pub fn caps(&self) -> impl Iterator<Item = &Additions> {
        self.holes.iter().map(|hole| &hole.cap).chain([&self.small_caps])
    }

    /// All that closes the part.
    pub fn additions(&self) -> impl Iterator<Item = &Additions> {
        self.caps().chain([&self.zips])
    }
}
