//! The loader and the instance.

use std::ffi::CStr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use ash::{ext, khr, vk};

use super::failure::{INSTALL_DRIVER, OrFail};
use super::system::System;
use super::validation::{self, Messages};
use crate::base::error::{Error, Result};

/// The oldest version that tells the largest allocation.
pub(super) const API_VERSION: u32 = vk::API_VERSION_1_1;

pub(super) struct Instance {
    pub raw: ash::Instance,
    pub messages: Arc<Messages>,
    /// Set when a submission fails. After that, nothing is known of the device's state.
    pub device_lost: AtomicBool,
    messenger: Option<(ext::debug_utils::Instance, vk::DebugUtilsMessengerEXT)>,
}

/// Held while an instance or device is created or destroyed. That loads and unloads drivers and
/// layers, whose global state is not reliably guarded.
pub(super) fn lifecycle_lock() -> MutexGuard<'static, ()> {
    static LOCK: Mutex<()> = Mutex::new(());
    LOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The loader, which stays loaded so that its function pointers never dangle.
fn loader() -> Result<&'static ash::Entry> {
    static LOADER: OnceLock<Result<ash::Entry, ash::LoadingError>> = OnceLock::new();
    if !matches!(LOADER.get(), Some(Err(_))) {
        refuse_after_fork()?;
    }
    let load = || {
        let sdk = std::env::var_os("VULKAN_SDK").map(PathBuf::from);
        System::HOST.find_loader(sdk.as_deref(), Path::exists, |path| {
            // SAFETY: an installed loader is trusted to initialize soundly, and is never unloaded.
            unsafe { path.map_or_else(|| ash::Entry::load(), |path| ash::Entry::load_from(path)) }
        })
    };
    LOADER.get_or_init(load).as_ref().map_err(|cause| {
        Error::device(format!("cannot load the Vulkan library: {cause}; {INSTALL_DRIVER}"))
    })
}

/// A forked child has its parent's driver state and locks but not its threads, and may hang in it.
fn refuse_after_fork() -> Result<()> {
    static FIRST_USER: AtomicU32 = AtomicU32::new(0);
    let process = std::process::id();
    match FIRST_USER.compare_exchange(0, process, Ordering::Relaxed, Ordering::Relaxed) {
        Err(first) if first != process => Err(Error::device(
            "this process was forked from one that had started Vulkan, and drivers do not survive \
             that; use device cpu, fork before the first Vulkan job, or spawn the process instead",
        )),
        _ => Ok(()),
    }
}

pub(super) fn has_extension(extensions: &[vk::ExtensionProperties], name: &CStr) -> bool {
    extensions.iter().any(|extension| extension.extension_name_as_c_str() == Ok(name))
}

impl Instance {
    pub fn new(validation: bool) -> Result<Self> {
        let loader = loader()?;
        let messages = Arc::new(Messages::default());
        let raw = create(loader, validation.then_some(&messages))?;
        let mut instance = Self { raw, messages, device_lost: false.into(), messenger: None };
        if validation {
            let utils = ext::debug_utils::Instance::new(loader, &instance.raw);
            let info = instance.messages.messenger_info();
            // SAFETY: the extension is enabled, and `messages` outlives the messenger.
            let messenger = unsafe { utils.create_debug_utils_messenger(&info, None) }
                .or_fail("listen to the validation layer")?;
            instance.messenger = Some((utils, messenger));
        }
        Ok(instance)
    }
}

fn create(loader: &ash::Entry, validation: Option<&Messages>) -> Result<ash::Instance> {
    let _lock = lifecycle_lock();
    // SAFETY: a query with no preconditions.
    let available = unsafe { loader.enumerate_instance_extension_properties(None) }
        .or_fail("list Vulkan's extensions")?;
    let application =
        vk::ApplicationInfo::default().application_name(c"voxvk").api_version(API_VERSION);
    let mut info = vk::InstanceCreateInfo::default().application_info(&application);
    let (mut layers, mut extensions) = (Vec::new(), Vec::new());

    // Without this the loader hides drivers such as MoltenVK.
    if has_extension(&available, khr::portability_enumeration::NAME) {
        extensions.push(khr::portability_enumeration::NAME.as_ptr());
        info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
    }

    let checks = [vk::ValidationFeatureEnableEXT::SYNCHRONIZATION_VALIDATION];
    let mut features = vk::ValidationFeaturesEXT::default().enabled_validation_features(&checks);
    // A messenger given here also hears of the instance's own creation and destruction.
    let mut messenger = validation.map(Messages::messenger_info);
    if let Some(messenger) = &mut messenger {
        layers.push(validation::LAYER.as_ptr());
        extensions.push(ext::debug_utils::NAME.as_ptr());
        extensions.push(ext::validation_features::NAME.as_ptr());
        info = info.push_next(&mut features).push_next(messenger);
    }

    let info = info.enabled_layer_names(&layers).enabled_extension_names(&extensions);
    // SAFETY: all that `info` points to is alive, and the caller keeps the messages with the
    // instance.
    match unsafe { loader.create_instance(&info, None) } {
        Err(vk::Result::ERROR_LAYER_NOT_PRESENT) if validation.is_some() => {
            Err(Error::device(format!(
                "validation was asked for, but the Khronos validation layer is missing; \
             install it ({}) or turn validation off",
                System::HOST.layer_source()
            )))
        }
        result => result.or_fail("start Vulkan"),
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        let lock = lifecycle_lock();
        // SAFETY: a device owns its instance and is destroyed first, so no child is left but the
        // messenger.
        unsafe {
            if let Some((utils, messenger)) = &self.messenger {
                utils.destroy_debug_utils_messenger(*messenger, None);
            }
            self.raw.destroy_instance(None);
        }
        drop(lock);
        // Messages exist only under validation, where a leak must not pass unnoticed.
        if let Err(error) = self.messages.check()
            && !self.device_lost.load(Ordering::Relaxed)
            && !std::thread::panicking()
        {
            panic!("while closing the device, {error}");
        }
    }
}
