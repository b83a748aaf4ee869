//! Running a codec from an input to an output.

mod codecs;
pub mod memory;
pub mod method;
pub mod pictures;
pub mod progress;
pub mod transfer;
pub mod tuning;
