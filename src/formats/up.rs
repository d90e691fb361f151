//! The up axis of an .svo, which is noted beside its bytes.
//!
//! The same voxels must give the same bytes whatever mesh they came from. So the axis is an extended
//! attribute of the file. It is only a default for turning a .vox or a picture, and may get lost.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use super::Format;
use super::read::vox;
use crate::base::disk::read_at;
use crate::mesh::UpAxis;

impl UpAxis {
    /// The axis that an .svo or a .vox was [saved with](crate::SaveOptions::up); y for another program's .vox.
    ///
    /// That of an .svo is not among the file's bytes but
    /// in an extended attribute, which Windows, some file systems and most ways of copying do not keep.
    pub fn of_file(path: impl AsRef<Path>) -> Option<Self> {
        // Opening a pipe would wait for its writer.
        let file = File::open(Some(path.as_ref()).filter(|path| path.is_file())?).ok()?;
        let mut reader = BufReader::new(&file);
        if Format::detect(reader.fill_buf().ok()?) == Some(Format::Vox) {
            return vox::read_up(&mut reader).ok();
        }
        let found = attribute::get(&file).ok()??;
        Self::ALL
            .iter()
            .copied()
            .find(|axis| axis.note_for(&file).is_ok_and(|note| note.as_bytes() == found))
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
