//! Errors: one shape for every codec, with the format's own faults as a parameter.

use core::fmt;
use core::ops::RangeInclusive;

/// The broad class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input ended before the stream did.
    Truncated,
    /// The input breaks the rules of its format.
    Corrupt,
    /// The input may be valid, but needs something that this codec does not have.
    Unsupported,
    /// An adjustable limit was exceeded.
    LimitExceeded,
    /// The caller's slice is too small for the result.
    OutputFull,
    /// The codec itself failed, through no fault of the input.
    Internal,
}

/// A way in which a stream of one format can be wrong, with the offending values.
pub trait FormatFault: core::error::Error + Clone + Send + Sync + 'static {
    /// The class that this fault belongs to.
    fn kind(&self) -> ErrorKind;
}

/// A place in a stream, counted in bytes on both sides of a codec.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    /// Bytes of input before this place.
    pub input: u64,
    /// Bytes of output before this place.
    pub output: u64,
}

impl Position {
    /// Moves on by `read` bytes of input and `written` bytes of output.
    pub fn advance(&mut self, read: usize, written: usize) {
        self.input += read as u64;
        self.output += written as u64;
    }
}

/// Why a codec stopped, and where. `F` lists the faults of its format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error<F> {
    cause: Cause<F>,
    position: Position,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Cause<F> {
    Truncated,
    OutputFull,
    OutputLimit,
    OutOfMemory,
    Fault(F),
}

impl<F: FormatFault> Error<F> {
    /// The format's rules are broken at `position`.
    pub fn new(fault: F, position: Position) -> Self {
        Self { cause: Cause::Fault(fault), position }
    }

    /// The input ended at `position`, before the stream did.
    pub fn truncated(position: Position) -> Self {
        Self { cause: Cause::Truncated, position }
    }

    pub(crate) fn output_full(position: Position) -> Self {
        Self { cause: Cause::OutputFull, position }
    }

    pub(crate) fn out_of_memory(position: Position) -> Self {
        Self { cause: Cause::OutOfMemory, position }
    }

    pub(crate) fn output_limit(position: Position) -> Self {
        Self { cause: Cause::OutputLimit, position }
    }

    /// The broad class of this error.
    pub fn kind(&self) -> ErrorKind {
        match &self.cause {
            Cause::Truncated => ErrorKind::Truncated,
            Cause::OutputFull => ErrorKind::OutputFull,
            Cause::OutputLimit | Cause::OutOfMemory => ErrorKind::LimitExceeded,
            Cause::Fault(fault) => fault.kind(),
        }
    }

    /// The rule that the stream broke; `None` for truncation and for too much output.
    pub fn fault(&self) -> Option<&F> {
        match &self.cause {
            Cause::Fault(fault) => Some(fault),
            _ => None,
        }
    }

    /// The offset of the offending input byte, and how much output was delivered before it. At a limit
    /// no byte is at fault, and the offset is how much was read.
    pub fn position(&self) -> Position {
        self.position
    }

    /// Converts the fault, for a container format that wraps this format's faults.
    pub fn map_fault<G>(self, wrap: impl FnOnce(F) -> G) -> Error<G> {
        let cause = match self.cause {
            Cause::Truncated => Cause::Truncated,
            Cause::OutputFull => Cause::OutputFull,
            Cause::OutputLimit => Cause::OutputLimit,
            Cause::OutOfMemory => Cause::OutOfMemory,
            Cause::Fault(fault) => Cause::Fault(wrap(fault)),
        };
        Error { cause, position: self.position }
    }

    /// Shifts the position, for a stream that began at `start` of a larger stream.
    #[must_use]
    pub fn offset_by(mut self, start: Position) -> Self {
        self.position.input += start.input;
        self.position.output += start.output;
        self
    }
}

impl<F: FormatFault> fmt::Display for Error<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { input, output } = self.position;
        // How much input a codec has taken when its output ends is no property of the stream.
        match &self.cause {
            Cause::OutputFull => write!(f, "the output buffer of {output} bytes is full"),
            Cause::OutputLimit => write!(f, "the output exceeds the limit of {output} bytes"),
            Cause::OutOfMemory => {
                write!(f, "there is no memory for more than {output} bytes of output")
            }
            Cause::Truncated => write!(f, "unexpected end of input at byte {input}"),
            Cause::Fault(fault) => write!(f, "{fault} at byte {input}"),
        }
    }
}

impl<F: FormatFault> core::error::Error for Error<F> {}

#[cfg(feature = "std")]
impl<F: FormatFault> From<Error<F>> for std::io::Error {
    fn from(error: Error<F>) -> Self {
        use std::io::ErrorKind as Io;
        let kind = match error.kind() {
            ErrorKind::Truncated => Io::UnexpectedEof,
            ErrorKind::Corrupt => Io::InvalidData,
            ErrorKind::Unsupported => Io::Unsupported,
            ErrorKind::LimitExceeded => Io::FileTooLarge,
            ErrorKind::OutputFull => Io::WriteZero,
            ErrorKind::Internal => Io::Other,
        };
        Self::new(kind, error)
    }
}

/// An [`Error`] that does not know its position yet: what the small parts of a decoder return.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop<F> {
    /// The input ended.
    Truncated,
    /// The format's rules are broken.
    Fault(F),
}

impl<F: FormatFault> Stop<F> {
    /// The error at this offset in the input, after this much output.
    pub fn at(self, input: usize, output: usize) -> Error<F> {
        let position = Position { input: input as u64, output: output as u64 };
        match self {
            Self::Truncated => Error::truncated(position),
            Self::Fault(fault) => Error::new(fault, position),
        }
    }

    /// Converts the fault, for a container format that wraps this format's faults.
    pub fn map_fault<G>(self, wrap: impl FnOnce(F) -> G) -> Stop<G> {
        match self {
            Self::Truncated => Stop::Truncated,
            Self::Fault(fault) => Stop::Fault(wrap(fault)),
        }
    }
}

impl<F> From<F> for Stop<F> {
    fn from(fault: F) -> Self {
        Self::Fault(fault)
    }
}

/// An option was given a value outside its range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{name} must be from {} to {}, not {value}", allowed.start(), allowed.end())]
pub struct InvalidOption {
    name: &'static str,
    value: u64,
    allowed: RangeInclusive<u64>,
}

impl InvalidOption {
    /// Passes `value` through if it is `allowed` for the option called `name`.
    ///
    /// # Errors
    ///
    /// If it is not.
    pub fn check<T: Copy + Into<u64>>(
        name: &'static str,
        value: T,
        allowed: RangeInclusive<T>,
    ) -> Result<T, Self> {
        let allowed = (*allowed.start()).into()..=(*allowed.end()).into();
        if allowed.contains(&value.into()) {
            Ok(value)
        } else {
            Err(Self { name, value: value.into(), allowed })
        }
    }
}
