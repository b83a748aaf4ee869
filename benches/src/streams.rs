//! Raw Deflate streams by Lempel and its peers, behind one shape, and the ways in which servers drive them.

use std::alloc::{self, Layout};
use std::ffi::{c_int, c_uint, c_void};
use std::mem::MaybeUninit;

use flate2::{FlushCompress, FlushDecompress};
use lempel::deflate::{
    CompressOptions, Compressor, DecompressOptions, Decompressor, Level, WindowSize,
};
use lempel::{Codec, Cpu, Flush, Status};

/// What one call read and wrote, and whether the stream has ended.
pub type Step = (usize, usize, bool);

pub trait Stream {
    fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step;

    /// Frees what the stream can do without, if it has a way to.
    fn shrink(&mut self) {}
}

#[derive(Clone, Copy)]
pub enum Work {
    Deflate { level: u8, window_bits: u8 },
    Inflate,
}

impl Work {
    pub const fn deflate(level: u8) -> Self {
        Self::Deflate { level, window_bits: 15 }
    }
}

#[derive(Clone, Copy)]
pub enum Library {
    Lempel {
        cpu: Cpu,
        budget: Option<usize>,
    },
    Zlib,
    #[cfg(feature = "zlib-ng")]
    ZlibNg,
    ZlibRs,
}

impl Library {
    pub fn name(self) -> &'static str {
        match self {
            Self::Lempel { budget: None, .. } => "lempel",
            Self::Lempel { .. } => "lempel, within a budget",
            Self::Zlib => "zlib",
            #[cfg(feature = "zlib-ng")]
            Self::ZlibNg => "zlib-ng",
            Self::ZlibRs => "zlib-rs",
        }
    }

    pub fn open(self, work: Work) -> Box<dyn Stream> {
        match (self, work) {
            (Self::Lempel { cpu, budget }, Work::Deflate { level, window_bits }) => {
                let mut options = CompressOptions::new(Level::new(level).expect("a valid level"));
                options.window = WindowSize::from_bits(window_bits).expect("a valid window");
                (options.cpu, options.memory_budget) = (cpu, budget);
                Box::new(Compressor::with_options(options))
            }
            (Self::Lempel { cpu, budget }, Work::Inflate) => {
                let mut options = DecompressOptions::default();
                (options.cpu, options.memory_budget) = (cpu, budget);
                Box::new(Decompressor::with_options(options))
            }
            (Self::ZlibRs, Work::Deflate { level, window_bits }) => {
                let level = flate2::Compression::new(level.into());
                Box::new(flate2::Compress::new_with_window_bits(level, false, window_bits))
            }
            (Self::ZlibRs, Work::Inflate) => Box::new(flate2::Decompress::new(false)),
            (Self::Zlib, _) => Zlib::open(work),
            #[cfg(feature = "zlib-ng")]
            (Self::ZlibNg, _) => ZlibNg::open(work),
        }
    }
}

/// Passes `input` through `stream` and then flushes, with at most `buffer_len` bytes on each side of a call.
/// Returns the bytes written.
pub fn pump(
    stream: &mut dyn Stream,
    mut input: &[u8],
    output: &mut [u8],
    flush: Flush,
    buffer_len: usize,
) -> usize {
    let mut total = 0;
    loop {
        let (piece, room) =
            (&input[..input.len().min(buffer_len)], buffer_len.min(output.len() - total));
        let is_last = piece.len() == input.len();
        let (read, written, has_ended) = stream.step(
            piece,
            &mut output[total..][..room],
            if is_last { flush } else { Flush::None },
        );
        (input, total) = (&input[read..], total + written);
        if has_ended
            || (input.is_empty() && flush != Flush::Finish && (written < room || room == 0))
        {
            return total;
        }
    }
}

macro_rules! lempel_stream {
    ($codec:ty) => {
        impl Stream for $codec {
            fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
                let progress = self.process(input, output, flush).expect("a valid stream");
                (progress.read, progress.written, progress.status == Status::Done)
            }

            fn shrink(&mut self) {
                <$codec>::shrink(self);
            }
        }
    };
}
lempel_stream!(Compressor);
lempel_stream!(Decompressor);

macro_rules! flate2_stream {
    ($codec:ty, $method:ident, $flush:ident) => {
        impl Stream for $codec {
            fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
                let flush = match flush {
                    Flush::None => $flush::None,
                    Flush::Finish => $flush::Finish,
                    _ => $flush::Sync,
                };
                let (read, written) = (self.total_in(), self.total_out());
                let status = self.$method(input, output, flush).expect("a valid stream");
                (
                    (self.total_in() - read) as usize,
                    (self.total_out() - written) as usize,
                    status == flate2::Status::StreamEnd,
                )
            }
        }
    };
}
flate2_stream!(flate2::Compress, compress, FlushCompress);
flate2_stream!(flate2::Decompress, decompress, FlushDecompress);

/// The C libraries allocate through Rust, where their heap can be counted. A block begins with its size.
const BLOCK_HEADER: usize = 16;

unsafe extern "C" fn allocate(_: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void {
    let len = items as usize * size as usize + BLOCK_HEADER;
    // SAFETY: the block is not empty, and is checked before it is written.
    unsafe {
        let block = alloc::alloc(Layout::from_size_align_unchecked(len, BLOCK_HEADER));
        assert!(!block.is_null());
        block.cast::<usize>().write(len);
        block.add(BLOCK_HEADER).cast()
    }
}

unsafe extern "C" fn free(_: *mut c_void, address: *mut c_void) {
    // SAFETY: `allocate` made the block.
    unsafe {
        let block = address.cast::<u8>().sub(BLOCK_HEADER);
        alloc::dealloc(
            block,
            Layout::from_size_align_unchecked(block.cast::<usize>().read(), BLOCK_HEADER),
        );
    }
}

macro_rules! c_stream {
    ($name:ident, $sys:ident) => {
        struct $name(MaybeUninit<$sys::z_stream>, Work);

        impl $name {
            fn open(work: Work) -> Box<dyn Stream> {
                let mut this = Box::new(Self(MaybeUninit::zeroed(), work));
                let (stream, size) = (this.0.as_mut_ptr(), size_of::<$sys::z_stream>() as c_int);
                // SAFETY: the stream stays in its box, and has the fields that the calls read.
                let status = unsafe {
                    (&raw mut (*stream).zalloc).write(allocate);
                    (&raw mut (*stream).zfree).write(free);
                    match work {
                        Work::Deflate { level, window_bits } => {
                            let (bits, version) = (c_int::from(window_bits), $sys::zlibVersion());
                            // Those who want a small window lower `memLevel` with it.
                            let memory = if bits == 15 { 8 } else { bits - 5 };
                            $sys::deflateInit2_(
                                stream,
                                level.into(),
                                $sys::Z_DEFLATED,
                                -bits,
                                memory,
                                0,
                                version,
                                size,
                            )
                        }
                        Work::Inflate => {
                            $sys::inflateInit2_(stream, -15, $sys::zlibVersion(), size)
                        }
                    }
                };
                assert_eq!(status, $sys::Z_OK);
                this
            }
        }

        impl Stream for $name {
            fn step(&mut self, input: &[u8], output: &mut [u8], flush: Flush) -> Step {
                let flush = match flush {
                    Flush::None => $sys::Z_NO_FLUSH,
                    Flush::Finish => $sys::Z_FINISH,
                    _ => $sys::Z_SYNC_FLUSH,
                };
                // SAFETY: the stream is initialised, and each pointer comes with the length of its slice.
                unsafe {
                    let stream = self.0.assume_init_mut();
                    (stream.next_in, stream.avail_in) =
                        (input.as_ptr().cast_mut(), input.len() as _);
                    (stream.next_out, stream.avail_out) = (output.as_mut_ptr(), output.len() as _);
                    let status = match self.1 {
                        Work::Deflate { .. } => $sys::deflate(stream, flush),
                        Work::Inflate => $sys::inflate(stream, flush),
                    };
                    assert!(status >= 0 || status == $sys::Z_BUF_ERROR);
                    (
                        input.len() - stream.avail_in as usize,
                        output.len() - stream.avail_out as usize,
                        status == $sys::Z_STREAM_END,
                    )
                }
            }
        }

        impl Drop for $name {
            fn drop(&mut self) {
                // SAFETY: the stream is initialised.
                unsafe {
                    match self.1 {
                        Work::Deflate { .. } => $sys::deflateEnd(self.0.as_mut_ptr()),
                        Work::Inflate => $sys::inflateEnd(self.0.as_mut_ptr()),
                    };
                }
            }
        }
    };
}
c_stream!(Zlib, libz_sys);
#[cfg(feature = "zlib-ng")]
c_stream!(ZlibNg, libz_ng_sys);
