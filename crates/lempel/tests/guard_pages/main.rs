//! The `unsafe` kernels with every buffer, their own tables too, against a page that faults.

#![cfg(target_os = "linux")]
#![allow(unsafe_code)]

// It replaces glibc's `mmap64` with the system call of these architectures.
#[cfg(all(target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod mappings;
#[path = "../support/mod.rs"]
mod support;

use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;
use std::{env, ptr};

use lempel::deflate::{
    CompressOptions, Compressor, DecompressOptions, Decompressor, Level, ParallelDecompressor,
};
use lempel::lz::{lz77, lz78, lzss};
use lempel::{Codec, Cpu, Flush, Status, Threads};
use lempel_conform::{Format, generate, vectors};
use rustix::mm::{MapFlags, MprotectFlags, ProtFlags, mmap_anonymous, mprotect, munmap};
use support::{mixture, prose};

/// The end of an allocation that touches a guard page.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Edge {
    Start,
    End,
}

thread_local!(static EDGE: Cell<Edge> = const { Cell::new(Edge::End) });

/// Gives each allocation pages of its own, between two that cannot be touched.
struct Fenced;

#[global_allocator]
static ALLOCATOR: Fenced = Fenced;

// SAFETY: each block is a fresh mapping. Sizes are rounded to the alignment, which is below a page.
unsafe impl GlobalAlloc for Fenced {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (page, size) = (rustix::param::page_size(), layout.pad_to_align().size());
        let inner = size.next_multiple_of(page);
        // SAFETY: nothing else knows of the new mapping.
        unsafe {
            let Ok(map) = mmap_anonymous(
                ptr::null_mut(),
                inner + 2 * page,
                ProtFlags::empty(),
                MapFlags::PRIVATE,
            ) else {
                return ptr::null_mut();
            };
            match mprotect(map.add(page), inner, MprotectFlags::READ | MprotectFlags::WRITE) {
                Ok(()) => map
                    .cast::<u8>()
                    .add(page + if EDGE.get() == Edge::End { inner - size } else { 0 }),
                Err(_) => ptr::null_mut(),
            }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let page = rustix::param::page_size();
        let len = layout.pad_to_align().size().next_multiple_of(page) + 2 * page;
        // SAFETY: a block begins in the second page of its mapping.
        let _ = unsafe { munmap(block.sub(block.addr() % page + page).cast(), len) };
    }
}

fn at_both_edges_on_every_path(test: impl Fn(Cpu)) {
    for edge in [Edge::Start, Edge::End] {
        EDGE.set(edge);
        Cpu::all().for_each(&test);
    }
}

fn exact(bytes: &[u8]) -> Box<[u8]> {
    bytes.into()
}

#[test]
fn a_step_past_either_edge_faults() {
    const STEP: &str = "LEMPEL_TEST_STEP_PAST";
    if let Ok(edge) = env::var(STEP) {
        let (edge, offset) = if edge == "start" { (Edge::Start, -1) } else { (Edge::End, 100) };
        EDGE.set(edge);
        let block = exact(&[0; 100]);
        // SAFETY: none; this process is here to die of it.
        unsafe { block.as_ptr().wrapping_offset(offset).read_volatile() };
        return;
    }
    for edge in ["start", "end"] {
        let mut child = Command::new(env::current_exe().unwrap());
        let status = child.arg("a_step_past").env(STEP, edge).output().unwrap().status;
        assert_eq!(status.signal(), Some(11), "{edge}");
    }
}

#[test]
fn inflate_stays_within_its_buffers() {
    let mut streams: Vec<_> =
        vectors::all(Format::Deflate).into_iter().map(|vector| vector.stream.bytes).collect();
    streams.extend(
        (0..40).map(|seed| generate::stream(Format::Deflate, &generate::choices(seed)).bytes),
    );
    streams.extend((0..40).map(|seed| Compressor::default().compress(&mixture(seed, 60_000))));
    let expected: Vec<_> =
        streams.iter().map(|packed| Decompressor::new().decompress(packed)).collect();

    at_both_edges_on_every_path(|cpu| {
        let mut options = DecompressOptions::default();
        options.cpu = cpu;
        let mut decompressor = Decompressor::with_options(options);
        for (index, (packed, expected)) in streams.iter().zip(&expected).enumerate() {
            let Ok(plain) = expected else {
                assert!(
                    decompressor.decompress_into(&exact(packed), &mut vec![0; 70_000]).is_err()
                );
                continue;
            };
            let mut output = vec![0; plain.len()];
            assert_eq!(decompressor.decompress_into(&exact(packed), &mut output), Ok(plain.len()));
            assert!(output == *plain);

            // Each buffer ends in mid-stream too, at many places.
            decompressor.reset();
            let (input_len, room_len) =
                [(700 + index, 300 + 131 * index), (40 + index % 100, 150 + index)][index % 2];
            let (mut room, mut read, mut written) = (vec![0; room_len], 0, 0);
            loop {
                let piece = exact(&packed[read..packed.len().min(read + input_len)]);
                let progress = decompressor.process(&piece, &mut room, Flush::None).unwrap();
                assert!(room[..progress.written] == plain[written..][..progress.written]);
                (read, written) = (read + progress.read, written + progress.written);
                if progress.status == Status::Done {
                    break;
                }
            }
        }
    });
}

#[test]
fn carrying_out_another_threads_orders_stays_within_the_output() {
    let plain = [prose(1, 200_000), vec![0; 50_000], mixture(2, 200_000)].concat();
    let mut compressor =
        flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::best());
    for piece in plain.chunks(9000) {
        compressor.write_all(piece).and_then(|()| compressor.flush()).unwrap();
    }
    let packed = compressor.finish().unwrap();
    let threads = Threads::new(2.try_into().unwrap());

    at_both_edges_on_every_path(|cpu| {
        let mut options = DecompressOptions::default();
        options.cpu = cpu;
        for len in [300, 3000, 33_000, 36_000, 50_001] {
            let mut decompressor =
                ParallelDecompressor::with_options(options, threads).with_chunk_len(8000);
            let (mut room, mut input, mut output) = (vec![0; len], &packed[..], Vec::new());
            loop {
                let progress = decompressor.process(input, &mut room, Flush::Finish).unwrap();
                input = &input[progress.read..];
                output.extend_from_slice(&room[..progress.written]);
                if progress.status == Status::Done {
                    break;
                }
            }
            assert!(output == plain && decompressor.speculated_len() > 200_000);
        }
    });
}

#[test]
fn deflate_stays_within_its_buffers() {
    let inputs = [0, 1, 9, 33, 300, 5000, 70_000].map(|len| mixture(len as u64, len));
    // A match runs up to the very end of the parser's buffer.
    let run = vec![7; (1 << 19) + 100];
    at_both_edges_on_every_path(|cpu| {
        for level in (0..).map_while(|number| Level::new(number).ok()) {
            let mut options = CompressOptions::new(level);
            options.cpu = cpu;
            let mut compressor = Compressor::with_options(options);
            for plain in inputs.iter().chain([&run]) {
                let mut packed = vec![0; compressor.compress(plain).len()];
                assert_eq!(compressor.compress_into(&exact(plain), &mut packed), Ok(packed.len()));
                assert!(Decompressor::new().decompress(&packed).unwrap() == *plain);
            }
        }
    });
}

#[test]
fn the_other_match_copies_stay_within_their_buffers() {
    macro_rules! round_trip {
        ($method:ident, $options:expr, $plain:expr) => {
            let (mut packed, mut output) = (Vec::new(), vec![0; $plain.len()]);
            $method::encode(&$plain, $options, &mut packed);
            $method::decode(&exact(&packed), $options, &mut output).unwrap();
            assert!(output == $plain);
        };
    }
    let mut coded = lzss::Options::default();
    coded.coding = lzss::Coding::Huffman;
    for (seed, edge) in (0..100).zip([Edge::Start, Edge::End].into_iter().cycle()) {
        EDGE.set(edge);
        let plain = mixture(seed, 20 * seed as usize).repeat(2);
        round_trip!(lz77, lz77::Options::default(), plain);
        round_trip!(lzss, lzss::Options::default(), plain);
        round_trip!(lzss, coded, plain);
        round_trip!(lz78, lz78::Options::default(), plain);
    }
}
