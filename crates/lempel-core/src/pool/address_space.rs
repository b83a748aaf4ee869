//! Starting a thread only where the address space has room for it.
//!
//! Under a limit such as `ulimit -v`, the system goes on starting threads until an allocation
//! fails, and a failed allocation aborts the process. So each worker first makes a [`Claim`].

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::SeqCst;

use memmap2::MmapOptions;

/// What a thread maps as it starts: its stack, and glibc's arena of 64 MiB, which takes twice its
/// size while it is being aligned.
const START_UP: usize = if cfg!(target_pointer_width = "64") { 132 << 20 } else { 4 << 20 };
/// A worker's codec state and the chunks that wait for it. Level 13 takes about half of this.
const WORKING_SET: usize = 48 << 20;
/// Left for the threads that the pools do not own.
const RESERVE: usize = 64 << 20;

/// The bytes that the workers of all pools may still map.
static CLAIMED: AtomicUsize = AtomicUsize::new(0);

/// One worker's share of the address space, which is given back on drop.
pub struct Claim {
    bytes: usize,
}

impl Claim {
    /// A claim for one more worker, if it fits beside all the others.
    pub fn new() -> Option<Self> {
        let bytes = START_UP + WORKING_SET;
        let others = CLAIMED.fetch_update(SeqCst, SeqCst, |total| total.checked_add(bytes)).ok()?;
        let claim = Self { bytes };
        // Pages that are never touched cost nothing, and unmapping them returns them for certain.
        let needed = (others + bytes).checked_add(RESERVE)?;
        MmapOptions::new().len(needed).no_reserve_swap().map_anon().is_ok().then_some(claim)
    }

    /// Gives back the part for starting up, which the running worker has mapped by now.
    pub fn release_start_up(&mut self) {
        CLAIMED.fetch_sub(self.bytes - WORKING_SET, SeqCst);
        self.bytes = WORKING_SET;
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMED.fetch_sub(self.bytes, SeqCst);
    }
}
