//! Adapters that read from a `Read`, through a buffer of 32 KiB. So a decoder may read past the end of its
//! stream; those of [`bufread`](crate::bufread) do not.

use crate::buffered::Buffered;

readers!(Read, Buffered<R>, Buffered::new, Buffered::replace, read, inner);

impl<R: Read> DeflateDecoder<R> {
    /// Like [`new`](Self::new), with `buffer`, at its length, for the input.
    pub fn new_with_buf(source: R, buffer: Vec<u8>) -> Self {
        Self(Source::new(Buffered::with_buffer(source, buffer), Decoder::new(false)))
    }
}

impl<R: Read> ZlibDecoder<R> {
    /// Like [`new`](Self::new), with `buffer`, at its length, for the input.
    pub fn new_with_buf(source: R, buffer: Vec<u8>) -> Self {
        Self::new_with_decompress_and_buf(source, buffer, Decompress::new(true))
    }

    /// Like [`new_with_buf`](Self::new_with_buf), with `decompressor` as that stands.
    pub fn new_with_decompress_and_buf(
        source: R,
        buffer: Vec<u8>,
        decompressor: Decompress,
    ) -> Self {
        Self(Source::new(Buffered::with_buffer(source, buffer), Decoder(decompressor)))
    }
}
