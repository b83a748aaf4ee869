//! The two bytes that open a zlib stream (RFC 1950, 2.2): method and window size, then an effort
//! hint, a dictionary flag and five bits that make the pair a multiple of 31.

use lempel_lz::WindowSize;

use crate::fault::Fault;
use crate::options::Level;

pub const METHOD_DEFLATE: u8 = 8;
const MIN_WINDOW_BITS: u8 = 8;
const HAS_DICTIONARY: u8 = 0x20;
const CHECK_DIVISOR: u16 = 31;

#[derive(Clone, Copy, Debug)]
pub struct ZlibHeader {
    pub window: WindowSize,
    /// Whether the Adler-32 of a preset dictionary follows.
    pub has_dictionary: bool,
}

pub fn parse(bytes @ [info, flags]: [u8; 2]) -> Result<ZlibHeader, Fault> {
    if !u16::from_be_bytes(bytes).is_multiple_of(CHECK_DIVISOR) {
        return Err(Fault::NotZlib(bytes));
    }
    let (method, window_bits) = (info & 0x0F, (info >> 4) + MIN_WINDOW_BITS);
    if method != METHOD_DEFLATE {
        return Err(Fault::UnknownMethod(method));
    }
    let window =
        WindowSize::from_bits(window_bits).map_err(|_| Fault::WindowTooLarge(window_bits))?;
    Ok(ZlibHeader { window, has_dictionary: flags & HAS_DICTIONARY != 0 })
}

impl ZlibHeader {
    pub fn to_bytes(self, level: Level) -> [u8; 2] {
        let effort = match level.get() {
            ..=1 => 0,
            2..=5 => 1,
            6 => 2,
            _ => 3,
        };
        let info = (self.window.bits() - MIN_WINDOW_BITS) << 4 | METHOD_DEFLATE;
        let flags = effort << 6 | if self.has_dictionary { HAS_DICTIONARY } else { 0 };
        // As in zlib, the five bits are never all zero.
        (u16::from_be_bytes([info, flags]) + 1).next_multiple_of(CHECK_DIVISOR).to_be_bytes()
    }
}
