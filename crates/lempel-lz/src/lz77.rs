//! LZ77 as Ziv and Lempel gave it: every token is a match and the symbol after it.
//!
//! A triple takes a fixed number of bits, low bit first: the offset less 1 in the window's bits, the
//! length in [`Options::length_bits`], and the symbol in eight. Length 0 means no match.
//!
//! ```
//! # use lempel_lz as lz;
//! use lz::lz77::{self, Options, Triple};
//!
//! let triples = lz77::triples(b"aababc", Options::default());
//! assert_eq!(triples[1], Triple { offset: 1, length: 1, next: b'b' });
//! assert_eq!(triples[2], Triple { offset: 2, length: 2, next: b'c' });
//! ```

use alloc::vec::Vec;

use lempel_core::bits::{BitQueue, BitReader, LowFirst, low_bits};
use lempel_core::cpu::Cpu;
use lempel_core::{Stop, dispatch};

use crate::copy::copy_checked;
use crate::{Error, Fault, LengthBits, Match, MatchFinder, Search, WindowSize};

/// The form of the triples, and how hard to search for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The search buffer.
    pub window: WindowSize,
    /// The look-ahead buffer holds `2^length_bits` bytes: the longest match and its symbol.
    pub length_bits: LengthBits,
    /// How hard to search. A decoder ignores this option.
    pub search: Search,
}

impl Options {
    fn offset_bits(self) -> u32 {
        self.window.bits().into()
    }

    fn symbol_shift(self) -> u32 {
        self.offset_bits() + u32::from(self.length_bits.get())
    }

    fn triple_bits(self) -> u32 {
        self.symbol_shift() + 8
    }
}

/// A match of `length` bytes from `offset` back, and then the byte `next`. Without a match,
/// `offset` and `length` are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "described above")]
pub struct Triple {
    pub offset: u16,
    pub length: u16,
    pub next: u8,
}

/// The greedy parse of `input`.
pub fn triples(input: &[u8], options: Options) -> Vec<Triple> {
    let mut triples = Vec::new();
    let lengths = 1..=(1 << options.length_bits.get()) - 1;
    MatchFinder::new(options.window, lengths, options.search).scan(
        input,
        #[inline(always)]
        |position, found| {
            let Match { length, distance } = found.unwrap_or(Match { length: 0, distance: 0 });
            // The last byte must be left for a symbol.
            let length = (length as usize).min(input.len() - 1 - position);
            let offset = if length == 0 { 0 } else { distance as u16 };
            triples.push(Triple { offset, length: length as u16, next: input[position + length] });
            length + 1
        },
    );
    triples
}

/// Appends the coded `input` to `packed`.
pub fn encode(input: &[u8], options: Options, packed: &mut Vec<u8>) {
    let (triples, mut queue) = (triples(input, options), BitQueue::default());
    queue.append(triples.len() * options.triple_bits() as usize, |writer| {
        for &Triple { offset, length, next } in &triples {
            let fields = u64::from(offset.saturating_sub(1))
                | u64::from(length) << options.offset_bits()
                | u64::from(next) << options.symbol_shift();
            writer.write(fields, options.triple_bits());
        }
    });
    queue.finish_into(packed);
}

/// Fills `output` from `packed`.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    dispatch!(Cpu::detect(), _isa => decode_triples(packed, options, output))
}

#[inline(always)]
fn decode_triples(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    let (mut reader, mut filled) = (BitReader::<LowFirst>::new(packed), 0);
    while filled < output.len() {
        reader.refill();
        let at = reader.byte_offset();
        let fields = reader
            .read(options.triple_bits())
            .ok_or_else(|| Stop::Truncated.at(packed.len(), filled))?;
        let distance = 1 + low_bits(fields, options.offset_bits()) as usize;
        let length = (low_bits(fields, options.symbol_shift()) >> options.offset_bits()) as usize;
        let room = output.len() - filled;
        let copied = if length < room {
            copy_checked(output, filled, distance, length)
        } else {
            Err(Fault::Overrun { length: length + 1, room })
        };
        copied.map_err(|fault| Stop::Fault(fault).at(at, filled))?;
        output[filled + length] = (fields >> options.symbol_shift()) as u8;
        filled += length + 1;
    }
    Ok(())
}
