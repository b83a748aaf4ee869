//! What can go wrong, how it is reported, and the exit code that it leads to.

mod escape;

use std::fmt::Display;
use std::io::{self, Write};

pub use escape::{Escaped, EscapedBytes};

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
    /// Exit 1 before any work. The message is shown as it is, without the program's name.
    Usage,
}

/// How much the user wants to be told, least first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Silent,
    ErrorsOnly,
    #[default]
    Normal,
    Verbose,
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

    pub fn usage(text: impl Display) -> Self {
        Self { severity: Severity::Usage, message: text.to_string() }
    }

    /// Turns the failure of a system call on `file` into an error.
    pub fn of_file(file: impl Display) -> impl Fn(io::Error) -> Self {
        move |error| Self::error(&file, reason(&error))
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

/// The system's words for `error`, without the number that Rust appends.
pub fn reason(error: &io::Error) -> String {
    let mut text = error.to_string();
    text.truncate(text.find(" (os error").unwrap_or(text.len()));
    text
}

/// Writes to standard error in one piece. If that fails there is nowhere left to say so.
pub fn write_to_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Prints problems as they come, and remembers the worst.
pub struct Reporter {
    program: &'static str,
    /// Which problems are printed. The others still count for the exit code.
    pub verbosity: Verbosity,
    worst: Severity,
}

impl Reporter {
    pub fn new(program: &'static str) -> Self {
        Self { program, verbosity: Verbosity::Normal, worst: Severity::Notice }
    }

    pub fn report(&mut self, problem: Problem) {
        let is_error = problem.severity >= Severity::Error;
        self.report_from(if is_error { Verbosity::ErrorsOnly } else { Verbosity::Normal }, problem);
    }

    /// Reports `problem`, unless `strict` makes it an error.
    pub fn tolerate(&mut self, problem: Problem, strict: bool) -> Result<()> {
        if strict {
            return Err(problem.with_severity(Severity::Error));
        }
        self.report(problem);
        Ok(())
    }

    /// Prints `problem` even where only errors are asked for.
    pub fn report_even_if_quiet(&mut self, problem: Problem) {
        self.report_from(Verbosity::ErrorsOnly, problem);
    }

    fn report_from(&mut self, least: Verbosity, Problem { severity, message }: Problem) {
        if severity == Severity::Usage {
            write_to_stderr(&message);
        } else if self.verbosity >= least {
            write_to_stderr(&format!("{}: {message}\n", self.program));
        }
        self.worst = self.worst.max(severity);
    }

    /// Asks a question that the user answers on standard input. Anything but yes is no.
    pub fn confirm(&self, question: impl Display) -> bool {
        write_to_stderr(&format!("{}: {question} (y or n)? ", self.program));
        let mut answer = String::new();
        io::stdin().read_line(&mut answer).is_ok() && answer.starts_with(['y', 'Y'])
    }

    pub fn exit_code(&self) -> u8 {
        match self.worst {
            Severity::Notice => 0,
            Severity::Warning => 2,
            Severity::Error | Severity::Fatal | Severity::Usage => 1,
        }
    }
}
