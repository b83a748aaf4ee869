//! Inflating one stream on several threads, by speculation, as pugz and rapidgzip do.
//!
//! The calling thread runs the ordinary decoder, and it alone decides what is valid. [`read_ahead`]
//! holds the input that it has not reached, cut into chunks. For each chunk, a worker's [`task`] asks
//! the block [`finder`] for a bit at which a block may start, and decodes [`blocks`] from there to the
//! end of the chunk. If the ordinary decoder later arrives at exactly that bit, the speculation was
//! right: it takes the [`decoded`] chunk and resumes after it ([`handover`]). Otherwise it decodes the
//! chunk itself, and only time is lost.
//!
//! A worker does not know the 32 KiB before its chunk. Say that the chunk begins with the literal `x`
//! and a match of length 3 at distance 5, and that the output before it will turn out to end in `abcd`.
//! The worker has two ways to write that down:
//!
//! ```text
//! form      the worker writes                    later, with the window known
//! tokens    `x`, (3 back 5)                      the calling thread executes them: xabc
//! marked    `x`, #32764, #32765, #32766          any thread looks the markers up:  xabc
//! ```
//!
//! A *marker* `#i` is a 16-bit value that stands for byte `i` of the unknown [`window`]. [`tokens`] are
//! less work in all, and markers leave less to the calling thread, so the number of threads decides.
//! In a file of short gzip members, such as BGZF, workers decode whole members and need no window.

mod blocks;
mod buffers;
mod decoded;
pub mod decompressor;
mod finder;
mod handover;
mod read_ahead;
mod task;
mod tokens;
mod window;
