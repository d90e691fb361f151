//! The `COLR` and `NRML` sections.

use super::damaged;
use crate::base::error::Result;
use crate::fields::{Attributes, Coverage};
use crate::octree::Octree;

pub(super) const COLORS_TAG: [u8; 4] = *b"COLR";
pub(super) const NORMALS_TAG: [u8; 4] = *b"NRML";
/// By their number in a section.
const COVERAGES: [Coverage; 2] = [Coverage::All, Coverage::Exposed];

/// Their tags and contents, without the padding.
pub(super) fn sections(attributes: &Attributes) -> impl Iterator<Item = ([u8; 4], Vec<u8>)> {
    let coverage = u64::from(attributes.coverage == COVERAGES[1]).to_le_bytes();
    let colors =
        attributes.colors.iter().map(move |colors| [&coverage, colors.as_flattened()].concat());
    let normals = attributes.normals.iter().map(move |normals| {
        let components = normals.as_flattened().iter().flat_map(|c| c.to_le_bytes());
        coverage.into_iter().chain(components).collect()
    });
    colors.map(|content| (COLORS_TAG, content)).chain(normals.map(|content| (NORMALS_TAG, content)))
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
