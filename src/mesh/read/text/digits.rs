//! The short numbers that make up nearly all of a mesh file, eight digits at a time.
//!
//! Their lengths vary, so a loop over digits would mispredict its exit on most of them.

use super::is_space;

/// Integers of this many digits, and powers of ten this large, are exact in an f64.
const EXACT_DIGITS: usize = 15;

const POWERS_OF_TEN: [i64; EXACT_DIGITS + 1] = {
    let mut powers = [1; EXACT_DIGITS + 1];
    let mut exponent = 1;
    while exponent <= EXACT_DIGITS {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// The value and number of the leading digits among the first eight of `bytes`, which must exist.
#[inline(always)]
pub fn leading(bytes: &[u8]) -> (i64, usize) {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let mut eight = [0; 8];
    eight.copy_from_slice(&bytes[..8]);
    let values = u64::from_le_bytes(eight) ^ (EACH * u64::from(b'0'));
    // Adding 118 sets a byte's top bit from 10 on. Carries only spoil bytes after such a byte.
    let not_digits = (values | values.wrapping_add(EACH * 118)) & (EACH * 0x80);
    let length = not_digits.trailing_zeros() / 8;
    // Pads with leading zeros, then merges neighbours into numbers of 2, 4 and 8 digits.
    let ones = values.unbounded_shl(64 - 8 * length);
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    (((fours & 0xffff) * 10_000 + (fours >> 32)) as i64, length as usize)
}

/// The value and length of a word like "-12.345" at the start of `window`.
///
/// It is one division of exact operands, so it is correctly rounded.
#[inline(always)]
pub fn short_decimal(window: &[u8; 32]) -> Option<(f64, usize)> {
    let negative = window[0] == b'-';
    let start = usize::from(negative);
    let (whole, whole_digits) = if window[start + 1] == b'.' && window[start].is_ascii_digit() {
        (i64::from(window[start] - b'0'), 1)
    } else {
        leading(&window[start..])
    };
    let point = start + whole_digits;
    if window[point] != b'.' {
        return None;
    }
    let (mut fraction, mut decimals) = leading(&window[point + 1..]);
    if window[point + 1 + decimals].is_ascii_digit() {
        let (rest, length) = leading(&window[point + 9..]);
        (fraction, decimals) = (fraction * POWERS_OF_TEN[length] + rest, 8 + length);
    }
    let end = point + 1 + decimals;
    if !(1..=EXACT_DIGITS).contains(&(whole_digits + decimals)) || !is_space(window[end]) {
        return None;
    }
    let scale = POWERS_OF_TEN[decimals];
    let magnitude = (whole * scale + fraction) as f64 / scale as f64;
    Some((f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63), end))
}
