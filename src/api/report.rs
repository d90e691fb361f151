//! What a run tells about itself.

use std::time::Duration;

use crate::base::profile::Profile;
use crate::inside::Repair;
use crate::job::Finished;
use crate::job::options::{Fill, Mode, Options, Variant};
use crate::vulkan::DeviceInfo;

/// How a result was made, and what that cost.
#[derive(Clone, Debug)]
pub struct Report {
    mode: Mode,
    fill: Fill,
    variant: Variant,
    device: Option<DeviceInfo>,
    profile: Profile,
    build_time: Duration,
    repair: Option<Repair>,
    warnings: Vec<String>,
}

impl Report {
    pub(super) fn new(done: Finished, options: &Options) -> Self {
        let Finished { device, profile, build_time, repair, warnings, .. } = done;
        let Options { mode, fill, variant, .. } = *options;
        Self { mode, fill, variant, device, profile, build_time, repair, warnings }
    }

    /// The mode that was asked for.
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The fill that was asked for.
    pub fn fill(&self) -> Fill {
        self.fill
    }

    /// The variant that ran.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// The Vulkan device that ran the job, or `None` for native code.
    pub fn vulkan_device(&self) -> Option<&DeviceInfo> {
        self.device.as_ref()
    }

    /// The Vulkan device's name, or `cpu`.
    pub fn device_name(&self) -> &str {
        self.device.as_ref().map_or("cpu", DeviceInfo::name)
    }

    /// Each stage's name and time, in the order they started. Stages on a Vulkan device are timed
    /// by its timestamps.
    pub fn stages(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.profile.stages.iter().copied()
    }

    /// Wall time from the mesh in host memory to the octree in host memory, without the `setup`
    /// stage (opening a device and creating pipelines).
    pub fn build_time(&self) -> Duration {
        self.build_time
    }

    /// The part of [`build_time`](Self::build_time) in which the host was at work, and not waiting for
    /// a device. No device, however fast, makes the job quicker than this.
    pub fn host_time(&self) -> Duration {
        self.build_time.saturating_sub(self.profile.traffic.waited)
    }

    /// How many batches of commands the device was handed; 0 for native code.
    pub fn submissions(&self) -> u64 {
        self.profile.traffic.submissions
    }

    /// How often the host stopped to wait for the device.
    pub fn waits(&self) -> u64 {
        self.profile.traffic.waits
    }

    /// How much went up to the device.
    pub fn uploaded_bytes(&self) -> u64 {
        self.profile.traffic.bytes_up
    }

    /// How much came down from the device.
    pub fn downloaded_bytes(&self) -> u64 {
        self.profile.traffic.bytes_down
    }

    /// Each stage that ran compute shaders, and the workgroups of its largest pass.
    pub fn workgroups(&self) -> impl Iterator<Item = (&str, u64)> {
        self.profile.groups.iter().copied()
    }

    /// Each device buffer's name, and the largest size in bytes that it had.
    pub fn buffers(&self) -> impl Iterator<Item = (&str, u64)> {
        self.profile.buffers.iter().copied()
    }

    /// The most device memory that buffers took at one time; 0 for native code.
    pub fn peak_device_bytes(&self) -> u64 {
        self.profile.peak_device_bytes
    }

    /// The number of tile-triangle pairs, for the thesis variants.
    pub fn pairs(&self) -> Option<u64> {
        self.profile.pairs
    }

    /// What [`Fill::Auto`] did to the mesh, if it needed anything.
    pub fn repair(&self) -> Option<&Repair> {
        self.repair.as_ref()
    }

    /// Things that a user should be told, such as why the result may be empty.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }
}
