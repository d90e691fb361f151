//! The .svo file. `docs/svo-format.md` is its specification.

mod in_place;

use std::borrow::Cow;
use std::io::{self, Read, Write};
use std::sync::Arc;

use crc32fast::Hasher;
use memmap2::Mmap;

pub(crate) use self::in_place::InPlace;
use crate::base::error::{Error, Result};
use crate::fields::{Attributes, Coverage};
use crate::grid::Grid;
use crate::octree::{Octree, Words};
use crate::voxels::Voxels;

/// As in PNG, the high bit and the line ends show up a transfer that took the file for text.
pub(super) const MAGIC: [u8; 8] = *b"\x89SVO\r\n\x1a\n";
const VERSION: u32 = 1;
const TREE_TAG: [u8; 4] = *b"TREE";
/// A section with this flag must be understood; any other may be skipped.
const REQUIRED: u32 = 1;
const COLORS_TAG: [u8; 4] = *b"COLR";
const NORMALS_TAG: [u8; 4] = *b"NRML";
/// By their number in an attribute section.
const COVERAGES: [Coverage; 2] = [Coverage::All, Coverage::Exposed];
const END_TAG: [u8; 4] = *b"END\0";
/// Words are converted and read in pieces, so that memory grows only with bytes really present.
const PIECE_WORDS: usize = 1 << 14;
/// The length of [`head`].
const TREE_OFFSET: u64 = 80;

/// All that comes before the octree's words.
fn head(grid: &Grid, voxels: u64, words: u64) -> Vec<u8> {
    [
        &MAGIC[..],
        &VERSION.to_le_bytes(),
        grid.dims().map(u32::to_le_bytes).as_flattened(),
        grid.origin().map(f64::to_le_bytes).as_flattened(),
        &grid.voxel_size().to_le_bytes(),
        &voxels.to_le_bytes(),
        &TREE_TAG,
        &REQUIRED.to_le_bytes(),
        &(8 * words).to_le_bytes(),
    ]
    .concat()
}

fn little_endian(words: &[u64]) -> Cow<'_, [u8]> {
    match cfg!(target_endian = "little") {
        true => bytemuck::cast_slice(words).into(),
        false => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
    }
}

pub(super) fn write(voxels: &Voxels, writer: &mut impl Write) -> io::Result<()> {
    let mut hasher = Hasher::new();
    let mut put = |bytes: &[u8]| {
        hasher.update(bytes);
        writer.write_all(bytes)
    };
    let words = voxels.svo_words();
    put(&head(&voxels.grid, voxels.count(), words.len() as u64))?;
    words.chunks(PIECE_WORDS).try_for_each(|piece| put(&little_endian(piece)))?;
    if let Some(attributes) = &voxels.attributes {
        let colors =
            attributes.colors.as_ref().map(|colors| (COLORS_TAG, colors.as_flattened().to_vec()));
        let bytes = |normals: &Vec<[i16; 3]>| {
            normals.as_flattened().iter().flat_map(|c| c.to_le_bytes()).collect()
        };
        for (tag, values) in
            colors.into_iter().chain(attributes.normals.iter().map(|n| (NORMALS_TAG, bytes(n))))
        {
            let padded = values.len().next_multiple_of(8);
            let coverage = u64::from(attributes.coverage == COVERAGES[1]);
            put(&[&tag[..], &[0; 4], &(8 + padded as u64).to_le_bytes(), &coverage.to_le_bytes()]
                .concat())?;
            put(&values)?;
            put(&[0; 8][..padded - values.len()])?;
        }
    }
    put(&END_TAG)?;
    writer.write_all(&hasher.finalize().to_le_bytes())
}

/// With a `map` of the same file, the octree stays there.
pub(super) fn read(reader: impl Read, map: Option<Arc<Mmap>>) -> Result<Voxels> {
    let mut source = Source { reader, hasher: Hasher::new(), offset: 0 };
    source.magic()?;
    let version = source.u32()?;
    if version != VERSION {
        return Err(Error::input(format!(
            "the file has .svo version {version}, and this voxvk reads version {VERSION}; \
             update voxvk, or else the file is damaged"
        )));
    }
    let dims = [source.u32()?, source.u32()?, source.u32()?];
    let origin = [source.f64()?, source.f64()?, source.f64()?];
    let (voxel_size, count) = (source.f64()?, source.u64()?);
    let sections = source.sections(map)?;
    source.checksum_and_end()?;

    if let Some(tag) = sections.unknown_required {
        return Err(Error::input(format!(
            "the file needs a reader that knows its '{}' section; update voxvk",
            tag.escape_ascii()
        )));
    }
    let grid = Grid::new(dims, origin, voxel_size).map_err(damaged)?;
    let words = sections.tree.ok_or_else(|| damaged("it has no TREE section"))?;
    let octree = Octree::from_words(dims, words).map_err(damaged)?;
    if octree.voxels() != count {
        let found = octree.voxels();
        return Err(damaged(format!("its header counts {count} voxels, but it holds {found}")));
    }
    let attributes = read_attributes(&octree, sections.colors, sections.normals)?;
    Ok(Voxels { grid, octree, attributes })
}

fn read_attributes(
    octree: &Octree,
    colors: Option<Vec<u8>>,
    normals: Option<Vec<u8>>,
) -> Result<Option<Attributes>> {
    let Some(first) = colors.as_ref().or(normals.as_ref()) else { return Ok(None) };
    let misfit = || damaged("its attributes do not fit its voxels");
    let number =
        first.first_chunk().and_then(|&bytes| usize::try_from(u64::from_le_bytes(bytes)).ok());
    let coverage = number.and_then(|number| COVERAGES.get(number)).ok_or_else(misfit)?;
    // The section's length bounds the search, so a huge surface with few values is refused at once.
    let mut attributes =
        Attributes::blank(octree, *coverage, first.len() / 3).ok_or_else(misfit)?;
    let values = |section: &[u8], bytes_each: usize| {
        let length = attributes.len * bytes_each;
        let fits = section.len() == 8 + length.next_multiple_of(8) && section[..8] == first[..8];
        if fits && section[8 + length..].iter().all(|&byte| byte == 0) {
            Ok(8..8 + length)
        } else {
            Err(misfit())
        }
    };
    if let Some(section) = &colors {
        attributes.colors = Some(section[values(section, 3)?].as_chunks().0.to_vec());
    }
    if let Some(section) = &normals {
        let components = section[values(section, 6)?].as_chunks().0;
        attributes.normals = Some(
            components.as_chunks::<3>().0.iter().map(|xyz| xyz.map(i16::from_le_bytes)).collect(),
        );
    }
    Ok(Some(attributes))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the .svo file is damaged: {cause}; voxelize the mesh again"))
}

#[derive(Default)]
struct Sections {
    tree: Option<Words>,
    colors: Option<Vec<u8>>,
    normals: Option<Vec<u8>>,
    unknown_required: Option<[u8; 4]>,
}

/// A reader that keeps its offset and checksum.
struct Source<R> {
    reader: R,
    hasher: Hasher,
    offset: u64,
}

impl<R: Read> Source<R> {
    fn magic(&mut self) -> Result<()> {
        let start = self.at_most(MAGIC.len())?;
        match start.len() {
            _ if start == MAGIC => Ok(()),
            0 => Err(Error::input("the file is empty")),
            _ if MAGIC.starts_with(&start) => Err(self.truncated()),
            _ => Err(Error::input(
                "this is not a voxvk .svo file, nor .npy or .binvox; a mesh is voxelized with `voxvk MESH -o OUT`",
            )),
        }
    }

    fn sections(&mut self, map: Option<Arc<Mmap>>) -> Result<Sections> {
        let mut sections = Sections::default();
        loop {
            let (start, tag) = (self.offset, self.bytes()?);
            if tag == END_TAG {
                return Ok(sections);
            }
            let (flags, length) = (self.u32()?, self.u64()?);
            if !length.is_multiple_of(8) {
                return Err(damaged(format!(
                    "the section at byte {start} is not whole words long"
                )));
            }
            let (mut words, mut bytes) = (Vec::new(), Vec::new());
            let mut left = length;
            while left > 0 {
                let piece = self.exactly(left.min(PIECE_WORDS as u64 * 8) as usize)?;
                left -= piece.len() as u64;
                match tag {
                    TREE_TAG if map.is_none() => words
                        .extend(piece.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))),
                    COLORS_TAG | NORMALS_TAG => bytes.extend(piece),
                    _ => {}
                }
            }
            let repeated = match tag {
                TREE_TAG => {
                    let bytes = (self.offset - length) as usize..self.offset as usize;
                    if map.as_ref().is_some_and(|map| map.len() < bytes.end) {
                        return Err(Error::input("the file grew while it was read; try again"));
                    }
                    let words = map.clone().map_or(words.into(), |map| Words::Mapped(map, bytes));
                    sections.tree.replace(words).is_some()
                }
                COLORS_TAG => sections.colors.replace(bytes).is_some(),
                NORMALS_TAG => sections.normals.replace(bytes).is_some(),
                _ => {
                    sections.unknown_required =
                        sections.unknown_required.or((flags & REQUIRED != 0).then_some(tag));
                    false
                }
            };
            if repeated {
                return Err(damaged(format!(
                    "the section at byte {start} is the second of its kind"
                )));
            }
        }
    }

    fn checksum_and_end(&mut self) -> Result<()> {
        if self.hasher.clone().finalize() != self.u32()? {
            return Err(damaged("its checksum does not match"));
        }
        let end = self.offset;
        if !self.at_most(1)?.is_empty() {
            return Err(damaged(format!("other data follows its end at byte {end}")));
        }
        Ok(())
    }

    fn at_most(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(count);
        (self.reader.by_ref().take(count as u64).read_to_end(&mut bytes))
            .map_err(|cause| Error::io("read the file", &cause))?;
        self.hasher.update(&bytes);
        self.offset += bytes.len() as u64;
        Ok(bytes)
    }

    fn exactly(&mut self, count: usize) -> Result<Vec<u8>> {
        let bytes = self.at_most(count)?;
        if bytes.len() < count { Err(self.truncated()) } else { Ok(bytes) }
    }

    fn truncated(&self) -> Error {
        damaged(format!("it is truncated after {} bytes", self.offset))
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.at_most(N)?.try_into().map_err(|_| self.truncated())
    }

    fn u32(&mut self) -> Result<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    fn u64(&mut self) -> Result<u64> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn f64(&mut self) -> Result<f64> {
        self.bytes().map(f64::from_le_bytes)
    }
}
