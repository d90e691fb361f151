//! Sorting edges and faces, whose order begins with their lowest vertex.

use rayon::prelude::*;

/// The items in order. Counting puts each with the few others of its vertex, so that only those
/// need to be compared.
pub(super) fn by_lowest_vertex<T: Copy + Default + Ord + Send>(
    items: impl Iterator<Item = T> + Clone,
    lowest: impl Fn(&T) -> u32 + Send + Sync,
) -> Vec<T> {
    let mut places: Vec<usize> = Vec::new();
    items.clone().for_each(|item| {
        let vertex = lowest(&item) as usize;
        if vertex >= places.len() {
            places.resize(vertex + 1, 0);
        }
        places[vertex] += 1;
    });
    let mut total = 0;
    for place in &mut places {
        (*place, total) = (total, total + *place);
    }
    let mut sorted = vec![T::default(); total];
    items.for_each(|item| {
        let place = &mut places[lowest(&item) as usize];
        sorted[*place] = item;
        *place += 1;
    });
    sorted.par_chunk_by_mut(|a, b| lowest(a) == lowest(b)).for_each(<[T]>::sort_unstable);
    sorted
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_order_is_that_of_a_plain_sort() {
        for length in [0, 1, 2, 5000u32] {
            let items = (0..length).map(|i| [i * 7919 % 701 * 3, i * 104_729 % 13]);
            let mut expected: Vec<_> = items.clone().collect();
            expected.sort_unstable();
            assert_eq!(super::by_lowest_vertex(items, |item| item[0]), expected);
        }
    }
}
