//! The tables and checksums of RFC 1950 to 1952, for the reference decoders and the builders.

pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH: usize = 257;
pub const WINDOW: usize = 32_768;

/// The first value and the extra bits of each length symbol, from 257 on (RFC 1951, 3.2.5).
#[rustfmt::skip]
pub const LENGTHS: [(usize, u32); 29] = [
    (3, 0), (4, 0), (5, 0), (6, 0), (7, 0), (8, 0), (9, 0), (10, 0),
    (11, 1), (13, 1), (15, 1), (17, 1), (19, 2), (23, 2), (27, 2), (31, 2),
    (35, 3), (43, 3), (51, 3), (59, 3), (67, 4), (83, 4), (99, 4), (115, 4),
    (131, 5), (163, 5), (195, 5), (227, 5), (258, 0),
];

/// The first value and the extra bits of each distance symbol (RFC 1951, 3.2.5).
#[rustfmt::skip]
pub const DISTANCES: [(usize, u32); 30] = [
    (1, 0), (2, 0), (3, 0), (4, 0), (5, 1), (7, 1), (9, 2), (13, 2), (17, 3), (25, 3),
    (33, 4), (49, 4), (65, 5), (97, 5), (129, 6), (193, 6), (257, 7), (385, 7),
    (513, 8), (769, 8), (1025, 9), (1537, 9), (2049, 10), (3073, 10),
    (4097, 11), (6145, 11), (8193, 12), (12_289, 12), (16_385, 13), (24_577, 13),
];

/// The least count and the extra bits of the repeat symbols 16, 17 and 18 (RFC 1951, 3.2.7).
pub const REPEATS: [(usize, u32); 3] = [(3, 2), (3, 3), (11, 7)];

/// The order in which a header lists the lengths of the code length code.
pub const CODE_LENGTH_ORDER: [usize; 19] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// The lengths of the fixed codes (3.2.6).
pub fn fixed_lengths() -> [Vec<u8>; 2] {
    [[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), vec![5; 32]]
}

/// The flags of a gzip header (RFC 1952, 2.3.1).
pub const FHCRC: u8 = 2;
pub const FEXTRA: u8 = 4;
pub const FNAME: u8 = 8;
pub const FCOMMENT: u8 = 16;

/// Extends the CRC-32 `before` over `bytes`. The CRC-32 of no bytes is 0.
pub fn crc32(before: u32, bytes: &[u8]) -> u32 {
    const fn shift_out_byte(mut register: u32) -> u32 {
        let mut bit = 0;
        while bit < 8 {
            register = (register >> 1) ^ ((register & 1) * 0xEDB8_8320);
            bit += 1;
        }
        register
    }
    static TABLE: [u32; 256] = {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            table[byte] = shift_out_byte(byte as u32);
            byte += 1;
        }
        table
    };
    !bytes.iter().fold(!before, |crc, &byte| TABLE[usize::from(crc as u8 ^ byte)] ^ (crc >> 8))
}

/// Extends the Adler-32 `before` over `bytes`. The Adler-32 of no bytes is 1.
pub fn adler32(before: u32, bytes: &[u8]) -> u32 {
    bytes.iter().fold(before, |adler, &byte| {
        let sum = ((adler & 0xFFFF) + u32::from(byte)) % 65_521;
        ((((adler >> 16) + sum) % 65_521) << 16) | sum
    })
}
