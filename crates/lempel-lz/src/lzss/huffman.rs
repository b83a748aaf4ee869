//! Huffman-coded tokens.
//!
//! Every 32,768 tokens begin with the codeword lengths of two codes. The first code has the 256
//! literals and then the match lengths, counted from the minimum. The second has the magnitudes of
//! offsets: magnitude k stands for 2^k plus a number in k extra bits.

use alloc::vec::Vec;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader};
use lempel_entropy::huffman::{CanonicalCode, CodeBuilder, DecodeTable, EncodeTable};

use super::options::Options;
use crate::copy::copy_checked;
use crate::{Error, Fault, Token};

const TOKENS_PER_CODE: usize = 1 << 15;
const LITERALS: usize = 256;
const MAGNITUDES: usize = 16;
const MAX_CODE_LEN: u8 = 15;

fn symbols(options: Options) -> usize {
    LITERALS + (1 << options.length_bits.get())
}

pub fn write(tokens: &[Token], options: Options, queue: &mut BitQueue) {
    let length_base = LITERALS - usize::from(options.min_length());
    let symbol_of =
        |token: &Token| token.value() as usize + if token.distance() > 0 { length_base } else { 0 };
    for tokens in tokens.chunks(TOKENS_PER_CODE) {
        let (mut counts, mut magnitudes) = (alloc::vec![0; symbols(options)], [0; MAGNITUDES]);
        tokens.iter().for_each(|token| counts[symbol_of(token)] += 1);
        tokens
            .iter()
            .filter_map(|token| token.distance().checked_ilog2())
            .for_each(|magnitude| magnitudes[magnitude as usize] += 1);
        let [symbol_code, magnitude_code] =
            [&counts[..], &magnitudes].map(|counts| write_code(counts, queue));
        queue.append(tokens.len() * 3 * usize::from(MAX_CODE_LEN), |writer| {
            for token in tokens {
                symbol_code.write(symbol_of(token), writer);
                if let Some(magnitude) = token.distance().checked_ilog2() {
                    magnitude_code.write(magnitude as usize, writer);
                    writer.write((token.distance() - (1 << magnitude)).into(), magnitude);
                }
            }
        });
    }
}

fn write_code(counts: &[u32], queue: &mut BitQueue) -> EncodeTable {
    let mut lengths: Vec<u8> = alloc::vec![0; counts.len()];
    let code = CodeBuilder::default()
        .build(counts, MAX_CODE_LEN, &mut lengths)
        .and_then(|()| CanonicalCode::new(&lengths));
    let code = code.expect("the alphabet fits its length limit");
    code.write_lengths(counts.len(), queue);
    EncodeTable::new(&code)
}

#[inline(always)]
pub fn read(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    let (mut reader, mut filled) = (BitReader::new(packed), 0);
    while filled < output.len() {
        read_tokens(&mut reader, options, output, &mut filled)
            .map_err(|stop| stop.at(reader.byte_offset(), filled))?;
    }
    Ok(())
}

#[inline(always)]
fn read_tokens(
    reader: &mut BitReader<'_>,
    options: Options,
    output: &mut [u8],
    filled: &mut usize,
) -> Result<(), Stop<Fault>> {
    let wrap = |stop: Stop<_>| stop.map_fault(Fault::Entropy);
    let symbol_code =
        DecodeTable::new(&CanonicalCode::read_lengths(symbols(options), reader).map_err(wrap)?);
    let magnitude_code =
        DecodeTable::new(&CanonicalCode::read_lengths(MAGNITUDES, reader).map_err(wrap)?);
    let length_base = LITERALS - usize::from(options.min_length());
    for _ in 0..TOKENS_PER_CODE {
        let Some(next) = output.get_mut(*filled) else { break };
        match symbol_code.read(reader).map_err(wrap)? {
            literal @ ..LITERALS => (*next, *filled) = (literal as u8, *filled + 1),
            symbol => {
                let magnitude = magnitude_code.read(reader).map_err(wrap)?;
                let distance = (1 << magnitude)
                    + reader.read(magnitude as u32).ok_or(Stop::Truncated)? as usize;
                copy_checked(output, *filled, distance, symbol - length_base)?;
                *filled += symbol - length_base;
            }
        }
    }
    Ok(())
}
