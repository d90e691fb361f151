//! TGA images: true colour, grey or with a palette, plain or in runs.

const HEADER_BYTES: usize = 18;
/// In the image type.
const IN_RUNS: u8 = 8;
/// In the descriptor.
const FROM_RIGHT: u8 = 0x10;
const FROM_TOP: u8 = 0x20;

pub(super) struct Tga<'a> {
    pub size: [usize; 2],
    is_grey: bool,
    is_in_runs: bool,
    descriptor: u8,
    pixel_bytes: usize,
    /// The first index, the size of an entry, and the entries.
    palette: Option<(usize, usize, &'a [u8])>,
    data: &'a [u8],
}

impl<'a> Tga<'a> {
    /// The format has no signature, so any header that makes sense counts.
    pub fn open(bytes: &'a [u8]) -> Option<Self> {
        let (header, rest) = bytes.split_first_chunk::<HEADER_BYTES>()?;
        let short = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let (has_palette, kind) = (header[1], header[2] & !IN_RUNS);
        let (entry_bits, pixel_bits) = (header[7], header[16]);
        let is_color = |bits| matches!(bits, 15 | 16 | 24 | 32);
        let is_sound = match (kind, has_palette) {
            (1, 1) => matches!(pixel_bits, 8 | 16) && is_color(entry_bits),
            (2, 0 | 1) => is_color(pixel_bits),
            (3, 0 | 1) => matches!(pixel_bits, 8 | 16),
            _ => false,
        };
        let entry_bytes = usize::from(entry_bits).div_ceil(8);
        let palette_bytes = usize::from(has_palette) * short(5) * entry_bytes;
        let (palette, data) = rest.get(header[0].into()..)?.split_at_checked(palette_bytes)?;
        is_sound.then_some(Self {
            size: [short(12), short(14)],
            is_grey: kind == 3,
            is_in_runs: header[2] & IN_RUNS != 0,
            descriptor: header[17],
            pixel_bytes: usize::from(pixel_bits).div_ceil(8),
            palette: (kind == 1).then_some((short(3), entry_bytes, palette)),
            data,
        })
    }

    /// The most that its data can stand for.
    pub fn room_pixels(&self) -> usize {
        self.data.len().saturating_mul(if self.is_in_runs { 64 } else { 1 })
    }

    /// As RGBA, in rows from the top. The size must not be 0. `None` if the data is damaged.
    pub fn decode(&self) -> Option<Vec<u8>> {
        let (count, mut data) = (self.size[0] * self.size[1], self.data);
        let mut pixels = Vec::with_capacity(count);
        while pixels.len() < count {
            let packet = if self.is_in_runs { *data.split_off_first()? } else { 0x7f };
            let length = (usize::from(packet & 0x7f) + 1).min(count - pixels.len());
            let mut next = || self.pixel(data.split_off(..self.pixel_bytes)?);
            if packet & 0x80 != 0 {
                pixels.resize(pixels.len() + length, next()?);
            } else {
                (0..length).try_for_each(|_| next().map(|pixel| pixels.push(pixel)))?;
            }
        }
        let is_from_top = self.descriptor & FROM_TOP != 0;
        if !is_from_top {
            pixels.reverse();
        }
        if is_from_top == (self.descriptor & FROM_RIGHT != 0) {
            pixels.chunks_mut(self.size[0]).for_each(<[_]>::reverse);
        }
        // Writers that have no use for the fourth byte leave it 0.
        if pixels.iter().all(|pixel| pixel[3] == 0) {
            pixels.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
        }
        Some(pixels.into_flattened())
    }

    fn pixel(&self, mut stored: &'a [u8]) -> Option<[u8; 4]> {
        if let Some((first, entry_bytes, entries)) = self.palette {
            let index = stored.iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte));
            stored = entries.chunks_exact(entry_bytes).nth(index.checked_sub(first)?)?;
        }
        Some(match *stored {
            [grey] => [grey, grey, grey, u8::MAX],
            [grey, alpha] if self.is_grey => [grey, grey, grey, alpha],
            [low, high] => {
                let five_bits =
                    [10, 5, 0].map(|at| (u16::from_le_bytes([low, high]) >> at & 31) as u8);
                let [r, g, b] = five_bits.map(|value| value << 3 | value >> 2);
                [r, g, b, u8::MAX]
            }
            [b, g, r] => [r, g, b, u8::MAX],
            [b, g, r, alpha] => [r, g, b, alpha],
            _ => return None,
        })
    }
}
