//! The .svo file. `docs/svo-format.md` is its specification.

mod attributes;
mod grid;
mod in_place;
mod values;

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

use crc32fast::Hasher;
use memmap2::Mmap;

use self::attributes::{COLORS_TAG, NORMALS_TAG};
pub(crate) use self::in_place::InPlace;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::grid::Grid;
use crate::octree::{Octree, Words};
use crate::voxels::Voxels;
use crate::voxels::dense::check_memory;

/// As in PNG, the high bit and the line ends show up a transfer that took the file for text.
pub(super) const MAGIC: [u8; 8] = *b"\x89SVO\r\n\x1a\n";
const VERSION: u32 = 1;
const TREE_TAG: [u8; 4] = *b"TREE";
/// A section with this flag must be understood; any other may be skipped.
const REQUIRED: u32 = 1;
const OTHER_TAGS: [[u8; 4]; 4] = [grid::TAG, COLORS_TAG, NORMALS_TAG, values::TAG];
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
        &section_head(TREE_TAG, REQUIRED, 8 * words),
    ]
    .concat()
}

/// For content of this length before its padding.
fn section_head(tag: [u8; 4], flags: u32, length: u64) -> Vec<u8> {
    [&tag[..], &flags.to_le_bytes(), &length.next_multiple_of(8).to_le_bytes()].concat()
}

fn padding(length: usize) -> &'static [u8] {
    &[0; 8][..length.next_multiple_of(8) - length]
}

/// What follows the octree's words at once. It is empty for most grids.
fn grid_section(grid: &Grid) -> Vec<u8> {
    grid::section(grid).map_or(Vec::new(), |(flags, content)| {
        [section_head(grid::TAG, flags, content.len() as u64), content].concat()
    })
}

fn little_endian(words: &[u64]) -> Cow<'_, [u8]> {
    match cfg!(target_endian = "little") {
        true => bytemuck::cast_slice(words).into(),
        false => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
    }
}

/// Of the file, give or take its heads.
pub(super) fn length(voxels: &Voxels) -> u64 {
    let attributes = voxels.attributes.as_ref().map_or(0, attributes::length);
    let values = voxels.values.as_ref().map_or(0, |values| values::length(voxels, values));
    (size_of_val(voxels.svo_words()) + attributes + values) as u64
}

pub(super) fn write(
    voxels: &Voxels,
    progress: &Progress,
    writer: &mut impl Write,
) -> io::Result<()> {
    let mut hasher = Hasher::new();
    let mut put = |bytes: &[u8]| {
        hasher.update(bytes);
        writer.write_all(bytes)
    };
    let words = voxels.svo_words();
    put(&head(&voxels.grid, voxels.count(), words.len() as u64))?;
    words.chunks(PIECE_WORDS).try_for_each(|piece| put(&little_endian(piece)))?;
    put(&grid_section(&voxels.grid))?;
    voxels.attributes.iter().try_for_each(|attributes| attributes::write(attributes, &mut put))?;
    if let Some(values) = &voxels.values {
        let length = values::length(voxels, values);
        put(&section_head(values::TAG, REQUIRED, length as u64))?;
        values::write(voxels, values, progress, &mut put)?;
        put(padding(length))?;
    }
    put(&END_TAG)?;
    writer.write_all(&hasher.finalize().to_le_bytes())
}

/// With a `map` of the same file, the octree stays there.
pub(super) fn read(
    reader: impl Read,
    map: Option<Arc<Mmap>>,
    progress: &Progress,
) -> Result<Voxels> {
    let mut source = Source { reader, hasher: Hasher::new(), offset: 0 };
    let (plain, count) = source.header()?;
    let mut sections = source.sections(map, progress)?;
    source.checksum_and_end()?;

    if let Some(tag) = sections.unknown_required {
        return Err(Error::input(format!(
            "the file needs a reader that knows its '{}' section; update voxvk",
            tag.escape_ascii()
        )));
    }
    let mut content = |tag| sections.others.remove(&tag);
    let grid = grid::read(plain?, content(grid::TAG).as_deref())?;
    let [colors, normals, values] = [COLORS_TAG, NORMALS_TAG, values::TAG].map(content);
    let words = sections.tree.ok_or_else(|| damaged("it has no TREE section"))?;
    let octree = Octree::from_words(grid.dims(), words).map_err(damaged)?;
    if octree.voxels() != count {
        let found = octree.voxels();
        return Err(damaged(format!("its header counts {count} voxels, but it holds {found}")));
    }
    // Decoded, a section comes to a little more than its bytes.
    let sections: usize = [&colors, &normals, &values].into_iter().flatten().map(Vec::len).sum();
    check_memory(progress.room(), octree.held_bytes() + sections as u64 / 4 * 9)?;
    progress.check()?;
    let attributes = attributes::read(&octree, colors, normals)?;
    let values = values.map(|content| values::read(&octree, grid.dims(), &content)).transpose()?;
    Ok(Voxels { attributes, values, ..Voxels::new(grid, octree) })
}

/// Just the grid. The octree is skipped, and so is the checksum.
pub(super) fn read_grid(reader: impl Read + Seek) -> Result<Grid> {
    let mut source = Source { reader, hasher: Hasher::new(), offset: 0 };
    let (plain, _) = source.header()?;
    let (_tag_and_flags, length) = (source.u64()?, source.u64()?);
    source.offset = TREE_OFFSET.saturating_add(length).min(i64::MAX as u64 / 2);
    source.reader.seek(SeekFrom::Start(source.offset)).map_err(|_| source.truncated())?;
    let content = match source.bytes()? {
        grid::TAG => Some(source.exactly(12 + grid::BYTES)?.split_off(12)),
        _ => None,
    };
    grid::read(plain?, content.as_deref())
}

/// The list grows only with what has arrived, and never past its `final_len`.
fn append<T>(
    list: &mut Vec<T>,
    more: impl ExactSizeIterator<Item = T>,
    final_len: u64,
    held_bytes: &mut u64,
    progress: &Progress,
) -> Result<()> {
    if list.spare_capacity_mut().len() < more.len() {
        let step = (final_len - list.len() as u64).min((list.len() / 4).max(more.len()) as u64);
        *held_bytes += step * size_of::<T>() as u64;
        check_memory(progress.room(), *held_bytes)?;
        list.reserve_exact(step as usize);
    }
    list.extend(more);
    Ok(())
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!("the .svo file is damaged: {cause}; voxelize the mesh again"))
}

#[derive(Default)]
struct Sections {
    tree: Option<Words>,
    /// The contents of the other known ones, by their tags.
    others: HashMap<[u8; 4], Vec<u8>>,
    unknown_required: Option<[u8; 4]>,
}

/// A reader that keeps its offset and checksum.
struct Source<R> {
    reader: R,
    hasher: Hasher,
    offset: u64,
}

impl<R: Read> Source<R> {
    /// The grid of plain cubes, and the number of set voxels. A bad grid is reported after a bad checksum.
    fn header(&mut self) -> Result<(Result<Grid>, u64)> {
        self.magic()?;
        let version = self.u32()?;
        if version != VERSION {
            return Err(Error::input(format!(
                "the file has .svo version {version}, and this voxvk reads version {VERSION}; \
                 update voxvk, or else the file is damaged"
            )));
        }
        let dims = [self.u32()?, self.u32()?, self.u32()?];
        let origin = [self.f64()?, self.f64()?, self.f64()?];
        Ok((Grid::new(dims, origin, self.f64()?).map_err(damaged), self.u64()?))
    }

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

    fn sections(&mut self, map: Option<Arc<Mmap>>, progress: &Progress) -> Result<Sections> {
        let (mut sections, mut held_bytes) = (Sections::default(), 0);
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
            progress.begin("reading", length);
            while left > 0 {
                progress.check()?;
                let piece = self.exactly(left.min(PIECE_WORDS as u64 * 8) as usize)?;
                left -= piece.len() as u64;
                progress.advance(piece.len() as u64);
                match tag {
                    TREE_TAG if map.is_none() => {
                        let more = piece.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
                        append(&mut words, more, length / 8, &mut held_bytes, progress)?;
                    }
                    _ if OTHER_TAGS.contains(&tag) => {
                        append(&mut bytes, piece.into_iter(), length, &mut held_bytes, progress)?;
                    }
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
                _ if OTHER_TAGS.contains(&tag) => sections.others.insert(tag, bytes).is_some(),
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
