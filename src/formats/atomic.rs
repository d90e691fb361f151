//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::base::error::{Error, Result};

/// A file under a temporary name beside its target. Dropping it deletes it.
pub(crate) struct Pending {
    file: NamedTempFile,
    target: PathBuf,
}

impl Write for Pending {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file().flush()
    }
}

impl Pending {
    pub fn create(path: &Path) -> Result<Self> {
        let target = target_of(path);
        let file = create_beside(&target)
            .map_err(|cause| Error::io("create the file", &cause).in_file(path))?;
        Ok(Self { file, target })
    }

    /// Where the file for a path is made.
    pub fn folder_for(path: &Path) -> PathBuf {
        folder_of(&target_of(path)).to_owned()
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Gives back the descriptor, of which a process has fewer than a stack has slices.
    pub(super) fn close(self) -> Written {
        Written { path: self.file.into_temp_path(), target: self.target }
    }

    pub fn publish(self) -> Result<()> {
        self.close().publish()
    }
}

/// A [`Pending`] file that is whole. Dropping it deletes it.
pub(super) struct Written {
    path: TempPath,
    target: PathBuf,
}

impl Written {
    pub fn publish(self) -> Result<()> {
        (self.path.persist(&self.target))
            .map_err(|cause| Error::io("put the file in place", &cause.error).in_file(&self.target))
    }
}

/// Renaming onto a link would replace the link; write to where it points, as `>` does.
fn target_of(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn create_beside(target: &Path) -> io::Result<NamedTempFile> {
    let older = fs::metadata(target).ok();
    if older.as_ref().is_some_and(|older| !older.is_file()) {
        return Err(io::Error::other("a folder or a special file has that name"));
    }
    // Opened by hand, because tempfile's own files are private to their owner.
    let file = (tempfile::Builder::new().prefix(".voxvk-").suffix(".part"))
        .make_in(folder_of(target), |path| File::create_new(path))?;
    if let Some(older) = older {
        file.as_file().set_permissions(older.permissions())?;
    }
    Ok(file)
}
