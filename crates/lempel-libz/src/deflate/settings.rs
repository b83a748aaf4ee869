//! The arguments of `deflateInit2`, and the options that they stand for.

use std::ffi::c_int;

use lempel_deflate::compatible::AnyFormat;
use lempel_deflate::deflate::{CompressOptions, Format, Level, Parsing, WindowSize};
use lempel_deflate::generic::Compressor;
use lempel_deflate::gzip::Header;

use crate::abi::Code;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strategy {
    Default,
    /// Like the default, whose parser weighs short matches by their cost anyway.
    Filtered,
    HuffmanOnly,
    Runs,
    FixedCodes,
}

/// What `deflateParams` can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Method {
    pub level: Level,
    pub strategy: Strategy,
}

impl Method {
    pub const DEFAULT: Self = Self { level: Level::DEFAULT, strategy: Strategy::Default };

    pub fn new(level: c_int, strategy: c_int) -> Option<Self> {
        use Strategy::*;
        let level = match level {
            -1 => Level::DEFAULT,
            0..=9 => Level::new(level as u8).ok()?,
            _ => return None,
        };
        let strategy = *[Default, Filtered, HuffmanOnly, Runs, FixedCodes]
            .get(usize::try_from(strategy).ok()?)?;
        Some(Self { level, strategy })
    }

    /// Whether zlib ends the block at a change to `other`, which callers count on.
    pub fn differs_in_kind(self, other: Self) -> bool {
        let kind = |method: Self| (method.strategy, method.level.get().div_ceil(3).min(2));
        kind(self) != kind(other)
    }

    /// The level that the container's header tells of.
    fn stated_level(self) -> Level {
        if self.strategy >= Strategy::HuffmanOnly {
            self.level.min(Level::FASTEST)
        } else {
            self.level
        }
    }

    pub fn options(self) -> CompressOptions {
        let (own, mut options) =
            (CompressOptions::new(self.level), CompressOptions::new(self.stated_level()));
        options.parsing = match self.strategy {
            Strategy::HuffmanOnly => Parsing::Literals,
            Strategy::Runs => Parsing::Runs,
            _ => own.parsing,
        };
        (options.search, options.allow_dynamic) =
            (own.search, self.strategy != Strategy::FixedCodes);
        options
    }

    /// The gzip header that zlib writes unless it is given one.
    pub fn gzip_header(self) -> Header {
        let mut header = Header::default();
        header.os = Header::UNIX;
        header.extra_flags = Some(match self.stated_level() {
            _ if self.level == Level::BEST => 2,
            level if level <= Level::FASTEST => 4,
            _ => 0,
        });
        header
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub method: Method,
    pub format: Format,
    pub window: WindowSize,
    pub memory_level: u8,
}

impl Settings {
    const DEFAULT_MEMORY_LEVEL: u8 = 8;

    pub const fn usual(method: Method, format: Format) -> Self {
        Self { method, format, window: WindowSize::MAX, memory_level: Self::DEFAULT_MEMORY_LEVEL }
    }

    pub fn new(method: Method, window_bits: c_int, memory_level: c_int) -> Option<Self> {
        let (format, bits) = match window_bits {
            -15..=-9 => (Format::Raw, -window_bits),
            // zlib cannot keep to 256 bytes, and says 512 in its header.
            8..=15 => (Format::Zlib, window_bits.max(9)),
            25..=31 => (Format::Gzip, window_bits - 16),
            _ => return None,
        };
        let memory_level =
            u8::try_from(memory_level).ok().filter(|level| (1..=9).contains(level))?;
        Some(Self { method, format, window: WindowSize::from_bits(bits as u8).ok()?, memory_level })
    }

    /// A compressor within the memory that zlib's manual promises for these settings.
    #[inline]
    pub fn compressor(self) -> Result<Compressor<AnyFormat>, Code> {
        /// "A few kilobytes" besides the formula. nginx allows 8 KiB, of which the allocator needs a part.
        const FOR_SMALL_OBJECTS: usize = 7 << 10;
        let mut options = self.method.options();
        options.window = self.window;
        options.memory_budget =
            Some(4 * self.window.bytes() + (512 << self.memory_level) + FOR_SMALL_OBJECTS);
        options.memory_budget =
            options.memory_budget.max(Some(Compressor::<AnyFormat>::memory_needed(&options)));
        let mut compressor = Compressor::try_with_options(options).map_err(|_| Code::MEM_ERROR)?;
        compressor.set_format(self.format);
        Ok(compressor)
    }

    /// zlib's bound on `len` bytes without their container, or without `settings` the greatest of its bounds.
    pub fn bound(settings: Option<Self>, len: u64) -> u64 {
        let with_shifts = |shifts: [u32; 3], constant: u64| {
            shifts
                .into_iter()
                .fold(len.wrapping_add(constant), |sum, shift| sum.wrapping_add(len >> shift))
        };
        let (fixed, stored) = (with_shifts([3, 8, 9], 4), with_shifts([5, 7, 11], 7));
        match settings {
            None => fixed.max(stored),
            Some(Self {
                window: WindowSize::MAX,
                memory_level: Self::DEFAULT_MEMORY_LEVEL,
                ..
            }) => with_shifts([12, 14, 25], 7),
            Some(own)
                if own.window.bits() <= own.memory_level + 7 && own.method.level > Level::STORE =>
            {
                fixed
            }
            Some(_) => stored,
        }
    }
}
