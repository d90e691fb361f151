//! The numbers of an XML `DataArray`: text, base64 or raw bytes, perhaps in compressed blocks.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::{Decompress, FlushDecompress, Status};

use crate::base::error::Result;
use crate::mesh::read::allowance::Allowance;
use crate::mesh::read::fault::quote;
use crate::mesh::read::reading::{Reading, Step};
use crate::mesh::read::scalar::{ByteOrder, Scalar};
use crate::mesh::read::text::number;
use crate::mesh::read::xml_tree::Node;

/// Deflate cannot pack tighter than this, and LZ4 not as tight.
const BEST_RATIO: usize = 1032;

#[derive(Clone, Copy)]
enum Compressor {
    Zlib,
    Lz4,
}

impl Compressor {
    /// Whether `packed` fills `block` exactly.
    fn unpack(self, packed: &[u8], block: &mut [u8]) -> bool {
        match self {
            Self::Zlib => {
                let mut state = Decompress::new(true);
                let status = state.decompress(packed, block, FlushDecompress::Finish);
                matches!(status, Ok(Status::StreamEnd)) && state.total_out() == block.len() as u64
            }
            Self::Lz4 => lz4_flex::block::decompress_into(packed, block).ok() == Some(block.len()),
        }
    }
}

pub struct Arrays<'a> {
    order: ByteOrder,
    /// The type of the sizes in front of binary data.
    size_type: Scalar,
    compressor: Option<Cow<'a, str>>,
    appended: &'a [u8],
    is_appended_raw: bool,
    allowance: Allowance,
}

impl<'a> Arrays<'a> {
    pub fn new(root: Node<'a>, appended: &'a [u8]) -> Result<Self> {
        let size_type = match root.get("header_type").as_deref() {
            None | Some("UInt32") => Scalar::U32,
            Some("UInt64") => Scalar::U64,
            Some(_) => return Err(root.error("its \"header_type\" is neither UInt32 nor UInt64")),
        };
        Ok(Self {
            order: if root.has("byte_order", "BigEndian") {
                ByteOrder::Big
            } else {
                ByteOrder::Little
            },
            size_type,
            compressor: root.get("compressor").filter(|name| !name.is_empty()),
            appended,
            is_appended_raw: root
                .child("AppendedData")
                .is_some_and(|data| data.has("encoding", "raw")),
            allowance: Allowance::default(),
        })
    }

    /// A string comes as its bytes.
    pub fn read(&self, array: Node) -> Result<Vec<f64>> {
        let (mut inline, reading) = (Vec::new(), array.reading());
        let mut stream = match &*array.require("format")? {
            "ascii" => return array.words("a number", number::real),
            "binary" => {
                let mut rest = array.text().as_bytes();
                if rest.iter().any(u8::is_ascii_whitespace) {
                    reading.make_room(&mut inline, rest.len())?;
                    inline.extend(rest.iter().filter(|byte| !byte.is_ascii_whitespace()));
                    rest = &inline;
                }
                Stream { rest, is_raw: false, decoded: Vec::new(), reading, taken_bytes: 0 }
            }
            "appended" => {
                let rest = self.appended.get(array.count_or("offset", 0)?..).unwrap_or_default();
                Stream {
                    rest,
                    is_raw: self.is_appended_raw,
                    decoded: Vec::new(),
                    reading,
                    taken_bytes: 0,
                }
            }
            other => {
                return Err(array.error(format!("{} is not a format", quote(other.as_bytes()))));
            }
        };
        let name = array.require("type")?;
        let scalar =
            if name == "String" { Some(Scalar::U8) } else { Scalar::named(name.as_bytes()) };
        let scalar = scalar
            .ok_or_else(|| array.error(format!("{} is not a type", quote(name.as_bytes()))))?;
        // Charged as the numbers that it becomes. Any number of arrays may name the same bytes.
        let admit = |size_bytes: usize| {
            let count = (size_bytes / scalar.size_bytes()) as u64;
            self.allowance.spend(count.saturating_mul(size_of::<f64>() as u64), "the VTK arrays")
        };
        let damaged = || array.error("its binary data is truncated or damaged");

        let compressor = match self.compressor.as_deref() {
            None => None,
            Some("vtkZLibDataCompressor") => Some(Compressor::Zlib),
            Some("vtkLZ4DataCompressor") => Some(Compressor::Lz4),
            Some(other) => {
                let name = quote(other.as_bytes());
                return Err(
                    array.error(format!("{name} is not read; save the file with zlib or LZ4"))
                );
            }
        };
        let bytes = if let Some(compressor) = compressor {
            let blocks = self.blocks(&mut stream).ok_or_else(damaged)?;
            let size_bytes = blocks.iter().map(|block| block.1).sum();
            admit(size_bytes)?;
            stream.take_memory(size_bytes)?;
            let (mut bytes, mut start) = (vec![0; size_bytes], 0);
            for (packed, size) in blocks {
                reading.proceed()?;
                if !compressor.unpack(&packed, &mut bytes[start..start + size]) {
                    return Err(damaged());
                }
                start += size;
            }
            Cow::Owned(bytes)
        } else {
            let bytes = self.sizes(&mut stream, 1).and_then(|sizes| stream.take(sizes[0]));
            let bytes = bytes.ok_or_else(damaged)?;
            admit(bytes.len())?;
            bytes
        };
        let values = bytes.chunks_exact(scalar.size_bytes());
        let values = reading.collect(values.map(|value| scalar.real(value, self.order)))?;
        reading.release(stream.taken_bytes + inline.capacity());
        Ok(values)
    }

    fn sizes(&self, stream: &mut Stream, count: usize) -> Option<Vec<usize>> {
        let width = self.size_type.size_bytes();
        let size = |bytes| usize::try_from(self.size_type.integer(bytes, self.order)?).ok();
        stream.take(count.checked_mul(width)?)?.chunks_exact(width).map(size).collect()
    }

    /// The packed bytes of each block, and its size once unpacked.
    fn blocks<'s>(&self, stream: &mut Stream<'s>) -> Option<Vec<(Cow<'s, [u8]>, usize)>> {
        let [count, full_bytes, last_bytes] = self.sizes(stream, 3)?.try_into().ok()?;
        let packed_sizes = self.sizes(stream, count)?;
        let block = |(index, packed_bytes): (usize, usize)| {
            let size = if index + 1 == count && last_bytes > 0 { last_bytes } else { full_bytes };
            let packed = stream.take(packed_bytes)?;
            (size <= packed_bytes.saturating_mul(BEST_RATIO)).then_some((packed, size))
        };
        packed_sizes.into_iter().enumerate().map(block).collect()
    }
}

/// Bytes that are stored as they are or in base64.
struct Stream<'a> {
    rest: &'a [u8],
    is_raw: bool,
    /// What is left over from the last group of four characters.
    decoded: Vec<u8>,
    reading: &'a Reading,
    /// For what has been decoded or unpacked from it.
    taken_bytes: usize,
}

impl<'a> Stream<'a> {
    fn take_memory(&mut self, size_bytes: usize) -> Step {
        self.reading.take(size_bytes).map(|()| self.taken_bytes += size_bytes)
    }

    fn take(&mut self, size_bytes: usize) -> Option<Cow<'a, [u8]>> {
        if self.is_raw {
            return self.rest.split_off(..size_bytes).map(Cow::Borrowed);
        }
        while self.decoded.len() < size_bytes {
            let groups = (size_bytes - self.decoded.len()).div_ceil(3);
            let text = self.rest.get(..groups.checked_mul(4)?)?;
            // Sizes and data may be encoded apart, which leaves padding between them.
            let length = memchr::memchr(b'=', text).map_or(text.len(), |at| at / 4 * 4 + 4);
            self.take_memory(length / 4 * 3).ok()?;
            self.decoded.reserve_exact(length / 4 * 3);
            STANDARD.decode_vec(self.rest.split_off(..length)?, &mut self.decoded).ok()?;
        }
        let spare = self.decoded.split_off(size_bytes);
        Some(Cow::Owned(std::mem::replace(&mut self.decoded, spare)))
    }
}
