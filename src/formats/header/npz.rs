//! The members of an .npz, and its grid: the shape of `voxels`, placed by `affine`, or else by `origin`
//! and `voxel_size`.

use std::array::from_fn;
use std::io::{Read, Seek};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use rawzip::{
    CompressionMethod, RECOMMENDED_BUFFER_SIZE, ReaderAt, ZipArchive, ZipArchiveEntryWayfinder,
};

use super::gridless;
use crate::base::error::{Error, Result};
use crate::base::room::Room;
use crate::formats::{elements, npy, read_error};
use crate::grid::Grid;

pub(super) fn read(reader: impl Read + Seek) -> Result<Grid> {
    let archive = open(reader)?;
    let Some(voxels) = archive.member("voxels")? else {
        return Err(gridless::refusal(
            "a ZIP archive or an .npz with no `voxels`; unpack it, or use an .svo",
        ));
    };
    let dims = voxels.header.shape[..].try_into();
    archive.place(dims.map_err(|_| voxels.error("must have three axes"))?)?.ok_or_else(|| {
        Error::input(
            "the .npz does not place its voxels; add `origin` and `voxel_size`, or `affine`",
        )
    })
}

pub(crate) struct Archive<R> {
    zip: ZipArchive<R>,
    entries: Vec<Entry>,
}

struct Entry {
    key: String,
    place: ZipArchiveEntryWayfinder,
    method: CompressionMethod,
    crc: u32,
}

/// An array whose header has been read.
pub(crate) struct Member<'a> {
    pub header: npy::Header,
    pub elements: CrcReader<Box<dyn Read + 'a>>,
    entry: &'a Entry,
}

pub(crate) fn open(reader: impl Read + Seek) -> Result<Archive<impl ReaderAt>> {
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let zip = ZipArchive::from_seekable(reader, &mut buffer).map_err(damaged)?;
    let (mut records, mut entries) = (zip.entries(&mut buffer), Vec::new());
    while let Some(record) = records.next_entry().map_err(damaged)? {
        let path = record.file_path();
        if path.as_bytes().ends_with(b".model") {
            return Err(gridless::mesh());
        }
        entries.extend(path.as_bytes().strip_suffix(b".npy").map(|key| Entry {
            key: String::from_utf8_lossy(key).into_owned(),
            place: record.wayfinder(),
            method: record.compression_method(),
            crc: record.crc32(),
        }));
    }
    Ok(Archive { zip, entries })
}

impl<R: ReaderAt> Archive<R> {
    pub fn members(&self) -> impl Iterator<Item = Result<Member<'_>>> {
        self.entries.iter().map(|entry| self.start(entry))
    }

    pub fn member(&self, key: &str) -> Result<Option<Member<'_>>> {
        self.entries.iter().rfind(|entry| entry.key == key).map(|it| self.start(it)).transpose()
    }

    fn start<'a>(&'a self, entry: &'a Entry) -> Result<Member<'a>> {
        let stored = self.zip.get_entry(entry.place).map_err(damaged)?.reader();
        let mut elements = CrcReader::new(match entry.method {
            CompressionMethod::STORE => Box::new(stored) as Box<dyn Read>,
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(stored)),
            _ => return Err(damaged("it is packed by another method than deflate")),
        });
        Ok(Member { header: npy::Header::read(&mut elements)?, elements, entry })
    }

    /// `None` unless it has the members that place a grid.
    pub fn place(&self, dims: [u32; 3]) -> Result<Option<Grid>> {
        if let Some(mut affine) = self.member("affine")? {
            if affine.header.shape != [4, 4] {
                return Err(affine.error("must have the shape (4, 4)"));
            }
            let values = affine.numbers(|value| value)?;
            let at = |row: usize, column: usize| values[4 * row + column];
            if from_fn(|column| at(3, column)) != [0.0, 0.0, 0.0, 1.0] {
                return Err(affine.error("must have 0, 0, 0, 1 as its last row"));
            }
            let [x, y, z, center] = from_fn(|column| from_fn(|row| at(row, column)));
            return Grid::from_first_center(dims, center, [x, y, z]).map(Some);
        }
        let (Some(mut origin), Some(mut size)) =
            (self.member("origin")?, self.member("voxel_size")?)
        else {
            return Ok(None);
        };
        if origin.len() != 3 {
            return Err(origin.error("must be 3 numbers"));
        }
        if ![1, 3].contains(&size.len()) {
            return Err(size.error("must be 1 or 3 numbers"));
        }
        let (corner, edges) = (origin.numbers(|value| value)?, size.numbers(|value| value)?);
        Grid::aligned(dims, from_fn(|at| corner[at]), from_fn(|at| edges[at % edges.len()]))
            .map(Some)
    }
}

impl Member<'_> {
    pub fn key(&self) -> &str {
        &self.entry.key
    }

    /// How many elements it has.
    pub fn len(&self) -> u64 {
        self.header.shape.iter().fold(1, |product, &length| product.saturating_mul(length.into()))
    }

    fn error(&self, cause: &str) -> Error {
        Error::input(format!("`{}` in the .npz {cause}", self.key()))
    }

    /// All its elements, which have this size. Holding them to a memory limit is up to the caller.
    pub fn bytes(&mut self, size_bytes: u64) -> Result<Vec<u8>> {
        let length = self.len().saturating_mul(size_bytes);
        let bytes = elements::exactly(&mut self.elements, length, &Room::default())?;
        self.finish().map(|()| bytes)
    }

    /// What `convert` makes of each element of an array with at most two axes, row by row.
    pub fn numbers<T>(&mut self, convert: impl Fn(f64) -> T) -> Result<Vec<T>> {
        let number = self.header.number().map_err(|_| self.error("must be floats or integers"))?;
        let bytes = self.bytes(number.bytes as u64)?;
        let place = |at: usize| match (&self.header.shape[..], self.header.is_fortran) {
            (&[rows, width], true) => at % width as usize * rows as usize + at / width as usize,
            _ => at,
        };
        let element = |at| convert(number.value(&bytes[place(at) * number.bytes..]));
        Ok((0..bytes.len() / number.bytes).map(element).collect())
    }

    /// Once all its elements have been read.
    pub fn finish(&mut self) -> Result<()> {
        let has_more = self.elements.read(&mut [0]).map_err(read_error)? > 0;
        match has_more || self.elements.crc().sum() != self.entry.crc {
            true => Err(damaged("a checksum does not match")),
            false => Ok(()),
        }
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the .npz is truncated or damaged: {cause}; write it again"))
}
