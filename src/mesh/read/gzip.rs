//! Unpacking gzip data.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use super::file;
use super::reading::Reading;
use crate::base::error::{Error, Result};

pub(super) const MAGIC: &[u8] = b"\x1f\x8b";

/// For a gzip file, and for the parts of a 3MF package together: some 50 million triangles as text.
pub(super) const MAX_UNPACKED_BYTES: u64 = 4 << 30;

pub(super) fn unpack(packed: &[u8], reading: &Reading) -> Result<Vec<u8>> {
    /// Meshes shrink to a third or a tenth. Data that shrank far more is measured before it is kept.
    const USUAL_RATIO: u64 = 32;
    let usual_bytes = (packed.len() as u64 * USUAL_RATIO).clamp(1 << 20, MAX_UNPACKED_BYTES);
    let mut members = Members(GzDecoder::new(packed));
    let mut bytes = Vec::new();
    let size_bytes = file::append(members.by_ref().take(usual_bytes), &mut bytes, reading)
        .and_then(|()| {
            let kept = bytes.len() as u64;
            let mut rest = reading.watch(members.by_ref().take(MAX_UNPACKED_BYTES + 1 - kept));
            Ok(kept + io::copy(&mut rest, &mut io::sink())?)
        })
        .map_err(|cause| failure(&cause, packed.len() - members.0.get_ref().len()))?;
    if size_bytes > MAX_UNPACKED_BYTES {
        return Err(Error::limit(format!(
            "the gzip data unpacks to more than the limit of {} GiB; unpack it first",
            MAX_UNPACKED_BYTES >> 30
        )));
    }
    if size_bytes > bytes.len() as u64 {
        bytes.clear();
        reading.make_room(&mut bytes, usize::try_from(size_bytes).unwrap_or(usize::MAX))?;
        let again = file::append(Members(GzDecoder::new(packed)), &mut bytes, reading);
        again.map_err(|cause| failure(&cause, 0))?;
    }
    Ok(bytes)
}

fn failure(cause: &io::Error, offset: usize) -> Error {
    match cause.kind() {
        io::ErrorKind::UnexpectedEof => {
            Error::input(format!("byte {offset}: the gzip data is truncated; fetch the file again"))
        }
        _ => Error::input(format!("byte {offset}: the gzip data is damaged: {cause}")),
    }
}

/// All members in a row. Unlike `MultiGzDecoder`, it accepts the zeros that pad a file to a block.
struct Members<'a>(GzDecoder<&'a [u8]>);

impl Read for Members<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let rest = *self.0.get_ref();
            if count > 0 || buffer.is_empty() || rest.iter().all(|&byte| byte == 0) {
                return Ok(count);
            }
            if rest[0] != MAGIC[0] {
                return Err(io::Error::other("other data follows its end"));
            }
            self.0 = GzDecoder::new(rest);
        }
    }
}
