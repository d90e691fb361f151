//! An .npz as voxvk writes it: the shape of `voxels`, placed by `affine`, or else by `origin` and
//! `voxel_size`.

use std::array::from_fn;
use std::io::{Read, Seek};

use flate2::read::DeflateDecoder;
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use super::gridless;
use super::lines::numbers;
use crate::base::error::{Error, Result};
use crate::formats::npy;
use crate::grid::Grid;

const KEYS: [&str; 4] = ["voxels", "affine", "origin", "voxel_size"];
/// How much of a member is unpacked. NumPy refuses a header of over 10,000 bytes.
const MEMBER_BYTES: u64 = 16 << 10;

pub(super) fn read(reader: impl Read + Seek) -> Result<Grid> {
    let [Some(voxels), affine, origin, voxel_size] = members(reader)? else {
        return Err(gridless::refusal(
            "a ZIP archive or an .npz with no `voxels`; unpack it, or use an .svo",
        ));
    };
    let dims = voxels.shape[..].try_into().map_err(|_| voxels.error("must have three axes"))?;
    match (affine, origin, voxel_size) {
        (Some(affine), ..) => {
            let values = affine.reals()?;
            if affine.shape != [4, 4] {
                return Err(affine.error("must have the shape (4, 4)"));
            }
            let [row_step, column_step] = if affine.is_fortran { [1, 4] } else { [4, 1] };
            let at = |row: usize, column: usize| values[row * row_step + column * column_step];
            if from_fn(|column| at(3, column)) != [0.0, 0.0, 0.0, 1.0] {
                return Err(affine.error("must have 0, 0, 0, 1 as its last row"));
            }
            let [x, y, z, center] = from_fn(|column| from_fn(|row| at(row, column)));
            Grid::from_first_center(dims, center, [x, y, z])
        }
        (None, Some(origin), Some(size)) => {
            let corner =
                origin.reals()?.try_into().map_err(|_| origin.error("must be 3 numbers"))?;
            match size.reals()?[..] {
                [edge] => Grid::new(dims, corner, edge),
                [x, y, z] => Grid::aligned(dims, corner, [x, y, z]),
                _ => Err(size.error("must be 1 or 3 numbers")),
            }
        }
        _ => Err(Error::input(
            "the .npz does not place its voxels; add `origin` and `voxel_size`, or `affine`",
        )),
    }
}

/// In the order of [`KEYS`].
fn members(reader: impl Read + Seek) -> Result<[Option<Array>; 4]> {
    let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
    let archive = ZipArchive::from_seekable(reader, &mut buffer).map_err(damaged)?;
    let (mut records, mut places) = (archive.entries(&mut buffer), [None; 4]);
    while let Some(record) = records.next_entry().map_err(damaged)? {
        let path = record.file_path();
        if path.as_bytes().ends_with(b".model") {
            return Err(gridless::mesh());
        }
        let key = path.as_bytes().strip_suffix(b".npy");
        if let Some(at) = KEYS.iter().position(|known| Some(known.as_bytes()) == key) {
            places[at] = Some((record.wayfinder(), record.compression_method(), record.crc32()));
        }
    }
    let mut arrays = [const { None }; 4];
    for (at, place) in places.into_iter().enumerate() {
        let Some((place, method, crc)) = place else { continue };
        let mut stored = archive.get_entry(place).map_err(damaged)?.reader();
        let reader: &mut dyn Read = match method {
            CompressionMethod::STORE => &mut stored,
            CompressionMethod::DEFLATE => &mut DeflateDecoder::new(stored),
            _ => return Err(damaged("it is packed by another method than deflate")),
        };
        let mut bytes = Vec::new();
        reader.take(MEMBER_BYTES).read_to_end(&mut bytes).map_err(damaged)?;
        if (bytes.len() as u64) < MEMBER_BYTES && crc32fast::hash(&bytes) != crc {
            return Err(damaged("a checksum does not match"));
        }
        arrays[at] = Some(Array::parse(KEYS[at], &bytes)?);
    }
    Ok(arrays)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the .npz is truncated or damaged: {cause}; write it again"))
}

struct Array {
    key: &'static str,
    descr: String,
    shape: Vec<u32>,
    is_fortran: bool,
    /// The start of the elements.
    data: Vec<u8>,
}

impl Array {
    fn parse(key: &'static str, mut bytes: &[u8]) -> Result<Self> {
        let no_array = || damaged(format!("`{key}` is no NumPy array"));
        if !bytes.starts_with(npy::MAGIC) {
            return Err(no_array());
        }
        let header = npy::read_header(&mut bytes)?;
        let value = |key: &str, ends: &[char]| {
            let rest = header.split_once(key)?.1.trim_start_matches(['\'', '"', ':', ' ']);
            Some(rest.split_once(ends)?.0)
        };
        let shape = value("shape", &[')']).ok_or_else(no_array)?;
        let lengths = shape.split(['(', ',', ' ', 'L']).filter(|length| !length.is_empty());
        Ok(Self {
            key,
            descr: value("descr", &['\'', '"']).ok_or_else(no_array)?.to_owned(),
            shape: numbers(lengths).map_err(damaged)?,
            is_fortran: value("fortran_order", &[',', '}']) == Some("True"),
            data: bytes.to_vec(),
        })
    }

    fn error(&self, cause: &str) -> Error {
        Error::input(format!("`{}` in the .npz {cause}", self.key))
    }

    fn reals(&self) -> Result<Vec<f64>> {
        let (size_bytes, convert): (usize, fn(u64) -> f64) =
            match self.descr.trim_start_matches(['<', '>', '|', '=']) {
                "f8" => (8, f64::from_bits),
                "f4" => (4, |bits| f32::from_bits(bits as u32).into()),
                "i8" => (8, |bits| bits as i64 as f64),
                "i4" => (4, |bits| (bits as i32).into()),
                _ => return Err(self.error("must be floats or integers of 32 or 64 bits")),
            };
        let length =
            self.shape.iter().fold(size_bytes, |product, &n| product.saturating_mul(n as usize));
        if self.data.len() != length {
            return Err(self.error("is too long, or damaged"));
        }
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let element = |bytes: &[u8]| match self.descr.starts_with('>') {
            true => convert(bytes.iter().fold(0, append)),
            false => convert(bytes.iter().rfold(0, append)),
        };
        Ok(self.data.chunks_exact(size_bytes).map(element).collect())
    }
}
