//! MetaImage (.mha and .mhd), as ITK reads it.

use std::collections::HashMap;
use std::io::BufRead;

use glam::DVec3;

use super::lines::{Line, Lines};
use super::scan::{self, Axis};
use crate::base::error::{Error, Result};
use crate::grid::Grid;
use crate::mesh::MeshSpace;

/// The format's own limit.
const MAX_AXES: usize = 10;

/// Keys that mean the same, the one that wins first. ITK ignores `AnatomicalOrientation`.
const ORIGIN: &[&str] = &["Origin", "Offset", "Position"];
const DIRECTIONS: &[&str] = &["TransformMatrix", "Rotation", "Orientation"];
const SPACING: &[&str] = &["ElementSpacing", "ElementSize"];
const RANK: &[&str] = &["NDims"];
const SIZES: &[&str] = &["DimSize"];

/// The format has no signature, and its keys have no order.
pub(super) fn starts(text: &[u8]) -> bool {
    text.split(|byte| b"\r\n".contains(byte)).any(|line| {
        let mut sides = line.split(|byte| b"=:".contains(byte)).map(<[u8]>::trim_ascii);
        let is_known =
            |key: &[u8]| [&b"ObjectType"[..], b"NDims"].iter().any(|k| k.eq_ignore_ascii_case(key));
        sides.next().is_some_and(is_known) && sides.next().is_some()
    })
}

pub(super) fn read(reader: &mut dyn BufRead) -> Result<Grid> {
    let fields = read_fields(&mut Lines::new(reader)?)?;
    let field = |keys: &[&'static str]| keys.iter().find_map(|key| fields.get(key));
    let required = |keys: &[&'static str]| {
        field(keys)
            .ok_or_else(|| Error::input(format!("the MetaImage header has no `{}`", keys[0])))
    };
    let rank = required(RANK)?.numbers(1)?[0];
    if !(2..=MAX_AXES).contains(&rank) {
        return Err(required(RANK)?.error(format!("an image has 2 to {MAX_AXES} axes")));
    }
    let sizes = for_each_axis(required(SIZES)?, rank)?;
    let reals = |keys, default| {
        field(keys).map_or(Ok(vec![default; rank]), |line| for_each_axis(line, rank))
    };
    let (origin, spacing) = (reals(ORIGIN, 0.0)?, reals(SPACING, 1.0)?);
    let directions = field(DIRECTIONS).map(|line| line.numbers(rank * rank)).transpose()?;

    // Any axis after the third is time or a channel.
    let axis = |at: usize| {
        // The matrix lists one axis after the other: it is the transpose of ITK's direction.
        let listed = directions.as_ref().map(|all| scan::vector(&all[at * rank..][..rank]));
        Axis { voxels: sizes[at], step: listed.unwrap_or(DVec3::AXES[at]) * spacing[at] }
    };
    let axes: Vec<_> = (0..rank.min(3)).map(axis).collect();
    Ok(scan::grid(&axes, scan::vector(&origin))?.meant_as(Some(MeshSpace::Lps)))
}

/// Some writers give a slice three numbers, and ITK reads only as many as it needs.
fn for_each_axis<T: std::str::FromStr>(line: &Line, rank: usize) -> Result<Vec<T>> {
    let mut found = line.all_numbers()?;
    if rank == 2 && found.len() == 3 {
        found.pop();
    }
    line.expect(rank, found)
}

fn read_fields(lines: &mut Lines) -> Result<HashMap<&'static str, Line>> {
    let mut fields = HashMap::new();
    while let Some(mut line) = lines.next()? {
        if line.text.is_empty() || line.text.starts_with(['#', '/']) {
            continue;
        }
        let Some(key) = line.split(&['=', ':']).map(str::to_owned) else {
            return Err(
                line.error("this is no MetaImage field; the header is damaged or truncated")
            );
        };
        match &*key {
            "ElementDataFile" => return Ok(fields),
            "ObjectType" if !line.value().eq_ignore_ascii_case("Image") => {
                return Err(line.error("only an `Image` has a grid"));
            }
            // In another letter case a key is the user's own, to ITK too.
            _ => {
                let mut known = [ORIGIN, DIRECTIONS, SPACING, RANK, SIZES].into_iter().flatten();
                fields.extend(known.find(|&&known| known == key).map(|&key| (key, line)));
            }
        }
    }
    Err(Error::input("the MetaImage header is truncated: it ends before `ElementDataFile`"))
}
