//! The traits of every public type. The compiler makes the checks.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;

use voxvk::{
    Comparison, Defects, Device, DeviceInfo, DeviceKind, Direction, Error, ErrorKind, Fill, Format,
    Grid, Mesh, Mode, Options, Picture, Progress, Repair, Report, SaveOptions, UpAxis, Variant,
    View, Voxel, Voxelization, Voxelizer, Voxels, VulkanSettings,
};

macro_rules! implement {
    ([$($type:ty),+]: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// What all of them are.
trait Plain: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Plain for T {}

implement!([Comparison]: Plain + Copy + Eq);
implement!([Defects]: Plain + Copy + Eq + Default);
implement!([Device]: Plain + Clone + Eq + Default + Display + FromStr<Err = Error>);
implement!([DeviceInfo, Picture]: Plain + Clone + Eq);
implement!([DeviceKind]: Plain + Copy + Eq + Hash + Display);
implement!([Direction]: Plain + Copy + PartialEq + Default + FromStr<Err = Error>);
implement!([Error]: Plain + std::error::Error);
implement!([ErrorKind]: Plain + Copy + Eq + Hash);
implement!([Fill, Format, Mode, UpAxis, Variant]: Plain + Copy + Eq + Hash);
implement!([Fill, Format, Mode, UpAxis, Variant]: Display + FromStr<Err = Error>);
implement!([Fill, Mode, Variant]: Default);
implement!([Grid, Voxel]: Plain + Copy + PartialEq);
implement!([Mesh, Voxels]: Plain + Clone + PartialEq);
implement!([Options, View]: Plain + Clone + PartialEq + Default);
implement!([Progress, SaveOptions]: Plain + Clone + Default);
implement!([Repair]: Plain + Copy + Eq + Default + Display);
implement!([Report, Voxelization]: Plain + Clone);
implement!([Voxelizer]: Plain + Default);
implement!([VulkanSettings]: Plain + Clone + Eq + Default);
