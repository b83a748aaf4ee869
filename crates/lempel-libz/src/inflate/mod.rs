//! The state of an `inflate` stream.

pub mod back;
pub mod calls;

use std::ffi::{CStr, c_int};
use std::ptr;

use lempel_core::{Progress, Status};
use lempel_deflate::compatible::{self, Accepted, Output};
use lempel_deflate::deflate::{Fault, Pause, Place, WindowSize};

use crate::abi::{Code, GzHeader, Stream, Z_BLOCK, Z_FINISH, Z_TREES, room};
use crate::state::State;

/// What `windowBits` stands for.
fn accepted_by(window_bits: c_int) -> Option<Accepted> {
    let (zlib, gzip, bits) = match window_bits {
        -15..0 => (false, false, -window_bits),
        0..16 => (true, false, window_bits),
        16..48 => (window_bits >= 32, true, window_bits % 16),
        _ => return None,
    };
    let window = if bits == 0 { None } else { Some(WindowSize::from_bits(bits as u8).ok()?) };
    Some(Accepted { zlib, gzip, window })
}

#[derive(Clone)]
struct Inflate {
    decoder: compatible::Inflate,
    /// Where the caller wants the gzip header, until it is there.
    header: *mut GzHeader,
}

impl State for Inflate {
    const TAG: u32 = u32::from_be_bytes(*b"infl");
}

impl Inflate {
    #[inline]
    fn new(stream: &mut Stream, accepted: Accepted) -> Self {
        let mut this =
            Self { decoder: compatible::Inflate::new(accepted), header: ptr::null_mut() };
        this.reset(stream, accepted, false);
        this
    }

    fn reset(&mut self, stream: &mut Stream, accepted: Accepted, keeps_window: bool) -> Code {
        self.decoder.reset(accepted, keeps_window);
        (stream.total_in, stream.total_out) = (0, 0);
        self.reset_report(stream)
    }

    fn reset_report(&mut self, stream: &mut Stream) -> Code {
        (self.header, stream.msg) = (ptr::null_mut(), ptr::null());
        if !self.decoder.accepted().is_raw() {
            stream.adler = self.decoder.accepted().zlib.into();
        }
        Code::OK
    }

    /// # Safety
    ///
    /// The buffers of `stream` are valid, and so is the gzip header if one was set.
    unsafe fn inflate(&mut self, stream: &mut Stream, flush: c_int) -> Code {
        if !stream.has_buffers() || self.decoder.is_searching() {
            return Code::STREAM_ERROR;
        }
        let pause = match flush {
            Z_BLOCK => Pause::BetweenBlocks,
            Z_TREES => Pause::AroundHeaders,
            _ => Pause::Never,
        };
        // SAFETY: the caller's promise.
        let Progress { read, written, status } = unsafe {
            let (input, output) = stream.buffers();
            let progress = self.decoder.decode(input, Output::Uninit(output), pause);
            self.give_header();
            progress
        };
        stream.advance(read, written);
        let fault = self.decoder.fault();
        if let Some(Fault::DictionaryNeeded { id }) = fault {
            // zlib leaves this call out of its totals, and programs make up for that.
            stream.adler = id.into();
            return Code::NEED_DICT;
        }
        stream.count(read, written);
        stream.data_type = self.data_type();
        if let Some(checksum) = self.decoder.checksum() {
            stream.adler = checksum.into();
        }
        match fault {
            Some(fault) => {
                stream.msg = fault.zlib_message().as_ptr();
                Code::DATA_ERROR
            }
            None if status == Status::Done => Code::STREAM_END,
            None => Code::BUF_ERROR.unless(read + written > 0 && flush != Z_FINISH),
        }
    }

    /// # Safety
    ///
    /// The gzip header is valid, if one was set.
    unsafe fn give_header(&mut self) {
        // SAFETY: the caller's promise.
        let Some(target) = (unsafe { self.header.as_mut() }) else { return };
        if self.decoder.lacks_header() {
            (target.done, self.header) = (-1, ptr::null_mut());
        } else if let Some(header) = self.decoder.header() {
            (target.text, target.hcrc) = (header.text.into(), header.header_crc.into());
            (target.time, target.os) = (header.modified.into(), header.os.into());
            target.xflags = header.extra_flags.unwrap_or(0).into();
            target.extra_len =
                header.extra.as_ref().map_or(target.extra_len, |extra| extra.len() as _);
            let [name, comment] = [&header.name, &header.comment]
                .map(|text| text.as_deref().map(CStr::to_bytes_with_nul));
            for (field, start, max_len) in [
                (header.extra.as_deref(), &mut target.extra, &target.extra_max),
                (name, &mut target.name, &target.name_max),
                (comment, &mut target.comment, &target.comm_max),
            ] {
                match field {
                    Some(_) if start.is_null() => {}
                    Some(field) => {
                        let len = field.len().min(*max_len as usize);
                        // SAFETY: the caller's promise.
                        unsafe { room(*start, len) }.write_copy_of_slice(&field[..len]);
                    }
                    None => *start = ptr::null_mut(),
                }
            }
            (target.done, self.header) = (1, ptr::null_mut());
        }
    }

    fn data_type(&self) -> c_int {
        let mark = self.decoder.mark();
        let place = match mark.place {
            Place::BetweenBlocks => 128,
            Place::AfterBlockHeader => 256,
            _ => 0,
        };
        c_int::from(mark.unused_bits) + 64 * c_int::from(mark.is_final_block) + place
    }

    /// Searches `input`, which is that of `stream`, for a flush marker.
    fn sync(&mut self, stream: &mut Stream, input: &[u8]) -> Code {
        if input.is_empty() && !self.decoder.holds_input() {
            return Code::BUF_ERROR;
        }
        let found = self.decoder.resync(input);
        let read = found.unwrap_or(input.len());
        stream.advance(read, 0);
        stream.count(read, 0);
        found.map_or(Code::DATA_ERROR, |_| self.reset_report(stream))
    }
}
