//! Stepping through words, numbers and lines.

use std::ops::Range;

use super::{digits, is_space, number};
use crate::mesh::read::fault::{Fault, Parsed};

/// CR LF counts as two line ends, which does no harm: empty lines are always skipped.
#[inline]
pub fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// The text from the start of a line on: enough for three numbers, and to read past them.
pub type Lookahead = [u8; 80];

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

    /// All up to the end of this line, comment marks included.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let start = self.at;
        self.skip_line();
        &self.text[start..self.at]
    }

    /// Moves past the first `length` bytes of a word that has been looked at.
    pub fn advance(&mut self, length: usize) {
        self.skip_blanks();
        self.at += length;
    }

    /// Moves past `literal` if it comes next, exactly so, and white space follows it.
    #[inline(always)]
    pub fn take(&mut self, literal: &[u8]) -> bool {
        let rest = self.text[self.at..].strip_prefix(literal);
        let found = rest.and_then(<[u8]>::first).is_some_and(|&byte| is_space(byte));
        if found {
            self.at += literal.len();
        }
        found
    }

    /// Moves past this line if `parse`, which gives a value and its length, takes all of it but a blank.
    #[inline(always)]
    pub fn take_line<T>(
        &mut self,
        parse: impl FnOnce(&Lookahead) -> Option<(T, usize)>,
    ) -> Option<T> {
        let window = self.text[self.at..].first_chunk()?;
        let (value, length) = parse(window)?;
        let end = length + usize::from(window[length] == b' ');
        is_line_end(window[end]).then(|| {
            self.at += end + 1;
            value
        })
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
    #[inline(always)]
    pub fn real(&mut self) -> Parsed<f64> {
        let start = self.after_one_space();
        if let Some(window) = self.text[start..].first_chunk()
            && let Some((value, length)) = digits::short_decimal(window)
        {
            self.at = start + length;
            return Ok(value);
        }
        self.any_real()
    }

    /// Where the next word starts in nearly all files.
    #[inline(always)]
    fn after_one_space(&self) -> usize {
        if self.peek() == b' ' { self.at + 1 } else { self.at }
    }

    #[inline(never)]
    fn any_real(&mut self) -> Parsed<f64> {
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
    #[inline(always)]
    pub fn integer(&mut self) -> Parsed<i64> {
        self.integer_before(b' ')
    }

    /// Like [`integer`](Self::integer), but also stops in front of `separator`.
    #[inline(always)]
    pub fn integer_before(&mut self, separator: u8) -> Parsed<i64> {
        match self.short_integer(self.after_one_space(), separator) {
            Some(value) => Ok(value),
            None => self.any_integer(separator),
        }
    }

    /// Reads up to eight digits, if they are all of the number at `start`.
    #[inline(always)]
    fn short_integer(&mut self, start: usize, separator: u8) -> Option<i64> {
        let window = self.text[start..].first_chunk::<9>()?;
        let (value, length) = digits::leading(window);
        if length == 0 || !(is_space(window[length]) || window[length] == separator) {
            return None;
        }
        self.at = start + length;
        Some(value)
    }

    #[inline(never)]
    fn any_integer(&mut self, separator: u8) -> Parsed<i64> {
        self.skip_blanks();
        let start = self.at;
        let negative = self.peek() == b'-';
        if let Some(value) = self.short_integer(start + usize::from(negative), separator) {
            return Ok(if negative { -value } else { value });
        }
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
