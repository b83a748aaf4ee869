//! Writing results, to a new file or to a stream.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::Path;
use std::time::SystemTime;

use super::input::InputFile;
use super::pending::{Attributes, Durability, Entry, PendingFile};
use crate::os::{self, Existing, FileId, FileKind, Metadata};
use crate::report::{Escaped, Problem, Reporter, Result, Severity, reason};

/// Where bytes go. They count as written only after [`commit`](Self::commit).
pub struct Output {
    /// The output's name in messages.
    pub name: String,
    sink: Sink,
    written: u64,
}

enum Sink {
    Nowhere,
    Memory {
        bytes: Vec<u8>,
        max_len: usize,
    },
    /// A descriptor, pipe or device: what is written cannot be taken back.
    Stream(File),
    File(Box<PendingFile>),
}

impl Output {
    /// An output that only counts.
    pub fn nowhere() -> Self {
        Self { name: "nowhere".into(), sink: Sink::Nowhere, written: 0 }
    }

    /// An output that keeps up to `max_len` bytes for [`into_bytes`](Self::into_bytes).
    pub fn memory(max_len: usize) -> Self {
        Self { sink: Sink::Memory { bytes: Vec::new(), max_len }, ..Self::nowhere() }
    }

    pub fn stdout() -> Result<Self> {
        let file = os::stdout().map_err(|error| Problem::fatal("stdout", reason(&error)))?;
        Ok(Self { name: "stdout".into(), sink: Sink::Stream(file), written: 0 })
    }

    /// Takes the result of opening the descriptor, pipe or device at `path`.
    pub fn stream(path: &Path, opened: io::Result<File>) -> Result<Self> {
        Self::new(Escaped(path).to_string(), opened.map(Sink::Stream))
    }

    /// A new regular file.
    pub fn file(entry: Entry, existing: Existing, attributes: Attributes) -> Result<Self> {
        let name = Escaped(&entry.path).to_string();
        Self::new(
            name,
            PendingFile::create(entry, existing, attributes).map(Box::new).map(Sink::File),
        )
    }

    fn new(name: String, sink: io::Result<Sink>) -> Result<Self> {
        let sink = sink.map_err(Problem::of_file(&name))?;
        Ok(Self { name, sink, written: 0 })
    }

    /// How many bytes have been written.
    pub fn position(&self) -> u64 {
        self.written
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(file) if file.is_terminal())
    }

    /// Whether the bytes may end up on the screen, directly or through a program like a pager.
    pub fn may_be_displayed(&self) -> bool {
        self.is_terminal()
            || matches!(&self.sink, Sink::Stream(file) if Metadata::of(file).is_ok_and(|file| file.kind == FileKind::Pipe))
    }

    /// The identity of the file that is written to, if it is one.
    pub fn file_id(&self) -> Result<Option<FileId>> {
        match &self.sink {
            Sink::Nowhere | Sink::Memory { .. } => return Ok(None),
            Sink::Stream(file) => Metadata::of(file).map(|file| file.id()),
            Sink::File(pending) => pending.id(),
        }
        .map(Some)
        .map_err(Problem::of_file(&self.name))
    }

    /// Fails if this is a stream into `input`, as after `>> input`. That could grow without end.
    pub fn refuse_to_overwrite(&self, input: &InputFile) -> Result<()> {
        match (&self.sink, input.regular()) {
            (Sink::Stream(_), Some(file)) if self.file_id()? == Some(file.id()) => {
                Err(Problem::error(&input.name, "is the output too"))
            }
            _ => Ok(()),
        }
    }

    /// Keeps a new file from giving access that `input` does not give.
    pub fn restrict_to(&mut self, input: &InputFile) -> Result<()> {
        match (&mut self.sink, input.attributes()?.access) {
            (Sink::File(pending), Some(limit)) => {
                pending.restrict_to(&limit).map_err(Problem::of_file(&self.name))
            }
            _ => Ok(()),
        }
    }

    /// Gives a new file this modification time in place of its input's.
    pub fn set_modified(&mut self, time: SystemTime) {
        if let Sink::File(pending) = &mut self.sink {
            pending.attributes.modified = Some(time);
        }
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::Nowhere => Ok(()),
            Sink::Memory { bytes: kept, max_len } if kept.len() + bytes.len() <= *max_len => {
                kept.write_all(bytes)
            }
            Sink::Memory { .. } => Err(ErrorKind::OutOfMemory.into()),
            Sink::Stream(file) => write_all(file, bytes),
            Sink::File(pending) => write_all(&pending.file, bytes),
        }
        .map_err(|error| Problem::new(self.severity_of_failure(), &self.name, reason(&error)))?;
        self.written += bytes.len() as u64;
        Ok(())
    }

    /// Whether later files share this output, so that what a failed one leaves would spoil them.
    pub fn is_stream(&self) -> bool {
        matches!(self.sink, Sink::Stream(_))
    }

    fn severity_of_failure(&self) -> Severity {
        if self.is_stream() { Severity::Fatal } else { Severity::Error }
    }

    /// Declares the output complete. Once this succeeds, the input is no longer needed.
    pub fn commit(self, reporter: &mut Reporter) -> Result<()> {
        self.commit_with(Durability::Cached, reporter)
    }

    pub fn commit_with(self, durability: Durability, reporter: &mut Reporter) -> Result<()> {
        if let Sink::File(pending) = &self.sink
            && let Err(error) = pending.apply_attributes()
        {
            let cause = format!("cannot set owner, mode and times: {}", reason(&error));
            reporter.report(Problem::warning(&self.name, cause));
        }
        self.close(durability)
    }

    /// Writes `bytes` and commits an output that has no attributes to take over.
    pub fn write_and_close(mut self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(bytes.as_ref())?;
        self.close(Durability::Cached)
    }

    fn close(self, durability: Durability) -> Result<()> {
        let severity = self.severity_of_failure();
        match self.sink {
            Sink::Nowhere | Sink::Memory { .. } => Ok(()),
            Sink::Stream(file) if durability == Durability::Cached => os::close(file),
            Sink::Stream(file) => os::sync(&file).and(os::close(file)),
            Sink::File(pending) => pending.publish(durability),
        }
        .map_err(|error| Problem::new(severity, self.name, reason(&error)))
    }

    /// What an output in memory holds.
    pub fn into_bytes(self) -> Vec<u8> {
        if let Sink::Memory { bytes, .. } = self.sink { bytes } else { Vec::new() }
    }
}

fn write_all(file: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match os::write(file, bytes)? {
            0 => return Err(ErrorKind::WriteZero.into()),
            count => bytes = &bytes[count..],
        }
    }
    Ok(())
}

/// Writes `text` to standard output.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    Output::stdout()?.write_and_close(text)
}

/// Creates or replaces the file at `path`, and the directories above it.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let made = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let entry = made.and_then(|()| Entry::new(path)).map_err(Problem::of_file(Escaped(path)))?;
    Output::file(entry, Existing::Replace, Attributes::default())?.write_and_close(bytes)
}
