//! Colours for numbers.

use glam::DVec3;

/// The colour at a share of the way through evenly spaced ones.
pub(super) fn on_scale(scale: &[[u8; 3]], share: f64) -> [u8; 3] {
    let place = share.clamp(0.0, 1.0) * (scale.len() - 1) as f64;
    let first = (place as usize).min(scale.len() - 2);
    let [from, to] = [first, first + 1].map(|index| DVec3::from(scale[index].map(f64::from)));
    from.lerp(to, place - first as f64).to_array().map(|c| c.round() as u8)
}
