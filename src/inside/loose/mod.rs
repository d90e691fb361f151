//! Handing the loose parts to the cells: in clusters, each with the sound parts that may help to seal it.

use rayon::prelude::*;

use super::cavities::faces_inwards;
use super::cells::{self, Kind, Skin, Triangle, Wishes};
use super::draft::Draft;
use super::measure::steady;
use super::parts::{MANY_FACES, Part};
use super::samples::beside_faces;
use super::{bands, shattered};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::mesh::bounds::Bounds;

/// Pairs of rays for a cluster's loose faces by area, and about as many again for its parts by number.
const LOOKOUTS: f64 = 4096.0;
/// What a part gets however small it is, while there are enough.
const LOOKOUTS_PER_PART: f64 = 48.0;
/// Loose parts that are this share of their size apart may still enclose something together.
const REACH: f64 = 0.26;
/// Films with more than this share of their part's area would not be used, and only cost time.
const MOST_FILM: f64 = 0.9;

/// Parts that are looked at together.
pub(super) struct Clusters(Vec<Vec<usize>>);

impl Clusters {
    pub fn of(draft: &mut Draft, fill_voids: bool) -> Self {
        drop_buried_walls(draft);
        let list = &draft.parts.list;
        let loose = list.iter().filter(|part| part.is_loose());
        let loose = loose.fold(Bounds::default(), |bounds, part| bounds.union(part.measure.bounds));
        // A shell that faces inwards may prove to be a cavity in what the cells fill.
        let must_wait = |number: usize, part: &Part| {
            !fill_voids
                && faces_inwards(part)
                && draft.signs[number] < 0
                && loose.holds(part.closed.bounds)
        };
        let reach = |part: &Part| {
            part.closed
                .bounds
                .grown(part.closed.bounds.size() * if part.is_sound { 1e-3 } else { REACH })
        };
        let members = list
            .iter()
            .enumerate()
            .filter(|&(number, part)| !(part.is_scrap || part.is_sound && must_wait(number, part)));
        let needs_cells = |cluster: &[(usize, Bounds)]| {
            cluster.iter().any(|member| list[member.0].is_loose())
                || (fill_voids && cluster.len() > 1)
        };

        // Sets are split wherever a plane fits between their boxes.
        let (mut pending, mut clusters) = (
            vec![members.map(|(number, part)| (number, reach(part))).collect::<Vec<_>>()],
            Vec::new(),
        );
        while let Some(mut set) = pending.pop() {
            if !needs_cells(&set) {
                continue;
            }
            let split = (0..3).find_map(|axis| {
                set.sort_by(|a, b| a.1.low[axis].total_cmp(&b.1.low[axis]));
                let (mut pieces, mut end): (Vec<Vec<_>>, _) = (Vec::new(), f64::NEG_INFINITY);
                for &member in &set {
                    pieces.extend((member.1.low[axis] > end).then(Vec::new));
                    pieces.last_mut()?.push(member);
                    end = end.max(member.1.high[axis]);
                }
                (pieces.len() > 1).then_some(pieces)
            });
            match split {
                Some(pieces) => pending.extend(pieces),
                None => clusters.push(set.into_iter().map(|member| member.0).collect()),
            }
        }
        Self(clusters)
    }

    /// The surface around what each cluster encloses. `check_memory` is asked before much is taken.
    pub fn enclose(
        &self,
        draft: &Draft,
        wishes: Wishes,
        progress: &Progress,
        check_memory: &(dyn Fn(u64) -> Result<()> + Sync),
    ) -> Result<Vec<Skin>> {
        if self.0.is_empty() {
            return Ok(Vec::new());
        }
        let (parts, list) = (&draft.parts, &draft.parts.list);
        let mut settings = vec![None; list.len()];
        let mut triangles = vec![Vec::new(); self.0.len()];
        for (cluster, members) in self.0.iter().enumerate() {
            let loose =
                || members.iter().map(|&member| &list[member]).filter(|part| !part.is_sound);
            let (area, faces) = loose().fold((0.0, 0), |sums, part| {
                (sums.0 + part.measure.area, sums.1 + part.measure.faces)
            });
            let lookouts = LOOKOUTS.min(256.0 + 64.0 * faces as f64).max(faces as f64 / 8.0);
            let least = LOOKOUTS_PER_PART.min(lookouts / loose().count() as f64);
            let film = |corners| Triangle {
                corners,
                kind: Kind::Film,
                part: 0,
                faces_out: false,
                lookouts_per_area: 0.0,
            };
            triangles[cluster].extend(
                bands::between_rims(&parts.space, loose().flat_map(|part| &part.holes))
                    .into_iter()
                    .map(film),
            );
            for &member in members {
                let part = &list[member];
                let (kind, added): (_, Vec<_>) = match part.is_sound {
                    true => (Kind::Sound, part.additions().collect()),
                    false => {
                        let is_useful =
                            part.hole_area() + part.small_area <= MOST_FILM * part.measure.area;
                        let kind =
                            if part.has_front() { Kind::SingleSided } else { Kind::DoubleSided };
                        (kind, part.caps().filter(|_| is_useful).collect())
                    }
                };
                let density = (lookouts / area).max(least / part.measure.area.max(1e-12));
                settings[member] =
                    Some((cluster, kind, if part.is_sound { 0.0 } else { steady(density).into() }));
                for [a, b, c] in added.into_iter().flat_map(|added| added.iter(&parts.space)) {
                    let corners = if draft.signs[member] < 0 { [a, c, b] } else { [a, b, c] };
                    let film = if part.is_likely_solid { Kind::Cap } else { Kind::Film };
                    let kind = if part.is_sound { kind } else { film };
                    triangles[cluster].push(Triangle {
                        corners,
                        kind,
                        part: member as u32,
                        faces_out: part.is_sound,
                        lookouts_per_area: 0.0,
                    });
                }
            }
        }
        let faces = parts.filter_faces(|face, part, times| {
            let (cluster, kind, lookouts_per_area) = settings[part]?;
            let faces_out = list[part].is_sound || list[part].is_likely_solid;
            let sign = if list[part].is_sound { draft.signs[part] } else { list[part].outwards() };
            let ([a, b, c], times) = (parts.space.corners(parts.faces[face]), times * sign);
            let corners = if times < 0 { [a, c, b] } else { [a, b, c] };
            Some((
                cluster as u32,
                times.unsigned_abs(),
                Triangle { corners, kind, part: part as u32, faces_out, lookouts_per_area },
            ))
        });
        for (cluster, times, triangle) in faces {
            triangles[cluster as usize].extend(std::iter::repeat_n(triangle, times.into()));
        }
        for (triangles, members) in triangles.iter_mut().zip(&self.0) {
            let loose = members.iter().map(|&member| &list[member]).filter(|part| !part.is_sound);
            let (open_edges, faces) = loose
                .fold((0, 0), |sums, part| (sums.0 + part.rim_edges, sums.1 + part.measure.faces));
            if faces > MANY_FACES && open_edges > faces / 2 {
                shattered::fuse(triangles);
            }
        }
        triangles
            .into_par_iter()
            .map(|triangles| cells::enclose(triangles, wishes, progress, check_memory))
            .collect()
    }
}

/// The walls between the rooms of a large solid are loose, but the cells would find nothing to add.
fn drop_buried_walls(draft: &mut Draft) {
    let list = &draft.parts.list;
    let is_wall = |part: usize| list[part].is_loose() && list[part].is_left_out;
    if draft.parts.faces.len() <= MANY_FACES || !(0..list.len()).any(is_wall) {
        return;
    }
    let samples = beside_faces(&draft.parts, is_wall);
    let points: Vec<_> =
        samples.iter().flat_map(|sample| sample.1.as_flattened()).copied().collect();
    let mut windings = draft.total_windings(&points).into_iter();
    for (part, pairs) in samples {
        let in_air =
            windings.by_ref().take(2 * pairs.len()).filter(|&winding| winding == 0).count();
        draft.parts.list[part].is_scrap = in_air == 0;
    }
}
