//! The heap of Deflate streams, under an allocator that counts and can refuse.

#![allow(unsafe_code)]

#[path = "support/mod.rs"]
mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;

use lempel::deflate::{CompressOptions, DecompressOptions, Fault, Level, Parsing, WindowSize};
use lempel::gzip::{Compressor, Decompressor, Header};
use lempel::lzw::{self, Dialect};
use lempel::{Codec, Flush, Status};
use support::{mixture, noise, prose};

const KIB: usize = 1024;

#[derive(Clone, Copy, Default)]
struct Usage {
    live: isize,
    peak: isize,
    calls: usize,
    /// The call that fails.
    refused: Option<usize>,
}

thread_local!(static USAGE: Cell<Usage> = const { Cell::new(Usage { live: 0, peak: 0, calls: 0, refused: None }) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Notes that `taken` bytes replace `freed`, unless that is refused.
fn allow(taken: usize, freed: usize) -> bool {
    let mut usage = USAGE.get();
    let is_allowed = taken == 0 || usage.refused != Some(usage.calls);
    usage.calls += usize::from(taken > 0);
    if is_allowed {
        usage.live += taken.cast_signed() - freed.cast_signed();
        usage.peak = usage.peak.max(usage.live);
    }
    USAGE.set(usage);
    is_allowed
}

// SAFETY: each call either fails or goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        if allow(layout.size(), 0) { unsafe { System.alloc(layout) } } else { ptr::null_mut() }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        if allow(size, layout.size()) {
            // SAFETY: the caller's promise.
            unsafe { System.realloc(block, layout, size) }
        } else {
            ptr::null_mut()
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        allow(0, layout.size());
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// What `work` does to this thread's heap.
fn measure<T>(refused: Option<usize>, work: impl FnOnce() -> T) -> (T, Usage) {
    USAGE.set(Usage { refused, ..Usage::default() });
    (work(), USAGE.take())
}

fn options(level: u8, window_bits: u8) -> CompressOptions {
    let mut options = CompressOptions::new(Level::new(level).unwrap());
    options.window = WindowSize::from_bits(window_bits).unwrap();
    options
}

fn kinds() -> [Vec<u8>; 4] {
    [prose(1, 400_000), noise(2, 400_000), mixture(3, 400_000), vec![0; 400_000]]
}

fn messages(mut bytes: &[u8]) -> Vec<&[u8]> {
    [200, 2000, 1, 20_000, 60_000]
        .into_iter()
        .cycle()
        .map_while(|len| bytes.split_off(..len))
        .collect()
}

/// Passes each of `inputs` and a flush through `codec`, and allocates nothing itself.
fn send(codec: &mut impl Codec, inputs: &[impl AsRef<[u8]>], flush: Flush, room: &mut [u8]) {
    for input in inputs {
        let mut input = input.as_ref();
        loop {
            let progress = codec.process(input, room, flush).unwrap();
            input = &input[progress.read..];
            if progress.status != Status::NeedsOutput {
                break;
            }
        }
    }
}

/// The frames of a gzip stream with a flush after each of `messages`.
fn frames(messages: &[&[u8]]) -> Vec<Vec<u8>> {
    let mut compressor = Compressor::default();
    messages
        .iter()
        .map(|message| {
            support::drive(&mut compressor, message, Flush::Sync, support::Splits::WHOLE).output
        })
        .collect()
}

#[test]
fn a_compressor_of_messages_stays_light_and_shrinks_to_its_window() {
    let room = &mut vec![0; 100_000];
    for (window_bits, limit) in [(15, 270 * KIB), (10, 64 * KIB)] {
        for (level, plain) in
            kinds().iter().flat_map(|plain| (1..=9).map(move |level| (level, plain)))
        {
            let (options, mut messages) = (options(level, window_bits), messages(plain));
            messages.retain(|message| message.len() < 60_000 || level % 2 == 0);
            let (_compressor, usage) = measure(None, || {
                let mut compressor = Box::new(Compressor::with_options(options));
                send(&mut compressor, &messages, Flush::Sync, room);
                compressor.shrink();
                compressor
            });
            assert!(
                usage.peak as usize <= limit,
                "level {level}, {window_bits} bits: {}",
                usage.peak
            );
            assert!(usage.live as usize <= 40 * KIB, "level {level}, shrunk: {}", usage.live);
            assert!(Compressor::memory_needed(&options) <= limit);
        }
    }
}

#[test]
fn a_short_message_ends_bulk_work() {
    let (plain, room) = (prose(1, 1_000_000), &mut vec![0; 100_000]);
    let (mut compressor, bulk) = measure(None, || {
        let mut compressor = Box::new(Compressor::default());
        send(&mut compressor, &[&plain], Flush::Sync, room);
        compressor
    });
    let ((), then) =
        measure(None, || send(&mut compressor, &[&plain[..300]; 9], Flush::Sync, room));
    assert!(bulk.live as usize > 512 * KIB && (bulk.live + then.live) as usize <= 270 * KIB);
}

#[test]
fn a_decompressor_of_messages_stays_light_and_shrinks_to_its_window() {
    let room = &mut vec![0; 100_000];
    for plain in kinds() {
        let frames = frames(&messages(&plain));
        let (mut decompressor, live) = measure(None, || {
            let mut decompressor = Box::new(Decompressor::new());
            send(&mut decompressor, &frames, Flush::None, room);
            decompressor
        });
        let ((), shrinking) = measure(None, || decompressor.shrink());
        assert!(live.peak as usize <= 64 * KIB, "{}", live.peak);
        assert!((live.live + shrinking.live) as usize <= 40 * KIB);
    }
}

#[test]
fn small_calls_leave_a_decompressor_as_light() {
    let (packed, room) = (Compressor::default().compress(&prose(1, 200_000)), &mut [0; 64]);
    let (mut decompressor, live) = measure(None, || {
        let (mut decompressor, mut read) = (Box::new(Decompressor::new()), 0);
        while read < packed.len() / 2 || decompressor.mark().backlog < 1000 {
            read += decompressor.process(&packed[read..], room, Flush::None).unwrap().read;
        }
        decompressor
    });
    let ((), shrinking) = measure(None, || decompressor.shrink());
    assert!(live.peak as usize <= 64 * KIB, "{}", live.peak);
    assert!((live.live + shrinking.live) as usize <= 40 * KIB, "{}", live.live + shrinking.live);
}

#[test]
fn a_start_costs_in_proportion_to_the_input() {
    let (plain, room) = (prose(1, 200), &mut [0; 1000]);
    for level in 0..=9 {
        let (len, usage) = measure(None, || {
            Compressor::new(Level::new(level).unwrap()).compress_into(&plain, room).unwrap()
        });
        assert!(usage.peak as usize <= 32 * KIB, "level {level}: {}", usage.peak);
        let (_, usage) = measure(None, || {
            Decompressor::new().decompress_into(&room[..len], &mut [0; 200]).unwrap()
        });
        assert!(usage.peak as usize <= 8 * KIB, "{}", usage.peak);
    }
}

#[test]
fn a_compressor_with_a_budget_takes_what_it_said_and_takes_it_once() {
    let (kinds, room) = (kinds(), &mut vec![0; 5000]);
    for (index, budget) in [0, 30 * KIB, 100 * KIB, 270 * KIB, 2000 * KIB].into_iter().enumerate() {
        for level in 0..=13 {
            let mut options = options(level, [8, 10, 12, 15][(index + usize::from(level)) % 4]);
            options.parsing = [Parsing::Literals, Parsing::Runs, Parsing::Lazy]
                .get(usize::from(level).wrapping_sub(11))
                .map_or(options.parsing, |&parsing| parsing);
            (options.memory_budget, options.rsyncable) = (Some(budget), level == 5);
            let needed = Compressor::memory_needed(&options);
            if needed > budget {
                let error = Compressor::try_with_options(options).unwrap_err();
                assert_eq!(error.fault(), Some(&Fault::BudgetTooSmall { budget, needed }));
                options.memory_budget = Some(needed);
            }
            let (compressor, usage) =
                measure(None, || Box::new(Compressor::try_with_options(options).unwrap()));
            assert!(
                (needed - 2 * KIB..=needed).contains(&(usage.peak as usize)),
                "{} of {needed}",
                usage.peak
            );

            let plain = &kinds[usize::from(level) % 4][..150_000];
            let (messages, mut compressor) = (messages(plain), compressor.clone());
            let ((), usage) = measure(None, || {
                send(&mut compressor, &messages, Flush::Sync, room);
                compressor.shrink();
                compressor.set_level(Level::new(13 - level).unwrap());
                send(&mut compressor, &[plain], Flush::Finish, room);
                compressor.reset();
                send(&mut compressor, &[&kinds[2]], Flush::Finish, room);
            });
            assert_eq!((usage.calls, usage.live), (0, 0), "{options:?}");
        }
    }
}

#[test]
fn a_decompressor_with_a_budget_takes_what_it_said_and_takes_it_once() {
    let (mut compressor, mut header, room) =
        (Compressor::default(), Header::default(), &mut vec![0; 50_000]);
    (header.name, header.extra, header.header_crc) =
        (Some(c"name".into()), Some(vec![1; 9000]), true);
    compressor.set_header(header).unwrap();
    let members = kinds().map(|plain| compressor.compress(&plain));
    for budget in [64 * KIB, 100 * KIB, 1000 * KIB] {
        let mut options = DecompressOptions::default();
        options.memory_budget = Some(budget);
        let (mut decompressor, usage) =
            measure(None, || Box::new(Decompressor::try_with_options(options).unwrap()));
        assert!(
            usage.peak as usize <= Decompressor::memory_needed(&options)
                && Decompressor::memory_needed(&options) <= budget
        );
        let ((), usage) = measure(None, || {
            send(&mut decompressor, &members, Flush::None, room);
            send(&mut decompressor, &[b"trailing"], Flush::Finish, room);
        });
        assert_eq!(
            (usage.calls, decompressor.position().output, decompressor.warnings().len()),
            (0, 1_600_000, 1)
        );
    }
}

#[test]
fn each_refused_allocation_is_an_error_and_leaks_nothing() {
    let (mut compressing, mut decompressing) =
        (CompressOptions::default(), DecompressOptions::default());
    (compressing.memory_budget, decompressing.memory_budget) = (Some(270 * KIB), Some(64 * KIB));
    let makers: [&dyn Fn() -> _; 2] =
        [&|| Compressor::try_with_options(compressing).map(drop), &|| {
            Decompressor::try_with_options(decompressing).map(drop)
        }];
    for make in makers {
        let (result, Usage { calls, .. }) = measure(None, make);
        assert!(result.is_ok() && calls >= 5);
        for refused in 0..calls {
            let (result, usage) = measure(Some(refused), make);
            assert!(
                matches!(result.unwrap_err().fault(), Some(Fault::OutOfMemory { .. }))
                    && usage.live == 0
            );
        }
    }
}

#[test]
fn a_returned_vector_is_not_much_larger_than_its_contents() {
    let dialect = Dialect::gif(8).unwrap();
    for plain in
        [vec![], vec![1], vec![0; 100_000], noise(1, 300), noise(1, 100_000), prose(1, 700_000)]
    {
        let (packed, codes) =
            (Compressor::default().compress(&plain), lzw::encode(&plain, dialect).unwrap());
        let (restored, decoded) = (
            Decompressor::new().decompress(&packed).unwrap(),
            lzw::decode(&codes, dialect).unwrap(),
        );
        let threaded = lempel::gzip::ParallelCompressor::default().compress(&plain).unwrap();
        for vector in [packed, codes, restored, decoded, threaded] {
            assert!(
                vector.capacity() <= 2 * vector.len() + 64,
                "{} for {}",
                vector.capacity(),
                vector.len()
            );
        }
    }
}
