//! Adapters that write to a `Write`. End each with `finish`: dropping one ends its stream too, but cannot
//! report an error.

use std::io::{self, Read, Write};

use lempel_core::Flush;

use crate::compress::Encoder;
use crate::decompress::Decoder;
use crate::gzip::writing::Members;
use crate::stream::Sink;
use crate::{Compress, Compression, Decompress, GzBuilder, GzHeader};

/// Writes raw Deflate to its sink.
#[derive(Debug)]
pub struct DeflateEncoder<W: Write> {
    sink: Sink<W, Encoder>,
}

/// Takes raw Deflate, and writes what that stands for.
#[derive(Debug)]
pub struct DeflateDecoder<W: Write> {
    sink: Sink<W, Decoder>,
}

/// Writes a zlib stream to its sink.
#[derive(Debug)]
pub struct ZlibEncoder<W: Write> {
    sink: Sink<W, Encoder>,
}

/// Takes a zlib stream, and writes what that stands for.
#[derive(Debug)]
pub struct ZlibDecoder<W: Write> {
    sink: Sink<W, Decoder>,
}

/// Writes a gzip member to its sink. [`GzBuilder`] makes one with another header.
#[derive(Debug)]
pub struct GzEncoder<W: Write> {
    pub(crate) sink: Sink<W, Encoder>,
    pub(crate) has_written_header: bool,
}

/// Takes one gzip member, and writes what that stands for. After its end, `write` returns 0.
#[derive(Debug)]
pub struct GzDecoder<W: Write>(Members<W>);

/// Takes any number of gzip members, and writes what they stand for.
#[derive(Debug)]
pub struct MultiGzDecoder<W: Write>(Members<W>);

impl<W: Write> DeflateEncoder<W> {
    /// Compresses into `sink` at `level`.
    pub fn new(sink: W, level: Compression) -> Self {
        Self { sink: Sink::new(sink, Encoder(Compress::new(level, false))) }
    }
}

impl<W: Write> DeflateDecoder<W> {
    /// Decompresses into `sink`.
    pub fn new(sink: W) -> Self {
        Self { sink: Sink::new(sink, Decoder::new(false)) }
    }
}

impl<W: Write> ZlibEncoder<W> {
    /// Compresses into `sink` at `level`.
    pub fn new(sink: W, level: Compression) -> Self {
        Self::new_with_compress(sink, Compress::new(level, true))
    }

    /// Compresses into `sink` with `compressor`, as that stands.
    pub fn new_with_compress(sink: W, compressor: Compress) -> Self {
        Self { sink: Sink::new(sink, Encoder(compressor)) }
    }
}

impl<W: Write> ZlibDecoder<W> {
    /// Decompresses into `sink`.
    pub fn new(sink: W) -> Self {
        Self::new_with_decompress(sink, Decompress::new(true))
    }

    /// Decompresses into `sink` with `decompressor`, as that stands.
    pub fn new_with_decompress(sink: W, decompressor: Decompress) -> Self {
        Self { sink: Sink::new(sink, Decoder(decompressor)) }
    }
}

impl<W: Write> GzEncoder<W> {
    /// Compresses into `sink` at `level`.
    pub fn new(sink: W, level: Compression) -> Self {
        GzBuilder::new().write(sink, level)
    }
}

impl<W: Write> Write for GzEncoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        // The header leaves with the first write, so a broken sink is noticed then.
        if !self.has_written_header {
            self.sink.complete(Flush::None)?;
            self.has_written_header = true;
        }
        Ok(self.sink.write(input)?.read)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

/// What all have but the gzip decoders.
macro_rules! with_sink {
    ($($name:ident),*) => {$(
        impl<W: Write> $name<W> {
            /// The sink.
            pub fn get_ref(&self) -> &W {
                self.sink.get_ref()
            }

            /// The sink. Bytes written to it here land in the middle of the output.
            pub fn get_mut(&mut self) -> &mut W {
                self.sink.get_mut()
            }

            /// Ends the stream. After an error of the sink, it can be called again.
            ///
            /// # Errors
            ///
            /// The sink's, or for a decoder that its stream is unfinished or damaged.
            pub fn try_finish(&mut self) -> io::Result<()> {
                self.sink.complete(Flush::Finish)
            }

            /// Like [`try_finish`](Self::try_finish), and gives the sink back.
            pub fn finish(mut self) -> io::Result<W> {
                self.try_finish().map(|()| self.sink.take())
            }
        }
    )*};
}
with_sink!(DeflateEncoder, DeflateDecoder, ZlibEncoder, ZlibDecoder, GzEncoder);

/// What those of raw Deflate and zlib have. `$flush` ends a stream before a reset.
macro_rules! without_gzip {
    ($flush:expr, $($name:ident),*) => {$(
        impl<W: Write> $name<W> {
            /// Writes what is left of this stream, begins a new one into `sink`, and gives the old sink back.
            ///
            /// # Errors
            ///
            /// The old sink's, or for a decoder that its stream is damaged.
            pub fn reset(&mut self, sink: W) -> io::Result<W> {
                self.sink.reset($flush, sink)
            }

            total_methods!(|this| this.sink.totals());
        }

        impl<W: Write> Write for $name<W> {
            fn write(&mut self, input: &[u8]) -> io::Result<usize> {
                Ok(self.sink.write(input)?.read)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.sink.flush()
            }
        }
    )*};
}
without_gzip!(Flush::Finish, DeflateEncoder, ZlibEncoder);
without_gzip!(Flush::Sync, DeflateDecoder, ZlibDecoder);

macro_rules! flush_finish {
    ($($name:ident),*) => {$(
        impl<W: Write> $name<W> {
            /// Flushes, and gives the sink back without ending the stream, so that more can be appended.
            ///
            /// # Errors
            ///
            /// The sink's.
            pub fn flush_finish(mut self) -> io::Result<W> {
                self.sink.flush().map(|()| self.sink.take())
            }
        }
    )*};
}
flush_finish!(DeflateEncoder, ZlibEncoder);

macro_rules! gzip_decoder {
    ($name:ident, takes_all: $takes_all:literal) => {
        impl<W: Write> $name<W> {
            /// Decompresses into `sink`.
            pub fn new(sink: W) -> Self {
                Self(Members::new(sink, $takes_all))
            }

            /// The header of the current member, once it is whole.
            pub fn header(&self) -> Option<&GzHeader> {
                self.0.header.header.as_ref()
            }

            /// The sink.
            pub fn get_ref(&self) -> &W {
                self.0.sink.get_ref().get_ref()
            }

            /// The sink. Bytes written to it here land in the middle of the output.
            pub fn get_mut(&mut self) -> &mut W {
                self.0.sink.get_mut().get_mut()
            }

            /// Writes the rest of the output, and checks it. After an error of the sink, it can be called again.
            ///
            /// # Errors
            ///
            /// The sink's, or that the member is unfinished or damaged.
            pub fn try_finish(&mut self) -> io::Result<()> {
                self.0.finish()
            }

            /// Like [`try_finish`](Self::try_finish), and gives the sink back.
            pub fn finish(mut self) -> io::Result<W> {
                self.try_finish().map(|()| self.0.sink.take().into_inner())
            }
        }

        impl<W: Write> Write for $name<W> {
            fn write(&mut self, input: &[u8]) -> io::Result<usize> {
                self.0.write(input)
            }

            fn flush(&mut self) -> io::Result<()> {
                self.0.sink.flush()
            }
        }
    };
}
gzip_decoder!(GzDecoder, takes_all: false);
gzip_decoder!(MultiGzDecoder, takes_all: true);

/// Lets an adapter that writes to a two-way stream read from it directly.
macro_rules! read_through {
    ($($name:ident),*) => {$(
        impl<W: Read + Write> Read for $name<W> {
            fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
                self.get_mut().read(output)
            }
        }
    )*};
}
read_through!(DeflateEncoder, DeflateDecoder, ZlibEncoder, ZlibDecoder, GzEncoder, GzDecoder);
