//! Tokens in fields of fixed width: 0 and a byte, or 1, the length less the minimum, and the offset
//! less 1.

use core::hint::select_unpredictable;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader, LowFirst, low_bits};

use super::options::{LITERAL_BITS, Options};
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

/// Every byte value in order, so that a literal can be copied from here as if it were a match.
static BYTES: [u8; 256 + COPY_LEN] = {
    let mut bytes = [0; 256 + COPY_LEN];
    let mut byte = 0;
    while byte < 256 {
        bytes[byte] = byte as u8;
        byte += 1;
    }
    bytes
};

/// One copy of this many bytes covers any match of the default length field.
const COPY_LEN: usize = 48;

/// The widths of a match's fields, valid until the offset field grows.
#[derive(Clone, Copy)]
struct Layout {
    min_length: usize,
    length_bits: u32,
    match_bits: u32,
}

/// The next token, decoded both as a literal and as a match: the flag is too unpredictable for a
/// branch.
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
                COPY_LEN,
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
        let width_changes_at = if filled < options.window.bytes() {
            filled.next_power_of_two() + 1
        } else {
            usize::MAX
        };
        let end = output.len().min(width_changes_at);
        while filled < end {
            filled = read_fast(&mut reader, layout, output, filled, end);
            if filled < end {
                filled += read_slow(&mut reader, layout, output, filled)
                    .map_err(|stop| stop.at(reader.byte_offset(), filled))?;
            }
        }
    }
    Ok(())
}

/// The fast loop: reads tokens for as long as one copy of [`COPY_LEN`] bytes writes each, and
/// returns the new `filled`.
#[inline(always)]
fn read_fast(
    reader: &mut BitReader<'_>,
    layout: Layout,
    output: &mut [u8],
    mut filled: usize,
    end: usize,
) -> usize {
    while filled + COPY_LEN < end.min(output.len().saturating_sub(COPY_LEN))
        && reader.rest().len() >= 8
    {
        reader.refill();
        // A refill holds two of the longest tokens.
        for _ in 0..2 {
            let Fields { is_match, bits, literal, length, distance } = layout.fields(reader.peek());
            if length > distance.min(COPY_LEN) || distance > filled {
                return filled;
            }
            let from = select_unpredictable(
                is_match,
                output[filled - distance..].first_chunk(),
                BYTES[literal.into()..].first_chunk(),
            );
            let wide: [u8; COPY_LEN] = *from.expect("the room was tested");
            output[filled..][..COPY_LEN].copy_from_slice(&wide);
            reader.consume(bits);
            filled += length;
        }
    }
    filled
}

/// The slow path: reads one token with every check, and returns its length.
#[inline(always)]
fn read_slow(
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
