//! What wraps a Deflate stream: nothing, zlib or gzip.

#[cfg(feature = "seek")]
pub mod bgzf;
pub mod checksum;
pub mod decoder;
pub mod gzip_header;
pub mod gzip_parser;
pub mod zlib_header;

use self::gzip_header::Header;
use self::zlib_header::ZlibHeader;
use crate::options::CompressOptions;

/// One of the three ways in which Deflate data is wrapped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Bare blocks (RFC 1951).
    Raw,
    /// A two-byte header and an Adler-32 (RFC 1950).
    Zlib,
    /// Members, each with a header, a CRC-32 and a length (RFC 1952).
    Gzip,
}

impl Format {
    /// The format of the stream that begins with `prefix`, of which two bytes are enough.
    /// Whatever is neither gzip nor zlib is taken for raw.
    ///
    /// No raw stream begins like gzip. One can begin like zlib only with a stored block whose
    /// padding bits are set, which encoders do not write.
    pub fn detect(prefix: &[u8]) -> Self {
        match prefix.first_chunk() {
            Some(&gzip_header::MAGIC) => Self::Gzip,
            Some(&header) if zlib_header::parse(header).is_ok() => Self::Zlib,
            _ => Self::Raw,
        }
    }

    /// Shows `write` what comes before the first block, in pieces. `dictionary_id` is for zlib, `header` for gzip.
    pub(crate) fn write_header(
        self,
        options: &CompressOptions,
        dictionary_id: Option<u32>,
        header: &Header,
        mut write: impl FnMut(&[u8]),
    ) {
        match self {
            Self::Raw => {}
            Self::Zlib => {
                let header =
                    ZlibHeader { window: options.window, has_dictionary: dictionary_id.is_some() };
                write(&header.to_bytes(options.level));
                dictionary_id.inspect(|id| write(&id.to_be_bytes()));
            }
            Self::Gzip => header.write(options.level, write),
        }
    }
}

/// The type parameter of [`Compressor`](crate::generic::Compressor) and
/// [`Decompressor`](crate::generic::Decompressor).
pub trait Container: sealed::Sealed {
    /// The format; `None` to detect it.
    const FORMAT: Option<Format>;
}

/// A [`Container`] that names its format, and so can be written.
pub trait Writable: Container {}

/// Marks [`Format::Raw`].
#[derive(Clone, Copy, Debug)]
pub enum Raw {}
/// Marks [`Format::Zlib`].
#[derive(Clone, Copy, Debug)]
pub enum Zlib {}
/// Marks [`Format::Gzip`].
#[derive(Clone, Copy, Debug)]
pub enum Gzip {}
/// Marks whichever format [`Format::detect`] finds.
#[derive(Clone, Copy, Debug)]
pub enum Detect {}

/// Marks a format that is chosen at run time, for the stand-ins for libz and flate2.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum AnyFormat {}

impl Container for AnyFormat {
    const FORMAT: Option<Format> = Some(Format::Raw);
}
impl Container for Raw {
    const FORMAT: Option<Format> = Some(Format::Raw);
}
impl Container for Zlib {
    const FORMAT: Option<Format> = Some(Format::Zlib);
}
impl Container for Gzip {
    const FORMAT: Option<Format> = Some(Format::Gzip);
}
impl Container for Detect {
    const FORMAT: Option<Format> = None;
}

impl Writable for AnyFormat {}
impl Writable for Raw {}
impl Writable for Zlib {}
impl Writable for Gzip {}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::AnyFormat {}
    impl Sealed for super::Raw {}
    impl Sealed for super::Zlib {}
    impl Sealed for super::Gzip {}
    impl Sealed for super::Detect {}
}
