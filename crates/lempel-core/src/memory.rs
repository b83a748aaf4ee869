//! Growing vectors by no more than is needed, for state whose size is promised.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

/// Gives `vector` a capacity of at least `total` elements.
///
/// # Errors
///
/// If the allocator refuses.
#[inline]
pub fn try_reserve_total<T>(vector: &mut Vec<T>, total: usize) -> Result<(), TryReserveError> {
    vector.try_reserve_exact(total.saturating_sub(vector.len()))
}

/// Like [`Vec::resize`], but the capacity grows only to `len`.
#[inline]
pub fn resize_exactly<T: Clone>(vector: &mut Vec<T>, len: usize, value: T) {
    vector.reserve_exact(len.saturating_sub(vector.len()));
    vector.resize(len, value);
}

/// `vector` with a capacity of at most twice its length plus 64, for handing to a caller.
pub fn fitted<T>(mut vector: Vec<T>) -> Vec<T> {
    if vector.capacity() > vector.len().saturating_mul(2).saturating_add(64) {
        vector.shrink_to_fit();
    }
    vector
}
