mod pipelines;

use std::sync::atomic::Ordering;
use std::time::Duration;

use ash::vk;

use super::testing::{cramped, open, roomy_and_cramped};
use super::*;
use crate::base::error::{ErrorKind, Result};
use crate::base::profile::{Profile, Traffic};
use crate::shaders::Shader;
use crate::shaders::vulkan::testing::ADD;

/// Adds 3 and then 4 to `0..len`; the second dispatch reads what the first wrote.
fn add_twice(gpu: &mut Gpu, len: u32, profile: &mut Profile) -> Result<Vec<u32>> {
    let numbers: Vec<u32> = (0..len).collect();
    let launch = Launch::threads(numbers.len());
    gpu.run(profile, |recorder| {
        recorder.stage("upload");
        let mut terms = recorder.upload("terms", &numbers)?;
        let sums = recorder.buffer::<u32>("sums", numbers.len())?;
        recorder.stage("first");
        recorder.dispatch(&ADD, &[&terms, &sums], &[len, 3], launch)?;
        recorder.stage("second");
        recorder.dispatch(&ADD, &[&sums, &terms], &[len, 4], launch)?;
        drop(sums);
        recorder.stage("download");
        Ok(recorder.download(&mut terms, 0..numbers.len())?.to_vec())
    })
}

fn assert_works(gpu: &mut Gpu, len: u32) -> Profile {
    let mut profile = Profile::default();
    assert!(add_twice(gpu, len, &mut profile).unwrap().into_iter().eq(7..len + 7), "{len}");
    profile
}

fn failure(gpu: &mut Gpu, work: impl FnOnce(&mut Recorder<'_>) -> Result<()>) -> crate::Error {
    gpu.run(&mut Profile::default(), work).unwrap_err()
}

#[test]
fn data_survives_the_round_trip() {
    for mut gpu in roomy_and_cramped() {
        for len in [0, 1, 63, 64, 65, 300_001] {
            assert_works(&mut gpu, len);
        }
        assert_eq!(gpu.memory.used_bytes(), 0);
    }
}

#[test]
fn ranges_of_several_buffers_can_be_read_at_once() {
    for mut gpu in roomy_and_cramped() {
        let read = gpu.run(&mut Profile::default(), |recorder| {
            let mut pairs = recorder.upload("pairs", &[[1_u32, 2], [3, 4], [5, 6], [7, 8]])?;
            let mut nines = recorder.buffer::<u32>("nines", 5)?;
            recorder.fill(&nines, 9)?;
            let (pairs, nines) =
                (recorder.download(&mut pairs, 1..3)?, recorder.download(&mut nines, 3..5)?);
            Ok((pairs.to_vec(), nines.to_vec()))
        });
        assert_eq!(read.unwrap(), (vec![[3, 4], [5, 6]], vec![9, 9]));
    }
}

#[test]
fn stages_are_timed_with_and_without_timestamps() {
    for timestamps in [true, false] {
        let mut gpu = open(cramped().timestamps(timestamps));
        let first = assert_works(&mut gpu, 100_000);
        assert!(first.stages.iter().any(|&(name, time)| name == Profile::SETUP && !time.is_zero()));

        let again = assert_works(&mut gpu, 100_000);
        let (names, times): (Vec<_>, Vec<_>) = again.stages.into_iter().unzip();
        assert_eq!(names, ["upload", "first", "second", "download"], "the pipeline is cached");
        assert!(times.iter().all(|time| !time.is_zero() && time.as_secs() < 60), "{times:?}");
        for name in ["terms", "sums", "upload staging", "download staging"] {
            assert!(again.buffers.contains(&(name, 400_000)), "{name}");
        }
        assert!((800_000..1_700_000).contains(&again.peak_device_bytes));
    }
}

#[test]
fn timestamps_wrap_and_scale() {
    assert_eq!(timer::elapsed((1 << 36) - 3, 5, 36, 2.5), Duration::from_nanos(20));
    assert_eq!(timer::elapsed(u64::MAX, 9, 64, 1.0), Duration::from_nanos(10));
}

#[test]
fn work_is_cut_into_submissions() {
    let submissions = |settings| {
        let mut gpu = open(settings);
        assert_works(&mut gpu, 6400);
        assert_works(&mut gpu, 6400).traffic.submissions
    };
    assert_eq!(submissions(VulkanSettings::default()), 1);
    assert!(submissions(VulkanSettings::default().work_per_submission(640)) >= 20);
    assert!(submissions(VulkanSettings::default().work_per_submission(0)) >= 200);
}

#[test]
fn full_descriptor_and_query_pools_are_recycled() {
    let mut gpu = open(VulkanSettings::default().max_workgroups(1));
    assert!(assert_works(&mut gpu, 64 * 600).traffic.submissions > 3);
    let last = gpu.run(&mut Profile::default(), |recorder| {
        let mut word = recorder.buffer::<u32>("word", 1)?;
        for round in 0..200 {
            recorder.stage(["even", "odd"][round % 2]);
            recorder.fill(&word, round as u32)?;
        }
        recorder.download_one(&mut word, 0)
    });
    assert_eq!(last.unwrap(), 199);
}

#[test]
fn fresh_memory_holds_garbage() {
    for mut gpu in roomy_and_cramped() {
        let words = gpu.run(&mut Profile::default(), |recorder| {
            let mut fresh = recorder.buffer::<u32>("fresh", 9)?;
            let mut unwritten = recorder.upload_with::<u32>("unwritten", 9, |_| ())?;
            Ok([recorder.download_one(&mut fresh, 8)?, recorder.download_one(&mut unwritten, 8)?])
        });
        assert_eq!(words.unwrap(), [recorder::GARBAGE; 2]);
    }
}

#[test]
fn an_indirect_dispatch_runs_what_was_counted_unless_a_halt_is_called() {
    for mut gpu in roomy_and_cramped() {
        for (halt, items, expected) in
            [(0, 0, 0), (0, 65, 128), (0, 6000, 6016), (0, 9999, 8000), (1, 65, 0)]
        {
            let done = gpu.run(&mut Profile::default(), |recorder| {
                let counters = &recorder.upload("counters", &[halt, 7, items])?;
                let (terms, mut sums) = (
                    recorder.upload("terms", &[1_u32; 9000])?,
                    recorder.upload("sums", &[0_u32; 9000])?,
                );
                let count = Count {
                    counters,
                    index: 2,
                    most_items: 8000,
                    items_per_group: 64,
                    steps_per_item: 1,
                };
                let groups = recorder.groups_for(count)?;
                recorder.dispatch_indirect(&ADD, &[&terms, &sums], &[9000_u32, 0], &groups)?;
                Ok(recorder.download(&mut sums, 0..9000)?.iter().sum::<u32>())
            });
            assert_eq!(done.unwrap(), expected);
        }
    }
}

#[test]
fn a_readback_keeps_its_moment_and_one_wait_serves_many_submissions() {
    // With staging, a software device is run as far ahead of as a GPU.
    let settings = VulkanSettings::default().force_staging(true);
    let (mut gpu, mut profile) = (open(settings), Profile::default());
    let words = gpu.run(&mut profile, |recorder| {
        recorder.run_ahead();
        let word = recorder.upload("word", &[0_u32])?;
        let mut readbacks = Vec::new();
        for round in 0..10 {
            recorder.fill(&word, round)?;
            readbacks.push(recorder.start_download(&word, 0..1)?);
            recorder.flush()?;
        }
        readbacks
            .into_iter()
            .rev()
            .map(|readback| Ok(recorder.finish_download(readback)?[0]))
            .collect::<Result<Vec<_>>>()
    });
    assert!(words.unwrap().into_iter().eq((0..10).rev()));
    let Traffic { submissions, waits, bytes_up, bytes_down, .. } = profile.traffic;
    assert_eq!([submissions, waits, bytes_up, bytes_down], [10, 1, 4, 40]);
}

#[test]
fn validation_catches_a_missing_barrier() {
    let mut gpu = open(VulkanSettings::default());
    assert_works(&mut gpu, 100);
    gpu.commands.omit_barriers = true;
    let error = add_twice(&mut gpu, 100, &mut Profile::default()).unwrap_err();
    assert!(error.to_string().contains("SYNC-HAZARD"), "{error}");
    gpu.commands.omit_barriers = false;
    assert_works(&mut gpu, 100);
}

#[test]
#[should_panic(expected = "VUID-vkDestroyDevice-device")]
fn validation_catches_a_leak() {
    let gpu = open(VulkanSettings::default());
    // SAFETY: a fence needs no parameters, and leaking one only wastes memory.
    unsafe { gpu.device.raw.create_fence(&Default::default(), None) }.unwrap();
}

#[test]
fn a_call_that_does_not_match_its_shader_is_refused() {
    assert_eq!((ADD.push_bytes, ADD.group_size), (12, [64, 1, 1]));
    assert_eq!(ADD.buffers, 2);
    let mut gpu = open(VulkanSettings::default());
    let launch = Launch::threads(1);
    let mut message = |work: &dyn Fn(&mut Recorder<'_>, &mut Buffer<u32>) -> Result<()>| {
        let error = failure(&mut gpu, |recorder| {
            let mut buffer = recorder.upload("word", &[0])?;
            work(recorder, &mut buffer)
        });
        error.to_string()
    };
    let few_buffers =
        message(&|recorder, word| recorder.dispatch(&ADD, &[word], &[1_u32, 1], launch));
    assert!(few_buffers.contains("given 1 and 12"), "{few_buffers}");
    let short_push =
        message(&|recorder, word| recorder.dispatch(&ADD, &[word, word], &1_u32, launch));
    assert!(short_push.contains("given 2 and 8"), "{short_push}");
    let wide = Shader { group_size: [1 << 20, 1, 1], ..ADD };
    let too_wide =
        message(&|recorder, word| recorder.dispatch(&wide, &[word, word], &[1_u32, 1], launch));
    assert!(too_wide.contains("1048576 threads per workgroup"), "{too_wide}");
    let past_end = message(&|recorder, word| recorder.download_one(word, 1).map(drop));
    assert!(past_end.contains("outside `word`"), "{past_end}");
}

#[test]
fn an_oversized_buffer_is_a_clear_error() {
    let mut gpu = open(VulkanSettings::default().max_buffer_bytes(4000));
    for len in [1001, usize::MAX] {
        let error = failure(&mut gpu, |recorder| recorder.buffer::<u32>("giant", len).map(drop));
        assert_eq!(error.kind(), ErrorKind::Limit);
        assert!(error.to_string().contains("`giant`") && error.to_string().contains("is 4000"));
    }
    assert_works(&mut gpu, 1000);
}

#[test]
fn a_failed_allocation_is_a_clear_error() {
    let mut gpu = open(VulkanSettings::default());
    let petabyte = vk::MemoryRequirements { size: 1 << 50, alignment: 16, memory_type_bits: !0 };
    let error = gpu.memory.allocate("giant", petabyte, memory::Purpose::Storage).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert!(error.to_string().contains("cannot allocate 1125899906842624 bytes for `giant`"));
    assert_works(&mut gpu, 1000);
}

#[test]
fn a_lost_device_fails_every_later_job() {
    let mut gpu = open(VulkanSettings::default());
    gpu.device.instance.device_lost.store(true, Ordering::Relaxed);
    let error = add_twice(&mut gpu, 1, &mut Profile::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert!(error.to_string().contains("device was lost"), "{error}");
}

#[test]
fn devices_are_listed_and_opened_by_index() {
    let devices = vulkan_devices().unwrap();
    let gpu = open(VulkanSettings::default());
    // Moving the device into the thread also shows that it is `Send`.
    let info = std::thread::spawn(move || gpu.info().clone()).join().unwrap();
    assert_eq!(devices[info.index()], info);
    assert!(info.api_version() >= [1, 1, 0] && !info.name().is_empty());

    let error = Gpu::open(devices.len(), &VulkanSettings::default()).err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert!(error.to_string().contains(&format!("no Vulkan device {}", devices.len())));
}

#[test]
fn what_a_device_lacks_is_named() {
    use vk::QueueFlags as Flags;
    let families = [Flags::TRANSFER, Flags::COMPUTE, Flags::COMPUTE | Flags::GRAPHICS]
        .map(|flags| vk::QueueFamilyProperties::default().queue_flags(flags));
    let best = |count: usize| physical::best_queue_family(&families[..count]);
    assert_eq!([1, 2, 3].map(|count| best(count).map(|f| f.index)), [None, Some(1), Some(2)]);

    assert_eq!(physical::unusable_reason(vk::API_VERSION_1_1, best(2)), None);
    assert!(
        physical::unusable_reason(vk::API_VERSION_1_0, best(2)).unwrap().contains("Vulkan 1.1")
    );
    assert!(
        physical::unusable_reason(vk::API_VERSION_1_3, best(1)).unwrap().contains("compute queue")
    );
}

#[test]
fn only_cached_unified_memory_is_mapped() {
    use vk::MemoryPropertyFlags as Flags;
    let mappable = Flags::DEVICE_LOCAL | Flags::HOST_VISIBLE | Flags::HOST_COHERENT;
    let types = [Flags::DEVICE_LOCAL, mappable, mappable | Flags::HOST_CACHED]
        .map(|flags| vk::MemoryType::default().property_flags(flags));
    assert_eq!(memory::unified_types(DeviceKind::Integrated, &types), 0b100);
    assert_eq!(memory::unified_types(DeviceKind::Integrated, &types[..2]), 0);
    assert_eq!(memory::unified_types(DeviceKind::Discrete, &types), 0);
}

#[test]
fn a_device_that_cannot_draw_says_what_it_lacks_and_still_computes() {
    for (draws, lack) in [(false, "queue"), (true, "fragmentStoresAndAtomics")] {
        let mut device = super::device::LogicalDevice::open(
            open(VulkanSettings::default()).info().index(),
            &VulkanSettings::default().validation(true),
        )
        .unwrap();
        (device.queue_family.draws, device.physical.has_fragment_stores) = (draws, !draws);
        let mut gpu = Gpu::new(device, &VulkanSettings::default()).unwrap();
        let error = gpu.check_draws().unwrap_err();
        assert!(error.to_string().contains(lack), "{error}");
        assert_works(&mut gpu, 100);
    }
}
