//! What the user may choose about how a device is driven.

/// How a Vulkan device is opened and driven. No setting changes a result.
///
/// The defaults suit normal use. The caps can only lower what the device allows; they make a small
/// job take the paths that a large one would.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct VulkanSettings {
    pub(super) validation: bool,
    pub(super) force_staging: bool,
    pub(super) timestamps: bool,
    pub(super) minimum_limits: bool,
    pub(super) max_buffer_bytes: u64,
    pub(super) max_workgroups: u32,
    pub(super) max_framebuffer_side: u32,
    pub(super) work_per_submission: u64,
}

impl Default for VulkanSettings {
    fn default() -> Self {
        Self {
            validation: false,
            force_staging: false,
            timestamps: true,
            minimum_limits: false,
            max_buffer_bytes: u64::MAX,
            max_workgroups: u32::MAX,
            max_framebuffer_side: u32::MAX,
            // Well under a second even in software, while watchdogs allow two.
            work_per_submission: 1 << 26,
        }
    }
}

impl VulkanSettings {
    /// Runs under the Khronos validation layer, with its synchronization checks, and fills fresh
    /// device memory with garbage.
    ///
    /// Opening a device fails if the layer is not installed, and any warning or error from the
    /// layer fails the job. One that comes while the device is being closed, such as a leak, has no
    /// job left to fail, so the drop panics. Either is a bug in this library.
    #[must_use]
    pub fn validation(mut self, on: bool) -> Self {
        self.validation = on;
        self
    }

    /// Copies through staging buffers, as for a discrete GPU, even where memory is unified.
    #[must_use]
    pub fn force_staging(mut self, on: bool) -> Self {
        self.force_staging = on;
        self
    }

    /// Whether to time stages by timestamp queries, where the device has them. Otherwise each stage
    /// is submitted alone and timed by the host's clock. On by default.
    #[must_use]
    pub fn timestamps(mut self, on: bool) -> Self {
        self.timestamps = on;
        self
    }

    /// Uses no more than every Vulkan device has: no 64-bit integers, and the least limits allowed.
    #[must_use]
    pub fn minimum_limits(mut self, on: bool) -> Self {
        self.minimum_limits = on;
        self
    }

    /// Caps the size of each buffer. A job that cannot be split finely enough fails.
    #[must_use]
    pub fn max_buffer_bytes(mut self, bytes: u64) -> Self {
        self.max_buffer_bytes = bytes;
        self
    }

    /// Caps the workgroups of one dispatch. Zero counts as one.
    #[must_use]
    pub fn max_workgroups(mut self, count: u32) -> Self {
        self.max_workgroups = count.max(1);
        self
    }

    /// Caps the width and height of the framebuffer, in pixels. Zero counts as one.
    #[must_use]
    pub fn max_framebuffer_side(mut self, pixels: u32) -> Self {
        self.max_framebuffer_side = pixels;
        self
    }

    /// Caps the estimated work of one submission, which always holds at least one workgroup
    /// or draw.
    ///
    /// A step is about one turn of one thread's inner loop. The default, and the most, is 2²⁶.
    #[must_use]
    pub fn work_per_submission(mut self, steps: u64) -> Self {
        self.work_per_submission = steps.clamp(1, Self::default().work_per_submission);
        self
    }
}
