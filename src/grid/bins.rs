//! Many growing lists in one allocation, for sorting work into towers in a single pass.

use crate::base::pages;
use crate::base::simd::prefetch;

/// Words in a page. Longer pages waste memory in nearly empty bins; shorter ones cost time.
const PAGE: usize = 64;

/// A list of `u32` values for each bin, kept as a chain of pages.
///
/// A page's first word is the number of pages up to and including the bin's previous one, or 0.
#[derive(Debug)]
pub(crate) struct Bins {
    /// One past each bin's last value in `pages`; 0 for an empty bin.
    ends: Vec<usize>,
    pages: Vec<u32>,
}

impl Bins {
    pub fn new(bins: usize) -> Self {
        Self { ends: vec![0; bins], pages: Vec::new() }
    }

    /// For about so many values, whose memory then comes in few large pages.
    pub fn expecting(bins: usize, values: usize) -> Self {
        Self { ends: vec![0; bins], pages: pages::with_capacity(values) }
    }

    #[inline(always)]
    pub fn push(&mut self, bin: usize, value: u32) {
        let mut end = self.ends[bin];
        if end.is_multiple_of(PAGE) {
            end = self.add_page(end);
        }
        self.pages[end] = value;
        self.ends[bin] = end + 1;
    }

    /// Like `push` for each value and its bin.
    #[inline(always)]
    pub fn push_all(&mut self, bins: &[u32], values: &[u32]) {
        // As slices of their own, their places and lengths stay in registers.
        let (mut ends, mut pages) = (&mut self.ends[..], &mut self.pages[..]);
        for (&bin, &value) in bins.iter().zip(values) {
            let mut end = ends[bin as usize];
            if end.is_multiple_of(PAGE) {
                end = self.add_page(end);
                (ends, pages) = (&mut self.ends, &mut self.pages);
            }
            (pages[end], ends[bin as usize]) = (value, end + 1);
        }
    }

    #[cold]
    fn add_page(&mut self, previous_end: usize) -> usize {
        let start = self.pages.len();
        self.pages.extend_from_slice(&[0; PAGE]);
        self.pages[start] = (previous_end / PAGE) as u32;
        start + 1
    }

    /// A bin's values, a page at a time, newest page first.
    pub fn pages(&self, bin: usize) -> impl Iterator<Item = &[u32]> {
        let mut end = self.ends[bin];
        std::iter::from_fn(move || {
            let start = end.checked_sub(1)? / PAGE * PAGE;
            let values = &self.pages[start + 1..end];
            let before = self.pages[start];
            for line in 1..=4 {
                prefetch(
                    self.pages.as_chunks::<{ PAGE / 4 }>().0,
                    before.wrapping_mul(4).wrapping_sub(line),
                );
            }
            end = before as usize * PAGE;
            Some(values)
        })
    }

    pub fn values(&self, bin: usize) -> impl Iterator<Item = u32> {
        self.pages(bin).flatten().copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_value_comes_back_from_its_own_bin() {
        let lengths = [0, 1, PAGE - 2, PAGE - 1, PAGE, 2 * PAGE - 2, 1000];
        let mut bins = Bins::new(lengths.len());
        for value in 0..1000 {
            for bin in (0..lengths.len()).filter(|&bin| value < lengths[bin]) {
                bins.push(bin, (bin * 1000 + value) as u32);
            }
        }
        for (bin, length) in lengths.into_iter().enumerate() {
            let mut values: Vec<_> = bins.values(bin).map(|value| value as usize).collect();
            values.sort_unstable();
            assert_eq!(values, (bin * 1000..bin * 1000 + length).collect::<Vec<_>>());
        }
    }
}
