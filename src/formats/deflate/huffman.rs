//! Tokens as one deflate block with codes of its own.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::tokens::{LONGEST, Token};

const END_OF_BLOCK: usize = 256;
/// Literals and lengths have the first symbols here, and distances those after them.
const FIRST_DISTANCE: usize = 286;
const SYMBOLS: usize = FIRST_DISTANCE + 30;
const MOST_CODE_BITS: u32 = 15;

/// A value, and its number of bits.
type Bits = (u64, u32);

/// The block is not marked as the last, and an empty one follows that ends on a whole byte.
pub(super) fn encode(tokens: &[Token]) -> Vec<u8> {
    let mut counts = [0; SYMBOLS];
    // Readers want two codes of each kind.
    [0, END_OF_BLOCK, FIRST_DISTANCE, FIRST_DISTANCE + 1]
        .into_iter()
        .for_each(|symbol| counts[symbol] = 1);
    for &token in tokens {
        symbols_of(token, |symbol, _, times| counts[symbol] += times);
    }
    let codes =
        [codes_for(&counts[..FIRST_DISTANCE]), codes_for(&counts[FIRST_DISTANCE..])].concat();

    let mut out = Stream::default();
    // Its type, and how many codes of the three kinds follow. Each code's length takes four bits, and the
    // three symbols that repeat a length are left unused.
    [(0b100, 3), (29, 5), (29, 5), (15, 4), (0, 9)].into_iter().for_each(|bits| out.put(bits));
    (0..16).for_each(|_| out.put((4, 3)));
    codes.iter().for_each(|code| out.put(reversed(code.1.into(), 4)));

    for &token in tokens {
        let (mut all, mut repeats) = ((0, 0), 1);
        symbols_of(token, |symbol, extra, times| {
            (all, repeats) = (join(join(all, codes[symbol]), extra), times)
        });
        (0..repeats).for_each(|_| out.put(all));
    }
    out.put(codes[END_OF_BLOCK]);
    out.put((0, 3));
    out.put((0, (8 - out.waiting.1) % 8));
    out.put((0xffff << 16, 32));
    out.bytes
}

/// Visits each symbol with its extra bits, and how often the token stands.
#[inline(always)]
fn symbols_of(token: Token, mut visit: impl FnMut(usize, Bits, u32)) {
    // Past the first few, `1 << kept` symbols share each power of two.
    let split = |value: u32, kept: u32| {
        let extra = (value | 1).ilog2().saturating_sub(kept);
        (((extra << kept) + (value >> extra)) as usize, (u64::from(value) % (1 << extra), extra))
    };
    let (len, distance, times) = match token {
        Token::Literal(byte) => return visit(byte.into(), (0, 0), 1),
        Token::Copy { len, distance } => (len.into(), distance.into(), 1),
        Token::Repeats(times) => (LONGEST, 1u32, times),
    };
    let (symbol, extra) = if len == LONGEST { (28, (0, 0)) } else { split(len - 3, 2) };
    visit(END_OF_BLOCK + 1 + symbol, extra, times);
    let (symbol, extra) = split(distance - 1, 1);
    visit(FIRST_DISTANCE + symbol, extra, times);
}

/// Canonical Huffman codes, ready to write. Rare symbols count for more until none is too long.
fn codes_for(counts: &[u32]) -> Vec<Bits> {
    let mut least = 1;
    let lengths = loop {
        let used = counts.iter().enumerate().filter(|symbol| *symbol.1 > 0);
        let mut trees: BinaryHeap<_> =
            used.map(|(symbol, &count)| Reverse((count.max(least), vec![symbol]))).collect();
        let mut lengths = vec![0; counts.len()];
        while let (Some(Reverse(first)), Some(Reverse(second))) = (trees.pop(), trees.pop()) {
            let symbols = [first.1, second.1].concat();
            symbols.iter().for_each(|&symbol| lengths[symbol] += 1);
            trees.push(Reverse((first.0 + second.0, symbols)));
        }
        if lengths.iter().all(|&length| length <= MOST_CODE_BITS) {
            break lengths;
        }
        least *= 4;
    };
    let (mut codes, mut next) = (vec![(0, 0); counts.len()], 0);
    for length in 1..=MOST_CODE_BITS {
        for (code, _) in codes.iter_mut().zip(&lengths).filter(|code| *code.1 == length) {
            (*code, next) = (reversed(next, length), next + 1);
        }
        next *= 2;
    }
    codes
}

fn reversed(value: u64, bits: u32) -> Bits {
    (value.reverse_bits() >> (64 - bits), bits)
}

fn join(first: Bits, second: Bits) -> Bits {
    (first.0 | second.0 << first.1, first.1 + second.1)
}

#[derive(Default)]
struct Stream {
    bytes: Vec<u8>,
    /// Fewer than eight.
    waiting: Bits,
}

impl Stream {
    /// At most 56 bits.
    #[inline(always)]
    fn put(&mut self, bits: Bits) {
        let ((value, count), len) = (join(self.waiting, bits), self.bytes.len());
        self.bytes.extend_from_slice(&value.to_le_bytes());
        self.bytes.truncate(len + count as usize / 8);
        self.waiting = (value >> (count & !7), count % 8);
    }
}
