//! Bounds on what a file may claim.

use lempel_core::cpu::Cpu;

/// How much an image decoder will produce. Sizes are checked before anything is allocated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Pixels in one image, frame or canvas; 2^28 by default.
    pub max_pixels: u64,
    /// Pixels over all frames of a file; 2^34 by default.
    pub max_total_pixels: u64,
    /// Bytes in one piece of metadata; 64 MiB by default.
    pub max_metadata: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: 1 << 28, max_total_pixels: 1 << 34, max_metadata: 64 << 20 }
    }
}

impl Limits {
    /// Checks the size of one more image or frame, and adds its pixels to `total`.
    ///
    /// # Errors
    ///
    /// If the image or the new `total` exceeds its limit.
    #[doc(hidden)]
    pub fn admit(&self, width: u32, height: u32, total: &mut u64) -> Result<(), OverLimit> {
        let pixels = u64::from(width) * u64::from(height);
        // The image's length must also be a `usize`, at eight bytes a pixel. Allocating it may still fail.
        let limit = self.max_pixels.min(usize::MAX as u64 / 8);
        *total = total.saturating_add(pixels);
        if pixels > limit {
            Err(OverLimit::Pixels { width, height, limit })
        } else if *total > self.max_total_pixels {
            Err(OverLimit::TotalPixels { limit: self.max_total_pixels })
        } else {
            Ok(())
        }
    }
}

/// Which of the [`Limits`] a file exceeds.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum OverLimit {
    #[error("{width}x{height} pixels are more than the limit of {limit}")]
    Pixels { width: u32, height: u32, limit: u64 },
    #[error("all frames together have more than the limit of {limit} pixels")]
    TotalPixels { limit: u64 },
    #[error("a piece of metadata is longer than the limit of {limit} bytes")]
    Metadata { limit: usize },
    #[error("there is no memory for {bytes} bytes of pixels")]
    Memory { bytes: usize },
}

/// How to read an image file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// Fail on damage that is otherwise passed over with a warning.
    pub strict: bool,
    /// The most that a file may claim.
    pub limits: Limits,
    /// The instruction set to run on.
    pub cpu: Cpu,
}

impl Default for DecodeOptions {
    fn default() -> Self {
        Self { strict: false, limits: Limits::default(), cpu: Cpu::detect() }
    }
}

impl DecodeOptions {
    /// Fails with `damage` if strict. Otherwise adds it to `warnings`, which keeps only the first
    /// few.
    #[doc(hidden)]
    pub fn tolerate<E>(&self, damage: E, warnings: &mut Vec<E>) -> Result<(), E> {
        const MAX_WARNINGS: usize = 16;
        if self.strict {
            return Err(damage);
        } else if warnings.len() < MAX_WARNINGS {
            warnings.push(damage);
        }
        Ok(())
    }
}

/// Pads `bytes` with zeros to at least `len`. The capacity doubles, up to `full_len`, so that a
/// header alone cannot claim much memory.
#[doc(hidden)]
pub fn grow(bytes: &mut Vec<u8>, len: usize, full_len: usize) -> Result<(), OverLimit> {
    /// This much is reserved at once: pages cost nothing until they are written.
    const FIRST_RESERVATION: usize = 32 << 20;
    if len > bytes.capacity() {
        let wanted = len.saturating_mul(2).max(FIRST_RESERVATION).min(full_len).max(len);
        bytes
            .try_reserve_exact(wanted - bytes.len())
            .map_err(|_| OverLimit::Memory { bytes: wanted })?;
    }
    if len > bytes.len() {
        bytes.resize(len, 0);
    }
    Ok(())
}
