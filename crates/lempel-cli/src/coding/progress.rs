//! A progress bar that appears only on a terminal, and only once the work has proved long.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::files::input::InputFile;
use crate::files::output::Output;

const SHOW_AFTER: Duration = Duration::from_secs(1);

/// The progress bar for an input. Dropping it erases the bar.
pub enum Meter {
    Off,
    Waiting { since: Instant },
    Showing(ProgressBar),
}

impl Meter {
    pub fn start() -> Self {
        if io::stderr().is_terminal() { Self::Waiting { since: Instant::now() } } else { Self::Off }
    }

    /// A meter that stays off if `output` may share the screen with it.
    pub fn beside(output: &Output) -> Self {
        match Self::start() {
            Self::Waiting { .. } if output.may_be_displayed() => Self::Off,
            meter => meter,
        }
    }

    pub fn update(&mut self, source: &InputFile, position: u64) {
        self.show(position, || bar(source));
    }

    /// Shows a count of `runs`, for work that has no input file.
    pub fn count(&mut self, name: &str, runs: u64) {
        self.show(runs, || styled(ProgressBar::no_length(), "{msg} {spinner} {pos} runs", name));
    }

    fn show(&mut self, position: u64, bar: impl FnOnce() -> ProgressBar) {
        match self {
            Self::Waiting { since } if since.elapsed() >= SHOW_AFTER => {
                *self = Self::Showing(bar().with_position(position));
            }
            Self::Showing(bar) => bar.set_position(position),
            Self::Off | Self::Waiting { .. } => {}
        }
    }
}

/// Shows a spinner during `work` whose progress cannot be told.
pub fn while_busy<T>(source: &InputFile, output: &Output, work: impl FnOnce() -> T) -> T {
    if output.may_be_displayed() || !io::stderr().is_terminal() {
        return work();
    }
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        // Where no thread can start, the work is done without a spinner.
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            if ended.recv_timeout(SHOW_AFTER) == Err(RecvTimeoutError::Timeout) {
                let spinner =
                    styled(ProgressBar::no_length(), "{msg} {spinner} {elapsed}", &source.name);
                while ended.recv_timeout(SHOW_AFTER / 10) == Err(RecvTimeoutError::Timeout) {
                    spinner.tick();
                }
            }
        });
        let _running = running;
        work()
    })
}

fn bar(source: &InputFile) -> ProgressBar {
    let (bar, template) = match source.regular() {
        Some(file) => {
            (ProgressBar::new(file.len()), "{msg} {wide_bar} {bytes}/{total_bytes} {eta}")
        }
        None => (ProgressBar::no_length(), "{msg} {spinner} {bytes}"),
    };
    styled(bar, template, &source.name)
}

fn styled(bar: ProgressBar, template: &str, name: &str) -> ProgressBar {
    bar.with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
        .with_message(name.to_owned())
        .with_finish(ProgressFinish::AndClear)
}
