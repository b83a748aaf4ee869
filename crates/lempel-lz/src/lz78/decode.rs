//! From pairs to bytes. Each phrase is a range of the output so far, and is copied like a match.

use lempel_core::Stop;
use lempel_core::bits::{BitReader, LowFirst, low_bits};

use super::options::{Options, index_bits};
use crate::copy::copy_checked;
use crate::{Error, Fault};

#[inline(always)]
pub fn decode(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    // Phrases lie one after another, so each ends where the next starts.
    let mut starts = alloc::vec![0_usize; options.clear_index() + 2];
    let (mut reader, mut filled, mut next) = (BitReader::<LowFirst>::new(packed), 0, 1);
    while filled < output.len() {
        reader.refill();
        let (at, bits) = (reader.byte_offset(), index_bits(next));
        let fields =
            reader.read(bits + 8).ok_or_else(|| Stop::Truncated.at(packed.len(), filled))?;
        let (index, room) = (low_bits(fields, bits) as usize, output.len() - filled);
        if index == options.clear_index() {
            next = 1;
            continue;
        } else if index >= next {
            return Err(
                Stop::Fault(Fault::UndefinedPhrase { index, last: next - 1 }).at(at, filled)
            );
        } else if next == 1 {
            starts[..2].fill(filled);
        }
        let (distance, length) = (filled - starts[index], starts[index + 1] - starts[index]);
        let copied = if length < room {
            copy_checked(output, filled, distance, length)
        } else {
            Err(Fault::Overrun { length: length + 1, room })
        };
        copied.map_err(|fault| Stop::Fault(fault).at(at, filled))?;
        output[filled + length] = (fields >> bits) as u8;
        filled += length + 1;
        starts[next + 1] = filled;
        next = options.next_index(next);
    }
    Ok(())
}
