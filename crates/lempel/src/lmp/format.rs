//! What writing and reading a file share.

/// The first bytes of every file.
pub const MAGIC: [u8; 4] = *b"\x89LMP";

pub const VERSION: u8 = 1;
/// The most plain bytes in a block.
pub const BLOCK_LEN: usize = 1 << 20;
/// The magic number, the version, the method and the check.
pub const HEADER_LEN: usize = MAGIC.len() + 1 + 4 + CHECK_LEN;
/// The plain and the packed length, with which a block begins.
pub const LENGTHS_LEN: usize = 8;
/// The CRC-32 that ends each record.
pub const CHECK_LEN: usize = 4;
/// The body of the end record: the length and the CRC-32 of all plain data.
pub const TOTALS_LEN: u32 = 12;

/// The CRC-32 of `bytes` after those whose CRC-32 is `before`.
pub fn crc_after(before: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    hasher.update(bytes);
    hasher.finalize()
}

/// Moves as much of `bytes[*delivered..]` as fits to the front of `output`, and says how much.
pub fn deliver(bytes: &[u8], delivered: &mut usize, output: &mut &mut [u8]) -> usize {
    let count = output.len().min(bytes.len() - *delivered);
    let (filled, rest) = core::mem::take(output).split_at_mut(count);
    filled.copy_from_slice(&bytes[*delivered..][..count]);
    (*output, *delivered) = (rest, *delivered + count);
    count
}
