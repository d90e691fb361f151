//! Choosing a device, and what a run reports.

use voxvk::{Device, ErrorKind, Options, Variant, Voxelizer, VulkanSettings, vulkan_devices};

use crate::support::rig::validated;
use crate::support::shapes::torus;

#[test]
fn a_named_device_is_used_or_reported_missing() {
    let devices = vulkan_devices().unwrap();
    let device = devices.iter().find(|device| device.is_usable()).unwrap();
    let run = |text: &str| {
        let voxelizer = Voxelizer::new(text.parse().unwrap());
        let mut voxelizer = voxelizer.vulkan_settings(VulkanSettings::default().validation(true));
        voxelizer.voxelize(&torus(8, 4), &Options::new().grid(8))
    };
    for text in [device.index().to_string(), device.name().to_uppercase()] {
        assert_eq!(run(&text).unwrap().report.vulkan_device(), Some(device));
    }
    for text in ["cpu", "auto"] {
        assert_eq!(run(text).unwrap().report.device_name(), "cpu");
    }
    for text in ["99", "no such thing"] {
        let error = run(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Device);
        assert!(error.to_string().contains(device.name()), "{error}");
    }
}

#[test]
fn a_shader_only_variant_is_a_usage_error_on_the_cpu() {
    let error = Voxelizer::new(Device::Cpu).check(&Options::new().variant(Variant::Naive));
    let error = error.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Usage);
    assert!(error.to_string().contains("fast"), "{error}");
}

#[test]
fn the_thesis_pipeline_times_each_stage() {
    let mut voxelizer = validated(VulkanSettings::default());
    let passes = ["upload", "count", "scan", "pairs", "sort", "mark", "compact", "voxelize"];
    for (variant, merge) in [(Variant::Branchless, &[][..]), (Variant::Combined, &["merge"])] {
        let options = Options::new().grid(64).variant(variant);
        let report = voxelizer.voxelize(&torus(40, 20), &options).unwrap().report;
        let names: Vec<_> = report.stages().map(|(name, _)| name).collect();
        assert_eq!(
            names,
            [&["setup", "repair", "snap"], merge, &passes, &["download", "octree"]].concat()
        );
        // Where memory is unified, downloading takes no time at all.
        assert!(report.stages().all(|(name, time)| name == "download" || !time.is_zero()));
        assert!(report.pairs().unwrap() > 500 && report.peak_device_bytes() > 0);
    }
}

#[test]
fn a_buffer_limit_too_low_for_any_work_is_an_error() {
    let mut voxelizer = validated(VulkanSettings::default().max_buffer_bytes(16));
    for variant in [Variant::Fast, Variant::Naive] {
        let error = voxelizer.voxelize(&torus(8, 4), &Options::new().variant(variant)).unwrap_err();
        assert!(error.to_string().contains("buffer"), "{error}");
    }
}
