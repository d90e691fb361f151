//! Results on stdout, errors on stderr, and the exit code.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use serde_json::{Value, json};
use voxvk::{Device, Progress, Voxelizer};

use super::bar::Bar;
use super::failure::Failure;
use super::interrupt;
use super::outputs::Output;

/// One result, for programs and for people.
pub struct Outcome {
    pub json: Value,
    pub lines: Vec<String>,
}

pub struct Console {
    pub progress: Progress,
    pub memory_limit: Option<u64>,
    pub bar: Bar,
    json: bool,
    quiet: bool,
    /// Whether a file goes to stdout, and so the text for people to stderr.
    is_piping: bool,
    exit_code: u8,
}

impl Console {
    pub fn new(json: bool, quiet: bool, memory_limit: Option<u64>) -> Self {
        let (progress, bar) = (Progress::new(), Bar::default());
        if !quiet {
            bar.begin(&progress);
        }
        let on_screen = bar.clone();
        interrupt::handle(move || on_screen.abandon());
        Self { progress, memory_limit, bar, json, quiet, is_piping: false, exit_code: 0 }
    }

    /// One that the bar follows, and the memory limit holds for.
    pub fn voxelizer(&self, device: Device) -> Voxelizer {
        Voxelizer::new(device).progress(self.progress.clone()).memory_limit(self.memory_limit)
    }

    /// Leaves stdout to an output that goes there.
    pub fn make_way(&mut self, outputs: &[Output]) -> Result<(), Failure> {
        self.is_piping = outputs.iter().any(Output::is_stdout);
        match self.is_piping && self.json {
            true => Err(Failure::usage("--json and -o - would both write to stdout".to_owned())),
            false => Ok(()),
        }
    }

    /// Prints what a command was asked for.
    pub fn answer(&mut self, outcome: Outcome) {
        let lines = match self.json {
            true => vec![outcome.json.to_string()],
            false => outcome.lines.iter().map(|line| printable(line)).collect(),
        };
        let stdout: &mut dyn Write =
            if self.is_piping { &mut io::stderr() } else { &mut io::stdout().lock() };
        match self.bar.hidden(|| lines.iter().try_for_each(|line| writeln!(stdout, "{line}"))) {
            // A reader such as `head` that has seen enough is no reason to stop the work.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                self.fail(&Failure::in_file(Path::new("stdout"), cause));
            }
            _ => {}
        }
    }

    /// Prints the answer for one input of several, or its failure.
    pub fn answer_for(&mut self, input: &Path, result: Result<Outcome, Failure>) {
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(failure) => {
                self.fail(&failure);
                let json = json!({ "input": input.to_string_lossy(), "error": failure.message });
                Outcome { json, lines: Vec::new() }
            }
        };
        self.answer(outcome);
    }

    /// Like [`Self::answer_for`], for work whose summary `--quiet` drops.
    pub fn summarize(&mut self, input: &Path, mut result: Result<Outcome, Failure>) {
        if let (Ok(outcome), true) = (&mut result, self.quiet) {
            outcome.lines.clear();
        }
        self.answer_for(input, result);
    }

    /// A last word for people, which `--json` and `--quiet` drop.
    pub fn note(&mut self, line: &str) {
        if !(self.json || self.quiet) {
            self.answer(Outcome { json: Value::Null, lines: vec![line.to_owned()] });
        }
    }

    pub fn fail(&mut self, failure: &Failure) {
        // If stderr is closed too, only the exit code is left to tell.
        let _ =
            self.bar.hidden(|| writeln!(io::stderr(), "error: {}", printable(&failure.message)));
        self.exit_code = self.exit_code.max(if failure.is_usage { 2 } else { 1 });
    }

    pub fn finish(mut self, outcome: Result<(), Failure>) -> ExitCode {
        if let Err(failure) = outcome {
            self.fail(&failure);
        }
        self.bar.end();
        self.exit_code.into()
    }
}

/// Escapes control characters, so that a file's name or content cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
