//! Collecting what the library logs, for the call that caused it.

use std::cell::OnceCell;
use std::sync::{Arc, Mutex, PoisonError};

use log::{Level, LevelFilter, Log, Metadata, Record};

/// The warnings of one thread pool.
#[derive(Clone, Default)]
pub struct Warnings(Arc<Mutex<Vec<String>>>);

thread_local! {
    static OF_THREAD: OnceCell<Warnings> = const { OnceCell::new() };
}

impl Warnings {
    /// Collects what this thread logs from now on.
    pub fn listen(&self) {
        OF_THREAD.with(|warnings| drop(warnings.set(self.clone())));
    }

    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

struct Logger;

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= Level::Warn
    }

    fn log(&self, record: &Record) {
        OF_THREAD.with(|warnings| {
            if let Some(Warnings(texts)) = warnings.get() {
                let text = record.args().to_string();
                texts.lock().unwrap_or_else(PoisonError::into_inner).push(text);
            }
        });
    }

    fn flush(&self) {}
}

/// Each extension module has its own copy of `log`, so no other logger is displaced.
pub fn install() {
    if log::set_logger(&Logger).is_ok() {
        log::set_max_level(LevelFilter::Warn);
    }
}
