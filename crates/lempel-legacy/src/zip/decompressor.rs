//! Reading the first entry of a zip file.

use lempel_core::{Codec, Flush, Position, Progress, Status};
use lempel_deflate::deflate;

use super::directory::Directory;
use super::format::Totals;
use super::local::{self, Layout};
use super::record::Record;
use super::{Entry, descriptor};
use crate::{Error, Fault};

/// Reads the first entry of a zip file, stored or deflated, and checks its CRC-32 and both sizes.
///
/// The stream ends after the end record, before a second local header, or where the central
/// directory is cut or damaged. None of these is an error, so ask
/// [`has_more_entries`](Self::has_more_entries) and [`has_directory`](Self::has_directory) before
/// deleting the file. When the stream ends early, up to three bytes past it are read if they end
/// one piece of input and begin like a signature.
#[derive(Clone, Debug, Default)]
pub struct Decompressor {
    state: State,
    position: Position,
    record: Record,
    entry: Option<Entry>,
    layout: Layout,
    header_len: u64,
    inflater: deflate::Decompressor,
    /// The totals of the data so far.
    found: Totals,
    directory: Directory,
}

/// What comes next in the file.
#[derive(Clone, Debug, Default)]
enum State {
    #[default]
    LocalHeader,
    Deflated,
    Stored {
        remaining: u64,
    },
    StoredUntilDescriptor,
    Totals,
    Directory,
    Failed(Error),
}

impl Decompressor {
    /// A decompressor at the start of a file.
    pub fn new() -> Self {
        Self::default()
    }

    /// The entry, once its local header is read. Reading the header needs no room in the output.
    pub fn entry(&self) -> Option<&Entry> {
        self.entry.as_ref()
    }

    /// After the end: whether a second local header follows, or the directory lists more entries.
    pub fn has_more_entries(&self) -> bool {
        self.directory.has_more_entries
    }

    /// After the end: whether the central directory and the end record were there and whole.
    pub fn has_directory(&self) -> bool {
        self.directory.is_whole
    }

    /// The CRC-32 of the data so far.
    pub fn checksum(&self) -> u32 {
        self.found.crc
    }

    /// Whether the local header says that the entry is stored.
    pub fn is_stored(&self) -> bool {
        self.layout.is_stored
    }

    /// The bytes read so far that are not the entry's data.
    pub fn framing_len(&self) -> u64 {
        self.position.input - self.found.compressed
    }

    /// Works in the current state, and returns a status if the call cannot go on.
    fn decode_next(
        &mut self,
        input: &mut &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Option<Status>, Error> {
        self.state = match self.state {
            State::LocalHeader => {
                let Some(header) = local::read(&mut self.record, input) else {
                    return Ok(Some(Status::NeedsInput));
                };
                let (entry, layout) = header?;
                (self.entry, self.layout) = (Some(entry), layout);
                self.header_len = self.record.bytes().len() as u64;
                self.record.clear();
                match layout.stored_len() {
                    _ if !layout.is_stored => State::Deflated,
                    Some(remaining) => State::Stored { remaining },
                    None => State::StoredUntilDescriptor,
                }
            }
            State::Deflated => {
                let start = Position { input: self.header_len, output: 0 };
                let progress = (self.inflater.process(input, output, flush))
                    .map_err(|error| error.map_fault(Fault::Deflate).offset_by(start))?;
                *input = &input[progress.read..];
                self.found.add(progress.read, &output[..progress.written]);
                match progress.status {
                    Status::Done => State::Totals,
                    status => return Ok(Some(status)),
                }
            }
            State::Stored { remaining: 0 } => State::Totals,
            State::Stored { .. } if input.is_empty() => return Ok(Some(Status::NeedsInput)),
            State::Stored { .. } if output.is_empty() => return Ok(Some(Status::NeedsOutput)),
            State::Stored { remaining } => {
                let len = remaining.min(input.len().min(output.len()) as u64);
                self.copy_stored(input, &mut output[..len as usize]);
                State::Stored { remaining: remaining - len }
            }
            State::StoredUntilDescriptor => return Ok(self.copy_until_descriptor(input, output)),
            State::Totals => {
                let stored = if self.layout.has_descriptor {
                    descriptor::read(&mut self.record, input, self.layout, self.found)
                } else {
                    Some(self.layout.totals)
                };
                let Some(stored) = stored else { return Ok(Some(Status::NeedsInput)) };
                self.check(stored)?;
                State::Directory
            }
            State::Directory => {
                let comment = &mut self.entry.get_or_insert_default().comment;
                if self.directory.read(input, comment).is_none() && flush != Flush::Finish {
                    return Ok(Some(Status::NeedsInput));
                }
                self.directory.end();
                return Ok(Some(Status::Done));
            }
            State::Failed(ref error) => return Err(error.clone()),
        };
        Ok(None)
    }

    /// Fills `output` with stored data.
    fn copy_stored(&mut self, input: &mut &[u8], output: &mut [u8]) {
        let (data, rest) = input.split_at(output.len());
        output.copy_from_slice(data);
        self.found.add(data.len(), data);
        *input = rest;
    }

    /// Copies stored data of unknown length. Bytes that may begin the descriptor wait in `record`.
    fn copy_until_descriptor(&mut self, input: &mut &[u8], output: &mut [u8]) -> Option<Status> {
        let (before, waiting) = (self.found.compressed, self.record.bytes().len());
        if waiting == 0 {
            let searched = input.len().min(output.len() + descriptor::PREFIX_LEN - 1);
            let len = descriptor::data_len(&input[..searched], before);
            if len > 0 {
                self.copy_stored(input, &mut output[..len]);
                return None;
            }
        }
        // Reading ahead is undone while possible, so that the bulk search above can take over.
        let mut ahead = *input;
        let Some(prefix) = self.record.fill(descriptor::PREFIX_LEN, &mut ahead) else {
            *input = ahead;
            return Some(Status::NeedsInput);
        };
        if descriptor::data_len(prefix, before) == 0 {
            (*input, self.state) = (ahead, State::Totals);
            return None;
        }
        self.record.truncate(waiting);
        let Some(byte) = output.first_mut() else { return Some(Status::NeedsOutput) };
        *byte = self.record.fill(1, input)?[0];
        self.record.discard(1);
        self.found.add(1, &[*byte]);
        None
    }

    fn check(&self, stored: Totals) -> Result<(), Error> {
        let found = self.found;
        let fault = if stored.crc != found.crc {
            Fault::Checksum { stored: stored.crc, computed: found.crc }
        } else if stored.uncompressed != found.uncompressed {
            Fault::Length { stored: stored.uncompressed, decoded: found.uncompressed }
        } else if stored.compressed != found.compressed {
            Fault::CompressedLength { stored: stored.compressed, found: found.compressed }
        } else {
            return Ok(());
        };
        let input = self.header_len + found.compressed;
        Err(Error::new(fault, Position { input, output: found.uncompressed }))
    }
}

impl Codec for Decompressor {
    type Fault = Fault;

    fn process(
        &mut self,
        mut input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let start = self.position;
        let outcome = loop {
            let (offered, written) = (input.len(), (self.position.output - start.output) as usize);
            let result = self.decode_next(&mut input, &mut output[written..], flush);
            self.position.input += (offered - input.len()) as u64;
            self.position.output = self.found.uncompressed;
            match result {
                Ok(None) => {}
                Ok(Some(Status::NeedsInput)) if flush == Flush::Finish => {
                    break Err(Error::truncated(self.position));
                }
                Ok(Some(status)) => break Ok(status),
                Err(error) => {
                    self.state = State::Failed(error.clone());
                    break Err(error);
                }
            }
        };
        Progress::report_between(start, self.position, outcome)
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}
