//! Compressing on several threads, as pigz does.
//!
//! The [`pipeline`] cuts the input into chunks. Each is a [`job`] for one thread, which compresses it
//! with the window before it as a dictionary, and ends it on a byte. The results join in order.

pub mod compressor;
pub mod job;
pub mod pipeline;
