//! Writing a file so that it appears whole or not at all.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::base::error::{Error, Result};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The temporary names, once they are tracked. By default they are not, since a child that is forked while
/// another thread has the lock would wait for ever.
static UNFINISHED: OnceLock<Mutex<BTreeSet<PathBuf>>> = OnceLock::new();

/// A file that appears under its name whole, or not at all. All that voxvk saves is written so.
///
/// Until it is published it has a hidden name beside its target, and dropping it deletes it. A link is
/// written through, even if it leads to no file yet. An older file keeps its permissions, and one that is
/// write-protected is not replaced.
#[derive(Debug)]
pub struct NewFile {
    file: NamedTempFile,
    name: Name,
}

/// It is dropped after its file, so that none is ever untracked.
#[derive(Debug)]
struct Name {
    temporary: PathBuf,
    target: PathBuf,
}

impl Drop for Name {
    fn drop(&mut self) {
        unfinished().map(|mut names| names.remove(&self.temporary));
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.as_file().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.as_file().flush()
    }
}

impl NewFile {
    /// Starts the file for a path.
    ///
    /// # Errors
    /// If the path names a folder, a device or a write-protected file, or its folder takes no new file.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        let create = |target: PathBuf, older: Option<Metadata>| {
            let mut names = unfinished();
            // Opened by hand, because tempfile's own files are private to their owner.
            let file = (tempfile::Builder::new().prefix(".voxvk-").suffix(".part"))
                .make_in(folder_of(&target), |path| File::create_new(path))?;
            if let Some(older) = older {
                file.as_file().set_permissions(older.permissions())?;
            }
            let temporary = file.path().to_owned();
            names.as_mut().map(|names| names.insert(temporary.clone()));
            Ok(Self { file, name: Name { temporary, target } })
        };
        at_target(path.as_ref(), create)
    }

    /// Fails as [`create`](Self::create) would, and leaves no trace. Call it before long work.
    ///
    /// # Errors
    /// As for [`create`](Self::create).
    pub fn check(path: impl AsRef<Path>) -> Result<()> {
        let nameless =
            at_target(path.as_ref(), |target, _| tempfile::tempfile_in(folder_of(&target)));
        // The real attempt has the last word, and the better one.
        nameless.map(drop).or_else(|_| Self::create(path).map(drop))
    }

    /// Gives the file its name, in place of any older one.
    ///
    /// # Errors
    /// If it cannot be renamed.
    pub fn publish(self) -> Result<()> {
        publish(vec![self.close()])
    }

    /// Has the process keep a list of the files begun from now on, for [`abandon_all`](Self::abandon_all).
    pub fn track_all() {
        UNFINISHED.get_or_init(Mutex::default);
    }

    /// For a process that is about to exit, as after a signal: deletes all [tracked](Self::track_all) files
    /// that are not yet published. A thread that then starts or ends one waits for ever.
    pub fn abandon_all() {
        let Some(names) = UNFINISHED.get() else { return };
        // The wait has an end, since an aborting thread may have the lock itself.
        for _ in 0..1000 {
            let names = match names.try_lock() {
                Ok(names) => names,
                Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => {
                    std::thread::sleep(Duration::from_millis(1));
                    continue;
                }
            };
            names.iter().for_each(|name| drop(fs::remove_file(name)));
            return std::mem::forget(names);
        }
    }

    /// Where the file for a path is made.
    pub(crate) fn folder_for(path: &Path) -> PathBuf {
        folder_of(&target_of(path)).to_owned()
    }

    pub(crate) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Gives back the descriptor, of which a process has fewer than a stack has slices.
    pub(super) fn close(self) -> Written {
        Written { path: self.file.into_temp_path(), name: self.name }
    }
}

/// A [`NewFile`] that is whole. Dropping it deletes it.
pub(super) struct Written {
    path: TempPath,
    name: Name,
}

/// A signal does not come between the files.
pub(super) fn publish(files: Vec<Written>) -> Result<()> {
    let (paths, names): (Vec<_>, Vec<_>) =
        files.into_iter().map(|file| (file.path, file.name)).unzip();
    let _locked = unfinished();
    paths.into_iter().zip(&names).try_for_each(|(path, Name { target, .. })| {
        (path.persist(target))
            .map_err(|cause| Error::io("put the file in place", &cause.error).in_file(target))
    })
}

fn unfinished() -> Option<MutexGuard<'static, BTreeSet<PathBuf>>> {
    UNFINISHED.get().map(|names| names.lock().unwrap_or_else(PoisonError::into_inner))
}

/// `work` gets where a path leads, and the older file there, unless that may not be replaced.
fn at_target<T>(
    path: &Path,
    work: impl FnOnce(PathBuf, Option<Metadata>) -> io::Result<T>,
) -> Result<T> {
    let older = match fs::metadata(path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(cause),
        Ok(older) if !older.is_file() => {
            Err(io::Error::other("a folder or a special file has that name"))
        }
        Ok(older) if is_protected(path, &older) => Err(io::Error::new(
            ErrorKind::PermissionDenied,
            "the one there is write-protected; remove it, or choose another name",
        )),
        Ok(older) => Ok(Some(older)),
    };
    (older.and_then(|older| work(target_of(path), older)))
        .map_err(|cause| Error::io("create the file", &cause).in_file(path))
}

/// Renaming asks only the folder, and the superuser could open any file.
fn is_protected(path: &Path, file: &Metadata) -> bool {
    let opened = || OpenOptions::new().write(true).open(path);
    file.permissions().readonly()
        || opened().is_err_and(|cause| cause.kind() == ErrorKind::PermissionDenied)
}

/// Renaming onto a link would replace the link; write to where it points, as `>` does.
fn target_of(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let links = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1);
    links.last().unwrap_or_default()
}

fn folder_of(target: &Path) -> &Path {
    target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
