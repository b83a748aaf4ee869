//! Tokens in fields of fixed width: 0 and a byte, or 1, the length less the minimum, and the offset
//! less 1.

use core::hint::select_unpredictable;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader, LowFirst, low_bits};

use super::{LITERAL_BITS, Options};
use crate::copy::copy_checked;
use crate::{Error, Fault, Token};

#[inline(always)]
pub fn write(tokens: &[Token], options: Options, queue: &mut BitQueue) {
    let (min_length, offset_shift) =
        (u32::from(options.min_length()), 1 + options.length_bits.get());
    let mut position = 0;
    queue.append(
        tokens.len() * options.match_bits(usize::MAX) as usize,
        #[inline(always)]
        |writer| {
            for token in tokens {
                let as_match = 1
                    | token.value().wrapping_sub(min_length) << 1
                    | token.distance().wrapping_sub(1) << offset_shift;
                let (fields, bits, length) = select_unpredictable(
                    token.distance() > 0,
                    (as_match, options.match_bits(position), token.value()),
                    (token.value() << 1, LITERAL_BITS, 1),
                );
                writer.write(fields.into(), bits);
                position += length as usize;
            }
        },
    );
}

/// A literal is copied from here as if it were a match.
static BYTES: [u8; 256 + WIDE] = {
    let mut bytes = [0; 256 + WIDE];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// One copy of this many bytes covers any match of the default length field.
const WIDE: usize = 48;

/// The widths of the fields, while the offset's holds.
#[derive(Clone, Copy)]
struct Layout {
    min_length: usize,
    length_bits: u32,
    match_bits: u32,
}

/// The next token read both ways: the flag is a coin toss, which no branch should wait for.
struct Fields {
    is_match: bool,
    bits: u32,
    literal: u8,
    length: usize,
    distance: usize,
}

impl Layout {
    #[inline(always)]
    fn fields(self, bits: u64) -> Fields {
        let (is_match, fields) = (bits & 1 == 1, low_bits(bits, self.match_bits) >> 1);
        Fields {
            is_match,
            bits: select_unpredictable(is_match, self.match_bits, LITERAL_BITS),
            literal: (bits >> 1) as u8,
            length: select_unpredictable(
                is_match,
                self.min_length + low_bits(fields, self.length_bits) as usize,
                1,
            ),
            distance: select_unpredictable(
                is_match,
                1 + (fields >> self.length_bits) as usize,
                WIDE,
            ),
        }
    }
}

#[inline(always)]
pub fn read(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    let (mut reader, mut filled) = (BitReader::<LowFirst>::new(packed), 0);
    while filled < output.len() {
        let layout = Layout {
            min_length: options.min_length().into(),
            length_bits: options.length_bits.get().into(),
            match_bits: options.match_bits(filled),
        };
        // The width of an offset holds until the bytes so far pass a power of two.
        let holds = if filled < options.window.bytes() {
            filled.next_power_of_two() + 1
        } else {
            usize::MAX
        };
        let stop = output.len().min(holds);
        while filled < stop {
            filled = read_quickly(&mut reader, layout, output, filled, stop);
            if filled < stop {
                filled += read_one(&mut reader, layout, output, filled)
                    .map_err(|stop| stop.at(reader.byte_offset(), filled))?;
            }
        }
    }
    Ok(())
}

/// Reads tokens for as long as one wide copy writes them.
#[inline(always)]
fn read_quickly(
    reader: &mut BitReader<'_>,
    layout: Layout,
    output: &mut [u8],
    mut filled: usize,
    stop: usize,
) -> usize {
    while filled + WIDE < stop.min(output.len().saturating_sub(WIDE)) && reader.rest().len() >= 8 {
        reader.refill();
        // A refill holds two of the longest tokens.
        for _ in 0..2 {
            let Fields { is_match, bits, literal, length, distance } = layout.fields(reader.peek());
            if length > distance.min(WIDE) || distance > filled {
                return filled;
            }
            let source = select_unpredictable(
                is_match,
                output[filled - distance..].first_chunk(),
                BYTES[literal.into()..].first_chunk(),
            );
            let wide: [u8; WIDE] = *source.expect("the room was tested");
            output[filled..][..WIDE].copy_from_slice(&wide);
            reader.consume(bits);
            filled += length;
        }
    }
    filled
}

#[inline(always)]
fn read_one(
    reader: &mut BitReader<'_>,
    layout: Layout,
    output: &mut [u8],
    filled: usize,
) -> Result<usize, Stop<Fault>> {
    reader.refill();
    let Fields { is_match, bits, literal, length, distance } = layout.fields(reader.peek());
    if bits > reader.available() {
        return Err(Stop::Truncated);
    } else if is_match {
        copy_checked(output, filled, distance, length)?;
    } else {
        output[filled] = literal;
    }
    reader.consume(bits);
    Ok(length)
}
