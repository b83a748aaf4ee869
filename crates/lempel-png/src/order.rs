//! The rules for the order and the length of the chunks that affect the pixels.

use crate::chunk::Chunk;
use crate::fault::Fault;
use crate::header::{ColourType, Header};
use crate::kind::Kind;

/// What the chunks so far allow the next chunk to be.
#[derive(Debug, Default)]
pub struct ChunkOrder {
    palette_len: Option<usize>,
    has_transparency: bool,
    is_after_pixels: bool,
}

impl ChunkOrder {
    pub const AFTER_PIXELS: Self =
        Self { palette_len: None, has_transparency: false, is_after_pixels: true };

    /// Checks and records the next chunk. IHDR, IDAT and IEND are handled elsewhere, so here they
    /// count as misplaced.
    pub fn check(&mut self, Chunk { kind, data }: &Chunk, header: &Header) -> Result<(), Fault> {
        let (kind, len, colour_type) = (*kind, data.len(), header.colour_type);
        let fits = match kind {
            Kind::IHDR | Kind::IDAT | Kind::IEND => None,
            Kind::PLTE | Kind::TRNS if self.is_after_pixels => None,
            Kind::PLTE if self.palette_len.is_some() || colour_type.is_grey() => None,
            Kind::PLTE => Some(len.is_multiple_of(3) && (1..=256).contains(&(len / 3))),
            Kind::TRNS if self.has_transparency || colour_type.has_alpha() => None,
            Kind::TRNS if colour_type == ColourType::Indexed => {
                self.palette_len.map(|colours| len <= colours)
            }
            Kind::TRNS => Some(len == 2 * colour_type.count()),
            _ if kind.is_critical() => return Err(Fault::UnknownChunk(kind)),
            _ => return kind.check(len),
        };
        match (fits.ok_or(Fault::Misplaced(kind))?, kind) {
            (false, _) => return Err(Fault::Length { kind, len }),
            (true, Kind::PLTE) => self.palette_len = Some(len / 3),
            (true, _) => self.has_transparency = true,
        }
        Ok(())
    }
}
