//! What the tests of every codec need: seeded inputs, and ways to drive a codec.

#![allow(dead_code, reason = "each test program uses a part")]

use std::io::Read;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lempel::entropy::arithmetic::ByteModel;
use lempel::entropy::golomb::Residual;
use lempel::lmp::{Method, PrefixMethod};
use lempel::lz::{lz77, lz78, lzss};
use lempel::lzw::WhenFull;
use lempel::{Codec, Error, Flush, Status};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sha2::{Digest, Sha256};

/// Seeded, so that every run tests the same cases. `PROPTEST_CASES` asks for more of them.
pub fn config(cases: u32) -> ProptestConfig {
    let mut config = ProptestConfig::default();
    if env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    ProptestConfig { rng_seed: RngSeed::Fixed(1977), failure_persistence: None, ..config }
}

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
}

pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    (0..len).map(|_| rng.below(256) as u8).collect()
}

/// Words from a small vocabulary: compressible like prose.
pub fn prose(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let mut word = Rng(rng.skewed(10) as u64 * 7919);
        bytes.extend((0..2 + word.below(7)).map(|_| b'a' + word.skewed(4) as u8));
        bytes.push(b' ');
    }
    bytes.truncate(len);
    bytes
}

/// Stretches of noise, prose, skewed bytes, runs and repeats at every distance.
pub fn mixture(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let mut bytes = Vec::new();
    let longest_stretch_bits = 3 + rng.below(13);
    while bytes.len() < len {
        let stretch = 1 + rng.skewed(longest_stretch_bits);
        match rng.below(6) {
            0 => bytes.extend(noise(rng.0, stretch)),
            1 => bytes.extend(prose(rng.0, stretch)),
            2 => bytes.extend((0..stretch).map(|_| rng.skewed(8) as u8)),
            _ if bytes.is_empty() => bytes.resize(stretch, 0),
            _ => {
                let distance = bytes.len().min(1 + rng.skewed(16));
                (0..stretch).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
            }
        }
    }
    bytes.truncate(len);
    bytes
}

/// Describes a [`mixture`], so that a failing case prints in one line.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seed: u64,
    pub len: usize,
}

impl Sample {
    pub fn bytes(self) -> Vec<u8> {
        mixture(self.seed, self.len)
    }
}

/// Mostly short, and now and then longer than any internal buffer.
pub fn samples() -> impl Strategy<Value = Sample> {
    let len = prop_oneof![3 => 0..300_usize, 4 => 0..10_000_usize, 3 => 0..100_000_usize, 1 => 0..700_000_usize];
    (any::<u64>(), len).prop_map(|(seed, len)| Sample { seed, len })
}

/// How input and output are cut into the pieces of successive calls.
#[derive(Clone, Copy, Debug)]
pub enum Splits {
    Fixed { input: usize, output: usize },
    Random { seed: u64, input_bits: usize, output_bits: usize },
}

impl Splits {
    pub const WHOLE: Self = Self::Fixed { input: usize::MAX, output: 1 << 20 };
    pub const BYTEWISE: Self = Self::Fixed { input: 1, output: 1 };
}

pub fn splits() -> impl Strategy<Value = Splits> {
    let random =
        (any::<u64>(), 1..18_usize, 1..18_usize).prop_map(|(seed, input_bits, output_bits)| {
            Splits::Random { seed, input_bits, output_bits }
        });
    prop_oneof![1 => Just(Splits::WHOLE), 1 => Just(Splits::BYTEWISE), 6 => random]
}

/// All that came of driving a codec.
#[derive(Debug, PartialEq)]
pub struct Outcome<F> {
    pub output: Vec<u8>,
    /// The last status, and how much input was read by then.
    pub end: Result<(Status, usize), Error<F>>,
}

/// Feeds all of `input` and then asks for `flush`, checking the [`Codec`] contract on the way.
pub fn drive<C: Codec>(
    codec: &mut C,
    input: &[u8],
    flush: Flush,
    splits: Splits,
) -> Outcome<C::Fault> {
    const GUARD: [u8; 80] = [0xEE; 80];
    let mut rng = Rng(if let Splits::Random { seed, .. } = splits { seed } else { 0 });
    let (mut output, mut read, mut arena) = (Vec::new(), 0, Vec::new());
    loop {
        let (offered, room) = match splits {
            Splits::Fixed { input, output } => (input, output),
            Splits::Random { input_bits, output_bits, .. } => {
                (rng.skewed(input_bits), rng.skewed(output_bits))
            }
        };
        let piece = &input[read..][..offered.min(input.len() - read)];
        let is_last = read + piece.len() == input.len();

        // Guards on both sides catch stray writes, and spoil what a stray read would see.
        let end = GUARD.len() + room;
        arena.resize(arena.len().max(end + GUARD.len()), GUARD[0]);
        arena[end..][..GUARD.len()].copy_from_slice(&GUARD);
        let result = codec.process(
            piece,
            &mut arena[GUARD.len()..end],
            if is_last { flush } else { Flush::None },
        );
        assert!(
            arena.starts_with(&GUARD) && arena[end..].starts_with(&GUARD),
            "wrote out of bounds"
        );

        let progress = match result {
            Ok(progress) => progress,
            Err(error) => {
                assert_eq!(error.position().output, output.len() as u64, "{error}");
                return Outcome { output, end: Err(error) };
            }
        };
        output.extend_from_slice(&arena[GUARD.len()..][..progress.written]);
        if let Splits::Random { output_bits, .. } = splits {
            output.extend_from_slice(codec.lend(rng.skewed(output_bits)));
        }
        read += progress.read;
        match progress.status {
            Status::NeedsOutput => {
                assert!(progress.read + progress.written > 0 || room == 0, "no progress")
            }
            Status::NeedsInput if !is_last => {
                assert_eq!(progress.read, piece.len());
                if let Splits::Random { .. } = splits {
                    let mut fill = |room: &mut [u8]| (&input[read..]).read(room).unwrap();
                    read += codec.fill(offered, &mut fill).unwrap_or(0);
                }
            }
            status => return Outcome { output, end: Ok((status, read)) },
        }
    }
}

/// The output of a codec that must reach the end of its stream.
pub fn finish<C: Codec>(codec: &mut C, input: &[u8], splits: Splits) -> Vec<u8> {
    let outcome = drive(codec, input, Flush::Finish, splits);
    assert_eq!(outcome.end.expect("a valid stream"), (Status::Done, input.len()));
    outcome.output
}

/// A folder of the public conformance data.
pub fn data_folder(name: &str) -> PathBuf {
    PathBuf::from(env::var_os("LEMPEL_TEST_DATA").expect("LEMPEL_TEST_DATA is set")).join(name)
}

/// One row of an `EXPECTED.tsv`.
pub struct Row(Vec<(String, String)>);

impl Row {
    pub fn all(folder: &Path) -> Vec<Self> {
        let table = fs::read_to_string(folder.join("EXPECTED.tsv")).expect("a readable table");
        let cells = |line: &str| line.split('\t').map(String::from).collect::<Vec<_>>();
        let mut lines = table.lines().map(cells);
        let columns = lines.next().expect("a header line");
        let rows: Vec<_> =
            lines.map(|row| Self(columns.iter().cloned().zip(row).collect())).collect();
        assert!(!rows.is_empty());
        rows
    }

    pub fn get(&self, column: &str) -> &str {
        &self.0.iter().find(|(name, _)| name == column).expect("a known column").1
    }
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Runs `work` on a stack of 128 KiB, where there are threads.
pub fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    if cfg!(target_family = "wasm") {
        return work();
    }
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

/// Every method of `.lmp`, with its defaults.
pub fn lmp_methods() -> Vec<Method> {
    vec![
        Method::Lz77(lz77::Options::default()),
        Method::Lzss(lzss::Options::default()),
        Method::Lz78(lz78::Options::default()),
        Method::lzw(16, WhenFull::Adaptive).unwrap(),
        Method::Prefix(PrefixMethod::HUFFMAN),
        Method::Prefix(PrefixMethod::SHANNON),
        Method::Prefix(PrefixMethod::SHANNON_FANO),
        Method::Golomb(Residual::Difference),
        Method::RunLength,
        Method::Arithmetic(ByteModel::default()),
    ]
}
