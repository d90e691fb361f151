//! A dense array of voxels as a deflate stream (RFC 1951), made from its runs.
//!
//! A general compressor must read every byte, which for a solid takes fifty times as long as
//! voxelizing it. So flate2 gets only fields, and the pieces that are small or have short runs. Each
//! piece ends on a whole byte and refers to no other, so they are made side by side.

mod blocks;
mod checksum;
mod huffman;
mod tokens;

use std::io::{self, Write};

use crc32fast::Hasher;
use flate2::Compression;
use flate2::write::DeflateEncoder;
use simd_adler32::Adler32;

pub(super) use self::blocks::Blocks;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::octree::runs::{Piece, Run, expand};
use crate::voxels::Voxels;

/// Below this many bytes to a run of either value, flate2 is about as quick, and packs better.
const LEAST_MEAN_RUN: usize = 24;
/// An empty stored block that is marked as the last.
const END: [u8; 5] = [1, 0, 0, 0xff, 0xff];

/// With no name, time or system (RFC 1952).
const GZIP_HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff];
/// For a window of 32 KiB (RFC 1950).
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5e];
/// Setting up the codes for a smaller piece takes longer than flate2 does.
const LEAST_CODED_VOXELS: usize = 1 << 14;
/// The order of the axes in images.
pub(super) const X_FASTEST: [usize; 3] = [2, 1, 0];

/// Of the bytes before compression.
pub(super) struct Summary {
    pub crc: u32,
    pub len: u64,
}

/// Writes `head`, and then the voxels' array. `order` lists the axes, the slowest running first.
pub(super) fn write_dense(
    head: &[u8],
    voxels: &Voxels,
    order: [usize; 3],
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<Summary> {
    let pieces = voxels.pieces([[0; 3], voxels.grid.dims()], order);
    let summed = |bytes: &[u8]| {
        let mut hasher = Hasher::new();
        hasher.update(bytes);
        io::Result::Ok((pack_bytes(bytes)?, hasher))
    };
    let pack = |piece: &Piece| {
        progress.check()?;
        let packed = match Source::of(voxels, piece, pieces.len() == 1) {
            Source::Bytes(bytes) => summed(&bytes)?,
            Source::Runs(runs) => (
                pack_runs(&runs, piece),
                checksum::of_runs(runs.as_flattened(), piece.len() as u32),
            ),
        };
        progress.advance(piece.len() as u64);
        Ok(packed)
    };
    let mut all = Hasher::new();
    let mut put = |packed: io::Result<(Vec<u8>, Hasher)>| {
        let (bytes, hasher) = packed?;
        all.combine(&hasher);
        writer.write_all(&bytes)
    };
    progress.begin("writing", cells(voxels));
    if !head.is_empty() {
        put(summed(head))?;
    }
    in_order(&pieces, (progress, bytes_of(voxels, &pieces[..1])), pack, put)?;
    writer.write_all(&END)?;
    let len = head.len() as u64 + cells(voxels) * voxels.element().bytes() as u64;
    Ok(Summary { crc: all.finalize(), len })
}

/// The same as a gzip file, with x running fastest.
pub(super) fn write_gzip(
    head: &[u8],
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut dyn Write,
) -> io::Result<()> {
    writer.write_all(&GZIP_HEADER)?;
    let Summary { crc, len } = write_dense(head, voxels, X_FASTEST, progress, writer)?;
    writer.write_all([crc, len as u32].map(u32::to_le_bytes).as_flattened())
}

/// The arrays of some pieces as one zlib stream.
fn zlib(voxels: &Voxels, pieces: &[Piece]) -> io::Result<Vec<u8>> {
    let (mut stream, mut sum) = (ZLIB_HEADER.to_vec(), 1);
    for piece in pieces {
        match Source::of(voxels, piece, piece.len() < LEAST_CODED_VOXELS) {
            Source::Bytes(bytes) => {
                let mut adler = Adler32::from_checksum(sum);
                adler.write(&bytes);
                sum = adler.finish();
                stream.extend(pack_bytes(&bytes)?);
            }
            Source::Runs(runs) => {
                sum = checksum::adler_after_runs(sum, &runs, piece.len() as u32);
                stream.extend(pack_runs(&runs, piece));
            }
        }
    }
    Ok([&stream, &END[..], &sum.to_be_bytes()].concat())
}

/// A piece in the form that packs best.
enum Source {
    Bytes(Vec<u8>),
    Runs(Vec<Run>),
}

impl Source {
    fn of(voxels: &Voxels, piece: &Piece, is_small: bool) -> Self {
        if is_small || voxels.field().is_some() {
            return Self::Bytes(voxels.dense_bytes(piece));
        }
        let runs = voxels.octree.runs(piece);
        if 2 * LEAST_MEAN_RUN * runs.len() <= piece.len() {
            return Self::Runs(runs);
        }
        let mut bytes = vec![0; piece.len()];
        expand(&runs, &mut bytes);
        Self::Bytes(bytes)
    }
}

fn pack_runs(runs: &[Run], piece: &Piece) -> Vec<u8> {
    huffman::encode(&tokens::find(runs.as_flattened(), piece.len() as u32, piece.row_len() as u32))
}

fn pack_bytes(bytes: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(3));
    encoder.write_all(bytes)?;
    encoder.flush_finish()
}

/// What it takes to pack these. Of a mask, mostly just the runs are made.
fn bytes_of(voxels: &Voxels, pieces: &[Piece]) -> usize {
    let bytes = pieces.iter().map(Piece::len).sum::<usize>() * voxels.element().bytes();
    if voxels.field().is_some() { bytes } else { bytes / 4 }
}

fn cells(voxels: &Voxels) -> u64 {
    voxels.grid.dims().map(u64::from).iter().product()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn runs_of_any_length_and_pattern_inflate_to_their_bytes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for case in 0..400 {
            let (longest, row) =
                ([3, 40, 300, 600, 40_000][case % 5], rng.usize(1..40_000 >> (case % 8)));
            let mut bytes = Vec::new();
            while bytes.len() < 1 + case * 300 {
                let (value, len) = (rng.u8(..2), rng.usize(1..=longest));
                let from = if rng.bool() { row } else { rng.usize(1..40_000) };
                let copies = rng.bool() && bytes.len() >= from;
                for _ in 0..if copies { rng.usize(..2000) } else { len } {
                    bytes.push(if copies { bytes[bytes.len() - from] } else { value });
                }
            }
            let at = |index: usize| bytes.get(index).copied().unwrap_or(0);
            let edges: Vec<_> = (0..=bytes.len() as u32)
                .filter(|&index| at(index as usize) != at((index as usize).wrapping_sub(1)))
                .collect();
            let len = bytes.len() as u32;
            let packed =
                [&huffman::encode(&tokens::find(&edges, len, row as u32))[..], &END].concat();
            let mut inflated = Vec::new();
            flate2::read::DeflateDecoder::new(&packed[..]).read_to_end(&mut inflated).unwrap();
            assert!(inflated == bytes, "case {case}");
            assert_eq!(checksum::of_runs(&edges, len).finalize(), crc32fast::hash(&bytes));
            let mut adler = Adler32::from_checksum(0xfff0_fff0);
            adler.write(&bytes);
            let sum = checksum::adler_after_runs(0xfff0_fff0, edges.as_chunks().0, len);
            assert_eq!(sum, adler.finish());
        }
    }
}
