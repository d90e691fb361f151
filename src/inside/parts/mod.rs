//! Sorting a mesh's faces into parts: those that close, with or without a cap, and loose ones.

mod balance;
mod cracks;
pub(super) mod edges;
mod part;
pub(super) mod patches;
mod samples;
mod twins;
mod verdict;
mod walls;
mod windings;

use rayon::prelude::*;

pub(super) use self::part::{Hole, Part};
use self::patches::{Border, Patches};
pub(super) use self::windings::BUILT;
use super::allowance::Allowance;
use super::measure::steady;
use super::sets::Sets;
use super::space::Space;
use crate::base::error::Result;
use crate::base::pages;

const FACES_PER_PORTION: usize = 1 << 15;
/// The memory for a patch that is a part by itself.
const BYTES_PER_PATCH: u64 = 1200;
/// From this many faces on, rebuilding a surface from cells takes a noticeable time.
pub(super) const MANY_FACES: usize = 20_000;

pub(super) struct Parts<'a> {
    pub space: Space<'a>,
    /// The mesh's triangles, with one vertex for each position and across each crack.
    pub faces: Vec<[u32; 3]>,
    /// How many vertices were joined across cracks, and how many faces dropped as another's back
    /// or as a wall between solids.
    pub joined: usize,
    pub dropped: usize,
    pub patches: Patches,
    /// For each patch, its part and how often it counts there; a negative number turns it over.
    pub members: Vec<(u32, i8)>,
    pub list: Vec<Part>,
}

impl<'a> Parts<'a> {
    /// `first_at` has for each vertex the first at the same position.
    pub fn of(space: Space<'a>, mut first_at: Vec<u32>, allowance: &Allowance) -> Result<Self> {
        let mut parts = Self::with_vertices(space, &first_at, allowance)?;
        // A soup has no parts to speak of before its cracks are closed.
        let is_soup = cracks::is_mostly_loose(parts.patches.borders.len(), parts.faces.len());
        if !is_soup {
            parts.group();
        }
        let is_loose =
            |patch: u32| is_soup || parts.list[parts.members[patch as usize].0 as usize].is_loose();
        let open = parts
            .patches
            .edges()
            .filter(|borders| borders.iter().map(|border| border.count).sum::<i32>() % 2 != 0);
        let open: Vec<_> = open
            .filter(|borders| borders.iter().any(|border| is_loose(border.patch)))
            .map(|borders| borders[0].ends)
            .collect();
        // Stray triangles far away make the mesh larger, but not its cracks.
        let size = parts.patches.list.iter().map(|patch| patch.measure.area).sum::<f64>().sqrt();
        let joints =
            cracks::join_nearby(&space, &open, parts.faces.len(), steady(size.min(1.0)).into());
        allowance.progress.check()?;
        if !joints.is_empty() {
            let mut leaders: Vec<_> = (0..first_at.len() as u32).collect();
            joints.iter().for_each(|&[vertex, leader]| leaders[vertex as usize] = leader);
            first_at.iter_mut().for_each(|first| *first = leaders[*first as usize]);
            drop(parts);
            parts =
                Self { joined: joints.len(), ..Self::with_vertices(space, &first_at, allowance)? };
        }
        if is_soup || !joints.is_empty() {
            parts.group();
        }
        allowance.progress.check().map(|()| parts)
    }

    /// Finds the patches, but does not group them yet.
    fn with_vertices(space: Space<'a>, vertex_for: &[u32], allowance: &Allowance) -> Result<Self> {
        let mut faces = pages::zeroed::<[u32; 3]>(space.mesh.triangles().len());
        (faces.par_iter_mut().zip(space.mesh.triangles()).with_min_len(FACES_PER_PORTION))
            .for_each(|(face, &[a, b, c])| {
                *face = [vertex_for[a as usize], vertex_for[b as usize], vertex_for[c as usize]]
            });
        let patches = Patches::of(&space, &faces, &[]);
        allowance.check(BYTES_PER_PATCH * patches.list.len() as u64)?;
        let mut parts = Self {
            space,
            faces,
            joined: 0,
            dropped: 0,
            patches,
            members: Vec::new(),
            list: Vec::new(),
        };

        // A few twins in a large mesh are not worth a second pass: they end as loose faces.
        let (fates, mut double_sided) = (twins::find(&space, &parts.patches), Vec::new());
        let twins = parts.patches.list.iter().zip(&fates).filter(|(_, fate)| fate.is_some());
        if twins.map(|(patch, _)| patch.measure.faces).sum::<usize>() > parts.faces.len() / 1000 {
            let is_kept = |face| {
                parts.patches.of_face(face).is_some_and(|(patch, _)| fates[patch] == Some(true))
            };
            double_sided.extend((0..parts.faces.len()).map(is_kept));
            parts.drop_patches(|patch| fates[patch] == Some(false), &double_sided);
        }
        allowance.progress.check()?;
        let is_wall = walls::between_solids(&mut parts);
        if is_wall.contains(&true) {
            parts.drop_patches(|patch| is_wall[patch], &double_sided);
        }
        allowance.progress.check().map(|()| parts)
    }

    /// Drops their faces with all copies, and finds the patches anew.
    fn drop_patches(&mut self, is_dropped: impl Fn(usize) -> bool, double_sided: &[bool]) {
        let sorted = |mut corners: [u32; 3]| {
            corners.sort_unstable();
            corners
        };
        let faces = self.faces.iter().enumerate();
        let gone = faces.filter(|&(face, _)| {
            self.patches.of_face(face).is_some_and(|(patch, _)| is_dropped(patch))
        });
        let gone: foldhash::HashSet<_> = gone.map(|(_, &corners)| sorted(corners)).collect();
        for corners in self.faces.iter_mut().filter(|corners| gone.contains(&sorted(**corners))) {
            (*corners, self.dropped) = ([0; 3], self.dropped + 1);
        }
        (self.members, self.list) = (Vec::new(), Vec::new());
        self.patches = Patches::of(&self.space, &self.faces, double_sided);
    }

    fn group(&mut self) {
        self.regroup(&balance::weights(&self.space, &self.patches, true), false);
        verdict::judge(&mut self.list);
        verdict::find_doubtful(self);
    }

    /// Makes a part of the patches that meet at their borders, and one of each patch with weight 0.
    /// With `lists_all_holes`, small holes are listed like the others.
    pub fn regroup(&mut self, weights: &[i8], lists_all_holes: bool) {
        let patches = &self.patches;
        let mut sets = Sets::new(weights.len());
        if weights.len() > 1 {
            let mut patch_at = vec![0; self.space.mesh.vertices().len()];
            for border in
                patches.borders.iter().filter(|border| weights[border.patch as usize] != 0)
            {
                for end in border.ends {
                    if let Some(other) =
                        std::mem::replace(&mut patch_at[end as usize], border.patch + 1)
                            .checked_sub(1)
                    {
                        sets.join(border.patch, other, false);
                    }
                }
            }
        }
        let (mut members, mut list): (Vec<(u32, i8)>, _) =
            (Vec::with_capacity(weights.len()), Vec::new());
        for ((number, patch), &weight) in (0..).zip(&patches.list).zip(weights) {
            let first = sets.first(number);
            list.extend((first == number).then(|| Part::new(weight == 0)));
            let part = members.get(first as usize).map_or(list.len() as u32 - 1, |member| member.0);
            members.push((part, if weight == 0 { 1 } else { weight }));
            list[part as usize].add(patch, members[number as usize].1);
        }

        let (mut rims, mut counts) = (vec![Vec::new(); list.len()], Vec::new());
        for borders in patches.edges() {
            counts.clear();
            counts.extend(borders.iter().map(|border| {
                let (part, weight) = members[border.patch as usize];
                (part, border.count * i32::from(weight))
            }));
            counts.sort_unstable();
            for of_part in counts.chunk_by(|a, b| a.0 == b.0) {
                let ([low, high], count) =
                    (borders[0].ends, of_part.iter().map(|count| count.1).sum::<i32>());
                let is_overruled = |border: &Border| {
                    weights[border.patch as usize] <= 0
                        && patches.list[border.patch as usize].has_front()
                };
                list[of_part[0].0 as usize]
                    .count_edge(borders.len(), borders.iter().take(16).any(is_overruled));
                let edge = if count > 0 { [low, high] } else { [high, low] };
                rims[of_part[0].0 as usize]
                    .extend(std::iter::repeat_n(edge, count.unsigned_abs() as usize));
            }
        }
        (list.par_iter_mut().zip(rims))
            .for_each(|(part, rim)| part.close(&self.space, &rim, lists_all_holes));
        (self.members, self.list) = (members, list);
    }

    /// A face's part, and how often it counts there; `None` if the face is dropped.
    #[inline(always)]
    pub fn of_face(&self, face: usize) -> Option<(usize, i8)> {
        let (patch, is_turned) = self.patches.of_face(face)?;
        let (part, weight) = self.members[patch];
        Some((part as usize, if is_turned { -weight } else { weight }))
    }

    /// What `make` gives for the faces that are not dropped, in their order. It gets a face's number,
    /// its part, and how often it counts there.
    pub fn filter_faces<T: Send>(
        &self,
        make: impl Fn(usize, usize, i8) -> Option<T> + Sync,
    ) -> Vec<T> {
        let faces = (0..self.faces.len()).into_par_iter().with_min_len(FACES_PER_PORTION);
        faces
            .filter_map(|face| self.of_face(face).and_then(|(part, times)| make(face, part, times)))
            .collect()
    }
}
