//! The files that a mesh file names: buffers, materials and textures.
//!
//! Only regular files on local paths are opened, so a mesh cannot make a reader wait on a pipe or a
//! device, or reach for another machine.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use super::reading::Reading;
use super::{file, text};

/// The folder that names are relative to. Bytes in memory have none, and so no side files.
#[derive(Clone, Copy)]
pub(super) struct Folder<'a>(Option<(&'a Path, &'a Found)>);

/// The files that have been found in a folder.
pub(super) type Found = Mutex<Vec<PathBuf>>;

impl<'a> Folder<'a> {
    pub const NONE: Self = Self(None);

    pub fn of(file: &'a Path, found: &'a Found) -> Self {
        Self(file.parent().map(|folder| (folder, found)))
    }

    /// The folder of a side file, which may name others in turn.
    pub fn beside(self, file: &'a Path) -> Self {
        self.0.map_or(Self::NONE, |(_, found)| Self::of(file, found))
    }

    fn noted(self, path: PathBuf) -> PathBuf {
        if let Some((_, found)) = self.0 {
            found.lock().unwrap_or_else(PoisonError::into_inner).push(path.clone());
        }
        path
    }

    /// The file at exactly this name. Backslashes count as slashes.
    pub fn find(self, name: &str) -> io::Result<PathBuf> {
        self.peek(name).map(|path| self.noted(path))
    }

    /// The same, for a file that does not count as used.
    pub fn peek(self, name: &str) -> io::Result<PathBuf> {
        let name = name.replace('\\', "/");
        let local = without_file_scheme(&name);
        if is_remote(local) {
            return Err(io::Error::other("only local paths are read; put a copy beside the mesh"));
        }
        let (folder, _) = self.0.ok_or_else(|| {
            io::Error::other("a mesh in memory has no side files; read it from its path")
        })?;
        let path = folder.join(local);
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        Ok(path)
    }

    /// Also tries any letter case, and the name without its folders: materials are full of paths
    /// from their author's machine. Geometry must not be guessed at like this.
    pub fn search(self, name: &str) -> io::Result<PathBuf> {
        self.find(name).or_else(|cause| {
            let steps: Vec<_> = name.split(['/', '\\']).filter(|step| !step.is_empty()).collect();
            // The whole path, its last folder and the file, the file alone.
            let mut tails =
                [0, steps.len().saturating_sub(2), steps.len().saturating_sub(1)].into_iter();
            tails
                .find_map(|start| follow(self.0?.0, &steps[start..]))
                .map(|path| self.noted(path))
                .ok_or(cause)
        })
    }
}

fn without_file_scheme(name: &str) -> &str {
    match name.strip_prefix("file://") {
        Some(path) if path.starts_with('/') => {
            let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
            &path[usize::from(has_drive)..]
        }
        _ => name,
    }
}

/// A URL, or a Windows share or device path.
fn is_remote(name: &str) -> bool {
    name.starts_with("//") || name.starts_with("/??/") || name.contains("://")
}

/// Goes from `folder` through entries that are named like `steps`.
fn follow(folder: &Path, steps: &[&str]) -> Option<PathBuf> {
    // Names from OBJ and MTL text have had their typographic spaces replaced.
    let plain = |name: &[u8]| text::name(&text::decode(name)).to_lowercase();
    let mut path = Path::new(".").join(folder);
    for &step in steps {
        if matches!(step, "." | "..") {
            path.push(step);
            continue;
        }
        let wanted = plain(step.as_bytes());
        let names = fs::read_dir(&path).ok()?.filter_map(|entry| Some(entry.ok()?.file_name()));
        // The smallest, because the order of a folder's entries differs between machines.
        path.push(names.filter(|name| plain(name.as_encoded_bytes()) == wanted).min()?);
    }
    path.is_file().then_some(path)
}

/// For a material library or an image.
const MAX_COLOR_FILE_BYTES: u64 = 1 << 30;

pub(super) fn load_whole(path: &Path, reading: &Reading) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.len() > MAX_COLOR_FILE_BYTES {
        let limit_gib = MAX_COLOR_FILE_BYTES >> 30;
        return Err(io::Error::other(format!("it is larger than the limit of {limit_gib} GiB")));
    }
    load_start(path, MAX_COLOR_FILE_BYTES, reading)
}

/// Reads no further than the file's size either, since the kernel's own files can be endless.
pub(super) fn load_start(path: &Path, most_bytes: u64, reading: &Reading) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size_bytes = file.metadata()?.len().min(most_bytes);
    let mut bytes = Vec::new();
    reading
        .make_room(&mut bytes, usize::try_from(size_bytes).unwrap_or(usize::MAX))
        .map_err(io::Error::other)?;
    file::append(file.take(size_bytes), &mut bytes, reading)?;
    Ok(bytes)
}
