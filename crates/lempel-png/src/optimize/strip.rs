//! What survives stripping: only what changes the picture that a viewer shows.

use lempel_pixels::Orientation;

use crate::chunk::Chunk;
use crate::kind::Kind;

pub fn strip(chunks: &mut Vec<Chunk>) {
    chunks.retain_mut(|Chunk { kind, data }| match *kind {
        Kind::PLTE | Kind::TRNS => true,
        Kind::EXIF => {
            Orientation::from_exif(data).map(|orientation| *data = orientation.to_exif()).is_some()
        }
        // Pixels that are not square.
        Kind(name) if name == *b"pHYs" => data.get(..4) != data.get(4..8),
        kind => kind.is_about_colour() || kind.is_about_frames(),
    });
}
