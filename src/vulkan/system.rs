//! What differs between operating systems: where the loader lies, and how to get what is missing.

use std::path::{Path, PathBuf};

/// A value and not `cfg`s, so that every system's answers are compiled and tested on each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum System {
    /// Also the other Unixes, whose drivers are Mesa's too.
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub const HOST: Self = if cfg!(target_os = "macos") {
        Self::MacOs
    } else if cfg!(windows) {
        Self::Windows
    } else {
        Self::Linux
    };

    pub const fn driver_advice(self) -> &'static str {
        match self {
            Self::Linux => {
                "install your GPU's Vulkan driver or the software driver lavapipe \
                 (Debian: libvulkan1 and mesa-vulkan-drivers), or use the CPU device"
            }
            Self::MacOs => {
                "install the driver MoltenVK (brew install vulkan-loader molten-vk, or the Vulkan \
                 SDK with VULKAN_SDK set), or use the CPU device"
            }
            Self::Windows => {
                "install the latest driver from your GPU's maker, which includes Vulkan, \
                 or use the CPU device"
            }
        }
    }

    /// Where the validation layer comes from.
    pub fn layer_source(self) -> &'static str {
        match self {
            Self::Linux => "Debian: vulkan-validationlayers",
            Self::MacOs => "brew install vulkan-validationlayers, or the Vulkan SDK",
            Self::Windows => "it is part of the Vulkan SDK",
        }
    }

    /// Opens the loader by the system's own search, for which `open` gets `None`, or else in a place
    /// that this search misses. `sdk` is the value of `VULKAN_SDK`.
    ///
    /// The error is that of the first file that exists and will not open, such as one for another
    /// processor, or else that of the search.
    pub fn find_loader<T, E>(
        self,
        sdk: Option<&Path>,
        exists: impl Fn(&Path) -> bool,
        mut open: impl FnMut(Option<&Path>) -> Result<T, E>,
    ) -> Result<T, E> {
        open(None).or_else(|not_found| {
            let mut refusal = None;
            for path in self.other_loaders(sdk).iter().filter(|path| exists(path)) {
                match open(Some(path)) {
                    Ok(loader) => return Ok(loader),
                    Err(cause) => refusal = refusal.or(Some(cause)),
                }
            }
            Err(refusal.unwrap_or(not_found))
        })
    }

    /// macOS has no loader of its own. Homebrew's prefix is the first on Apple's processors, and the
    /// second on Intel's.
    fn other_loaders(self, sdk: Option<&Path>) -> Vec<PathBuf> {
        if self != Self::MacOs {
            return Vec::new();
        }
        // An empty or relative value would run code from the working folder.
        let sdk = sdk.filter(|folder| folder.has_root());
        let prefixes = sdk.into_iter().chain(["/opt/homebrew", "/usr/local"].map(Path::new));
        prefixes.map(|prefix| prefix.join("lib/libvulkan.1.dylib")).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::System::{Linux, MacOs, Windows};
    use super::*;

    const SDK: &str = "/sdk/lib/libvulkan.1.dylib";
    const APPLE: &str = "/opt/homebrew/lib/libvulkan.1.dylib";
    const INTEL: &str = "/usr/local/lib/libvulkan.1.dylib";
    const SEARCH: &str = "search";

    /// Which file is opened or blamed, on a machine with these sound and broken ones.
    fn find(
        system: System,
        sdk: &str,
        sound: &[&str],
        broken: &[&str],
    ) -> Result<PathBuf, PathBuf> {
        let is_among =
            |files: &[&str], path: &Path| files.iter().any(|file| path == Path::new(file));
        let exists = |path: &Path| is_among(sound, path) || is_among(broken, path);
        system.find_loader(Some(Path::new(sdk)), exists, |path| {
            let path = path.unwrap_or(Path::new(SEARCH));
            if is_among(sound, path) { Ok(path.into()) } else { Err(path.into()) }
        })
    }

    #[test]
    fn macos_tries_its_search_then_the_sdk_then_homebrew() {
        let all = [SEARCH, SDK, APPLE, INTEL];
        for first in 0..all.len() {
            assert_eq!(find(MacOs, "/sdk", &all[first..], &[]), Ok(all[first].into()));
        }
        assert_eq!(find(MacOs, "/sdk", &[], &[]), Err(SEARCH.into()));
    }

    #[test]
    fn a_broken_loader_is_passed_over_and_blamed_if_no_other_opens() {
        assert_eq!(find(MacOs, "", &[INTEL], &[APPLE]), Ok(INTEL.into()));
        assert_eq!(find(MacOs, "", &[], &[APPLE, INTEL]), Err(APPLE.into()));
    }

    #[test]
    fn no_loader_comes_from_the_working_folder_or_another_systems_places() {
        assert_eq!(find(MacOs, "", &["lib/libvulkan.1.dylib"], &[]), Err(SEARCH.into()));
        for system in [Linux, Windows] {
            assert_eq!(find(system, "/sdk", &[SDK, APPLE, INTEL], &[]), Err(SEARCH.into()));
        }
    }

    #[test]
    fn advice_names_only_the_systems_own_packages() {
        for system in [Linux, MacOs, Windows] {
            for advice in [system.driver_advice(), system.layer_source()] {
                assert_eq!(advice.contains("Debian"), system == Linux, "{advice}");
                assert_eq!(advice.contains("brew"), system == MacOs, "{advice}");
            }
        }
    }
}
