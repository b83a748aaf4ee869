//! What can go wrong, how it is told, and the exit code that it leads to.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::os;

pub type Result<T> = std::result::Result<T, Problem>;

/// How bad a [`Problem`] is, mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Exit 0.
    Notice,
    /// Exit 2.
    Warning,
    /// Exit 1, after going on with any other files.
    Error,
    /// Exit 1 at once.
    Fatal,
    /// Nobody reads our output any more: end without a word.
    ClosedPipe,
}

/// Something to tell the user about.
#[derive(Debug)]
pub struct Problem {
    pub severity: Severity,
    message: String,
}

impl Problem {
    /// A problem that reads "`file`: `cause`".
    pub fn new(severity: Severity, file: impl Display, cause: impl Display) -> Self {
        Self { severity, message: format!("{file}: {cause}") }
    }

    pub fn warning(file: impl Display, cause: impl Display) -> Self {
        Self::new(Severity::Warning, file, cause)
    }

    pub fn error(file: impl Display, cause: impl Display) -> Self {
        Self::new(Severity::Error, file, cause)
    }

    pub fn fatal(file: impl Display, cause: impl Display) -> Self {
        Self::new(Severity::Fatal, file, cause)
    }

    /// A failed write, which would fail again for the next file.
    pub fn unwritable(file: impl Display, error: &io::Error) -> Self {
        let closed = error.kind() == io::ErrorKind::BrokenPipe;
        Self::new(if closed { Severity::ClosedPipe } else { Severity::Fatal }, file, reason(error))
    }

    /// The same problem, made no worse than `severity`.
    pub fn at_most(self, severity: Severity) -> Self {
        Self { severity: self.severity.min(severity), ..self }
    }
}

/// The system's words for `error`, without the number that Rust appends.
pub fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// Writes to standard error in one piece. If that fails there is nowhere left to say so.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Tells problems as they come, and remembers the worst.
pub struct Reporter {
    program: &'static str,
    /// Whether to keep notices and warnings to itself. They count all the same.
    pub quiet: bool,
    worst: Severity,
}

impl Reporter {
    pub fn new(program: &'static str) -> Self {
        Self { program, quiet: false, worst: Severity::Notice }
    }

    pub fn report(&mut self, problem: Problem) {
        match problem.severity {
            Severity::ClosedPipe => os::die_of_closed_pipe(),
            Severity::Notice | Severity::Warning if self.quiet => self.count(problem.severity),
            _ => self.insist(problem),
        }
    }

    /// Reports `problem` even when asked to be quiet.
    pub fn insist(&mut self, problem: Problem) {
        tell(&format!("{}: {}\n", self.program, problem.message));
        self.count(problem.severity);
    }

    /// Asks a question that the user answers on standard input. Anything but yes is no.
    pub fn confirm(&self, question: impl Display) -> bool {
        tell(&format!("{}: {question} (y or n)? ", self.program));
        let mut answer = String::new();
        io::stdin().read_line(&mut answer).is_ok() && answer.starts_with(['y', 'Y'])
    }

    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self.worst {
            Severity::Notice => 0,
            Severity::Warning => 2,
            Severity::Error | Severity::Fatal | Severity::ClosedPipe => 1,
        })
    }

    fn count(&mut self, severity: Severity) {
        self.worst = self.worst.max(severity);
    }
}
