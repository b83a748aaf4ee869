//! Codes for numbers that tend to be small.
//!
//! A Golomb code with parameter m writes a number's quotient by m in unary and its remainder in
//! truncated binary. It is the best prefix code for a geometric distribution.
//!
//! ```
//! # use lempel_entropy as entropy;
//! # use lempel_core::bits::{BitQueue, BitReader, HighFirst};
//! use entropy::golomb::Golomb;
//!
//! let (code, mut queue, mut packed) = (Golomb::new(3)?, BitQueue::default(), Vec::new());
//! queue.append_in::<HighFirst>(code.bits(7) as usize, |writer| code.write(7, writer));
//! queue.finish_into(&mut packed);
//! assert_eq!(packed, [0b11010_000]);
//! assert_eq!(code.read(&mut BitReader::<HighFirst>::new(&packed)), Ok(7));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod bytes;
mod code;
mod signed;

pub use adaptive::AdaptiveRice;
pub use bytes::{Residual, decode, encode};
pub use code::{Golomb, TruncatedBinary};
pub use signed::{interleave, uninterleave};
