//! Loading a whole file into memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::base::error::{Error, Result};

/// Room for a binary STL file with as many triangles as a mesh may have.
pub(super) const MAX_FILE_BYTES: u64 = 64 << 30;

pub(super) fn load(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::io("read the file", &cause);
    let mut file = File::open(path).map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    check_size(metadata.len())?;
    let mut bytes = Vec::new();
    if metadata.is_file() {
        bytes = read_start(&mut file, metadata.len()).map_err(failed)?;
    }
    // A pipe has no length, so all of it arrives here.
    file.take(MAX_FILE_BYTES + 1 - bytes.len() as u64).read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

fn check_size(size_bytes: u64) -> Result<()> {
    if size_bytes > MAX_FILE_BYTES {
        let limit_gib = MAX_FILE_BYTES >> 30;
        return Err(Error::limit(format!("the file is larger than the limit of {limit_gib} GiB")));
    }
    Ok(())
}

/// Reads a large file up to `size_bytes` and leaves its position there; a small one is left unread.
///
/// Loading a cached file is mostly page faults in the new buffer, which threads can share.
#[cfg(unix)]
fn read_start(file: &mut File, size_bytes: u64) -> io::Result<Vec<u8>> {
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    /// Long enough for a disk to read ahead.
    const BLOCK_BYTES: usize = 4 << 20;

    let size = usize::try_from(size_bytes).map_err(|_| io::ErrorKind::OutOfMemory)?;
    if size <= BLOCK_BYTES {
        return Ok(Vec::with_capacity(size));
    }
    let mut bytes = bytemuck::try_zeroed_vec(size).map_err(|()| io::ErrorKind::OutOfMemory)?;
    crate::base::pages::advise(bytes.as_mut_slice());
    bytes
        .par_chunks_mut(BLOCK_BYTES)
        .enumerate()
        .try_for_each(|(index, block)| file.read_exact_at(block, (index * BLOCK_BYTES) as u64))?;
    file.seek(SeekFrom::Start(size_bytes))?;
    Ok(bytes)
}

#[cfg(not(unix))]
fn read_start(file: &mut File, _size_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
