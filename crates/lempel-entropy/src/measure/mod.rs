//! Measures of information, in bits. Those of one distribution are methods of
//! [`Distribution`](crate::Distribution).
//!
//! ```
//! # use lempel_entropy as entropy;
//! use entropy::measure::{conditional_entropy_of, is_uniquely_decodable};
//!
//! assert_eq!(conditional_entropy_of(b"abababab", 0)?, 1.0);
//! assert_eq!(conditional_entropy_of(b"abababab", 1)?, 0.0);
//! assert!(is_uniquely_decodable(&["0", "01", "011", "111"]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod codes;
mod information;
mod markov;

pub use codes::{KraftSum, is_prefix_free, is_uniquely_decodable};
pub use information::{Joint, block_entropy_of, conditional_entropy_of};
pub use markov::MarkovSource;

pub use crate::distribution::self_information;
