//! Ends that come from outside: Ctrl-C, a polite kill, and memory running out. Each leaves no file behind.

use voxvk::NewFile;

/// What shells give a program that Ctrl-C ended.
const EXIT_CODE: i32 = 130;

/// Must run before any other thread exists. Under `ulimit -v`, it returns how many have room.
pub fn handle_limits() -> Option<u16> {
    NewFile::track_all();
    #[cfg(target_os = "linux")]
    return linux::handle_limits();
    #[cfg(not(target_os = "linux"))]
    None
}

/// `tidy` runs just before a signal ends the process.
pub fn handle(tidy: impl Fn() + Send + 'static) {
    // nohup ignores a hang-up, and a script a Ctrl-C for its background jobs. That must stay so.
    #[cfg(unix)]
    let ignored = [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].map(|signal| {
        // SAFETY: the struct is plain numbers, and without a new action nothing changes.
        let action = unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            action
        };
        (action.sa_sigaction == libc::SIG_IGN).then_some(signal)
    });
    let installed = ctrlc::set_handler(move || {
        NewFile::abandon_all();
        tidy();
        exit_now(EXIT_CODE);
    });
    installed.unwrap_or_else(|error| log::debug!("signals keep their handling: {error}"));
    #[cfg(unix)]
    for signal in ignored.into_iter().flatten() {
        // SAFETY: ignoring a signal runs no code of ours.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

/// Without a driver's exit handlers, which would wait for its threads or pull memory from under them.
fn exit_now(code: i32) -> ! {
    #[cfg(unix)]
    // SAFETY: it may be called at any time.
    unsafe {
        libc::_exit(code)
    }
    #[cfg(not(unix))]
    std::process::exit(code)
}

#[cfg(target_os = "linux")]
mod linux {
    use std::io;

    use voxvk::NewFile;

    const OUT_OF_MEMORY: &str = "error: out of memory; use a smaller grid, or raise `ulimit -v`\n";

    pub fn handle_limits() -> Option<u16> {
        let mut addresses = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the pointer is to a live struct, and the handler has the type that is asked for.
        unsafe {
            // A write past `ulimit -f` then fails as on a full disk, and is tidied up.
            libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
            libc::signal(libc::SIGABRT, on_abort as extern "C" fn(i32) as libc::sighandler_t);
            libc::getrlimit(libc::RLIMIT_AS, &mut addresses);
        }
        let bytes = Some(addresses.rlim_cur).filter(|&bytes| bytes != libc::RLIM_INFINITY)?;
        // glibc takes 64 MiB of addresses for each thread's own heap.
        #[cfg(target_env = "gnu")]
        // SAFETY: it only sets a parameter.
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, (bytes >> 30).clamp(1, 1024) as i32);
        }
        // A stack takes 2 MiB, and all of them should leave the most to the work.
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Some(cores.min((bytes >> 25).clamp(1, 1024) as usize) as u16)
    }

    /// Rust aborts when an allocation fails that the memory limit has not foreseen. The handler then runs
    /// on that thread, outside the allocator. If it returns, the abort goes on.
    extern "C" fn on_abort(_: i32) {
        let is_out_of_memory = io::Error::last_os_error().kind() == io::ErrorKind::OutOfMemory;
        NewFile::abandon_all();
        if is_out_of_memory {
            // SAFETY: the pointer and the length are a string's.
            unsafe { libc::write(2, OUT_OF_MEMORY.as_ptr().cast(), OUT_OF_MEMORY.len()) };
            super::exit_now(1);
        }
    }
}
