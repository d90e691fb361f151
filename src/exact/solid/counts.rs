//! The winding numbers of a shaft's 64 columns, with a word for each binary digit.

use crate::octree::block::Brick;

/// Enough for 2³³ crossings in a column, and for what one brick may add.
const MOST_DIGITS: usize = 40;
/// Enough for nearly all bricks, whose loops thus have a known length.
const FEW_DIGITS: usize = 6;

/// In two's complement. A column's bit is 16 times its leaf, plus its bit in a layer of that leaf.
#[derive(Clone, Copy)]
pub(super) struct Counts {
    digits: [u64; MOST_DIGITS],
    /// The last digit is the sign, and there are at least two.
    len: usize,
}

impl Counts {
    pub const ZERO: Self = Self { digits: [0; MOST_DIGITS], len: 2 };

    /// Makes them 1, or -1, for these columns, and 0 for the others.
    pub fn reset(&mut self, inside: u64, negative: bool) {
        (self.digits[0], self.digits[1], self.len) = (inside, if negative { inside } else { 0 }, 2);
    }

    /// 1 or -1, if all numbers are either that or 0.
    pub fn common_sign(&self) -> Option<i32> {
        let [odd, sign, ..] = self.digits;
        (self.len == 2 && (sign == 0 || sign == odd)).then_some(if sign == 0 { 1 } else { -1 })
    }

    /// Goes down through a brick, given its upward and downward crossings digit by digit, and
    /// returns the voxels whose number is not 0.
    pub fn descend<'a>(
        &mut self,
        crossings: impl Iterator<Item = &'a [Brick; 2]> + Clone,
    ) -> Brick {
        let len = (self.len.max(crossings.clone().count() + 4) + 1).min(MOST_DIGITS);
        let sign = self.digits[self.len - 1];
        self.digits[self.len..len].fill(sign);
        let mut inside = [0; 8];
        match (self.digits.first_chunk_mut::<FEW_DIGITS>(), crossings.clone().next()) {
            (Some(digits), Some([up, down])) if len == FEW_DIGITS => {
                let (up, down) = (transposed(up), transposed(down));
                for layer in (0..8).rev() {
                    add(digits, up[layer], down[layer]);
                    inside[layer] = any(digits);
                }
            }
            _ => {
                for layer in (0..8).rev() {
                    for (digit, [up, down]) in crossings.clone().enumerate() {
                        add(
                            &mut self.digits[digit..len],
                            layer_of(up, layer),
                            layer_of(down, layer),
                        );
                    }
                    inside[layer] = any(&self.digits[..len]);
                }
            }
        }
        self.len = len;
        while self.len > 2 && self.digits[self.len - 1] == self.digits[self.len - 2] {
            self.len -= 1;
        }
        transposed(&inside)
    }
}

#[inline(always)]
fn add(digits: &mut [u64], up: u64, down: u64) {
    let mut carry = up ^ down;
    for digit in digits {
        (*digit, carry) = (*digit ^ carry, carry & (*digit ^ down));
    }
}

#[inline(always)]
fn any(digits: &[u64]) -> u64 {
    digits.iter().fold(0, |any, digit| any | digit)
}

#[inline(always)]
fn layer_of(brick: &Brick, layer: usize) -> u64 {
    let leaves = brick[layer & 4..][..4].iter().rev();
    leaves.fold(0, |all, leaf| all << 16 | leaf >> (layer % 4 * 16) & 0xffff)
}

/// From a brick's leaves to its layers, or back.
#[inline(always)]
fn transposed(brick: &Brick) -> Brick {
    let mut words = *brick;
    for (apart, shift, kept) in [(1, 16, 0x0000_ffff_0000_ffff), (2, 32, 0xffff_ffff)] {
        for low in (0..8).filter(|word| word & apart == 0) {
            let differing = (words[low] >> shift ^ words[low + apart]) & kept;
            words[low] ^= differing << shift;
            words[low + apart] ^= differing;
        }
    }
    words
}
