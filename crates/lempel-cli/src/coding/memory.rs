//! Asking for memory before work that would abort for the lack of it.

use std::hint::black_box;

use lempel::pixels::{OverLimit, Shape};

use crate::report::{Problem, Result};

/// Fails unless there is room for so many bytes for each pixel of `shape`.
pub fn require_memory(name: &str, shape: Shape, per_pixel: usize) -> Result<()> {
    let bytes = (shape.width as usize * shape.height as usize).saturating_mul(per_pixel);
    let mut room = Vec::<u8>::new();
    room.try_reserve_exact(bytes).map_err(|_| Problem::error(name, OverLimit::Memory { bytes }))?;
    // An allocation that nobody sees may be left out.
    black_box(room);
    Ok(())
}
