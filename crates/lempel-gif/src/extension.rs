//! Extension blocks: comments, looping, plain text and application data.

use std::num::NonZeroU16;

use crate::format::{introducer, label, push_sub_blocks};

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
    /// The sub-blocks with their length bytes, without the block terminator.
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

    /// The extension that makes an animation repeat. Write it before the first frame.
    pub fn looping(repeat: Repeat) -> Self {
        let [low, high] = match repeat {
            Repeat::Forever => [0, 0],
            Repeat::Times(times) => times.get().to_le_bytes(),
        };
        Self::new(label::APPLICATION, [LOOPING_APPLICATIONS[0], &[LOOP_COUNT_ID, low, high]])
    }

    /// The label byte, which identifies the kind of extension.
    pub fn label(&self) -> u8 {
        self.label
    }

    /// The data of each sub-block.
    pub fn sub_blocks(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.body[..];
        std::iter::from_fn(move || {
            let len = *rest.split_off_first()?;
            rest.split_off(..len.into())
        })
    }

    /// The text, if this is a comment. The text may hold any bytes, so escape it before display.
    pub fn as_comment(&self) -> Option<Vec<u8>> {
        (self.label == label::COMMENT).then(|| self.sub_blocks().flatten().copied().collect())
    }

    pub(crate) fn write(&self, bytes: &mut Vec<u8>) {
        bytes.extend([introducer::EXTENSION, self.label]);
        bytes.extend(&self.body);
        bytes.push(0);
    }

    pub(crate) fn as_profile(&self) -> Option<Vec<u8>> {
        let mut blocks = self.sub_blocks();
        (self.label == label::APPLICATION && blocks.next()? == b"ICCRGBG1012")
            .then(|| blocks.flatten().copied().collect())
    }

    /// The loop count, if this is a looping extension.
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
