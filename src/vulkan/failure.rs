//! Turns Vulkan's result codes into errors that say what to do.

use ash::prelude::VkResult;
use ash::vk;

use super::system::System;
use crate::base::error::{Error, Result};

pub(super) const INSTALL_DRIVER: &str = System::HOST.driver_advice();
pub(super) const FREE_MEMORY: &str =
    "close other programs, choose a smaller grid, or use another device";

pub(super) trait OrFail<T> {
    /// `action` completes "cannot …".
    fn or_fail(self, action: &str) -> Result<T>;
}

impl<T> OrFail<T> for VkResult<T> {
    fn or_fail(self, action: &str) -> Result<T> {
        self.map_err(|code| {
            let (cause, advice) = match code {
                vk::Result::ERROR_DEVICE_LOST => (
                    "the Vulkan device was lost",
                    "its driver crashed or was reset, so open it anew or use another device",
                ),
                vk::Result::ERROR_OUT_OF_DEVICE_MEMORY => {
                    ("the Vulkan device is out of memory", FREE_MEMORY)
                }
                vk::Result::ERROR_OUT_OF_HOST_MEMORY => ("the host is out of memory", FREE_MEMORY),
                vk::Result::ERROR_INCOMPATIBLE_DRIVER | vk::Result::ERROR_INITIALIZATION_FAILED => {
                    ("no working Vulkan 1.1 driver was found", INSTALL_DRIVER)
                }
                _ => ("the Vulkan driver refused", "update it or use another device"),
            };
            Error::device(format!("cannot {action}: {cause} ({code:?}); {advice}"))
        })
    }
}

/// A caller in this crate broke a rule of the plumbing.
pub(super) fn misuse(what: impl std::fmt::Display) -> Error {
    Error::device(format!("internal error: {what}; please report this"))
}
