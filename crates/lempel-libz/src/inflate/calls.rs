//! The functions that decompress.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong};

use lempel_core::Status;
use lempel_deflate::compatible::{self, Accepted, Output};
use lempel_deflate::deflate::{Fault, Format, Pause, Place, WindowSize};

use super::{Inflate, accepted_by};
use crate::abi::{Code, GzHeader, Stream, bytes, give_dictionary, room};
use crate::allocator::enter;
use crate::state::{attach, copy, detach, try_with_state, with_state};

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateInit_(
    stream: *mut Stream,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { inflateInit2_(stream, 15, version, stream_size) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateInit2_(
    stream: *mut Stream,
    window_bits: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        attach(stream, (version, stream_size), |stream| {
            Ok(Inflate::new(stream, accepted_by(window_bits).ok_or(Code::STREAM_ERROR)?))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflate(stream: *mut Stream, flush: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { with_state::<Inflate>(stream, |stream, state| state.inflate(stream, flush)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateEnd(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { detach::<Inflate>(stream, |_| Code::OK) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateReset(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |stream, state| {
            state.reset(stream, state.decoder.accepted(), false)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateResetKeep(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |stream, state| {
            state.reset(stream, state.decoder.accepted(), true)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateReset2(stream: *mut Stream, window_bits: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |stream, state| {
            let Some(accepted) = accepted_by(window_bits) else { return Code::STREAM_ERROR };
            state.decoder.set_verifying(true);
            state.reset(stream, accepted, false)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateCopy(target: *mut Stream, source: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { copy::<Inflate>(target, source) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateSetDictionary(
    stream: *mut Stream,
    dictionary: *const u8,
    len: c_uint,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            if !state.decoder.accepted().is_raw()
                && !matches!(state.decoder.fault(), Some(Fault::DictionaryNeeded { .. }))
            {
                return Code::STREAM_ERROR;
            }
            Code::DATA_ERROR
                .unless(state.decoder.insert_dictionary(bytes(dictionary, len as usize)))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateGetDictionary(
    stream: *mut Stream,
    dictionary: *mut u8,
    len: *mut c_uint,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            give_dictionary(state.decoder.window(), dictionary, len)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateGetHeader(stream: *mut Stream, header: *mut GzHeader) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            let Some(target) = header.as_mut().filter(|_| state.decoder.accepted().gzip) else {
                return Code::STREAM_ERROR;
            };
            let name_len = if target.name.is_null() { 0 } else { target.name_max };
            let comment_len = if target.comment.is_null() { 0 } else { target.comm_max };
            state.decoder.keep_header_fields(name_len.max(comment_len) as usize);
            (target.done, state.header) = (0, header);
            Code::OK
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflatePrime(stream: *mut Stream, count: c_int, bits: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            if count < 0 {
                state.decoder.drop_unused_bits();
            }
            let can_prime = |count| state.decoder.prime(bits as u16, count);
            Code::STREAM_ERROR.unless(count <= 0 || u8::try_from(count).is_ok_and(can_prime))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateMark(stream: *mut Stream) -> c_long {
    const OUTSIDE_A_CODE: c_long = -1 << 16;
    // SAFETY: the contract of `zlib.h`.
    match unsafe { try_with_state::<Inflate, _>(stream, |_, state| state.decoder.mark().place) } {
        Ok(Place::Stored { remaining }) => OUTSIDE_A_CODE + c_long::from(remaining),
        Ok(Place::Token { decoded_bits, written }) => {
            (c_long::from(decoded_bits) << 16) + c_long::from(written)
        }
        _ => OUTSIDE_A_CODE,
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateSync(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |stream, state| {
            state.sync(stream, bytes(stream.next_in, stream.avail_in as usize))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateSyncPoint(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            let mark = state.decoder.mark();
            Code((mark.place == Place::StoredLength && mark.unused_bits == 0).into())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateValidate(stream: *mut Stream, verifies: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Inflate>(stream, |_, state| {
            state.decoder.set_verifying(verifies != 0);
            Code::OK
        })
    }
}

/// Matches that reach too far stay errors. So they do in zlib, unless it is built for testing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateUndermine(stream: *mut Stream, _allows_far_matches: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { with_state::<Inflate>(stream, |_, _| Code::DATA_ERROR) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn inflateCodesUsed(stream: *mut Stream) -> c_ulong {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        try_with_state::<Inflate, _>(stream, |_, state| state.decoder.table_len() as c_ulong)
            .unwrap_or(c_ulong::MAX)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn uncompress(
    output: *mut u8,
    output_len: *mut c_ulong,
    input: *const u8,
    mut input_len: c_ulong,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { uncompress2(output, output_len, input, &raw mut input_len) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn uncompress2(
    output: *mut u8,
    output_len: *mut c_ulong,
    input: *const u8,
    input_len: *mut c_ulong,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    let (Some(output_len), Some(input_len)) =
        (unsafe { (output_len.as_mut(), input_len.as_mut()) })
    else {
        return Code::STREAM_ERROR;
    };
    if (output.is_null() && *output_len > 0) || (input.is_null() && *input_len > 0) {
        (*input_len, *output_len) = (0, 0);
        return Code::STREAM_ERROR;
    }
    // SAFETY: the contract of `zlib.h`.
    let (input, output) =
        unsafe { (bytes(input, *input_len as usize), room(output, *output_len as usize)) };
    let result = enter(None, || {
        let mut decoder = compatible::Inflate::new(Accepted::only(Format::Zlib, WindowSize::MAX));
        (decoder.decode(input, Output::Uninit(output), Pause::Never), decoder.fault().is_some())
    });
    let Ok((progress, is_damaged)) = result else { return Code::STREAM_ERROR };
    (*input_len, *output_len) = (progress.read as c_ulong, progress.written as c_ulong);
    match progress.status {
        Status::Done => Code::OK,
        // Without any room, zlib takes a stream that is not empty for damaged.
        _ if is_damaged || progress.written < output.len() || output.is_empty() => Code::DATA_ERROR,
        _ => Code::BUF_ERROR,
    }
}
