//! The minimum cut between the cells that ask to be solid and those that ask to be air, by the method of
//! Boykov and Kolmogorov (2004). All figures are integers, so the answer is exact and unique.
//!
//! A tree grows from each such cell, through walls that have room. Where trees of the two kinds meet,
//! gain flows from one root to the other, and cells behind a wall that has filled up seek a new parent.

use std::collections::VecDeque;

use super::sky::Neighbours;
use crate::base::progress::Progress;

/// In place of the way to a parent.
const ROOT: u32 = u32::MAX;
const ORPHAN: u32 = u32::MAX - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Camp {
    Solid,
    Air,
}

#[derive(Clone, Copy)]
struct Cell {
    tree: Option<Camp>,
    is_active: bool,
    /// Its place in the neighbours' list.
    parent: u32,
    /// The number of steps to the root, and the round in which that was last known.
    depth: u32,
    round: u32,
}

struct Flow<'a> {
    neighbours: &'a Neighbours,
    gains: Vec<i64>,
    /// For each place in the neighbours' list, what can still flow to that neighbour.
    room: Vec<i64>,
    cells: Vec<Cell>,
    active: VecDeque<u32>,
    orphans: VecDeque<u32>,
    round: u32,
}

/// The set of cells with the most `gains`, less the `costs` of the walls around it; of equal sets, the
/// largest. `costs` has one for each wall.
pub(super) fn best_set(
    gains: Vec<i64>,
    costs: &[i64],
    neighbours: &Neighbours,
    progress: &Progress,
) -> Vec<bool> {
    let root = |&gain: &i64| {
        let tree = (gain != 0).then_some(if gain > 0 { Camp::Solid } else { Camp::Air });
        Cell { tree, is_active: gain != 0, parent: ROOT, depth: 1, round: 0 }
    };
    let mut flow = Flow {
        neighbours,
        room: neighbours.list.iter().map(|link| costs[link.wall as usize]).collect(),
        cells: gains.iter().map(root).collect(),
        active: (0..).zip(&gains).filter(|(_, gain)| **gain != 0).map(|(cell, _)| cell).collect(),
        gains,
        orphans: VecDeque::new(),
        round: 0,
    };
    while let Some(cell) = flow.active.pop_front().filter(|_| !progress.is_cancelled()) {
        flow.cells[cell as usize].is_active = false;
        while let Some(bridge) = flow.grow(cell as usize) {
            flow.round += 1;
            flow.augment(bridge);
            while let Some(orphan) = flow.orphans.pop_front() {
                flow.adopt(orphan as usize);
            }
        }
    }
    flow.cells.iter().map(|cell| cell.tree != Some(Camp::Air)).collect()
}

impl Flow<'_> {
    /// Of the two ways through a wall, the one by which gain flows when a tree grows through `place`.
    #[inline(always)]
    fn way(&self, tree: Camp, place: usize) -> usize {
        if tree == Camp::Solid { place } else { self.back(place) }
    }

    #[inline(always)]
    fn back(&self, place: usize) -> usize {
        self.neighbours.list[place].back as usize
    }

    #[inline(always)]
    fn to(&self, place: usize) -> usize {
        self.neighbours.list[place].cell as usize
    }

    fn activate(&mut self, cell: usize) {
        if !std::mem::replace(&mut self.cells[cell].is_active, true) {
            self.active.push_back(cell as u32);
        }
    }

    /// Takes in the cell's free neighbours, until it finds a way from a solid tree to an air tree.
    fn grow(&mut self, cell: usize) -> Option<usize> {
        let own = self.cells[cell];
        let tree = own.tree?;
        for place in self.neighbours.places(cell) {
            let (way, other) = (self.way(tree, place), self.to(place));
            let its = self.cells[other];
            let is_shortcut = its.round <= own.round && its.depth > own.depth + 1;
            if (its.tree == own.tree && !is_shortcut) || self.room[way] == 0 {
                continue;
            }
            match its.tree {
                None => self.activate(other),
                Some(_) if its.tree != own.tree => return Some(way),
                Some(_) => {}
            }
            let (parent, is_active) = (self.back(place) as u32, self.cells[other].is_active);
            self.cells[other] = Cell { parent, is_active, depth: own.depth + 1, ..own };
        }
        None
    }

    fn augment(&mut self, bridge: usize) {
        let ends = [(Camp::Solid, self.to(self.back(bridge)), 1), (Camp::Air, self.to(bridge), -1)];
        let mut amount = self.room[bridge];
        for (tree, mut cell, _) in ends {
            while let parent @ ..ORPHAN = self.cells[cell].parent {
                amount = amount.min(self.room[self.way(tree, self.back(parent as usize))]);
                cell = self.to(parent as usize);
            }
            amount = amount.min(self.gains[cell].abs());
        }
        self.send(bridge, amount);
        for (tree, mut cell, sign) in ends {
            while let parent @ ..ORPHAN = self.cells[cell].parent {
                if self.send(self.way(tree, self.back(parent as usize)), amount) == 0 {
                    self.cells[cell].parent = ORPHAN;
                    self.orphans.push_front(cell as u32);
                }
                cell = self.to(parent as usize);
            }
            self.gains[cell] -= sign * amount;
            if self.gains[cell] == 0 {
                self.cells[cell].parent = ORPHAN;
                self.orphans.push_front(cell as u32);
            }
        }
    }

    /// Returns the room that is left.
    fn send(&mut self, place: usize, amount: i64) -> i64 {
        let back = self.back(place);
        self.room[back] += amount;
        self.room[place] -= amount;
        self.room[place]
    }

    fn adopt(&mut self, orphan: usize) {
        let Some(tree) = self.cells[orphan].tree else { return };
        let is_kin = |flow: &Self, place: usize| flow.cells[flow.to(place)].tree == Some(tree);
        let could_feed =
            |flow: &Self, place: usize| flow.room[flow.way(tree, flow.back(place))] > 0;
        let mut best = (u32::MAX, ORPHAN);
        for place in self.neighbours.places(orphan) {
            if is_kin(self, place) && could_feed(self, place) {
                best = self
                    .depth_of(self.to(place))
                    .map_or(best, |depth| best.min((depth, place as u32)));
            }
        }
        if best.1 != ORPHAN {
            self.cells[orphan] =
                Cell { parent: best.1, depth: best.0 + 1, round: self.round, ..self.cells[orphan] };
            return;
        }
        for place in self.neighbours.places(orphan) {
            let other = self.to(place);
            if is_kin(self, place) && could_feed(self, place) {
                self.activate(other);
            }
            if is_kin(self, place) && self.cells[other].parent as usize == self.back(place) {
                self.cells[other].parent = ORPHAN;
                self.orphans.push_back(other as u32);
            }
        }
        self.cells[orphan].tree = None;
    }

    /// `None` if the way to the root leads over an orphan.
    fn depth_of(&mut self, start: usize) -> Option<u32> {
        let (mut cell, mut steps) = (start, 0);
        let whole = loop {
            match self.cells[cell] {
                Cell { parent: ORPHAN, .. } => return None,
                Cell { parent: ROOT, .. } => break steps + 1,
                Cell { round, depth, .. } if round == self.round => break steps + depth,
                Cell { parent, .. } => (cell, steps) = (self.to(parent as usize), steps + 1),
            }
        };
        cell = start;
        for depth in (whole - steps..=whole).rev() {
            let known = &mut self.cells[cell];
            (known.round, known.depth) = (self.round, depth);
            cell = self
                .neighbours
                .list
                .get(known.parent as usize)
                .map_or(cell, |link| link.cell as usize);
        }
        Some(whole)
    }
}

#[cfg(test)]
mod tests {
    use super::super::cover::Wall;
    use super::*;

    #[test]
    fn no_set_is_better_and_no_equal_one_larger() {
        for seed in 0..300 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let cells = rng.usize(2..9);
            let gains: Vec<_> = (0..cells).map(|_| rng.i64(-6..7)).collect();
            let pairs = (0..cells as u32).flat_map(|a| (0..a).map(move |b| [a, b]));
            let walls: Vec<_> = pairs
                .filter(|_| rng.bool())
                .map(|cells| Wall { cells, open: 1.0, ..Wall::default() })
                .collect();
            let costs: Vec<_> = walls.iter().map(|_| rng.i64(0..5)).collect();

            let worth = |set: u32| {
                let has = |cell: u32| set >> cell & 1 == 1;
                let around = walls
                    .iter()
                    .zip(&costs)
                    .filter(|(wall, _)| has(wall.cells[0]) != has(wall.cells[1]));
                let gained: i64 =
                    (0..).zip(&gains).filter(|&(cell, _)| has(cell)).map(|(_, gain)| gain).sum();
                (gained - around.map(|(_, cost)| cost).sum::<i64>(), set.count_ones())
            };
            let best = (0..1 << cells).max_by_key(|&set| worth(set)).unwrap();
            let found =
                best_set(gains.clone(), &costs, &Neighbours::of(cells, &walls), &Progress::new());
            assert_eq!(
                found,
                (0..cells).map(|cell| best >> cell & 1 == 1).collect::<Vec<_>>(),
                "seed {seed}"
            );
        }
    }
}
