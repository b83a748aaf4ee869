//! Coding a block of bytes with the range coder.

use alloc::vec::Vec;

use lempel_core::cpu::Cpu;
use lempel_core::{InvalidOption, Position, Stop, dispatch};

use super::{AdaptiveModel, Coder, ContextModel, End, Model, StaticModel};
use crate::{Error, Fault, byte_counts};

/// A static model's counts add up to this power of two, and go before the code in two bytes each.
const STATIC_BITS: u8 = 15;
const COUNTS_LEN: usize = 2 * 256;

/// A high increment soon outweighs the count of 1 that every byte starts with.
const INCREMENT: u16 = 32;
const MAX_TOTAL: u32 = 1 << 16;
/// Each slot takes about 1.2 KiB once it is used.
const SLOT_BITS: u8 = 14;

/// The model for a block of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ByteModel(Option<u8>);

impl ByteModel {
    /// The block's own counts, sent before its code. This is the fastest model.
    pub const STATIC: Self = Self(None);

    /// Adaptive counts for each context of `order` bytes, in under 20 MiB.
    ///
    /// # Errors
    ///
    /// If `order` is above 3.
    pub fn adaptive(order: u8) -> Result<Self, InvalidOption> {
        Ok(Self(Some(InvalidOption::check("order", order, 0..=3)?)))
    }

    /// The order, unless the model is static.
    pub fn order(self) -> Option<u8> {
        self.0
    }
}

impl Default for ByteModel {
    /// Adaptive, of order 1.
    fn default() -> Self {
        Self(Some(1))
    }
}

fn context_model(order: u8) -> ContextModel<AdaptiveModel> {
    let fresh = AdaptiveModel::new(256, INCREMENT, MAX_TOTAL);
    fresh
        .and_then(|fresh| ContextModel::new(fresh, order, SLOT_BITS))
        .expect("the constants are valid")
}

/// Appends the coded `bytes` to `packed`.
///
/// # Panics
///
/// If the model is static and there are 2^32 bytes or more.
pub fn encode(bytes: &[u8], model: ByteModel, packed: &mut Vec<u8>) {
    fn run(bytes: &[u8], mut model: impl Model, packed: &mut Vec<u8>) {
        let symbols = bytes.iter().map(|&byte| usize::from(byte));
        dispatch!(Cpu::detect(), _isa => Coder::Range.encode(&mut model, symbols, packed))
            .expect("the model covers every byte");
    }
    match model.order() {
        Some(order) => run(bytes, context_model(order), packed),
        None => {
            // Only an empty block has no model, and it needs none.
            let Ok(model) = StaticModel::scaled(&byte_counts(bytes), STATIC_BITS) else { return };
            packed.extend(model.counts().flat_map(|count| (count as u16).to_le_bytes()));
            run(bytes, model, packed);
        }
    }
}

/// Fills `bytes` from `packed`.
///
/// # Errors
///
/// If `packed` is too short or plainly damaged.
pub fn decode(packed: &[u8], model: ByteModel, bytes: &mut [u8]) -> Result<(), Error> {
    fn run(packed: &[u8], mut model: impl Model, bytes: &mut [u8]) -> Result<(), Error> {
        let (end, mut targets) = (End::Length(bytes.len()), bytes.iter_mut());
        let deliver = |symbol| targets.next().into_iter().for_each(|target| *target = symbol as u8);
        dispatch!(Cpu::detect(), _isa => Coder::Range.decode(&mut model, packed, end, deliver))
    }
    match model.order() {
        Some(order) => run(packed, context_model(order), bytes),
        None if bytes.is_empty() => Ok(()),
        None => {
            let (counts, code) =
                packed.split_at_checked(COUNTS_LEN).ok_or(Stop::Truncated.at(packed.len(), 0))?;
            let counts: Vec<u32> = counts
                .as_chunks()
                .0
                .iter()
                .map(|&count| u16::from_le_bytes(count).into())
                .collect();
            let model =
                StaticModel::new(&counts).map_err(|_| Stop::Fault(Fault::NoCounts).at(0, 0))?;
            run(code, model, bytes)
                .map_err(|error| error.offset_by(Position { input: COUNTS_LEN as u64, output: 0 }))
        }
    }
}
