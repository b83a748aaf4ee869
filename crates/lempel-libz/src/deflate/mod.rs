//! The state of a `deflate` stream, and zlib's rules for the order of its calls.

pub mod calls;
pub mod settings;

use std::ffi::{CStr, c_int};
use std::ptr;

use lempel_core::{Codec, Flush, Status};
use lempel_deflate::deflate::{Format, Level};
use lempel_deflate::generic::{AnyFormat, Compressor};
use lempel_deflate::gzip::Header;

use self::settings::{Method, Settings};
use crate::abi::{Code, GzHeader, Stream, bytes, text};
use crate::state::State;

/// The values of `data_type`.
const Z_BINARY: c_int = 0;
const Z_TEXT: c_int = 1;
const Z_UNKNOWN: c_int = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Unstarted,
    Busy,
    /// All input has come.
    Finishing,
}

#[derive(Clone)]
struct Deflate {
    compressor: Compressor<AnyFormat>,
    settings: Settings,
    phase: Phase,
    /// The flush of the last call, unless that ran out of room.
    last_flush: Option<Flush>,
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
            compressor: settings.compressor()?,
            settings,
            phase: Phase::Unstarted,
            last_flush: None,
            header: ptr::null(),
        };
        this.reset(stream);
        Ok(this)
    }

    fn reset(&mut self, stream: &mut Stream) {
        self.compressor.reset();
        (self.phase, self.last_flush) = (Phase::Unstarted, None);
        (stream.total_in, stream.total_out, stream.msg) = (0, 0, ptr::null());
        (stream.data_type, stream.adler) =
            (Z_UNKNOWN, (self.settings.format != Format::Gzip).into());
    }

    /// # Safety
    ///
    /// The buffers of `stream` are valid, and so is the gzip header if one was set.
    unsafe fn deflate(&mut self, stream: &mut Stream, flush: Flush) -> Code {
        if !stream.has_buffers() || (self.phase == Phase::Finishing && flush != Flush::Finish) {
            return stream.fail(Code::STREAM_ERROR);
        }
        if stream.avail_out == 0 || (self.phase == Phase::Finishing && stream.avail_in > 0) {
            return stream.fail(Code::BUF_ERROR);
        }
        if let Some(last) = self.last_flush.replace(flush)
            && stream.avail_in == 0
            && flush != Flush::Finish
            && self.compressor.pending_bits() < 8
        {
            if strength(flush) <= strength(last) {
                return stream.fail(Code::BUF_ERROR);
            }
            self.compressor.forget_flush();
        }
        if self.phase == Phase::Unstarted && self.settings.format == Format::Gzip {
            // SAFETY: the caller's promise.
            let header = unsafe { self.gzip_header() };
            self.compressor.set_header(header).expect("its extra field has under 2^16 bytes");
        }

        // SAFETY: the caller's promise.
        let (input, output) = unsafe { stream.buffers() };
        if stream.data_type == Z_UNKNOWN
            && self.settings.method.level > Level::STORE
            && (flush == Flush::Finish || !input.is_empty())
        {
            stream.data_type = data_type_of(input);
        }
        let progress = self.compressor.process_uninit(input, output, flush);
        stream.advance(progress.read, progress.written);
        stream.count(progress.read, progress.written);
        if self.settings.format != Format::Raw {
            stream.adler = self.compressor.checksum().into();
        }
        self.phase = if flush == Flush::Finish && stream.avail_in == 0 {
            Phase::Finishing
        } else {
            Phase::Busy
        };
        self.last_flush.take_if(|_| stream.avail_out == 0);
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
        if self.phase != Phase::Unstarted && self.settings.method.differs_in_kind(method) {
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
            self.compressor.set_strategy(method.options());
        }
        Code::OK
    }
}

/// Without new input, only a stronger flush than the last has anything to do.
fn strength(flush: Flush) -> Option<usize> {
    [Flush::None, Flush::Block, Flush::Partial, Flush::Sync, Flush::Full, Flush::Finish]
        .iter()
        .position(|&other| other == flush)
}

/// Text has a printable character, and no control character that texts do not use.
fn data_type_of(input: &[u8]) -> c_int {
    let sample = &input[..input.len().min(1024)];
    let is_text = !sample.iter().any(|byte| matches!(byte, 0..=6 | 14..=25 | 28..=31))
        && sample.iter().any(|byte| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..));
    if is_text { Z_TEXT } else { Z_BINARY }
}
