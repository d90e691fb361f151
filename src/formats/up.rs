//! The up axis of an .svo, which is noted beside its bytes.
//!
//! The same voxels must give the same bytes whatever mesh they came from. So the axis is an extended
//! attribute of the file. It is only a default for turning a .vox or a picture, and may get lost.

use std::fs::File;
use std::io;

use crate::base::disk::read_at;
use crate::mesh::UpAxis;

impl UpAxis {
    pub(super) fn noted_on(file: &File) -> Option<Self> {
        let found = attribute::get(file).ok()??;
        Self::ALL
            .iter()
            .copied()
            .find(|axis| axis.note_for(file).is_ok_and(|note| note.as_bytes() == found))
    }

    /// The file must be whole.
    pub(crate) fn note_on(self, file: &File) {
        if let Err(cause) =
            self.note_for(file).and_then(|note| attribute::set(file, note.as_bytes()))
        {
            log::debug!("the up axis is not noted: {cause}");
        }
    }

    /// With the file's checksum, since an attribute outlives the content that `cp` writes over.
    fn note_for(self, file: &File) -> io::Result<String> {
        let mut checksum = [0; 4];
        read_at(file, &mut checksum, file.metadata()?.len().saturating_sub(4))?;
        Ok(format!("{self} {:08x}", u32::from_le_bytes(checksum)))
    }
}

#[cfg(unix)]
mod attribute {
    use xattr::FileExt;

    use super::{File, io};

    const NAME: &str = "user.voxvk.up";

    pub fn get(file: &File) -> io::Result<Option<Vec<u8>>> {
        file.get_xattr(NAME)
    }

    pub fn set(file: &File, value: &[u8]) -> io::Result<()> {
        file.set_xattr(NAME, value)
    }
}

#[cfg(not(unix))]
mod attribute {
    use super::{File, io};

    pub fn get(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
