//! Run-length coding.
//!
//! A block is a sequence of packets. Each begins with a number in LEB128: seven bits to a byte from
//! the lowest up, with the high bit set in all bytes but the last. If the number is 2n, then n + 1
//! literal bytes follow; if it is 2n + 1, one byte follows, which is repeated n + 1 times.
//!
//! ```
//! # use lempel_entropy as entropy;
//! let mut packed = Vec::new();
//! entropy::runs::encode(b"aaaaabc", &mut packed);
//! assert_eq!(packed, [9, b'a', 2, b'b', b'c']);
//! ```

use alloc::vec::Vec;

use lempel_core::Stop;

use crate::{Error, Fault};

/// A shorter run saves nothing, as it also splits the bytes around it into two packets.
const MIN_RUN: usize = 3;

/// Each run of equal `items`, and its length.
pub fn of<T: PartialEq>(items: &[T]) -> impl Iterator<Item = (&T, usize)> {
    items.chunk_by(|a, b| a == b).map(|run| (&run[0], run.len()))
}

/// Appends the coded `bytes` to `packed`.
pub fn encode(mut bytes: &[u8], packed: &mut Vec<u8>) {
    while !bytes.is_empty() {
        let start = bytes.array_windows::<MIN_RUN>().position(|&[a, b, c]| (a == b) & (b == c));
        let (plain, rest) = bytes.split_at(start.unwrap_or(bytes.len()));
        if !plain.is_empty() {
            write_packet(2 * (plain.len() - 1), plain, packed);
        }
        let run = of(rest).next().map_or(0, |(_, len)| len);
        if run > 0 {
            write_packet(2 * (run - 1) + 1, &rest[..1], packed);
        }
        bytes = &rest[run..];
    }
}

fn write_packet(mut number: usize, bytes: &[u8], packed: &mut Vec<u8>) {
    while number >= 0x80 {
        packed.push(number as u8 | 0x80);
        number >>= 7;
    }
    packed.push(number as u8);
    packed.extend_from_slice(bytes);
}

/// Fills `bytes` from `packed`.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], bytes: &mut [u8]) -> Result<(), Error> {
    let (mut rest, mut filled) = (packed, 0);
    while filled < bytes.len() {
        filled += read_packet(&mut rest, &mut bytes[filled..])
            .map_err(|stop| stop.at(packed.len() - rest.len(), filled))?;
    }
    Ok(())
}

#[inline(always)]
fn read_packet(packed: &mut &[u8], room: &mut [u8]) -> Result<usize, Stop<Fault>> {
    let (too_large, mut number) = (Fault::NumberTooLarge { max: 2 * room.len() as u64 - 1 }, 0_u64);
    for shift in (0..63).step_by(7) {
        let byte = *packed.split_off_first().ok_or(Stop::Truncated)?;
        number |= u64::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            let Some(target) =
                usize::try_from(number / 2).ok().and_then(|last| room.get_mut(..=last))
            else {
                break;
            };
            match number % 2 {
                0 => {
                    target.copy_from_slice(packed.split_off(..target.len()).ok_or(Stop::Truncated)?)
                }
                _ => target.fill(*packed.split_off_first().ok_or(Stop::Truncated)?),
            }
            return Ok(target.len());
        }
    }
    Err(too_large.into())
}
