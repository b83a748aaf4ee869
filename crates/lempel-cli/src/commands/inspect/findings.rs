//! What the readers find, in one shape for every format.

use std::fmt;
use std::ops::Range;

use lempel_conform::reference::Alphabet;
use serde_json::Value;

use super::listing::Listing;
use super::page::Page;

/// A part of a file: a field, a block, a frame, a token.
pub struct Item {
    pub kind: &'static str,
    /// Where it begins.
    pub bit: u64,
    /// How deep it lies within other items.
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
pub enum Purpose {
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

const PURPOSES: [&str; 9] = [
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
    bits: [u64; PURPOSES.len()],
    pub plain_bytes: u64,
}

impl Totals {
    pub fn bits(&self) -> u64 {
        self.bits.iter().sum()
    }

    /// The purposes that took any bits.
    pub fn by_purpose(&self) -> impl Iterator<Item = (&'static str, u64)> {
        PURPOSES.into_iter().zip(self.bits).filter(|&(_, bits)| bits > 0)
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
    pub purpose: Purpose,
    pub bits: Range<u64>,
    pub bytes: &'a [u8],
    /// Of a match.
    pub distance: Option<u16>,
}

pub struct Findings {
    pub listing: Listing,
    pub page: Option<Page>,
    pub totals: Totals,
    pub warnings: Vec<String>,
}

impl Findings {
    const MAX_WARNINGS: usize = 10;

    pub fn new(listing: Listing, page: Option<Page>) -> Self {
        Self { listing, page, totals: Totals::default(), warnings: Vec::new() }
    }

    pub fn item(&mut self, item: Item) {
        self.page.iter_mut().for_each(|page| page.item(&item));
        self.listing.item(&item);
    }

    /// An item with which a new stretch of data begins.
    pub fn boundary(&mut self, item: Item) {
        self.page.iter_mut().for_each(|page| page.boundary(&item));
        self.item(item);
    }

    /// Makes the item only if it is wanted, as there are very many.
    pub fn token(&mut self, item: impl FnOnce() -> Item) {
        if self.listing.style.tokens {
            self.listing.item(&item());
        }
    }

    pub fn code(&mut self, item: Item, alphabet: Alphabet, lengths: &[u8]) {
        self.page.iter_mut().for_each(|page| page.item(&item));
        self.listing.code(item, alphabet, lengths);
    }

    pub fn warn(&mut self, bit: u64, warning: String) {
        self.item(Item::new("warning", bit, 0).with("text", &warning[..]));
        if self.warnings.len() < Self::MAX_WARNINGS {
            self.warnings.push(warning);
        }
    }

    pub fn spend(&mut self, purpose: Purpose, bits: u64) {
        self.totals.bits[purpose as usize] += bits;
    }

    pub fn data(&mut self, data: Data<'_>) {
        self.spend(data.purpose, data.bits.end - data.bits.start);
        self.totals.plain_bytes += data.bytes.len() as u64;
        self.page.iter_mut().for_each(|page| page.data(&data));
    }
}
