//! The lossless process of JPEG (ITU-T T.81, Annex H).
//!
//! One of seven fixed [predictors](Predictor) serves a whole scan. Each sample's difference from
//! its prediction, modulo 2^16, is coded in one of two ways: as the Huffman codeword of its
//! magnitude category and some additional bits (SOF3), or as a few binary decisions for the
//! adaptive QM arithmetic coder (SOF11).

mod arithmetic;
mod decode;
mod encode;
mod huffman;
mod predictor;
mod qm;

pub(crate) use decode::{SampleRange, Tables, decode_scan};
pub use encode::{Coding, EncodeOptions, encode};
pub use predictor::Predictor;
