//! The values of a result that has a field.

use super::Voxels;
use crate::base::error::{Error, Result};
use crate::fields::values::{self, Element, Field};
use crate::octree::runs::{Piece, expand};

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
pub trait Value: Copy + From<u8> + sealed::Value {}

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

    /// A voxel's label or fraction, which is 0 if it is not set. Without a field, a set voxel has 1.
    pub fn value(&self, index: [u32; 3]) -> f32 {
        match &self.values {
            _ if !self.get(index) => 0.0,
            Some(values) => values.number(values.runs.at(index)),
            None => 1.0,
        }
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
    /// As for [`copy_dense`](Self::copy_dense), and if the type is too narrow: fractions need `f32`, and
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
            Element::F32 => values::fill(tree, piece, bytes.as_chunks_mut().0, u32::to_le_bytes),
        }
        bytes
    }
}
