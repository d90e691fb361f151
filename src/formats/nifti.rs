//! NIfTI: a binary header in RAS, then the array with x running fastest.

use std::io::{self, Write};

use glam::{DMat3, DQuat, DVec3, UVec3};

use super::{deflate, names, npy};
use crate::base::progress::Progress;
use crate::fields::values::{Element, Field};
use crate::grid::Grid;
use crate::mesh::MeshSpace;
use crate::voxels::Voxels;

/// How many voxels the 32-bit floats of NIfTI-1 may move one. It is lenient, as fewer programs read
/// NIfTI-2.
const MOST_SHIFT: f64 = 0.01;
/// The cosine up to which two axes count as square. Scanners round directions to five or six digits.
const MOST_SHEAR: f64 = 1e-4;
pub(super) const INTENT_LABEL: u64 = 1002;
const UNITS_MM: u64 = 2;
const SCANNER_COORDINATES: u64 = 1;
pub(super) const COMMENT_EXTENSION: u32 = 6;

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    writer.write_all(&head(voxels))?;
    npy::write_array(voxels, deflate::X_FASTEST, progress, writer)
}

pub(super) fn write_gzipped(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    deflate::write_gzip(&head(voxels), voxels, progress, writer)
}

/// All that comes before the array.
fn head(voxels: &Voxels) -> Vec<u8> {
    let (grid, extension) = (voxels.grid.in_space(MeshSpace::Ras), extension(voxels));
    let need = need_for_version_2(&grid, extension.len());
    if let Some(reason) = need {
        log::warn!(
            "{reason}, so the file is NIfTI-2, which nibabel reads, but ITK and 3D Slicer may not; \
             .nrrd suits those"
        );
    }
    let is_wide = need.is_some();
    let mut header = Header { bytes: vec![0; if is_wide { 540 } else { 348 }], is_wide };
    let (len, [nx, ny, nz]) = (header.bytes.len(), grid.dims().map(u64::from));
    header.integers([(0, 4), (0, 4)], &[len as u64]);
    let datatype = match voxels.element() {
        Element::Bool | Element::U8 => 2,
        Element::U16 => 512,
        Element::F32 => 16,
    };
    header.integers([(70, 2), (12, 2)], &[datatype, 8 * voxels.element().bytes() as u64]);
    header.integers([(40, 2), (16, 8)], &[3, nx, ny, nz, 1, 1, 1, 1]);
    let intent = if voxels.field() == Some(Field::Label) { INTENT_LABEL } else { 0 };
    header.integers([(68, 2), (504, 4)], &[intent]);
    header.integers([(123, 1), (500, 4)], &[UNITS_MM]);
    // The slope and the intercept that leave the values as they are.
    header.floats([112, 176], &[1.0, 0.0]);
    place(&grid, &mut header);
    let array_offset = len + extension.len();
    if is_wide {
        header.put(4, b"n+2\0\r\n\x1a\n");
        header.put(168, &(array_offset as u64).to_le_bytes());
    } else {
        header.put(344, b"n+1\0");
        header.put(108, &(array_offset as f32).to_le_bytes());
    }
    [header.bytes, extension].concat()
}

/// Programs differ on which of the two transforms they prefer. The quaternion cannot shear.
fn place(grid: &Grid, header: &mut Header) {
    header.floats([280, 400], grid.affine_rows().as_flattened());

    let ([dx, dy, dz], flip) = (grid.spacing(), if grid.is_mirrored() { -1.0 } else { 1.0 });
    header.floats([76, 104], &[flip, dx, dy, dz, 1.0, 1.0, 1.0, 1.0]);
    let [x, y, z] = grid.axes().map(DVec3::from);
    let is_square = [x.dot(y), y.dot(z), z.dot(x)].iter().all(|cosine| cosine.abs() <= MOST_SHEAR);
    if is_square {
        let turn = DQuat::from_mat3(&DMat3::from_cols(x, y, z * flip)).normalize();
        // The real part is left out, and taken as positive.
        let turn = if turn.w < 0.0 { -turn } else { turn };
        header.floats([256, 352], [turn.xyz().into(), grid.center_of([0; 3])].as_flattened());
    }
    let codes = [if is_square { SCANNER_COORDINATES } else { 0 }, SCANNER_COORDINATES];
    header.integers([(252, 2), (344, 4)], &codes);
}

fn need_for_version_2(grid: &Grid, extension_bytes: usize) -> Option<&'static str> {
    let error = |vector: [f64; 3]| DVec3::from(vector.map(|c| (f64::from(c as f32) - c).abs()));
    let [x, y, z] = grid.steps().map(error);
    let shift = error(grid.center_of([0; 3]))
        + DMat3::from_cols(x, y, z) * UVec3::from(grid.dims()).as_dvec3();
    if grid.dims().iter().any(|&dim| dim > i16::MAX as u32) {
        Some("an axis has more than 32,767 voxels")
    } else if !shift.cmple(DVec3::splat(MOST_SHIFT * grid.voxel_size())).all() {
        Some("32-bit floats cannot hold the placement")
    } else {
        // NIfTI-1 has the array's offset, a multiple of 16, as a float.
        (extension_bytes >= 1 << 27).then_some("the labels' names are very long")
    }
}

/// Four bytes that say whether one follows, and any names, or the field and its band, as JSON in a comment.
fn extension(voxels: &Voxels) -> Vec<u8> {
    let Some(field) = voxels.field() else { return vec![0; 4] };
    let band = voxels.band().map(|band| format!(",\"{}\":{band:?}", names::BAND_KEY));
    let mut text = match names::as_json(voxels) {
        Some(list) => format!("{{\"{}\":{list}}}", names::KEY),
        None => format!("{{\"{}\":\"{field}\"{}}}", names::FIELD_KEY, band.unwrap_or_default()),
    }
    .into_bytes();
    let len = (8 + text.len()).next_multiple_of(16);
    text.resize(len - 8, b' ');
    [[1, len as u32, COMMENT_EXTENSION].map(u32::to_le_bytes).as_flattened(), &text].concat()
}

/// The versions have the same fields in other places. Each pair gives that of NIfTI-1, then of NIfTI-2.
struct Header {
    bytes: Vec<u8>,
    is_wide: bool,
}

impl Header {
    fn put(&mut self, offset: usize, bytes: &[u8]) {
        self.bytes[offset..][..bytes.len()].copy_from_slice(bytes);
    }

    /// A place is an offset, and the bytes of each value.
    fn integers(&mut self, places: [(usize, usize); 2], values: &[u64]) {
        let (offset, width) = places[usize::from(self.is_wide)];
        for (index, value) in values.iter().enumerate() {
            self.put(offset + index * width, &value.to_le_bytes()[..width]);
        }
    }

    fn floats(&mut self, [narrow, wide]: [usize; 2], values: &[f64]) {
        for (index, &value) in values.iter().enumerate() {
            match self.is_wide {
                true => self.put(wide + 8 * index, &value.to_le_bytes()),
                false => self.put(narrow + 4 * index, &(value as f32).to_le_bytes()),
            }
        }
    }
}
