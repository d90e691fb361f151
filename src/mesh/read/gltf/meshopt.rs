//! Buffer views under `EXT_meshopt_compression` and `KHR_meshopt_compression`.

use meshoptimizer_rs::{Limits, Workspace, codec};

use super::json::Json;
use crate::base::error::Result;
use crate::mesh::read::allowance::Allowance;
use crate::mesh::read::fault::quote;
use crate::mesh::read::reading::Reading;

/// At best, two bits stand for one byte of each of 256 vertices.
const BEST_RATIO: u64 = 1024;

/// `json` is the extension's object, and `packed` the bytes that it names.
pub fn decode(
    json: &Json,
    packed: &[u8],
    allowance: &Allowance,
    reading: &Reading,
) -> Result<Vec<u8>> {
    let (count, stride) = (json.get("count").index()?, json.get("byteStride").index()?);
    let size_bytes = (count as u64).saturating_mul(stride as u64);
    if size_bytes > packed.len() as u64 * BEST_RATIO {
        let cause = format!("the meshopt data is truncated: too short for {count} elements");
        return Err(json.error(cause));
    }
    allowance.spend(size_bytes, &json.path)?;
    reading.take(usize::try_from(size_bytes).unwrap_or(usize::MAX))?;

    let unknown = |json: &Json, name: &str| {
        json.error(format!("{} is not known to meshopt", quote(name.as_bytes())))
    };
    let damaged = |cause| json.error(format!("the meshopt data is truncated or damaged: {cause}"));
    let work = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
    let (mode, filter) = (json.get("mode"), json.get("filter"));
    let bytes = match mode.string()? {
        "ATTRIBUTES" => codec::decode_vertex_buffer(count, stride, packed, work),
        "TRIANGLES" => codec::decode_index_buffer(count, stride, packed, work),
        "INDICES" => codec::decode_index_sequence(count, stride, packed, work),
        name => return Err(unknown(&mode, name)),
    };
    let mut bytes = bytes.map_err(damaged)?;
    let filtered = match if filter.exists() { filter.string()? } else { "NONE" } {
        "NONE" => Ok(()),
        "OCTAHEDRAL" => codec::decode_filter_oct(&mut bytes, count, stride, work),
        "QUATERNION" => codec::decode_filter_quat(&mut bytes, count, stride, work),
        "EXPONENTIAL" => codec::decode_filter_exp(&mut bytes, count, stride, work),
        "COLOR" => codec::decode_filter_color(&mut bytes, count, stride, work),
        name => return Err(unknown(&filter, name)),
    };
    filtered.map_err(damaged)?;
    Ok(bytes)
}
