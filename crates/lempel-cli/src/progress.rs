//! A progress bar that appears only on a terminal, and only once the work has proved long.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::input::{Input, Source};

const PATIENCE: Duration = Duration::from_secs(1);

/// Follows an input's position. The bar is wiped when this is dropped.
pub enum Meter {
    Off,
    Waiting { since: Instant },
    Showing(ProgressBar),
}

impl Meter {
    pub fn start() -> Self {
        if io::stderr().is_terminal() { Self::Waiting { since: Instant::now() } } else { Self::Off }
    }

    pub fn update(&mut self, input: &Input) {
        match self {
            Self::Waiting { since } if since.elapsed() >= PATIENCE => {
                *self = Self::Showing(bar(input.source).with_position(input.position()));
            }
            Self::Showing(bar) => bar.set_position(input.position()),
            Self::Off | Self::Waiting { .. } => {}
        }
    }
}

fn bar(source: &Source) -> ProgressBar {
    let (bar, template) = match source.regular() {
        Some(file) => {
            (ProgressBar::new(file.len()), "{msg} {wide_bar} {bytes}/{total_bytes} {eta}")
        }
        None => (ProgressBar::no_length(), "{msg} {spinner} {bytes}"),
    };
    bar.with_style(ProgressStyle::with_template(template).expect("the templates are valid"))
        .with_message(source.name.clone())
        .with_finish(ProgressFinish::AndClear)
}
