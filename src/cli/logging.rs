//! Logs on stderr, and the warnings among them for the JSON.

use std::cell::RefCell;
use std::io::Write;
use std::path::Path;

use log::{Level, LevelFilter, Log, Metadata, Record};
use serde_json::Value;

use super::bar::Bar;
use super::console::{Outcome, printable};

thread_local! {
    static HEARD: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
    static ABOUT: RefCell<String> = const { RefCell::new(String::new()) };
}

struct Logger(env_logger::Logger);

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() == Level::Warn || self.0.enabled(metadata)
    }

    fn log(&self, record: &Record) {
        // A mesh carries its own, since any thread may read a part of it.
        if record.level() == Level::Warn && !record.target().starts_with("voxvk::mesh") {
            HEARD.with_borrow_mut(|heard| {
                heard.as_mut().map(|it| it.push(record.args().to_string()))
            });
        }
        self.0.log(record);
    }

    fn flush(&self) {}
}

pub fn start(is_quiet: bool, verbosity: u8, bar: Bar) {
    let level = match (is_quiet, verbosity) {
        (true, _) => LevelFilter::Error,
        (_, 0) => LevelFilter::Warn,
        (_, 1) => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    };
    let mut builder = env_logger::Builder::new();
    builder.filter_level(level).parse_default_env().format(move |out, record| {
        bar.hidden(|| ());
        let label = match record.level() {
            Level::Warn => "warning".to_owned(),
            level => level.as_str().to_lowercase(),
        };
        let is_of_a_file =
            ["voxvk::mesh", "voxvk::formats"].iter().any(|it| record.target().starts_with(it));
        let about = if is_of_a_file { ABOUT.with_borrow(String::clone) } else { String::new() };
        writeln!(out, "{label}: {}", printable(&format!("{about}{}", record.args())))
    });
    let logger = builder.build();
    log::set_max_level(logger.filter().max(LevelFilter::Warn));
    log::set_logger(Box::leak(Box::new(Logger(logger)))).expect("it is the first logger");
}

/// Has what this thread logs of reading and writing begin with an input's name.
pub fn naming<T>(input: Option<&Path>, work: impl FnOnce() -> T) -> T {
    let outer = ABOUT.replace(input.map_or(String::new(), |path| format!("{}: ", path.display())));
    (work(), ABOUT.set(outer)).0
}

/// Also gives the warnings that this thread logs meanwhile.
pub fn listening<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let outer = HEARD.replace(Some(Vec::new()));
    (work(), HEARD.replace(outer).unwrap_or_default())
}

/// Adds them to the outcome's `warnings`.
pub fn with_warnings<E>(work: impl FnOnce() -> Result<Outcome, E>) -> Result<Outcome, E> {
    let (outcome, heard) = listening(work);
    outcome.map(|mut outcome| {
        let own = outcome.json["warnings"].as_array().cloned().unwrap_or_default();
        outcome.json["warnings"] =
            own.into_iter().chain(heard.into_iter().map(Value::from)).collect();
        outcome
    })
}
