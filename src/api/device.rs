//! Choosing where a job runs.

use std::fmt;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::named::list;
use crate::vulkan::{DeviceInfo, DeviceKind};

/// Where to voxelize. A device that is named is never replaced by another.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The CPU, or a hardware GPU where that should be clearly quicker, with its start-up, the
    /// transfers and the host's share of the work counted in. A variant that exists only as shaders
    /// takes any Vulkan device, software included.
    #[default]
    Auto,
    /// Native code on the CPU's threads. It needs no Vulkan driver.
    Cpu,
    /// The best Vulkan device: a discrete GPU, then an integrated one, and software last.
    Vulkan,
    /// The device with this index in [`vulkan_devices`](crate::vulkan_devices).
    Index(usize),
    /// The one Vulkan device whose name contains this text, in any letter case.
    Name(String),
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Models are known by number, as in "4090", and no machine has a hundred devices.
        let index = text.parse().ok().filter(|&index| index < 100);
        Ok(match text.trim().to_lowercase().as_str() {
            "" => {
                return Err(Error::usage("the device must not be empty; use auto, cpu or vulkan"));
            }
            "auto" => Self::Auto,
            "cpu" => Self::Cpu,
            "vulkan" => Self::Vulkan,
            _ => index.map_or_else(|| Self::Name(text.to_owned()), Self::Index),
        })
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Cpu => f.pad("cpu"),
            Self::Vulkan => f.pad("vulkan"),
            Self::Index(index) => index.fmt(f),
            Self::Name(name) => f.pad(name),
        }
    }
}

impl Device {
    /// The Vulkan device that this choice means. Opening it reports if it is unusable.
    pub(crate) fn pick<'a>(&self, devices: &'a [DeviceInfo]) -> Result<&'a DeviceInfo> {
        let matches: Vec<_> = match self {
            Self::Index(index) => devices.get(*index).into_iter().collect(),
            Self::Name(part) => (devices.iter())
                .filter(|device| device.name().to_lowercase().contains(&part.to_lowercase()))
                .collect(),
            _ => devices.iter().min_by_key(|device| rank(device)).into_iter().collect(),
        };
        let describe = |device: &DeviceInfo| format!("{} ({})", device.index(), device.name());
        match matches[..] {
            [device] => Ok(device),
            [] => Err(Error::device(format!(
                "there is no device '{self}'; use auto, cpu, vulkan, {}",
                list(devices.iter().map(describe))
            ))),
            _ => Err(Error::device(format!(
                "several devices match '{self}'; use {}",
                list(matches.into_iter().map(describe))
            ))),
        }
    }
}

fn rank(device: &DeviceInfo) -> (bool, usize) {
    use DeviceKind::{Discrete, Integrated, Other, Software, Virtual};
    let order = [Discrete, Integrated, Virtual, Other, Software];
    (!device.is_usable(), order.iter().take_while(|&&kind| kind != device.kind()).count())
}
