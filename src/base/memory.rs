//! How much more memory this process may take.

/// Bytes that the machine has to spare, and that the process's container and limits allow.
#[cfg(target_os = "linux")]
pub(crate) fn available() -> Option<u64> {
    linux::bytes(&|path| std::fs::read_to_string(path).ok())
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn available() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// Whether addresses are limited, as by `ulimit -v`, and not only the memory behind them.
pub(crate) fn counts_addresses() -> bool {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    limits.lines().any(|line| {
        line.starts_with("Max address space") && line.split_whitespace().nth(3) != Some("unlimited")
    })
}

/// By hand, because sysinfo knows only the outermost control group, and so misses the limits of
/// batch schedulers and systemd units.
#[cfg(target_os = "linux")]
mod linux {
    use std::path::Path;

    type Files<'a> = &'a dyn Fn(&Path) -> Option<String>;

    pub fn bytes(read: Files) -> Option<u64> {
        let kibibytes = |path: &str, key| Some(1024 * number_after(&read(path.as_ref())?, key)?);
        let address_space = || {
            let limit = number_after(&read("/proc/self/limits".as_ref())?, "Max address space")?;
            Some(limit.saturating_sub(kibibytes("/proc/self/status", "VmSize:")?))
        };
        let groups = read("/proc/self/cgroup".as_ref()).unwrap_or_default();
        let in_groups = groups.lines().filter_map(|line| spare_in_groups(line, read));
        in_groups.chain(kibibytes("/proc/meminfo", "MemAvailable:")).chain(address_space()).min()
    }

    /// For a line of `/proc/self/cgroup`: the least that this group or one around it has left.
    fn spare_in_groups(line: &str, read: Files) -> Option<u64> {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, [limit, usage, cache]) = match controllers {
            "" => ("/sys/fs/cgroup", ["memory.max", "memory.current", "inactive_file "]),
            "memory" => (
                "/sys/fs/cgroup/memory",
                ["memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file "],
            ),
            _ => return None,
        };
        let spare = |group: &Path| {
            let number = |file: &str, key| {
                number_after(&read(&Path::new(root).join(group).join(file))?, key)
            };
            let used = number(usage, "")?.saturating_sub(number("memory.stat", cache).unwrap_or(0));
            Some(number(limit, "")?.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(spare).min()
    }

    fn number_after(text: &str, key: &str) -> Option<u64> {
        text.lines()
            .find_map(|line| line.strip_prefix(key))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    }

    #[test]
    fn the_tightest_limit_counts() {
        let mut files = vec![("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:  8000 kB\n")];
        let mut with = |more: &[_]| {
            files.extend(more);
            bytes(&|path| {
                files.iter().rfind(|file| Path::new(file.0) == path).map(|file| file.1.to_owned())
            })
        };
        assert_eq!(with(&[]), Some(8_192_000));
        let version_2 = [
            ("/proc/self/cgroup", "0::/jobs/ours\n"),
            ("/sys/fs/cgroup/jobs/ours/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/ours/memory.current", "10\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "500000\n"),
            ("/sys/fs/cgroup/jobs/memory.current", "300000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 5\ninactive_file 100000\n"),
        ];
        assert_eq!(with(&version_2), Some(300_000));
        let version_1 = [
            ("/proc/self/cgroup", "3:cpu:/\n2:memory:/hidden\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "90000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "10000\n"),
        ];
        assert_eq!(with(&version_1), Some(80_000));
        let ulimit = [
            ("/proc/self/limits", "Max address space  4096  4096  bytes\n"),
            ("/proc/self/status", "VmSize: 1 kB\n"),
        ];
        assert_eq!(with(&ulimit), Some(3072));
    }
}
