//! A dense array of voxels as a deflate stream (RFC 1951), made from its runs.
//!
//! A general compressor must read every byte, which for a solid takes fifty times as long as
//! voxelizing it. So flate2 gets only the pieces that are small or have short runs. Each piece ends on
//! a whole byte and refers to no other, so they are made side by side.

mod checksum;
mod huffman;
mod tokens;

use std::io::{self, Write};

use crc32fast::Hasher;
use flate2::Compression;
use flate2::write::DeflateEncoder;

use crate::base::parallel::in_order;
use crate::octree::runs::{Piece, expand};
use crate::voxels::Voxels;

/// Below this many bytes to a run of either value, flate2 is about as quick, and packs better.
const LEAST_MEAN_RUN: usize = 24;
/// An empty stored block that is marked as the last.
const END: [u8; 5] = [1, 0, 0, 0xff, 0xff];

/// Of the bytes before compression.
pub(super) struct Summary {
    pub crc: u32,
    pub len: u64,
}

/// Writes `head`, and then 0 or 1 for each voxel. `order` lists the axes, the slowest running first.
pub(super) fn write_dense(
    head: &[u8],
    voxels: &Voxels,
    order: [usize; 3],
    writer: &mut dyn Write,
) -> io::Result<Summary> {
    let pieces = Piece::all([0; 3], voxels.grid.dims(), order);
    let pack = |piece: &Piece| {
        let runs = voxels.octree.runs(piece);
        if pieces.len() == 1 || 2 * LEAST_MEAN_RUN * runs.len() > piece.len() {
            let mut bytes = vec![0; piece.len()];
            expand(&runs, &mut bytes);
            return pack_bytes(&bytes);
        }
        let (edges, len) = (runs.as_flattened(), piece.len() as u32);
        let tokens = tokens::find(edges, len, piece.row_len() as u32);
        Ok((huffman::encode(&tokens), checksum::of_runs(edges, len)))
    };
    let mut all = Hasher::new();
    let mut put = |packed: io::Result<(Vec<u8>, Hasher)>| {
        let (bytes, hasher) = packed?;
        all.combine(&hasher);
        writer.write_all(&bytes)
    };
    if !head.is_empty() {
        put(pack_bytes(head))?;
    }
    in_order(&pieces, pack, put)?;
    writer.write_all(&END)?;
    let len = head.len() as u64 + pieces.iter().map(|piece| piece.len() as u64).sum::<u64>();
    Ok(Summary { crc: all.finalize(), len })
}

fn pack_bytes(bytes: &[u8]) -> io::Result<(Vec<u8>, Hasher)> {
    let (mut encoder, mut hasher) =
        (DeflateEncoder::new(Vec::new(), Compression::new(3)), Hasher::new());
    hasher.update(bytes);
    encoder.write_all(bytes)?;
    Ok((encoder.flush_finish()?, hasher))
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
        }
    }
}
