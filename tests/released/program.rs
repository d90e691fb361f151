//! The library as a program uses it: what the arguments mean, and what comes back.

use std::io;
use std::time::Duration;

use voxvk::{
    Comparison, Defects, Device, Direction, ErrorKind, Fill, Format, Mesh, Mode, Options, Progress,
    Repair, SaveOptions, UpAxis, Variant, View, Voxel, Voxelization, Voxelizer, Voxels,
    VulkanSettings, available_memory, vulkan_devices,
};

use crate::meshes::{WEDGE_OBJ, WEDGE_VOXELS, flawed_wedge_obj, model, wedge};
use crate::values::FORMATS;

fn voxelize(options: Options) -> Voxels {
    Voxelizer::new(Device::Cpu).voxelize(&wedge(), &options).unwrap().voxels
}

#[test]
fn meshes() -> voxvk::Result<()> {
    let corners =
        vec![[10.0, -20.0, 30.0], [14.0, -20.0, 30.0], [10.0, -18.0, 30.0], [10.0, -20.0, 31.0]];
    let faces = vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let mesh = Mesh::new(corners.clone(), faces.clone())?;
    assert_eq!((mesh.vertices(), mesh.triangles()), (&corners[..], &faces[..]));
    assert_eq!(mesh, Mesh::from_bytes(WEDGE_OBJ.as_bytes())?);
    assert_eq!(mesh.bounds(), [[10.0, -20.0, 30.0], [14.0, -18.0, 31.0]]);
    assert_eq!([mesh.up_axis(), model("gear.stl").up_axis()], [UpAxis::Y, UpAxis::Z]);
    assert!(mesh.side_files().is_empty() && !mesh.has_colors() && wedge().has_colors());

    let colors = vec![[1, 2, 3], [4, 5, 6], [7, 8, 9], [10, 11, 12]];
    let by_vertex = mesh.clone().with_vertex_colors(colors.clone())?;
    assert_eq!(by_vertex.color_at(1, [0.0, 0.0, 1.0]), [10, 11, 12]);
    assert_eq!(mesh.with_face_colors(colors)?.color_at(1, [0.0, 0.0, 1.0]), [4, 5, 6]);
    Ok(())
}

#[test]
fn defects() -> voxvk::Result<()> {
    let Defects { open_edges, holes, misoriented_edges, repair, .. } = wedge().defects();
    assert_eq!((open_edges, holes, misoriented_edges, repair), (0, 0, 0, None));

    let flawed = Mesh::from_bytes(flawed_wedge_obj().as_bytes())?;
    assert_eq!(flawed.defects().misoriented_edges, 3);
    let report = Voxelizer::new(Device::Cpu).voxelize(&flawed, &Options::new().grid(16))?.report;
    assert!(report.repair().is_some_and(|repair| *repair != Repair::default()));
    Ok(())
}

#[test]
fn placement() -> voxvk::Result<()> {
    let place = |options: Options| {
        options.place(&wedge()).map(|grid| (grid.dims(), grid.origin(), grid.voxel_size()))
    };
    let (new, corner) = (Options::new, [10.0, -20.0, 30.0]);
    assert_eq!(place(new().grid(16))?, ([16; 3], corner, 0.25));
    assert_eq!(place(new().dims([16, 4, 8]))?, ([16, 4, 8], corner, 0.5));
    assert_eq!(place(new().voxel_size(0.5).pad(1))?, ([10, 6, 4], [9.5, -20.5, 29.5], 0.5));
    assert_eq!(place(new().grid(4).center(true))?, ([4; 3], [10.0, -21.0, 28.5], 1.0));
    assert_eq!(place(new().grid(4).bounds([1.0; 3], [9.0; 3]))?, ([4; 3], [1.0; 3], 2.0));

    let grid = new().grid(4).place(&wedge())?;
    assert_eq!(grid.center_of([0, 1, 2]), [10.5, -18.5, 32.5]);
    assert_eq!(grid.index_of([10.0, -19.0, 32.0]), Some([0, 1, 2]));
    assert_eq!(grid.index_of([0.0; 3]), None);
    Ok(())
}

#[test]
fn voxels_and_their_attributes() -> voxvk::Result<()> {
    let voxels = voxelize(Options::new().grid(16).colors(true).normals(true));
    assert_eq!([voxels.count(), voxels.iter().count() as u64], [WEDGE_VOXELS; 2]);
    assert!(voxels.get([12, 0, 0]) && !voxels.get([0, 0, 12]) && !voxels.get([99; 3]));
    assert!(voxels.contains([13.1, -19.9, 30.1]) && !voxels.contains([0.0; 3]));
    assert_eq!(voxels.svo_words()[0], 1 << 48 | 1);

    let mut bytes = [9; 8];
    voxels.copy_dense([0, 0, 0], [1, 2, 4], &mut bytes)?;
    assert_eq!(bytes, [1, 1, 1, 1, 1, 1, 1, 0]);

    assert!(voxels.has_colors() && voxels.has_normals());
    assert_eq!(voxels.normal([3, 2, 0]), Some([0.0, 0.0, -1.0]));
    assert!(voxels.records().map(|voxel| voxel.index).eq(voxels.iter()));
    for Voxel { index, color, normal, .. } in voxels.records() {
        assert_eq!((color, normal), (voxels.color(index), voxels.normal(index)));
    }
    let painted = voxels.records().filter(|voxel| voxel.color.is_some());
    assert!(voxels.records_with_attributes().eq(painted));
    Ok(())
}

#[test]
fn comparisons() -> voxvk::Result<()> {
    let filled = voxelize(Options::new().grid(16).mode(Mode::Filled));
    let comparison = voxelize(Options::new().grid(16)).compare(&filled)?;
    let Comparison { common, only_a, only_b, .. } = comparison;
    assert_eq!([common, only_a, only_b], [WEDGE_VOXELS, 0, filled.count() - WEDGE_VOXELS]);
    assert_eq!(comparison.jaccard_distance(), only_b as f64 / filled.count() as f64);
    assert_eq!(comparison.relative_count_error(), only_b as f64 / common as f64);
    Ok(())
}

#[test]
fn voxel_files() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let (folder, voxels) = (tempfile::tempdir()?, voxelize(Options::new().grid(16)));
    for (format, extension) in FORMATS {
        let path = folder.path().join("wedge").with_extension(extension);
        assert_eq!(Format::from_path(&path)?, format);
        format.check(&wedge(), &Options::new())?;
        voxels.save_with([&path], &SaveOptions::new().up(UpAxis::Z).progress(Progress::new()))?;
        assert!(format.files(&path).iter().all(|file| file.is_file()), "{format}");
    }
    assert_eq!(Format::Octree.files("a.octree").len(), 3);
    for format in [Format::Svo, Format::Npy, Format::Binvox] {
        let mut bytes = Vec::new();
        voxels.write_to(&mut bytes, format)?;
        assert!(format.is_readable());
        assert_eq!(Format::detect(&bytes[..64]), Some(format));
        assert!(Voxels::read_from(&bytes[..])?.iter().eq(voxels.iter()));
    }
    voxels.save(folder.path().join("again.svo"))?;
    assert_eq!(Voxels::load(folder.path().join("again.svo"))?, voxels);
    Ok(())
}

#[test]
fn pictures() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, voxels) = (tempfile::tempdir()?, voxelize(Options::new().grid(16)));
    let view = View::new().size(24, 16).direction(Direction::new(30.0, 20.0)).cut(2, 0.5);
    let mut voxelizer = Voxelizer::new(Device::Cpu);
    let picture = voxelizer.render(&voxels, &view)?;
    assert_eq!((picture.size(), picture.pixels().len()), ([24, 16], 24 * 16));
    assert_eq!(voxelizer.render_difference(&voxels, &voxels, &view)?.size(), [24, 16]);
    picture.save(folder.path().join("wedge.png"))?;
    assert!(std::fs::read(folder.path().join("wedge.png"))?.starts_with(b"\x89PNG"));
    Ok(())
}

#[test]
fn reports_on_the_cpu() -> voxvk::Result<()> {
    let progress = Progress::new();
    assert_eq!((progress.task(), progress.fraction(), progress.is_cancelled()), ("", None, false));
    let mut voxelizer = Voxelizer::new(Device::Cpu).progress(progress.clone()).memory_limit(None);
    let report = voxelizer.voxelize(&wedge(), &Options::new().grid(16))?.report;
    assert_eq!((report.mode(), report.fill()), (Mode::Solid, Fill::Auto));
    assert_eq!((report.vulkan_device(), report.device_name()), (None, "cpu"));
    assert_eq!((report.pairs(), report.repair(), report.peak_device_bytes()), (None, None, 0));
    assert_eq!((report.buffers().count(), report.warnings().count()), (0, 0));
    assert!(
        report.build_time() > Duration::ZERO && report.stages().any(|(name, _)| name == "snap")
    );
    assert!(!progress.task().is_empty() && available_memory() != Some(0));
    Ok(())
}

#[test]
fn reports_on_vulkan() -> voxvk::Result<()> {
    let devices = vulkan_devices()?;
    let device = devices.iter().find(|device| device.is_usable()).expect("a usable device");
    assert!(device.api_version() >= [1, 1, 0] && device.unusable_reason().is_none());

    let settings = VulkanSettings::default().validation(true).force_staging(true).timestamps(false);
    let settings = settings.max_buffer_bytes(1 << 24).max_workgroups(64);
    let settings = settings.max_framebuffer_side(64).work_per_submission(1 << 20);
    let mut voxelizer = Voxelizer::new(Device::Index(device.index())).vulkan_settings(settings);
    let options = Options::new().grid(16).variant(Variant::Branchless);
    let Voxelization { voxels, report, .. } = voxelizer.voxelize(&wedge(), &options)?;
    assert_eq!((voxels.count(), report.variant()), (WEDGE_VOXELS, Variant::Branchless));
    assert_eq!((report.vulkan_device(), report.device_name()), (Some(device), device.name()));
    assert!(report.pairs() > Some(0) && report.peak_device_bytes() > 0);
    assert!(report.buffers().any(|(name, bytes)| name == "pairs" && bytes > 0));
    Ok(())
}

#[test]
fn errors_keep_their_kinds() {
    let missing = Mesh::read("missing.ply").unwrap_err();
    assert_eq!((missing.kind(), missing.io_kind()), (ErrorKind::Io, Some(io::ErrorKind::NotFound)));
    assert_eq!((missing.path(), missing.is_out_of_memory()), (Some("missing.ply".as_ref()), false));

    assert_eq!(Mesh::new(Vec::new(), Vec::new()).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Voxels::read_from(&b"no voxels"[..]).unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Options::new().grid(0).check().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(View::new().size(0, 0).check().unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(Format::from_path("a.unknown").unwrap_err().kind(), ErrorKind::Usage);
    let negative = Options::new().mode(Mode::Thin).variant(Variant::Hybrid).cutoff(-1.0);
    assert_eq!(Voxelizer::default().check(&negative).unwrap_err().kind(), ErrorKind::Usage);

    let fail = |mut voxelizer: Voxelizer| {
        voxelizer.voxelize(&wedge(), &Options::new().grid(16_384)).unwrap_err()
    };
    let error = fail(Voxelizer::new(Device::Cpu).memory_limit(Some(1 << 20)));
    assert_eq!((error.kind(), error.is_out_of_memory()), (ErrorKind::Limit, true));
    assert_eq!(fail(Voxelizer::new(Device::Index(99))).kind(), ErrorKind::Device);

    let progress = Progress::new();
    progress.cancel();
    let mut cancelled = Voxelizer::new(Device::Cpu).progress(progress);
    let error = cancelled.voxelize(&wedge(), &Options::new()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}
