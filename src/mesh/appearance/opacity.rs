//! How opaque the texels of an image are.

use std::fmt;

/// With the most opaque texel of ever larger squares, so that a search can pass over clear parts.
#[derive(PartialEq)]
pub struct Opacity {
    pub size: [usize; 2],
    /// The texels in rows from the top, then squares of 2, 4 and so on, down to a single one.
    levels: Vec<Vec<u8>>,
    pub least: u8,
}

impl fmt::Debug for Opacity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Opacity").field("size", &self.size).finish_non_exhaustive()
    }
}

impl Opacity {
    /// `None` if all texels are wholly opaque.
    pub fn new(size: [usize; 2], texels: Vec<u8>) -> Option<Self> {
        let least = texels.iter().copied().min().filter(|&least| least < u8::MAX)?;
        let (mut levels, mut width) = (vec![texels], size[0]);
        while let Some(finer) = levels.last().filter(|level| level.len() > 1) {
            let half = width.div_ceil(2);
            let mut coarser = vec![0; half * (finer.len() / width).div_ceil(2)];
            for (row, texels) in finer.chunks(width).enumerate() {
                for (most, pair) in coarser[row / 2 * half..].iter_mut().zip(texels.chunks(2)) {
                    *most = pair[0].max(pair[pair.len() - 1]).max(*most);
                }
            }
            levels.push(coarser);
            width = half;
        }
        Some(Self { size, levels, least })
    }

    /// At most, for an image of this size.
    pub fn size_bytes([width, height]: [usize; 2]) -> usize {
        width * height / 3 * 4 + 2 * (width + height)
    }

    pub fn texels(&self) -> &[u8] {
        &self.levels[0]
    }

    pub fn most(&self) -> u8 {
        self.levels[self.levels.len() - 1][0]
    }

    /// For a material that blends, and so has no cutoff of its own: the least opacity that shows.
    /// It is low, since glass must stay, and yet drops the haze that filters leave around a leaf.
    pub fn faintest_shown(&self) -> u16 {
        const TENTH: u8 = 26;
        (self.most() / 2).clamp(1, TENTH).into()
    }

    /// No less than the most between the first and the last column and row. Exact for one texel.
    pub fn most_within(&self, [columns, rows]: [[usize; 2]; 2]) -> u8 {
        let span = (columns[1] - columns[0]).max(rows[1] - rows[0]);
        let level = span.checked_ilog2().unwrap_or(0) as usize;
        let (squares, width) = (&self.levels[level], self.size[0].div_ceil(1 << level));
        let within =
            |row: usize| &squares[row * width..][columns[0] >> level..=columns[1] >> level];
        (rows[0] >> level..=rows[1] >> level).flat_map(within).copied().max().unwrap_or(0)
    }
}
