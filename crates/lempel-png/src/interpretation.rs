//! The chunks that hold an [`Interpretation`].

use lempel_deflate::zlib::{Compressor, DecompressOptions, Decompressor, Level};
use lempel_pixels::{Interpretation, Limits, Orientation};

use crate::chunk::{self, Chunk};
use crate::fault::Fault;
use crate::kind::Kind;
use crate::stored::Png;

/// What the chunks say, and what had to be left out.
pub fn read(before: &[Chunk], after: &[Chunk], limits: Limits) -> (Interpretation, Option<Fault>) {
    let mut found = Interpretation::default();
    let others =
        before.iter().filter(|chunk| chunk.kind.is_about_colour() && chunk.kind != Kind::PROFILE);
    found.png_chunks = others.map(|chunk| (chunk.kind.0, chunk.data.clone())).collect();
    found.orientation = chunk::find(before, Kind::EXIF)
        .or(chunk::find(after, Kind::EXIF))
        .and_then(Orientation::from_exif);

    let stored = chunk::find(before, Kind::PROFILE);
    found.profile = stored.and_then(|data| {
        let mut options = DecompressOptions::default();
        options.max_vec_output = limits.max_metadata as u64;
        // A name, a zero byte and the compression method come first.
        let packed = data.get(data.iter().position(|&byte| byte == 0)? + 2..)?;
        Decompressor::with_options(options).decompress(packed).ok()
    });
    let damage = (stored.is_some() && found.profile.is_none()).then_some(Fault::Profile);
    (found, damage)
}

impl Png {
    /// Replaces the chunks about colour space and orientation. A PNG cannot say that its channels are
    /// anything but grey or RGB.
    pub fn set_interpretation(&mut self, interpretation: &Interpretation) {
        for chunks in [&mut self.before, &mut self.after] {
            chunks.retain(|chunk| !chunk.kind.is_about_colour() && chunk.kind != Kind::EXIF);
        }
        let profile = interpretation.profile.iter().map(|profile| Chunk {
            kind: Kind::PROFILE,
            data: [b"ICC profile\0\0", &Compressor::new(Level::BEST).compress(profile)[..]]
                .concat(),
        });
        let others = interpretation
            .png_chunks
            .iter()
            .map(|(kind, data)| Chunk { kind: Kind(*kind), data: data.clone() });
        let exif = interpretation
            .orientation
            .map(|orientation| Chunk { kind: Kind::EXIF, data: orientation.to_exif() });
        self.before.splice(..0, profile.chain(others).chain(exif));
    }
}
