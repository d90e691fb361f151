//! The `VALS` section: a field's runs, and the names of its labels.

use std::io;

use super::damaged;
use crate::base::error::Result;
use crate::base::parallel::in_order;
use crate::base::progress::Progress;
use crate::fields::values::{Field, Runs, Values, leaf_code, leaf_origin};
use crate::octree::Octree;
use crate::octree::block::{BLOCK_SIDE, set_bits};
use crate::octree::node::{LEAF_SIDE, cubes_of, leaf_bit};
use crate::voxels::Voxels;

pub(super) const TAG: [u8; 4] = *b"VALS";
/// By their number in the section, from 1.
const FIELDS: [Field; 4] = [Field::Label, Field::Fraction, Field::Distance, Field::Unsigned];
const HEAD_BYTES: usize = 24;
const ITEMS_PER_PIECE: usize = 1 << 14;

/// Dense distances are listed leaf by leaf, so that their number is known before they are measured.
fn is_listed(field: Field, band: f32) -> bool {
    field.is_distance() && band.is_infinite()
}

fn listed_values(dims: [u32; 3]) -> usize {
    dims.map(|dim| dim.next_multiple_of(LEAF_SIDE) as usize).iter().product()
}

/// Of the leaves and the values.
fn counts(voxels: &Voxels, Values { field, runs, band, .. }: &Values) -> [usize; 2] {
    match is_listed(*field, *band) {
        true => [0, listed_values(voxels.grid.dims())],
        false => [runs.leaves().len(), runs.values().len()],
    }
}

/// Of the content, without its padding.
pub(super) fn length(voxels: &Voxels, values: &Values) -> usize {
    let [leaves, count] = counts(voxels, values);
    HEAD_BYTES
        + 16 * leaves
        + 4 * count
        + values.names.iter().map(|name| 4 + name.len()).sum::<usize>()
}

pub(super) fn write(
    voxels: &Voxels,
    values @ Values { field, names, runs, band }: &Values,
    progress: &Progress,
    put: &mut impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let number = 1 + FIELDS.iter().take_while(|known| *known != field).count() as u32;
    let detail = if field.is_distance() { band.to_bits() } else { names.len() as u32 };
    put([number, detail].map(u32::to_le_bytes).as_flattened())?;
    put(counts(voxels, values).map(|count| (count as u64).to_le_bytes()).as_flattened())?;
    if is_listed(*field, *band) {
        let dims = voxels.grid.dims();
        let block = |&low: &[u32; 3]| {
            let leaves = cubes_of(
                [low, [0, 1, 2].map(|axis| dims[axis].min(low[axis] + BLOCK_SIDE))],
                LEAF_SIDE,
            );
            let magnitudes =
                leaves.flat_map(|origin| voxels.magnitudes_in(values, origin, u64::MAX));
            magnitudes.map(f32::to_le_bytes).collect::<Vec<_>>()
        };
        let blocks: Vec<_> = cubes_of([[0; 3], dims], BLOCK_SIDE).collect();
        return in_order(&blocks, (progress, 4 * BLOCK_SIDE.pow(3) as usize), block, |bytes| {
            put(bytes.as_flattened())
        });
    }
    for leaves in runs.leaves().chunks(ITEMS_PER_PIECE) {
        let words = leaves.iter().flat_map(|leaf| [leaf.code, leaf.bits]);
        put(words.map(u64::to_le_bytes).collect::<Vec<_>>().as_flattened())?;
    }
    for values in runs.values().chunks(ITEMS_PER_PIECE) {
        put(values.iter().map(|value| value.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
    }
    names
        .iter()
        .try_for_each(|name| put(&[&(name.len() as u32).to_le_bytes(), name.as_bytes()].concat()))
}

pub(super) fn read(octree: &Octree, dims: [u32; 3], content: &[u8]) -> Result<Values> {
    parse(octree, dims, content).ok_or_else(|| damaged("its values do not fit its voxels"))
}

fn parse(octree: &Octree, dims: [u32; 3], mut content: &[u8]) -> Option<Values> {
    let rest = &mut content;
    let [number, detail] = [word::<4>(rest)?, word::<4>(rest)?];
    let [leaves, count] = [word::<8>(rest)?, word::<8>(rest)?];
    let field = *FIELDS.get(number.checked_sub(1)?)?;
    let (band, root) = (f32::from_bits(detail as u32), &Octree::uniform(dims, true));
    // The voxels that have a value, the range of those, and how many names follow.
    let (octree, range, labels) = match field {
        Field::Label if detail <= Field::MAX_LABELS => (octree, 1..=detail as u32, detail),
        Field::Fraction if detail == 0 => (octree, 1..=1f32.to_bits(), 0),
        Field::Distance | Field::Unsigned if band > 0.0 => (root, 0..=band.to_bits(), 0),
        _ => return None,
    };
    let leaves = rest.split_off(..leaves.checked_mul(16)?)?.as_chunks::<8>().0.as_chunks::<2>().0;
    let mut values = rest.split_off(..count.checked_mul(4)?)?.as_chunks().0.iter();
    let mut runs = Runs::with_capacity(leaves.len(), count);
    let mut next =
        || Some(u32::from_le_bytes(*values.next()?)).filter(|value| range.contains(value));
    if is_listed(field, band) {
        (leaves.is_empty() && count == listed_values(dims) && rest.is_empty()).then_some(())?;
        for code in cubes_of([[0; 3], dims], LEAF_SIDE).map(leaf_code) {
            (0..64).try_for_each(|bit| next().map(|value| runs.push(code, bit, value)))?;
        }
        return Some(Values::of_distances(field, runs, band));
    }
    for [code, bits] in leaves.iter().map(|words| words.map(u64::from_le_bytes)) {
        let set = octree.leaf_at(leaf_origin(code)?);
        if bits == 0
            || bits & !set != 0
            || runs.leaves().last().is_some_and(|last| last.code >= code)
        {
            return None;
        }
        for bit in set_bits(bits) {
            runs.push(code, bit as u32, next()?);
        }
    }
    let name = |_| {
        let length = word::<4>(rest)?;
        String::from_utf8(rest.split_off(..length)?.to_vec()).ok()
    };
    let names = (0..labels).map(name).collect::<Option<Vec<_>>>()?;
    let is_whole = runs.values().len() == count
        && octree.iter().next().is_none_or(|first| {
            runs.leaves().first().is_some_and(|leaf| {
                (leaf.code, leaf.bits.trailing_zeros()) == (leaf_code(first), leaf_bit(first))
            })
        })
        && rest.len() < 8
        && rest.iter().all(|&byte| byte == 0);
    let band = if field.is_distance() { band } else { f32::INFINITY };
    is_whole.then_some(Values { field, names, runs, band })
}

fn word<const BYTES: usize>(rest: &mut &[u8]) -> Option<usize> {
    let mut bytes = [0; 8];
    bytes[..BYTES].copy_from_slice(rest.split_off(..BYTES)?);
    u64::from_le_bytes(bytes).try_into().ok()
}
