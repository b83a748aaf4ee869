//! Reading a data descriptor: an optional signature, the CRC-32 and the two sizes.

use super::format::{DESCRIPTOR, Totals};
use super::local::Layout;
use super::record::{Record, u32_at, u64_at};

/// Gathers in `record` the descriptor that follows data with the totals `found`, and returns the
/// totals that it stores. `None` asks for more input.
pub(super) fn read(
    record: &mut Record,
    input: &mut &[u8],
    layout: Layout,
    found: Totals,
) -> Option<Totals> {
    let (first, second) = record.fill(8, input)?.split_at(4);
    // The CRC-32 may happen to equal the signature.
    let is_signed =
        first == DESCRIPTOR && (found.crc.to_le_bytes() != DESCRIPTOR || second == DESCRIPTOR);
    let start = if is_signed { DESCRIPTOR.len() } else { 0 };

    // A writer that cannot seek learns too late for the local header that it needs Zip64.
    let is_wide = layout.is_zip64 || found.needs_zip64();
    let fields = &record.fill(start + if is_wide { 20 } else { 12 }, input)?[start..];
    let (compressed, uncompressed) = if is_wide {
        (u64_at(fields, 4), u64_at(fields, 12))
    } else {
        (u32_at(fields, 4).into(), u32_at(fields, 8).into())
    };
    Some(Totals { crc: u32_at(fields, 0), compressed, uncompressed })
}

/// How many bytes [`data_len`] needs to recognise a descriptor: up to the low half of its first size.
pub(super) const PREFIX_LEN: usize = 12;

/// How many bytes at the start of `bytes` are certain to be stored data, given that `before` bytes
/// of it came earlier.
///
/// Stored data of unknown length ends at a descriptor signature that is followed by the right
/// size. Without its signature, such a descriptor cannot be told from data.
pub(super) fn data_len(bytes: &[u8], before: u64) -> usize {
    let is_data = |&(offset, prefix): &(usize, &[u8])| {
        !prefix.starts_with(&DESCRIPTOR) || u32_at(prefix, 8) != (before + offset as u64) as u32
    };
    bytes.windows(PREFIX_LEN).enumerate().take_while(is_data).count()
}
