//! NIfTI-1 and NIfTI-2, as `nifti1.h` and `nifti2.h` define them.

use std::array::from_fn;
use std::io::ErrorKind;

use glam::{DAffine3, DMat3, DVec3};

use super::gridless;
use super::scan::{self, Axis};
use crate::base::error::{Error, Result};
use crate::formats::read_error;
use crate::grid::Grid;
use crate::mesh::MeshSpace;

/// The size of a header, which is also its first number, and the byte offsets of its fields.
struct Layout {
    bytes: usize,
    magic: usize,
    magics: [&'static [u8]; 2],
    dim: usize,
    pixdim: usize,
    /// `qform_code`, `sform_code`, the quaternion, its offset and the rows of the sform, in a row.
    forms: usize,
    /// The offset and the size of `xyzt_units`.
    units: [usize; 2],
    intent: usize,
    datatype: usize,
    /// `vox_offset`, `scl_slope` and `scl_inter`, in a row.
    array: usize,
    dim_bytes: usize,
    code_bytes: usize,
    real_bytes: usize,
}

const LAYOUTS: [Layout; 2] = [
    Layout {
        bytes: 348,
        magic: 344,
        magics: [b"n+1\0", b"ni1\0"],
        dim: 40,
        pixdim: 76,
        forms: 252,
        units: [123, 1],
        intent: 68,
        datatype: 70,
        array: 108,
        dim_bytes: 2,
        code_bytes: 2,
        real_bytes: 4,
    },
    Layout {
        bytes: 540,
        magic: 4,
        magics: [b"n+2\0", b"ni2\0"],
        dim: 16,
        pixdim: 104,
        forms: 344,
        units: [500, 4],
        intent: 504,
        datatype: 12,
        array: 168,
        dim_bytes: 8,
        code_bytes: 4,
        real_bytes: 8,
    },
];

/// The intent codes of CIFTI, whose axes list places on a brain's surface.
const CIFTI_INTENTS: std::ops::Range<i64> = 3000..3100;
/// In voxels. A quaternion in single precision is coarse near a half turn, which is the usual one:
/// it moves the far corner of a large scan by up to this.
const MOST_FORMS_APART: f64 = 0.5;

struct Header<'a> {
    bytes: &'a [u8],
    layout: &'static Layout,
    is_big_endian: bool,
}

/// What a header says of the array.
pub(crate) struct Array {
    pub header_bytes: usize,
    pub is_big_endian: bool,
    /// Whether the array is in an .img file.
    pub is_detached: bool,
    pub offset_bytes: u64,
    pub datatype: i64,
    pub intent: i64,
    /// The slope and the intercept.
    pub scale: [f64; 2],
    /// The lengths of the axes after the third.
    pub further_dims: Vec<i64>,
}

/// Whether the bytes start a header with its magic, as far as they go.
pub(crate) fn is_marked(bytes: &[u8]) -> bool {
    Header::of(bytes).is_some_and(|Header { layout, .. }| {
        bytes.get(layout.magic..layout.magic + 4).is_none_or(|magic| layout.magics.contains(&magic))
    })
}

pub(crate) fn read_array(bytes: &[u8]) -> Result<Array> {
    let header = Header::whole(bytes)?;
    let &Layout { magic, magics, dim, dim_bytes, array, real_bytes, code_bytes, .. } =
        header.layout;
    let [offset, slope, intercept] = header.reals(array);
    let further = 4..=header.dims()?.0 as usize;
    Ok(Array {
        header_bytes: header.layout.bytes,
        is_big_endian: header.is_big_endian,
        is_detached: bytes[magic..].starts_with(magics[1]),
        offset_bytes: if real_bytes == 4 { offset as u64 } else { header.integer(array, 8) as u64 },
        datatype: header.integer(header.layout.datatype, 2),
        intent: header.integer(header.layout.intent, code_bytes),
        scale: [slope, intercept],
        further_dims: further.map(|at| header.integer(dim + at * dim_bytes, dim_bytes)).collect(),
    })
}

pub(crate) fn starts(bytes: &[u8]) -> bool {
    Header::of(bytes).is_some()
}

/// `bytes` hold the whole header, unless the file is shorter.
pub(crate) fn read(bytes: &[u8]) -> Result<Grid> {
    let header = Header::whole(bytes)?;
    let (rank, dims) = header.dims()?;
    let (mut form, millimeters) = (header.form(dims), header.unit_millimeters());
    form.matrix3 *= millimeters;
    let mut axes =
        [0, 1, 2].map(|at| Axis { voxels: dims[at], step: form.matrix3.col(at) }).to_vec();
    if rank == 2 && axes[2].step == DVec3::ZERO {
        axes.pop();
    }
    Ok(scan::grid(&axes, form.translation * millimeters)?.meant_as(Some(MeshSpace::Ras)))
}

impl<'a> Header<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let first = *bytes.first_chunk()?;
        let sizes = [(u32::from_le_bytes(first), false), (u32::from_be_bytes(first), true)];
        sizes.into_iter().find_map(|(size, is_big_endian)| {
            let layout = LAYOUTS.iter().find(|layout| layout.bytes == size as usize)?;
            Some(Self { bytes, layout, is_big_endian })
        })
    }

    fn whole(bytes: &'a [u8]) -> Result<Self> {
        let header = Self::of(bytes).filter(|header| bytes.len() >= header.layout.bytes);
        let header = header.ok_or_else(|| read_error(ErrorKind::UnexpectedEof.into()))?;
        header.check_kind()?;
        Ok(header)
    }

    fn integer(&self, offset: usize, size_bytes: usize) -> i64 {
        let bytes = self.bytes[offset..][..size_bytes].iter();
        let append = |bits: i64, &byte: &u8| bits << 8 | i64::from(byte);
        let bits = if self.is_big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        let unused_bits = 64 - 8 * size_bytes;
        bits << unused_bits >> unused_bits
    }

    fn reals<const N: usize>(&self, offset: usize) -> [f64; N] {
        let size_bytes = self.layout.real_bytes;
        from_fn(|at| match self.integer(offset + at * size_bytes, size_bytes) {
            bits if size_bytes == 4 => f32::from_bits(bits as u32).into(),
            bits => f64::from_bits(bits as u64),
        })
    }

    fn check_kind(&self) -> Result<()> {
        let Layout { magic, magics, intent, code_bytes, .. } = *self.layout;
        if !magics.contains(&&self.bytes[magic..][..4]) {
            return Err(gridless::refusal(
                "a damaged NIfTI header, or one of Analyze 7.5, which does not tell left from right; \
                 save the image as NIfTI",
            ));
        }
        if CIFTI_INTENTS.contains(&self.integer(intent, code_bytes)) {
            return Err(gridless::refusal("a CIFTI file, which is no image; use one of its scans"));
        }
        Ok(())
    }

    /// The number of axes, and the lengths of the first three. Time and components come after them.
    fn dims(&self) -> Result<(i64, [i64; 3])> {
        let Layout { dim, dim_bytes, .. } = *self.layout;
        let [rank, x, y, z] = from_fn(|at| self.integer(dim + at * dim_bytes, dim_bytes));
        if !(2..=7).contains(&rank) {
            return Err(Error::input(format!(
                "the NIfTI header's dim[0] is {rank}, but an image has 2 to 7 axes"
            )));
        }
        Ok((rank, [x, y, if rank == 2 { 1 } else { z }]))
    }

    /// From an index to the voxel's centre, in the file's unit.
    fn form(&self, dims: [i64; 3]) -> DAffine3 {
        let Layout { pixdim, forms, code_bytes, .. } = *self.layout;
        let [has_qform, has_sform] =
            from_fn(|at| self.integer(forms + at * code_bytes, code_bytes) > 0);
        let [b, c, d, x, y, z, rows @ ..] = self.reals::<18>(forms + 2 * code_bytes);
        let [qfac, dx, dy, dz] = self.reals(pixdim);
        // Writers leave the spacing of a lone slice unset. Its sign is for `qfac` to state.
        let dz = if dims[2] == 1 && dz == 0.0 { 1.0 } else { dz };
        let spacing = DVec3::new(dx, dy, dz).abs();

        let mirror = DVec3::new(1.0, 1.0, if qfac < 0.0 { -1.0 } else { 1.0 });
        let turn = rotation(DVec3::new(b, c, d)) * DMat3::from_diagonal(spacing * mirror);
        let qform = DAffine3::from_mat3_translation(turn, DVec3::new(x, y, z));
        let sform = DAffine3::from_cols_array(&from_fn(|at| rows[at % 3 * 4 + at / 3]));
        match (has_sform, has_qform) {
            (true, true) if are_apart(sform, qform, dims) => {
                log::warn!(
                    "the NIfTI header's sform and qform disagree; took the sform, as nibabel does, \
                     while ITK and 3D Slicer may take the qform"
                );
                sform
            }
            (true, _) => sform,
            (false, true) => qform,
            (false, false) => {
                log::warn!(
                    "the NIfTI header has neither an sform nor a qform; placed the image as ITK and \
                     3D Slicer do, from the origin along L, P and S"
                );
                DAffine3::from_scale(spacing * DVec3::new(-1.0, -1.0, 1.0))
            }
        }
    }

    /// ITK converts to millimetres, so the meshes that 3D Slicer makes of any scan are in those.
    fn unit_millimeters(&self) -> f64 {
        let [offset, size_bytes] = self.layout.units;
        let (name, millimeters) = match self.integer(offset, size_bytes) & 7 {
            1 => ("metres", 1e3),
            3 => ("micrometres", 1e-3),
            _ => return 1.0,
        };
        log::warn!(
            "the NIfTI image is in {name}; converted its grid to millimetres, as ITK and 3D Slicer \
             do, so the mesh must be in millimetres"
        );
        millimeters
    }
}

/// From the last three numbers of a unit quaternion.
fn rotation(vector: DVec3) -> DMat3 {
    /// Below this, the reference library takes the rest for rounding, and the turn for a half one.
    const LEAST_SQUARE: f64 = 1e-7;
    let square = 1.0 - vector.length_squared();
    let quaternion = vector.extend(if square < LEAST_SQUARE { 0.0 } else { square.sqrt() });
    // Dividing last keeps quarter turns nearer to exact, and lets NaN through to be reported.
    let [x, y, z, w] = quaternion.to_array();
    let columns = [
        [w * w + x * x - y * y - z * z, 2.0 * (x * y + w * z), 2.0 * (x * z - w * y)],
        [2.0 * (x * y - w * z), w * w + y * y - x * x - z * z, 2.0 * (y * z + w * x)],
        [2.0 * (x * z + w * y), 2.0 * (y * z - w * x), w * w + z * z - x * x - y * y],
    ];
    DMat3::from_cols_array_2d(
        &columns.map(|column| column.map(|c| c / quaternion.length_squared())),
    )
}

/// Whether the two put a voxel at a corner of the image in different places.
fn are_apart(sform: DAffine3, qform: DAffine3, dims: [i64; 3]) -> bool {
    let voxel_size = sform.matrix3.x_axis.length().min(sform.matrix3.y_axis.length());
    !(0..8).all(|corner: usize| {
        let index = from_fn(|axis| (corner >> axis & 1) as f64 * (dims[axis] as f64 - 1.0));
        let [a, b] = [sform, qform].map(|form| form.transform_point3(DVec3::from_array(index)));
        a.distance(b) <= MOST_FORMS_APART * voxel_size
    })
}
