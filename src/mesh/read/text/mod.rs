//! What the text formats share: encodings, words, numbers, and cutting text up for threads.

mod chunks;
mod cursor;
pub(super) mod digits;
mod encoding;
pub(super) mod number;

pub(super) use chunks::{count_content_lines, map_in_order, split, split_lines};
pub(super) use cursor::{Cursor, Lookahead, is_line_end};
pub(crate) use encoding::decode;
pub(super) use encoding::{UTF8_BOM, decode_verbatim, decode_within, name, with_line_feeds};

/// Space, tab, vertical tab, form feed or a line end.
#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
