//! What the decoder writes: bytes, wider values that can also stand for bytes not known yet, or
//! whole tokens. The last two serve speculative decoding.

use super::entry::Entry;
use super::tables::{MAX_DIRECT_LEN, Tables};

pub trait Element: Copy + From<u8> {
    /// The longest match that a direct entry may be: what one copy moves.
    const DIRECT_LEN: usize = MAX_DIRECT_LEN;

    /// If not, decoding stops at a stored block's bytes, as if the output were full.
    const TAKES_STORED_BYTES: bool = true;

    /// What is written in place of all the bytes of a direct entry, if anything is.
    #[inline(always)]
    fn for_direct(_entry: Entry, _distance: usize) -> Option<Self> {
        None
    }

    /// What is written in place of all the bytes of any other match, if anything is.
    #[inline(always)]
    fn for_match(_length: usize, _distance: usize) -> Option<Self> {
        None
    }

    /// Fills `output` with as many `bytes`.
    fn copy_bytes(output: &mut [Self], bytes: &[u8]) {
        output.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte.into());
    }

    /// Makes `tables` ready for [`literals`](Self::literals).
    fn prepare(_tables: &mut Tables) {}

    /// Where the literals of the root's first entry lie. Those of the others follow at the distance
    /// of an entry, and a copy can be read from each.
    #[inline(always)]
    fn literals(tables: &Tables) -> *const u8 {
        tables.padded_root().as_ptr().cast::<u8>().wrapping_add(Entry::LITERALS_OFFSET)
    }
}

impl Element for u8 {
    fn copy_bytes(output: &mut [Self], bytes: &[u8]) {
        output.copy_from_slice(bytes);
    }
}

impl Element for u16 {
    const DIRECT_LEN: usize = MAX_DIRECT_LEN / size_of::<Self>();

    fn prepare(tables: &mut Tables) {
        tables.widen_literals();
    }

    #[inline(always)]
    fn literals(tables: &Tables) -> *const u8 {
        const _: () = assert!(size_of::<[u16; 2]>() == size_of::<Entry>());
        tables.wide_literals().as_ptr().cast()
    }
}
