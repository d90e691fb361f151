//! Stepping through words, numbers and lines.

use std::ops::Range;

use super::number;
use crate::mesh::read::fault::{Fault, Parsed};

/// CR LF counts as two line ends, which does no harm: empty lines are always skipped.
#[inline]
pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Space, tab, vertical tab, form feed or a line end.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A position in a range of decoded text. `#` starts a comment that runs to the end of the line.
#[derive(Clone)]
pub struct Cursor<'a> {
    /// Starts where the file starts, so that positions are file offsets.
    text: &'a [u8],
    at: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8], range: Range<usize>) -> Self {
        Self { text: &text[..range.end], at: range.start }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.at
    }

    #[inline]
    pub fn at_end(&self) -> bool {
        self.at == self.text.len()
    }

    /// The next byte, or a line end if there is none.
    #[inline]
    pub fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline]
    pub fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        let mut at = self.at;
        while self.text.get(at).is_some_and(|&byte| skips(byte)) {
            at += 1;
        }
        self.at = at;
    }

    #[inline]
    fn skip_blanks(&mut self) {
        self.skip_while(|byte| matches!(byte, b' ' | b'\t' | 0x0b | 0x0c));
    }

    /// Moves to the next word of this line; false if there is none.
    #[inline]
    pub fn more_on_line(&mut self) -> bool {
        self.skip_blanks();
        !matches!(self.peek(), b'\n' | b'\r' | b'#')
    }

    /// Moves to the next word, on whichever line; false if there is none.
    #[inline]
    pub fn next_content(&mut self) -> bool {
        loop {
            self.skip_while(is_space);
            if self.peek() != b'#' {
                return !self.at_end();
            }
            self.skip_line();
        }
    }

    /// Moves up to the end of this line.
    #[inline]
    pub fn skip_line(&mut self) {
        let rest = &self.text[self.at..];
        self.at += memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
    }

    /// The next word of this line, or nothing.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        self.skip_blanks();
        let start = self.at;
        self.skip_while(|byte| !is_space(byte) && byte != b'#');
        // Taking "1.#INF" for 1 and a comment would be a misread.
        if self.peek() == b'#' && self.text[start..self.at].ends_with(b"1.") {
            self.skip_while(|byte| !is_space(byte));
        }
        &self.text[start..self.at]
    }

    /// The next word of this line as the f64 nearest to it.
    #[inline]
    pub fn real(&mut self) -> Parsed<f64> {
        self.skip_blanks();
        let rest = &self.text[self.at..];
        if let Ok((value, length)) = fast_float2::parse_partial(rest)
            && rest.get(length).is_none_or(|&byte| is_space(byte))
        {
            self.at += length;
            return Ok(value);
        }
        let word = self.word();
        self.parse_rare(word, "a number", number::real)
    }

    /// The next word of this line as an integer.
    #[inline]
    pub fn integer(&mut self) -> Parsed<i64> {
        self.integer_before(b' ')
    }

    /// Like [`integer`](Self::integer), but also stops in front of `separator`.
    #[inline]
    pub fn integer_before(&mut self, separator: u8) -> Parsed<i64> {
        self.skip_blanks();
        let negative = self.peek() == b'-';
        let start = self.at + usize::from(negative);
        if let Some(&bytes) = self.text[start..].first_chunk::<8>()
            && let Some((value, digits)) = leading_digits(bytes)
            && (is_space(bytes[digits]) || bytes[digits] == separator)
        {
            self.at = start + digits;
            return Ok(if negative { -value } else { value });
        }
        self.rare_integer(separator)
    }

    #[inline(never)]
    fn rare_integer(&mut self, separator: u8) -> Parsed<i64> {
        let start = self.at;
        let mut word = self.word();
        if let Some(length @ 1..) = word.iter().position(|&byte| byte == separator) {
            (word, self.at) = (&word[..length], start + length);
        }
        self.parse_rare(word, "a whole number", number::integer)
    }

    #[inline(never)]
    fn parse_rare<T>(
        &self,
        word: &[u8],
        expected: &str,
        parse: impl Fn(&[u8]) -> Option<T>,
    ) -> Parsed<T> {
        parse(word).ok_or_else(|| self.unexpected(word, expected))
    }

    /// The fault for `word`, just read, which is not `expected`.
    #[cold]
    pub fn unexpected(&self, word: &[u8], expected: &str) -> Fault {
        let cause = match word {
            [] if self.at_end() => format!("the file is truncated: it ends before {expected}"),
            [] => format!("expected {expected}, found the end of the line"),
            _ if self.at_end() => {
                format!(
                    "{}; the file ends here and may be truncated",
                    number::complaint(word, expected)
                )
            }
            _ => number::complaint(word, expected),
        };
        Fault::new(self.at, cause)
    }
}

/// The value and length of the one to seven digits that `bytes` starts with.
///
/// Indices vary in length, so a loop over digits would mispredict its exit.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> Option<(i64, usize)> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    let values = u64::from_le_bytes(bytes) ^ (EACH * u64::from(b'0'));
    // Adding 118 sets a byte's top bit from 10 on. Carries only spoil bytes after such a byte.
    let not_digits = (values | values.wrapping_add(EACH * 118)) & (EACH * 0x80);
    let digits = not_digits.trailing_zeros() as usize / 8;
    if !(1..8).contains(&digits) {
        return None;
    }
    // Pads with leading zeros, then merges neighbours into numbers of 2, 4 and 8 digits.
    let ones = values << (64 - 8 * digits);
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    Some((((fours & 0xffff) * 10_000 + (fours >> 32)) as i64, digits))
}
