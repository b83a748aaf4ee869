//! LZW with GIF's codes by Lempel and weezl, each with new state for every call.

use lempel::lzw::{self, CompressOptions, Compressor, Dialect, WhenFull};
use weezl::{BitOrder, BufferResult, LzwStatus};

use crate::Contender;

const CODE_SIZE: u8 = 8;

fn dialect() -> Dialect {
    Dialect::gif(CODE_SIZE).expect("a valid size")
}

pub fn lempel_encoder() -> Contender {
    Contender::new("lempel", |input, output| {
        Compressor::new(dialect()).compress_into(input, output).expect("enough room")
    })
}

pub fn lempel_adaptive_encoder() -> Contender {
    let mut options = CompressOptions::new(dialect());
    options.when_full = Some(WhenFull::Adaptive);
    Contender::new("lempel, adaptive", move |input, output| {
        Compressor::with_options(options).compress_into(input, output).expect("enough room")
    })
}

pub fn lempel_decoder() -> Contender {
    Contender::new("lempel", |input, output| {
        lzw::decode_into(input, output, dialect()).expect("a valid stream")
    })
}

pub fn weezl_encoder() -> Contender {
    Contender::new("weezl", |input, output| {
        let mut encoder = weezl::encode::Encoder::new(BitOrder::Lsb, CODE_SIZE);
        encoder.finish();
        run_to_end(input, output, |input, output| encoder.encode_bytes(input, output))
    })
}

pub fn weezl_decoder() -> Contender {
    Contender::new("weezl", |input, output| {
        let mut decoder = weezl::decode::Decoder::new(BitOrder::Lsb, CODE_SIZE);
        run_to_end(input, output, |input, output| decoder.decode_bytes(input, output))
    })
}

fn run_to_end(
    mut input: &[u8],
    output: &mut [u8],
    mut step: impl FnMut(&[u8], &mut [u8]) -> BufferResult,
) -> usize {
    let mut written = 0;
    loop {
        let result = step(input, &mut output[written..]);
        input = &input[result.consumed_in..];
        written += result.consumed_out;
        if !matches!(result.status.expect("a valid stream"), LzwStatus::Ok) {
            return written;
        }
    }
}
