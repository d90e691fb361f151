//! The windows of a job, and room for their lists.
//!
//! The guess need not be safe: the device counts on past a list's end, and the window is then done
//! again. So the host looks at every triangle only after that, or to rule out much empty space.

use super::Task;
use super::room::{LISTS, List, Room};
use super::samples::{Sample, Samples};
use crate::grid::tower::{TowerMap, Towers};
use crate::shaders::octree::HEADER_Z_SHIFT;
use crate::vulkan::Limits;

/// A window's buffers have up to so many words at first, which gives a pass millions of threads.
/// Each window goes through all triangles, so they are made larger if the windows would be many.
const USUAL_BUFFER_WORDS: usize = 1 << 24;
const FEW_WINDOWS: usize = 16;
/// The numbers of triangles must leave room for a cell's level.
const MOST_BUFFER_WORDS: usize = 1 << 28;
/// Costs in threads: of a tower though it be empty, of a window besides its thread for each
/// triangle, and of the census for each triangle.
const TOWER_COST: usize = 128;
const WINDOW_COST: usize = 1 << 16;
const CENSUS_COST: usize = 4;

pub(super) struct Planner<'a> {
    task: Task<'a>,
    samples: Samples,
    /// Of the larger mesh.
    triangles: usize,
    /// What a window should need at most, and the most that the device's buffers allow.
    usual: Room,
    most: Room,
}

#[derive(Default)]
pub(super) struct Plan {
    pub windows: Vec<Towers>,
    /// Enough for each of them.
    pub room: Room,
    /// The windows that have no sample.
    blanks: Vec<Towers>,
}

impl<'a> Planner<'a> {
    /// Plans the windows that may hold anything.
    pub fn new(task: Task<'a>, limits: &Limits) -> (Self, Plan) {
        let most_words = limits.buffer_len::<u32>().min(MOST_BUFFER_WORDS);
        let triangles = task.meshes().map(|mesh| mesh.triangles.len()).max().unwrap_or(0);
        let most = Room::within(most_words);
        let mut planner = Self { task, samples: Samples::few(task), triangles, usual: most, most };
        if task.reach().contains(&0) {
            return (planner, Plan::default());
        }
        let mut words = USUAL_BUFFER_WORDS.min(most_words);
        loop {
            // A window costs a pass over all triangles, so their list is never a reason for another.
            let listed = triangles.min(most.of(List::Triangles) as usize) as u32;
            planner.usual = Room::within(words).with(List::Triangles, listed);
            let mut plan = planner.cover(TowerMap::covering(task.reach()).all());
            if !planner.samples.is_whole {
                let widest = plan.blanks.iter().map(Towers::len).max().unwrap_or(0) as u32;
                if widest > planner.most_towers()
                    || planner.cost(&plan.blanks) > CENSUS_COST * triangles
                {
                    planner.samples = Samples::census(task);
                    continue;
                }
                plan.room = plan.room.max(Room::default().with(List::Towers, widest));
                plan.windows.append(&mut plan.blanks);
            }
            if plan.windows.len() <= FEW_WINDOWS || words == most_words {
                return (planner, plan);
            }
            words = (4 * words).min(most_words);
        }
    }

    /// What to do about a window that overflowed `room`. With no windows, it is one tower, and too
    /// much for the device.
    pub fn again(&mut self, window: Towers, room: Room, counters: &[u32]) -> Plan {
        if !self.samples.is_whole {
            self.samples = Samples::census(self.task);
        }
        let (plan, counted) = (self.cover(window.clone()), Room::counted(counters));
        if plan.windows.len() > 1 {
            return plan;
        }
        let larger = room.grown_for(counted).max(plan.room).min(self.most).max(room);
        let windows = match larger != room && larger.holds(counted) {
            true => vec![window],
            false => window.halves().into_iter().flatten().collect(),
        };
        Plan { windows, room: larger, blanks: Vec::new() }
    }

    fn most_towers(&self) -> u32 {
        self.usual.of(List::Towers).min(1 << HEADER_Z_SHIFT)
    }

    /// What windows cost besides the work on their triangles.
    fn cost(&self, windows: &[Towers]) -> usize {
        windows.iter().map(|window| WINDOW_COST + self.triangles + TOWER_COST * window.len()).sum()
    }

    fn cover(&self, window: Towers) -> Plan {
        self.cover_with(window, &self.samples.all.iter().collect::<Vec<_>>())
    }

    /// Halves a window until it fits, and further where that leaves out enough empty towers.
    fn cover_with(&self, window: Towers, samples: &[&Sample]) -> Plan {
        let (mut guess, mut within) = ([0.0; LISTS], Vec::new());
        for &sample in samples {
            let share = sample.share_in(&window);
            if share > 0.0 {
                (0..LISTS).for_each(|list| guess[list] += share * sample.guess[list]);
                within.push(sample);
            }
        }
        if within.is_empty() {
            return Plan { blanks: vec![window], ..Plan::default() };
        }
        let bare = Room::with_slack(guess).with(List::Towers, window.len() as u32);
        let bare = bare.with(List::Triangles, bare.of(List::Triangles).min(self.triangles as u32));
        let fits = self.usual.holds(bare) && window.len() <= self.most_towers() as usize;
        let may_pay = TOWER_COST * window.len() > 2 * (WINDOW_COST + self.triangles);
        let halves = window.halves().filter(|_| !fits || may_pay);
        let room = Room::around(guess).max(bare).min(self.usual);
        let whole = Plan { windows: vec![window], room, blanks: Vec::new() };
        let Some([mut parts, other]) = halves.map(|h| h.map(|half| self.cover_with(half, &within)))
        else {
            return whole;
        };
        parts.windows.extend(other.windows);
        parts.blanks.extend(other.blanks);
        parts.room = parts.room.max(other.room);
        if fits && self.cost(&whole.windows) <= self.cost(&parts.windows) { whole } else { parts }
    }
}
