//! The values of a result that has a field.

use super::Voxels;
use crate::base::error::{Error, Result};
use crate::fields::values::{self, Element, Field};
use crate::grid::Grid;
use crate::octree::node::{LEAF_SIDE, leaf_bit};
use crate::octree::runs::{PIECE_VOXELS, Piece, expand};

/// One of the parts of a labelled volume.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Label {
    /// The value of its voxels, from 1 on.
    pub value: u16,
    /// The name of its mesh.
    pub name: String,
    /// How many voxels have it.
    pub count: u64,
    /// Its colour in pictures and files, in sRGB.
    pub color: [u8; 3],
}

/// What [`Voxels::copy_values`] writes: `u8`, `u16` or `f32`.
pub trait Value: Copy + From<u8> + Into<f32> + sealed::Value {}

mod sealed {
    pub trait Value {
        fn of(number: f32) -> Self;
    }
}

macro_rules! values {
    ($($type:ty),+) => {$(
        impl Value for $type {}
        impl sealed::Value for $type {
            fn of(number: f32) -> Self {
                number as Self
            }
        }
    )+};
}
values!(u8, u16, f32);

impl Voxels {
    /// What the voxels' values mean, if they have any.
    pub fn field(&self) -> Option<Field> {
        self.values.as_ref().map(|values| values.field)
    }

    /// A voxel's label, fraction or distance. Without a field, it is 1 if the voxel is set and else 0.
    /// Outside the grid it is 0, or for distances the greatest.
    pub fn value(&self, index: [u32; 3]) -> f32 {
        let (origin, bit) = (index.map(|c| c & !(LEAF_SIDE - 1)), leaf_bit(index));
        match &self.values {
            Some(values)
                if values.field.is_distance() && index.iter().any(|&c| c >= Grid::MAX_DIM) =>
            {
                values.band
            }
            Some(values) if values.field.is_distance() => {
                self.numbers_in(origin, 1 << bit)[bit as usize]
            }
            _ if !self.get(index) => 0.0,
            Some(values) => values.number(values.runs.at(index)),
            None => 1.0,
        }
    }

    /// The same voxels without their values.
    #[must_use]
    pub fn without_field(&self) -> Self {
        Self { attributes: self.attributes.clone(), ..Self::new(self.grid, self.octree.clone()) }
    }

    /// Those of a leaf-sized cube by bit, of which only the `wanted` need be right.
    pub(crate) fn numbers_in(&self, origin: [u32; 3], wanted: u64) -> [f32; 64] {
        let set = self.octree.leaf_at(origin);
        match &self.values {
            Some(values) if values.field.is_distance() => {
                let magnitudes = self.magnitudes_in(values, origin, wanted);
                let signs = if values.field == Field::Distance { set } else { 0 };
                std::array::from_fn(|bit| {
                    f32::from_bits(magnitudes[bit].to_bits() | ((signs >> bit) as u32) << 31)
                })
            }
            Some(values) => values.runs.leaf(origin, set).map(|value| values.number(value)),
            None => std::array::from_fn(|bit| (set >> bit & 1) as f32),
        }
    }

    /// Cuts a box into pieces that are quick to fill and to compress.
    pub(crate) fn pieces(&self, within: [[u32; 3]; 2], order: [usize; 3]) -> Vec<Piece> {
        let share = if self.element() == Element::F32 { 16 } else { self.element().bytes() as u32 };
        Piece::at_most(PIECE_VOXELS / share, within, order)
    }

    /// The names of labels 1, 2, 3…; none for other voxels.
    pub fn label_names(&self) -> &[String] {
        self.values.as_ref().map_or(&[], |values| &values.names)
    }

    /// The same with their voxels counted, which takes a walk through the octree.
    pub fn labels(&self) -> Vec<Label> {
        let label = |(value, name): (u16, &String)| Label {
            value,
            name: name.clone(),
            count: 0,
            color: values::label_color(value.into()),
        };
        let mut labels: Vec<_> = (1..=u16::MAX).zip(self.label_names()).map(label).collect();
        if let Some(values) = self.values.as_ref().filter(|values| values.field == Field::Label) {
            values
                .runs
                .tally(&self.octree, |value, count| labels[value as usize - 1].count += count);
        }
        labels
    }

    /// The volume of the set voxels in the mesh's units, each weighed by its fraction if it has one.
    pub fn volume(&self) -> f64 {
        let voxels = match &self.values {
            Some(values) if values.field == Field::Fraction => {
                let mut sum = 0.0;
                let add = |value, count| sum += f64::from(values.number(value)) * count as f64;
                values.runs.tally(&self.octree, add);
                sum
            }
            _ => self.count() as f64,
        };
        voxels * self.grid.voxel_volume()
    }

    /// Like [`copy_dense`](Self::copy_dense), with each voxel's [`value`](Self::value).
    ///
    /// # Errors
    /// As for [`copy_dense`](Self::copy_dense), and if the type is too narrow: fractions and distances need `f32`, and
    /// more than 255 labels at least `u16`.
    pub fn copy_values<T: Value>(
        &self,
        start: [u32; 3],
        end: [u32; 3],
        out: &mut [T],
    ) -> Result<()> {
        if size_of::<T>() < self.element().bytes() {
            return Err(Error::usage(format!(
                "the values need {} bytes each, but the elements have {}",
                self.element().bytes(),
                size_of::<T>()
            )));
        }
        self.for_pieces(start, end, out, |piece, part| match &self.values {
            Some(values) if values.field.is_distance() => {
                self.fill_distances(
                    values,
                    piece,
                    part,
                    (|bits| T::of(f32::from_bits(bits)), |it: T| T::of(-it.into())),
                );
            }
            Some(values) => {
                let convert = |value| T::of(values.number(value));
                values::fill((&self.octree, &values.runs), piece, part, convert);
            }
            None => expand(&self.octree.runs(piece), part),
        })
    }

    /// The type that files give the voxels.
    pub(crate) fn element(&self) -> Element {
        self.values.as_ref().map_or(Element::Bool, |values| values.element())
    }

    /// A piece's array of that type, little-endian.
    pub(crate) fn dense_bytes(&self, piece: &Piece) -> Vec<u8> {
        let mut bytes = vec![0; piece.len() * self.element().bytes()];
        let Some(values) = &self.values else {
            expand(&self.octree.runs(piece), &mut bytes);
            return bytes;
        };
        let tree = (&self.octree, &values.runs);
        match values.element() {
            Element::Bool | Element::U8 => {
                values::fill(tree, piece, &mut bytes, |value| value as u8)
            }
            Element::U16 => {
                values::fill(tree, piece, bytes.as_chunks_mut().0, |value| {
                    (value as u16).to_le_bytes()
                });
            }
            Element::F32 if values.field.is_distance() => {
                let negate = |[a, b, c, d]: [u8; 4]| [a, b, c, d ^ 0x80];
                self.fill_distances(
                    values,
                    piece,
                    bytes.as_chunks_mut().0,
                    (u32::to_le_bytes, negate),
                );
            }
            Element::F32 => values::fill(tree, piece, bytes.as_chunks_mut().0, u32::to_le_bytes),
        }
        bytes
    }
}
