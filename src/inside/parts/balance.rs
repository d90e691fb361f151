//! How often to count each patch, so that the patches cancel along the edges where several meet.
//!
//! A patch keeps the winding that the file gives it, unless its neighbours close better with it
//! turned over, doubled, or left out. Fins and inner walls are thus left out. A patch that the file
//! repeats counts once, unless it takes all its copies to close, as where solids share a face.

use std::collections::VecDeque;

use super::patches::{Border, Patch, Patches};
use crate::inside::measure::steady;
use crate::inside::sets::Sets;
use crate::inside::space::{OBLIQUE, Space};

/// A change must close this share of the patch's border.
const LEAST_GAIN: f64 = 0.26;
const SWEEPS: usize = 3;

#[derive(Clone)]
struct Balance<'a> {
    patches: &'a Patches,
    /// The edges where several patches meet, with their lengths.
    seams: Vec<(&'a [Border], f64)>,
    /// How often each seam is run along, as the patches count now.
    sums: Vec<i32>,
    /// The seams of each patch, with how often it runs along them.
    seams_of: Vec<Vec<(usize, i32)>>,
    weights: Vec<i8>,
}

/// For each patch, how often it counts; a negative number turns it over. Without
/// `counts_frontless`, those that have no front are not tried.
pub(super) fn weights(space: &Space, patches: &Patches, counts_frontless: bool) -> Vec<i8> {
    let count = patches.list.len();
    if patches.edges().all(|borders| borders.len() == 1) {
        return vec![1; count];
    }
    let (mut seams, mut seams_of) = (Vec::new(), vec![Vec::new(); count]);
    let (mut lengths, mut keys, mut edges) =
        (vec![0.0; count], vec![0u64; count], vec![0u32; count]);
    patches.borders.iter().for_each(|border| edges[border.patch as usize] += 1);
    for borders in patches.edges().filter(|borders| borders.len() > 1) {
        let [a, b] = borders[0].ends;
        let length = space.at(a).distance(space.at(b));
        for border in borders {
            let patch = border.patch as usize;
            lengths[patch] += length;
            keys[patch] = keys[patch].wrapping_add(space.key(a).wrapping_mul(space.key(b)));
            seams_of[patch].push((seams.len(), border.count));
        }
        seams.push((borders, length));
    }
    // The whole border, if its open edges are about as long as its seams.
    for ((length, seams), edges) in lengths.iter_mut().zip(&seams_of).zip(edges) {
        *length *= f64::from(edges) / seams.len().max(1) as f64;
    }
    // Largest first, in an order that does not depend on the faces'.
    let mut order: Vec<_> = (0..count).filter(|&patch| !seams_of[patch].is_empty()).collect();
    order.retain(|&patch| counts_frontless || patches.list[patch].has_front());
    order.sort_by_cached_key(|&patch| {
        let measure = patches.list[patch].measure;
        (
            !steady(measure.area).to_bits(),
            keys[patch],
            steady(measure.centroid().dot(OBLIQUE)).to_bits(),
        )
    });
    let weights = seams_of.iter().map(|seams| seams.is_empty().into()).collect();
    let mut balance = Balance { patches, sums: vec![0; seams.len()], seams, seams_of, weights };
    let mut as_given =
        order.iter().any(|&patch| patches.list[patch].times() > 1).then(|| balance.clone());
    balance.settle(&order, &lengths, |_| 1);
    if let Some(as_given) = &mut as_given {
        as_given.settle(&order, &lengths, Patch::times);
        balance.adopt_where_better(space, &as_given.weights);
    }
    balance.weights
}

impl Balance<'_> {
    fn settle(&mut self, order: &[usize], border_lengths: &[f64], times: fn(&Patch) -> i8) {
        self.start(order, times);
        for _ in 0..SWEEPS {
            for &patch in order.iter().rev() {
                // A patch whose border is short beside its area is a body, which small ones must fit.
                let length = border_lengths[patch];
                if length * length > self.patches.list[patch].measure.area {
                    self.improve(patch, LEAST_GAIN * length);
                }
            }
        }
    }

    /// Takes the other weights for each set of patches that they close better, or as well while going
    /// against the file less.
    fn adopt_where_better(&mut self, space: &Space, others: &[i8]) {
        let mut sets = Sets::new(others.len());
        for (borders, _) in &self.seams {
            borders.iter().for_each(|border| _ = sets.join(borders[0].patch, border.patch, false));
        }
        let mut faults = vec![[[0.0; 2]; 2]; others.len()];
        for (choice, weights) in [&self.weights, others].into_iter().enumerate() {
            for borders in self.patches.edges() {
                let count =
                    |border: &Border| border.count * i32::from(weights[border.patch as usize]);
                let [a, b] = borders[0].ends.map(|end| space.at(end));
                faults[sets.first(borders[0].patch) as usize][choice][0] +=
                    a.distance(b) * f64::from(borders.iter().map(count).sum::<i32>().abs());
            }
            for (number, (patch, &weight)) in (0..).zip(self.patches.list.iter().zip(weights)) {
                if patch.has_front() && weight <= 0 {
                    faults[sets.first(number) as usize][choice][1] += patch.measure.area;
                }
            }
        }
        for (number, (weight, &other)) in (0..).zip(self.weights.iter_mut().zip(others)) {
            let [own, its] = faults[sets.first(number) as usize].map(|faults| faults.map(steady));
            *weight = if its < own { other } else { *weight };
        }
    }

    /// Patches with a front count so many `times`. The others follow their neighbours, outwards from the
    /// largest where they have none that counts.
    fn start(&mut self, order: &[usize], times: fn(&Patch) -> i8) {
        let mut ranks = vec![usize::MAX; self.weights.len()];
        for (rank, &patch) in order.iter().enumerate() {
            match self.patches.list[patch].has_front() {
                true => self.set(patch, times(&self.patches.list[patch])),
                false => ranks[patch] = rank,
            }
        }
        let mut is_seen = vec![false; self.seams.len()];
        for &seed in order {
            let mut queue = VecDeque::from([seed]);
            while let Some(patch) = queue.pop_front() {
                if std::mem::replace(&mut ranks[patch], usize::MAX) == usize::MAX {
                    continue;
                }
                let is_alone = |&(seam, _): &(usize, i32)| !self.has_faces(seam);
                match patch == seed && self.seams_of[patch].iter().all(is_alone) {
                    true => self.set(patch, 1),
                    false => self.improve(patch, 0.0),
                }
                let mut next = Vec::new();
                for &(seam, _) in self.seams_of[patch].iter().filter(|_| self.weights[patch] != 0) {
                    if !std::mem::replace(&mut is_seen[seam], true) {
                        next.extend(self.seams[seam].0.iter().map(|border| border.patch as usize));
                    }
                }
                next.sort_unstable_by_key(|&patch| ranks[patch]);
                queue.extend(next);
            }
        }
    }

    fn set(&mut self, patch: usize, weight: i8) {
        let change = i32::from(weight - std::mem::replace(&mut self.weights[patch], weight));
        self.seams_of[patch].iter().for_each(|&(seam, count)| self.sums[seam] += change * count);
    }

    fn improve(&mut self, patch: usize, least_gain: f64) {
        let now = self.weights[patch];
        // How much of the seams would be open. Before a seam has any face, it is open anyway.
        let open = |weight: i8| {
            let length = |&(seam, count): &(usize, i32)| match self.sums[seam] {
                0 if now == 0 && least_gain == 0.0 && !self.has_faces(seam) => 0.0,
                sum => {
                    f64::from((sum + i32::from(weight - now) * count).abs()) * self.seams[seam].1
                }
            };
            self.seams_of[patch].iter().map(length).sum::<f64>()
        };
        let choices =
            if self.patches.list[patch].is_doubled() { &[0, 1, -1, 2][..] } else { &[0, 1, -1] };
        let mut best = (steady(open(now) - least_gain), now);
        for &weight in choices {
            let length = steady(open(weight));
            if length < best.0 {
                best = (length, weight);
            }
        }
        self.set(patch, best.1);
    }

    fn has_faces(&self, seam: usize) -> bool {
        // Few edges have more patches than this, and looking no further keeps the work linear.
        self.seams[seam].0.iter().take(16).any(|border| self.weights[border.patch as usize] != 0)
    }
}
