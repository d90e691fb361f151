//! Running one job every way there is.

use voxvk::{Device, Fill, Mesh, Options, Variant, Voxelizer, Voxels, VulkanSettings};

pub const THESIS: [Variant; 4] =
    [Variant::Naive, Variant::Branchless, Variant::Indexed, Variant::Combined];

pub fn on_cpu(mesh: &Mesh, options: &Options) -> Voxels {
    Voxelizer::new(Device::Cpu).voxelize(mesh, options).unwrap().voxels
}

pub fn validated(settings: VulkanSettings) -> Voxelizer {
    Voxelizer::new(Device::Vulkan).vulkan_settings(settings.validation(true))
}

/// Unit voxels from the origin on.
pub fn unit_grid(dims: [u32; 3]) -> Options {
    Options::new().dims(dims).bounds([0.0; 3], dims.map(f64::from))
}

pub fn sorted(voxels: &Voxels) -> Vec<[u32; 3]> {
    let mut list: Vec<_> = voxels.iter().collect();
    list.sort_unstable();
    assert_eq!(list.len() as u64, voxels.count());
    list
}

/// Reports the first difference, where `assert_eq` would print millions of voxels.
#[track_caller]
pub fn assert_voxels(voxels: &Voxels, expected: &[[u32; 3]], case: &str) {
    let found = sorted(voxels);
    let differs = |i: &usize| found.get(*i) != expected.get(*i);
    if let Some(i) = (0..found.len().max(expected.len())).find(differs) {
        panic!("{case}: voxel number {i} is {:?}, not {:?}", found.get(i), expected.get(i));
    }
}

/// A Vulkan device, to compare with the CPU.
pub struct Rig(pub Voxelizer);

impl Rig {
    pub fn new() -> Self {
        Self(validated(VulkanSettings::default()))
    }

    /// Staging, and limits so low that small jobs are split in every way.
    pub fn cramped() -> Self {
        let settings = VulkanSettings::default().force_staging(true).max_buffer_bytes(1 << 17);
        Self(validated(settings.max_workgroups(13).work_per_submission(1 << 17)))
    }

    /// The CPU's result, after checking that the variants give the same on Vulkan.
    #[track_caller]
    pub fn agree(&mut self, mesh: &Mesh, options: &Options, variants: &[Variant]) -> Voxels {
        let native = on_cpu(mesh, options);
        for &variant in variants {
            let done = self.0.voxelize(mesh, &options.clone().variant(variant)).unwrap();
            assert!(done.report.vulkan_device().is_some());
            assert_eq!(
                done.voxels, native,
                "{variant} on Vulkan differs from the CPU: {options:?}"
            );
        }
        native
    }

    /// The solid, on which all variants that have this fill must agree.
    #[track_caller]
    pub fn solid(&mut self, mesh: &Mesh, options: &Options, fill: Fill) -> Voxels {
        let thesis = if fill == Fill::Nonzero { &[][..] } else { &THESIS };
        self.agree(mesh, &options.clone().fill(fill), &[&[Variant::Fast], thesis].concat())
    }
}
