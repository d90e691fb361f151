//! What is wrong in a file, and where.

use crate::base::error::Error;

/// Ends the message for a file in none of the formats.
pub(super) const FORMATS_READ: &str =
    "the formats read are PLY, OBJ, STL, OFF, glTF, GLB, 3MF, COLLADA, FBX, Draco and VTK";

/// The result of parsing a piece of a file.
pub(super) type Parsed<T> = Result<T, Fault>;

/// A defect at a byte offset. Lines are counted only if it is reported, so parsers need not.
///
/// Boxed, so that a parsed number comes back in registers.
#[derive(Debug)]
pub(super) struct Fault(Box<(usize, String)>);

impl Fault {
    #[cold]
    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self(Box::new((offset, cause.into())))
    }

    /// Says what was being read, as in "face 3 of 12".
    pub fn within(mut self, subject: &str) -> Self {
        self.0.1 = format!("{subject}: {}", self.0.1);
        self
    }
}

/// For a [`Step`](super::reading::Step), whose place does not matter.
impl From<Error> for Fault {
    fn from(halted: Error) -> Self {
        Self::new(0, halted.to_string())
    }
}

/// How a file's offsets are shown to the user.
#[derive(Clone, Copy)]
pub(super) enum Places<'a> {
    /// As lines of this text, counted from 1.
    Lines(&'a [u8]),
    /// As they are.
    Bytes,
}

impl Places<'_> {
    pub fn name(self, offset: usize) -> String {
        match self {
            Self::Bytes => format!("byte {offset}"),
            Self::Lines(text) => {
                // The end of the file belongs to the last line that holds something.
                let offset = offset.min(text.trim_ascii_end().len());
                let line_ends = memchr::memchr2_iter(b'\n', b'\r', &text[..offset])
                    .filter(|&at| !text[at..].starts_with(b"\r\n"));
                format!("line {}", line_ends.count() + 1)
            }
        }
    }

    pub fn error(self, fault: Fault) -> Error {
        let (offset, cause) = *fault.0;
        Error::input(format!("{}: {cause}", self.name(offset)))
    }
}

/// A word from the file, made short and safe for a terminal.
pub(crate) fn quote(word: &[u8]) -> String {
    quote_up_to(word, 40)
}

/// Like [`quote`], with room for a path or a URL, of which the end tells the most.
pub(super) fn quote_name(name: &str) -> String {
    match (name.len().saturating_sub(120)..).find(|&at| name.is_char_boundary(at)) {
        Some(cut @ 1..) if !name.starts_with("data:") => format!("...{:?}", &name[cut..]),
        _ => quote_up_to(name.as_bytes(), 120),
    }
}

fn quote_up_to(word: &[u8], most_bytes: usize) -> String {
    let shown = String::from_utf8_lossy(&word[..word.len().min(most_bytes)]);
    format!("{shown:?}{}", if word.len() > most_bytes { "..." } else { "" })
}
