//! The `VALS` section: a field's runs, and the names of its labels.

use std::io;

use super::damaged;
use crate::base::error::Result;
use crate::fields::values::{Field, Runs, Values, leaf_origin};
use crate::octree::Octree;
use crate::octree::block::set_bits;

pub(super) const TAG: [u8; 4] = *b"VALS";
/// By their number in the section, from 1.
const FIELDS: [Field; 2] = [Field::Label, Field::Fraction];
const HEAD_BYTES: usize = 24;
const ITEMS_PER_PIECE: usize = 1 << 14;

/// Of the content, without its padding.
pub(super) fn length(Values { names, runs, .. }: &Values) -> usize {
    let names: usize = names.iter().map(|name| 4 + name.len()).sum();
    HEAD_BYTES + 16 * runs.leaves().len() + 4 * runs.values().len() + names
}

pub(super) fn write(
    Values { field, names, runs }: &Values,
    put: &mut impl FnMut(&[u8]) -> io::Result<()>,
) -> io::Result<()> {
    let number = 1 + FIELDS.iter().take_while(|known| *known != field).count();
    put([number, names.len()].map(|count| (count as u32).to_le_bytes()).as_flattened())?;
    let counts = [runs.leaves().len(), runs.values().len()];
    put(counts.map(|count| (count as u64).to_le_bytes()).as_flattened())?;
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

pub(super) fn read(octree: &Octree, content: &[u8]) -> Result<Values> {
    parse(octree, content).ok_or_else(|| damaged("its values do not fit its voxels"))
}

fn parse(octree: &Octree, mut content: &[u8]) -> Option<Values> {
    let rest = &mut content;
    let [number, labels] = [word::<4>(rest)?, word::<4>(rest)?];
    let [leaves, count] = [word::<8>(rest)?, word::<8>(rest)?];
    let field = *FIELDS.get(number.checked_sub(1)?)?;
    let (most_labels, most) = match field {
        Field::Label => (Field::MAX_LABELS, labels as u32),
        Field::Fraction => (0, 1f32.to_bits()),
    };
    let leaves = rest.split_off(..leaves.checked_mul(16)?)?.as_chunks::<8>().0.as_chunks::<2>().0;
    let mut values = rest.split_off(..count.checked_mul(4)?)?.as_chunks().0.iter();
    let mut runs = Runs::default();
    for [code, bits] in leaves.iter().map(|words| words.map(u64::from_le_bytes)) {
        let set = octree.leaf_at(leaf_origin(code)?);
        if bits == 0
            || bits & !set != 0
            || runs.leaves().last().is_some_and(|last| last.code >= code)
        {
            return None;
        }
        for bit in set_bits(bits) {
            let value = u32::from_le_bytes(*values.next()?);
            runs.push(code, bit as u32, Some(value).filter(|value| (1..=most).contains(value))?);
        }
    }
    let name = |_| {
        let length = word::<4>(rest)?;
        String::from_utf8(rest.split_off(..length)?.to_vec()).ok()
    };
    let names = (0..labels.min(most_labels)).map(name).collect::<Option<Vec<_>>>()?;
    let is_whole = runs.values().len() == count
        && names.len() == labels
        && octree.iter().next().is_none_or(|first| runs.at(first) != 0)
        && rest.len() < 8
        && rest.iter().all(|&byte| byte == 0);
    is_whole.then_some(Values { field, names, runs })
}

fn word<const BYTES: usize>(rest: &mut &[u8]) -> Option<usize> {
    let mut bytes = [0; 8];
    bytes[..BYTES].copy_from_slice(rest.split_off(..BYTES)?);
    u64::from_le_bytes(bytes).try_into().ok()
}
