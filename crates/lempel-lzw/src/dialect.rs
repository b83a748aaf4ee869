//! The ways in which the LZW formats differ.

use lempel_core::InvalidOption;

use crate::Fault;

/// The first two bytes of a `.Z` file.
pub const UNIX_MAGIC: [u8; 2] = [0x1F, 0x9D];

const UNIX_BLOCK_MODE: u8 = 0x80;
const UNIX_RESERVED: u8 = 0x60;
const UNIX_MAX_BITS: u8 = 0x1F;

/// One of the LZW formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub(crate) family: Family,
    /// The bits of a symbol; codes start one wider.
    pub(crate) symbol_bits: u8,
    pub(crate) table_bits: u8,
    pub(crate) high_bit_first: bool,
    /// Whether codes widen one code before they have to.
    pub(crate) early_change: bool,
    has_clear_code: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Gif,
    /// A reader tells old-style strips from new ones by their first two bytes.
    Tiff,
    Pdf,
    /// A header and no end code; codes come in groups of eight that are padded when cut short.
    Unix,
}

impl Dialect {
    /// TIFF strips: high bit first, with early change. Old-style strips are recognised and read too.
    pub const TIFF: Self = Self {
        family: Family::Tiff,
        symbol_bits: 8,
        table_bits: 12,
        high_bit_first: true,
        early_change: true,
        has_clear_code: true,
    };

    /// TIFF strips as written before revision 6: low bit first, without early change.
    pub const OLD_TIFF: Self = Self { high_bit_first: false, early_change: false, ..Self::TIFF };

    /// PDF's `LZWDecode` with `EarlyChange` 1, its default.
    pub const PDF: Self = Self { family: Family::Pdf, ..Self::TIFF };

    /// PDF's `LZWDecode` with `EarlyChange` 0.
    pub const PDF_LATE_CHANGE: Self = Self { early_change: false, ..Self::PDF };

    /// `.Z` files, header included, with codes of up to 16 bits. A reader follows the header.
    pub const UNIX: Self = Self { family: Family::Unix, table_bits: 16, ..Self::OLD_TIFF };

    /// The bare codes of a GIF image, without sub-blocks, for symbols below `2^min_code_size`.
    ///
    /// # Errors
    ///
    /// Unless `min_code_size` is from 1 to 11. All of those sizes can be read, but only 2 to 8
    /// written.
    pub fn gif(min_code_size: u8) -> Result<Self, InvalidOption> {
        let symbol_bits = InvalidOption::check("minimum code size", min_code_size, 1..=11)?;
        Ok(Self { family: Family::Gif, symbol_bits, ..Self::OLD_TIFF })
    }

    /// Like [`UNIX`](Self::UNIX), writing codes of up to `max_bits`.
    ///
    /// # Errors
    ///
    /// Unless `max_bits` is from 9 to 16.
    pub fn unix(max_bits: u8) -> Result<Self, InvalidOption> {
        Ok(Self { table_bits: InvalidOption::check("code width", max_bits, 9..=16)?, ..Self::UNIX })
    }

    /// The dialect that a `.Z` header describes, and its reserved flags.
    pub(crate) fn from_unix_header([first, second, flags]: [u8; 3]) -> Result<(Self, u8), Fault> {
        let table_bits = flags & UNIX_MAX_BITS;
        if [first, second] != UNIX_MAGIC {
            Err(Fault::NotUnix([first, second]))
        } else if table_bits > Self::UNIX.table_bits {
            Err(Fault::CodesTooWide(table_bits))
        } else {
            let has_clear_code = flags & UNIX_BLOCK_MODE != 0;
            Ok((Self { table_bits, has_clear_code, ..Self::UNIX }, flags & UNIX_RESERVED))
        }
    }

    pub(crate) fn unix_header(self) -> [u8; 3] {
        [UNIX_MAGIC[0], UNIX_MAGIC[1], UNIX_BLOCK_MODE | self.table_bits]
    }

    /// The dialect of the TIFF strip that begins with these bytes, which hold a ClearCode in one
    /// bit order or the other.
    pub(crate) fn of_tiff_strip([first, second]: [u8; 2]) -> Self {
        if first == 0 && second & 1 == 1 { Self::OLD_TIFF } else { Self::TIFF }
    }

    /// How many symbols there are. Symbols above 255 have codes, but decoding one is an error.
    pub(crate) fn alphabet(self) -> usize {
        1 << self.symbol_bits
    }

    pub(crate) fn clear_code(self) -> Option<usize> {
        self.has_clear_code.then_some(self.alphabet())
    }

    pub(crate) fn end_code(self) -> Option<usize> {
        (self.family != Family::Unix).then_some(self.alphabet() + 1)
    }

    pub(crate) fn first_phrase_code(self) -> usize {
        self.alphabet() + usize::from(self.has_clear_code) + usize::from(self.end_code().is_some())
    }

    /// The first code that the table has no room for.
    pub(crate) fn table_len(self) -> usize {
        self.first_phrase_code().max(1 << self.table_bits)
    }

    pub(crate) fn max_width(self) -> u32 {
        match self.table_bits {
            // `compress` tests for its limit only when it widens, so it steps over a limit of 9.
            9 => 10,
            bits => bits.max(self.symbol_bits + 1).into(),
        }
    }

    /// Whether every reader goes on with a full table. TIFF and PDF demand a ClearCode.
    pub(crate) fn allows_full_table(self) -> bool {
        matches!(self.family, Family::Gif | Family::Unix)
    }
}
