//! Looking up a point in an image.

use std::fmt;
use std::sync::Arc;

use super::opacity::Opacity;
use super::{Rgb, srgb};

/// At least one pixel, in rows from the top.
#[derive(PartialEq)]
pub struct Image {
    pub size: [usize; 2],
    pub pixels: Vec<Rgb>,
    /// Its alpha channel, unless that is opaque throughout.
    pub alpha: Option<Arc<Opacity>>,
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Image").field("size", &self.size).finish_non_exhaustive()
    }
}

/// What lies beyond an image's edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wrap {
    Repeat,
    Mirror,
    Clamp,
}

impl Wrap {
    fn apply(self, index: i64, length: usize) -> usize {
        let length = length as i64;
        (match self {
            Self::Repeat => index.rem_euclid(length),
            Self::Mirror => {
                let folded = index.rem_euclid(2 * length);
                folded.min(2 * length - 1 - folded)
            }
            Self::Clamp => index.clamp(0, length - 1),
        }) as usize
    }

    /// One or two ranges of indices that hold all that those from `first` to `last` are wrapped to.
    pub(super) fn cover(self, [first, last]: [i64; 2], length: usize) -> [Option<[usize; 2]>; 2] {
        let [from, to] = [first, last].map(|index| self.apply(index, length));
        let [period, last_period] = [first, last].map(|index| index.div_euclid(length as i64));
        let (low, high, end) = (from.min(to), from.max(to), length - 1);
        match self {
            _ if self == Self::Clamp || period == last_period => [Some([low, high]), None],
            _ if last_period > period + 1 => [Some([0, end]), None],
            Self::Mirror => [Some(if period % 2 == 0 { [low, end] } else { [0, high] }), None],
            _ => [Some([from, end]), Some([0, to])],
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Texture {
    pub image: Arc<Image>,
    pub wrap: [Wrap; 2],
    /// Blends the four nearest pixels, in place of taking the nearest.
    pub smooth: bool,
}

impl Texture {
    pub(super) fn light_at(&self, uv: [f64; 2]) -> [f64; 3] {
        let [columns, rows] = [0, 1].map(|axis| self.neighbours(axis, uv[axis]));
        let mut light = [0.0; 3];
        for (row, row_weight) in rows {
            for (column, column_weight) in columns {
                let pixel = self.image.pixels[row * self.image.size[0] + column];
                for (sum, byte) in light.iter_mut().zip(pixel) {
                    *sum += srgb::decode(byte) * (row_weight * column_weight);
                }
            }
        }
        light
    }

    /// The same, where each pixel also has the weight that `opacity` gives for its centre, so that what
    /// is cut away lends no colour.
    pub(super) fn shown_light_at(
        &self,
        uv: [f64; 2],
        opacity: impl Fn([f64; 2]) -> f64,
    ) -> [f64; 3] {
        let [columns, rows] = [0, 1].map(|axis| self.neighbours(axis, uv[axis]));
        let ([width, height], mut light, mut total) = (self.image.size, [0.0; 3], 0.0);
        for (row, row_weight) in rows {
            for (column, column_weight) in columns {
                let centre =
                    [(column as f64 + 0.5) / width as f64, (row as f64 + 0.5) / height as f64];
                let weight = row_weight * column_weight * opacity(centre);
                for (sum, byte) in light.iter_mut().zip(self.image.pixels[row * width + column]) {
                    *sum += srgb::decode(byte) * weight;
                }
                total += weight;
            }
        }
        if total > 0.0 { light.map(|sum| sum / total) } else { self.light_at(uv) }
    }

    /// The two pixels around a coordinate along one axis, with their weights.
    fn neighbours(&self, axis: usize, coordinate: f64) -> [(usize, f64); 2] {
        let length = self.image.size[axis];
        let scaled = if coordinate.is_finite() { coordinate * length as f64 } else { 0.0 };
        let position = if self.smooth { scaled - 0.5 } else { scaled.floor() };
        let (first, fraction) = (position.floor() as i64, position - position.floor());
        [(first, 1.0 - fraction), (first.saturating_add(1), fraction)]
            .map(|(index, weight)| (self.wrap[axis].apply(index, length), weight))
    }
}
