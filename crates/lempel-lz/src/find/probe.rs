//! The finder of the fastest level: the two latest places with the same four bytes.

use lempel_core::cpu::Isa;

use super::index::{Index, Links};
use super::longest::{Longest, may_match};
use crate::Match;
use crate::buffer::View;

/// Five bytes are as good on text, but 3% larger on executables.
pub const KEY_LEN: usize = 4;
/// One place is 3% larger.
const DEPTH: u32 = 2;

pub type ProbeIndex = Index<{ 1 << 15 }>;

#[inline(always)]
pub fn find(view: View<'_, impl Isa>, links: Links<'_>, position: usize) -> Option<Match> {
    if !may_match::<KEY_LEN>(view, position, links, DEPTH) {
        return None;
    }
    Longest::new(view, position).among(links, DEPTH).at_least(KEY_LEN)
}
