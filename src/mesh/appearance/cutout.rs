//! The parts of triangles that a texture's opacity cuts away, as around a leaf.

use std::sync::Arc;

use glam::DVec3;

use super::opacity::Opacity;
use super::patch::Patch;
use super::texture::Wrap;

/// Further out, texels are no longer told apart.
const MOST_TEXELS: f64 = (1u64 << 40) as f64;

/// A sliver across a texture that repeats without end would be searched as long. After so many
/// rectangles that may each show something, it counts as shown.
const MOST_STEPS: u32 = 1 << 12;

/// What is left of one triangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cutout {
    Nothing,
    /// The texels that have at least some opacity.
    Texels {
        /// An index into [`Appearance::masks`](super::Appearance::masks).
        mask: u32,
        least: u16,
        /// As in a [`Mapping`](super::Mapping).
        uvs: [[f32; 2]; 3],
    },
}

impl Cutout {
    /// Of a triangle that shows from opacity `least` on; `None` if all of it does. `masked` is the index
    /// of its mask, that mask's opacity and the triangle's place on it. Without one it is opaque.
    pub fn of(least: u16, masked: Option<(u32, &Opacity, [[f32; 2]; 3])>) -> Option<Self> {
        if least > masked.map_or(u8::MAX, |(_, opacity, _)| opacity.most()).into() {
            return Some(Self::Nothing);
        }
        let (mask, opacity, uvs) = masked?;
        (least > opacity.least.into()).then_some(Self::Texels { mask, least, uvs })
    }
}

/// An image's opacity, as a material lays it out.
#[derive(Debug, PartialEq)]
pub struct Mask {
    pub opacity: Arc<Opacity>,
    pub wrap: [Wrap; 2],
}

/// The first and the last column and row, before they are wrapped.
type Rectangle = [[i64; 2]; 2];

impl Mask {
    pub(super) fn at(&self, uv: [f64; 2]) -> u16 {
        let texel = |axis: usize| texel_at(uv[axis] * self.opacity.size[axis] as f64);
        self.most_within([0, 1].map(|axis| [texel(axis); 2]))
    }

    fn most_within(&self, rectangle: Rectangle) -> u16 {
        let [columns, rows] =
            [0, 1].map(|axis| self.wrap[axis].cover(rectangle[axis], self.opacity.size[axis]));
        let pieces = columns.into_iter().flatten();
        let pieces =
            pieces.flat_map(|columns| rows.into_iter().flatten().map(move |r| [columns, r]));
        pieces.map(|piece| self.opacity.most_within(piece)).max().unwrap_or(0).into()
    }

    /// A point of a patch, near its middle, on a texel that has at least this opacity.
    pub(super) fn find(&self, patch: &Patch, uvs: [[f32; 2]; 3], least: u16) -> Option<DVec3> {
        let in_texels = |axis: usize| {
            DVec3::from(uvs.map(|uv| f64::from(uv[axis]))) * self.opacity.size[axis] as f64
        };
        let (axes, middle) = ([0, 1].map(in_texels), patch.middle());
        let aim = axes.map(|values| texel_at(middle.dot(values)));
        if self.most_within(aim.map(|texel| [texel; 2])) >= least {
            return Some(middle);
        }
        // A texel that only borders on the patch does not count, however that was rounded.
        let patch = patch.scaled(1.0 - 1.0 / 1024.0);
        Search { mask: self, axes, aim, least, steps: 0 }.within(&patch, [[i64::MIN, i64::MAX]; 2])
    }
}

fn texel_at(coordinate: f64) -> i64 {
    coordinate.clamp(-MOST_TEXELS, MOST_TEXELS).floor() as i64
}

struct Search<'a> {
    mask: &'a Mask,
    /// The column and the row at each corner of the triangle.
    axes: [DVec3; 2],
    aim: [i64; 2],
    least: u16,
    steps: u32,
}

impl Search<'_> {
    /// Halves the texels under a patch, which lies in `outer`, until one is left.
    fn within(&mut self, patch: &Patch, outer: Rectangle) -> Option<DVec3> {
        let rectangle = [0, 1].map(|axis| {
            let [first, last] = outer[axis];
            patch.range(self.axes[axis]).map(|end| texel_at(end).clamp(first, last))
        });
        let spans = rectangle.map(|[first, last]| last - first);
        if spans.iter().any(|&span| span < 0) || self.mask.most_within(rectangle) < self.least {
            return None;
        }
        self.steps += 1;
        if spans == [0, 0] || self.steps > MOST_STEPS {
            return Some(patch.middle());
        }
        let axis = usize::from(spans[1] > spans[0]);
        let [first, last] = rectangle[axis];
        let border = first + (spans[axis] + 1) / 2;
        let beyond = self.axes[axis] - border as f64;
        let mut halves = [(-beyond, [first, border - 1]), (beyond, [border, last])];
        if self.aim[axis] >= border {
            halves.reverse();
        }
        halves.into_iter().find_map(|(values, range)| {
            let mut half = rectangle;
            half[axis] = range;
            self.within(&patch.clipped(values)?, half)
        })
    }
}
