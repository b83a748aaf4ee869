//! Which matches are worth more than the literals that they replace.

use crate::Match;

/// For each short length, the greatest distance at which a match still pays. It depends on how
/// the tokens will be coded, so the format supplies it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Worth {
    max_distance: [u32; Self::ALWAYS as usize + 1],
    min_length: usize,
}

impl Worth {
    /// The shortest match that a parser finds.
    const SHORTEST: u32 = 3;
    /// From this length on, every match is taken.
    pub const ALWAYS: u32 = 15;

    /// Takes a match if its distance is at most `max_distance(length)`, which is asked for the
    /// lengths from 3 to below [`ALWAYS`](Self::ALWAYS).
    pub fn new(mut max_distance: impl FnMut(u32) -> u32) -> Self {
        let max_distance = core::array::from_fn(|length| match length as u32 {
            ..Self::SHORTEST => 0,
            Self::ALWAYS.. => u32::MAX,
            length => max_distance(length),
        });
        let min_length = max_distance.iter().take_while(|&&distance| distance == 0).count();
        Self { max_distance, min_length }
    }

    /// Takes every match of at least `min_length` bytes.
    pub fn from_length(min_length: u32) -> Self {
        Self::new(|length| if length < min_length { 0 } else { u32::MAX })
    }

    #[inline(always)]
    pub(crate) fn min_length(&self) -> usize {
        self.min_length
    }

    #[inline(always)]
    pub(crate) fn accepts(&self, found: &Match) -> bool {
        found.distance <= self.max_distance[found.length.min(Self::ALWAYS) as usize]
    }
}
