//! `deflate`. The libraries write different bytes, so each call is repeated until it is complete.

use std::ffi::{c_int, c_uint, c_void};

use lempel_libz::Code;

use crate::library::*;
use crate::random::Rng;

/// An allocator that counts, hands out dirty and misaligned memory, and can refuse.
#[derive(Default)]
struct Pool {
    taken: usize,
    calls: usize,
    live_blocks: usize,
    refused_call: Option<usize>,
}

impl Pool {
    unsafe fn serve(pool: *mut Self, handle: &Handle) {
        unsafe extern "C" fn allocate(
            pool: *mut c_void,
            items: c_uint,
            size: c_uint,
        ) -> *mut c_void {
            let (pool, len) = (&mut *pool.cast::<Pool>(), items as usize * size as usize);
            pool.calls += 1;
            if pool.refused_call == Some(pool.calls - 1) {
                return std::ptr::null_mut();
            }
            (pool.taken, pool.live_blocks) = (pool.taken + len, pool.live_blocks + 1);
            libc::memset(libc::malloc(len + 1), 0xEE, len + 1).byte_add(1)
        }
        unsafe extern "C" fn free(pool: *mut c_void, address: *mut c_void) {
            (*pool.cast::<Pool>()).live_blocks -= 1;
            libc::free(address.byte_sub(1));
        }
        (*handle.stream).zalloc = Some(allocate);
        (*handle.stream).zfree = Some(free);
        (*handle.stream).opaque = pool.cast();
    }
}

/// A stream that is written by one library, and read by zlib as it grows.
struct Sender {
    handle: Handle,
    reader: Handle,
    packed: Vec<u8>,
    restored: Vec<u8>,
    verdict: Code,
}

impl Sender {
    unsafe fn receive(&mut self, mut bytes: &[u8], dictionary: &[u8]) {
        self.packed.extend(bytes);
        while !bytes.is_empty() || self.reader.fields().avail_out == 0 {
            let (code, read, plain) = self
                .reader
                .with_buffers(bytes, 20_000, |zlib, stream| (zlib.inflate)(stream, NO_FLUSH));
            (bytes, self.verdict) = (&bytes[read..], code);
            self.restored.extend(plain);
            match code {
                Code::NEED_DICT => assert_eq!(
                    (ZLIB.inflateSetDictionary)(
                        self.reader.stream,
                        dictionary.as_ptr(),
                        dictionary.len() as _
                    ),
                    Code::OK
                ),
                Code::STREAM_END => return assert!(bytes.is_empty()),
                _ => assert!(
                    matches!(code, Code::OK | Code::BUF_ERROR),
                    "{:?}",
                    text(self.reader.fields().msg)
                ),
            }
        }
    }

    /// Returns the code of the first call, or of the last if that ends the stream.
    unsafe fn send(
        &mut self,
        mut input: &[u8],
        flush: c_int,
        room: usize,
        dictionary: &[u8],
    ) -> Code {
        let mut first = None;
        loop {
            let (code, read, output) = self
                .handle
                .with_buffers(input, room, |library, stream| (library.deflate)(stream, flush));
            self.receive(&output, dictionary);
            input = &input[read..];
            let first = *first.get_or_insert(code);
            if code != Code::OK || output.len() < room {
                return if code == Code::STREAM_END { code } else { first };
            }
        }
    }
}

pub unsafe fn case(rng: &mut Rng) {
    let bits = if rng.one_in(2) { 15 } else { rng.within(8, 15) };
    let (window_bits, level, strategy) =
        (rng.pick(&[bits, -bits, bits + 16]), rng.within(-1, 9), rng.within(-6, 4).max(0));
    let mut arguments =
        [level, 8, window_bits, rng.within(1, 12).min(9) - i32::from(rng.one_in(2)), strategy];
    if rng.one_in(20) {
        arguments[rng.below(5)] = rng.within(-20, 40);
    }
    let [level, method, window_bits, memory_level, strategy] = arguments;
    let pair = &mut both().map(|library| Sender {
        handle: Handle::new(library),
        reader: Handle::new(&ZLIB),
        packed: Vec::new(),
        restored: Vec::new(),
        verdict: Code::OK,
    });
    let pool = Box::into_raw(Box::default());
    Pool::serve(pool, &pair[0].handle);
    macro_rules! each {
        ($name:ident($($argument:expr),*)) => { agree(pair, |own| (own.handle.library.$name)(own.handle.stream, $($argument),*)) };
    }
    if each!(deflateInit2_(
        level,
        method,
        window_bits,
        memory_level,
        strategy,
        VERSION,
        STREAM_SIZE
    )) == Code::OK
    {
        let bits = if window_bits > 15 { window_bits - 16 } else { window_bits.abs().max(9) };
        assert!(
            (*pool).taken <= ((4 << bits) + (512 << memory_level) + 8192).max(12 << 10),
            "{}",
            (*pool).taken
        );
        for own in &mut *pair {
            assert_eq!(
                (ZLIB.inflateInit2_)(
                    own.reader.stream,
                    if window_bits == 8 { 9 } else { window_bits },
                    VERSION,
                    STREAM_SIZE
                ),
                Code::OK
            );
        }
        let header = Header::random(rng);
        if rng.one_in(2) {
            each!(deflateSetHeader(&raw const *header.raw));
        }
        let mut is_unchanged = true;
        for _ in 0..rng.within(1, 2) {
            each!(deflateReset());
            one_stream(rng, pair, window_bits, level != 0, &mut is_unchanged);
        }
        pair.iter().for_each(|own| _ = (ZLIB.inflateEnd)(own.reader.stream));
    }
    each!(deflateEnd());
    assert_eq!(Box::from_raw(pool).live_blocks, 0);
}

unsafe fn one_stream(
    rng: &mut Rng,
    pair: &mut [Sender; 2],
    window_bits: c_int,
    compresses: bool,
    is_unchanged: &mut bool,
) {
    macro_rules! each {
        ($name:ident($($argument:expr),*)) => { agree(pair, |own| (own.handle.library.$name)(own.handle.stream, $($argument),*)) };
    }
    let insert_dictionary = |pair: &mut [Sender; 2], bytes: &[u8]| {
        let code = agree(pair, |own| {
            (own.handle.library.deflateSetDictionary)(
                own.handle.stream,
                bytes.as_ptr(),
                bytes.len() as _,
            )
        });
        if code == Code::OK && window_bits < 0 {
            agree(pair, |own| {
                (ZLIB.inflateSetDictionary)(own.reader.stream, bytes.as_ptr(), bytes.len() as _)
            });
        }
    };
    for own in &mut *pair {
        (ZLIB.inflateReset)(own.reader.stream);
        (own.packed, own.restored) = Default::default();
    }
    let (all, mut sent) = (rng.bytes(19), 0);
    let (dictionary, plain) =
        all.split_at(if rng.one_in(4) { rng.skewed(16).min(all.len()) } else { 0 });
    insert_dictionary(pair, dictionary);
    // Since zlib 1.2.13, the bound for level 0 has changed.
    let bound = (OURS.deflateBound)(pair[0].handle.stream, plain.len() as _) as usize;
    if compresses && *is_unchanged {
        each!(deflateBound(plain.len() as _));
    }

    let steps = rng.skewed(4);
    for step in (0..=steps).rev() {
        let (flush, len) = match step {
            0 => (FINISH, plain.len() - sent),
            _ => (rng.pick(&[0, 0, 1, 2, 2, 3, 5]), rng.skewed(18).min(plain.len() - sent)),
        };
        // With less room than a marker takes, zlib repeats it for ever.
        let room = 7 + rng.skewed(17) + len / 64;
        let [ours, theirs] =
            pair.each_mut().map(|own| own.send(&plain[sent..][..len], flush, room, dictionary));
        assert!(
            ours == theirs || len == 0 && [ours, theirs].contains(&Code::BUF_ERROR) && room < 2000
        );
        sent += len;
        agree(pair, |own| (own.handle.fields().total_in, own.handle.fields().adler));
        for own in &*pair {
            assert!(
                own.handle.fields().total_out as usize == own.packed.len()
                    && plain.starts_with(&own.restored)
            );
            assert!(matches!(flush, NO_FLUSH | BLOCK) || own.restored.len() == sent);
            assert!(
                !matches!(flush, 2 | 3)
                    || own.packed.ends_with(&[0, 0, 0xFF, 0xFF])
                    || theirs == Code::BUF_ERROR
            );
        }
        match rng.below(12) {
            _ if flush == FINISH => {}
            0 | 1 => {
                let (level, strategy) = (rng.within(-2, 10), rng.within(-3, 5).max(0));
                agree(pair, |own| {
                    let (code, _, output) =
                        own.handle.with_buffers(&[], 300_000, |library, stream| {
                            (library.deflateParams)(stream, level, strategy)
                        });
                    own.receive(&output, dictionary);
                    code
                });
                *is_unchanged = false;
            }
            2 => pair.iter_mut().for_each(|Sender { handle, .. }| {
                handle.replace_by_copy(handle.library.deflateCopy, handle.library.deflateEnd)
            }),
            3 if flush == SYNC_FLUSH && theirs == Code::OK => {
                insert_dictionary(pair, &plain[..sent.min(rng.skewed(16))])
            }
            4 if flush != NO_FLUSH && theirs == Code::OK => {
                // An empty fixed block, as pigz writes them.
                assert_eq!(each!(deflatePrime(10, 2)), Code::OK);
                let (mut bytes, mut bits) = (0, 0);
                (OURS.deflatePending)(pair[0].handle.stream, &raw mut bytes, &raw mut bits);
                assert!((10..18).contains(&(8 * bytes as c_int + bits)));
                assert_eq!(
                    agree(pair, |own| own.send(&[], SYNC_FLUSH, 9999, dictionary)),
                    Code::OK
                );
            }
            5 if compresses && *is_unchanged && flush == SYNC_FLUSH => {
                // After sliding, zlib has a little less than a window.
                let [ours, theirs] = pair
                    .each_ref()
                    .map(|own| own.handle.window(own.handle.library.deflateGetDictionary));
                assert!(ours.ends_with(&theirs) || theirs.ends_with(&ours));
            }
            6 => {
                let (nice_length, max_chain) = (rng.within(8, 258), rng.within(4, 300));
                each!(deflateTune(8, 16, nice_length, max_chain));
            }
            7 => {
                _ = agree(pair, |own| {
                    [(0, 2), (9, 6), (9, -1)].map(|(room, flush)| {
                        own.handle.with_buffers(&[], room, |library, stream| {
                            (library.deflate)(stream, flush)
                        })
                    })
                })
            }
            _ => {}
        }
    }
    assert!(
        agree(pair, |own| own.verdict) == Code::STREAM_END
            && (steps > 0 || pair[0].packed.len() <= bound)
    );
    if window_bits > 0 && *is_unchanged {
        agree(pair, |own| own.packed[..if window_bits > 15 { 10 } else { 2 }].to_vec());
    }
    agree(pair, |own| {
        [(&[][..], FINISH), (b"more", FINISH), (&[], NO_FLUSH)].map(|(input, flush)| {
            (
                own.handle
                    .with_buffers(input, 99, |library, stream| (library.deflate)(stream, flush))
                    .0,
                text(own.handle.fields().msg).filter(|_| !input.is_empty()),
            )
        })
    });
}

pub unsafe fn refusal_case(rng: &mut Rng) {
    let plain = rng.bytes(17);
    let packed = pack(rng, 15, &[], &plain);
    for refused_call in 0.. {
        let pool =
            Box::into_raw(Box::new(Pool { refused_call: Some(refused_call), ..Pool::default() }));
        let [mut writer, writer_copy, mut reader, reader_copy] =
            [(); 4].map(|()| Handle::new(&OURS));
        [&writer, &reader].into_iter().for_each(|handle| Pool::serve(pool, handle));
        let codes = [
            (OURS.deflateInit2_)(writer.stream, 6, 8, 15, 8, 0, VERSION, STREAM_SIZE),
            writer
                .with_buffers(&plain, 999, |library, stream| (library.deflate)(stream, SYNC_FLUSH))
                .0,
            (OURS.deflateCopy)(writer_copy.stream, writer.stream),
            (OURS.inflateInit2_)(reader.stream, 15, VERSION, STREAM_SIZE),
            reader
                .with_buffers(&packed, plain.len(), |library, stream| {
                    (library.inflate)(stream, NO_FLUSH)
                })
                .0,
            (OURS.inflateCopy)(reader_copy.stream, reader.stream),
        ];
        for handle in [writer, writer_copy, reader, reader_copy] {
            (OURS.deflateEnd)(handle.stream);
            (OURS.inflateEnd)(handle.stream);
        }
        let pool = Box::from_raw(pool);
        assert_eq!(
            (codes.contains(&Code::MEM_ERROR), pool.live_blocks),
            (pool.calls > refused_call, 0)
        );
        if pool.calls <= refused_call {
            return;
        }
    }
}
