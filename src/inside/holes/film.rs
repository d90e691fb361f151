//! Spanning a loop about as a soap film would.
//!
//! A flat loop is cut into ears. Any other is cut at its necks until the pieces are roundish, and
//! each piece gets the harmonic map from a disc, which is close to the surface of least area.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::inside::additions::Additions;
use crate::inside::space::Space;
use crate::mesh::bounds::Bounds;
use crate::mesh::polygon::{MAX_CORNERS, Triangulator};

/// A loop is flat if it keeps within this share of its size from a plane.
const FLAT: f64 = 1e-4;
/// A chord is a neck if it is shorter than this share of the way round. A circle's least is 0.64,
/// and that of a rectangle twice as long as wide 0.33.
const NECK: f64 = 0.3;
/// Necks are sought among this many of a loop's vertices, and the film is fitted to this many points.
const SAMPLES: usize = 64;
/// The film's rings from the rim inwards: the radius in the disc, and the number of vertices. A ring
/// is left out where the loop has no more vertices than it.
const RINGS: [(f64, usize); 3] = [(0.85, 32), (0.65, 16), (0.38, 8)];

/// Adds triangles whose rim is the loop, reversed.
pub(in crate::inside) fn add_film(space: &Space, ring: &[u32], cap: &mut Additions) {
    if let [a, b, c] = *ring {
        return cap.triangles.push([c, b, a]);
    }
    let points: Vec<_> = ring.iter().map(|&corner| cap.at(space, corner)).collect();
    let facing: DVec3 =
        points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum();
    let (normal, size) = (facing.normalize_or_zero(), Bounds::of(points.iter().copied()).size());
    if normal != DVec3::ZERO
        && points.iter().all(|point| (point - points[0]).dot(normal).abs() <= FLAT * size)
    {
        return add_flat_cap(space, ring, cap);
    }
    let mut pending = vec![ring.iter().copied().zip(points).collect::<Vec<_>>()];
    while let Some(mut piece) = pending.pop() {
        // How far round each vertex is, and last the whole length.
        let mut arcs = vec![0.0];
        (0..piece.len()).for_each(|at| {
            arcs.push(arcs[at] + piece[at].1.distance(piece[(at + 1) % piece.len()].1))
        });
        if let [a, b, c] = piece[..] {
            cap.triangles.push([c.0, b.0, a.0]);
        } else if let Some([from, to]) = neck(&piece, &arcs) {
            pending.push(piece[from..=to].to_vec());
            piece.drain(from + 1..to);
            pending.push(piece);
        } else {
            add_disc(&piece, &arcs, cap);
        }
    }
}

/// Like [`add_film`], for a loop in a plane.
pub(in crate::inside) fn add_flat_cap(space: &Space, ring: &[u32], cap: &mut Additions) {
    let points: Vec<_> = ring.iter().map(|&corner| cap.at(space, corner).to_array()).collect();
    let mut fan: Vec<_> = (2..ring.len() as u32).map(|corner| [0, corner - 1, corner]).collect();
    if (4..=MAX_CORNERS).contains(&ring.len()) {
        Triangulator::default().mend_fan(&mut fan, &points);
    }
    cap.triangles
        .extend(fan.into_iter().map(|[a, b, c]| [c, b, a].map(|corner| ring[corner as usize])));
}

fn neck(piece: &[(u32, DVec3)], arcs: &[f64]) -> Option<[usize; 2]> {
    let (step, length) = (piece.len().div_ceil(SAMPLES), arcs[piece.len()]);
    let mut best = (NECK * NECK, None);
    for from in (0..piece.len()).step_by(step) {
        for to in (from + 2 * step..piece.len() - usize::from(from == 0)).step_by(step) {
            let around = (arcs[to] - arcs[from]).min(length - (arcs[to] - arcs[from]));
            let chord_squared = piece[from].1.distance_squared(piece[to].1);
            if chord_squared < best.0 * around * around {
                best = (chord_squared / (around * around), Some([from, to]));
            }
        }
    }
    best.1
}

fn add_disc(piece: &[(u32, DVec3)], arcs: &[f64], cap: &mut Additions) {
    let length = arcs[piece.len()].max(f64::MIN_POSITIVE);
    let edge = |at: usize| [piece[at].1, piece[(at + 1) % piece.len()].1];
    let on_rim = |sample: usize| {
        let arc = length * sample as f64 / SAMPLES as f64;
        let at = (arcs.partition_point(|&start| start <= arc) - 1).min(piece.len() - 1);
        edge(at)[0]
            .lerp(edge(at)[1], (arc - arcs[at]) / (arcs[at + 1] - arcs[at]).max(f64::MIN_POSITIVE))
    };
    // Each ring's vertices, with the share of a turn at which they lie.
    let mut outer: Vec<_> =
        piece.iter().zip(arcs).map(|(corner, arc)| (corner.0, arc / length)).collect();
    for (radius, count) in RINGS.into_iter().filter(|ring| ring.1 < piece.len()) {
        let rim: [_; SAMPLES] = std::array::from_fn(on_rim);
        let poisson: [_; SAMPLES] = std::array::from_fn(|apart| {
            1.0 / (1.0 - 2.0 * radius * libm::cos(TAU * apart as f64 / SAMPLES as f64)
                + radius * radius)
        });
        let vertex = |sample: usize| {
            let weighted = (0..SAMPLES)
                .map(|apart| (rim[(sample + apart) % SAMPLES] - rim[0]) * poisson[apart]);
            let point = rim[0] + weighted.sum::<DVec3>() / poisson.iter().sum::<f64>();
            (cap.add_point(point), sample as f64 / SAMPLES as f64)
        };
        let inner: Vec<_> = (0..SAMPLES).step_by(SAMPLES / count).map(vertex).collect();
        stitch(&outer, &inner, cap);
        outer = inner;
    }
    let offsets = (0..piece.len())
        .map(|at| (edge(at)[0].midpoint(edge(at)[1]) - piece[0].1) * (arcs[at + 1] - arcs[at]));
    let hub = cap.add_point(piece[0].1 + offsets.sum::<DVec3>() / length);
    cap.triangles
        .extend((0..outer.len()).map(|at| [outer[(at + 1) % outer.len()].0, outer[at].0, hub]));
}

/// Fills the band between two rings.
fn stitch(outer: &[(u32, f64)], inner: &[(u32, f64)], cap: &mut Additions) {
    let turn_after = |ring: &[(u32, f64)], at: usize| ring.get(at + 1).map_or(1.0, |next| next.1);
    let corner = |ring: &[(u32, f64)], at: usize| ring[at % ring.len()].0;
    let (mut out, mut within) = (0, 0);
    while out < outer.len() || within < inner.len() {
        let (a, b) = (corner(outer, out), corner(inner, within));
        if within == inner.len()
            || (out < outer.len() && turn_after(outer, out) <= turn_after(inner, within))
        {
            out += 1;
            cap.triangles.push([corner(outer, out), a, b]);
        } else {
            within += 1;
            cap.triangles.push([b, corner(inner, within), a]);
        }
    }
}
