//! A few triangles far from the rest, which leave the model a speck in the grid.

use std::fmt;

use glam::DVec3;

use super::percent;
use crate::mesh::Mesh;
use crate::mesh::bounds::Bounds;

/// About this many triangles tell where the model is.
const SAMPLE: usize = 128;
/// The model is a speck if it spans less than this share of the box.
const SPECK: f64 = 0.2;
/// Strays are no more than this share of the triangles, and have no more area than this share of a side
/// of the box. A coarse housing around a fine mechanism has more.
const FEW: f64 = 0.21;
const LITTLE_AREA: f64 = 0.03;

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
    let mut shells = [(0, 0.0, Bounds::default()); 16];
    let limits: [f64; 15] =
        std::array::from_fn(|shell| radius * f64::from(1 << (shell / 2)) * [1.0, 1.4][shell % 2]);
    for corners @ [a, b, c] in triangles.iter().map(corners) {
        let shell = &mut shells[limits.iter().take_while(|&&limit| limit < reach(corners)).count()];
        *shell = (
            shell.0 + 1,
            shell.1 + ((b - a) / size).cross((c - a) / size).length() / 2.0,
            shell.2.union(Bounds::of(corners)),
        );
    }
    let gap = (1..shells.len() - 1).find(|&shell| shells[shell].0 + shells[shell + 1].0 == 0)?;
    let model = shells[..gap].iter().fold(Bounds::default(), |bounds, shell| bounds.union(shell.2));
    let (count, area) =
        shells[gap..].iter().fold((0, 0.0), |sums, shell| (sums.0 + shell.0, sums.1 + shell.1));
    let is_little = count as f64 <= FEW * triangles.len() as f64 && area <= LITTLE_AREA;
    (count > 0 && is_little && model.size() < SPECK * size).then(|| Strays {
        count,
        model,
        share: model.size() / size,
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
