//! Reading a file of gzip members, or any other file as it is.

use std::io::SeekFrom;
use std::mem::MaybeUninit;
use std::ops::Range;

use lempel_core::Status;
use lempel_deflate::compatible::{Accepted, Inflate, Output};
use lempel_deflate::deflate::{Format, Pause, WindowSize};

use super::descriptor::{Descriptor, Failed};
use crate::abi::Code;

/// What the next input is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Expecting {
    /// A member may start here.
    Unknown,
    Member,
    PlainBytes,
}

pub struct Reader {
    /// Where the file stood when it was opened.
    start: u64,
    pub buffer_len: usize,
    input: Vec<u8>,
    unused: Range<usize>,
    /// Invariant: the bytes in `unread` are initialised.
    output: Vec<MaybeUninit<u8>>,
    unread: Range<usize>,
    inflate: Inflate,
    expecting: Expecting,
    has_seen_gzip: bool,
    file_has_ended: bool,
    /// Whether the file has ended within a member, and the decoder has given all that it held.
    is_cut_short: bool,
    /// Whether a read has asked for more than there is.
    pub is_past_end: bool,
}

impl Reader {
    pub fn new(start: u64, buffer_len: usize) -> Self {
        Self {
            start,
            buffer_len,
            input: Vec::new(),
            unused: 0..0,
            output: Vec::new(),
            unread: 0..0,
            inflate: Inflate::new(Accepted::only(Format::Gzip, WindowSize::MAX)),
            expecting: Expecting::Unknown,
            has_seen_gzip: false,
            file_has_ended: false,
            is_cut_short: false,
            is_past_end: false,
        }
    }

    pub fn has_buffers(&self) -> bool {
        !self.input.is_empty()
    }

    fn allocate(&mut self, file: &mut Descriptor) -> Result<(), Failed> {
        if !self.has_buffers() {
            (self
                .input
                .try_reserve_exact(self.buffer_len)
                .and(self.output.try_reserve_exact(2 * self.buffer_len)))
            .map_err(|_| file.fail(Code::MEM_ERROR, c""))?;
            self.input.resize(self.buffer_len, 0);
            self.output.resize(2 * self.buffer_len, MaybeUninit::uninit());
        }
        Ok(())
    }

    /// The bytes that are decoded and not read yet.
    pub fn unread(&self) -> &[u8] {
        // SAFETY: the invariant.
        unsafe { self.output[self.unread.clone()].assume_init_ref() }
    }

    pub fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }

    /// The bytes that were read from the file and not decoded yet.
    pub fn unused_len(&self) -> usize {
        self.unused.len()
    }

    pub fn clear_end(&mut self) {
        (self.file_has_ended, self.is_cut_short, self.is_past_end) = (false, false, false);
    }

    fn is_exhausted(&self) -> bool {
        self.file_has_ended
            && self.unused.is_empty()
            && (self.expecting != Expecting::Member || self.is_cut_short)
    }

    /// Like [`unread`](Self::unread), but empty only at the end.
    pub fn fill(&mut self, file: &mut Descriptor) -> Result<&[u8], Failed> {
        while self.unread.is_empty() && !self.is_exhausted() {
            self.look(file)?;
            let mut output = std::mem::take(&mut self.output);
            let result = self.decode(file, &mut output);
            self.output = output;
            self.unread = 0..result?;
        }
        Ok(self.unread())
    }

    /// Fills `room` unless the data ends first, and says how far.
    pub fn read(
        &mut self,
        file: &mut Descriptor,
        room: &mut [MaybeUninit<u8>],
        position: &mut i64,
    ) -> Result<usize, Failed> {
        let mut filled = 0;
        while let room @ [_, ..] = &mut room[filled..] {
            let is_direct = self.unread.is_empty()
                && !self.is_exhausted()
                && self.expecting != Expecting::Unknown
                && room.len() >= self.output.len();
            let count = if is_direct {
                self.decode(file, room)?
            } else if let bytes @ [_, ..] = self.fill(file)? {
                let count = bytes.len().min(room.len());
                room[..count].write_copy_of_slice(&bytes[..count]);
                self.consume(count);
                count
            } else {
                self.is_past_end = true;
                break;
            };
            (filled, *position) = (filled + count, *position + count as i64);
        }
        Ok(filled)
    }

    /// Puts `byte` before the unread bytes.
    pub fn unget(&mut self, file: &mut Descriptor, byte: u8) -> Result<(), Failed> {
        self.allocate(file)?;
        let (len, capacity) = (self.unread.len(), self.output.len());
        if len == capacity {
            return Err(file.fail(Code::DATA_ERROR, c"out of room to push characters"));
        }
        if self.unread.start == 0 || len == 0 {
            self.output.copy_within(self.unread.clone(), capacity - len);
            self.unread = capacity - len..capacity;
        }
        self.unread.start -= 1;
        (self.output[self.unread.start], self.is_past_end) = (MaybeUninit::new(byte), false);
        Ok(())
    }

    /// Whether the file is not gzip.
    pub fn is_plain(&mut self, file: &mut Descriptor) -> bool {
        if self.unread.is_empty() {
            _ = self.look(file);
        }
        !self.has_seen_gzip
    }

    pub fn rewind(&mut self, file: &mut Descriptor) -> Result<(), Failed> {
        file.seek(SeekFrom::Start(self.start))?;
        self.forget_buffers(file);
        self.expecting = Expecting::Unknown;
        Ok(())
    }

    /// Moves on by `distance`, if the file is known to be plain. Says whether it is.
    pub fn seek_if_plain(&mut self, file: &mut Descriptor, distance: i64) -> Result<bool, Failed> {
        if self.expecting == Expecting::PlainBytes {
            file.seek(SeekFrom::Current(
                distance - (self.unread.len() + self.unused.len()) as i64,
            ))?;
            self.forget_buffers(file);
        }
        Ok(self.expecting == Expecting::PlainBytes)
    }

    fn forget_buffers(&mut self, file: &mut Descriptor) {
        (self.unused, self.unread) = (0..0, 0..0);
        self.clear_end();
        file.clear_error();
    }

    /// Tops the input up, unless the file has ended.
    fn load(&mut self, file: &mut Descriptor) -> Result<(), Failed> {
        if !self.file_has_ended {
            self.input.copy_within(self.unused.clone(), 0);
            self.unused = 0..self.unused.len();
            self.unused.end += file.read(&mut self.input[self.unused.end..])?;
            self.file_has_ended = self.unused.end < self.input.len();
        }
        Ok(())
    }

    /// Finds out what comes next, if that is unknown. Anything but a member after a member is dropped.
    fn look(&mut self, file: &mut Descriptor) -> Result<(), Failed> {
        self.allocate(file)?;
        if self.expecting != Expecting::Unknown {
            return Ok(());
        }
        if self.unused.len() < 2 {
            self.load(file)?;
        }
        match self.input[self.unused.clone()] {
            [] => {}
            [0x1F, 0x8B, ..] => {
                self.inflate.reset(self.inflate.accepted(), false);
                (self.expecting, self.has_seen_gzip) = (Expecting::Member, true);
            }
            _ if self.has_seen_gzip => (self.unused, self.file_has_ended) = (0..0, true),
            _ => self.expecting = Expecting::PlainBytes,
        }
        Ok(())
    }

    /// Fills `room` unless the member or the file ends first, and says how far.
    fn decode(
        &mut self,
        file: &mut Descriptor,
        room: &mut [MaybeUninit<u8>],
    ) -> Result<usize, Failed> {
        let mut filled = 0;
        while filled < room.len() && self.expecting != Expecting::Unknown {
            if self.unused.is_empty() {
                self.load(file)?;
            }
            let (input, room) = (&self.input[self.unused.clone()], &mut room[filled..]);
            let (read, written) = match self.expecting {
                Expecting::PlainBytes if input.is_empty() => break,
                Expecting::PlainBytes => {
                    let count = input.len().min(room.len());
                    room[..count].write_copy_of_slice(&input[..count]);
                    (count, count)
                }
                _ => {
                    let progress = self.inflate.decode(input, Output::Uninit(room), Pause::Never);
                    if let Some(fault) = self.inflate.fault() {
                        return Err(file.fail(Code::DATA_ERROR, fault.zlib_message()));
                    }
                    if progress.status == Status::Done {
                        self.expecting = Expecting::Unknown;
                    } else if input.is_empty() && progress.written == 0 {
                        self.is_cut_short = true;
                        file.fail(Code::BUF_ERROR, c"unexpected end of file");
                        break;
                    }
                    (progress.read, progress.written)
                }
            };
            (self.unused.start, filled) = (self.unused.start + read, filled + written);
        }
        Ok(filled)
    }
}
