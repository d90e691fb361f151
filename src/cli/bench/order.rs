//! One order for the stages of several variants.

use std::cmp::Reverse;

use super::Series;

/// The stages of all runs, each once, in the pipeline's order.
pub fn stages(all: &[Series]) -> Vec<&str> {
    let runs = all.iter().flat_map(|series| &series.runs);
    merge_orders(runs.map(|run| run.stages().map(|stage| stage.0).collect()).collect())
}

/// Variants share only some stages, and not always in one order. The longest list keeps its order,
/// and a name that it lacks goes before the name that follows it in its own list.
fn merge_orders(mut lists: Vec<Vec<&str>>) -> Vec<&str> {
    lists.sort_by_key(|list| Reverse(list.len()));
    let mut merged = Vec::new();
    for list in lists {
        let mut next = merged.len();
        for name in list.into_iter().rev() {
            match merged.iter().position(|&known| known == name) {
                Some(place) => next = place,
                None => merged.insert(next, name),
            }
        }
    }
    merged
}

#[cfg(test)]
mod tests {
    use super::merge_orders;

    #[test]
    fn stages_keep_their_pipelines_order_whichever_variant_ran_first() {
        let lists =
            ["snap bin fill octree", "snap sort octree save", "snap merge sort mark octree"];
        let merged = merge_orders(lists.map(|list| list.split(' ').collect()).into());
        assert_eq!(merged.join(" "), "snap merge sort mark bin fill octree save");
    }
}
