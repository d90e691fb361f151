//! Cutting text into chunks that threads parse independently.

use std::ops::Range;

use rayon::prelude::*;

use super::cursor::{Cursor, is_line_end};
use crate::mesh::read::reading::{Reading, Step};

/// Fits a core's cache, and gives a file of a few megabytes enough chunks to share out evenly.
const CHUNK_BYTES: usize = 256 << 10;

/// Cuts `text[start..]`. `next_cut` gives the first place in its argument where a chunk may end.
pub fn split(
    text: &[u8],
    mut start: usize,
    next_cut: impl Fn(&[u8]) -> Option<usize>,
) -> Vec<Range<usize>> {
    let mut chunks = Vec::new();
    while start < text.len() {
        let earliest = text.len().min(start + CHUNK_BYTES);
        let end = next_cut(&text[earliest..]).map_or(text.len(), |cut| earliest + cut);
        chunks.push(start..end);
        start = end;
    }
    chunks
}

/// Cuts `text[start..]` after line ends.
pub fn split_lines(text: &[u8], start: usize) -> Vec<Range<usize>> {
    split(text, start, |rest| memchr::memchr2(b'\n', b'\r', rest).map(|at| at + 1))
}

/// Maps chunks in parallel. A small file is one chunk, and does not start the thread pool.
pub fn map_in_order<T: Send>(
    chunks: &[Range<usize>],
    reading: &Reading,
    work: impl Fn(usize, Range<usize>) -> T + Sync,
) -> Step<Vec<T>> {
    let work =
        |(at, chunk): (usize, &Range<usize>)| reading.proceed().map(|()| work(at, chunk.clone()));
    match chunks {
        [] | [_] => chunks.iter().enumerate().map(work).collect(),
        _ => chunks.par_iter().enumerate().map(work).collect(),
    }
}

/// Counts the lines that hold more than white space and a comment.
pub fn count_content_lines(text: &[u8]) -> usize {
    count_unindented_lines(text).unwrap_or_else(|| {
        let mut cursor = Cursor::new(text, 0..text.len());
        let mut count = 0;
        while cursor.next_content() {
            count += 1;
            cursor.skip_line();
        }
        count
    })
}

/// Counts lines that are not empty, in a loop that compiles to SIMD. Gives up on a line that starts
/// with a blank or a comment.
fn count_unindented_lines(text: &[u8]) -> Option<usize> {
    /// The count of a block fits in a byte.
    const BLOCK_BYTES: usize = 256;
    let classify = |before: u8, byte: u8| {
        let starts_line = is_line_end(before) & !is_line_end(byte);
        (u8::from(starts_line), u8::from(starts_line & (byte <= b'#')))
    };
    let (first, mut doubtful) = classify(b'\n', *text.first()?);
    let mut count = usize::from(first);
    for (before, block) in text.chunks(BLOCK_BYTES).zip(text[1..].chunks(BLOCK_BYTES)) {
        let mut block_count = 0u8;
        for (&before, &byte) in before.iter().zip(block) {
            let (starts, doubt) = classify(before, byte);
            block_count = block_count.wrapping_add(starts);
            doubtful |= doubt;
        }
        count += usize::from(block_count);
    }
    (doubtful == 0).then_some(count)
}
