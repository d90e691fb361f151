//! Running one job every way there is.

use voxvk::{
    Device, Fill, Format, Grid, Mesh, Mode, Options, Variant, Voxelizer, Voxels, VulkanSettings,
};

pub const THESIS: [Variant; 4] =
    [Variant::Naive, Variant::Branchless, Variant::Indexed, Variant::Combined];

pub fn on_cpu(mesh: &Mesh, options: &Options) -> Voxels {
    Voxelizer::new(Device::Cpu).voxelize(mesh, options).unwrap().voxels
}

pub fn bytes_of(voxels: &Voxels, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    voxels.write_to(&mut bytes, format).unwrap();
    bytes
}

pub fn validated(settings: VulkanSettings) -> Voxelizer {
    Voxelizer::new(Device::Vulkan).vulkan_settings(settings.validation(true))
}

/// Unit voxels from the origin on.
pub fn unit_grid(dims: [u32; 3]) -> Options {
    Options::new().dims(dims).bounds([0.0; 3], dims.map(f64::from))
}

/// An oblique, sheared, mirrored and stretched grid around the origin. At scale 1 it holds the torus.
pub fn oblique_grid(scale: f64) -> Grid {
    let steps = [[-0.05, 0.02, 0.01], [0.01, 0.04, -0.02], [0.03, 0.0, 0.17]];
    let (dims, steps) = ([80, 90, 30], steps.map(|step| step.map(|c| c * scale)));
    let half = |axis: usize| {
        (0..3).map(|step| steps[step][axis] * f64::from(dims[step]) / 2.0).sum::<f64>()
    };
    Grid::from_steps(dims, [0, 1, 2].map(|axis| -0.0017 - half(axis)), steps).unwrap()
}

/// The voxels of a grid that pass a test, sorted.
pub fn all_where(dims: [u32; 3], keep: impl Fn([u32; 3]) -> bool) -> Vec<[u32; 3]> {
    let columns = (0..dims[0]).flat_map(|x| (0..dims[1]).map(move |y| (x, y)));
    columns.flat_map(|(x, y)| (0..dims[2]).map(move |z| [x, y, z])).filter(|&v| keep(v)).collect()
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
        Self(validated(
            settings.max_framebuffer_side(50).max_workgroups(13).work_per_submission(1 << 17),
        ))
    }

    /// The CPU's result, after checking that the variants give the same on Vulkan.
    #[track_caller]
    pub fn agree(&mut self, mesh: &Mesh, options: &Options, variants: &[Variant]) -> Voxels {
        let native = on_cpu(mesh, options);
        for &variant in variants {
            let options = options.clone().variant(variant);
            if variant.runs_on_cpu() && variant != Variant::Fast {
                assert_eq!(on_cpu(mesh, &options), native, "{variant} differs: {options:?}");
            }
            let done = self.0.voxelize(mesh, &options).unwrap();
            assert!(done.report.vulkan_device().is_some());
            assert_eq!(
                done.voxels, native,
                "{variant} on Vulkan differs from the CPU: {options:?}"
            );
        }
        native
    }

    /// The surface, on which all exact variants that have this mode must agree, on every device.
    #[track_caller]
    pub fn surface(&mut self, mesh: &Mesh, options: &Options, mode: Mode) -> Voxels {
        let variants = Variant::ALL.iter().filter(|variant| variant.is_exact());
        let variants: Vec<_> =
            variants.copied().filter(|variant| variant.modes().contains(&mode)).collect();
        self.agree(mesh, &options.clone().mode(mode), &variants)
    }

    /// The result of each variant that has this mode, on which its devices must agree.
    #[track_caller]
    pub fn each_variant(
        &mut self,
        mesh: &Mesh,
        options: &Options,
        mode: Mode,
    ) -> Vec<(Variant, Voxels)> {
        let mut results = Vec::new();
        for &variant in Variant::ALL.iter().filter(|variant| variant.modes().contains(&mode)) {
            let options = options.clone().mode(mode).variant(variant);
            let voxels = self.0.voxelize(mesh, &options).unwrap().voxels;
            if variant.runs_on_cpu() {
                assert_eq!(voxels, on_cpu(mesh, &options), "the devices differ: {options:?}");
            }
            results.push((variant, voxels));
        }
        results
    }

    /// The solid, on which all variants that have this fill must agree.
    #[track_caller]
    pub fn solid(&mut self, mesh: &Mesh, options: &Options, fill: Fill) -> Voxels {
        let thesis = if fill == Fill::Nonzero { &[][..] } else { &THESIS };
        self.agree(mesh, &options.clone().fill(fill), &[&[Variant::Fast], thesis].concat())
    }
}
