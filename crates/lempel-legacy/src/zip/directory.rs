//! Passing over what follows the first entry, to learn whether it is the only one.

use alloc::vec::Vec;

use super::MAGIC;
use super::format::{CENTRAL_HEADER, DIGITAL_SIGNATURE, END, Signature, ZIP64_END, ZIP64_LOCATOR};
use super::record::{Record, len_at, u16_at, u64_at};

const SIGNATURES: [Signature; 6] =
    [MAGIC, CENTRAL_HEADER, DIGITAL_SIGNATURE, ZIP64_END, ZIP64_LOCATOR, END];

/// What comes next in the directory.
#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Signature,
    Record(Signature),
    /// The rest of a Zip64 end record, which may be too long to gather.
    Skip(u64),
    Done,
}

/// Reads the central directory. Damage there is no error, because the data is already checked: it
/// ends the reading, and the directory does not count as whole.
#[derive(Clone, Debug, Default)]
pub(super) struct Directory {
    state: State,
    record: Record,
    has_central_header: bool,
    has_zip64_end: bool,
    pub has_more_entries: bool,
    pub is_whole: bool,
}

impl Directory {
    /// Reads as much of the directory as `input` holds, and stores the first entry's comment in
    /// `comment`. `None` asks for more input.
    pub fn read(&mut self, input: &mut &[u8], comment: &mut Vec<u8>) -> Option<()> {
        loop {
            self.state = match self.state {
                State::Signature => self.signature(input)?,
                State::Record(signature) => {
                    let next = self.record(signature, input, comment)?;
                    self.record.clear();
                    next
                }
                State::Skip(0) => State::Signature,
                State::Skip(_) if input.is_empty() => return None,
                State::Skip(len) => {
                    let count = len.min(input.len() as u64);
                    *input = &input[count as usize..];
                    State::Skip(len - count)
                }
                State::Done => return Some(()),
            };
        }
    }

    /// Looks at the next signature. A whole one stays in `input`; the start of one that `input`
    /// cuts off moves to `record`.
    fn signature(&mut self, input: &mut &[u8]) -> Option<State> {
        let seen = || self.record.bytes().iter().chain(*input).take(MAGIC.len());
        let fits = |signature: &Signature| seen().zip(signature).all(|(seen, byte)| seen == byte);
        match SIGNATURES.into_iter().find(fits) {
            None => Some(State::Done),
            Some(_) if seen().count() < MAGIC.len() => {
                self.record.fill(MAGIC.len(), input);
                None
            }
            Some(signature) => Some(State::Record(signature)),
        }
    }

    fn record(
        &mut self,
        signature: Signature,
        input: &mut &[u8],
        comment: &mut Vec<u8>,
    ) -> Option<State> {
        match signature {
            CENTRAL_HEADER => {
                self.has_more_entries |= self.has_central_header;
                let fixed = self.record.fill(46, input)?;
                let [name_len, extra_len, comment_len] = [28, 30, 32].map(|at| len_at(fixed, at));
                let start = fixed.len() + name_len + extra_len;
                let header = self.record.fill(start + comment_len, input)?;
                if !self.has_central_header {
                    *comment = header[start..].into();
                }
                self.has_central_header = true;
                Some(State::Signature)
            }
            DIGITAL_SIGNATURE => {
                let fixed = self.record.fill(6, input)?;
                let len = fixed.len() + len_at(fixed, 4);
                self.record.fill(len, input).map(|_| State::Signature)
            }
            ZIP64_END => {
                let fixed = self.record.fill(56, input)?;
                let (len, entries) = (u64_at(fixed, 4), u64_at(fixed, 32));
                self.has_more_entries |= entries > 1;
                self.has_zip64_end = true;
                // The stored length leaves out the signature and the length field, 12 bytes.
                Some(len.checked_sub(56 - 12).map_or(State::Done, State::Skip))
            }
            ZIP64_LOCATOR => self.record.fill(20, input).map(|_| State::Signature),
            END => {
                let fixed = self.record.fill(22, input)?;
                let (entries, len) = (u16_at(fixed, 10), fixed.len() + len_at(fixed, 20));
                let is_placeholder = self.has_zip64_end && entries == u16::MAX;
                self.has_more_entries |= entries > 1 && !is_placeholder;
                self.record.fill(len, input)?;
                self.is_whole = self.has_central_header;
                Some(State::Done)
            }
            _local_header => {
                self.has_more_entries = true;
                Some(State::Done)
            }
        }
    }

    /// Gives up at the end of the input.
    pub fn end(&mut self) {
        self.state = State::Done;
    }
}
