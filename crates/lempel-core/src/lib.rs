//! What every Lempel codec stands on: the streaming contract ([`Codec`]), its errors, the
//! whole-buffer and I/O layers written once on top of it, bit I/O and CPU dispatch.
//!
//! Applications depend on the `lempel` crate, which re-exports what they need from here. What
//! these pages do not show is public only for the other Lempel crates, and may change.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod bits;
mod codec;
#[doc(hidden)]
pub mod cpu;
mod error;
mod field;
#[cfg(feature = "std")]
pub mod io;
mod limit;
#[doc(hidden)]
pub mod memory;
#[cfg(feature = "threads")]
#[doc(hidden)]
pub mod pool;
pub mod whole;

pub use codec::{Codec, Flush, Progress, Status};
#[doc(inline)]
pub use cpu::Cpu;
pub use error::{Error, ErrorKind, FormatFault, InvalidOption, Position, Stop};
pub use field::Field;
pub use limit::{DEFAULT_MAX_VEC_OUTPUT, Limited};
#[cfg(feature = "threads")]
#[doc(inline)]
pub use pool::Threads;

use alloc::boxed::Box;

/// An array built directly on the heap: `Box::new([fill; N])` may pass through the stack.
pub fn boxed_array<T: Clone, const N: usize>(fill: T) -> Box<[T; N]> {
    match alloc::vec![fill; N].into_boxed_slice().try_into() {
        Ok(array) => array,
        Err(_) => unreachable!("the vector has N elements"),
    }
}
