//! Coding a block of bytes with prefix codes.
//!
//! The bytes go in segments of 32 KiB, low bit first. Each begins with what its [`Adaptation`]
//! needs to name its code.

use alloc::vec::Vec;

use lempel_core::bits::{BitQueue, BitReader};
use lempel_core::cpu::Cpu;
use lempel_core::{Stop, dispatch};

use super::PrefixCode;
use super::ranked::Ranking;
use crate::huffman::{CanonicalCode, CodeBuilder, DecodeTable, EncodeTable, MAX_CODEWORD_LEN};
use crate::{Distribution, Error, Fault, byte_counts};

const SEGMENT: usize = 32 << 10;

/// How a code is made from counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// See [`PrefixCode::shannon`].
    Shannon,
    /// See [`PrefixCode::shannon_fano`].
    ShannonFano,
    /// See [`PrefixCode::huffman_limited`].
    Huffman {
        /// The longest codeword; from 8 bits on, any bytes fit.
        max_len: u8,
    },
}

/// How the code follows the data.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Adaptation<'a> {
    /// Each segment gets a code of its own, sent as its lengths.
    PerSegment(Construction),
    /// Each segment names the best of these codes, which both sides have.
    Prepared(&'a [CanonicalCode]),
    /// One fixed code, applied to each byte's rank by frequency among the bytes so far, the
    /// commonest first.
    Ranked(&'a CanonicalCode),
}

/// Appends the coded `bytes` to `packed`.
///
/// # Errors
///
/// If the codes at hand have no codeword for some byte.
pub fn encode(bytes: &[u8], adaptation: Adaptation<'_>, packed: &mut Vec<u8>) -> Result<(), Error> {
    let (mut queue, mut ranking, mut ranks) = (BitQueue::default(), Ranking::new(), Vec::new());
    for (index, mut segment) in bytes.chunks(SEGMENT).enumerate() {
        if let Adaptation::Ranked(_) = adaptation {
            ranks.clear();
            for &byte in segment {
                ranks.push(ranking.rank_of(byte));
                ranking.count(ranking.rank_of(byte));
            }
            segment = &ranks;
        }
        let failed = |fault| Stop::Fault(fault).at(index * SEGMENT, 0);
        let counts = byte_counts(segment);
        let table = choose_code(&counts, adaptation, &mut queue).map_err(failed)?;
        let bits = table.bits_for(&counts).map_err(failed)?;
        dispatch!(Cpu::detect(), _isa => queue.append(bits, #[inline(always)] |writer| table.write_bytes(segment, writer)));
    }
    queue.finish_into(packed);
    Ok(())
}

/// Chooses the code of a segment, and writes what a decoder needs to find that code.
fn choose_code(
    counts: &[u32; 256],
    adaptation: Adaptation<'_>,
    queue: &mut BitQueue,
) -> Result<EncodeTable, Fault> {
    match adaptation {
        Adaptation::PerSegment(construction) => {
            let code = construction.code_for(counts)?;
            code.write_lengths(counts.len(), queue);
            Ok(EncodeTable::new(&code))
        }
        Adaptation::Prepared(codes) => {
            let tables = codes.iter().map(EncodeTable::new).enumerate();
            let best = tables.min_by_key(|(_, table)| table.bits_for(counts).unwrap_or(usize::MAX));
            let (index, table) = best.unwrap_or_default();
            queue.write(index as u64, index_bits(codes));
            Ok(table)
        }
        Adaptation::Ranked(code) => Ok(EncodeTable::new(code)),
    }
}

/// Fills `bytes` from `packed`. Any [`Construction`] reads what the others wrote.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], adaptation: Adaptation<'_>, bytes: &mut [u8]) -> Result<(), Error> {
    let (mut reader, mut ranking) = (BitReader::new(packed), Ranking::new());
    for (index, segment) in bytes.chunks_mut(SEGMENT).enumerate() {
        let result = read_code(adaptation, &mut reader).and_then(
            |table| dispatch!(Cpu::detect(), _isa => table.read_bytes(&mut reader, segment)),
        );
        result.map_err(|stop| stop.at(reader.byte_offset(), index * SEGMENT))?;
        if let Adaptation::Ranked(_) = adaptation {
            segment.iter_mut().for_each(|rank| *rank = ranking.count(*rank));
        }
    }
    Ok(())
}

fn read_code(
    adaptation: Adaptation<'_>,
    reader: &mut BitReader<'_>,
) -> Result<DecodeTable, Stop<Fault>> {
    Ok(match adaptation {
        Adaptation::PerSegment(_) => DecodeTable::new(&CanonicalCode::read_lengths(256, reader)?),
        Adaptation::Prepared(codes) => {
            let index = reader.read(index_bits(codes)).ok_or(Stop::Truncated)?;
            DecodeTable::new(codes.get(index as usize).ok_or(Fault::InvalidCodeword)?)
        }
        Adaptation::Ranked(code) => DecodeTable::new(code),
    })
}

fn index_bits(codes: &[CanonicalCode]) -> u32 {
    codes.len().next_power_of_two().ilog2()
}

impl Construction {
    fn code_for(self, counts: &[u32; 256]) -> Result<CanonicalCode, Fault> {
        let mut lengths = [0; 256];
        let mut take = |make: fn(&Distribution) -> PrefixCode| {
            let code = make(&Distribution::new(*counts).expect("a segment is not empty"));
            lengths
                .iter_mut()
                .zip(code.codewords())
                .for_each(|(len, word)| *len = word.len() as u8);
        };
        match self {
            Self::Shannon => take(PrefixCode::shannon),
            Self::ShannonFano => take(PrefixCode::shannon_fano),
            Self::Huffman { max_len } => {
                CodeBuilder::default()
                    .build(counts, max_len.min(MAX_CODEWORD_LEN), &mut lengths)
                    .map_err(Fault::Code)?;
            }
        }
        CanonicalCode::new(&lengths).map_err(Fault::Code)
    }
}
