//! The adapters that are read from. [`read`](crate::read) and [`bufread`](crate::bufread) differ only in
//! where the input buffer is.

/// Defines the seven adapters for sources with `$bound`. `$wrap` makes a `$source` of one, in which it is
/// the `$field`; `$replace` puts another in its place.
macro_rules! readers {
    ($bound:ident, $source:ty, $wrap:expr, $replace:expr, $build:ident $(, $field:ident)?) => {
        use std::io::{self, Read, Write};

        use crate::compress::Encoder;
        use crate::decompress::Decoder;
        use crate::gzip::reading::Members;
        use crate::stream::Source;
        use crate::{Compress, Compression, Decompress, GzBuilder, GzHeader};

        /// Reads raw Deflate that is made of its source.
        #[derive(Debug)]
        pub struct DeflateEncoder<R>(Source<$source, Encoder>);

        /// Reads what the raw Deflate in its source stands for.
        #[derive(Debug)]
        pub struct DeflateDecoder<R>(Source<$source, Decoder>);

        /// Reads a zlib stream that is made of its source.
        #[derive(Debug)]
        pub struct ZlibEncoder<R>(Source<$source, Encoder>);

        /// Reads what the zlib stream in its source stands for.
        #[derive(Debug)]
        pub struct ZlibDecoder<R>(Source<$source, Decoder>);

        /// Reads a gzip member that is made of its source. [`GzBuilder`] makes one with another header.
        #[derive(Debug)]
        pub struct GzEncoder<R>(pub(crate) Source<$source, Encoder>);

        /// Reads what the first gzip member in its source stands for.
        #[derive(Debug)]
        pub struct GzDecoder<R>(Members<$source>);

        /// Reads what all gzip members in its source stand for. Anything else after them is an error.
        #[derive(Debug)]
        pub struct MultiGzDecoder<R>(Members<$source>);

        impl<R: $bound> DeflateEncoder<R> {
            /// Compresses `source` at `level`.
            pub fn new(source: R, level: Compression) -> Self {
                Self(Source::new($wrap(source), Encoder(Compress::new(level, false))))
            }
        }

        impl<R: $bound> DeflateDecoder<R> {
            /// Decompresses `source`.
            pub fn new(source: R) -> Self {
                Self(Source::new($wrap(source), Decoder::new(false)))
            }
        }

        impl<R: $bound> ZlibEncoder<R> {
            /// Compresses `source` at `level`.
            pub fn new(source: R, level: Compression) -> Self {
                Self::new_with_compress(source, Compress::new(level, true))
            }

            /// Compresses `source` with `compressor`, as that stands.
            pub fn new_with_compress(source: R, compressor: Compress) -> Self {
                Self(Source::new($wrap(source), Encoder(compressor)))
            }
        }

        impl<R: $bound> ZlibDecoder<R> {
            /// Decompresses `source`.
            pub fn new(source: R) -> Self {
                Self::new_with_decompress(source, Decompress::new(true))
            }

            /// Decompresses `source` with `decompressor`, as that stands.
            pub fn new_with_decompress(source: R, decompressor: Decompress) -> Self {
                Self(Source::new($wrap(source), Decoder(decompressor)))
            }
        }

        impl<R: $bound> GzEncoder<R> {
            /// Compresses `source` at `level`.
            pub fn new(source: R, level: Compression) -> Self {
                GzBuilder::new().$build(source, level)
            }
        }

        impl<R: $bound> GzDecoder<R> {
            /// Decompresses `source`, and reads its header at once. The first read reports any error in that.
            pub fn new(source: R) -> Self {
                Self(Members::new($wrap(source), false))
            }
        }

        impl<R: $bound> MultiGzDecoder<R> {
            /// Decompresses `source`, and reads its header at once. The first read reports any error in that.
            pub fn new(source: R) -> Self {
                Self(Members::new($wrap(source), true))
            }
        }

        impl<R> GzDecoder<R> {
            /// Begins again with `source`, and gives the old one back.
            pub fn reset(&mut self, source: R) -> R {
                self.0.reset();
                $replace(&mut self.0.source.inner, source)
            }
        }

        impl<R> GzEncoder<R> {
            inner_methods!(R: 0 .inner $(.$field)?);
        }

        readers!(@plain $replace, [0 .inner $(.$field)?], DeflateEncoder, DeflateDecoder, ZlibEncoder, ZlibDecoder);
        readers!(@gzip [0 .source.inner $(.$field)?], GzDecoder, MultiGzDecoder);
        readers!(@read $bound, DeflateEncoder, DeflateDecoder, ZlibEncoder, ZlibDecoder, GzEncoder, GzDecoder, MultiGzDecoder);
    };
    (@plain $replace:expr, $path:tt, $($name:ident),*) => {$(
        impl<R> $name<R> {
            /// Begins a new stream with `source`, and gives the old one back.
            pub fn reset(&mut self, source: R) -> R {
                self.0.pull.reset();
                $replace(&mut self.0.inner, source)
            }

            readers!(@inner $path);
            total_methods!(|this| this.0.totals());
        }
    )*};
    (@gzip $path:tt, $($name:ident),*) => {$(
        impl<R> $name<R> {
            /// The header of the current member, once it is read.
            pub fn header(&self) -> Option<&GzHeader> {
                self.0.header()
            }

            readers!(@inner $path);
        }
    )*};
    (@inner [$($path:tt)*]) => {
        inner_methods!(R: $($path)*);
    };
    (@read $bound:ident, $($name:ident),*) => {$(
        impl<R: $bound> Read for $name<R> {
            fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
                self.0.read(output)
            }
        }

        write_through!($name: $bound);
    )*};
}
