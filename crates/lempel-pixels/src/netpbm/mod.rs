//! Netpbm files: a text header, then samples in binary or as decimal text. The header is a magic
//! number from `P1` to `P7`, the width, the height and, except in PBM, the maximum sample value. A
//! file may hold several images in a row.
//!
//! PBM, PGM, PPM and PAM are read, binary or plain and with comments; PGM, PPM and PAM are written.

mod read;
mod tokenizer;

use std::io::{self, Write};

use lempel_core::{ErrorKind, FormatFault};
pub use read::Decoder;

use crate::{Channels, Image, InvalidImage, OverLimit, Shape};

/// An error or warning about a Netpbm file. It is the payload of the `io::Error` that a [`Decoder`] returns.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a file broke, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not a Netpbm image: it begins with {0:02x?}")]
    NotNetpbm([u8; 2]),
    #[error("\"{}\" in place of {expected}", found.escape_ascii())]
    Unexpected { found: Vec<u8>, expected: &'static str },
    #[error("the PAM header has no {0}")]
    MissingField(&'static str),
    #[error("{0} samples a pixel; only 1 to 4 are read")]
    Depth(u32),
    #[error("the tuple type \"{}\" is neither grey nor RGB", .0.escape_ascii())]
    TupleType(Vec<u8>),
    /// A warning. The samples are taken to begin after the LF.
    #[error("the header's line ends are CR LF, which may also have changed the samples")]
    CarriageReturn,
    #[error(transparent)]
    Invalid(InvalidImage),
    #[error(transparent)]
    OverLimit(OverLimit),
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Depth(_) | Self::TupleType(_) => ErrorKind::Unsupported,
            Self::OverLimit(_) => ErrorKind::LimitExceeded,
            _ => ErrorKind::Corrupt,
        }
    }
}

/// The formats that are written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Grey.
    Pgm,
    /// RGB.
    Ppm,
    /// Any channels.
    Pam,
}

impl Format {
    /// The channels that this format stores for an image whose channels are `own`.
    pub fn channels(self, own: Channels) -> Channels {
        match self {
            Self::Pgm => Channels::Grey,
            Self::Ppm => Channels::Rgb,
            Self::Pam => own,
        }
    }
}

/// Whether a file that begins with `prefix`, of which two bytes are enough, is Netpbm.
pub fn is_netpbm(prefix: &[u8]) -> bool {
    matches!(prefix, [b'P', b'1'..=b'7', ..])
}

const TUPLE_TYPES: [(Channels, &str); 4] = [
    (Channels::Grey, "GRAYSCALE"),
    (Channels::GreyAlpha, "GRAYSCALE_ALPHA"),
    (Channels::Rgb, "RGB"),
    (Channels::Rgba, "RGB_ALPHA"),
];

/// Writes one image.
///
/// # Errors
///
/// If the sink fails, or `InvalidInput` with a [`Loss`](crate::Loss) if `format` cannot hold the
/// image.
pub fn write(mut sink: impl Write, image: &Image, format: Format) -> io::Result<()> {
    let channels = format.channels(image.shape().channels);
    if let Some(loss) = image.losses(channels).next() {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, loss));
    }
    let Shape { width, height, max_value, .. } = image.shape();
    let header = match format {
        Format::Pgm => format!("P5\n{width} {height}\n{max_value}\n"),
        Format::Ppm => format!("P6\n{width} {height}\n{max_value}\n"),
        Format::Pam => {
            let depth = channels.count();
            let tuple_type = TUPLE_TYPES[depth - 1].1;
            format!(
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {max_value}\nTUPLTYPE {tuple_type}\nENDHDR\n"
            )
        }
    };
    sink.write_all(header.as_bytes())?;
    sink.write_all(image.to_channels(channels).bytes())
}
