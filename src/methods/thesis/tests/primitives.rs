//! Scan, sort, marking and compaction, each alone.

use crate::base::error::Result;
use crate::base::profile::Profile;
use crate::methods::thesis::{compact, exclusive_scan, mark_unique_tiles, sort};
use crate::shaders::methods::thesis::{GROUP_SIZE, PAIR_TRIANGLE_BITS, SCAN_RUN, SORT_RUN};
use crate::vulkan::testing::roomy_and_cramped;
use crate::vulkan::{Buffer, Recorder};

/// Checks `on_device` against `on_host` on both test devices. Lengths lie around a thread's run, a
/// workgroup's threads and a workgroup's runs, and go above a million.
fn check(
    element: fn(&mut fastrand::Rng) -> u32,
    on_device: fn(&mut Recorder, &[u32]) -> Result<Vec<u32>>,
    on_host: fn(&[u32]) -> Vec<u32>,
) {
    let edges = [1, SCAN_RUN, 4 * SORT_RUN].into_iter().flat_map(|run| [run, run * GROUP_SIZE]);
    let lengths = edges
        .chain([SCAN_RUN * SCAN_RUN])
        .flat_map(|edge| edge - 1..=edge + 1)
        .chain([70_001, 1_048_583]);
    let (mut rng, mut gpus) = (fastrand::Rng::with_seed(7), roomy_and_cramped());
    for len in lengths {
        let input: Vec<u32> = (0..len).map(|_| element(&mut rng)).collect();
        let expected = on_host(&input);
        for (index, gpu) in gpus.iter_mut().enumerate() {
            let output =
                gpu.run(&mut Profile::default(), |recorder| on_device(recorder, &input)).unwrap();
            assert!(output == expected, "length {len} on device {index}");
        }
    }
}

fn with_spare(recorder: &mut Recorder, input: &[u32]) -> Result<Buffer<u32>> {
    recorder.upload("input", &[input, &[0xdead_beef]].concat())
}

fn contents(recorder: &mut Recorder, mut buffer: Buffer<u32>) -> Result<Vec<u32>> {
    let len = buffer.len();
    Ok(recorder.download(&mut buffer, 0..len)?.to_vec())
}

#[test]
fn scan_gives_prefix_sums_and_the_total() {
    check(
        |rng| rng.u32(..4000),
        |recorder, input| {
            let mut values = with_spare(recorder, input)?;
            assert_eq!(exclusive_scan(recorder, &mut values)?, input.iter().sum::<u32>() as usize);
            contents(recorder, values)
        },
        |input| {
            let mut sums = vec![0];
            input.iter().for_each(|value| sums.push(sums[sums.len() - 1] + value));
            sums
        },
    );
}

#[test]
fn sort_orders_keys_that_repeat_or_equal_the_padding() {
    check(
        |rng| [0, u32::MAX, rng.u32(..50), rng.u32(..), rng.u32(..), rng.u32(..)][rng.usize(..6)],
        |recorder, input| {
            let keys = recorder.upload("input", input)?;
            sort(recorder, &keys)?;
            contents(recorder, keys)
        },
        |input| {
            let mut sorted = input.to_vec();
            sorted.sort_unstable();
            sorted
        },
    );
}

#[test]
fn marks_show_where_the_tile_changes() {
    check(
        |rng| rng.u32(..2 << PAIR_TRIANGLE_BITS),
        |recorder, input| {
            let pairs = recorder.upload("input", input)?;
            let mut marks = mark_unique_tiles(recorder, &pairs)?;
            Ok(recorder.download(&mut marks, 0..input.len())?.to_vec())
        },
        |input| {
            let tile = |index: usize| input[index] >> PAIR_TRIANGLE_BITS;
            (0..input.len()).map(|i| u32::from(i == 0 || tile(i) != tile(i - 1))).collect()
        },
    );
}

#[test]
fn compaction_lists_the_set_marks() {
    for element in [|rng: &mut fastrand::Rng| rng.u32(..2), |_: &mut _| 0, |_: &mut _| 1] {
        check(
            element,
            |recorder, input| {
                let marks = with_spare(recorder, input)?;
                let starts = compact(recorder, marks)?;
                contents(recorder, starts)
            },
            |input| {
                let len = input.len() as u32;
                (0..len).filter(|&index| input[index as usize] == 1).chain([len]).collect()
            },
        );
    }
}
