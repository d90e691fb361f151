//! What comes before the tree: names, metadata and the transform.

use super::numbers;
use crate::fields::values::Field;
use crate::formats::names;
use crate::grid::Grid;
use crate::voxels::Voxels;

/// Values are stored for active slots only, and compressed by zlib.
const COMPRESSION: u32 = 3;

pub(super) fn of_file(voxels: &Voxels) -> Vec<u8> {
    // Readers tell files apart by this, so it follows the content.
    let (count, mut hasher) = (voxels.count(), crc32fast::Hasher::new());
    hasher.update(bytemuck::cast_slice(voxels.svo_words()));
    if let Some(values) = &voxels.values {
        hasher.update(bytemuck::cast_slice(values.runs.values()));
        values.runs.leaves().iter().for_each(|leaf| hasher.update(&leaf.bits.to_le_bytes()));
    }
    let hash = hasher.finalize();
    let uuid =
        format!("{hash:08x}-0000-8000-8{:03x}-{:012x}", count >> 48, count & ((1 << 48) - 1));
    let names = [name_and_class(voxels).0, "Tree_float_5_4_3", ""].map(text).concat();
    [b" BDV\0\0\0\0", &numbers([224, 10, 0])[..], &[1], uuid.as_bytes(), &numbers([0, 1]), &names]
        .concat()
}

pub(super) fn of_grid(voxels: &Voxels) -> Vec<u8> {
    let ((name, class), labels) = (name_and_class(voxels), names::as_json(voxels));
    // Blender needs the name among the metadata too.
    let mut metadata = vec![["class", "string", class], ["name", "string", name]];
    metadata.extend(labels.as_deref().map(|list| [names::KEY, "string", list]));
    let mut bytes = numbers([COMPRESSION, metadata.len() as u32]);
    bytes.extend(metadata.into_iter().flatten().flat_map(text));
    let (map, parameters) = transform(&voxels.grid);
    bytes.extend(text(map));
    bytes.extend(parameters.into_iter().flat_map(f64::to_le_bytes));
    bytes
}

/// Labels are floats too: those hold them exactly, and not every reader has grids of integers.
fn name_and_class(voxels: &Voxels) -> (&'static str, &'static str) {
    match voxels.field() {
        None | Some(Field::Fraction) => ("density", "fog volume"),
        Some(Field::Label) => ("label", "unknown"),
        Some(Field::Distance) => ("surface", "level set"),
        Some(Field::Unsigned) => ("distance", "unknown"),
    }
}

/// It takes whole indices to the voxels' centres.
fn transform(grid: &Grid) -> (&'static str, Vec<f64>) {
    let first = grid.center_of([0; 3]);
    if !grid.is_aligned() {
        // The matrix is for row vectors.
        let rows = grid.steps().map(|[x, y, z]| [x, y, z, 0.0]);
        return ("AffineMap", [rows.as_flattened(), &first, &[1.0]].concat());
    }
    let sizes = grid.spacing();
    let inverses = [sizes.map(|h| 1.0 / h), sizes.map(|h| 1.0 / (h * h)), sizes.map(|h| 0.5 / h)];
    let map = if grid.is_plain() { "UniformScaleTranslateMap" } else { "ScaleTranslateMap" };
    (map, [&first, &sizes, &sizes, inverses.as_flattened()].concat())
}

fn text(text: &str) -> Vec<u8> {
    [&numbers([text.len() as u32]), text.as_bytes()].concat()
}
