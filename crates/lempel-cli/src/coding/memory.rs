//! Asking for memory before work that would abort for the lack of it.

use std::hint::black_box;

use lempel::pixels::{OverLimit, Shape};

use crate::report::{Problem, Result};

/// Fails unless `per_pixel` bytes for each pixel of `shape` can be allocated.
pub fn require_memory(name: &str, shape: Shape, per_pixel: usize) -> Result<()> {
    let bytes = (shape.width as usize * shape.height as usize).saturating_mul(per_pixel);
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes).map_err(|_| Problem::error(name, OverLimit::Memory { bytes }))?;
    // The optimiser may remove an allocation that is never used.
    black_box(room);
    Ok(())
}
