//! Telling, in one cheap pass, that a mesh needs no repair.

mod probe;
mod scan;
mod small;

use foldhash::HashMap;

pub(crate) use self::probe::share_lost_to_parity;
use self::probe::{Findings, Probe, rows_between};
use self::scan::Scan;
use super::parts::edges::first_connected;
use super::space::{Space, area_vector, edges_of};
use crate::base::simd::{prefetch, three};
use crate::mesh::Mesh;
use crate::mesh::merge::first_at_each_position;

/// Scans have a few doubled faces that enclose nothing, and must not pay for a repair.
const DOUBLED_SHARE: f64 = 0.005;
/// They also have folds that are inside out, with less than this share of their volume.
const INSIDE_OUT_SHARE: f64 = 2e-5;
/// Up to this many triangles, finding every part costs no more than probing does.
const FEW_TRIANGLES: usize = 1 << 14;

/// A mesh that needs no repair, with what the probe found in it if that was used.
pub(crate) struct Clean(Option<Findings>);

impl Clean {
    /// Like [`share_lost_to_parity`], but quicker for a large mesh.
    pub fn share_lost_to_parity(&self, mesh: &Mesh) -> f64 {
        self.0.map_or_else(|| share_lost_to_parity(mesh), Findings::share_even)
    }
}

/// Whether the mesh is closed and consistently wound, and has no part to speak of that is doubled, or
/// inside out beside the others.
pub(crate) fn check(mesh: &Mesh) -> Option<Clean> {
    let space = Space::new(mesh);
    let probe = Probe::new(space);
    let scan = Scan::of_closed(mesh, &probe)?;
    if let Some(firsts) =
        (mesh.triangles().len() <= FEW_TRIANGLES).then(|| small::first_connected(&space)).flatten()
    {
        return small::face_one_way(&space, &firsts).then_some(Clean(None));
    }
    let faces_one_way = || {
        if mesh.triangles().len() <= FEW_TRIANGLES {
            return parts_face_one_way(&space).then_some(Clean(None));
        }
        let rows = |corners: &[u32; 3]| rows_between(three(|corner| scan.cell(corners[corner])));
        let found = probe.run(&scan.spanning, scan.spanning.iter().map(rows).sum());
        let is_clean = found.positive.min(found.negative)
            <= INSIDE_OUT_SHARE * found.positive.max(found.negative)
            && found.cancelled as f64 <= DOUBLED_SHARE / 5.0 * found.crossings as f64;
        is_clean.then_some(Clean(Some(found)))
    };
    let is_single = || doubled_share(&space, &scan) <= DOUBLED_SHARE;
    match mesh.triangles().len() {
        ..=FEW_TRIANGLES => is_single().then(faces_one_way)?,
        _ => {
            let (is_single, clean) = rayon::join(is_single, faces_one_way);
            clean.filter(|_| is_single)
        }
    }
}

/// By area, of the faces at the edges that leave a sampled vertex. Where a surface is doubled, two faces
/// run along an edge the same way.
fn doubled_share(space: &Space, scan: &Scan) -> f64 {
    let mut first_areas = HashMap::with_capacity_and_hasher(scan.sample.len(), Default::default());
    let (mut doubled, mut all) = (0.0, f64::MIN_POSITIVE);
    for corners in fetching(space.mesh, &scan.sample) {
        let area = area_vector(space.corners(corners)).length();
        for [from, to] in edges_of(corners) {
            if scan.is_sampled(from) {
                let key = space.key(from) ^ space.key(to).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let first = first_areas.entry(key);
                first
                    .and_modify(|first| doubled += area + std::mem::take::<f64>(first))
                    .or_insert(area);
                all += area;
            }
        }
    }
    doubled / all
}

/// Goes through faces that lie all over a mesh, and sends for their positions in time.
fn fetching<'a>(mesh: &'a Mesh, faces: &'a [[u32; 3]]) -> impl Iterator<Item = [u32; 3]> + 'a {
    const AHEAD: usize = 12;
    faces.iter().enumerate().map(move |(index, &face)| {
        if let Some(coming) = faces.get(index + AHEAD) {
            coming.iter().for_each(|&vertex| prefetch(mesh.vertices(), vertex));
        }
        face
    })
}

/// Whether the volumes of all sets of faces that share edges have one sign.
fn parts_face_one_way(space: &Space) -> bool {
    let first_at = first_at_each_position(space.mesh.vertices());
    let merged = |corners: &[u32; 3]| three(|corner| first_at[corners[corner] as usize]);
    let faces: Vec<_> = space.mesh.triangles().iter().map(merged).collect();
    small::face_one_way(space, &first_connected(space, &faces))
}
