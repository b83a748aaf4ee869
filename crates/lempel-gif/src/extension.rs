//! The blocks that are not frames.

use std::num::NonZeroU16;

use crate::format::{label, push_sub_blocks};

const LOOPING_APPLICATIONS: [&[u8]; 2] = [b"NETSCAPE2.0", b"ANIMEXTS1.0"];
const LOOP_COUNT_ID: u8 = 1;

/// How often an animation starts again after its first run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    /// Without end.
    Forever,
    /// This many times.
    Times(NonZeroU16),
}

/// An extension block, kept byte for byte.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Extension {
    pub(crate) label: u8,
    /// The sub-blocks with their lengths, without the empty one at the end.
    pub(crate) body: Vec<u8>,
}

impl Extension {
    /// An extension of any kind. A part longer than 255 bytes becomes several sub-blocks.
    pub fn new<'a>(label: u8, parts: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let mut body = Vec::new();
        parts.into_iter().for_each(|part| push_sub_blocks(part, &mut body));
        Self { label, body }
    }

    /// A comment.
    pub fn comment(text: &[u8]) -> Self {
        Self::new(label::COMMENT, [text])
    }

    /// The extension that makes an animation repeat. It belongs before the first frame.
    pub fn looping(repeat: Repeat) -> Self {
        let [low, high] = match repeat {
            Repeat::Forever => [0, 0],
            Repeat::Times(times) => times.get().to_le_bytes(),
        };
        Self::new(label::APPLICATION, [LOOPING_APPLICATIONS[0], &[LOOP_COUNT_ID, low, high]])
    }

    /// The byte that names its kind.
    pub fn label(&self) -> u8 {
        self.label
    }

    /// Its data, as it is divided in the file.
    pub fn sub_blocks(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.body[..];
        std::iter::from_fn(move || {
            let len = *rest.split_off_first()?;
            rest.split_off(..len.into())
        })
    }

    /// The text of a comment: any bytes at all, so escape them before showing them.
    pub fn as_comment(&self) -> Option<Vec<u8>> {
        (self.label == label::COMMENT).then(|| self.sub_blocks().flatten().copied().collect())
    }

    /// What a looping extension says.
    pub fn as_repeat(&self) -> Option<Repeat> {
        let mut blocks = self.sub_blocks();
        if self.label != label::APPLICATION || !LOOPING_APPLICATIONS.contains(&blocks.next()?) {
            return None;
        }
        blocks.find_map(|block| match *block {
            [LOOP_COUNT_ID, low, high, ..] => Some(
                NonZeroU16::new(u16::from_le_bytes([low, high]))
                    .map_or(Repeat::Forever, Repeat::Times),
            ),
            _ => None,
        })
    }
}
