//! Headers of one oblique, mirrored and stretched image, in each format for scans.

/// The lengths of the image's axes.
pub const DIMS: [u32; 3] = [5, 6, 7];
/// Exact in single precision, and of lengths 1.25, 2.5 and 3.
pub const STEPS: [[f64; 3]; 3] = [[0.75, 1.0, 0.0], [-2.0, 1.5, 0.0], [0.0, 0.0, -3.0]];
pub const FIRST_CENTER: [f64; 3] = [10.0, -20.0, 30.5];

pub const NRRD: &str = "NRRD0004\n# A comment: with a colon.\ntype: uint8\ndimension: 3\n\
    space: left-posterior-superior\nsizes: 5 6 7\n\
    space directions: (0.75,1,0) (-2,1.5,0) (0,0,-3)\nkinds: domain domain domain\n\
    encoding: raw\nspace origin: (10,-20,30.5)\nSegment0_Name:=sizes: 1 2 3\n\n";

pub const METAIMAGE: &str = "ObjectType = Image\nNDims = 3\n\
    TransformMatrix = 0.6 0.8 0 -0.8 0.6 0 0 0 -1\nOffset = 10 -20 30.5\n\
    AnatomicalOrientation = RAI\nElementSpacing = 1.25 2.5 3\nDimSize = 5 6 7\n\
    ElementType = MET_UCHAR\nElementDataFile";

pub const VTI: &str = r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0">
<ImageData WholeExtent="0 4 0 5 0 6" Origin="10 -20 30.5" Spacing="1.25 2.5 3"
 Direction="0.6 -0.8 0 0.8 0.6 0 0 0 -1">
<FieldData><DataArray Name="time">1</DataArray></FieldData>
<Piece Extent="0 4 0 5 0 6"><PointData><DataArray Name="a">"#;

#[derive(Clone)]
pub struct Nifti {
    pub version: u8,
    pub is_big_endian: bool,
    pub dim: [i64; 8],
    pub pixdim: [f64; 4],
    /// Of the qform and the sform.
    pub codes: [i64; 2],
    /// The quaternion and its offset.
    pub qform: [f64; 6],
    pub sform: [f64; 12],
    pub units: i64,
    pub intent: i64,
}

impl Default for Nifti {
    fn default() -> Self {
        let ([a, b, c], [x, y, z]) = (STEPS, FIRST_CENTER);
        Self {
            version: 1,
            is_big_endian: false,
            dim: [3, 5, 6, 7, 1, 1, 1, 1],
            pixdim: [-1.0, 1.25, 2.5, 3.0],
            codes: [1, 1],
            qform: [0.0, 0.0, 0.2f64.sqrt(), x, y, z],
            sform: std::array::from_fn(|at| [a, b, c, FIRST_CENTER][at % 4][at / 4]),
            units: 2 | 8,
            intent: 0,
        }
    }
}

impl Nifti {
    pub fn bytes(&self) -> Vec<u8> {
        let by_version = |sizes: [usize; 2]| sizes[usize::from(self.version) - 1];
        let mut bytes = vec![0; by_version([348, 540])];
        let mut put = |offsets: [usize; 2], sizes: [usize; 2], values: &[i64]| {
            let size = by_version(sizes);
            for (value, field) in values.iter().zip(bytes[by_version(offsets)..].chunks_mut(size)) {
                field.copy_from_slice(&value.to_le_bytes()[..size]);
                if self.is_big_endian {
                    field.reverse();
                }
            }
        };
        let bits = |reals: &[f64]| -> Vec<i64> {
            let each = |&real: &f64| match self.version {
                1 => (real as f32).to_bits().into(),
                _ => real.to_bits() as i64,
            };
            reals.iter().map(each).collect()
        };
        put([0, 0], [4, 4], &[by_version([348, 540]) as i64]);
        put([344, 4], [1, 1], &[b'n', b'+', b'0' + self.version].map(i64::from));
        put([40, 16], [2, 8], &self.dim);
        put([68, 504], [2, 4], &[self.intent]);
        put([76, 104], [4, 8], &bits(&self.pixdim));
        put([123, 500], [1, 4], &[self.units]);
        put([252, 344], [2, 4], &self.codes);
        put([256, 352], [4, 8], &bits(&self.qform));
        put([280, 400], [4, 8], &bits(&self.sform));
        bytes
    }
}

/// Each ends with the last byte that a reader needs.
pub fn scan_headers() -> Vec<Vec<u8>> {
    let nifti = [(1, false), (1, true), (2, false), (2, true)].map(|(version, is_big_endian)| {
        Nifti { version, is_big_endian, ..Nifti::default() }.bytes()
    });
    let texts = [NRRD.into(), format!("{METAIMAGE} =").into(), VTI.into()];
    nifti.into_iter().chain(texts).collect()
}
