//! The CRC-32 and the Adler-32 of bytes that are 0 or 1, from the places where they change.
//!
//! But for a constant, a CRC is linear in its bytes. Each change flips all bytes after it in a
//! stretch, and so adds a term that depends only on how many those are.

use std::sync::LazyLock;

use crc32fast::Hasher;

const STRETCH: usize = 4096;

struct Terms {
    /// What so many ones at the end of a stretch add.
    ones: Vec<u32>,
    /// What each byte of the sum becomes in the course of a stretch.
    moved: [[u32; 256]; 4],
}

static TERMS: LazyLock<Terms> = LazyLock::new(|| {
    let (mut of_zeros, mut of_ones, mut ones) = (Hasher::new(), Hasher::new(), vec![0]);
    for _ in 0..STRETCH {
        of_zeros.update(&[0]);
        of_ones.update(&[1]);
        ones.push(of_zeros.clone().finalize() ^ of_ones.clone().finalize());
    }
    let moved = [0, 8, 16, 24].map(|shift| {
        std::array::from_fn(|byte| after_zeros((byte as u32) << shift, STRETCH as u64))
    });
    Terms { ones, moved }
});

/// `edges` are the places, up to `len`, where the bytes change. They start as 0.
pub(super) fn of_runs(edges: &[u32], len: u32) -> Hasher {
    let (Terms { ones, moved }, mut sum, mut next) = (&*TERMS, 0u32, 0);
    // The first stretch is the short one, since zeros in front add nothing.
    for end in (len as usize % STRETCH..=len as usize).step_by(STRETCH) {
        sum = (0..4).fold(0, |all, byte| all ^ moved[byte][usize::from(sum.to_le_bytes()[byte])]);
        sum ^= if next % 2 == 1 { ones[STRETCH] } else { 0 };
        while let Some(&edge) = edges.get(next).filter(|&&edge| (edge as usize) < end) {
            (sum, next) = (sum ^ ones[end - edge as usize], next + 1);
        }
    }
    Hasher::new_with_initial_len(sum ^ !after_zeros(!0, len.into()), len.into())
}

/// Adler-32 counts the ones, and sums that count after every byte. So a one adds to the second half
/// its distance from the end.
pub(super) fn adler_after_runs(before: u32, runs: &[[u32; 2]], len: u32) -> u32 {
    const MODULUS: u64 = 65_521;
    let triangle = |at: u32| u64::from(len - at) * (u64::from(len - at) + 1) / 2;
    let mut low = u64::from(before & 0xffff);
    let mut high = u64::from(before >> 16) + low * u64::from(len);
    for &[start, end] in runs {
        low += u64::from(end - start);
        high += triangle(start) - triangle(end);
    }
    (((high % MODULUS) << 16) | (low % MODULUS)) as u32
}

fn after_zeros(sum: u32, count: u64) -> u32 {
    let mut hasher = Hasher::new_with_initial(sum);
    hasher.combine(&Hasher::new_with_initial_len(0, count));
    hasher.finalize()
}
