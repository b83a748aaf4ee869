//! Which chunks survive stripping: those that change the picture that a viewer shows.

use crate::chunk::Chunk;

const ORIENTATION_TAG: usize = 0x0112;
const UPRIGHT: usize = 1;

pub fn affects_display(Chunk { kind, data }: &Chunk) -> bool {
    match &kind.0 {
        b"PLTE" | b"tRNS" => true,
        b"gAMA" | b"cHRM" | b"sRGB" | b"iCCP" | b"cICP" | b"mDCV" | b"cLLI" => true,
        b"acTL" | b"fcTL" | b"fdAT" => true,
        // Pixels that are not square.
        b"pHYs" => data.get(..4) != data.get(4..8),
        b"eXIf" => orientation(data).is_some_and(|orientation| orientation != UPRIGHT),
        _ => false,
    }
}

/// The orientation tag's value. Exif is a TIFF file, whose first directory is a count followed by
/// entries of 12 bytes.
fn orientation(exif: &[u8]) -> Option<usize> {
    let number = |at: usize, len: usize| {
        let (bytes, push) = (exif.get(at..)?.get(..len)?.iter(), |n, &b| n << 8 | usize::from(b));
        Some(if exif.starts_with(b"II") { bytes.rfold(0, push) } else { bytes.fold(0, push) })
    };
    let directory = number(4, 4)?;
    let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
    number(entries.find(|&entry| number(entry, 2) == Some(ORIENTATION_TAG))? + 8, 2)
}
