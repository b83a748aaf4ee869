//! Writing a file of gzip members, or the bytes as they are.

use lempel_core::{Codec, Flush, Status};
use lempel_deflate::compatible::AnyFormat;
use lempel_deflate::deflate::Format;
use lempel_deflate::generic::Compressor;

use super::descriptor::{Descriptor, Failed};
use crate::abi::Code;
use crate::deflate::settings::{Method, Settings};

pub struct Writer {
    method: Method,
    pub is_transparent: bool,
    pub buffer_len: usize,
    output: Vec<u8>,
    filled: usize,
    compressor: Option<Box<Compressor<AnyFormat>>>,
    /// Whether a member has ended, so that only more data begins another.
    is_between_members: bool,
}

impl Writer {
    pub fn new(method: Method, is_transparent: bool, buffer_len: usize) -> Self {
        Self {
            method,
            is_transparent,
            buffer_len,
            output: Vec::new(),
            filled: 0,
            compressor: None,
            is_between_members: false,
        }
    }

    pub fn has_buffers(&self) -> bool {
        !self.output.is_empty()
    }

    pub fn allocate(&mut self, file: &mut Descriptor) -> Result<(), Failed> {
        if !self.has_buffers() {
            if !self.is_transparent {
                let compressor = Settings::usual(self.method, Format::Gzip).compressor();
                self.compressor = Some(Box::new(compressor.map_err(|code| file.fail(code, c""))?));
            }
            self.output
                .try_reserve_exact(self.buffer_len)
                .map_err(|_| file.fail(Code::MEM_ERROR, c""))?;
            self.output.resize(self.buffer_len, 0);
            self.set_header();
        }
        Ok(())
    }

    pub fn set_method(&mut self, method: Method) {
        if std::mem::replace(&mut self.method, method) != method {
            self.compressor
                .iter_mut()
                .for_each(|compressor| compressor.set_strategy(method.options()));
            self.set_header();
        }
    }

    fn set_header(&mut self) {
        if let Some(compressor) = &mut self.compressor {
            compressor.set_header(self.method.gzip_header()).expect("it has no extra field");
        }
    }

    /// Takes all of `bytes`. After any `flush`, the file has all the output so far.
    pub fn write(
        &mut self,
        file: &mut Descriptor,
        mut bytes: &[u8],
        flush: Flush,
    ) -> Result<(), Failed> {
        self.allocate(file)?;
        if self.is_between_members && bytes.is_empty() {
            return Ok(());
        }
        loop {
            let room = &mut self.output[self.filled..];
            let (read, written, status) = match &mut self.compressor {
                Some(compressor) => {
                    let progress = compressor
                        .process(bytes, room, flush)
                        .expect("any input can be compressed");
                    self.is_between_members = progress.status == Status::Done;
                    if self.is_between_members {
                        compressor.reset();
                    }
                    (progress.read, progress.written, progress.status)
                }
                None => {
                    let count = bytes.len().min(room.len());
                    room[..count].copy_from_slice(&bytes[..count]);
                    (
                        count,
                        count,
                        if count < bytes.len() { Status::NeedsOutput } else { Status::NeedsInput },
                    )
                }
            };
            (bytes, self.filled) = (&bytes[read..], self.filled + written);
            if status == Status::NeedsOutput || flush != Flush::None {
                file.write(&self.output[..std::mem::take(&mut self.filled)])?;
            }
            if status != Status::NeedsOutput {
                return Ok(());
            }
        }
    }
}
