//! `inflate` and `inflateBack`, on streams that are whole or damaged.

use std::ffi::{c_int, c_uint, c_void};
use std::{ptr, slice};

use lempel_conform::{Format, generate, vectors};
use lempel_libz::Code;

use crate::library::*;
use crate::random::Rng;

/// A stream of `format` by zlib or by the conformance kit, and the bits of its window.
unsafe fn stream(rng: &mut Rng, format: Format, dictionary: &[u8]) -> (Vec<u8>, c_int) {
    static VECTORS: std::sync::OnceLock<[Vec<vectors::Vector>; 3]> = std::sync::OnceLock::new();
    const FORMATS: [Format; 3] = [Format::Deflate, Format::Zlib, Format::Gzip];
    let (mut packed, bits) = match rng.below(8) {
        0 | 1 => (generate::stream(format, &generate::choices(rng.next())).bytes, 15),
        2 => {
            let all = &VECTORS.get_or_init(|| FORMATS.map(vectors::own))
                [FORMATS.iter().position(|&other| other == format).unwrap()];
            (all[rng.below(all.len())].stream.bytes.iter().copied().take(100_000).collect(), 15)
        }
        _ => {
            let (bits, plain) = (rng.within(9, 20).min(15), rng.bytes(19));
            (pack(rng, window_bits(format, bits), dictionary, &plain), bits)
        }
    };
    rng.damage(&mut packed);
    (packed, bits)
}

fn window_bits(format: Format, bits: c_int) -> c_int {
    match format {
        Format::Deflate => -bits,
        Format::Gzip => bits + 16,
        _ => bits,
    }
}

pub unsafe fn case(rng: &mut Rng) {
    let format = rng.pick(&[Format::Deflate, Format::Zlib, Format::Gzip]);
    let dictionary = if rng.one_in(4) { rng.bytes(16) } else { Vec::new() };
    let (packed, bits) = stream(rng, format, &dictionary);
    let bits = match rng.below(12) {
        0 => rng.within(-17, 47),
        1 => rng.pick(&[0, 32, 47, 47]),
        2 => window_bits(format, rng.within(8, 15)),
        _ => window_bits(format, bits),
    };
    let pair = &mut both().map(Handle::new);
    if agree(pair, |own| (own.library.inflateInit2_)(own.stream, bits, VERSION, STREAM_SIZE))
        != Code::OK
    {
        return;
    }
    let set_dictionary = |pair: &mut [Handle; 2], bytes: &[u8]| {
        agree(pair, |own| {
            (own.library.inflateSetDictionary)(own.stream, bytes.as_ptr(), bytes.len() as _)
        })
    };
    set_dictionary(pair, &dictionary);
    let seed = rng.next();
    let mut headers = [(); 2].map(|()| Header::random(&mut Rng(seed)));
    if rng.one_in(2) {
        let mut targets = headers.iter_mut();
        agree(pair, |own| {
            (own.library.inflateGetHeader)(own.stream, &raw mut *targets.next().unwrap().raw)
        });
    }
    if rng.one_in(10) {
        agree(pair, |own| {
            (
                (own.library.inflateValidate)(own.stream, 0),
                (own.library.inflateUndermine)(own.stream, 1),
            )
        });
    }
    let mut rest = &packed[..];
    if let (true, [first, later @ ..]) = (bits < 0 && rng.one_in(4), rest) {
        let count = rng.within(0, 8);
        agree(pair, |own| {
            [(count, *first), (8 - count, (u16::from(*first) >> count) as u8), (17, 0)]
                .map(|(count, bits)| (own.library.inflatePrime)(own.stream, count, bits.into()))
        });
        rest = later;
    }

    let (input_bits, output_bits, flushes) =
        (rng.below(20), rng.below(20), rng.pick(&[&[0][..], &[0, 2, 4], &[5], &[0, 5, 6]]));
    let mut has_used_finish = false;
    for _ in 0..400 {
        let (input, room, flush) = (
            &rest[..rest.len().min(rng.skewed(input_bits + 1))],
            rng.skewed(output_bits + 1),
            rng.pick(flushes),
        );
        has_used_finish |= flush == FINISH;
        let ((code, read, _), (message, _, _, _)) = agree(pair, |own| {
            let result =
                own.with_buffers(input, room, |library, stream| (library.inflate)(stream, flush));
            let fields = own.fields();
            (result, (text(fields.msg), fields.total_in, fields.total_out, fields.adler))
        });
        rest = &rest[read..];
        if !matches!(code, Code::DATA_ERROR | Code::NEED_DICT) {
            // In mid-token zlib has decoded some of the bits that wait for more input, and we have not.
            let is_exact = read < input.len() || pair[1].fields().data_type >= 128;
            agree(pair, |own| {
                (own.fields().data_type >> 6, (own.library.inflateSyncPoint)(own.stream))
            });
            agree(pair, |own| {
                is_exact.then(|| (own.fields().data_type, (own.library.inflateMark)(own.stream)))
            });
        }
        match (code, rng.below(40)) {
            (Code::NEED_DICT, 0..10) => _ = set_dictionary(pair, b"the wrong one"),
            (Code::NEED_DICT, _) => _ = set_dictionary(pair, &dictionary),
            (Code::STREAM_END, 0..4) => {
                // Before a trailer, zlib leaves the last call's output out of its window.
                let keeps_window = bits < 0 && !has_used_finish && rng.one_in(2);
                agree(pair, |own| {
                    if keeps_window {
                        (own.library.inflateResetKeep)(own.stream)
                    } else {
                        (own.library.inflateReset)(own.stream)
                    }
                });
                rest = &packed;
            }
            (Code::DATA_ERROR, 0..4) => {
                assert_eq!(
                    agree(pair, |own| (own.library.inflateReset2)(own.stream, bits)),
                    Code::OK
                );
                rest = &packed;
            }
            // After the other faults, zlib also searches the bytes of the field at fault.
            (Code::DATA_ERROR, 4..30)
                if message.is_some_and(|text| {
                    text.to_bytes().starts_with(b"invalid d")
                        || text.to_bytes().starts_with(b"invalid l")
                }) =>
            {
                while !rest.is_empty() {
                    let input = &rest[..rest.len().min(1 + rng.skewed(16))];
                    let (code, read, _) = agree(pair, |own| {
                        own.with_buffers(input, 0, |library, stream| (library.inflateSync)(stream))
                    });
                    rest = &rest[read..];
                    if code == Code::OK {
                        break;
                    }
                }
            }
            (Code::STREAM_END | Code::DATA_ERROR | Code::STREAM_ERROR, 10..) => break,
            // As above; a call can end within gzip's trailer.
            (Code::OK, 0)
                if !has_used_finish && (bits < 16 || pair[1].fields().data_type & 64 == 0) =>
            {
                _ = agree(pair, |own| own.window(own.library.inflateGetDictionary))
            }
            (Code::OK, 1) => pair.iter_mut().for_each(|own| {
                own.replace_by_copy(own.library.inflateCopy, own.library.inflateEnd)
            }),
            (Code::OK, 2) if rng.one_in(8) => _ = set_dictionary(pair, &rng.bytes(8)),
            _ => {}
        }
    }
    if agree(&mut headers, |header| header.raw.done == 1) {
        agree(&mut headers, |Header { raw, fields }| {
            let has_fields = [raw.extra, raw.name, raw.comment].map(|start| !start.is_null());
            (
                raw.text,
                raw.time,
                raw.xflags,
                raw.os,
                raw.hcrc,
                raw.extra_len,
                has_fields,
                fields.clone(),
            )
        });
    }
    assert_eq!(
        agree(pair, |own| [(); 2].map(|()| (own.library.inflateEnd)(own.stream))),
        [Code::OK, Code::STREAM_ERROR]
    );
}

struct Pipe<'a> {
    input: &'a [u8],
    piece_len: usize,
    output: Vec<u8>,
    max_output: usize,
}

unsafe extern "C" fn pull(pipe: *mut c_void, start: *mut *const u8) -> c_uint {
    let pipe = &mut *pipe.cast::<Pipe<'_>>();
    let piece = pipe.input.split_off(..pipe.piece_len.min(pipe.input.len())).unwrap();
    *start = piece.as_ptr();
    piece.len() as c_uint
}

unsafe extern "C" fn push(pipe: *mut c_void, start: *mut u8, len: c_uint) -> c_int {
    let pipe = &mut *pipe.cast::<Pipe<'_>>();
    pipe.output.extend(slice::from_raw_parts(start, len as usize));
    (pipe.output.len() > pipe.max_output).into()
}

pub unsafe fn back_case(rng: &mut Rng) {
    let mut streams = [(); 2].map(|()| stream(rng, Format::Deflate, &[]).0);
    // zlib's `inflateBack` lets some matches pass that its `inflate` finds too far back.
    for packed in &mut streams {
        let mut own = Handle::new(&ZLIB);
        (ZLIB.inflateInit2_)(own.stream, -15, VERSION, STREAM_SIZE);
        own.with_buffers(packed, 1 << 15, |zlib, stream| (zlib.inflate)(stream, NO_FLUSH));
        if text(own.fields().msg).as_deref() == Some(c"invalid distance too far back") {
            packed.truncate(own.fields().total_in as usize - 1);
        }
        (ZLIB.inflateEnd)(own.stream);
    }
    let (piece_len, max_output) =
        (1 + rng.skewed(16), if rng.one_in(4) { rng.skewed(18) } else { usize::MAX });
    agree(&mut both().map(Handle::new), |own| {
        let mut window = vec![0; 1 << 15];
        assert_eq!(
            (own.library.inflateBackInit_)(
                own.stream,
                15,
                window.as_mut_ptr(),
                VERSION,
                STREAM_SIZE
            ),
            Code::OK
        );
        let results = streams.each_ref().map(|input| {
            let mut pipe = Pipe { input, piece_len, output: Vec::new(), max_output };
            (*own.stream).next_in = ptr::null();
            let code = (own.library.inflateBack)(
                own.stream,
                Some(pull),
                (&raw mut pipe).cast(),
                Some(push),
                (&raw mut pipe).cast(),
            );
            let unread = (code == Code::STREAM_END)
                .then(|| own.fields().avail_in as usize + pipe.input.len());
            (code, text(own.fields().msg), own.fields().next_in.is_null(), unread, pipe.output)
        });
        (results, (own.library.inflateBackEnd)(own.stream))
    });
}
