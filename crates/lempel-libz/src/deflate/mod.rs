//! The state of a `deflate` stream.

pub mod calls;
pub mod settings;

use std::ffi::{CStr, c_int};
use std::ptr;

use lempel_core::{Flush, Status};
use lempel_deflate::compatible::{self, Misuse, Output};
use lempel_deflate::deflate::{Format, Level};
use lempel_deflate::gzip::Header;

use self::settings::{Method, Settings};
use crate::abi::{Code, GzHeader, Stream, bytes, text};
use crate::state::State;

/// The values of `data_type`.
const Z_BINARY: c_int = 0;
const Z_TEXT: c_int = 1;
const Z_UNKNOWN: c_int = 2;

#[derive(Clone)]
struct Deflate {
    encoder: compatible::Deflate,
    settings: Settings,
    /// The caller's gzip header, which is read when the stream starts.
    header: *const GzHeader,
}

impl State for Deflate {
    const TAG: u32 = u32::from_be_bytes(*b"defl");
}

impl Deflate {
    #[inline]
    fn new(stream: &mut Stream, settings: Settings) -> Result<Self, Code> {
        let mut this = Self {
            encoder: compatible::Deflate::new(settings.compressor()?),
            settings,
            header: ptr::null(),
        };
        this.reset(stream);
        Ok(this)
    }

    fn reset(&mut self, stream: &mut Stream) {
        self.encoder.reset();
        (stream.total_in, stream.total_out, stream.msg) = (0, 0, ptr::null());
        (stream.data_type, stream.adler) =
            (Z_UNKNOWN, (self.settings.format != Format::Gzip).into());
    }

    /// # Safety
    ///
    /// The buffers of `stream` are valid, and so is the gzip header if one was set.
    unsafe fn deflate(&mut self, stream: &mut Stream, flush: Flush) -> Code {
        if !stream.has_buffers() {
            return stream.fail(Code::STREAM_ERROR);
        }
        if !self.encoder.has_started() && self.settings.format == Format::Gzip {
            // SAFETY: the caller's promise.
            let header = unsafe { self.gzip_header() };
            self.encoder
                .compressor
                .set_header(header)
                .expect("its extra field has under 2^16 bytes");
        }
        // SAFETY: the caller's promise.
        let (input, output) = unsafe { stream.buffers() };
        let progress = match self.encoder.encode(input, Output::Uninit(output), flush) {
            Ok(progress) => progress,
            Err(Misuse::AfterFinish) => return stream.fail(Code::STREAM_ERROR),
            Err(Misuse::NoProgress) => return stream.fail(Code::BUF_ERROR),
        };
        stream.advance(progress.read, progress.written);
        stream.count(progress.read, progress.written);
        if stream.data_type == Z_UNKNOWN
            && self.settings.method.level > Level::STORE
            && (flush == Flush::Finish || !input.is_empty())
        {
            stream.data_type = data_type_of(input);
        }
        if self.settings.format != Format::Raw {
            stream.adler = self.encoder.compressor.checksum().into();
        }
        if progress.status == Status::Done { Code::STREAM_END } else { Code::OK }
    }

    /// # Safety
    ///
    /// The gzip header is valid, if one was set.
    unsafe fn gzip_header(&self) -> Header {
        let mut header = self.settings.method.gzip_header();
        // SAFETY: the caller's promise.
        unsafe {
            if let Some(given) = self.header.as_ref() {
                (header.text, header.header_crc) = (given.text != 0, given.hcrc != 0);
                (header.modified, header.os) = (given.time as u32, given.os as u8);
                header.extra = (!given.extra.is_null())
                    .then(|| bytes(given.extra, (given.extra_len as u16).into()).to_vec());
                [header.name, header.comment] =
                    [given.name, given.comment].map(|start| text(start.cast()).map(CStr::to_owned));
            }
        }
        header
    }

    /// # Safety
    ///
    /// As for [`deflate`](Self::deflate).
    unsafe fn set_method(&mut self, stream: &mut Stream, method: Method) -> Code {
        if self.encoder.has_started() && self.settings.method.differs_in_kind(method) {
            // SAFETY: the caller's promise.
            if unsafe { self.deflate(stream, Flush::Block) } == Code::STREAM_ERROR {
                return Code::STREAM_ERROR;
            }
            if stream.avail_in > 0 {
                return Code::BUF_ERROR;
            }
        }
        if method != self.settings.method {
            self.settings.method = method;
            self.encoder.compressor.set_strategy(method.options());
        }
        Code::OK
    }
}

/// Text has a printable character, and no control character that texts do not use.
fn data_type_of(input: &[u8]) -> c_int {
    let sample = &input[..input.len().min(1024)];
    let is_text = !sample.iter().any(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31))
        && sample.iter().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..));
    if is_text { Z_TEXT } else { Z_BINARY }
}
