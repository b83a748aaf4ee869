//! Compressing and decompressing on several threads.
//!
//! Compression cuts the input into chunks, which [`pipeline`] sends through the threads in order.
//!
//! In decompression the calling thread runs the ordinary decoder, and it alone decides what is
//! valid. [`ahead`] holds the input that it has not reached, where other threads [`hunt`] for a place
//! to start and make a [`guess`] from there. If the decoder arrives at exactly that place, it takes
//! the [`harvest`] and leaps to its end.

mod ahead;
mod buffers;
pub mod compressor;
pub mod decompressor;
mod guess;
mod harvest;
mod hunt;
pub mod pack;
pub mod pipeline;
