//! The header of a BGZF block (SAM specification, 4.1): a gzip member whose extra field gives its size.

use super::gzip_header::{flag, subfields};

/// The shortest header, which is the one that is written.
pub const HEADER_LEN: usize = 18;
/// The fixed part of a gzip header and XLEN come before the extra field.
pub const EXTRA_START: usize = 12;
pub const MAX_PLAIN_LEN: u32 = 1 << 16;
/// The header, an empty fixed block and a trailer.
pub const MIN_BLOCK_LEN: usize = HEADER_LEN + 2 + 8;

/// All but the size: one subfield `BC` of two bytes, with no time and an unknown system.
const START: [u8; HEADER_LEN - 2] = *b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0";

/// The header of a block of `len` bytes in all, if it can have so many.
#[cfg(feature = "bgzf")]
pub fn header(len: usize) -> Option<[u8; HEADER_LEN]> {
    [&START[..], &u16::try_from(len - 1).ok()?.to_le_bytes()].concat().try_into().ok()
}

/// Where the extra field ends, if `prefix` begins a gzip header that has one.
pub fn extra_end(prefix: &[u8]) -> Option<usize> {
    let &[_, _, _, flags, .., low, high] = prefix.first_chunk::<EXTRA_START>()?;
    (prefix[..3] == START[..3] && flags & (flag::EXTRA | flag::RESERVED) == flag::EXTRA)
        .then(|| EXTRA_START + usize::from(u16::from_le_bytes([low, high])))
}

/// The size that a block claims, BSIZE + 1, if `prefix` holds its header up to the `BC` subfield.
pub fn block_len(prefix: &[u8]) -> Option<usize> {
    let end = extra_end(prefix)?.min(prefix.len());
    subfields(&prefix[EXTRA_START..end]).find_map(|subfield| match subfield {
        ([b'B', b'C'], &[low, high]) => Some(usize::from(u16::from_le_bytes([low, high])) + 1),
        _ => None,
    })
}
