//! Patches: faces that hang together over edges with exactly two faces, all wound one way.

use rayon::prelude::*;

use super::edges::{Copies, Edges, Use, survey};
use crate::inside::measure::Measure;
use crate::inside::sets::Sets;
use crate::inside::space::{OBLIQUE, Space, area_vector, is_degenerate};

const FACES_PER_PORTION: usize = 1 << 14;
/// Two faces that share an edge, and are this near to lying on each other, are of different solids.
const COINCIDENT_COSINE: f64 = 0.9999;
/// A patch says where its front is if one winding leads by this share of its area.
const LEAST_LEAD: f64 = 0.0101;

#[derive(Clone, Copy, Default)]
pub(in crate::inside) struct Patch {
    pub measure: Measure,
    /// The area that the file winds as the patch is wound, less the area that it winds the other way.
    lead: f64,
    /// Faces that the file has only once.
    single_faces: usize,
    /// The sum of how many more copies each face has that are wound one way than the other.
    copies: usize,
}

impl Patch {
    /// Whether the file says where the front is. If not, the patch faces outwards.
    pub fn has_front(&self) -> bool {
        self.lead.abs() > LEAST_LEAD * self.measure.area
    }

    pub fn is_doubled(&self) -> bool {
        self.single_faces == 0
    }

    /// How often the file has it.
    pub fn times(&self) -> i8 {
        (self.copies / self.measure.faces.max(1)).max(1) as i8
    }

    fn faces_backwards(&self) -> bool {
        match self.measure {
            _ if self.has_front() => self.lead < 0.0,
            measure if measure.is_flat() => measure.facing.dot(OBLIQUE) < 0.0,
            measure => measure.volume() < 0.0,
        }
    }
}

/// An edge at which a patch ends.
#[derive(Clone, Copy)]
pub(in crate::inside) struct Border {
    /// The lower vertex, then the higher.
    pub ends: [u32; 2],
    pub patch: u32,
    /// How often the patch runs from the lower vertex to the higher, less how often it runs back.
    pub count: i32,
}

pub(in crate::inside) struct Patches {
    /// For each face, its patch, doubled, plus 1 if it has to be turned over; or `DROPPED`.
    members: Vec<u32>,
    pub list: Vec<Patch>,
    /// Those of one edge follow each other.
    pub borders: Vec<Border>,
}

const DROPPED: u32 = u32::MAX;

impl Patches {
    /// `is_double_sided` marks faces whose winding is to count for nothing. It may be empty.
    pub(super) fn of(space: &Space, faces: &[[u32; 3]], is_double_sided: &[bool]) -> Self {
        let (mut members, mut edges) = survey(space, faces, is_double_sided);
        let mut copies = vec![Copies::Only; faces.len()];
        edges.copies.iter().for_each(|&(face, fate)| copies[face as usize] = fate);
        for (fate, &is_double_sided) in copies.iter_mut().zip(is_double_sided) {
            if is_double_sided && matches!(fate, Copies::Only | Copies::Several(_)) {
                *fate = Copies::BothWays;
            }
        }

        // Sets of like-wound faces get numbers, and are then joined where their windings differ.
        let mut count = 0;
        for face in 0..faces.len() {
            members[face] = match members[face] as usize {
                lowest if lowest < face => members[lowest],
                _ if copies[face] == Copies::Dropped || is_degenerate(faces[face]) => DROPPED,
                _ => (count, count += 1).0,
            };
        }
        let mut sets = join_unlike(space, &members, count, &mut edges);
        let (mut numbers, mut list) = (Vec::with_capacity(count as usize), Vec::new());
        for set in 0..count {
            let (first, unlike) = sets.find(set);
            list.extend((first == set).then(Patch::default));
            let number = numbers.get(first as usize).map_or((list.len() as u32 - 1) << 1, |&n| n);
            numbers.push(number | u32::from(unlike));
        }

        let portions =
            members.par_chunks_mut(FACES_PER_PORTION).zip(faces.par_chunks(FACES_PER_PORTION));
        let runs: Vec<_> = (portions.zip(copies.par_chunks(FACES_PER_PORTION)))
            .map(|((members, faces), copies)| measure(space, members, faces, copies, &numbers))
            .collect();
        for (number, run) in runs.iter().flatten() {
            let patch = &mut list[*number as usize];
            patch.measure.merge(&run.measure, 1);
            patch.lead += run.lead;
            patch.single_faces += run.single_faces;
            patch.copies += run.copies;
        }
        let backwards: Vec<_> = list.iter().map(Patch::faces_backwards).collect();
        for (patch, _) in list.iter_mut().zip(&backwards).filter(|(_, backwards)| **backwards) {
            patch.measure.turn_over();
            patch.lead = -patch.lead;
        }
        if backwards.contains(&true) {
            (members
                .par_iter_mut()
                .with_min_len(FACES_PER_PORTION)
                .filter(|member| **member != DROPPED))
            .for_each(|member| *member ^= u32::from(backwards[*member as usize >> 1]));
        }
        let borders = borders(&mut edges.irregular, &members, &copies);
        Self { members, list, borders }
    }

    /// A face's patch, and whether the face is wound against it; `None` if the face is dropped.
    #[inline(always)]
    pub fn of_face(&self, face: usize) -> Option<(usize, bool)> {
        let member = self.members[face];
        (member != DROPPED).then_some((member as usize >> 1, member & 1 == 1))
    }

    /// The borders, edge by edge.
    pub fn edges(&self) -> impl Iterator<Item = &[Border]> {
        self.borders.chunk_by(|a, b| a.ends == b.ends)
    }
}

/// Joins sets over the edges that ask for one to be turned over. Those where that cannot be, as on a
/// Möbius strip, become irregular.
fn join_unlike(space: &Space, set_of: &[u32], count: u32, edges: &mut Edges) -> Sets {
    let lie_apart = |[a, b]: &[Use; 2]| {
        let normal = |edge: &Use| {
            area_vector(space.corners([edge.ends[0], edge.ends[1], edge.third])).normalize_or_zero()
        };
        normal(a).dot(normal(b)) < COINCIDENT_COSINE
    };
    let (mut pairs, coincident): (Vec<_>, Vec<_>) =
        edges.unlike.par_iter().copied().partition(lie_apart);
    edges.irregular.extend(coincident.as_flattened());
    let attempt = |pairs: &[[Use; 2]]| {
        let mut sets = Sets::new(count as usize);
        let contradicts = |[a, b]: &[Use; 2]| {
            !sets.join(set_of[a.face() as usize], set_of[b.face() as usize], true)
        };
        let left: Vec<_> = pairs.iter().copied().filter(contradicts).collect();
        (sets, left)
    };
    let (mut sets, mut left) = attempt(&pairs);
    if !left.is_empty() {
        // Which edges are left depends on their order.
        pairs.sort_by_cached_key(|[edge, _]| {
            space.key(edge.ends[0]).wrapping_add(space.key(edge.ends[1]))
        });
        (sets, left) = attempt(&pairs);
    }
    edges.irregular.extend(left.as_flattened());
    sets
}

/// Turns each face's set into its patch, and sums up each run of faces in one patch.
fn measure(
    space: &Space,
    members: &mut [u32],
    faces: &[[u32; 3]],
    copies: &[Copies],
    numbers: &[u32],
) -> Vec<(u32, Patch)> {
    let (mut runs, mut places) = (Vec::new(), foldhash::HashMap::default());
    for (member, &copies) in
        members.iter_mut().zip(copies).filter(|(member, _)| **member != DROPPED)
    {
        *member = numbers[*member as usize] ^ u32::from(copies == Copies::BothWaysTurned);
    }
    let mut start = 0;
    for run in members.chunk_by(|a, b| a >> 1 == b >> 1) {
        let (faces, copies) = (&faces[start..], &copies[start..]);
        start += run.len();
        if run[0] == DROPPED {
            continue;
        }
        let place = *places.entry(run[0] >> 1).or_insert(runs.len());
        runs.extend((place == runs.len()).then(|| (run[0] >> 1, Patch::default())));
        let mut sums = runs[place].1;
        for ((member, &[a, b, c]), &copies) in run.iter().zip(faces).zip(copies) {
            let (corners, sign) =
                if member & 1 == 0 { ([a, b, c], 1.0) } else { ([a, c, b], -1.0) };
            let area = sums.measure.add(space.corners(corners));
            let times = match copies {
                Copies::Only => 1,
                Copies::Several(times) => times,
                _ => 0,
            };
            sums.lead += if times > 0 { sign * area } else { 0.0 };
            sums.copies += usize::from(times);
            sums.single_faces += usize::from(copies == Copies::Only);
        }
        runs[place].1 = sums;
    }
    runs
}

fn borders(irregular: &mut [Use], members: &[u32], copies: &[Copies]) -> Vec<Border> {
    let mut borders = Vec::with_capacity(irregular.len());
    let patch_of = |edge: &Use| members[edge.face() as usize] >> 1;
    for uses in irregular.chunk_by_mut(|a, b| a.ends == b.ends) {
        uses.sort_unstable_by_key(patch_of);
        for of_patch in uses.chunk_by(|a, b| patch_of(a) == patch_of(b)) {
            let way = |edge: &Use| {
                let face = edge.face() as usize;
                let is_turned =
                    (members[face] & 1 == 1) != (copies[face] == Copies::BothWaysTurned);
                if edge.ascends() == is_turned { -1 } else { 1 }
            };
            let (first, count) = (of_patch[0], of_patch.iter().map(way).sum());
            borders.extend((count != 0).then(|| Border {
                ends: first.ends,
                patch: patch_of(&first),
                count,
            }));
        }
    }
    borders
}
