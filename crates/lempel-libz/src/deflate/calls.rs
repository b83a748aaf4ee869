//! The functions that compress.

use std::ffi::{c_char, c_int, c_uint, c_ulong};

use lempel_core::{Flush, Status};
use lempel_deflate::deflate::{Format, NiceLength, Parsing, SearchDepth};

use super::Deflate;
use super::settings::{Method, Settings};
use crate::abi::{Code, GzHeader, Stream, bytes, flush_of, give_dictionary, room, store};
use crate::allocator::enter;
use crate::state::{attach, copy, detach, try_with_state, with_state};

const Z_DEFLATED: c_int = 8;
/// A zlib header and trailer.
const ZLIB_FRAMING_LEN: u64 = 6;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateInit_(
    stream: *mut Stream,
    level: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { deflateInit2_(stream, level, Z_DEFLATED, 15, 8, 0, version, stream_size) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateInit2_(
    stream: *mut Stream,
    level: c_int,
    method: c_int,
    window_bits: c_int,
    memory_level: c_int,
    strategy: c_int,
    version: *const c_char,
    stream_size: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        attach(stream, (version, stream_size), |stream| {
            let settings = Method::new(level, strategy)
                .and_then(|method| Settings::new(method, window_bits, memory_level));
            Deflate::new(
                stream,
                settings.filter(|_| method == Z_DEFLATED).ok_or(Code::STREAM_ERROR)?,
            )
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflate(stream: *mut Stream, flush: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |stream, state| {
            flush_of(flush).map_or(Code::STREAM_ERROR, |flush| state.deflate(stream, flush))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateEnd(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { detach::<Deflate>(stream, |state| Code::DATA_ERROR.unless(!state.encoder.is_busy())) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateReset(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |stream, state| {
            state.reset(stream);
            Code::OK
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateResetKeep(stream: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |stream, state| {
            // A zlib header would announce the window as a dictionary.
            let window = (state.settings.format == Format::Raw)
                .then(|| state.encoder.compressor.window().to_vec());
            state.reset(stream);
            Code::STREAM_ERROR.unless(
                window.is_none_or(|window| state.encoder.compressor.insert_dictionary(&window)),
            )
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateCopy(target: *mut Stream, source: *mut Stream) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { copy::<Deflate>(target, source) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateParams(stream: *mut Stream, level: c_int, strategy: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |stream, state| {
            Method::new(level, strategy)
                .map_or(Code::STREAM_ERROR, |method| state.set_method(stream, method))
        })
    }
}

/// Only the length of chain counts, and the nice length. A search depth of 1 does about what 8 does in zlib.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateTune(
    stream: *mut Stream,
    _good_length: c_int,
    _max_lazy: c_int,
    nice_length: c_int,
    max_chain: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |_, state| {
            let mut options = state.settings.method.options();
            if matches!(options.parsing, Parsing::Fast | Parsing::Chainless) {
                options.search.depth = SearchDepth::new(max_chain.cast_unsigned().div_ceil(8))
                    .unwrap_or(options.search.depth);
                options.search.nice_length = NiceLength::new(nice_length.cast_unsigned())
                    .unwrap_or(options.search.nice_length);
                state.encoder.compressor.set_strategy(options);
            }
            Code::OK
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateSetDictionary(
    stream: *mut Stream,
    dictionary: *const u8,
    len: c_uint,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |stream, state| {
            let is_inserted = !dictionary.is_null()
                && state.encoder.compressor.insert_dictionary(bytes(dictionary, len as usize));
            if is_inserted {
                // zlib counts it as input.
                stream.count((len as usize).min(state.settings.window.bytes()), 0);
            }
            if let (true, Some(id)) = (is_inserted, state.encoder.compressor.dictionary_id()) {
                stream.adler = id.into();
            }
            Code::STREAM_ERROR.unless(is_inserted)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateGetDictionary(
    stream: *mut Stream,
    dictionary: *mut u8,
    len: *mut c_uint,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |_, state| {
            give_dictionary(state.encoder.compressor.window(), dictionary, len)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateSetHeader(stream: *mut Stream, header: *const GzHeader) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |_, state| {
            state.header = header;
            Code::STREAM_ERROR.unless(state.settings.format == Format::Gzip)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflatePending(
    stream: *mut Stream,
    whole_bytes: *mut c_uint,
    bits: *mut c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |_, state| {
            let pending = state.encoder.compressor.pending_bits();
            store(whole_bytes, (pending / 8) as c_uint);
            store(bits, (pending % 8) as c_int);
            Code::OK
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflatePrime(stream: *mut Stream, count: c_int, bits: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_state::<Deflate>(stream, |_, state| {
            const MAX_PENDING_BITS: u64 = 8 << 14;
            let has_room = state.encoder.compressor.pending_bits() < MAX_PENDING_BITS;
            Code::BUF_ERROR.unless(
                has_room
                    && u8::try_from(count)
                        .is_ok_and(|count| state.encoder.compressor.prime(bits as u16, count)),
            )
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn deflateBound(stream: *mut Stream, len: c_ulong) -> c_ulong {
    let framing_len = |state: &Deflate| match state.settings.format {
        Format::Zlib if state.encoder.compressor.window().is_empty() => ZLIB_FRAMING_LEN,
        Format::Zlib => ZLIB_FRAMING_LEN + 4,
        Format::Gzip => {
            // SAFETY: the contract of `zlib.h`.
            let header = unsafe { state.gzip_header() };
            let texts = [&header.name, &header.comment]
                .into_iter()
                .flatten()
                .map(|text| text.count_bytes() + 1);
            let extra = header.extra.as_ref().map_or(0, |extra| 2 + extra.len());
            (18 + extra + texts.sum::<usize>() + 2 * usize::from(header.header_crc)) as u64
        }
        _ => 0,
    };
    // SAFETY: the contract of `zlib.h`.
    let found = unsafe {
        try_with_state::<Deflate, _>(stream, |_, state| (Some(state.settings), framing_len(state)))
    };
    let (settings, framing_len) = found.unwrap_or((None, ZLIB_FRAMING_LEN));
    Settings::bound(settings, len as _).wrapping_add(framing_len) as c_ulong
}

#[unsafe(no_mangle)]
pub extern "C" fn compressBound(len: c_ulong) -> c_ulong {
    Settings::bound(Some(Settings::usual(Method::DEFAULT, Format::Zlib)), len as _)
        .wrapping_add(ZLIB_FRAMING_LEN) as c_ulong
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn compress(
    output: *mut u8,
    output_len: *mut c_ulong,
    input: *const u8,
    input_len: c_ulong,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { compress2(output, output_len, input, input_len, -1) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn compress2(
    output: *mut u8,
    output_len: *mut c_ulong,
    input: *const u8,
    input_len: c_ulong,
    level: c_int,
) -> Code {
    // SAFETY: the contract of `zlib.h`.
    let Some(output_len) = (unsafe { output_len.as_mut() }) else { return Code::STREAM_ERROR };
    let (room_len, has_buffers) =
        (std::mem::take(output_len), !output.is_null() && (!input.is_null() || input_len == 0));
    // SAFETY: the contract of `zlib.h`.
    let (input, output) =
        unsafe { (bytes(input, input_len as usize), room(output, room_len as usize)) };
    let result = enter(None, || {
        let method = Method::new(level, 0).filter(|_| has_buffers).ok_or(Code::STREAM_ERROR)?;
        let progress = Settings::usual(method, Format::Zlib).compressor()?.process_uninit(
            input,
            output,
            Flush::Finish,
        );
        *output_len = progress.written as c_ulong;
        Ok(Code::BUF_ERROR.unless(progress.status == Status::Done))
    });
    result.map_or(Code::STREAM_ERROR, |result| result.unwrap_or_else(|code| code))
}
