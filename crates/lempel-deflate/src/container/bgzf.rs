//! The header of a BGZF block (SAM specification, 4.1): a gzip member whose extra field gives its size.

pub const HEADER_LEN: usize = 18;
pub const MAX_PLAIN_LEN: u32 = 1 << 16;
/// The header, an empty fixed block and a trailer.
const MIN_BLOCK_LEN: usize = HEADER_LEN + 2 + 8;

/// All but the size: one subfield `BC` of two bytes, with no time and an unknown system.
const START: [u8; HEADER_LEN - 2] = *b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0";

/// The header of a block of `len` bytes in all, if it can have so many.
#[cfg(feature = "bgzf")]
pub fn header(len: usize) -> Option<[u8; HEADER_LEN]> {
    [&START[..], &u16::try_from(len - 1).ok()?.to_le_bytes()].concat().try_into().ok()
}

/// The bytes of the whole block that `header` begins, if it begins one.
pub fn block_len(header: [u8; HEADER_LEN]) -> Option<usize> {
    let len = usize::from(u16::from_le_bytes([header[16], header[17]])) + 1;
    (header[..4] == START[..4] && header[10..16] == START[10..] && len >= MIN_BLOCK_LEN)
        .then_some(len)
}
