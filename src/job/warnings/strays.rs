//! A few triangles far from the rest, which leave the model a speck in the grid.

use std::fmt;

use glam::DVec3;

use super::percent;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;
use crate::mesh::merge::position_hash;

/// About this many triangles tell where the model is.
const SAMPLE: usize = 128;
/// The model is a speck if it spans less than this share of the box.
const SPECK: f64 = 0.2;
/// Strays are no more than this share of the triangles.
const FEW: f64 = 0.21;
/// Fewer triangles than a cube has are strays whatever their size. More are, if they have little area: as
/// a share of a side of the box if they are open, and of the model's own area if they are closed.
const HANDFUL: usize = 11;
const OPEN_AREA: f64 = 0.03;
const CLOSED_AREA: f64 = 0.1;

/// The triangles at some distance from the model's centre.
#[derive(Clone, Copy, Default)]
struct Shell {
    count: usize,
    area: f64,
    bounds: Bounds,
    /// A sum over the edges, in which each cancels one that runs back.
    twist: u64,
}

impl Shell {
    fn of(corners @ [a, b, c]: [DVec3; 3], size: f64) -> Self {
        let [p, q, r] = corners.map(|corner| position_hash(&corner.to_array()));
        let twist = |from: u64, to: u64| {
            from.wrapping_mul(to >> 32).wrapping_sub(to.wrapping_mul(from >> 32))
        };
        let twist = twist(p, q).wrapping_add(twist(q, r)).wrapping_add(twist(r, p));
        Self {
            count: 1,
            area: ((b - a) / size).cross((c - a) / size).length() / 2.0,
            bounds: Bounds::of(corners),
            twist,
        }
    }

    fn with(self, other: Self) -> Self {
        let (bounds, twist) =
            (self.bounds.union(other.bounds), self.twist.wrapping_add(other.twist));
        Self { count: self.count + other.count, area: self.area + other.area, bounds, twist }
    }
}

pub(super) struct Strays {
    count: usize,
    /// Of the rest, and the share of the mesh's size that they span.
    model: Bounds,
    share: f64,
}

pub(super) fn find(mesh: &Mesh) -> Option<Strays> {
    let ([low, high], triangles) = (mesh.bounds().map(DVec3::from), mesh.triangles());
    let size = Bounds { low, high }.size();
    let corners =
        |triangle: &[u32; 3]| triangle.map(|corner| DVec3::from(mesh.vertices()[corner as usize]));
    let sample = || triangles.iter().step_by((triangles.len() / SAMPLE) | 1).map(corners);
    let quantile = |mut values: Vec<f64>, share: f64| {
        let at = ((values.len() - 1) as f64 * share) as usize;
        *values.select_nth_unstable_by(at, f64::total_cmp).1
    };
    let centre =
        DVec3::from([0, 1, 2].map(|axis| quantile(sample().map(|[a, ..]| a[axis]).collect(), 0.5)));
    let reach = |corners: [DVec3; 3]| {
        corners.map(|corner| (corner - centre).abs().max_element()).into_iter().fold(0.0, f64::max)
    };
    let radius = quantile(sample().map(reach).collect(), 1.0 - FEW);
    if !(radius > 0.0 && radius < SPECK * size && size.is_finite()) {
        return None;
    }

    // The model ends where the distances from its centre first double. Each of these holds the
    // triangles within a further half of such a step.
    let mut shells = [Shell::default(); 16];
    let limits: [f64; 15] =
        std::array::from_fn(|shell| radius * f64::from(1 << (shell / 2)) * [1.0, 1.4][shell % 2]);
    for corners in triangles.iter().map(corners) {
        let reach = reach(corners);
        let shell = &mut shells[limits.iter().take_while(|&&limit| limit < reach).count()];
        *shell = shell.with(Shell::of(corners, size));
    }
    let gap =
        (1..shells.len() - 1).find(|&shell| shells[shell].count + shells[shell + 1].count == 0)?;
    let [model, rest] = [&shells[..gap], &shells[gap..]]
        .map(|shells| shells.iter().copied().fold(Shell::default(), Shell::with));
    let most_area = if rest.twist == 0 { CLOSED_AREA * model.area } else { OPEN_AREA };
    let is_little = rest.count as f64 <= FEW * triangles.len() as f64
        && (rest.count <= HANDFUL || rest.area <= most_area);
    let share = model.bounds.size() / size;
    (rest.count > 0 && is_little && share < SPECK).then_some(Strays {
        count: rest.count,
        model: model.bounds,
        share,
    })
}

impl fmt::Display for Strays {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { count, model: Bounds { low, high }, share } = self;
        let (triangles, lie) =
            if *count == 1 { ("triangle", "lies") } else { ("triangles", "lie") };
        let share = if *share < 0.001 { "under 0.1%".to_owned() } else { percent(*share) };
        let corners =
            [low.x, low.y, low.z, high.x, high.y, high.z].map(|coordinate| coordinate.to_string());
        write!(
            f,
            "{count} stray {triangles} {lie} far from the rest, which spans only {share} of the grid; try --bounds {}",
            corners.join(",")
        )
    }
}
