//! A value for each voxel, held as runs along the order in which the octree lists its set voxels.
//!
//! A run covers whatever lies between two changes, a solid's whole inside included, so the size follows
//! the surfaces on which the value changes.

mod dense;
mod edit;
mod grow;
mod runs;
mod visit;

pub(crate) use self::dense::{Element, fill};
pub(crate) use self::edit::{Edit, edit};
pub(crate) use self::grow::{Region, grow};
pub(crate) use self::runs::{Runs, leaf_code, leaf_origin};
pub(crate) use self::visit::Patch;
use crate::base::named::named_enum;

named_enum! {
    /// What the value of a voxel means. With labels and fractions, a voxel is set if its value is not 0.
    pub enum Field ("field") {
        /// The number of the part that the voxel is in, counted from 1.
        Label = "label",
        /// The share of the voxel that is inside.
        Fraction = "fraction",
        /// The distance from the voxel's centre to the solid's surface, in the mesh's units. The set voxels
        /// are the solid's, and have the sign bit.
        Distance = "distance",
        /// The distance to the nearest triangle, for sheets. The set voxels are those of a surface mode;
        /// conservative, if the mode is solid.
        Unsigned = "unsigned",
    }
}

impl Field {
    /// The most labels on one grid.
    pub const MAX_LABELS: usize = u16::MAX as usize;

    /// Whether the values are distances, with or without a sign.
    pub fn is_distance(self) -> bool {
        matches!(self, Self::Distance | Self::Unsigned)
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Values {
    pub field: Field,
    /// Of labels 1, 2, 3…
    pub names: Vec<String>,
    /// Labels, or the bits of floats. Of distances they hold the magnitudes, for all voxels of the root.
    pub runs: Runs,
    /// The greatest of those; infinite without a band.
    pub band: f32,
}

impl Values {
    pub fn new(field: Field, names: Vec<String>, runs: Runs) -> Self {
        Self { field, names, runs, band: f32::INFINITY }
    }

    pub fn of_distances(field: Field, runs: Runs, band: f32) -> Self {
        Self { band, ..Self::new(field, Vec::new(), runs) }
    }

    /// The narrowest type that holds them.
    pub fn element(&self) -> Element {
        match self.field {
            Field::Label if self.names.len() <= u8::MAX.into() => Element::U8,
            Field::Label => Element::U16,
            _ => Element::F32,
        }
    }

    /// A value of the runs as a number.
    pub fn number(&self, value: u32) -> f32 {
        if self.field == Field::Label { value as f32 } else { f32::from_bits(value) }
    }
}

impl std::fmt::Debug for Values {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Values({} in {} runs)", self.field, self.runs.values().len())
    }
}

/// The sRGB colour of a label. The first ten are far apart; later ones step round the hues by the golden
/// angle.
pub(crate) fn label_color(label: u32) -> [u8; 3] {
    const FIRST: [[u8; 3]; 10] = [
        [70, 130, 200],
        [240, 150, 50],
        [90, 175, 90],
        [215, 75, 75],
        [155, 115, 200],
        [235, 210, 80],
        [75, 195, 200],
        [230, 135, 190],
        [150, 105, 80],
        [160, 165, 175],
    ];
    FIRST.get((label as usize).wrapping_sub(1)).copied().unwrap_or_else(|| {
        let hue = (f64::from(label) * 0.381_966_011_25).fract() * 6.0;
        let (brightest, depth) =
            [(235.0, 150.0), (190.0, 140.0), (245.0, 95.0)][label as usize % 3];
        [5.0, 3.0, 1.0].map(|offset: f64| {
            let turn = (offset + hue) % 6.0;
            (brightest - depth * turn.min(4.0 - turn).clamp(0.0, 1.0)) as u8
        })
    })
}
