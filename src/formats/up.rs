//! The up axis of an .svo, which is noted beside its bytes.
//!
//! The same voxels must give the same bytes whatever mesh they came from. So the axis is an extended
//! attribute of the file. It is only a default for turning a .vox or a picture, and may get lost.

use std::fs::File;
use std::path::Path;

use crate::mesh::UpAxis;

#[cfg(unix)]
const NAME: &str = "user.voxvk.up";

impl UpAxis {
    /// The axis that an .svo was [saved with](crate::SaveOptions::up). It is not among the file's bytes but
    /// in an extended attribute, which Windows, some file systems and most ways of copying do not keep.
    pub fn of_file(_path: impl AsRef<Path>) -> Option<Self> {
        #[cfg(unix)]
        return String::from_utf8(xattr::get_deref(_path, NAME).ok()??).ok()?.parse().ok();
        #[cfg(not(unix))]
        None
    }

    pub(crate) fn note_on(self, _file: &File) {
        #[cfg(unix)]
        if let Err(cause) = xattr::FileExt::set_xattr(_file, NAME, self.name().as_bytes()) {
            log::debug!("the up axis is not noted: {cause}");
        }
    }
}
