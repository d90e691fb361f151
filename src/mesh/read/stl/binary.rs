//! Binary STL: 80 bytes of free text, a triangle count, and 50 bytes for each triangle.
//!
//! Writers that stream often leave the count wrong, and the format has no signature. So when
//! count and size disagree, the records themselves decide.

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::mesh::read::fault::{FORMATS_READ, Fault, Places};
use crate::mesh::read::reading::Reading;
use crate::mesh::read::section;
use crate::mesh::read::stated_space;
use crate::mesh::read::text::is_space;
use crate::mesh::{Mesh, MeshSpace};

pub const HEADER_BYTES: usize = 80;
const BODY_OFFSET: usize = HEADER_BYTES + 4;
const RECORD_BYTES: usize = 50;
/// The normal comes first, and is as long as a corner.
const CORNER_BYTES: usize = 12;

type Record = [u8; RECORD_BYTES];
type Decode = fn([u8; 4]) -> f32;

fn stated_count(bytes: &[u8]) -> Option<u32> {
    bytes.get(HEADER_BYTES..)?.first_chunk().map(|&count| u32::from_le_bytes(count))
}

/// Text cannot pass this by chance: four characters read as a count call for gigabytes.
pub fn size_matches_count(bytes: &[u8]) -> bool {
    stated_count(bytes).is_some_and(|count| {
        BODY_OFFSET as u64 + u64::from(count) * RECORD_BYTES as u64 == bytes.len() as u64
    })
}

/// By the free text in front of the count.
pub fn space(bytes: &[u8]) -> Option<MeshSpace> {
    stated_space::within(bytes.get(..HEADER_BYTES)?)
}

pub fn read(bytes: &[u8], reading: &Reading) -> Result<Mesh> {
    let Some(stated) = stated_count(bytes) else {
        return Err(Error::input(format!(
            "the file is truncated or not a mesh: it is binary, and its {} bytes are too few \
             for an STL header ({FORMATS_READ})",
            bytes.len()
        )));
    };
    let body = &bytes[BODY_OFFSET..];
    let records = body.as_chunks().0;
    if size_matches_count(bytes) {
        return build(records, f32::from_le_bytes, reading);
    }
    let counted = &records[..records.len().min(stated as usize)];
    if stated.swap_bytes() as usize == records.len()
        && body.len().is_multiple_of(RECORD_BYTES)
        && first_implausible(records, f32::from_le_bytes).is_some()
        && first_implausible(records, f32::from_be_bytes).is_none()
    {
        return build(records, f32::from_be_bytes, reading);
    }

    let unset = stated == 0 || stated == u32::MAX;
    let complete = !unset && counted.len() == stated as usize;
    let has_footer = complete && is_footer(&body[counted.len() * RECORD_BYTES..]);
    let records = if has_footer { counted } else { records };
    if let Some(index) = first_implausible(records, f32::from_le_bytes) {
        let cause = format!(
            "the file is damaged or not a mesh: read as binary STL, its size does not match its \
             count of {stated} triangles, and this triangle is noise ({FORMATS_READ})"
        );
        return Err(Places::Bytes.error(Fault::new(BODY_OFFSET + index * RECORD_BYTES, cause)));
    }
    if has_footer {
        return build(records, f32::from_le_bytes, reading);
    }

    let (found, rest) = (records.len(), &body[records.len() * RECORD_BYTES..]);
    if found > 0 && rest.iter().all(|&byte| is_space(byte)) {
        let mesh = build(records, f32::from_le_bytes, reading)?;
        if unset || complete || super::is_closed(&mesh) {
            reading.warn(format!(
                "the STL header counts {stated} triangles; read the {found} in the file"
            ));
            return Ok(mesh);
        }
    }
    let cause = format!(
        "the file is truncated: its STL header counts {stated} triangles, and it ends after \
         {found} triangles and {} bytes; export or copy it again",
        rest.len()
    );
    Err(Places::Bytes.error(Fault::new(bytes.len(), cause)))
}

/// Whether the bytes after the counted records are padding or a note, not more triangles.
fn is_footer(rest: &[u8]) -> bool {
    let is_text = |&byte: &u8| matches!(byte, 0 | 0x1a | b' '..=b'~') || is_space(byte);
    // Round coordinates such as 0.5 and 2 are all zeros and letters, so a note has no zeros inside.
    let length = rest.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    rest.len() < RECORD_BYTES || rest[..length].iter().all(|byte| *byte != 0 && is_text(byte))
}

#[inline]
fn corners(record: &Record, decode: impl Fn([u8; 4]) -> f32) -> [[f32; 3]; 3] {
    let floats = record[CORNER_BYTES..].as_chunks().0;
    std::array::from_fn(|corner| std::array::from_fn(|axis| decode(floats[corner * 3 + axis])))
}

/// Bytes that are shifted, swapped or not floats at all soon give one of these values.
fn first_implausible(records: &[Record], decode: Decode) -> Option<usize> {
    let plausible = |value: &f32| value.abs() < 1e15 && !value.is_subnormal();
    records.iter().position(|record| !corners(record, decode).as_flattened().iter().all(plausible))
}

fn build(
    records: &[Record],
    decode: impl Fn([u8; 4]) -> f32 + Sync,
    reading: &Reading,
) -> Result<Mesh> {
    /// Fewer records than this are not worth another thread.
    const BLOCK_RECORDS: usize = 4096;
    section::check_limit(records.len() as u64 * 3, "vertices")?;
    reading.take(records.len() * size_of::<[[f64; 3]; 3]>())?;
    let mut facets: Vec<[[f64; 3]; 3]> = crate::base::pages::zeroed(records.len());
    let blocks = facets.par_chunks_mut(BLOCK_RECORDS).zip(records.par_chunks(BLOCK_RECORDS));
    blocks.try_for_each(|(facets, records)| {
        for (facet, record) in facets.iter_mut().zip(records) {
            *facet = corners(record, &decode).map(|corner| corner.map(f64::from));
        }
        reading.proceed()
    })?;
    let vertices = facets.into_flattened();
    let is_broken = |vertex: &[f64; 3]| !vertex.iter().all(|value| value.is_finite());
    let triangles = (0..records.len() as u32).map(|index| [0, 1, 2].map(|at| 3 * index + at));
    if let Some(index) = vertices.iter().position(is_broken) {
        let offset = BODY_OFFSET + index / 3 * RECORD_BYTES + (index % 3 + 1) * CORNER_BYTES;
        return Err(Places::Bytes.error(section::not_finite(vertices[index], offset)));
    }
    section::mesh(vertices, reading.collect(triangles)?, reading)
}
