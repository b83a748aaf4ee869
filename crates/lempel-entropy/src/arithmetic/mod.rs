//! Arithmetic coding: each symbol narrows an interval in proportion to its probability, and the
//! code is a number inside what is left.
//!
//! A [`Model`] supplies the probabilities. The two [`Coder`]s and, with the `exact` feature, the
//! rational `Interval` all take the same models.
//!
//! ```
//! # use lempel_entropy as entropy;
//! use entropy::arithmetic::{AdaptiveModel, Coder, End};
//!
//! let (message, mut packed, mut restored) = ([0, 0, 2, 0, 0, 0, 1, 0], Vec::new(), Vec::new());
//! let model = AdaptiveModel::laplace(3)?;
//! Coder::Range.encode(&mut model.clone(), message, &mut packed)?;
//! Coder::Range.decode(&mut model.clone(), &packed, End::Length(8), |symbol| restored.push(symbol))?;
//! assert_eq!(restored, message);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adaptive;
mod bytes;
#[cfg(feature = "exact")]
mod exact;
mod fixed;
mod range;
mod wnc;

use alloc::vec::Vec;

use lempel_core::Stop;

pub use self::adaptive::{AdaptiveModel, ContextModel};
pub use self::bytes::{ByteModel, decode, encode};
#[cfg(feature = "exact")]
pub use self::exact::{BigRational, Interval};
pub use self::fixed::StaticModel;
use crate::{Error, Fault};

/// The largest [`total`](Model::total) that the coders take.
pub const MAX_TOTAL: u32 = 1 << 24;

/// The counts that belong to one symbol: `count` of them from `start` on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "described above")]
pub struct Share {
    pub start: u32,
    pub count: u32,
}

impl Share {
    /// The counts from `start` up to `end`.
    #[inline(always)]
    pub const fn between(start: u32, end: u32) -> Self {
        Self { start, count: end - start }
    }

    /// The first count after it.
    #[inline(always)]
    pub const fn end(self) -> u32 {
        self.start + self.count
    }
}

/// The probabilities of the next symbol, as counts: the symbols' shares lie side by side below a
/// total. Encoder and decoder must start with equal models.
pub trait Model {
    /// The sum of all counts, from 1 to [`MAX_TOTAL`].
    fn total(&self) -> u32;

    /// The share of `symbol`; empty if it cannot occur.
    fn share_of(&self, symbol: usize) -> Share;

    /// The symbol whose share holds `count`, which is below the total, and that share.
    fn find(&self, count: u32) -> (usize, Share);

    /// Learns that `symbol` came.
    fn update(&mut self, symbol: usize);
}

/// How a decoder knows where the message ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// After this many symbols.
    Length(usize),
    /// At `symbol`, which the encoder was given last. It is not delivered.
    Symbol {
        /// The end symbol.
        symbol: usize,
        /// The most symbols to deliver before it; a few bytes can stand for billions.
        limit: usize,
    },
}

/// An arithmetic coder in integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coder {
    /// The coder of Witten, Neal and Cleary, which writes a bit at a time.
    WittenNealCleary,
    /// A range coder, which writes whole bytes and is several times as fast.
    Range,
}

/// What the two coders do with one symbol.
trait Narrow {
    fn narrow(&mut self, share: Share, total: u32);
}

trait Locate: Narrow {
    /// The count below `total` that the code points at.
    fn locate(&mut self, total: u32) -> Result<u32, Stop<Fault>>;
    /// Whether it has read more than an encoder leaves out.
    fn has_overrun(&self) -> bool;
    fn offset(&self) -> usize;
}

impl Coder {
    /// Appends the code of `symbols` to `packed`.
    ///
    /// # Errors
    ///
    /// If the model gives one of them no probability. Its index is the error's input position,
    /// and `packed` stays as it was.
    #[inline(always)]
    pub fn encode(
        self,
        model: &mut impl Model,
        symbols: impl IntoIterator<Item = usize>,
        packed: &mut Vec<u8>,
    ) -> Result<(), Error> {
        match self {
            Self::WittenNealCleary => encode_with(wnc::Encoder::new(), model, symbols)
                .map(|encoder| encoder.finish(packed)),
            Self::Range => {
                let before = packed.len();
                let result = encode_with(range::Encoder::new(packed), model, symbols);
                result.map(range::Encoder::finish).inspect_err(|_| packed.truncate(before))
            }
        }
    }

    /// Gives `deliver` the symbols of the code in `packed`.
    ///
    /// # Errors
    ///
    /// If `packed` is far too short or plainly damaged. Most damage just yields other symbols.
    #[inline(always)]
    pub fn decode(
        self,
        model: &mut impl Model,
        packed: &[u8],
        end: End,
        deliver: impl FnMut(usize),
    ) -> Result<(), Error> {
        match self {
            Self::WittenNealCleary => decode_with(wnc::Decoder::new(packed), model, end, deliver),
            Self::Range => decode_with(range::Decoder::new(packed), model, end, deliver),
        }
    }
}

#[inline(always)]
fn encode_with<E: Narrow>(
    mut encoder: E,
    model: &mut impl Model,
    symbols: impl IntoIterator<Item = usize>,
) -> Result<E, Error> {
    for (index, symbol) in symbols.into_iter().enumerate() {
        let (share, total) = (model.share_of(symbol), model.total());
        if share.count == 0 {
            return Err(Stop::Fault(Fault::ImpossibleSymbol(symbol)).at(index, 0));
        }
        debug_assert!(share.end() <= total && total <= MAX_TOTAL);
        encoder.narrow(share, total);
        model.update(symbol);
    }
    Ok(encoder)
}

#[inline(always)]
fn decode_with(
    mut decoder: impl Locate,
    model: &mut impl Model,
    end: End,
    mut deliver: impl FnMut(usize),
) -> Result<(), Error> {
    let (limit, end_symbol) = match end {
        End::Length(len) => (len, None),
        End::Symbol { symbol, limit } => (limit, Some(symbol)),
    };
    let mut delivered = 0;
    for index in 0..limit.saturating_add(end_symbol.is_some().into()) {
        let total = model.total();
        let (symbol, share) =
            model.find(decoder.locate(total).map_err(|stop| stop.at(decoder.offset(), index))?);
        decoder.narrow(share, total);
        model.update(symbol);
        if Some(symbol) == end_symbol {
            break;
        } else if index == limit {
            return Err(Stop::Fault(Fault::NoEndSymbol(limit)).at(decoder.offset(), index));
        }
        deliver(symbol);
        delivered += 1;
    }
    if decoder.has_overrun() {
        Err(Stop::Truncated.at(decoder.offset(), delivered))
    } else {
        Ok(())
    }
}
