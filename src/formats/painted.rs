//! Voxels for the formats that show labels as colours.

use crate::fields::values::{Field, label_color};
use crate::octree::node::leaf_bit;
use crate::voxels::{Voxel, Voxels};

/// Whether attributes or labels give the voxels colours.
pub(super) fn has_colors(voxels: &Voxels) -> bool {
    voxels.has_colors() || voxels.field() == Some(Field::Label)
}

/// Hands over the voxels of a leaf, each with its label or the bits of its float; else with 0.
pub(super) fn each_in_leaf<E>(
    voxels: &Voxels,
    (origin, bits): ([u32; 3], u64),
    mut take: impl FnMut(Voxel, u32) -> Result<(), E>,
) -> Result<(), E> {
    let mut records = voxels.records_of(std::iter::once((origin, bits)));
    let Some(values) = &voxels.values else {
        return records.try_for_each(|voxel| take(voxel, 0));
    };
    let by_bit = match values.field.is_distance() {
        true => voxels.numbers_in(origin, bits).map(f32::to_bits),
        false => values.runs.leaf(origin, bits),
    };
    records.try_for_each(|voxel| {
        let value = by_bit[leaf_bit(voxel.index) as usize];
        let color = (values.field == Field::Label).then(|| label_color(value));
        take(Voxel { color: color.or(voxel.color), ..voxel }, value)
    })
}
