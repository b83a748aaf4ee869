//! Writing results. A file appears whole or not at all: it grows under a temporary name beside
//! its destination, and takes the real name only in [`Output::commit`].

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use tempfile::TempPath;

use crate::escape::Escaped;
use crate::os;
use crate::report::{Problem, Reporter, Result, reason};

/// What to do about a file that already has the output's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

/// Whether [`Output::commit`] waits for the disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    Synchronous,
}

/// The owner, mode and times that a new file takes over.
pub struct Inheritance {
    pub from: Metadata,
    /// Takes the place of the modification time in `from`.
    pub modified: Option<SystemTime>,
}

/// Where bytes go. Dropping it without [`commit`](Self::commit) leaves no file behind.
pub struct Output {
    /// What messages call it.
    pub name: String,
    sink: Sink,
    written: u64,
}

enum Sink {
    Nowhere,
    /// Standard output, a pipe or a device: what is written cannot be taken back.
    Stream(File),
    Draft(Box<Draft>),
}

impl Output {
    /// An output that only counts.
    pub fn nowhere() -> Self {
        Self { name: "nowhere".into(), sink: Sink::Nowhere, written: 0 }
    }

    pub fn stdout() -> Result<Self> {
        Self::new("stdout".into(), os::unbuffered(io::stdout()).map(Sink::Stream))
    }

    /// The pipe or device at `path`.
    pub fn stream(path: &Path) -> Result<Self> {
        let opened = File::options().write(true).open(path);
        Self::new(Escaped(path).to_string(), opened.map(Sink::Stream))
    }

    /// A new regular file at `path`.
    pub fn file(path: &Path, existing: Existing, inheritance: Option<Inheritance>) -> Result<Self> {
        let draft = Draft::create(path, existing, inheritance);
        Self::new(Escaped(path).to_string(), draft.map(Box::new).map(Sink::Draft))
    }

    fn new(name: String, sink: io::Result<Sink>) -> Result<Self> {
        match sink {
            Ok(sink) => Ok(Self { name, sink, written: 0 }),
            Err(error) => Err(Problem::error(name, reason(&error))),
        }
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
        self.is_terminal() || matches!(&self.sink, Sink::Stream(file) if os::is_pipe(file))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.write_all(bytes).map_err(|error| Problem::unwritable(&self.name, &error))
    }

    /// Declares the output complete. Once this succeeds, the input is no longer needed.
    pub fn commit(self, durability: Durability, reporter: &mut Reporter) -> Result<()> {
        match self.sink {
            Sink::Nowhere => Ok(()),
            Sink::Stream(file) => durability.sync(&file),
            Sink::Draft(draft) => {
                if let Err(error) = draft.inherit() {
                    let cause = format!("cannot set mode and times: {}", reason(&error));
                    reporter.report(Problem::warning(&self.name, cause));
                }
                draft.publish(durability)
            }
        }
        .map_err(|error| Problem::unwritable(&self.name, &error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = match &mut self.sink {
            Sink::Nowhere => bytes.len(),
            Sink::Stream(file) => file.write(bytes)?,
            Sink::Draft(draft) => draft.file.write(bytes)?,
        };
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Whether something has the name `path` already. Asked before the work, to spare it.
pub fn is_taken(path: &Path) -> Result<bool> {
    match fs::symlink_metadata(path) {
        Ok(_) => Ok(true),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Problem::error(Escaped(path), reason(&error))),
    }
}

/// A file on its way to `destination`.
struct Draft {
    file: File,
    temporary: TempPath,
    destination: PathBuf,
    existing: Existing,
    inheritance: Option<Inheritance>,
}

impl Draft {
    fn create(
        path: &Path,
        existing: Existing,
        inheritance: Option<Inheritance>,
    ) -> io::Result<Self> {
        if existing == Existing::Replace && path.is_dir() && !path.is_symlink() {
            return Err(ErrorKind::IsADirectory.into());
        }
        // The input may be secret, so nobody else reads along before its mode is in place.
        let create = |path: &Path| os::create(path, inheritance.is_some());
        let mut unfinished = os::Unfinished::lock()?;
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".lempel-")
            .make_in(directory_of(path), create)?
            .into_parts();
        unfinished.set_file(Some(&temporary));
        Ok(Self { file, temporary, destination: path.into(), existing, inheritance })
    }

    fn inherit(&self) -> io::Result<()> {
        let Some(Inheritance { from, modified }) = &self.inheritance else { return Ok(()) };
        let times = FileTimes::new()
            .set_accessed(from.accessed()?)
            .set_modified(modified.unwrap_or(from.modified()?));
        let timed = self.file.set_times(times);
        os::copy_owner_and_mode(from, &self.file).and(timed)
    }

    fn publish(self, durability: Durability) -> io::Result<()> {
        durability.sync(&self.file)?;
        os::close(self.file)?;

        let mut unfinished = os::Unfinished::lock()?;
        match self.existing {
            Existing::Keep => self.temporary.persist_noclobber(&self.destination)?,
            Existing::Replace => self.temporary.persist(&self.destination)?,
        }
        unfinished.set_file(None);
        drop(unfinished);

        match durability {
            Durability::Cached => Ok(()),
            Durability::Synchronous => os::sync_directory(directory_of(&self.destination)),
        }
    }
}

impl Durability {
    fn sync(self, file: &File) -> io::Result<()> {
        // Pipes and terminals have no disk to wait for.
        if self == Self::Synchronous && file.metadata()?.is_file() {
            file.sync_all()?;
        }
        Ok(())
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
