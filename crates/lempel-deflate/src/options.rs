//! Levels and options.

use lempel_core::cpu::Cpu;
use lempel_core::{DEFAULT_MAX_VEC_OUTPUT, InvalidOption};
use lempel_lz::{NiceLength, Parsing, Search, SearchDepth, WindowSize};

/// A preset of [`CompressOptions`]: 0 stores, 1 is fastest, 6 is the default, 9 is like gzip's
/// best, 10 to 12 are near-optimal, and 13 spends what it takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

/// Parsing, search depth, nice length and passes, by level. Each [`Parsing`] says what the depth means to it.
const PRESETS: [(Parsing, u32, u32, u8); 14] = [
    (Parsing::Literals, 1, 258, 0),   // 0
    (Parsing::Fast, 1, 258, 0),       // 1
    (Parsing::Fast, 2, 258, 0),       // 2
    (Parsing::Fast, 3, 258, 0),       // 3
    (Parsing::Chainless, 3, 258, 0),  // 4
    (Parsing::Chainless, 4, 258, 0),  // 5
    (Parsing::Chainless, 6, 258, 0),  // 6
    (Parsing::Chainless, 8, 258, 0),  // 7
    (Parsing::Chainless, 24, 258, 0), // 8
    (Parsing::Chainless, 64, 258, 0), // 9
    (Parsing::Optimal, 8, 258, 1),    // 10
    (Parsing::Optimal, 64, 258, 2),   // 11
    (Parsing::Optimal, 128, 258, 7),  // 12
    (Parsing::Optimal, 512, 258, 15), // 13
];

impl Level {
    /// Level 0: no compression.
    pub const STORE: Self = Self(0);
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    /// Level 6.
    pub const DEFAULT: Self = Self(6);
    /// Level 9, gzip's `--best`.
    pub const BEST: Self = Self(9);

    /// Level 13, the smallest and by far the slowest.
    pub const MAX: Self = Self(PRESETS.len() as u8 - 1);

    /// The level with this number.
    ///
    /// # Errors
    ///
    /// If `number` is above 13.
    pub fn new(number: u8) -> Result<Self, InvalidOption> {
        InvalidOption::check("level", number, 0..=Self::MAX.0).map(Self)
    }

    /// This level's number.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// How a block is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockType {
    /// The bytes as they are.
    Stored,
    /// With the Huffman code that the format defines.
    Fixed,
    /// With a Huffman code made for the block.
    Dynamic,
}

/// How to compress. Start from a [`Level`] and change what you need.
///
/// The compressed bytes depend only on the input, these options and the flush points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompressOptions {
    /// How matches are found and chosen. zlib's Huffman-only and run-length strategies are
    /// [`Parsing::Literals`] and [`Parsing::Runs`].
    pub parsing: Parsing,
    /// How hard the hash chains are searched.
    pub search: Search,
    /// For [`Parsing::Optimal`]: how often each block is parsed again, at the costs that its last
    /// parse led to. More passes also search harder for block ends and headers. A block of very
    /// long matches gets fewer.
    pub passes: u8,
    /// How far back matches reach.
    pub window: WindowSize,
    /// The type of every block; `None` takes the smallest for each.
    pub block_type: Option<BlockType>,
    /// Whether the smallest type may be a dynamic block. zlib's `Z_FIXED` turns this off.
    pub allow_dynamic: bool,
    /// Flush at places that the content chooses, about every 20 KiB, so that a local change to the
    /// input changes the output only locally.
    pub rsyncable: bool,
    /// The most bytes that a compressor may take, in the role of zlib's `memLevel`. It then takes its
    /// memory once, when it is made. A budget has no room for hash chains, so [`Parsing::Chainless`] stands
    /// in for the strategies that need them.
    pub memory_budget: Option<usize>,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
    /// What zlib and gzip headers say about the effort.
    pub(crate) level: Level,
}

impl CompressOptions {
    /// The options of `level`.
    pub fn new(level: Level) -> Self {
        let mut options = Self {
            parsing: Parsing::Lazy,
            search: Search::default(),
            passes: 0,
            window: WindowSize::MAX,
            block_type: None,
            allow_dynamic: true,
            rsyncable: false,
            memory_budget: None,
            cpu: Cpu::detect(),
            level,
        };
        options.apply_level(level);
        options
    }

    /// These options, with all of `other` that can change in mid-stream.
    pub(crate) fn with_strategy_of(self, other: Self) -> Self {
        let Self { window, rsyncable, memory_budget, cpu, .. } = self;
        Self { window, rsyncable, memory_budget, cpu, ..other }
    }

    pub(crate) fn apply_level(&mut self, level: Level) {
        let (parsing, depth, nice_length, passes) = PRESETS[usize::from(level.0)];
        self.level = level;
        (self.parsing, self.passes) = (parsing, passes);
        self.search = Search::new(
            SearchDepth::new(depth).expect("the presets are valid"),
            NiceLength::new(nice_length).expect("the presets are valid"),
        );
        self.block_type = (level == Level::STORE).then_some(BlockType::Stored);
    }
}

impl Default for CompressOptions {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

/// How to decompress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecompressOptions {
    /// Fail on damage that is otherwise passed over with a warning.
    pub strict: bool,
    /// Stop after the first gzip member, reading nothing beyond it.
    pub single_member: bool,
    /// Take whatever follows the stream, or the last gzip member, for the caller's business: it
    /// is no warning, and zeros are not skipped.
    pub leave_trailing_data: bool,
    /// The most bytes that a call returning a `Vec` may decode; 2 GiB by default. For a stream,
    /// see [`Limited`](lempel_core::Limited).
    pub max_vec_output: u64,
    /// The longest gzip name or comment; 1 MiB by default.
    pub max_header_text: usize,
    /// The most bytes that a decompressor may take. It then takes its memory once, when it is made.
    pub memory_budget: Option<usize>,
    /// The instruction set to run on.
    pub cpu: Cpu,
}

impl Default for DecompressOptions {
    fn default() -> Self {
        Self {
            strict: false,
            single_member: false,
            leave_trailing_data: false,
            max_vec_output: DEFAULT_MAX_VEC_OUTPUT,
            max_header_text: 1 << 20,
            memory_budget: None,
            cpu: Cpu::detect(),
        }
    }
}
