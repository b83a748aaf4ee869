//! Coding a block of bytes with Golomb codes.
//!
//! The bytes go in segments of 32 KiB, high bit first. Each begins with m − 1 in eight bits.

use alloc::vec::Vec;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader, HighFirst};

use super::{Golomb, interleave, uninterleave};
use crate::{Error, Fault, byte_counts};

const SEGMENT: usize = 32 << 10;

/// The number that is coded for a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Residual {
    /// The byte itself.
    Value,
    /// The byte's difference from the byte before, modulo 256 and [interleaved](interleave).
    #[default]
    Difference,
}

/// Appends the coded `bytes` to `packed`.
pub fn encode(bytes: &[u8], residual: Residual, packed: &mut Vec<u8>) {
    let (mut queue, mut numbers, mut previous) = (BitQueue::default(), Vec::new(), 0);
    for segment in bytes.chunks(SEGMENT) {
        numbers.clear();
        numbers.extend(segment.iter().map(|&byte| match residual {
            Residual::Value => byte,
            Residual::Difference => interleave(
                byte.wrapping_sub(core::mem::replace(&mut previous, byte)).cast_signed().into(),
            ) as u8,
        }));
        let counts: Vec<_> = (0..)
            .zip(byte_counts(&numbers).map(u64::from))
            .filter(|&(_, count)| count > 0)
            .collect();
        let (code, bits) = Golomb::for_counts(&counts);
        queue.append_in::<HighFirst>(8 + bits as usize, |writer| {
            writer.write(u64::from(code.m() - 1), 8);
            numbers.iter().for_each(|&number| code.write(number.into(), writer));
        });
    }
    queue.finish_into(packed);
}

/// Fills `bytes` from `packed`.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], residual: Residual, bytes: &mut [u8]) -> Result<(), Error> {
    let (mut reader, mut previous) = (BitReader::<HighFirst>::new(packed), 0_u8);
    for (index, segment) in bytes.chunks_mut(SEGMENT).enumerate() {
        read_numbers(&mut reader, segment)
            .map_err(|stop| stop.at(reader.byte_offset(), index * SEGMENT))?;
        if residual == Residual::Difference {
            for byte in segment {
                previous = previous.wrapping_add(uninterleave((*byte).into()) as u8);
                *byte = previous;
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn read_numbers(
    reader: &mut BitReader<'_, HighFirst>,
    numbers: &mut [u8],
) -> Result<(), Stop<Fault>> {
    let code =
        Golomb::new(reader.read(8).ok_or(Stop::Truncated)? as u32 + 1).expect("m is at least 1");
    for number in numbers {
        *number = code
            .read(reader)?
            .try_into()
            .map_err(|_| Fault::NumberTooLarge { max: u8::MAX.into() })?;
    }
    Ok(())
}
