//! What a cell gains by being solid, and what a wall costs. Both are areas.

use super::complex::{Complex, OUTSIDE};
use super::cover::Wall;
use super::sky::Realm;

/// The most invented area that a unit of surface can pay for. A square tube, whose ends have half its
/// area, is still filled, and a fold of 90°, which takes 0.7, is not. A face that is stored both ways
/// is more likely meant as a sheet.
const SINGLE_SIDED_WORTH: f64 = 0.62;
const DOUBLE_SIDED_WORTH: f64 = 0.41;
/// The worth of a face that is dark on both sides: enough to close hairline cracks.
const BURIED_WORTH: f64 = 0.002;
/// What a sound face gives for or against filling a void: only enough to break the tie.
const VOID_WORTH: f64 = 2e-5;
/// The inner side of a part that looks like a solid counts as this dark, even beside a wide hole.
const KNOWN_INSIDE: f64 = 0.5;
/// Less sky than this counts as about none.
const DUSK: f64 = 0.02;

/// Sides whose shares of the sky differ by less than this are alike, as far as a few rays tell.
const NOISE: f64 = 0.03;

pub(super) fn costs(walls: &[Wall], realms: &[Realm]) -> Vec<i64> {
    let cost = |wall: &Wall| match wall.cells.map(|cell| realms[cell as usize]) {
        [Realm::Material, _] | [_, Realm::Material] => 0,
        _ => whole(wall.open - wall.discount),
    };
    walls.iter().map(cost).collect()
}

/// What making each cell solid is worth; air is wanted where that is negative.
pub(super) fn gains(
    complex: &Complex,
    walls: &[Wall],
    realms: &[Realm],
    brightness: &[f64],
    fill_voids: bool,
) -> Vec<i64> {
    let mut gains = vec![0.0; realms.len()];
    for wall in walls.iter().filter(|wall| wall.covered > 0.0) {
        let [behind, in_front] = wall.cells.map(|cell| cell as usize);
        for (cell, other, inner) in
            [(behind, in_front, wall.inner[0]), (in_front, behind, wall.inner[1])]
        {
            let (own, across) = (brightness[cell], brightness[other]);
            // Full once one side has about twice the other's sky.
            let lead = across - own - (across - own).clamp(-NOISE, NOISE);
            let contrast = (3.3 * lead / (across + own + DUSK)).clamp(-1.0, 1.0);
            let known = inner / wall.loose().max(inner).max(f64::MIN_POSITIVE);
            let contrast = contrast + known * (KNOWN_INSIDE - contrast).max(0.0);
            let worth =
                SINGLE_SIDED_WORTH * wall.single_sided + DOUBLE_SIDED_WORTH * wall.double_sided;
            // The brighter side is air only as far as it is bright: it may be the inside of a casing.
            gains[cell] +=
                worth * if contrast > 0.0 { contrast } else { contrast * (2.0 * own).min(1.0) };
            gains[cell] += BURIED_WORTH * wall.loose() * (1.0 - own / DUSK).max(-1.0);
            gains[cell] += VOID_WORTH * if fill_voids { wall.sound() } else { wall.doubt() };
        }
    }
    for &(cell, area) in &complex.crowded {
        gains[cell as usize] += 2.0 * SINGLE_SIDED_WORTH * area;
    }
    let mut gains: Vec<_> = gains.into_iter().map(whole).collect();
    gains[OUTSIDE as usize] = i64::MIN / 2;
    gains
}

/// An area in units so small that only rounding is lost, and so large that no sum overflows.
fn whole(area: f64) -> i64 {
    (area * (1u64 << 44) as f64) as i64
}
