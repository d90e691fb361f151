//! Many growing lists in one allocation, for sorting work into towers in a single pass.

use crate::base::pages;
use crate::base::simd::prefetch;

/// Words in a page. Longer pages waste memory in nearly empty bins; shorter ones cost time.
const PAGE: usize = 64;
/// Words that the system is asked for at a time, once a list is that long.
const POPULATED: usize = 1 << 14;

/// A list of values for each bin, kept as a chain of pages. A value has `WORDS` words, a power of two.
///
/// The place of a page's first value holds the number of pages up to and including the bin's previous
/// one, or 0.
#[derive(Debug)]
pub(crate) struct Bins<const WORDS: usize = 1> {
    /// One past each bin's last word in `pages`; 0 for an empty bin.
    ends: Vec<usize>,
    pages: Vec<u32>,
    /// Words to reserve when the first value comes.
    expected: usize,
}

impl Bins {
    pub fn new(bins: usize) -> Self {
        Self::expecting(bins, 0)
    }

    #[inline(always)]
    pub fn push(&mut self, bin: usize, value: u32) {
        self.push_all(&[bin as u32], [&[value]]);
    }

    pub fn values(&self, bin: usize) -> impl Iterator<Item = u32> {
        self.pages(bin).flatten().copied()
    }
}

impl<const WORDS: usize> Bins<WORDS> {
    /// For about so many words or none. Their memory then comes in few large pages.
    pub fn expecting(bins: usize, words: usize) -> Self {
        Self { ends: vec![0; bins], pages: Vec::new(), expected: words }
    }

    /// Adds a value to each of `bins`. Each of its words comes from a list of its own.
    #[inline(always)]
    pub fn push_all(&mut self, bins: &[u32], words: [&[u32]; WORDS]) {
        // As slices of their own, their places and lengths stay in registers.
        let (mut ends, mut pages) = (&mut self.ends[..], &mut self.pages[..]);
        let words = words.map(|words| &words[..bins.len()]);
        for (index, &bin) in bins.iter().enumerate() {
            let mut end = ends[bin as usize];
            if end.is_multiple_of(PAGE) {
                end = self.add_page(end);
                (ends, pages) = (&mut self.ends, &mut self.pages);
            }
            for (word, words) in words.iter().enumerate() {
                pages[end + word] = words[index];
            }
            ends[bin as usize] = end + WORDS;
        }
    }

    #[cold]
    fn add_page(&mut self, previous_end: usize) -> usize {
        let start = self.pages.len();
        if start == 0 {
            self.pages = pages::with_capacity(self.expected);
        } else if start.is_multiple_of(POPULATED) {
            self.pages.reserve(POPULATED);
            pages::populate(&mut self.pages.spare_capacity_mut()[..POPULATED]);
        }
        self.pages.extend_from_slice(&[0; PAGE]);
        self.pages[start] = (previous_end / PAGE) as u32;
        start + WORDS
    }

    /// A bin's values, a page at a time, newest page first.
    pub fn pages(&self, bin: usize) -> impl Iterator<Item = &[u32]> {
        let mut end = self.ends[bin];
        std::iter::from_fn(move || {
            let start = end.checked_sub(1)? / PAGE * PAGE;
            let values = &self.pages[start + WORDS..end];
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
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_words_of_a_value_stay_together() {
        let firsts: Vec<u32> = (0..POPULATED as u32).collect();
        let [places, seconds] = [|value| value % 3, |value: u32| !value]
            .map(|make| firsts.iter().copied().map(make).collect::<Vec<_>>());
        let mut bins = Bins::<2>::expecting(3, 100);
        bins.push_all(&places, [&firsts, &seconds]);
        for bin in 0..3 {
            let mut values: Vec<_> = bins.pages(bin).flat_map(|page| page.chunks(2)).collect();
            values.sort_unstable();
            let expected = (bin as u32..POPULATED as u32).step_by(3).map(|value| [value, !value]);
            assert_eq!(values, expected.collect::<Vec<_>>());
        }
    }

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
