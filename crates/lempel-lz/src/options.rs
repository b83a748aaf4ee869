//! How far back, how hard and how cleverly to look for matches.

use lempel_core::InvalidOption;

/// How far back a match may reach: a power of two from 256 bytes to 32 KiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WindowSize(u8);

impl WindowSize {
    /// 32 KiB.
    pub const MAX: Self = Self(15);

    /// A window of `2^bits` bytes.
    ///
    /// # Errors
    ///
    /// Unless `bits` is from 8 to 15.
    pub fn from_bits(bits: u8) -> Result<Self, InvalidOption> {
        InvalidOption::check("window bits", bits, 8..=Self::MAX.0).map(Self)
    }

    /// The base-two logarithm of the size.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// The size in bytes.
    pub const fn bytes(self) -> usize {
        1 << self.0
    }
}

impl Default for WindowSize {
    fn default() -> Self {
        Self::MAX
    }
}

/// The bits of a match's length in LZ77 and LZSS.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LengthBits(u8);

impl LengthBits {
    /// A field of this many `bits`.
    ///
    /// # Errors
    ///
    /// Unless `bits` is from 1 to 8.
    pub fn new(bits: u8) -> Result<Self, InvalidOption> {
        InvalidOption::check("length bits", bits, 1..=8).map(Self)
    }

    /// The number of bits.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl Default for LengthBits {
    fn default() -> Self {
        Self(5)
    }
}

/// How many earlier positions on a hash chain are tried to improve on a match.
///
/// The chains are selective, so a depth of 4 does about what 32 does in zlib. Some
/// [`Parsing`] strategies give the depth a further meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SearchDepth(u32);

impl SearchDepth {
    /// Every position in the window. Repetitive input makes this very slow.
    pub const UNLIMITED: Self = Self(u32::MAX);

    /// Tries up to `depth` positions.
    ///
    /// # Errors
    ///
    /// If `depth` is 0.
    pub fn new(depth: u32) -> Result<Self, InvalidOption> {
        InvalidOption::check("search depth", depth, 1..=u32::MAX).map(Self)
    }

    /// The number of positions.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// The length at which a match is good enough to end the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NiceLength(u32);

impl NiceLength {
    /// Only the format's longest match ends the search.
    pub const UNLIMITED: Self = Self(u32::MAX);

    /// Ends the search at a match of `length` bytes.
    ///
    /// # Errors
    ///
    /// If `length` is below 3, the shortest match.
    pub fn new(length: u32) -> Result<Self, InvalidOption> {
        InvalidOption::check("nice length", length, 3..=u32::MAX).map(Self)
    }

    /// The length in bytes.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// How hard the hash chains are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Search {
    /// How many positions are tried.
    pub depth: SearchDepth,
    /// The length that ends a search early.
    pub nice_length: NiceLength,
}

impl Search {
    /// A search with these bounds.
    pub const fn new(depth: SearchDepth, nice_length: NiceLength) -> Self {
        Self { depth, nice_length }
    }

    pub(crate) const fn of_depth(depth: u32) -> Self {
        Self::new(SearchDepth(depth), NiceLength::UNLIMITED)
    }
}

impl Default for Search {
    fn default() -> Self {
        Self::of_depth(4)
    }
}

/// How matches are found and chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parsing {
    /// No matches at all.
    Literals,
    /// Only runs of one byte: matches at distance 1.
    Runs,
    /// Looks each position up in one hash table without chains. Search depth 1 takes every match,
    /// whatever its price. Greater depths parse like [`Chainless`](Self::Chainless).
    Fast,
    /// Takes the best match that the hash chains hold.
    Greedy,
    /// Like [`Greedy`](Self::Greedy), but gives a match up for a better one a byte or two later.
    Lazy,
    /// Takes the cheapest path through the matches of every position, which hash chains find
    /// or, from a search depth of 128 on, binary trees. Matches have at most 258 bytes. Random data
    /// and the inside of very long matches are not searched.
    Optimal,
    /// Takes the cheapest path through the matches that hash tables without chains hold, each extended in
    /// both directions. The keys follow the data. There is one table up to search depth 2, and up to seven
    /// from 64 on; a nice length leaves out those with longer keys than it needs. From depth 8 on, very
    /// long matches are also sought on hash chains of that depth.
    Chainless,
}

impl Parsing {
    /// Whether this searches hash chains, for which a compact parser has no room.
    #[doc(hidden)]
    pub fn needs_chains(self) -> bool {
        matches!(self, Self::Greedy | Self::Lazy | Self::Optimal)
    }
}
