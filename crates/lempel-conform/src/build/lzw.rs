//! LZW codes.

use std::ops::Range;

use super::Bits;
use crate::Stream;

/// Writes LZW codes, each as wide as a decoder expects it.
#[derive(Clone, Debug)]
pub struct Lzw {
    bits: Bits,
    symbol_bits: u32,
    first_phrase: usize,
    capacity: usize,
    max_width: u32,
    /// The code that pads a group of eight codes in `.Z`; `None` for GIF.
    padding: Option<usize>,
    width: u32,
    codes_at_width: usize,
    /// Each phrase as a range of the plain bytes. The next code supplies the last phrase's final
    /// byte.
    phrases: Vec<Range<usize>>,
}

impl Lzw {
    /// The codes of a GIF image, after a byte with their `min_code_size`.
    ///
    /// # Panics
    ///
    /// If `min_code_size` is above 15.
    pub fn gif(min_code_size: u8) -> Self {
        assert!(min_code_size <= 15, "no such code size");
        Self::new(&[min_code_size], min_code_size.into(), 2, 12)
    }

    /// A `.Z` file whose third byte is `flags`: 0x80 for block mode, plus the maximum code width.
    pub fn unix(flags: u8) -> Self {
        let max_bits = u32::from(flags & 0x1F);
        let this = Self::new(&[0x1F, 0x9D, flags], 8, usize::from(flags >> 7), max_bits);
        Self { padding: Some(0), max_width: if max_bits == 9 { 10 } else { max_bits }, ..this }
    }

    fn new(header: &[u8], symbol_bits: u32, special_codes: usize, max_width: u32) -> Self {
        let mut bits = Bits::default();
        header.iter().for_each(|&byte| bits.push(byte.into(), 8));
        Self {
            bits,
            symbol_bits,
            first_phrase: (1 << symbol_bits) + special_codes,
            capacity: 1 << max_width,
            max_width,
            padding: None,
            width: symbol_bits + 1,
            codes_at_width: 0,
            phrases: Vec::new(),
        }
    }

    /// From now on, pads the groups of a `.Z` file with `code` in place of 0.
    pub fn pad_with(&mut self, code: usize) -> &mut Self {
        self.padding = self.padding.and(Some(code));
        self
    }

    /// The codes of phrases that are legal next, the one that is being defined included.
    pub fn phrases(&self) -> Range<usize> {
        self.first_phrase..self.capacity.min(self.first_phrase + self.phrases.len())
    }

    /// Writes `code`, whether or not it is defined.
    pub fn code(&mut self, code: usize) -> &mut Self {
        self.write(code);
        let start = self.plain_len();
        if self.phrases().contains(&code) {
            let phrase = &self.phrases[code - self.first_phrase];
            self.bits.repeat(phrase.start, phrase.len());
        } else if code < 1 << self.symbol_bits {
            self.bits.stream.plain.push(code as u8);
        }
        if self.phrases().end == self.first_phrase + self.phrases.len() {
            self.phrases.push(start..self.plain_len() + 1);
        }
        if self.first_phrase + self.phrases.len() > 1 << self.width && self.width < self.max_width {
            self.change_width(self.width + 1);
        }
        self
    }

    /// The code of each of `symbols`.
    pub fn symbols(&mut self, symbols: &[u8]) -> &mut Self {
        symbols.iter().fold(self, |this, &symbol| this.code(symbol.into()))
    }

    /// A ClearCode.
    pub fn clear(&mut self) -> &mut Self {
        self.write(1 << self.symbol_bits);
        self.phrases.clear();
        self.change_width(self.symbol_bits + 1);
        self
    }

    /// GIF's end code.
    pub fn end(&mut self) -> &mut Self {
        self.write((1 << self.symbol_bits) + 1);
        self
    }

    /// How many bytes the stream stands for so far.
    pub fn plain_len(&self) -> usize {
        self.bits.stream.plain.len()
    }

    /// The stream so far, with zeros up to the next byte.
    pub fn stream(&self) -> Stream {
        self.bits.stream.clone()
    }

    fn write(&mut self, code: usize) {
        self.bits.push(code, self.width);
        self.codes_at_width += 1;
    }

    fn change_width(&mut self, width: u32) {
        while let Some(padding) = self.padding.filter(|_| !self.codes_at_width.is_multiple_of(8)) {
            self.write(padding);
        }
        (self.width, self.codes_at_width) = (width, 0);
    }
}
