//! The lossless process of JPEG (ITU-T T.81, Annex H).
//!
//! One of seven fixed predictors serves a whole scan. Each difference from it, modulo 2^16, is coded
//! by the Huffman code of its size and then its bits (SOF3), or as a few binary decisions for an
//! adaptive arithmetic coder (SOF11).

mod arithmetic;
mod decode;
mod encode;
mod huffman;
mod predictor;
mod qm;

pub(crate) use decode::{Samples, Tables, decode_scan};
pub use encode::{Coding, EncodeOptions, encode};
pub use predictor::Predictor;
