//! The things that a reader reports, in one form for every format.

use std::fmt;
use std::ops::Range;

use serde_json::Value;

/// A part of a file: a field, a block, a frame, a token.
pub struct Item {
    pub kind: &'static str,
    /// The item's offset in the file, in bits.
    pub bit: u64,
    /// The item's depth of nesting.
    pub depth: usize,
    pub fields: Vec<(&'static str, Value)>,
}

impl Item {
    pub fn new(kind: &'static str, bit: u64, depth: usize) -> Self {
        Self { kind, bit, depth, fields: Vec::new() }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Value>) -> Self {
        self.fields.push((name, value.into()));
        self
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{:>9}.{}  {:indent$}{}",
            self.bit / 8,
            self.bit % 8,
            "",
            self.kind,
            indent = 2 * self.depth
        )?;
        self.fields.iter().try_for_each(|(name, value)| match value {
            Value::String(text) if *name == "name" => write!(f, " {text}"),
            Value::String(text) if *name == "text" => write!(f, " \"{text}\""),
            Value::String(text) => write!(f, " {name}={text}"),
            Value::Null => Ok(()),
            _ => write!(f, " {name}={value}"),
        })
    }
}

/// What bits are spent on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BitCategory {
    Container,
    BlockHeaders,
    Literals,
    Matches,
    Phrases,
    Stored,
    Coded,
    Padding,
    Ignored,
}

const CATEGORY_NAMES: [&str; 9] = [
    "container",
    "block headers",
    "literals",
    "matches",
    "phrases",
    "stored",
    "coded",
    "padding",
    "ignored",
];

#[derive(Clone, Copy, Default)]
pub struct Totals {
    bits: [u64; CATEGORY_NAMES.len()],
    pub plain_bytes: u64,
}

impl Totals {
    pub fn count_bits(&mut self, category: BitCategory, bits: u64) {
        self.bits[category as usize] += bits;
    }

    pub fn bits(&self) -> u64 {
        self.bits.iter().sum()
    }

    /// The categories that took any bits.
    pub fn by_category(&self) -> impl Iterator<Item = (&'static str, u64)> {
        CATEGORY_NAMES.into_iter().zip(self.bits).filter(|&(_, bits)| bits > 0)
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes stand for {}", self.bits().div_ceil(8), self.plain_bytes)?;
        if self.plain_bytes > 0 {
            write!(f, ", at {:.3} bits each", self.bits() as f64 / self.plain_bytes as f64)?;
        }
        Ok(())
    }
}

/// What ended a file early.
pub struct Fault {
    pub bit: u64,
    pub message: String,
}

impl<F: lempel::FormatFault> From<lempel::Error<F>> for Fault {
    fn from(error: lempel::Error<F>) -> Self {
        Self { bit: 8 * error.position().input, message: error.to_string() }
    }
}

/// Some plain bytes, with the bits that stand for them.
pub struct Data<'a> {
    pub category: BitCategory,
    pub bits: Range<u64>,
    pub bytes: &'a [u8],
    /// The distance, if the bytes come from a match.
    pub distance: Option<u16>,
}
