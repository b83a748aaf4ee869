//! The tokeniser for headers and plain rasters: words and numbers between white space and comments.

use std::io::{self, BufRead};
use std::ops::RangeInclusive;

use lempel_core::io::Source;

use super::{Fault, is_netpbm};

/// Longer than any keyword or number.
const MAX_WORD: usize = 64;

#[derive(Debug)]
pub struct Tokenizer<R> {
    pub source: Source<R>,
    word: Vec<u8>,
    /// Whether a line has ended in a CR without an LF.
    has_bare_cr: bool,
}

impl<R: BufRead> Tokenizer<R> {
    pub fn new(reader: R) -> Self {
        Self { source: Source::new(reader), word: Vec::new(), has_bare_cr: false }
    }

    pub fn byte(&mut self) -> io::Result<u8> {
        self.source.byte()?.ok_or_else(|| self.truncated())
    }

    pub fn truncated(&self) -> io::Error {
        self.source.truncated::<Fault>().into()
    }

    /// Skips white space and comments, and returns whether anything follows them.
    pub fn skip_whitespace(&mut self) -> io::Result<bool> {
        let mut in_comment = false;
        while let Some(byte) = self.source.peek()? {
            in_comment = byte == b'#' || (in_comment && !matches!(byte, b'\n' | b'\r'));
            if !in_comment && !is_whitespace(byte) {
                return Ok(true);
            }
            self.byte()?;
            self.has_bare_cr |= byte == b'\r' && self.source.peek()? != Some(b'\n');
        }
        Ok(false)
    }

    /// Skips to the next `P`, digit and white space, and returns the digit, having read it.
    pub fn skip_to_magic(&mut self) -> io::Result<Option<u8>> {
        let mut last = 0;
        while let Some(byte) = self.source.byte()? {
            if is_netpbm(&[last, byte]) && self.source.peek()?.is_some_and(is_whitespace) {
                return Ok(Some(byte));
            }
            last = byte;
        }
        Ok(None)
    }

    /// Reads the one white-space byte between a header and its raster, or a comment up to its line
    /// end. Returns whether that was CR LF, as a file written in text mode has it.
    pub fn end_header(&mut self) -> io::Result<bool> {
        let mut last = self.byte()?;
        if last == b'#' {
            while !matches!(last, b'\n' | b'\r') {
                last = self.byte()?;
            }
        }
        let is_cr_lf = last == b'\r' && !self.has_bare_cr && self.source.peek()? == Some(b'\n');
        if is_cr_lf { self.byte().map(|_| true) } else { Ok(false) }
    }

    /// Reads the rest of the line, and returns its first [`MAX_WORD`] bytes, trimmed.
    pub fn rest_of_line(&mut self) -> io::Result<&[u8]> {
        self.word.clear();
        while let byte = self.byte()?
            && byte != b'\n'
        {
            self.word.extend((self.word.len() < MAX_WORD).then_some(byte));
        }
        Ok(self.word.trim_ascii())
    }

    pub fn word(&mut self) -> io::Result<&[u8]> {
        self.word_of_at_most(MAX_WORD)
    }

    fn word_of_at_most(&mut self, max_len: usize) -> io::Result<&[u8]> {
        if !self.skip_whitespace()? {
            return Err(self.truncated());
        }
        self.word.clear();
        while self.word.len() < max_len
            && self.source.peek()?.is_some_and(|byte| byte != b'#' && !is_whitespace(byte))
        {
            self.source.append(1, &mut self.word)?;
        }
        Ok(&self.word)
    }

    pub fn number(
        &mut self,
        allowed: RangeInclusive<u32>,
        expected: &'static str,
    ) -> io::Result<u32> {
        let digits = str::from_utf8(self.word()?).ok().filter(|word| word.len() < MAX_WORD);
        let number =
            digits.and_then(|digits| digits.parse().ok()).filter(|number| allowed.contains(number));
        number.ok_or_else(|| self.unexpected(expected))
    }

    /// Reads a pixel of a plain PBM raster, where digits need no white space between them.
    pub fn bit(&mut self) -> io::Result<bool> {
        match self.word_of_at_most(1)? {
            [digit @ (b'0' | b'1')] => Ok(*digit == b'1'),
            _ => Err(self.unexpected("0 or 1")),
        }
    }

    /// The error for the word just read.
    pub fn unexpected(&self, expected: &'static str) -> io::Error {
        let fault = Fault::Unexpected { found: self.word.clone(), expected };
        self.source.error(fault, self.word.len() as u64).into()
    }
}

fn is_whitespace(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
