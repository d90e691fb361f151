//! The first array of a .vti file: text, base64 or raw bytes, perhaps in compressed blocks.

use std::io::{self, BufRead, Cursor, ErrorKind, Read};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::bufread::ZlibDecoder;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::room::Room;
use crate::formats::deflate::X_FASTEST;
use crate::formats::header::MAX_HEADER_BYTES;
use crate::formats::header::vti::{Attributes, Start, damaged, read_start};
use crate::formats::{elements, names, read_error};
use crate::mesh::quote;
use crate::voxels::Voxels;
use crate::voxels::dense::number::{Class, Type};
use crate::voxels::dense::{Intake, check_memory};

/// LZ4 cannot pack tighter.
const BEST_LZ4_RATIO: u64 = 256;

fn get<'a>(attributes: &'a Attributes, key: &str) -> &'a str {
    attributes.get(key).map_or("", |value| value.trim())
}

pub(super) fn read(reader: &mut dyn BufRead, progress: &Progress) -> Result<Voxels> {
    let (grid, start) = read_start(&mut reader.take(MAX_HEADER_BYTES))?;
    let array = start.array.as_ref().ok_or_else(|| Error::input("the .vti file has no array"))?;
    if !start.is_whole {
        return Err(Error::input("the VTK image is in several pieces; save it as one .vti"));
    }
    if !matches!(get(array, "NumberOfComponents"), "" | "1") {
        return Err(Error::input(format!(
            "the first array, {}, has several components; save just one with a number for each voxel",
            quote(get(array, "Name").as_bytes())
        )));
    }
    let number = number(array, &start.file)?;
    let band = note(&start, names::BAND_KEY).and_then(|values| Some(*values.first()? as f32));
    let hints = names::hints(label_names(&start), Some(get(array, "Name")), band);
    let mut intake = Intake::new(grid, X_FASTEST, progress);
    intake.check_promise(&hints)?;

    let is_raw = match get(array, "format") {
        "ascii" => {
            elements::read_text(reader, &mut intake)?;
            // Without the closing tag, the last number may have lost digits.
            skip_past(reader, b"</")?;
            return intake.finish_with_hints(hints);
        }
        "binary" => false,
        "appended" => {
            skip_past(reader, b"<AppendedData")?;
            let mut tag = Vec::new();
            reader.take(1 << 10).read_until(b'_', &mut tag).map_err(read_error)?;
            let offset = get(array, "offset").parse().map_err(|_| damaged("it has no offset"))?;
            elements::skip(reader, offset)?;
            memchr::memmem::find(&tag, b"raw").is_some()
        }
        other => return Err(damaged(format!("{} is no format", quote(other.as_bytes())))),
    };
    let stored: &mut dyn Read = if is_raw { reader } else { &mut Base64::new(reader) };
    let expected_bytes = intake.left() * number.bytes as u64;
    each_block(
        stored,
        &start.file,
        (Some(expected_bytes), progress.room()),
        |block, size_bytes| {
            if !size_bytes.is_multiple_of(number.bytes as u64) {
                return Err(damaged("a block ends within a number"));
            }
            elements::each_run(
                block,
                number.bytes,
                size_bytes / number.bytes as u64,
                |element, count| intake.push(number.value(element), count),
            )
        },
    )?;
    intake.finish_with_hints(hints)
}

fn number(array: &Attributes, file: &Attributes) -> Result<Type> {
    let name = get(array, "type");
    let (class, bits) = match name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(0)) {
        ("", "String") => (Class::Unsigned, "8"),
        ("UInt", bits @ ("8" | "16" | "32" | "64")) => (Class::Unsigned, bits),
        ("Int", bits @ ("8" | "16" | "32" | "64")) => (Class::Signed, bits),
        ("Float", bits @ ("32" | "64")) => (Class::Float, bits),
        _ => {
            let name = quote(name.as_bytes());
            return Err(Error::input(format!("the array's type {name} is no integer or float")));
        }
    };
    Ok(Type::new(class, bits.parse().unwrap_or(8) / 8, get(file, "byte_order") == "BigEndian"))
}

/// The numbers of an array in the field data, unless they are appended.
fn note(start: &Start, name: &str) -> Option<Vec<f64>> {
    let (array, text) = start.notes.iter().find(|(array, _)| get(array, "Name") == name)?;
    if get(array, "format") == "ascii" {
        return text.split_whitespace().map(|word| word.parse().ok()).collect();
    }
    let (number, mut bytes, text) =
        (number(array, &start.file).ok()?, Vec::new(), &mut text.as_bytes());
    let room = &Room::default();
    let gather = |block: &mut dyn Read, size_bytes: u64| {
        if size_bytes > MAX_HEADER_BYTES / 8 - bytes.len() as u64 {
            return Err(damaged("its field data is too long"));
        }
        elements::exactly(block, size_bytes, room).map(|block| bytes.extend(block))
    };
    each_block(&mut Base64::new(text), &start.file, (None, room), gather).ok()?;
    Some(bytes.chunks_exact(number.bytes).map(|element| number.value(element)).collect())
}

/// Each is its bytes, and a 0.
fn label_names(start: &Start) -> Option<Vec<String>> {
    let bytes: Vec<_> = note(start, names::KEY)?.iter().map(|&byte| byte as i16 as u8).collect();
    Some(String::from_utf8_lossy(&bytes).split_terminator('\0').map(str::to_owned).collect())
}

/// The mark's first byte must not come again in it.
fn skip_past(reader: &mut dyn BufRead, mark: &[u8]) -> Result<()> {
    let mut matched = 0;
    while matched < mark.len() {
        if matched == 0 {
            reader.skip_until(mark[0]).map_err(read_error)?;
            matched = 1;
        }
        match reader.fill_buf().map_err(read_error)?.first() {
            None => return Err(read_error(ErrorKind::UnexpectedEof.into())),
            Some(&byte) if byte == mark[matched] => {
                reader.consume(1);
                matched += 1;
            }
            Some(_) => matched = 0,
        }
    }
    Ok(())
}

/// Hands over a reader of each unpacked block, and its size.
fn each_block(
    stored: &mut dyn Read,
    file: &Attributes,
    (expected_bytes, room): (Option<u64>, &Room),
    mut take: impl FnMut(&mut dyn Read, u64) -> Result<()>,
) -> Result<()> {
    let width = if get(file, "header_type") == "UInt64" { 8 } else { 4 };
    let size = Type::new(Class::Unsigned, width, get(file, "byte_order") == "BigEndian");
    let mut sizes = |count: u64| -> Result<Vec<u64>> {
        let bytes = elements::exactly(stored, count.saturating_mul(width as u64), room)?;
        Ok(bytes.chunks(width).map(|bytes| size.value(bytes) as u64).collect())
    };
    let check = |total: u64| match expected_bytes.is_none_or(|expected| expected == total) {
        true => Ok(()),
        false => Err(damaged("its array does not have a number for each voxel")),
    };
    let is_lz4 = match get(file, "compressor") {
        "" => {
            let total = sizes(1)?[0];
            return check(total).and_then(|()| take(stored, total));
        }
        "vtkZLibDataCompressor" => false,
        "vtkLZ4DataCompressor" => true,
        other => {
            let name = quote(other.as_bytes());
            return Err(Error::input(format!(
                "{name} is not read; save the file with zlib or LZ4"
            )));
        }
    };
    let head = sizes(3)?;
    let (count, whole, last) = (head[0], head[1], if head[2] == 0 { head[1] } else { head[2] });
    check(
        count.checked_sub(1).map_or(0, |before| before.saturating_mul(whole).saturating_add(last)),
    )?;
    for (number, packed_bytes) in (1..).zip(sizes(count)?) {
        let size_bytes = if number == count { last } else { whole };
        let packed = elements::exactly(stored, packed_bytes, room)?;
        if is_lz4 {
            let wrong = || damaged("a block does not unpack");
            let most_bytes = size_bytes.min(BEST_LZ4_RATIO * packed_bytes);
            check_memory(room, most_bytes)?;
            let mut block = vec![0; most_bytes as usize];
            let length =
                lz4_flex::block::decompress_into(&packed, &mut block).map_err(|_| wrong())?;
            take(&mut &block[..length], size_bytes)?;
        } else {
            let block = &mut ZlibDecoder::new(&packed[..]);
            take(block, size_bytes)?;
            elements::finish(block)?;
        }
    }
    Ok(())
}

/// Decodes up to the next tag. Sizes and data may be encoded apart, which leaves padding between them.
struct Base64<'a> {
    text: &'a mut dyn BufRead,
    /// Fewer than four, between two calls.
    letters: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
}

impl<'a> Base64<'a> {
    fn new(text: &'a mut dyn BufRead) -> Self {
        Self { text, letters: Vec::new(), decoded: Cursor::default() }
    }
}

impl Read for Base64<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() {
            let text = self.text.fill_buf()?;
            let length = memchr::memchr(b'<', text).unwrap_or(text.len());
            if length == 0 {
                break;
            }
            self.letters.extend(text[..length].iter().filter(|byte| !byte.is_ascii_whitespace()));
            self.text.consume(length);
            let (whole, mut bytes) = (self.letters.len() / 4 * 4, Vec::new());
            for part in self.letters[..whole].as_chunks::<4>().0.split_inclusive(|it| it[3] == b'=')
            {
                let complaint = |_| io::Error::new(ErrorKind::InvalidData, "its base64 is wrong");
                STANDARD.decode_vec(part.as_flattened(), &mut bytes).map_err(complaint)?;
            }
            self.letters.drain(..whole);
            self.decoded = Cursor::new(bytes);
        }
        self.decoded.read(out)
    }
}
