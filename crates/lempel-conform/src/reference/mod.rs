//! Decoders that read one bit at a time, in the order of the specification.
//!
//! Where a specification leaves room, they accept what zlib and GNU gzip accept.
//!
//! ```
//! use lempel_conform::reference::{self, Event};
//! use lempel_conform::{Format, build};
//!
//! let stream = build::Deflate::new().fixed(true).literals(b"ab").copy(4, 2).end().stream();
//! assert_eq!(reference::decode(Format::Deflate, &stream.bytes).output, b"ababab");
//!
//! reference::trace(Format::Deflate, stream.bytes, |step| {
//!     if let Event::Match { length, distance } = step.event {
//!         assert_eq!((length, distance, step.bits), (4, 2, 19..31));
//!     }
//! })?;
//! # Ok::<(), reference::Fault>(())
//! ```

mod containers;
mod deflate;
mod input;
mod lzw;

use std::fmt;
use std::ops::Range;

use self::input::Input;
use crate::Format;

/// A range of a stream's bits and their meaning. Each step begins where the previous step ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The bit positions, counted from the lowest bit of the first byte.
    pub bits: Range<u64>,
    /// What the bits mean.
    pub event: Event<'a>,
    /// The bytes that the bits decode to.
    pub output: &'a [u8],
}

/// What some bits of a stream mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant describes its fields")]
pub enum Event<'a> {
    /// The two bytes that begin a gzip member.
    Member,
    /// A number in a header or a trailer, with its name in the specification.
    Field { name: &'static str, value: u32 },
    /// The extra field, name or comment of a gzip member, up to its first 64 KiB.
    Text { name: &'static str, bytes: &'a [u8] },
    /// The three bits that begin a block.
    Block { kind: BlockKind, is_final: bool },
    /// The lengths of a code, not yet validated. The step of the literal/length code covers the
    /// bits of the distance code too, because one repeat can span both codes.
    Code { alphabet: Alphabet, lengths: &'a [u8] },
    /// The bytes of a stored block.
    Stored,
    /// One byte.
    Literal,
    /// A copy of `length` bytes from `distance` back.
    Match { length: u16, distance: u16 },
    /// The end of a block with Huffman codes, or LZW's end code.
    End,
    /// An LZW code that stands for bytes.
    Phrase { code: u16 },
    /// LZW's ClearCode.
    Clear,
    /// Bits that are skipped by rule.
    Padding,
    /// Damage that mainstream decoders pass over.
    Oddity(&'static str),
}

/// How a Deflate block is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// Uncompressed.
    Stored,
    /// With the fixed Huffman codes of RFC 1951.
    Fixed,
    /// With Huffman codes that the block's header defines.
    Dynamic,
}

/// One of the three codes of a dynamic block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// The lengths of the other two codes.
    CodeLength,
    /// Literals, the end of the block and match lengths.
    LiteralLength,
    /// Match distances.
    Distance,
}

impl Alphabet {
    /// The alphabet's name in RFC 1951.
    pub fn name(self) -> &'static str {
        match self {
            Self::CodeLength => "code length",
            Self::LiteralLength => "literal/length",
            Self::Distance => "distance",
        }
    }
}

/// Why a stream cannot be decoded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where the last good [`Step`] ended.
    pub bit: u64,
    /// What is wrong, in words.
    pub cause: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at byte {}, bit {}", self.cause, self.bit / 8, self.bit % 8)
    }
}

impl std::error::Error for Fault {}

/// The result of decoding a stream.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The decoded bytes, up to any fault.
    pub output: Vec<u8>,
    /// The fault that stopped decoding, if any.
    pub fault: Option<Fault>,
    /// The first [`Event::Oddity`].
    pub oddity: Option<&'static str>,
}

/// Decodes `input`, with no limit on the output.
pub fn decode(format: Format, input: &[u8]) -> Decoded {
    let mut decoded = Decoded::default();
    let result = trace(format, input.iter().copied(), |step| {
        decoded.output.extend_from_slice(step.output);
        if let Event::Oddity(oddity) = step.event {
            decoded.oddity.get_or_insert(oddity);
        }
    });
    Decoded { fault: result.err(), ..decoded }
}

/// Decodes `input` in constant memory, and shows every step to `observe`.
///
/// # Errors
///
/// If the stream is truncated or breaks a rule.
pub fn trace(
    format: Format,
    input: impl IntoIterator<Item = u8>,
    mut observe: impl FnMut(Step<'_>),
) -> Result<(), Fault> {
    let mut bytes = input.into_iter().fuse();
    let input = &mut Input::new(&mut bytes, &mut observe);
    match format {
        Format::Deflate => deflate::inflate(input, crate::spec::WINDOW, &mut |_| {}),
        Format::Zlib => containers::zlib(input),
        Format::Gzip => containers::gzip(input),
        Format::LzwGif => lzw::gif(input),
        Format::Z => lzw::unix(input),
    }?;
    input.skip_rest("data after the end of the stream");
    Ok(())
}
