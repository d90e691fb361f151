//! The lines of a text header, which binary data may follow, and the numbers in them.

use std::fmt::Display;
use std::io::{BufRead, Cursor, Read};
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::formats::read_error;
use crate::mesh::{decode_text, quote};

/// The text as UTF-8 or a code page, where an editor has saved it as UTF-16 or UTF-32.
pub(super) fn narrowed<'a>(reader: &'a mut dyn BufRead) -> Result<Box<dyn BufRead + 'a>> {
    if !reader.fill_buf().map_err(read_error)?.iter().take(4).any(|&byte| byte == 0) {
        return Ok(Box::new(reader));
    }
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map_err(read_error)?;
    Ok(Box::new(Cursor::new(decode_text(&bytes).into_owned())))
}

pub(super) struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    count: usize,
    /// An LF that comes next belongs to the line before.
    is_after_cr: bool,
}

impl<'a> Lines<'a> {
    pub fn new(reader: &'a mut dyn BufRead) -> Result<Self> {
        Ok(Self { reader: narrowed(reader)?, count: 0, is_after_cr: false })
    }

    /// The next line, trimmed. Blanks at the very end of the file are none.
    pub fn next(&mut self) -> Result<Option<Line>> {
        let (mut bytes, mut is_ended) = (Vec::new(), false);
        for byte in self.reader.by_ref().bytes() {
            let byte = byte.map_err(read_error)?;
            match (byte, std::mem::replace(&mut self.is_after_cr, byte == b'\r')) {
                (b'\n', true) => {}
                (b'\n' | b'\r', _) => {
                    is_ended = true;
                    break;
                }
                _ => bytes.push(byte),
            }
        }
        self.count += 1;
        let text = String::from_utf8_lossy(decode_text(&bytes).trim_ascii()).into_owned();
        Ok((is_ended || !text.is_empty()).then_some(Line { number: self.count, text, value_at: 0 }))
    }

    /// Leaves the reader after the last line's end.
    pub fn finish(mut self) {
        if self.is_after_cr && self.reader.fill_buf().is_ok_and(|rest| rest.starts_with(b"\n")) {
            self.reader.consume(1);
        }
    }
}

/// A line, which may be a key and its value.
pub(crate) struct Line {
    number: usize,
    pub text: String,
    value_at: usize,
}

impl Line {
    /// Takes the first of `separators` to end the key, and returns that.
    pub fn split(&mut self, separators: &[char]) -> Option<&str> {
        let end = self.text.find(separators)?;
        self.value_at = end + 1;
        Some(self.text[..end].trim_end())
    }

    pub fn value(&self) -> &str {
        self.text[self.value_at..].trim_start()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        Error::input(format!("line {}, {}: {cause}", self.number, quote(self.text.as_bytes())))
    }

    /// The value's words as numbers, of which there must be `count`.
    pub fn numbers<T: FromStr>(&self, count: usize) -> Result<Vec<T>> {
        let found = self.all_numbers()?;
        self.expect(count, found)
    }

    pub fn all_numbers<T: FromStr>(&self) -> Result<Vec<T>> {
        numbers(self.value().split_whitespace()).map_err(|cause| self.error(cause))
    }

    pub fn expect<T>(&self, count: usize, found: Vec<T>) -> Result<Vec<T>> {
        match found.len() {
            length if length == count => Ok(found),
            length => Err(self.error(format!("it has {length} values, and must have {count}"))),
        }
    }
}

pub(super) fn numbers<'a, T: FromStr>(
    words: impl Iterator<Item = &'a str>,
) -> Result<Vec<T>, String> {
    let complaint = |word: &str| {
        let what = match word.parse::<f64>() {
            Ok(_) => "is not a whole number in range",
            Err(_) if word.contains(',') => {
                "is not a number; use a decimal point, and blanks between numbers"
            }
            Err(_) => "is not a number",
        };
        format!("{} {what}", quote(word.as_bytes()))
    };
    words.map(|word| word.parse().map_err(|_| complaint(word))).collect()
}
