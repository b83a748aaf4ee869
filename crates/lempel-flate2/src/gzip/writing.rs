//! Decoding gzip members into a sink.

use std::io::{self, Write};

use lempel_core::{Codec, Flush, Status};

use super::framing::{HeaderReader, TrailerReader};
use crate::CrcWriter;
use crate::decompress::Decoder;
use crate::stream::Sink;

#[derive(Debug)]
pub struct Members<W: Write> {
    pub sink: Sink<CrcWriter<W>, Decoder>,
    pub header: Box<HeaderReader>,
    trailer: TrailerReader,
    takes_all: bool,
}

impl<W: Write> Members<W> {
    pub fn new(inner: W, takes_all: bool) -> Self {
        let sink = Sink::new(CrcWriter::new(inner), Decoder::new(false));
        Self {
            sink,
            header: Box::new(HeaderReader::new()),
            trailer: TrailerReader::default(),
            takes_all,
        }
    }

    pub fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        if self.takes_all && self.trailer.is_whole() && !input.is_empty() {
            self.finish()?;
            self.sink.push.codec.reset();
            self.sink.get_mut().reset();
            (*self.header, self.trailer) = (HeaderReader::new(), TrailerReader::default());
        }
        let mut rest = input;
        if self.header.header.is_none() {
            self.header.read(&mut rest)?;
        } else {
            let progress = self.sink.write(input)?;
            rest = &input[progress.read..];
            if progress.status == Status::Done {
                self.trailer.read(&mut rest);
            }
        }
        Ok(input.len() - rest.len())
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.sink.complete(Flush::Finish)?;
        self.trailer.check(self.sink.get_ref().crc())
    }
}
