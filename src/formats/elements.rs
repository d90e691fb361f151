//! The elements of an array in a file, a piece at a time.

use std::io::{self, BufRead, ErrorKind, Read};

use super::read_error;
use crate::base::error::{Error, Result};
use crate::base::room::Room;
use crate::mesh::quote;
use crate::voxels::dense::number::{self, Type};
use crate::voxels::dense::{Intake, PIECE_BYTES, check_memory};

/// Hands over so many elements of some size, as stretches of equal ones.
pub(super) fn each_run(
    reader: &mut dyn Read,
    size_bytes: usize,
    mut count: u64,
    mut take: impl FnMut(&[u8], u64) -> Result<()>,
) -> Result<()> {
    let mut piece = Vec::new();
    while count > 0 {
        let taken = count.min(PIECE_BYTES.div_ceil(size_bytes) as u64);
        piece.resize(taken as usize * size_bytes, 0);
        reader.read_exact(&mut piece).map_err(read_error)?;
        number::runs(&piece, size_bytes).try_for_each(|(element, count)| take(element, count))?;
        count -= taken;
    }
    Ok(())
}

pub(super) fn read_binary(reader: &mut dyn Read, number: Type, intake: &mut Intake) -> Result<()> {
    let count = intake.left();
    each_run(reader, number.bytes, count, |element, count| {
        intake.push(number.value(element), count)
    })
}

/// The next of the numbers between blanks or commas. XML's next tag ends them.
pub(super) fn next_word(reader: &mut dyn BufRead, word: &mut Vec<u8>) -> Result<f64> {
    /// The longest double, written out in full, is shorter.
    const MOST_BYTES: usize = 1 << 10;
    word.clear();
    while let Some(&byte) = reader.fill_buf().map_err(read_error)?.first() {
        let is_between = byte.is_ascii_whitespace() || byte == b',';
        if byte == b'<' || (is_between && !word.is_empty()) || word.len() > MOST_BYTES {
            break;
        }
        word.extend((!is_between).then_some(byte));
        reader.consume(1);
    }
    fast_float2::parse(&word).map_err(|_| match word.is_empty() {
        true => read_error(ErrorKind::UnexpectedEof.into()),
        false => Error::input(format!("{} in the array is no number", quote(word))),
    })
}

pub(super) fn read_text(reader: &mut dyn BufRead, intake: &mut Intake) -> Result<()> {
    let mut word = Vec::new();
    (0..intake.left()).try_for_each(|_| intake.push(next_word(reader, &mut word)?, 1))
}

pub(super) fn skip(reader: &mut dyn Read, bytes: u64) -> Result<()> {
    match io::copy(&mut reader.take(bytes), &mut io::sink()).map_err(read_error)? == bytes {
        true => Ok(()),
        false => Err(read_error(ErrorKind::UnexpectedEof.into())),
    }
}

/// Reads on to the end, where packed data has its checksum, and counts the bytes.
pub(super) fn skip_rest(reader: &mut dyn Read) -> Result<u64> {
    io::copy(reader, &mut io::sink()).map_err(read_error)
}

/// The same, where nothing should be left.
pub(super) fn finish(reader: &mut dyn Read) -> Result<()> {
    /// Writers end a file with a line feed, or pad it to a word.
    const MOST_PADDING_BYTES: u64 = 8;
    if skip_rest(reader)? > MOST_PADDING_BYTES {
        log::warn!("other data follows the array; the header may be damaged");
    }
    Ok(())
}

/// Up to so many bytes, for which memory is taken as they arrive.
pub(super) fn at_most(reader: &mut dyn Read, most_bytes: u64, room: &Room) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    loop {
        let step = (bytes.len() / 2).max(1 << 16) as u64;
        let step = step.min(most_bytes - bytes.len() as u64);
        check_memory(room, bytes.len() as u64 + step)?;
        bytes.reserve_exact(step as usize);
        let arrived = reader.take(step).read_to_end(&mut bytes).map_err(read_error)?;
        if step == 0 || (arrived as u64) < step {
            return Ok(bytes);
        }
    }
}

pub(super) fn exactly(reader: &mut dyn Read, size_bytes: u64, room: &Room) -> Result<Vec<u8>> {
    let bytes = Some(at_most(reader, size_bytes, room)?).filter(|it| it.len() as u64 == size_bytes);
    bytes.ok_or_else(|| read_error(ErrorKind::UnexpectedEof.into()))
}
