//! The slow path, which decodes one token with every check: the safe twin of the fast loop. It works at the ends of
//! both buffers, and it alone reports faults.

use lempel_core::bits::BitReader;
use lempel_core::cpu::Portable;

use super::Interrupt;
use super::tables::Tables;
use crate::fault::{Alphabet, Fault};

#[derive(Clone, Copy, Debug)]
pub enum Token {
    Literal(u8),
    Match { length: usize, distance: usize },
    EndOfBlock,
}

/// The next token and the bits that it takes. Nothing is consumed, so a token is never half read.
///
/// Missing bits read as zeros and may select the wrong entry, but only one that is longer than
/// the bits at hand; so nothing is concluded from an entry before its bits are known to be there.
#[inline(always)]
pub fn peek_token(tables: &Tables, reader: &mut BitReader<'_>) -> Result<(Token, u32), Interrupt> {
    reader.refill();
    let bits = reader.peek();
    let entry = tables.litlen().lookup(bits);
    if let Some(literal) = entry.opening_literal() {
        let taken = tables.literal_bits(literal);
        Interrupt::unless_available(reader, taken)?;
        return Ok((Token::Literal(literal), taken));
    }

    Interrupt::unless_available(reader, entry.bits())?;
    if entry.is_direct() {
        let token = Token::Match {
            length: entry.output_len(),
            distance: entry.distance_in(Portable, bits),
        };
        return Ok((token, entry.bits()));
    }
    if entry.is_end_of_block() {
        return Ok((Token::EndOfBlock, entry.bits()));
    }
    if entry.is_special() {
        return Err(Interrupt::Fault(Fault::InvalidSymbol(Alphabet::LiteralLength), entry.bits()));
    }

    let distance_bits = bits >> entry.bits();
    let distance = tables.distance().lookup(distance_bits);
    let taken = entry.bits() + distance.bits();
    Interrupt::unless_available(reader, taken)?;
    if distance.is_special() {
        return Err(Interrupt::Fault(Fault::InvalidSymbol(Alphabet::Distance), taken));
    }
    let token = Token::Match {
        length: entry.length_in(bits),
        distance: distance.distance_in(Portable, distance_bits),
    };
    Ok((token, taken))
}
