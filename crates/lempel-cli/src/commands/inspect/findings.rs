//! Where the reader of each format reports to: the totals, the listing and the HTML page.

use lempel_conform::reference::Alphabet;

use super::items::{BitCategory, Data, Item, Totals};
use super::listing::Listing;
use super::page::Page;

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

    /// Reports an item that begins a new section of the data, such as a block or a frame.
    pub fn boundary(&mut self, item: Item) {
        self.page.iter_mut().for_each(|page| page.boundary(&item));
        self.item(item);
    }

    /// Reports a token. `item` is called only with `--tokens`, as there are very many.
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

    pub fn count_bits(&mut self, category: BitCategory, bits: u64) {
        self.totals.count_bits(category, bits);
    }

    pub fn data(&mut self, data: Data<'_>) {
        self.count_bits(data.category, data.bits.end - data.bits.start);
        self.totals.plain_bytes += data.bytes.len() as u64;
        self.page.iter_mut().for_each(|page| page.data(&data));
    }
}
