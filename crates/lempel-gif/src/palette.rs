//! Colour tables.

use lempel_core::InvalidOption;

use crate::format::HAS_PALETTE;

/// From 1 to 256 colours as red, green and blue. In a file, the table is padded with black to a
/// power of two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Palette(Vec<[u8; 3]>);

impl Palette {
    pub(crate) const MAX_LEN: usize = 256;

    /// The palette of these colours.
    ///
    /// # Errors
    ///
    /// If there are none, or more than 256.
    pub fn new(colours: &[[u8; 3]]) -> Result<Self, InvalidOption> {
        InvalidOption::check(
            "the number of colours",
            colours.len() as u64,
            1..=Self::MAX_LEN as u64,
        )?;
        Ok(Self(colours.to_vec()))
    }

    /// The colours.
    pub fn colours(&self) -> &[[u8; 3]] {
        &self.0
    }

    /// The number of entries that a file stores, with the padding.
    pub(crate) fn stored_len(&self) -> usize {
        self.0.len().next_power_of_two().max(2)
    }

    /// The bits of a descriptor's flags that announce `palette` and its size.
    pub(crate) fn flags(palette: Option<&Self>) -> u8 {
        palette.map_or(0, |palette| HAS_PALETTE | (palette.stored_len().ilog2() as u8 - 1))
    }

    pub(crate) fn write(palette: Option<&Self>, bytes: &mut Vec<u8>) {
        if let Some(palette) = palette {
            bytes.extend_from_slice(palette.0.as_flattened());
            bytes.resize(bytes.len() + 3 * (palette.stored_len() - palette.0.len()), 0);
        }
    }
}
