//! Scan, sort, marking and compaction, each alone.

use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::methods::thesis::buffers::{Buffers, SCAN_GROUP};
use crate::methods::thesis::chunk::Pair;
use crate::methods::thesis::{GROUP_PAIRS, compact, mark_unique_tiles, scan_counts, sort};
use crate::shaders::methods::thesis::{GROUP_SIZE, PAIR_COUNT, SCAN_RUN, STARTS_HEAD};
use crate::vulkan::Recorder;
use crate::vulkan::testing::roomy_and_cramped;

/// Runs a check on both test devices, with buffers that have room to spare. Lengths lie around a
/// thread's run, a workgroup's runs, and a workgroup of those, and go above half a million.
fn for_lengths(
    check: impl Fn(&mut Recorder, &mut Buffers, usize, &mut fastrand::Rng) -> Result<()>,
) {
    let edges = [1, SCAN_RUN, 16, SCAN_GROUP, GROUP_PAIRS, SCAN_GROUP * GROUP_SIZE];
    let (mut rng, mut gpus) = (fastrand::Rng::with_seed(7), roomy_and_cramped());
    for len in edges.into_iter().flat_map(|edge| edge - 1..=edge + 1).chain([70_001, 524_299]) {
        for gpu in &mut gpus {
            let run = |recorder: &mut Recorder| {
                let room = 3 * len as usize;
                let mut buffers = Buffers::new(recorder, len as usize, room, room)?;
                recorder.fill(&buffers.counters, 0)?;
                check(recorder, &mut buffers, len as usize, &mut rng)
            };
            gpu.run(&mut Profile::default(), run).unwrap();
        }
    }
}

/// Puts pairs on the device as if so many triangles had one each.
fn load_pairs(recorder: &mut Recorder, buffers: &Buffers, pairs: &[Pair]) -> Result<()> {
    recorder.fill(&buffers.counts, 1)?;
    scan_counts(recorder, buffers, pairs.len())?;
    recorder.write(&buffers.pairs, pairs)
}

#[test]
fn scan_gives_prefix_sums_and_the_total() {
    for_lengths(|recorder, buffers, len, rng| {
        let counts: Vec<_> = (0..len).map(|_| rng.u32(..2000)).collect();
        recorder.write(&buffers.counts, &counts)?;
        scan_counts(recorder, buffers, len)?;
        let mut sums = vec![0];
        counts.iter().for_each(|count| sums.push(sums[sums.len() - 1] + count));
        assert!(*recorder.download(&mut buffers.counts, 0..len + 1)? == sums, "length {len}");
        assert_eq!(recorder.download_one(&mut buffers.counters, PAIR_COUNT as usize)?, sums[len]);
        Ok(())
    });
}

#[test]
fn sort_orders_pairs_by_tile_and_loses_none() {
    for_lengths(|recorder, buffers, len, rng| {
        let mut tile = || [0, u32::MAX - 1, rng.u32(..50), rng.u32(..1 << 30)][rng.usize(..4)];
        let mut pairs: Vec<_> = (0..len as u32).map(|triangle| [tile(), triangle]).collect();
        load_pairs(recorder, buffers, &pairs)?;
        sort(recorder, buffers, 3 * len)?;
        let mut found = recorder.download(&mut buffers.pairs, 0..len)?.to_vec();
        assert!(found.is_sorted_by_key(|pair| pair[0]), "length {len}");
        found.sort_unstable();
        pairs.sort_unstable();
        assert!(found == pairs, "length {len}");
        Ok(())
    });
}

#[test]
fn marking_and_compaction_list_where_the_tile_changes() {
    for_lengths(|recorder, buffers, len, rng| {
        let tiles = [1, 2, u32::MAX][rng.usize(..3)];
        let pairs: Vec<_> = (0..len).map(|_| [rng.u32(..tiles), rng.u32(..)]).collect();
        load_pairs(recorder, buffers, &pairs)?;
        let threads = buffers.groups_for_pairs(recorder, 3 * len, GROUP_SIZE)?;
        mark_unique_tiles(recorder, buffers, &threads)?;
        compact(recorder, buffers, 3 * len, &threads)?;

        let starts = (0..len).filter(|&index| index == 0 || pairs[index][0] != pairs[index - 1][0]);
        let starts: Vec<_> = starts.chain([len]).map(|index| index as u32).collect();
        let found =
            recorder.download(&mut buffers.starts, 0..STARTS_HEAD as usize + starts.len())?;
        assert_eq!(found[1] as usize, starts.len() - 1, "length {len}");
        assert!(found[STARTS_HEAD as usize..] == starts, "length {len}");
        Ok(())
    });
}
