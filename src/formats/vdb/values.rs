//! The values of a node's active slots, as the file stores them.

use flate2::{Compress, Compression, FlushCompress, Status};

/// Packs the values of many nodes, since setting up a compressor takes longer than a leaf does.
pub(super) struct Packer {
    compressor: Compress,
    level: Compression,
    raw: Vec<u8>,
    packed: Vec<u8>,
}

impl Packer {
    pub fn new(level: Compression) -> Self {
        Self { compressor: Compress::new(level, true), level, raw: Vec::new(), packed: Vec::new() }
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
            self.compressor = Compress::new(self.level, true);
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
