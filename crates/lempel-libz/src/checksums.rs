//! Adler-32 and CRC-32.

use std::ffi::{c_uint, c_ulong};

use lempel_deflate::compatible as checksum;
use libc::off_t;

use crate::abi::bytes;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn adler32_z(value: c_ulong, start: *const u8, len: usize) -> c_ulong {
    // Joining nothing reduces both sums, which a caller may have left too large.
    let value = checksum::join_adler32(value as u32, 1, 0);
    // SAFETY: the contract of `zlib.h`.
    if start.is_null() { 1 } else { checksum::adler32(value, unsafe { bytes(start, len) }).into() }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn adler32(value: c_ulong, start: *const u8, len: c_uint) -> c_ulong {
    // SAFETY: the contract of `zlib.h`.
    unsafe { adler32_z(value, start, len as usize) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crc32_z(value: c_ulong, start: *const u8, len: usize) -> c_ulong {
    // SAFETY: the contract of `zlib.h`.
    let bytes = unsafe { bytes(start, len) };
    if start.is_null() { 0 } else { checksum::crc32(value as u32, bytes).into() }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn crc32(value: c_ulong, start: *const u8, len: c_uint) -> c_ulong {
    // SAFETY: the contract of `zlib.h`.
    unsafe { crc32_z(value, start, len as usize) }
}

#[unsafe(no_mangle)]
pub extern "C" fn crc32_combine_op(first: c_ulong, second: c_ulong, shift: c_ulong) -> c_ulong {
    checksum::join_crc32(first as u32, second as u32, shift as u32).into()
}

/// Defines the functions that take a length, which exist for two sizes of offset.
macro_rules! for_offset {
    ($offset:ty: $adler32_combine:ident, $crc32_combine_gen:ident, $crc32_combine:ident) => {
        #[unsafe(no_mangle)]
        pub extern "C" fn $adler32_combine(
            first: c_ulong,
            second: c_ulong,
            len: $offset,
        ) -> c_ulong {
            u64::try_from(len)
                .map_or(u32::MAX, |len| checksum::join_adler32(first as u32, second as u32, len))
                .into()
        }

        #[unsafe(no_mangle)]
        pub extern "C" fn $crc32_combine_gen(len: $offset) -> c_ulong {
            u64::try_from(len).map_or(0, checksum::crc32_shift).into()
        }

        #[unsafe(no_mangle)]
        pub extern "C" fn $crc32_combine(first: c_ulong, second: c_ulong, len: $offset) -> c_ulong {
            crc32_combine_op(first, second, $crc32_combine_gen(len))
        }
    };
}
for_offset!(off_t: adler32_combine, crc32_combine_gen, crc32_combine);
for_offset!(i64: adler32_combine64, crc32_combine_gen64, crc32_combine64);

/// The remainder of each byte, which zip's old cipher uses.
#[unsafe(no_mangle)]
pub extern "C" fn get_crc_table() -> *const u32 {
    static TABLE: [u32; 256] = {
        let (mut table, mut step) = ([0; 256], 0);
        while step < 256 * 8 {
            let remainder = if step % 8 == 0 { step as u32 / 8 } else { table[step / 8] };
            table[step / 8] = remainder >> 1 ^ ((remainder & 1) * checksum::CRC_POLYNOMIAL);
            step += 1;
        }
        table
    };
    TABLE.as_ptr()
}
