//! Decompressing raw Deflate through the caller's functions for input and output.

use std::ffi::{c_char, c_int, c_uint, c_void};
use std::ptr;

use lempel_core::Status;
use lempel_deflate::compatible::{Accepted, Inflate, Output};
use lempel_deflate::deflate::{Format, Pause, WindowSize};

use crate::abi::{Code, Stream, bytes, room};
use crate::state::{State, attach, detach, with_state};

/// Points `start` to more input and returns its length, or returns 0.
pub type Pull = unsafe extern "C" fn(context: *mut c_void, start: *mut *const u8) -> c_uint;
/// Takes output and returns 0, or returns something else.
pub type Push = unsafe extern "C" fn(context: *mut c_void, start: *mut u8, len: c_uint) -> c_int;

#[derive(Clone)]
struct InflateBack {
    decoder: Inflate,
    /// The caller's buffer, from which the output is pushed.
    window: *mut u8,
    window_len: usize,
}

impl State for InflateBack {
    const TAG: u32 = u32::from_be_bytes(*b"back");
}

impl InflateBack {
    /// # Safety
    ///
    /// The window, the input of `stream`, both functions and what `pull` returns are valid.
    unsafe fn run(
        &mut self,
        stream: &mut Stream,
        (pull, source): (Pull, *mut c_void),
        (push, sink): (Push, *mut c_void),
    ) -> Code {
        self.decoder.reset(self.decoder.accepted(), false);
        stream.msg = ptr::null();
        let (mut next, mut filled) = (stream.next_in, 0);
        // SAFETY: the caller's promise.
        unsafe {
            let mut input = bytes(next, stream.avail_in as usize);
            let code = loop {
                let room = Output::Uninit(&mut room(self.window, self.window_len)[filled..]);
                let progress = self.decoder.decode(input, room, Pause::Never);
                (input, next) = (&input[progress.read..], next.wrapping_add(progress.read));
                filled += progress.written;
                if let Some(fault) = self.decoder.fault() {
                    stream.msg = fault.zlib_message().as_ptr();
                    break Code::DATA_ERROR;
                }
                match progress.status {
                    Status::Done => break Code::STREAM_END,
                    Status::NeedsOutput
                        if push(sink, self.window, std::mem::take(&mut filled) as c_uint) != 0 =>
                    {
                        break Code::BUF_ERROR;
                    }
                    Status::NeedsOutput => {}
                    Status::NeedsInput => {
                        let len = pull(source, &raw mut next);
                        if len == 0 {
                            // That tells the caller which of its functions failed.
                            next = ptr::null();
                            break Code::BUF_ERROR;
                        }
                        input = bytes(next, len as usize);
                    }
                }
            };
            (stream.next_in, stream.avail_in) = (next, input.len() as c_uint);
            let has_failed = filled > 0 && push(sink, self.window, filled as c_uint) != 0;
            if has_failed && code == Code::STREAM_END { Code::BUF_ERROR } else { code }
        }
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateBackInit_(
    stream: *mut Stream,
    window_bits: c_int,
    window: *mut u8,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        attach(stream, (version, stream_size), |_| {
            let size =
                u8::try_from(window_bits).ok().and_then(|bits| WindowSize::from_bits(bits).ok());
            let size = size.filter(|_| !window.is_null()).ok_or(Code::STREAM_ERROR)?;
            Ok(InflateBack {
                decoder: Inflate::new(Accepted::only(Format::Raw, size)),
                window,
                window_len: size.bytes(),
            })
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateBack(
    stream: *mut Stream,
    pull: Option<Pull>,
    source: *mut c_void,
    push: Option<Push>,
    sink: *mut c_void,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<InflateBack>(stream, |stream, state| {
            pull.zip(push).map_or(Code::STREAM_ERROR, |(pull, push)| {
                state.run(stream, (pull, source), (push, sink))
            })
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateBackEnd(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { detach::<InflateBack>(stream, |_| Code::OK) }
}
