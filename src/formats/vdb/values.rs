//! The values of a node's active slots, as the file stores them.

use std::io::Write;

use flate2::write::ZlibEncoder;
use flate2::{Compress, Compression, FlushCompress, Status};

/// So many values of 1.
pub(super) fn ones(count: usize) -> Vec<u8> {
    let raw = 1f32.to_le_bytes().repeat(count);
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let packed = encoder.write_all(&raw).and_then(|()| encoder.finish()).ok();
    let mut bytes = Vec::new();
    put(&raw, packed.as_deref(), &mut bytes);
    bytes
}

/// Packs the values of many nodes, since setting up a compressor takes longer than a leaf does.
pub(super) struct Packer {
    compressor: Compress,
    raw: Vec<u8>,
    packed: Vec<u8>,
}

impl Packer {
    pub fn new() -> Self {
        let compressor = Compress::new(Compression::fast(), true);
        Self { compressor, raw: Vec::new(), packed: Vec::new() }
    }

    pub fn put(&mut self, values: impl Iterator<Item = f32>, bytes: &mut Vec<u8>) {
        self.raw.clear();
        self.raw.extend(values.flat_map(f32::to_le_bytes));
        self.packed.clear();
        // What does not fit in this is not worth packing.
        self.packed.reserve(self.raw.len() + 64);
        self.compressor.reset();
        let status =
            self.compressor.compress_vec(&self.raw, &mut self.packed, FlushCompress::Finish);
        if !matches!(status, Ok(Status::StreamEnd)) {
            // A compressor that was stopped halfway may not start afresh.
            self.compressor = Self::new().compressor;
            return put(&self.raw, None, bytes);
        }
        put(&self.raw, Some(&self.packed), bytes);
    }
}

/// The first byte says that inactive slots are background. A length that is not positive marks raw values.
fn put(raw: &[u8], packed: Option<&[u8]>, bytes: &mut Vec<u8>) {
    let (sign, content) =
        packed.filter(|packed| packed.len() < raw.len()).map_or((-1, raw), |packed| (1, packed));
    bytes.push(0);
    bytes.extend((sign * content.len() as i64).to_le_bytes());
    bytes.extend_from_slice(content);
}
