//! gzip's header, and its members in each direction.

pub mod framing;
pub mod reading;
pub mod writing;

use std::ffi::CString;
use std::io::{BufRead, Read, Write};
use std::time::{Duration, SystemTime};

use lempel_deflate::deflate::WindowSize;
use lempel_deflate::gzip::Header;

use crate::buffered::Buffered;
use crate::compress::Encoder;
use crate::stream::{Sink, Source};
use crate::{Compress, Compression, bufread, read, write};

/// The metadata of a gzip member. Its texts are bytes in no certain encoding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct GzHeader {
    extra: Option<Vec<u8>>,
    filename: Option<Vec<u8>>,
    comment: Option<Vec<u8>>,
    operating_system: u8,
    mtime: u32,
}

impl GzHeader {
    fn of(header: Header) -> Self {
        let [filename, comment] =
            [header.name, header.comment].map(|text| text.map(CString::into_bytes));
        Self {
            extra: header.extra,
            filename,
            comment,
            operating_system: header.os,
            mtime: header.modified,
        }
    }

    /// The name of the original file. Whoever wrote the stream chose it, so do not use it as a path.
    pub fn filename(&self) -> Option<&[u8]> {
        self.filename.as_deref()
    }

    /// The extra field.
    pub fn extra(&self) -> Option<&[u8]> {
        self.extra.as_deref()
    }

    /// The comment.
    pub fn comment(&self) -> Option<&[u8]> {
        self.comment.as_deref()
    }

    /// The kind of system that wrote the member: 3 for Unix, and 255 if unknown.
    pub fn operating_system(&self) -> u8 {
        self.operating_system
    }

    /// When the original was last changed, in seconds since 1970; 0 if unknown.
    pub fn mtime(&self) -> u32 {
        self.mtime
    }

    /// That time since 1970, if it is known.
    pub fn mtime_as_duration(&self) -> Option<Duration> {
        (self.mtime > 0).then(|| Duration::from_secs(self.mtime.into()))
    }

    /// That time, if it is known.
    pub fn mtime_as_datetime(&self) -> Option<SystemTime> {
        self.mtime_as_duration().map(|elapsed| SystemTime::UNIX_EPOCH + elapsed)
    }
}

/// Makes gzip encoders with a header of your choice.
#[derive(Debug, Default)]
pub struct GzBuilder(Header);

impl GzBuilder {
    /// A header without optional fields.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets when the original was last changed, in seconds since 1970.
    pub fn mtime(mut self, mtime: u32) -> Self {
        self.0.modified = mtime;
        self
    }

    /// Sets the kind of system.
    pub fn operating_system(mut self, os: u8) -> Self {
        self.0.os = os;
        self
    }

    /// Sets the extra field.
    ///
    /// # Panics
    ///
    /// If it has more than 65,535 bytes.
    pub fn extra<T: Into<Vec<u8>>>(mut self, extra: T) -> Self {
        let extra = self.0.extra.insert(extra.into());
        assert!(extra.len() <= u16::MAX.into(), "gzip extra field length cannot exceed u16::MAX");
        self
    }

    /// Sets the name of the original file.
    ///
    /// # Panics
    ///
    /// If it holds a zero byte.
    pub fn filename<T: Into<Vec<u8>>>(mut self, filename: T) -> Self {
        self.0.name = Some(CString::new(filename).expect("a gzip name holds no zero byte"));
        self
    }

    /// Sets the comment.
    ///
    /// # Panics
    ///
    /// If it holds a zero byte.
    pub fn comment<T: Into<Vec<u8>>>(mut self, comment: T) -> Self {
        self.0.comment = Some(CString::new(comment).expect("a gzip comment holds no zero byte"));
        self
    }

    /// An encoder that writes to `sink`.
    pub fn write<W: Write>(self, sink: W, level: Compression) -> write::GzEncoder<W> {
        let mut sink = Sink::new(sink, self.into_encoder(level));
        // A sink can tell the checksum and length by their write, and flate2's own tests do.
        sink.push.trailer_len = 8;
        write::GzEncoder { sink, has_written_header: false }
    }

    /// An encoder that reads from `source`.
    pub fn read<R: Read>(self, source: R, level: Compression) -> read::GzEncoder<R> {
        read::GzEncoder(self.into_source(Buffered::new(source), level))
    }

    /// An encoder that reads from `source`, through that one's buffer.
    pub fn buf_read<R: BufRead>(self, source: R, level: Compression) -> bufread::GzEncoder<R> {
        bufread::GzEncoder(self.into_source(source, level))
    }

    fn into_source<R>(self, inner: R, level: Compression) -> Source<R, Encoder> {
        let mut source = Source::new(inner, self.into_encoder(level));
        source.pull.drain_first();
        source
    }

    fn into_encoder(self, level: Compression) -> Encoder {
        Encoder(Compress::of_gzip(self, level, WindowSize::MAX))
    }

    pub(crate) fn into_header(mut self, level: Compression) -> Header {
        self.0.extra_flags = (level == Compression::none()).then_some(4);
        self.0
    }
}
