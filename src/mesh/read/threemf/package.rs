//! The ZIP archive that holds the parts of a 3MF file.

use std::collections::HashMap;
use std::io::Read;

use flate2::bufread::DeflateDecoder;
use percent_encoding::percent_decode;
use rawzip::{CompressionMethod, ZipArchive, ZipArchiveEntryWayfinder, ZipSliceArchive};

use super::xml::Xml;
use crate::base::error::{Error, Result};
use crate::mesh::read::fault::{FORMATS_READ, quote_name};
use crate::mesh::read::file;
use crate::mesh::read::gzip::MAX_UNPACKED_BYTES;
use crate::mesh::read::reading::Reading;

#[derive(Clone, Copy)]
struct Entry {
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
    encrypted: bool,
    /// Another entry has the same name and other content.
    ambiguous: bool,
}

pub struct Package<'a> {
    pub reading: &'a Reading,
    archive: ZipSliceArchive<&'a [u8]>,
    entries: HashMap<String, Entry>,
    unpacked_bytes: u64,
}

/// The form in which part names are compared: letter case and escapes do not count.
pub fn part_name(name: &[u8]) -> String {
    let name = percent_decode(name).decode_utf8_lossy().replace('\\', "/").to_lowercase();
    name.trim_start_matches("./").trim_start_matches('/').to_owned()
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8], reading: &'a Reading) -> Result<Self> {
        let damaged = |cause| {
            Error::input(format!(
                "the ZIP archive is truncated or damaged: {cause}; fetch it again"
            ))
        };
        let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
        let mut entries = HashMap::<_, Entry>::new();
        let mut records = archive.entries();
        while let Some(record) = records.next_entry().map_err(damaged)? {
            let entry = Entry {
                place: record.wayfinder(),
                method: record.compression_method(),
                crc: record.crc32(),
                encrypted: record.flags().is_encrypted(),
                ambiguous: false,
            };
            let known = entries.entry(part_name(record.file_path().as_bytes())).or_insert(entry);
            known.ambiguous |= known.crc != entry.crc;
        }
        Ok(Self { reading, archive, entries, unpacked_bytes: 0 })
    }

    /// In no order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// The name of the part that holds the build.
    pub fn root_model(&mut self) -> Result<String> {
        const RELATIONSHIPS: &str = "_rels/.rels";
        const USUAL: &str = "3d/3dmodel.model";
        let mut root = None;
        if let Some(bytes) = self.unpack(RELATIONSHIPS)? {
            Xml::new(RELATIONSHIPS, &bytes, self.reading)?.visit(|element| {
                if element.name() == "Relationship"
                    && element.get("Type")?.is_some_and(|kind| kind.ends_with("/3dmodel"))
                {
                    root.get_or_insert(part_name(element.require("Target")?.as_bytes()));
                }
                Ok(())
            })?;
        }
        root.or_else(|| self.entries.contains_key(USUAL).then(|| USUAL.to_owned())).ok_or_else(|| {
            Error::input(format!(
                "this is a ZIP archive that holds no 3MF model or COLLADA file; unpack it first ({FORMATS_READ})"
            ))
        })
    }

    /// `None` if there is no such part.
    pub fn unpack(&mut self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(&entry) = self.entries.get(name) else { return Ok(None) };
        let name = quote_name(name);
        let refused = |cause: &str| Error::input(format!("the archive's part {name} {cause}"));
        let damaged = |cause: &dyn std::fmt::Display| refused(&format!("is damaged: {cause}"));
        if entry.encrypted {
            return Err(refused("is encrypted; save the file without a password"));
        }
        if entry.ambiguous {
            return Err(refused("is in the archive twice; save the file again"));
        }
        let size_bytes = entry.place.uncompressed_size_hint();
        self.unpacked_bytes = self.unpacked_bytes.saturating_add(size_bytes);
        if self.unpacked_bytes > MAX_UNPACKED_BYTES {
            return Err(Error::limit(format!(
                "with the {size_bytes} bytes of {name}, the archive's parts pass the limit of {} GiB",
                MAX_UNPACKED_BYTES >> 30
            )));
        }
        let stored = self.archive.get_entry(entry.place).map_err(|cause| damaged(&cause))?;
        let reader: &mut dyn Read = match entry.method {
            CompressionMethod::STORE => &mut stored.data(),
            CompressionMethod::DEFLATE => &mut DeflateDecoder::new(stored.data()),
            _ => return Err(refused("is packed by another method than deflate; save it again")),
        };
        // The buffer grows with what really arrives, not with what the directory claims.
        let mut bytes = Vec::new();
        file::append(reader.take(size_bytes + 1), &mut bytes, self.reading)
            .map_err(|cause| damaged(&cause))?;
        if bytes.len() as u64 != size_bytes || crc32fast::hash(&bytes) != entry.crc {
            return Err(damaged(&"its size or checksum does not match"));
        }
        Ok(Some(bytes))
    }
}
