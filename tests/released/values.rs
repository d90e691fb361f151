//! Enum variants with their names and numbers, constants and defaults.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use voxvk::{
    Device, DeviceKind, Direction, Error, ErrorKind, Fill, Format, Grid, Mesh, Mode, Options,
    UpAxis, Variant, View, VulkanSettings,
};

use crate::assert_kept;

pub const MODES: [(Mode, &str); 4] = [
    (Mode::Solid, "solid"),
    (Mode::Conservative, "conservative"),
    (Mode::Thin, "thin"),
    (Mode::Filled, "filled"),
];
pub const FILLS: [(Fill, &str); 3] =
    [(Fill::Auto, "auto"), (Fill::Nonzero, "nonzero"), (Fill::Parity, "parity")];
pub const UP_AXES: [(UpAxis, &str); 2] = [(UpAxis::Y, "y"), (UpAxis::Z, "z")];
pub const VARIANTS: [(Variant, &str); 12] = [
    (Variant::Fast, "fast"),
    (Variant::Naive, "naive"),
    (Variant::Branchless, "branchless"),
    (Variant::Indexed, "indexed"),
    (Variant::Combined, "combined"),
    (Variant::Triangle, "triangle"),
    (Variant::Fragment, "fragment"),
    (Variant::Hybrid, "hybrid"),
    (Variant::ScanlineSlv, "scanline-slv"),
    (Variant::ScanlineRlv, "scanline-rlv"),
    (Variant::ScanlineIlv, "scanline-ilv"),
    (Variant::ScanlineBresenham, "scanline-bresenham"),
];
pub const FORMATS: [(Format, &str); 12] = [
    (Format::Svo, "svo"),
    (Format::Npy, "npy"),
    (Format::Npz, "npz"),
    (Format::Binvox, "binvox"),
    (Format::Vox, "vox"),
    (Format::Vdb, "vdb"),
    (Format::Nrrd, "nrrd"),
    (Format::Octree, "octree"),
    (Format::Bt, "bt"),
    (Format::Ply, "ply"),
    (Format::Glb, "glb"),
    (Format::Obj, "obj"),
];
/// With azimuth and elevation.
pub const SIDES: [(&str, f64, f64); 7] = [
    ("corner", 32.0, 24.0),
    ("front", 0.0, 0.0),
    ("back", 180.0, 0.0),
    ("left", -90.0, 0.0),
    ("right", 90.0, 0.0),
    ("top", 0.0, 90.0),
    ("bottom", 0.0, -90.0),
];

/// A program may cast a variant to its number, so new variants go last.
fn assert_named<T>(
    released: &[(T, &str)],
    all: &[T],
    name: fn(T) -> &'static str,
    cast: fn(T) -> usize,
) where
    T: Copy + Debug + Display + PartialEq + FromStr<Err = Error>,
{
    for (place, &(value, text)) in released.iter().enumerate() {
        assert_eq!((all[place], cast(value)), (value, place));
        assert_eq!([name(value), &value.to_string()], [text; 2]);
        assert_eq!(text.parse::<T>().unwrap(), value);
        assert_eq!(text.to_uppercase().parse::<T>().unwrap(), value);
    }
    assert_eq!("no such name".parse::<T>().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn named_enums() {
    assert_named(&MODES, Mode::ALL, Mode::name, |value| value as usize);
    assert_named(&FILLS, Fill::ALL, Fill::name, |value| value as usize);
    assert_named(&UP_AXES, UpAxis::ALL, UpAxis::name, |value| value as usize);
    assert_named(&VARIANTS, Variant::ALL, Variant::name, |value| value as usize);
    assert_named(&FORMATS, Format::ALL, Format::name, |value| value as usize);
}

#[test]
fn kinds_of_errors_and_devices() {
    use ErrorKind::{Cancelled, Device, Input, Io, Limit, Usage};
    let numbers = [Usage, Io, Input, Limit, Device, Cancelled].map(|kind| kind as u8);
    assert_eq!(numbers, [0, 1, 2, 3, 4, 5]);

    for (kind, number, name, is_hardware) in [
        (DeviceKind::Discrete, 0, "discrete GPU", true),
        (DeviceKind::Integrated, 1, "integrated GPU", true),
        (DeviceKind::Virtual, 2, "virtual GPU", true),
        (DeviceKind::Software, 3, "software", false),
        (DeviceKind::Other, 4, "other", false),
    ] {
        assert_eq!((kind as u8, &*kind.to_string()), (number, name));
        assert_eq!(kind.is_hardware(), is_hardware);
    }
}

#[test]
fn names_of_devices_and_directions() {
    for (device, text) in [
        (Device::Auto, "auto"),
        (Device::Cpu, "cpu"),
        (Device::Vulkan, "vulkan"),
        (Device::Index(1), "1"),
        (Device::Name("Radeon".to_owned()), "Radeon"),
        (Device::Name("4090".to_owned()), "4090"),
    ] {
        assert_eq!(device.to_string(), text);
        assert_eq!(text.parse::<Device>().unwrap(), device);
    }
    for (text, azimuth, elevation) in SIDES.into_iter().chain([("-30,20.5", -30.0, 20.5)]) {
        assert_eq!(text.parse::<Direction>().unwrap(), Direction::new(azimuth, elevation));
    }
}

#[test]
fn variants_keep_what_they_can_do() {
    use Mode::{Conservative, Filled, Solid, Thin};
    let groups: [(_, &[Mode], u32); 4] = [
        (0..1, &[Solid, Conservative, Thin, Filled], 65_536),
        (1..5, &[Solid], 2048),
        (5..8, &[Conservative, Thin], 4096),
        (8..12, &[Conservative], 4096),
    ];
    for (places, modes, max_dim) in groups {
        for &(variant, name) in &VARIANTS[places] {
            assert_kept(modes, variant.modes(), name);
            assert!(variant.max_dim() >= max_dim, "{name}");
        }
    }
    assert!(VARIANTS[..9].iter().all(|(variant, _)| variant.is_exact()));
    assert!(VARIANTS[8..].iter().all(|(variant, _)| variant.runs_on_cpu()));
    assert!(Variant::Fast.runs_on_cpu());
}

// Limits may rise.
const _: () = assert!(Grid::MAX_DIM >= 65_536);
const _: () = assert!(Mesh::MAX_ELEMENTS >= 1 << 30);
const _: () = assert!(View::MAX_SIZE >= 8192);
// It changes only the time taken, so it may be tuned.
const _: () = assert!(Options::DEFAULT_CUTOFF >= 0.0);

#[test]
fn defaults() {
    assert_eq!((Mode::default(), Fill::default()), (Mode::Solid, Fill::Auto));
    assert_eq!((Variant::default(), Device::default()), (Variant::Fast, Device::Auto));
    assert_eq!(Direction::default(), "corner".parse().unwrap());

    let options = Options::new().grid(256).center(false).pad(0).colors(false).normals(false);
    let options = options.mode(Mode::Solid).fill(Fill::Auto).variant(Variant::Fast);
    assert_eq!([Options::new(), Options::default()], [options.clone(), options]);

    let view = View::new().size(800, 600).direction(Direction::default()).up(UpAxis::Y);
    assert_eq!([View::new(), View::default()], [view.clone(), view]);

    let settings = VulkanSettings::default().validation(false).force_staging(false);
    assert_eq!(VulkanSettings::default(), settings.timestamps(true));
}
