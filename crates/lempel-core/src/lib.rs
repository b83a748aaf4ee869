//! What every Lempel codec stands on: the streaming contract ([`Codec`]), its errors, the
//! whole-buffer and I/O layers written once on top of it, bit I/O and CPU dispatch.
//!
//! Applications depend on the `lempel` crate, which re-exports what they need from here.

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

pub mod bits;
mod codec;
pub mod cpu;
mod error;
mod field;
#[cfg(feature = "std")]
pub mod io;
mod limit;
#[cfg(feature = "threads")]
pub mod pool;
pub mod whole;

pub use codec::{Codec, Flush, Progress, Status};
pub use error::{Error, ErrorKind, FormatFault, InvalidOption, Position, Stop};
pub use field::Field;
pub use limit::{DEFAULT_MAX_VEC_OUTPUT, Limited};

use alloc::boxed::Box;

/// An array built directly on the heap: `Box::new([fill; N])` may pass through the stack.
pub fn boxed_array<T: Clone, const N: usize>(fill: T) -> Box<[T; N]> {
    match alloc::vec![fill; N].into_boxed_slice().try_into() {
        Ok(array) => array,
        Err(_) => unreachable!("the vector has N elements"),
    }
}
