//! The memory that speculations decode into. Fresh pages can cost more than filling them.

use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};
use std::sync::Mutex;

use memmap2::MmapMut;

pub const HUGE_PAGE: usize = 2 << 20;
pub const BUFFER_LEN: usize = 3 * HUGE_PAGE;

/// What a new buffer asks the system for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pages {
    Small,
    Huge,
}

/// The buffers that are not in use.
///
/// Nothing waits for the lock: in a child of `fork`, the thread that holds it may not exist. While
/// it is held, a buffer is mapped or unmapped instead.
#[derive(Clone, Debug, Default)]
pub struct BufferPool(Arc<Mutex<Vec<MmapMut>>>);

impl BufferPool {
    /// Without memory there is simply no speculation.
    pub fn take(&self, pages: Pages) -> Option<Buffer> {
        let spare = self.0.try_lock().ok().and_then(|mut pool| pool.pop());
        Some(Buffer { memory: Some(spare.or_else(|| fresh(pages))?), pool: self.clone() })
    }
}

fn fresh(pages: Pages) -> Option<MmapMut> {
    let memory = MmapMut::map_anon(BUFFER_LEN).ok()?;
    if pages == Pages::Huge {
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
    }
    Some(memory)
}

/// Memory that goes back to its pool when dropped, whether or not its contents were used.
#[derive(Debug)]
pub struct Buffer {
    memory: Option<MmapMut>,
    pool: BufferPool,
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.memory.as_deref().unwrap_or_default()
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.memory.as_deref_mut().unwrap_or_default()
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if let Ok(mut pool) = self.pool.0.try_lock() {
            pool.extend(self.memory.take());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_buffer_is_reused_unless_the_lock_is_held() {
        let pool = BufferPool::default();
        pool.take(Pages::Small).unwrap()[0] = 7;

        let held = pool.0.lock().unwrap();
        assert_eq!(pool.take(Pages::Small).unwrap()[0], 0);
        assert_eq!(held.len(), 1);
        drop(held);
        assert_eq!(pool.take(Pages::Small).unwrap()[0], 7);
    }
}
