//! The `COLR` and `NRML` sections.

use std::io;

use super::{PIECE_WORDS, damaged, padding, section_head};
use crate::base::error::Result;
use crate::fields::{Attributes, Coverage};
use crate::octree::Octree;

pub(super) const COLORS_TAG: [u8; 4] = *b"COLR";
pub(super) const NORMALS_TAG: [u8; 4] = *b"NRML";
/// By their number in a section.
const COVERAGES: [Coverage; 2] = [Coverage::All, Coverage::Exposed];

/// Of both sections, with their heads.
pub(super) fn length(attributes: &Attributes) -> usize {
    let each = [(attributes.colors.is_some(), 3), (attributes.normals.is_some(), 6)];
    each.iter().filter(|kind| kind.0).map(|kind| 24 + kind.1 * attributes.len).sum()
}

pub(super) fn write(
    attributes: &Attributes,
    put: &mut impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let coverage = u64::from(attributes.coverage == COVERAGES[1]).to_le_bytes();
    let head =
        |tag, length: usize| [section_head(tag, 0, 8 + length as u64), coverage.into()].concat();
    if let Some(colors) = attributes.colors.as_deref().map(<[_]>::as_flattened) {
        put(&head(COLORS_TAG, colors.len()))?;
        colors.chunks(8 * PIECE_WORDS).try_for_each(&mut *put)?;
        put(padding(colors.len()))?;
    }
    if let Some(normals) = attributes.normals.as_deref().map(<[_]>::as_flattened) {
        put(&head(NORMALS_TAG, 2 * normals.len()))?;
        for piece in normals.chunks(4 * PIECE_WORDS) {
            put(piece.iter().map(|c| c.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
        }
        put(padding(2 * normals.len()))?;
    }
    Ok(())
}

pub(super) fn read(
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
