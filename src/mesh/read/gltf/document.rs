//! A glTF file's JSON, and the buffers behind it.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::io;
use std::path::PathBuf;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::json::Json;
use super::meshopt;
use crate::base::error::{Error, Result};
use crate::mesh::read::Request;
use crate::mesh::read::allowance::Allowance;
use crate::mesh::read::draco::Decoded;
use crate::mesh::read::fault::quote_name;
use crate::mesh::read::file::MAX_FILE_BYTES;
use crate::mesh::read::reading::Reading;
use crate::mesh::read::side::{self, Folder};

pub struct Document<'a> {
    pub root: Json<'a>,
    pub folder: Folder<'a>,
    pub reading: &'a Reading,
    binary_chunk: Option<&'a [u8]>,
    /// Loaded on first use: those of animations and unused images need not even exist.
    buffers: Vec<OnceCell<Cow<'a, [u8]>>>,
    loaded_bytes: Cell<u64>,
    /// One of each for every buffer view, decoded on first use.
    meshopt_views: Vec<OnceCell<Vec<u8>>>,
    draco_views: Vec<OnceCell<Decoded>>,
    allowance: Allowance,
}

impl<'a> Document<'a> {
    pub fn new(
        root: Json<'a>,
        binary_chunk: Option<&'a [u8]>,
        Request { folder, reading, .. }: Request<'a>,
    ) -> Result<Self> {
        let buffers = vec![OnceCell::new(); root.get("buffers").items()?.len()];
        let views = root.get("bufferViews").items().map_or(0, |views| views.len());
        Ok(Self {
            root,
            folder,
            reading,
            binary_chunk,
            buffers,
            loaded_bytes: Cell::new(0),
            meshopt_views: vec![OnceCell::new(); views],
            draco_views: (0..views).map(|_| OnceCell::new()).collect(),
            allowance: Allowance::default(),
        })
    }

    /// The object that `reference` is the index of, in the top-level array `list`.
    pub fn lookup(&self, list: &str, reference: &Json<'a>) -> Result<Json<'a>> {
        self.root.get(list).at(reference)
    }

    /// The bytes of the buffer view that `reference` is the index of.
    pub fn view(&self, reference: &Json<'a>) -> Result<&[u8]> {
        let view = self.lookup("bufferViews", reference)?;
        let unpacked = &self.meshopt_views[reference.index()?];
        if let Some(bytes) = unpacked.get() {
            return Ok(bytes);
        }
        // A compressed view may have plain data to fall back on, which needs no decoding.
        self.stored(&view).or_else(|error| {
            let packed = super::MESHOPT.iter().find_map(|name| view.extension(name).present());
            let packed = packed.ok_or(error)?;
            let bytes =
                meshopt::decode(&packed, self.stored(&packed)?, &self.allowance, self.reading)?;
            Ok(&unpacked.get_or_init(|| bytes)[..])
        })
    }

    /// The Draco mesh in the buffer view that `reference` is the index of.
    pub fn draco(&self, reference: &Json<'a>) -> Result<&Decoded> {
        let bytes = self.view(reference)?;
        let known = &self.draco_views[reference.index()?];
        if let Some(decoded) = known.get() {
            return Ok(decoded);
        }
        let decoded = Decoded::new(bytes, &reference.path, &self.allowance, self.reading)?;
        Ok(known.get_or_init(|| decoded))
    }

    /// The range of a buffer that `view` names.
    fn stored(&self, view: &Json<'a>) -> Result<&[u8]> {
        let buffer = self.buffer(&view.get("buffer"))?;
        let (start, length) =
            (view.get("byteOffset").whole_or(0)?, view.get("byteLength").whole()?);
        slice(buffer, start, length).ok_or_else(|| {
            let (end, size) = (start + length, buffer.len());
            view.error(format!("it ends at byte {end}, but its buffer has {size} bytes"))
        })
    }

    fn buffer(&self, reference: &Json<'a>) -> Result<&[u8]> {
        let (buffer, index) = (self.lookup("buffers", reference)?, reference.index()?);
        if let Some(bytes) = self.buffers[index].get() {
            return Ok(bytes);
        }
        let (uri, length) = (buffer.get("uri"), buffer.get("byteLength").whole()?);
        let bytes = match self.binary_chunk {
            _ if uri.exists() => Cow::Owned(self.load_buffer(&uri, length)?),
            Some(chunk) if index == 0 => Cow::Borrowed(chunk),
            _ => return Err(buffer.error("it has no \"uri\", and no GLB chunk holds its data")),
        };
        if (bytes.len() as u64) < length {
            let size = bytes.len();
            return Err(buffer.error(format!("its data is truncated: {size} bytes of {length}")));
        }
        Ok(self.buffers[index].get_or_init(|| bytes))
    }

    fn load_buffer(&self, uri: &Json, length: u64) -> Result<Vec<u8>> {
        if let Some(bytes) = embedded(uri, self.reading)? {
            return Ok(bytes);
        }
        self.loaded_bytes.set(self.loaded_bytes.get() + length);
        if self.loaded_bytes.get() > MAX_FILE_BYTES {
            let (path, limit_gib) = (&uri.path, MAX_FILE_BYTES >> 30);
            return Err(Error::limit(format!(
                "{path}: the buffers pass the limit of {limit_gib} GiB"
            )));
        }
        let name = uri.string()?;
        let loaded = locate(name, |name| self.folder.find(name))
            .and_then(|path| side::load_start(&path, length, self.reading));
        // The mesh file is what is at fault, so this is not an error of input and output.
        loaded.map_err(|cause| uri.error(format!("cannot read {}: {cause}", quote_name(name))))
    }
}

pub fn slice(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(start).ok()?..)?.get(..usize::try_from(length).ok()?)
}

/// Finds the file of a URI. Some exporters forget to encode a percent sign.
pub fn locate(uri: &str, find: impl Fn(&str) -> io::Result<PathBuf>) -> io::Result<PathBuf> {
    find(&percent_decode_str(uri).decode_utf8_lossy()).or_else(|cause| find(uri).map_err(|_| cause))
}

/// The content of a `data:` URI, or `None` for any other.
pub fn embedded(uri: &Json, reading: &Reading) -> Result<Option<Vec<u8>>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let text = uri.string()?;
    if !text.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
        return Ok(None);
    }
    let (kind, data) =
        text.split_once(',').ok_or_else(|| uri.error("the data URI has no comma"))?;
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        reading.take(data.len())?;
        return Ok(Some(percent_decode_str(data).collect()));
    }
    reading.take(data.len() / 4 * 3)?;
    let mut decoded = BASE64.decode(data);
    if decoded.is_err() {
        let _plain = reading.hold(data.len())?;
        // Wrapped lines, escapes and the alphabet for URLs.
        let plain = percent_decode_str(data).filter(|byte| !byte.is_ascii_whitespace());
        let standard = plain.map(|byte| match byte {
            b'-' => b'+',
            b'_' => b'/',
            _ => byte,
        });
        let mut text = Vec::with_capacity(data.len());
        text.extend(standard);
        decoded = BASE64.decode(text);
    }
    decoded.map(Some).map_err(|cause| uri.error(format!("the base64 data is damaged: {cause}")))
}
