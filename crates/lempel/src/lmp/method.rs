//! The methods, and the four bytes that name one with its options.

use alloc::vec::Vec;

use lempel_core::{ErrorKind, InvalidOption, Position};

use super::fault::{Error, Fault};
use crate::entropy::arithmetic::{self, ByteModel};
use crate::entropy::golomb::{self, Residual};
use crate::entropy::prefix::{self, Adaptation, Construction};
use crate::entropy::runs;
use crate::lz::lzss::Coding;
use crate::lz::{LengthBits, WindowSize, lz77, lz78, lzss};
use crate::lzw::{self, Dialect, WhenFull};

/// The options of each kind, in the order of their numbers in a file.
const CODINGS: [Coding; 3] = [Coding::Fixed, Coding::Growing, Coding::Huffman];
const POLICIES: [WhenFull; 3] = [WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive];
const RESIDUALS: [Residual; 2] = [Residual::Value, Residual::Difference];

/// How the blocks of a file are coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// See [`lz77`].
    Lz77(lz77::Options),
    /// See [`lzss`].
    Lzss(lzss::Options),
    /// See [`lz78`].
    Lz78(lz78::Options),
    /// LZW with codes of up to 16 bits: see [`Method::lzw`].
    Lzw(LzwMethod),
    /// A prefix code for each 32 KiB: see [`prefix`].
    Prefix(PrefixMethod),
    /// See [`golomb`].
    Golomb(Residual),
    /// See [`runs`].
    RunLength,
    /// The range coder: see [`arithmetic`].
    Arithmetic(ByteModel),
}

/// The options of [`Method::lzw`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LzwMethod {
    max_bits: u8,
    when_full: WhenFull,
}

impl LzwMethod {
    /// The widest code, from 9 to 16 bits.
    pub fn max_bits(self) -> u8 {
        self.max_bits
    }

    /// What to do with a full table. A decoder ignores this option.
    pub fn when_full(self) -> WhenFull {
        self.when_full
    }
}

/// A [`Construction`] whose length limit leaves room for all 256 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PrefixMethod(Construction);

impl PrefixMethod {
    /// Huffman codes of up to 11 bits, which decode in one lookup.
    pub const HUFFMAN: Self = Self(Construction::Huffman { max_len: 11 });
    /// Shannon's codes.
    pub const SHANNON: Self = Self(Construction::Shannon);
    /// Fano's codes.
    pub const SHANNON_FANO: Self = Self(Construction::ShannonFano);

    /// Huffman codes of up to `max_len` bits.
    ///
    /// # Errors
    ///
    /// Unless `max_len` is from 8 to 31.
    pub fn huffman(max_len: u8) -> Result<Self, InvalidOption> {
        Ok(Self(Construction::Huffman {
            max_len: InvalidOption::check("codeword length", max_len, 8..=31)?,
        }))
    }
}

impl Method {
    /// LZW with codes of up to `max_bits`.
    ///
    /// # Errors
    ///
    /// Unless `max_bits` is from 9 to 16.
    pub fn lzw(max_bits: u8, when_full: WhenFull) -> Result<Self, InvalidOption> {
        Dialect::unix(max_bits).map(|_| Self::Lzw(LzwMethod { max_bits, when_full }))
    }

    pub(super) fn to_bytes(self) -> [u8; 4] {
        fn number<T: PartialEq>(all: &[T], one: T) -> u8 {
            all.iter().position(|known| *known == one).expect("every variant has a number") as u8
        }
        match self {
            Self::Lz77(options) => [1, options.window.bits(), options.length_bits.get(), 0],
            Self::Lzss(options) => [
                2,
                options.window.bits(),
                options.length_bits.get(),
                number(&CODINGS, options.coding),
            ],
            Self::Lz78(options) => {
                [3, options.index_bits(), number(&POLICIES, options.when_full()), 0]
            }
            Self::Lzw(LzwMethod { max_bits, when_full }) => {
                [4, max_bits, number(&POLICIES, when_full), 0]
            }
            Self::Prefix(PrefixMethod(Construction::Huffman { max_len })) => [5, max_len, 0, 0],
            Self::Prefix(PrefixMethod::SHANNON) => [6, 0, 0, 0],
            Self::Prefix(_) => [7, 0, 0, 0],
            Self::Golomb(residual) => [8, number(&RESIDUALS, residual), 0, 0],
            Self::RunLength => [9, 0, 0, 0],
            Self::Arithmetic(model) => [10, model.order().map_or(0, |order| order + 1), 0, 0],
        }
    }

    pub(super) fn from_bytes(bytes: [u8; 4]) -> Option<Self> {
        let policy = |number: u8| POLICIES.get(usize::from(number)).copied();
        let widths = |window, length| {
            Some((WindowSize::from_bits(window).ok()?, LengthBits::new(length).ok()?))
        };
        Some(match bytes {
            [1, window, length, 0] => {
                let mut options = lz77::Options::default();
                (options.window, options.length_bits) = widths(window, length)?;
                Self::Lz77(options)
            }
            [2, window, length, coding] => {
                let mut options = lzss::Options::default();
                (options.window, options.length_bits) = widths(window, length)?;
                options.coding = *CODINGS.get(usize::from(coding))?;
                Self::Lzss(options)
            }
            [3, bits, when_full, 0] => {
                Self::Lz78(lz78::Options::new(bits, policy(when_full)?).ok()?)
            }
            [4, bits, when_full, 0] => Self::lzw(bits, policy(when_full)?).ok()?,
            [5, max_len, 0, 0] => Self::Prefix(PrefixMethod::huffman(max_len).ok()?),
            [6, 0, 0, 0] => Self::Prefix(PrefixMethod::SHANNON),
            [7, 0, 0, 0] => Self::Prefix(PrefixMethod::SHANNON_FANO),
            [8, residual, 0, 0] => Self::Golomb(*RESIDUALS.get(usize::from(residual))?),
            [9, 0, 0, 0] => Self::RunLength,
            [10, 0, 0, 0] => Self::Arithmetic(ByteModel::STATIC),
            [10, order, 0, 0] => Self::Arithmetic(ByteModel::adaptive(order - 1).ok()?),
            _ => return None,
        })
    }

    pub(super) fn encode(self, block: &[u8], packed: &mut Vec<u8>) {
        const FITS: &str = "the options were checked, and any bytes fit them";
        match self {
            Self::Lz77(options) => lz77::encode(block, options, packed),
            Self::Lzss(options) => lzss::encode(block, options, packed),
            Self::Lz78(options) => lz78::encode(block, options, packed),
            Self::Lzw(LzwMethod { max_bits, when_full }) => {
                let mut options = lzw::CompressOptions::new(Dialect::unix(max_bits).expect(FITS));
                options.when_full = Some(when_full);
                packed.extend(lzw::Compressor::with_options(options).compress(block).expect(FITS));
            }
            Self::Prefix(method) => {
                prefix::encode(block, Adaptation::PerSegment(method.0), packed).expect(FITS)
            }
            Self::Golomb(residual) => golomb::encode(block, residual, packed),
            Self::RunLength => runs::encode(block, packed),
            Self::Arithmetic(model) => arithmetic::encode(block, model, packed),
        }
    }

    /// Fills `block`. Positions in an error count from the block's start.
    pub(super) fn decode(self, packed: &[u8], block: &mut [u8]) -> Result<(), Error> {
        let lz = |result: Result<(), crate::lz::Error>| {
            result.map_err(|error| error.map_fault(Fault::Lz))
        };
        let entropy = |result: Result<(), crate::entropy::Error>| {
            result.map_err(|error| error.map_fault(Fault::Entropy))
        };
        match self {
            Self::Lz77(options) => lz(lz77::decode(packed, options, block)),
            Self::Lzss(options) => lz(lzss::decode(packed, options, block)),
            Self::Lz78(options) => lz(lz78::decode(packed, options, block)),
            Self::Lzw(_) => match lzw::decode_into(packed, block, Dialect::UNIX) {
                Ok(len) if len == block.len() => Ok(()),
                Err(error) if error.kind() != ErrorKind::OutputFull => {
                    Err(error.map_fault(Fault::Lzw))
                }
                _ => Err(Error::new(Fault::BodyLength { plain: block.len() }, Position::default())),
            },
            Self::Prefix(method) => {
                entropy(prefix::decode(packed, Adaptation::PerSegment(method.0), block))
            }
            Self::Golomb(residual) => entropy(golomb::decode(packed, residual, block)),
            Self::RunLength => entropy(runs::decode(packed, block)),
            Self::Arithmetic(model) => entropy(arithmetic::decode(packed, model, block)),
        }
    }
}
