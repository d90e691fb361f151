//! The type of every public function, field and constant. The compiler makes the checks.

#![allow(clippy::type_complexity, reason = "the types are spelled out on purpose")]

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use voxvk::{
    Comparison, Defects, Device, DeviceInfo, DeviceKind, Direction, Error, ErrorKind, Fill, Format,
    Grid, Mesh, Mode, Options, Picture, Progress, Repair, Report, SaveOptions, UpAxis, Variant,
    View, Voxel, Voxelization, Voxelizer, Voxels, VulkanSettings,
};

/// Not the library's alias, so that a change to that shows.
type Result<T> = std::result::Result<T, Error>;

const _: fn(voxvk::Result<u8>) -> Result<u8> = |result| result;
const _: fn(voxvk::Result<u8, i8>) -> std::result::Result<u8, i8> = |result| result;

const _: fn() -> Option<u64> = voxvk::available_memory;
const _: fn() -> Result<Vec<DeviceInfo>> = voxvk::vulkan_devices;

const _: fn(Comparison) -> [u64; 3] = |it| [it.common, it.only_a, it.only_b];
const _: fn(&Comparison) -> f64 = Comparison::jaccard_distance;
const _: fn(&Comparison) -> f64 = Comparison::relative_count_error;

const _: fn(Defects) -> [usize; 3] = |it| [it.open_edges, it.holes, it.non_manifold_edges];
const _: fn(Defects) -> usize = |it| it.misoriented_edges;
const _: fn(Defects) -> [usize; 2] = |it| [it.degenerate_triangles, it.duplicate_triangles];
const _: fn(Defects) -> Option<Repair> = |it| it.repair;

const _: [Device; 3] = [Device::Auto, Device::Cpu, Device::Vulkan];
const _: fn(usize) -> Device = Device::Index;
const _: fn(String) -> Device = Device::Name;

const _: fn(&DeviceInfo) -> usize = DeviceInfo::index;
const _: fn(&DeviceInfo) -> &str = DeviceInfo::name;
const _: fn(&DeviceInfo) -> DeviceKind = DeviceInfo::kind;
const _: fn(&DeviceInfo) -> &str = DeviceInfo::driver;
const _: fn(&DeviceInfo) -> [u32; 3] = DeviceInfo::api_version;
const _: fn(&DeviceInfo) -> bool = DeviceInfo::is_usable;
const _: fn(&DeviceInfo) -> Option<&str> = DeviceInfo::unusable_reason;

const _: fn(DeviceKind) -> bool = DeviceKind::is_hardware;

const _: fn(f64, f64) -> Direction = Direction::new;

const _: fn(&Error) -> ErrorKind = Error::kind;
const _: fn(&Error) -> Option<&Path> = Error::path;
const _: fn(&Error) -> Option<io::ErrorKind> = Error::io_kind;
const _: fn(&Error) -> bool = Error::is_out_of_memory;

const _: &[Fill] = Fill::ALL;
const _: fn(Fill) -> &'static str = Fill::name;

const _: &[Format] = Format::ALL;
const _: fn(Format) -> &'static str = Format::name;
const _: fn(&[u8]) -> Option<Format> = Format::detect;
const _: fn(Format) -> bool = Format::is_readable;
const _: fn(Format, &Mesh, &Options) -> Result<()> = Format::check;

const _: u32 = Grid::MAX_DIM;
const _: fn(&Grid) -> [u32; 3] = Grid::dims;
const _: fn(&Grid) -> [f64; 3] = Grid::origin;
const _: fn(&Grid) -> f64 = Grid::voxel_size;
const _: fn(&Grid, [u32; 3]) -> [f64; 3] = Grid::center_of;
const _: fn(&Grid, [f64; 3]) -> Option<[u32; 3]> = Grid::index_of;

const _: usize = Mesh::MAX_ELEMENTS;
const _: fn(Vec<[f64; 3]>, Vec<[u32; 3]>) -> Result<Mesh> = Mesh::new;
const _: fn(&[u8]) -> Result<Mesh> = Mesh::from_bytes;
const _: fn(&[u8]) -> Result<Mesh> = Mesh::from_bytes_with_colors;
const _: fn(&Mesh) -> &[PathBuf] = Mesh::side_files;
const _: fn(&Mesh) -> &[[f64; 3]] = Mesh::vertices;
const _: fn(&Mesh) -> &[[u32; 3]] = Mesh::triangles;
const _: fn(&Mesh) -> [[f64; 3]; 2] = Mesh::bounds;
const _: fn(&Mesh) -> UpAxis = Mesh::up_axis;
const _: fn(&Mesh) -> Defects = Mesh::defects;
const _: fn(&Mesh) -> bool = Mesh::has_colors;
const _: fn(Mesh, Vec<[u8; 3]>) -> Result<Mesh> = Mesh::with_vertex_colors;
const _: fn(Mesh, Vec<[u8; 3]>) -> Result<Mesh> = Mesh::with_face_colors;
const _: fn(&Mesh, usize, [f64; 3]) -> [u8; 3] = Mesh::color_at;

const _: &[Mode] = Mode::ALL;
const _: fn(Mode) -> &'static str = Mode::name;

const _: f64 = Options::DEFAULT_CUTOFF;
const _: fn() -> Options = Options::new;
const _: fn(Options, u32) -> Options = Options::grid;
const _: fn(Options, [u32; 3]) -> Options = Options::dims;
const _: fn(Options, f64) -> Options = Options::voxel_size;
const _: fn(Options, [f64; 3], [f64; 3]) -> Options = Options::bounds;
const _: fn(Options, bool) -> Options = Options::center;
const _: fn(Options, u32) -> Options = Options::pad;
const _: fn(Options, Mode) -> Options = Options::mode;
const _: fn(Options, Fill) -> Options = Options::fill;
const _: fn(Options, Variant) -> Options = Options::variant;
const _: fn(Options, f64) -> Options = Options::cutoff;
const _: fn(Options, bool) -> Options = Options::colors;
const _: fn(Options, bool) -> Options = Options::normals;
const _: fn(&Options) -> Result<()> = Options::check;
const _: fn(&Options, &Mesh) -> Result<Grid> = Options::place;

const _: fn(&Picture) -> [u32; 2] = Picture::size;
const _: fn(&Picture) -> &[[u8; 3]] = Picture::pixels;

const _: fn() -> Progress = Progress::new;
const _: fn(&Progress) -> &'static str = Progress::task;
const _: fn(&Progress) -> Option<f64> = Progress::fraction;
const _: fn(&Progress) = Progress::cancel;
const _: fn(&Progress) -> bool = Progress::is_cancelled;

const _: fn(Repair) -> [usize; 3] = |it| [it.dropped_faces, it.flipped_faces, it.joined_vertices];
const _: fn(Repair) -> [usize; 2] = |it| [it.closed_holes, it.added_triangles];

const _: fn(&Report) -> Mode = Report::mode;
const _: fn(&Report) -> Fill = Report::fill;
const _: fn(&Report) -> Variant = Report::variant;
const _: fn(&Report) -> Option<&DeviceInfo> = Report::vulkan_device;
const _: fn(&Report) -> &str = Report::device_name;
const _: fn(&Report) -> Duration = Report::build_time;
const _: fn(&Report) -> u64 = Report::peak_device_bytes;
const _: fn(&Report) -> Option<u64> = Report::pairs;
const _: fn(&Report) -> Option<&Repair> = Report::repair;

const _: fn() -> SaveOptions = SaveOptions::new;
const _: fn(SaveOptions, UpAxis) -> SaveOptions = SaveOptions::up;
const _: fn(SaveOptions, Progress) -> SaveOptions = SaveOptions::progress;

const _: &[UpAxis] = UpAxis::ALL;
const _: fn(UpAxis) -> &'static str = UpAxis::name;

const _: &[Variant] = Variant::ALL;
const _: fn(Variant) -> &'static str = Variant::name;
const _: fn(Variant) -> bool = Variant::runs_on_cpu;
const _: fn(Variant) -> bool = Variant::is_exact;
const _: fn(Variant) -> &'static [Mode] = Variant::modes;
const _: fn(Variant) -> u32 = Variant::max_dim;

const _: u32 = View::MAX_SIZE;
const _: fn() -> View = View::new;
const _: fn(View, u32, u32) -> View = View::size;
const _: fn(View, Direction) -> View = View::direction;
const _: fn(View, UpAxis) -> View = View::up;
const _: fn(View, usize, f64) -> View = View::cut;
const _: fn(&View) -> Result<()> = View::check;

const _: fn(Voxel) -> [u32; 3] = |it| it.index;
const _: fn(Voxel) -> (Option<[u8; 3]>, Option<[f32; 3]>) = |it| (it.color, it.normal);

const _: fn(Voxelization) -> (Voxels, Report) = |it| (it.voxels, it.report);

const _: fn(Device) -> Voxelizer = Voxelizer::new;
const _: fn(Voxelizer, VulkanSettings) -> Voxelizer = Voxelizer::vulkan_settings;
const _: fn(Voxelizer, Progress) -> Voxelizer = Voxelizer::progress;
const _: fn(Voxelizer, Option<u64>) -> Voxelizer = Voxelizer::memory_limit;
const _: fn(&Voxelizer, &Options) -> Result<()> = Voxelizer::check;
const _: fn(&mut Voxelizer, &Mesh, &Options) -> Result<Voxelization> = Voxelizer::voxelize;
const _: fn(&mut Voxelizer, &Voxels, &View) -> Result<Picture> = Voxelizer::render;
const _: fn(&mut Voxelizer, &Voxels, &Voxels, &View) -> Result<Picture> =
    Voxelizer::render_difference;

const _: fn(&Voxels) -> &Grid = Voxels::grid;
const _: fn(&Voxels) -> u64 = Voxels::count;
const _: fn(&Voxels, [u32; 3]) -> bool = Voxels::get;
const _: fn(&Voxels, [f64; 3]) -> bool = Voxels::contains;
const _: fn(&Voxels, [u32; 3], [u32; 3], &mut [u8]) -> Result<()> = Voxels::copy_dense;
const _: fn(&Voxels) -> bool = Voxels::has_colors;
const _: fn(&Voxels) -> bool = Voxels::has_normals;
const _: fn(&Voxels, [u32; 3]) -> Option<[u8; 3]> = Voxels::color;
const _: fn(&Voxels, [u32; 3]) -> Option<[f32; 3]> = Voxels::normal;
const _: fn(&Voxels) -> &[u64] = Voxels::svo_words;
const _: fn(&Voxels, &Voxels) -> Result<Comparison> = Voxels::compare;

const _: fn(VulkanSettings, bool) -> VulkanSettings = VulkanSettings::validation;
const _: fn(VulkanSettings, bool) -> VulkanSettings = VulkanSettings::force_staging;
const _: fn(VulkanSettings, bool) -> VulkanSettings = VulkanSettings::timestamps;
const _: fn(VulkanSettings, u64) -> VulkanSettings = VulkanSettings::max_buffer_bytes;
const _: fn(VulkanSettings, u32) -> VulkanSettings = VulkanSettings::max_workgroups;
const _: fn(VulkanSettings, u32) -> VulkanSettings = VulkanSettings::max_framebuffer_side;
const _: fn(VulkanSettings, u64) -> VulkanSettings = VulkanSettings::work_per_submission;

/// Callers with just the released bounds, so that no generic function can ask for more.
#[expect(dead_code, reason = "it only has to compile")]
fn generic_arguments<P: AsRef<Path>>(
    path: fn() -> P,
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    (reader, writer): (impl Read, impl Write),
    (voxels, picture, options): (&Voxels, &Picture, &SaveOptions),
) {
    let _: Result<Format> = Format::from_path(path());
    let _: Vec<PathBuf> = Format::files(Format::Svo, path());
    let _: Result<Mesh> = Mesh::read(path());
    let _: Result<Mesh> = Mesh::read_with_colors(path());
    let _: Result<()> = Picture::save(picture, path());
    let _: Result<Voxels> = Voxels::load(path());
    let _: Result<Voxels> = Voxels::read_from(reader);
    let _: Result<()> = Voxels::save(voxels, path());
    let _: Result<()> = Voxels::save_with(voxels, paths, options);
    let _: Result<()> = Voxels::write_to(voxels, writer, Format::Svo);
}

/// An `impl Iterator` shows its auto traits, so callers may rely on them.
type Items<'a, T> = Box<dyn Iterator<Item = T> + Send + Sync + Unpin + 'a>;

const _: fn(&Report) -> Items<(&str, Duration)> = |it| Box::new(Report::stages(it));
const _: fn(&Report) -> Items<(&str, u64)> = |it| Box::new(Report::buffers(it));
const _: fn(&Report) -> Items<&str> = |it| Box::new(Report::warnings(it));
const _: fn(&Voxels) -> Items<[u32; 3]> = |it| Box::new(Voxels::iter(it));
const _: fn(&Voxels) -> Items<Voxel> = |it| Box::new(Voxels::records(it));
const _: fn(&Voxels) -> Items<Voxel> = |it| Box::new(Voxels::records_with_attributes(it));
