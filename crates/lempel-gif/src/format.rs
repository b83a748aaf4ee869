//! The constants of the GIF89a specification.

/// The byte that opens each kind of block.
pub mod introducer {
    pub const EXTENSION: u8 = 0x21;
    pub const IMAGE: u8 = 0x2C;
    pub const TRAILER: u8 = 0x3B;
}

/// The byte that names an extension.
pub mod label {
    pub const PLAIN_TEXT: u8 = 0x01;
    pub const GRAPHIC_CONTROL: u8 = 0xF9;
    pub const COMMENT: u8 = 0xFE;
    pub const APPLICATION: u8 = 0xFF;
}

/// In the flags of the screen and of an image.
pub const HAS_PALETTE: u8 = 0x80;
pub const PALETTE_BITS: u8 = 0x07;
/// In the flags of the screen: the source had eight bits a primary.
pub const FULL_COLOUR_RESOLUTION: u8 = 0x70;
/// In the flags of an image.
pub const INTERLACED: u8 = 0x40;

/// In the flags of a graphic control extension.
pub const HAS_TRANSPARENCY: u8 = 0x01;
pub const WAITS_FOR_INPUT: u8 = 0x02;
pub const DISPOSAL_SHIFT: u32 = 2;

/// The most bytes of a sub-block. Longer data is a sequence of sub-blocks, each led by its length,
/// and ends with the block terminator: a length of 0.
pub const MAX_SUB_BLOCK: usize = 255;

/// The rows of an image of `height` in the order in which they are stored.
pub fn stored_rows(height: u16, interlaced: bool) -> impl Iterator<Item = usize> {
    let passes: &[_] = if interlaced { &[(0, 8), (4, 8), (2, 4), (1, 2)] } else { &[(0, 1)] };
    passes.iter().flat_map(move |&(first, step)| (first..height.into()).step_by(step))
}

/// Whether a file that begins with `prefix`, of which six bytes are enough, is a GIF.
pub fn is_gif(prefix: &[u8]) -> bool {
    prefix.starts_with(b"GIF87a") || prefix.starts_with(b"GIF89a")
}

/// Appends `data` to `bytes` as sub-blocks, without the block terminator.
pub fn push_sub_blocks(data: &[u8], bytes: &mut Vec<u8>) {
    for block in data.chunks(MAX_SUB_BLOCK) {
        bytes.push(block.len() as u8);
        bytes.extend_from_slice(block);
    }
}
