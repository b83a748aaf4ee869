//! Seeded inputs, and ways to drive a codec or an outside program.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use lempel_core::{Codec, ErrorKind, Flush, Status};
use lempel_legacy::{Error, Fault};

pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (((self.0 >> 32) * bound as u64) >> 32) as usize
    }

    /// Below `2^max_bits`, with every magnitude about as likely.
    pub fn skewed(&mut self, max_bits: usize) -> usize {
        let bits = self.below(max_bits + 1);
        self.below(1 << bits)
    }

    /// `bytes` with one bit flipped, at or after the byte `start`.
    pub fn damage(&mut self, bytes: &[u8], start: usize) -> Vec<u8> {
        let mut damaged = bytes.to_vec();
        damaged[start + self.below(bytes.len() - start)] ^= 1 << self.below(8);
        damaged
    }
}

/// Skewed bytes, and repeats at every distance.
pub fn mixture(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng(seed), Vec::new());
    while bytes.len() < len {
        bytes.extend((0..=rng.skewed(6)).map(|_| rng.skewed(8) as u8));
        let distance = bytes.len().min(1 + rng.skewed(14));
        (0..rng.skewed(9)).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
    }
    bytes.truncate(len);
    bytes
}

pub fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/legacy").join(name)
}

pub fn sample(name: &str) -> Vec<u8> {
    fs::read(corpus(name)).unwrap()
}

/// All that came of driving a codec.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub output: Vec<u8>,
    /// How much input was read.
    pub end: Result<usize, Error>,
}

impl Outcome {
    pub fn done(output: &[u8], read: usize) -> Self {
        Self { output: output.into(), end: Ok(read) }
    }

    /// The fault, and the offset in the input that it names.
    pub fn fault(&self) -> (Fault, u64) {
        let error = self.end.as_ref().expect_err("a bad stream");
        (error.fault().expect("a fault").clone(), error.position().input)
    }

    pub fn is_truncated_at(&self, len: usize) -> bool {
        self.end.as_ref().is_err_and(|error| {
            (error.kind(), error.position().input) == (ErrorKind::Truncated, len as u64)
        })
    }
}

/// Resets `codec` and runs it over `input`, checking the [`Codec`] contract on the way. `sizes`
/// gives the most input and the room in the output for each call.
pub fn drive(
    codec: &mut impl Codec<Fault = Fault>,
    input: &[u8],
    mut sizes: impl FnMut() -> (usize, usize),
) -> Outcome {
    codec.reset();
    let (mut output, mut read) = (Vec::new(), 0);
    loop {
        let (offered, room) = sizes();
        let piece = &input[read..][..offered.min(input.len() - read)];
        let flush = if read + piece.len() == input.len() { Flush::Finish } else { Flush::None };
        let mut room = vec![0xEE; room];
        let progress = match codec.process(piece, &mut room, flush) {
            Ok(progress) => progress,
            Err(error) => {
                assert_eq!(error.position().output, output.len() as u64, "{error}");
                assert_eq!(codec.process(piece, &mut room, flush), Err(error.clone()));
                return Outcome { output, end: Err(error) };
            }
        };
        output.extend_from_slice(&room[..progress.written]);
        read += progress.read;
        match progress.status {
            Status::NeedsOutput => assert!(progress.read + progress.written > 0 || room.is_empty()),
            Status::NeedsInput => assert!(progress.read == piece.len() && flush == Flush::None),
            Status::Done => return Outcome { output, end: Ok(read) },
        }
    }
}

pub fn run_whole(codec: &mut impl Codec<Fault = Fault>, input: &[u8]) -> Outcome {
    drive(codec, input, || (usize::MAX, 1 << 16))
}

/// The outcome, which must be the same for whole buffers, single bytes and random pieces.
pub fn run_split(codec: &mut impl Codec<Fault = Fault>, input: &[u8]) -> Outcome {
    let mut rng = Rng(input.len() as u64);
    let random = drive(codec, input, || (rng.skewed(9), rng.skewed(9)));
    let (bytewise, whole) = (drive(codec, input, || (1, 1)), run_whole(codec, input));
    for split in [random, bytewise] {
        assert_eq!(split.end, whole.end);
        assert!(split.output == whole.output);
    }
    whole
}

/// Checks that `packed` holds `plain`, that nothing after it is read, and that an output of just
/// the right size is enough.
pub fn assert_decodes(codec: &mut impl Codec<Fault = Fault>, packed: &[u8], plain: &[u8]) {
    let followed = [packed, b"and something after it"].concat();
    for input in [&followed, packed] {
        let outcome = run_split(codec, input);
        assert_eq!(outcome.end, Ok(packed.len()));
        assert!(outcome.output == plain);
    }
    let exact = lempel_core::whole::to_slice(codec, packed, &mut vec![0; plain.len()]);
    assert_eq!(exact, Ok(plain.len()));
}

/// Runs a shell command in a folder of its own, with `input` in the file `in` and on standard input.
pub fn shell(command: &str, input: &[u8]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let mut file = fs::File::create_new(folder.path().join("in")).unwrap();
    file.write_all(input).and_then(|()| file.rewind()).unwrap();
    let mut shell = Command::new("sh");
    let output = shell.args(["-c", command]).current_dir(&folder).stdin(file).output().unwrap();
    assert_ne!(output.status.code(), Some(127), "{command}: not installed");
    output
}

/// The standard output of a [`shell`] command that must succeed without a message.
pub fn stdout_of(command: &str, input: &[u8]) -> Vec<u8> {
    let Output { status, stdout, stderr } = shell(command, input);
    let message = String::from_utf8_lossy(&stderr);
    assert!(status.success() && message.is_empty(), "{command}: {status}: {message}");
    stdout
}

/// What GNU gzip makes of the first stream in `packed`, if it accepts that.
pub fn gnu_verdict(packed: &[u8]) -> Option<Vec<u8>> {
    let output = shell("timeout 10 gzip -dc", packed);
    // 2 is the warning about trailing garbage.
    matches!(output.status.code(), Some(0 | 2)).then_some(output.stdout)
}
