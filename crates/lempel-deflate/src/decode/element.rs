//! What the decoder writes: bytes, or wider values that can also stand for bytes not known yet.

use super::entry::Entry;
use super::tables::{MAX_DIRECT_LEN, Tables};

pub trait Element: Copy + From<u8> {
    /// The most that a direct entry writes: what one copy moves.
    const DIRECT_LEN: usize = MAX_DIRECT_LEN / size_of::<Self>();

    /// Fills `output` with as many `bytes`.
    fn copy_bytes(output: &mut [Self], bytes: &[u8]);

    /// Makes `tables` ready for [`literals`](Self::literals).
    fn prepare(tables: &mut Tables);

    /// Where the literals of the root's first entry lie. Those of the others follow at the distance
    /// of an entry, and a copy can be read from each.
    fn literals(tables: &Tables) -> *const Self;
}

impl Element for u8 {
    fn copy_bytes(output: &mut [Self], bytes: &[u8]) {
        output.copy_from_slice(bytes);
    }

    fn prepare(_: &mut Tables) {}

    #[inline(always)]
    fn literals(tables: &Tables) -> *const Self {
        tables.padded_root().as_ptr().cast::<u8>().wrapping_add(Entry::LITERALS_OFFSET)
    }
}

impl Element for u16 {
    fn copy_bytes(output: &mut [Self], bytes: &[u8]) {
        output.iter_mut().zip(bytes).for_each(|(slot, &byte)| *slot = byte.into());
    }

    fn prepare(tables: &mut Tables) {
        tables.widen_literals();
    }

    #[inline(always)]
    fn literals(tables: &Tables) -> *const Self {
        const _: () = assert!(size_of::<[u16; 2]>() == size_of::<Entry>());
        tables.wide_literals().as_ptr().cast()
    }
}
