//! The `fast` variant.
//!
//! Native code, in `solid` and `surface`, takes a pass over the triangles that sorts them into towers,
//! and then a pass over the towers. `vulkan` does all four modes on a device.

mod binned;
pub(crate) mod solid;
pub(crate) mod surface;
pub(crate) mod vulkan;

pub(crate) use self::binned::binning_threads;
use self::binned::{Binned, bin_triangles};
