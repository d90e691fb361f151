//! An open device with all that is reused from job to job.

use std::collections::HashMap;
use std::sync::Arc;

use super::commands::Commands;
use super::device::LogicalDevice;
use super::graphics::GraphicsPipeline;
use super::memory::Memory;
use super::physical::DeviceInfo;
use super::pipeline::Pipeline;
use super::settings::VulkanSettings;
use crate::base::error::{Error, Result};

pub(crate) struct Gpu {
    pub(super) commands: Commands,
    /// By shader name, each made on first use.
    pub(super) pipelines: HashMap<&'static str, Pipeline>,
    /// By the names of the vertex and the fragment shader.
    pub(super) graphics_pipelines: HashMap<[&'static str; 2], GraphicsPipeline>,
    pub(super) memory: Arc<Memory>,
    pub(super) device: Arc<LogicalDevice>,
    pub(super) settings: VulkanSettings,
    /// Jobs split their work as if no buffer could be larger.
    pub buffer_cap: u64,
}

impl Gpu {
    /// Opens the device with this index in [`vulkan_devices`](super::vulkan_devices).
    pub fn open(index: usize, settings: &VulkanSettings) -> Result<Self> {
        Self::new(LogicalDevice::open(index, settings)?, settings)
    }

    pub(super) fn new(device: LogicalDevice, settings: &VulkanSettings) -> Result<Self> {
        let device = Arc::new(device);
        let gpu = Self {
            commands: Commands::new(&device, settings.timestamps)?,
            pipelines: HashMap::new(),
            graphics_pipelines: HashMap::new(),
            memory: Arc::new(Memory::new(&device, settings.force_staging)?),
            device,
            settings: settings.clone(),
            buffer_cap: u64::MAX,
        };
        gpu.device.instance.messages.check()?;
        log::debug!("opened {} with {:?}", gpu.info().name(), gpu.device.limits);
        Ok(gpu)
    }

    pub fn info(&self) -> &DeviceInfo {
        &self.device.physical.info
    }

    /// Whether the device has processors of its own, or is to be driven as if it had.
    pub fn runs_beside_host(&self) -> bool {
        self.info().kind().is_hardware() || self.settings.force_staging
    }

    /// Fails on a device that only computes.
    pub fn check_draws(&self) -> Result<()> {
        let lack = if !self.device.queue_family.draws {
            "a queue that both computes and draws"
        } else if !self.device.physical.has_fragment_stores {
            "atomics in fragment shaders (fragmentStoresAndAtomics)"
        } else {
            return Ok(());
        };
        let name = self.info().name();
        Err(Error::device(format!("cannot draw on {name}: it lacks {lack}; use another device")))
    }
}
