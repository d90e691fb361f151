//! How a mesh's coordinates are meant beside a medical scan.

use crate::base::named::named_enum;

named_enum! {
    /// Where a patient's body lies along +x, +y and +z. The two differ in the signs of x and y.
    #[derive(Default)]
    pub enum MeshSpace ("mesh space") {
        /// Left, posterior, superior: as in DICOM, ITK and the meshes of 3D Slicer.
        #[default]
        Lps = "lps",
        /// Right, anterior, superior: as in NIfTI and nibabel.
        Ras = "ras",
    }
}
