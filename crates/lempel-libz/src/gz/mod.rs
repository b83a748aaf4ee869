//! `gzFile`: gzip files behind an interface like that of `stdio.h`.

pub mod calls;
mod descriptor;
mod mode;
mod reader;
mod writer;

use std::ffi::c_uint;
use std::io::SeekFrom;
use std::{fmt, mem, ptr};

use lempel_core::Flush;

use self::descriptor::{Descriptor, Failed};
use self::mode::{Access, Mode};
use self::reader::Reader;
use self::writer::Writer;
use crate::abi::Code;

const DEFAULT_BUFFER_LEN: usize = 8192;

enum Side {
    Read(Box<Reader>),
    Write(Writer),
}

/// The macro `gzgetc` reads and changes the first three fields, between calls.
#[repr(C)]
pub struct GzFile {
    /// How many bytes can be read at `next`.
    have: c_uint,
    next: *const u8,
    /// The offset in the plain data.
    position: i64,
    /// How far a seek has asked to move on. That waits for the next read or write.
    pending_skip: i64,
    file: Descriptor,
    side: Side,
}

impl GzFile {
    fn new(mut file: Descriptor, mode: Mode) -> Self {
        let side = match mode.access {
            Access::Read => Side::Read(Box::new(Reader::new(
                file.seek(SeekFrom::Current(0)).unwrap_or(0),
                DEFAULT_BUFFER_LEN,
            ))),
            _ => Side::Write(Writer::new(mode.method, mode.is_transparent, DEFAULT_BUFFER_LEN)),
        };
        if mode.access == Access::Append {
            _ = file.seek(SeekFrom::End(0));
        }
        Self { have: 0, next: ptr::null(), position: 0, pending_skip: 0, file, side }
    }

    /// Runs `body` between catching up with the macro and showing it the unread bytes again.
    fn call<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        if let Side::Read(reader) = &mut self.side {
            reader.consume(reader.unread().len().saturating_sub(self.have as usize));
        }
        let result = body(self);
        if let Side::Read(reader) = &mut self.side {
            if self.file.is_broken() {
                reader.consume(usize::MAX);
            }
            (self.have, self.next) = (reader.unread().len() as c_uint, reader.unread().as_ptr());
        }
        result
    }

    /// The reader of a sound file, at the place of the last seek, with the file and the position.
    fn reader(&mut self) -> Result<(&mut Reader, &mut Descriptor, &mut i64), Failed> {
        let (Side::Read(reader), false) = (&mut self.side, self.file.is_broken()) else {
            return Err(Failed);
        };
        let mut left = mem::take(&mut self.pending_skip);
        while left > 0
            && let available @ 1.. = reader.fill(&mut self.file)?.len()
        {
            let count = left.min(available as i64);
            reader.consume(count as usize);
            (left, self.position) = (left - count, self.position + count);
        }
        Ok((reader, &mut self.file, &mut self.position))
    }

    fn is_writable(&self) -> bool {
        matches!(self.side, Side::Write(_)) && !self.file.is_broken()
    }

    /// Writes zeros up to the place of the last seek, and then `bytes`.
    fn write(&mut self, bytes: &[u8], flush: Flush) -> Result<(), Failed> {
        static ZEROS: [u8; 4096] = [0; _];
        let (Side::Write(writer), false) = (&mut self.side, self.file.is_broken()) else {
            return Err(Failed);
        };
        while let count @ 1.. = self.pending_skip.min(ZEROS.len() as i64) {
            (self.pending_skip, self.position) = (self.pending_skip - count, self.position + count);
            writer.write(&mut self.file, &ZEROS[..count as usize], Flush::None)?;
        }
        self.position += bytes.len() as i64;
        writer.write(&mut self.file, bytes, flush)
    }

    fn tell(&self) -> i64 {
        self.position.saturating_add(self.pending_skip)
    }

    fn rewind(&mut self) -> Result<(), Failed> {
        let (Side::Read(reader), false) = (&mut self.side, self.file.is_broken()) else {
            return Err(Failed);
        };
        reader.rewind(&mut self.file)?;
        (self.position, self.pending_skip) = (0, 0);
        Ok(())
    }

    /// Moves to `target` in the plain data. Only a reader can go back, by starting again.
    fn seek(&mut self, target: i64) -> Result<(), Failed> {
        if self.file.is_broken() {
            return Err(Failed);
        }
        self.pending_skip = 0;
        if target < 0 {
            return Err(Failed);
        }
        if let Side::Read(reader) = &mut self.side
            && reader.seek_if_plain(&mut self.file, target - self.position)?
        {
            self.position = target;
        }
        if target < self.position {
            self.rewind()?;
        }
        if let Side::Read(reader) = &mut self.side {
            // The macro must not see bytes that are to be passed over.
            let count = (target - self.position).min(reader.unread().len() as i64);
            reader.consume(count as usize);
            self.position += count;
        }
        self.pending_skip = target - self.position;
        Ok(())
    }

    /// The offset in the file of the next byte to be decoded or written.
    fn file_offset(&mut self) -> Result<i64, Failed> {
        let unused_len = if let Side::Read(reader) = &self.side { reader.unused_len() } else { 0 };
        Ok(self.file.seek(SeekFrom::Current(0))?.cast_signed() - unused_len as i64)
    }

    fn close(mut self) -> Code {
        let code = match self.side {
            Side::Read(_) => Code::BUF_ERROR.unless(self.file.error().0 != Code::BUF_ERROR),
            Side::Write(_) => {
                self.write(&[], Flush::Finish).map_or(self.file.error().0, |()| Code::OK)
            }
        };
        if self.file.close() { code } else { Code::ERRNO }
    }
}

impl fmt::Debug for GzFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GzFile(at {})", self.tell())
    }
}
