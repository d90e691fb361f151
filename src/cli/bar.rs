//! The progress bar. It appears on a terminal once work has taken a moment, and never in a pipe.

use std::io::IsTerminal;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use voxvk::Progress;

const DELAY: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

#[derive(Clone, Default)]
pub struct Bar(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    drawn: Option<ProgressBar>,
    /// When the work began, and for a batch the files done and their number.
    work: Option<(Instant, Option<[u64; 2]>)>,
}

impl Bar {
    /// Follows `progress` from another thread until [`Self::end`].
    pub fn begin(&self, progress: &Progress) {
        if !std::io::stderr().is_terminal() {
            return;
        }
        self.state().work = Some((Instant::now(), None));
        let (bar, progress) = (self.clone(), progress.clone());
        // Without the thread there is just no bar.
        let _ = std::thread::Builder::new().spawn(move || {
            while bar.draw(&progress) {
                std::thread::sleep(Duration::from_millis(100));
            }
        });
    }

    /// Makes the bar count files.
    pub fn count_files(&self, done: usize, all: usize) {
        if let Some((_, files)) = &mut self.state().work {
            *files = Some([done as u64, all as u64]);
        }
    }

    pub fn end(&self) {
        self.state().work = None;
        self.hidden(|| ());
    }

    /// For a process that is about to exit. It does not wait for a print that a full pipe holds up.
    pub fn abandon(&self) {
        if let Ok(mut state) = self.0.try_lock() {
            state.work = None;
            state.drawn.take().inspect(ProgressBar::finish_and_clear);
        }
    }

    /// Runs `print` with the bar off the screen.
    pub fn hidden<T>(&self, print: impl FnOnce() -> T) -> T {
        let mut state = self.state();
        if let Some(drawn) = state.drawn.take() {
            drawn.finish_and_clear();
        }
        print()
    }

    fn draw(&self, progress: &Progress) -> bool {
        let mut state = self.state();
        let Some((start, files)) = state.work else { return false };
        if start.elapsed() > DELAY {
            let (task, share) = match (files, progress.task()) {
                (Some([done, all]), _) => {
                    (format!("{done} of {all} files"), Some(done as f64 / all as f64))
                }
                (None, "") => ("reading".to_owned(), None),
                (None, task) => (task.to_owned(), progress.fraction()),
            };
            let template = if share.is_some() {
                "{msg:20} {wide_bar} {percent:>3}%"
            } else {
                "{msg:20} {spinner}"
            };
            let drawn = state.drawn.get_or_insert_with(|| ProgressBar::new(STEPS));
            drawn.set_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            drawn.update(|bar| bar.set_pos((share.unwrap_or(0.0) * STEPS as f64) as u64));
            drawn.set_message(task);
        }
        true
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
