//! RFC 1951.

use super::input::Input;
use super::{Alphabet, BlockKind, Event, Fault};
use crate::spec::{
    CODE_LENGTH_ORDER, DISTANCES, END_OF_BLOCK, FIRST_LENGTH, LENGTHS, REPEATS, WINDOW,
    fixed_lengths,
};

/// Decodes blocks up to the final one (3.2.3), and passes their output to `checksum`.
pub fn inflate(
    input: &mut Input<'_>,
    declared_window: usize,
    checksum: &mut dyn FnMut(&[u8]),
) -> Result<(), Fault> {
    let mut output = Output { recent: Vec::new(), declared_window, checksum };
    loop {
        let is_final = input.bit()? == 1;
        let kind = match input.bits(2)? {
            0 => BlockKind::Stored,
            1 => BlockKind::Fixed,
            2 => BlockKind::Dynamic,
            _ => return Err(input.fault("reserved block type 3")),
        };
        input.report(Event::Block { kind, is_final }, &[]);
        match kind {
            BlockKind::Stored => stored(input, &mut output)?,
            BlockKind::Fixed => tokens(input, &fixed_lengths(), &mut output)?,
            BlockKind::Dynamic => {
                let lengths = code_lengths(input)?;
                tokens(input, &lengths, &mut output)?;
            }
        }
        if is_final {
            input.skip_to_byte_boundary();
            return Ok(());
        }
    }
}

struct Output<'a> {
    /// The latest output: at least a window, or all of it if there is less.
    recent: Vec<u8>,
    declared_window: usize,
    checksum: &'a mut dyn FnMut(&[u8]),
}

impl Output<'_> {
    /// Reports the latest `count` bytes.
    fn report(&mut self, input: &mut Input<'_>, event: Event<'_>, count: usize) {
        let bytes = &self.recent[self.recent.len() - count..];
        input.report(event, bytes);
        (self.checksum)(bytes);
        if self.recent.len() > 4 * WINDOW {
            self.recent.drain(..self.recent.len() - WINDOW);
        }
    }
}

/// Decodes a stored block (3.2.4).
fn stored(input: &mut Input<'_>, output: &mut Output<'_>) -> Result<(), Fault> {
    input.skip_to_byte_boundary();
    let len = input.field("LEN", 16)?;
    input.fixed_field("NLEN", 16, len ^ 0xFFFF)?;
    let before = output.recent.len();
    output.recent.extend((0..len).map_while(|_| input.byte().ok()));
    let count = output.recent.len() - before;
    output.report(input, Event::Stored, count);
    if count < len as usize { Err(input.fault("unexpected end of input")) } else { Ok(()) }
}

/// Decodes the literals and matches of a Huffman-coded block (3.2.5).
fn tokens(
    input: &mut Input<'_>,
    [litlen, distance]: &[Vec<u8>; 2],
    output: &mut Output<'_>,
) -> Result<(), Fault> {
    let litlen_code = Code::new(input, Alphabet::LiteralLength, litlen)?;
    let distance_code = Code::new(input, Alphabet::Distance, distance)?;
    loop {
        match litlen_code.read(input)? {
            literal @ ..END_OF_BLOCK => {
                output.recent.push(literal as u8);
                output.report(input, Event::Literal, 1);
            }
            END_OF_BLOCK => {
                input.report(Event::End, &[]);
                return Ok(());
            }
            symbol => {
                let length = with_extra_bits(input, "length", &LENGTHS, FIRST_LENGTH, symbol)?;
                let symbol = distance_code.read(input)?;
                let distance = with_extra_bits(input, "distance", &DISTANCES, 0, symbol)?;
                copy(input, output, length, distance)?;
            }
        }
    }
}

fn copy(
    input: &mut Input<'_>,
    output: &mut Output<'_>,
    length: usize,
    distance: usize,
) -> Result<(), Fault> {
    let available = output.recent.len();
    if distance > available {
        return Err(input
            .fault(format!("distance {distance} reaches back past the {available} bytes so far")));
    }
    for _ in 0..length {
        output.recent.push(output.recent[output.recent.len() - distance]);
    }
    output.report(input, Event::Match { length: length as u16, distance: distance as u16 }, length);
    if distance > output.declared_window {
        input.report(Event::Oddity("a match reaches beyond the declared window"), &[]);
        output.declared_window = WINDOW;
    }
    Ok(())
}

/// The value of `symbol` in a `table` that begins with symbol `first`.
fn with_extra_bits(
    input: &mut Input<'_>,
    what: &str,
    table: &[(usize, u32)],
    first: usize,
    symbol: usize,
) -> Result<usize, Fault> {
    let &(base, extra_bits) = table
        .get(symbol - first)
        .ok_or_else(|| input.fault(format!("{what} symbol {symbol} is reserved")))?;
    Ok(base + input.bits(extra_bits)? as usize)
}

/// The header of a dynamic block (3.2.7).
fn code_lengths(input: &mut Input<'_>) -> Result<[Vec<u8>; 2], Fault> {
    // The specification allows 32 distance codes, and zlib does not.
    let at_most_29 =
        |value| if value <= 29 { Ok(()) } else { Err("which is too many symbols".into()) };
    let litlen_count = 257 + input.checked_field("HLIT", 5, at_most_29)? as usize;
    let total = litlen_count + 1 + input.checked_field("HDIST", 5, at_most_29)? as usize;
    let listed = 4 + input.field("HCLEN", 4)? as usize;

    let mut precode = [0; 19];
    for &symbol in &CODE_LENGTH_ORDER[..listed] {
        precode[symbol] = input.bits(3)? as u8;
    }
    input.report(Event::Code { alphabet: Alphabet::CodeLength, lengths: &precode }, &[]);
    let precode = Code::new(input, Alphabet::CodeLength, &precode)?;

    let mut litlen = Vec::new();
    while litlen.len() < total {
        let symbol = precode.read(input)?;
        let len = match symbol {
            ..16 => symbol as u8,
            16 => *litlen.last().ok_or_else(|| input.fault("a repeat before any code length"))?,
            _ => 0,
        };
        let count =
            if symbol < 16 { 1 } else { with_extra_bits(input, "repeat", &REPEATS, 16, symbol)? };
        litlen.resize(litlen.len() + count, len);
    }
    if litlen.len() > total {
        return Err(input
            .fault(format!("a repeat gives {} code lengths in place of {total}", litlen.len())));
    }

    let distance = litlen.split_off(litlen_count);
    input.report(Event::Code { alphabet: Alphabet::LiteralLength, lengths: &litlen }, &[]);
    input.report(Event::Code { alphabet: Alphabet::Distance, lengths: &distance }, &[]);
    if litlen[END_OF_BLOCK] == 0 {
        return Err(input.fault("the block has no end-of-block codeword"));
    }
    Ok([litlen, distance])
}

/// A canonical Huffman code (3.2.2).
struct Code {
    alphabet: Alphabet,
    /// For each length from 1 on, its symbols in order.
    symbols: [Vec<u16>; 15],
}

impl Code {
    fn new(input: &Input<'_>, alphabet: Alphabet, lengths: &[u8]) -> Result<Self, Fault> {
        const WHOLE: u32 = 1 << 15;
        let (mut code, mut kraft_sum) = (Self { alphabet, symbols: Default::default() }, 0);
        for (symbol, &len) in (0..).zip(lengths).filter(|&(_, &len)| len > 0) {
            code.symbols[usize::from(len) - 1].push(symbol);
            kraft_sum += WHOLE >> len;
        }
        // As in zlib, a code may be incomplete if it is empty or has a single codeword of one bit.
        let is_lone = alphabet != Alphabet::CodeLength && lengths.iter().all(|&len| len <= 1);
        match kraft_sum {
            WHOLE => Ok(code),
            ..WHOLE if is_lone => Ok(code),
            ..WHOLE => Err(input.fault(format!("the {} code is incomplete", alphabet.name()))),
            _ => Err(input.fault(format!("the {} code is oversubscribed", alphabet.name()))),
        }
    }

    /// Reads one symbol. Among the bit strings of each length, a canonical code puts its codewords
    /// first and the prefixes of longer codewords after them.
    fn read(&self, input: &mut Input<'_>) -> Result<usize, Fault> {
        let mut rank = 0;
        for symbols in &self.symbols {
            rank = 2 * rank + input.bit()? as usize;
            match symbols.get(rank) {
                Some(&symbol) => return Ok(symbol.into()),
                None => rank -= symbols.len(),
            }
        }
        Err(input.fault(format!("bits that are no {} codeword", self.alphabet.name())))
    }
}
