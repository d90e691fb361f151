//! Ctrl-C and a polite kill: stop at once, but let a write under way remove its temporary file.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use voxvk::Progress;

/// What shells give a program that Ctrl-C ended.
const EXIT_CODE: i32 = 130;

static WRITERS: AtomicUsize = AtomicUsize::new(0);

/// While one exists, an interrupt waits for it.
pub struct Writing(());

impl Writing {
    pub fn begin() -> Self {
        WRITERS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for Writing {
    fn drop(&mut self) {
        WRITERS.fetch_sub(1, SeqCst);
    }
}

/// `tidy` runs just before the process ends.
pub fn handle(progress: Progress, tidy: impl Fn() + Send + 'static) {
    // A write past `ulimit -f` then fails as on a full disk, and is tidied up.
    #[cfg(target_os = "linux")]
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
    // Under nohup a hang-up is ignored, and must stay so; ctrlc then declines to take over.
    let installed = ctrlc::try_set_handler(move || {
        progress.cancel();
        for _ in (0..1000).take_while(|_| WRITERS.load(SeqCst) > 0) {
            std::thread::sleep(Duration::from_millis(10));
        }
        tidy();
        std::process::exit(EXIT_CODE);
    });
    installed.unwrap_or_else(|error| log::debug!("signals keep their handling: {error}"));
}

pub fn exit_if_cancelled(progress: &Progress, tidy: impl Fn()) {
    if progress.is_cancelled() && WRITERS.load(SeqCst) == 0 {
        tidy();
        std::process::exit(EXIT_CODE);
    }
}
