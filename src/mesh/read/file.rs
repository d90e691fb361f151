//! Loading a whole file into memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::reading::Reading;
use crate::base::error::{Error, Result};

/// Room for a binary STL file with as many triangles as a mesh may have.
pub(super) const MAX_FILE_BYTES: u64 = 64 << 30;

/// Long enough for a disk to read ahead.
const BLOCK_BYTES: usize = 4 << 20;

fn failed(cause: io::Error) -> Error {
    Error::io("read the file", &cause)
}

pub(super) fn load(path: &Path, reading: &Reading) -> Result<Vec<u8>> {
    let mut file = File::open(path).map_err(failed)?;
    let metadata = file.metadata().map_err(failed)?;
    check_size(metadata.len())?;
    let mut bytes = Vec::new();
    if metadata.is_file() {
        let size_bytes = usize::try_from(metadata.len()).unwrap_or(usize::MAX);
        bytes = read_start(&mut file, size_bytes, reading).map_err(failed)?;
    }
    // A pipe has no length, so all of it arrives here.
    load_stream(file, bytes, reading)
}

/// Goes on from `bytes`.
pub(super) fn load_stream(
    stream: impl Read,
    mut bytes: Vec<u8>,
    reading: &Reading,
) -> Result<Vec<u8>> {
    append(stream.take(MAX_FILE_BYTES + 1 - bytes.len() as u64), &mut bytes, reading)
        .map_err(failed)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

/// Like `read_to_end`, within a reading's memory. That of `bytes` must have been taken.
pub(super) fn append(source: impl Read, bytes: &mut Vec<u8>, reading: &Reading) -> io::Result<()> {
    let (mut source, mut probe) = (reading.watch(source), Vec::new());
    loop {
        // A full list grows only if there is more.
        let (wanted, list) = match (bytes.capacity() - bytes.len()).min(BLOCK_BYTES) {
            0 => (1 << 12, &mut probe),
            spare => (spare, &mut *bytes),
        };
        let count = source.by_ref().take(wanted as u64).read_to_end(list)?;
        reading.make_room(bytes, probe.len()).map_err(io::Error::other)?;
        bytes.append(&mut probe);
        if count < wanted {
            reading.release(bytes.capacity() - bytes.len());
            bytes.shrink_to_fit();
            return Ok(());
        }
    }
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
fn read_start(file: &mut File, size_bytes: usize, reading: &Reading) -> io::Result<Vec<u8>> {
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    reading.take(size_bytes).map_err(io::Error::other)?;
    if size_bytes <= BLOCK_BYTES {
        return Ok(Vec::with_capacity(size_bytes));
    }
    let mut bytes =
        bytemuck::try_zeroed_vec(size_bytes).map_err(|()| io::Error::other(reading.refuse()))?;
    crate::base::pages::advise(bytes.as_mut_slice());
    bytes.par_chunks_mut(BLOCK_BYTES).enumerate().try_for_each(|(index, block)| {
        reading.proceed().map_err(io::Error::other)?;
        file.read_exact_at(block, (index * BLOCK_BYTES) as u64)
    })?;
    file.seek(SeekFrom::Start(size_bytes as u64))?;
    Ok(bytes)
}

#[cfg(not(unix))]
fn read_start(_file: &mut File, size_bytes: usize, reading: &Reading) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reading.make_room(&mut bytes, size_bytes).map_err(io::Error::other)?;
    Ok(bytes)
}
