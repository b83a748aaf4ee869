//! The workers of a parallel decompressor map their buffers, which bypasses the allocator. So this
//! program defines `mmap64` and `munmap` itself, and puts those mappings between guard pages too.

use std::ffi::{c_int, c_long, c_void};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};
use std::{slice, thread};

use lempel::deflate::{Compressor, DecompressOptions, Decompressor, ParallelDecompressor};
use lempel::{Cpu, Flush, Threads};
use rustix::param::page_size;

use crate::support::{Splits, drive, noise, prose};

/// The standard library maps only smaller stacks.
const MIN_GUARDED_LEN: usize = 1 << 20;

/// The addresses of the mappings that have guard pages, and zeros. It must not allocate, because the
/// allocator may call `munmap`.
static GUARDED: [AtomicUsize; 256] = [const { AtomicUsize::new(0) }; _];
/// How many of those were written up to their last 512 bytes when they were unmapped.
static FILLED: AtomicUsize = AtomicUsize::new(0);

fn replace_guarded(old: usize, new: usize) -> bool {
    GUARDED.iter().any(|slot| slot.compare_exchange(old, new, SeqCst, SeqCst).is_ok())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn mmap64(
    address: *mut c_void,
    len: usize,
    protection: c_int,
    flags: c_int,
    fd: c_int,
    offset: i64,
) -> *mut c_void {
    // A bare system call, because every wrapper may lead back to this function.
    // SAFETY: the caller's request is passed on, or placed inside a new, larger mapping.
    let map = |address: *mut c_void, len: usize, protection: c_int, flags: c_int| unsafe {
        let [protection, flags, fd] = [protection, flags, fd].map(c_long::from);
        libc::syscall(libc::SYS_mmap, address, len, protection, flags, fd, offset) as *mut c_void
    };
    if fd >= 0 || len < MIN_GUARDED_LEN || !address.is_null() || protection == libc::PROT_NONE {
        return map(address, len, protection, flags);
    }
    let outer = map(address, len + 2 * page_size(), libc::PROT_NONE, flags);
    if outer == libc::MAP_FAILED {
        return outer;
    }
    let inner = map(outer.wrapping_add(page_size()), len, protection, flags | libc::MAP_FIXED);
    assert!(replace_guarded(0, inner.addr()), "too many mappings");
    inner
}

#[unsafe(no_mangle)]
unsafe extern "C" fn munmap(address: *mut c_void, len: usize) -> c_int {
    // SAFETY: the caller gives up the mapping, and with it the guard pages that `mmap64` added.
    unsafe {
        if !replace_guarded(address.addr(), 0) {
            return libc::syscall(libc::SYS_munmap, address, len) as c_int;
        }
        let tail = slice::from_raw_parts(address.cast::<u8>().add(len - 512), 512);
        FILLED.fetch_add(tail.iter().any(|&byte| byte != 0).into(), SeqCst);
        libc::syscall(libc::SYS_munmap, address.sub(page_size()), len + 2 * page_size()) as c_int
    }
}

/// One chunk of noise, and two that repeat the blocks of `piece`. From the noise the decoder expects
/// little output, so it gives its workers chunks that overfill their buffers.
fn stream(piece: &[u8], chunk_len: usize) -> Vec<u8> {
    let mut compressor = Compressor::default();
    let [head, first, next] = [&noise(1, chunk_len), piece, piece]
        .map(|plain| drive(&mut compressor, plain, Flush::Sync, Splits::WHOLE).output);
    let empty_final_block = vec![3, 0];
    [head, first, next.repeat((2 * chunk_len).div_ceil(next.len())), empty_final_block].concat()
}

#[test]
fn workers_fill_their_mapped_buffers_and_stay_within_them() {
    let text = prose(1, 100_000);
    let letters: Vec<u8> = noise(2, 100_000).iter().map(|byte| b'0' + byte % 64).collect();
    // Two threads decode to orders. Four decode to 16 bits, and to bytes once no marker is left.
    for (name, piece, count, chunk_len) in [
        ("tokens", &letters, 2, 3 << 20),
        ("16 bits, short matches", &text, 4, 3 << 19),
        ("16 bits, long matches", &text[..20_000].repeat(100), 4, 1 << 16),
        ("16 bits, then bytes", &[noise(3, 70_000), prose(4, 700_000)].concat(), 4, 2_900_000),
    ] {
        let packed = stream(piece, chunk_len);
        let plain = Decompressor::new().decompress(&packed).unwrap();
        let threads = Threads::new(count.try_into().unwrap());
        for cpu in Cpu::all() {
            let (mut options, filled) = (DecompressOptions::default(), FILLED.load(SeqCst));
            options.cpu = cpu;
            let mut decompressor =
                ParallelDecompressor::with_options(options, threads).with_chunk_len(chunk_len);
            let mut output = vec![0; plain.len()];
            assert_eq!(decompressor.decompress_into(&packed, &mut output), Ok(plain.len()));
            assert!(output == plain && decompressor.speculated_len() > 0, "{name}");
            drop(decompressor);

            // A worker may hold its buffer for a moment longer.
            let deadline = Instant::now() + Duration::from_secs(20);
            while FILLED.load(SeqCst) == filled {
                assert!(Instant::now() < deadline, "{name}: no guarded buffer was filled");
                thread::sleep(Duration::from_millis(5));
            }
        }
    }
}
