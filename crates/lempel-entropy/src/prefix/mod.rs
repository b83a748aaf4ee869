//! Prefix codes: the classic constructions, and three ways of adapting a code to bytes.
//!
//! ```
//! # use lempel_entropy as entropy;
//! use entropy::Distribution;
//! use entropy::prefix::PrefixCode;
//!
//! let source = Distribution::new([0.4, 0.2, 0.1, 0.3])?;
//! let code = PrefixCode::huffman(&source);
//! assert_eq!(code.to_string(), "0 110 111 10");
//! assert!((source.mean_length(&code.lengths()) - 1.9).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bytes;
mod code;
mod ranked;

pub use bytes::{Adaptation, Construction, decode, encode};
pub use code::PrefixCode;
