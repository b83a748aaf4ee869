//! A directory to run the program in, and data to give it.

use std::ffi::OsString;
use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use flate2::read::MultiGzDecoder;
use flate2::{Compression, GzBuilder};
use tempfile::TempDir;

/// `LEMPEL_TEST_PROGRAM` names a script that starts the program in an emulator.
pub const LEMPEL: &str = match option_env!("LEMPEL_TEST_PROGRAM") {
    Some(script) => script,
    None => env!("CARGO_BIN_EXE_lempel"),
};

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let sandbox = Self::new();
        for (name, content) in files {
            fs::write(sandbox.path(name), content).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// A file of zeros that takes no room, and longer to compress than any test runs.
    #[cfg(unix)]
    pub fn endless_file(&self, name: &str) {
        fs::File::create(self.path(name)).unwrap().set_len(1 << 37).unwrap();
    }

    /// Every name at the top, hidden ones too, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// Waits until the program has written something to a temporary file.
    pub fn await_draft(&self) {
        let has_data = |name: &String| fs::metadata(self.path(name)).is_ok_and(|f| f.len() > 0);
        let start = Instant::now();
        while !self.names().iter().any(|name| name.starts_with(".lempel-") && has_data(name)) {
            assert!(start.elapsed() < Duration::from_secs(60), "no temporary file appeared");
            thread::sleep(Duration::from_millis(1));
        }
    }

    /// Starts `command`, which compresses standard input to a file, and leaves it waiting for more.
    pub fn stall(&self, command: &mut Command, data: &[u8]) -> Child {
        let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(data).unwrap();
        self.await_draft();
        child
    }

    /// The program under another `name`.
    pub fn alias(&self, name: &str) -> PathBuf {
        let path = self.path(name).with_extension(std::env::consts::EXE_EXTENSION);
        #[cfg(unix)]
        std::os::unix::fs::symlink(LEMPEL, &path).unwrap();
        #[cfg(windows)]
        fs::hard_link(LEMPEL, &path).or_else(|_| fs::copy(LEMPEL, &path).map(drop)).unwrap();
        path
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).env_remove("GZIP").env_remove("PIGZ");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// The program with `args`, split at spaces.
    pub fn lempel(&self, args: &str) -> Command {
        let mut command = self.command(LEMPEL);
        command.args(args.split_whitespace());
        command
    }

    /// A shell script that finds the program in `$LEMPEL`.
    pub fn shell(&self, script: &str) -> Command {
        let mut command = self.command("sh");
        command.args(["-c", script]).env("LEMPEL", LEMPEL);
        command
    }

    pub fn run(&self, args: &str) -> Output {
        self.lempel(args).output().unwrap()
    }

    /// Runs the program with `input` coming through a pipe.
    pub fn pipe(&self, args: &str, input: &[u8]) -> Output {
        let mut child = self.lempel(args).stdin(Stdio::piped()).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            // The program need not read all of a damaged input.
            scope.spawn(move || stdin.write_all(input).ok());
            child.wait_with_output().unwrap()
        })
    }
}

/// Checks on a finished run. Both return its standard output.
pub trait Outcome {
    /// Exit 0, and nothing on standard error.
    fn succeeds(self) -> Vec<u8>;
    fn exits(self, code: i32, message: &str) -> Vec<u8>;
}

impl Outcome for Output {
    #[track_caller]
    fn succeeds(self) -> Vec<u8> {
        assert_eq!(String::from_utf8_lossy(&self.stderr), "");
        self.exits(0, "")
    }

    #[track_caller]
    fn exits(self, code: i32, message: &str) -> Vec<u8> {
        let stderr = String::from_utf8_lossy(&self.stderr);
        assert_eq!(self.status.code(), Some(code), "{stderr}");
        assert!(stderr.contains(message), "{message:?} is not in {stderr:?}");
        self.stdout
    }
}

/// `name` and the Latin-1 byte for "é", which is no UTF-8. On Windows it is that letter.
pub fn with_latin_1(name: &str) -> OsString {
    #[cfg(unix)]
    return std::os::unix::ffi::OsStringExt::from_vec([name.as_bytes(), b"\xE9"].concat());
    #[cfg(windows)]
    return format!("{name}é").into();
}

/// `len` bytes of words in no particular order, which compress to about a quarter.
pub fn text(len: usize) -> Vec<u8> {
    let words: Vec<_> = "a window of bytes slides over the input\n and each match points back 1977"
        .split_inclusive(' ')
        .collect();
    let mut state = 1u32;
    let next_word = || {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        words[(state >> 16) as usize % words.len()].bytes()
    };
    std::iter::repeat_with(next_word).flatten().take(len).collect()
}

/// A gzip member made by flate2.
pub fn member(data: &[u8]) -> Vec<u8> {
    member_with(GzBuilder::new(), data)
}

pub fn member_with(header: GzBuilder, data: &[u8]) -> Vec<u8> {
    read_all(header.read(data, Compression::default()))
}

/// What flate2 makes of a gzip file.
pub fn gunzip(packed: &[u8]) -> Vec<u8> {
    read_all(MultiGzDecoder::new(packed))
}

pub fn read_all(mut reader: impl Read) -> Vec<u8> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}
