//! zlib's C interface on Lempel's Deflate. The `Makefile` links it as `libz.so.1` and `libz.a`.
//!
//! `include/zlib.h` documents each function, and `docs/libz.md` how it differs from zlib's.
//!
//! # Safety
//!
//! Every function has the contract of its namesake in `zlib.h`: a pointer is null or valid for the length
//! that comes with it, and a stream or file is null or was made by this library and not ended.

#![cfg(unix)]
#![allow(unsafe_code, non_snake_case)]
#![allow(
    clippy::unnecessary_cast,
    clippy::useless_conversion,
    reason = "the width of `long` differs"
)]
#![allow(missing_docs, clippy::missing_safety_doc, reason = "`zlib.h` documents each function")]

mod abi;
mod allocator;
mod checksums;
mod deflate;
mod gz;
mod inflate;
mod state;
mod version;

pub use abi::{Code, GzHeader, Stream};
pub use checksums::*;
pub use deflate::calls::*;
pub use gz::calls::*;
pub use inflate::back::*;
pub use inflate::calls::*;
pub use version::*;
