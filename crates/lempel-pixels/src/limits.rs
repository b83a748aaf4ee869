//! Bounds on what a file may claim.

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
    /// Checks one more image of this size, and adds its pixels to `total`.
    ///
    /// # Errors
    ///
    /// If it is too large, alone or with those before it.
    pub fn admit(&self, width: u32, height: u32, total: &mut u64) -> Result<(), OverLimit> {
        let pixels = u64::from(width) * u64::from(height);
        // Eight bytes for each must also fit the address space.
        let limit = self.max_pixels.min(isize::MAX as u64 / 8);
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

/// The one of the [`Limits`] that a file exceeds.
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
}
