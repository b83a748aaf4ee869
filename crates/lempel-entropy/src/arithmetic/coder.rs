//! Coding a message with either integer coder and any model.

use alloc::vec::Vec;

use lempel_core::Stop;

use super::interval::{IntervalCoder, IntervalDecoder};
use super::model::{MAX_TOTAL, Model};
use super::{range, wnc};
use crate::{Error, Fault};

/// How a decoder knows where the message ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// After this many symbols.
    Length(usize),
    /// At `symbol`, which the encoder was given last. The end symbol is not delivered.
    Symbol {
        /// The end symbol.
        symbol: usize,
        /// The most symbols to deliver before the end symbol; a few bytes can stand for billions.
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

impl Coder {
    /// Appends the code of `symbols` to `packed`.
    ///
    /// # Errors
    ///
    /// If the model gives a symbol no probability. That symbol's index is the error's input
    /// position, and `packed` stays as it was.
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
fn encode_with<E: IntervalCoder>(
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
    mut decoder: impl IntervalDecoder,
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
        let (symbol, share) = model
            .find(decoder.target_count(total).map_err(|stop| stop.at(decoder.offset(), index))?);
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
