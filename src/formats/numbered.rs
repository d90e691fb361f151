//! File names with a place for a number: `%d`, `%04d` or `####`.

use std::ffi::OsStr;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub(super) struct Numbered<'a> {
    path: &'a Path,
    name: &'a [u8],
    place: Range<usize>,
    digits: usize,
}

impl<'a> Numbered<'a> {
    /// The last place counts, since a batch puts the input's name, which may hold anything, in front.
    pub fn of(path: &'a Path) -> Option<Self> {
        let name = path.file_name()?.as_encoded_bytes();
        let at = |start: usize| {
            let digit = |byte: u8| usize::from(byte - b'0');
            let (len, digits) = match name[start..] {
                [b'%', b'd', ..] => (2, 1),
                [b'%', b'0', ones @ b'0'..=b'9', b'd', ..] => (4, digit(ones)),
                [b'%', b'0', tens @ b'0'..=b'9', ones @ b'0'..=b'9', b'd', ..] => {
                    (5, 10 * digit(tens) + digit(ones))
                }
                [b'#', ..] if !name[..start].ends_with(b"#") => {
                    let len = name[start..].iter().take_while(|&&byte| byte == b'#').count();
                    // `part#2.png` is an ordinary name.
                    if name.get(start + len).is_some_and(u8::is_ascii_digit) {
                        return None;
                    }
                    (len, len)
                }
                _ => return None,
            };
            Some(Self { path, name, place: start..start + len, digits })
        };
        (0..name.len()).rev().find_map(at)
    }

    pub fn path(&self, number: u32) -> PathBuf {
        let number = number.to_string();
        let zeros = b"0".repeat(self.digits.saturating_sub(number.len()));
        let (before, after) = (&self.name[..self.place.start], &self.name[self.place.end..]);
        let name = [before, &zeros, number.as_bytes(), after].concat();
        // SAFETY: the bytes are those of an `OsStr`, with one stretch of ASCII replaced by another.
        self.path.with_file_name(unsafe { OsStr::from_encoded_bytes_unchecked(&name) })
    }
}
