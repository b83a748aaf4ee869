//! The best-size mode. A shortest-path search places the ClearCodes, and the input between them is
//! parsed non-greedily, looking one phrase ahead.

use alloc::vec::Vec;

use lempel_lz::phrases::{Dictionary, Phrase, Slot, WhenFull};

use super::compressor::{CompressOptions, Compressor, fits_32_bit_slots};
use super::greedy::phrase_codes;
use super::writer::CodeWriter;
use crate::code_width::CodeWidth;
use crate::{Dialect, Error};

/// How many positions are tried for a ClearCode while a table fills. The search time grows with
/// this number.
const CLEAR_POINTS_PER_TABLE: usize = 48;
/// The most codes between two ClearCodes, as a multiple of the table's size.
const MAX_CODES_PER_ENTRY: usize = 12;
/// How many bytes shorter than the longest match a chosen phrase may be.
const MAX_SHORTENING: usize = 6;

/// Compresses `input` as small as it can, taking some hundred times as long as [`encode`](crate::encode).
///
/// The result is never larger than that of [`encode`](crate::encode), and any decoder of the
/// dialect reads it.
///
/// # Errors
///
/// If a byte lies outside the dialect's alphabet, or the dialect is one that is only read.
pub fn encode_smallest(input: &[u8], dialect: Dialect) -> Result<Vec<u8>, Error> {
    let policies = [WhenFull::Clear, WhenFull::Adaptive, WhenFull::Freeze];
    let mut candidates = Vec::new();
    for when_full in policies.into_iter().take(if dialect.allows_full_table() { 3 } else { 1 }) {
        let options =
            CompressOptions { when_full: Some(when_full), ..CompressOptions::new(dialect) };
        candidates.push(Compressor::with_options(options).compress(input)?);
    }
    if !input.is_empty() {
        candidates.push(if fits_32_bit_slots(dialect) {
            search::<u32>(input, dialect)
        } else {
            search::<u64>(input, dialect)
        });
    }
    Ok(candidates.into_iter().min_by_key(Vec::len).unwrap_or_default())
}

fn search<S: Slot>(input: &[u8], dialect: Dialect) -> Vec<u8> {
    let mut search = Search::<S> { dialect, dictionary: Dictionary::new(phrase_codes(dialect)) };
    let points = search.candidate_clear_points(input);
    let mut writer = CodeWriter::new(dialect);
    writer.begin(dialect);
    for (index, &[start, end]) in
        search.best_clear_points(input, &points).array_windows().enumerate()
    {
        if index > 0 {
            writer.clear();
        }
        // A shortened phrase wastes a code while the table grows, so it must gain enough.
        let parses =
            [usize::MAX, 4, 2, 1].map(|min_gain| search.parse(&input[start..end], min_gain));
        writer.phrases(&parses.into_iter().min_by_key(Vec::len).unwrap_or_default());
    }
    writer.end();
    let mut output = Vec::new();
    writer.queue.finish_into(&mut output);
    output
}

struct Search<S> {
    dialect: Dialect,
    dictionary: Dictionary<S>,
}

impl<S: Slot> Search<S> {
    /// The offsets at which a ClearCode is tried, from 0 to the end of `input`, evenly spaced in
    /// codes rather than bytes.
    fn candidate_clear_points(&mut self, input: &[u8]) -> Vec<usize> {
        let mut codes =
            alloc::vec![0; phrase_codes(self.dialect).len().div_ceil(CLEAR_POINTS_PER_TABLE)];
        let (mut points, mut phrase, mut read) = (alloc::vec![0], Phrase::single(input[0]), 1);
        self.dictionary.clear();
        while read < input.len() {
            read += self.dictionary.parse(&mut phrase, &input[read..], &mut codes).0;
            points.extend((read < input.len()).then_some(read - 1));
            if self.dictionary.room() == 0 {
                self.dictionary.clear();
            }
        }
        points.push(input.len());
        points
    }

    /// The cheapest path through `points`, where an edge is a greedy parse with a fresh table.
    fn best_clear_points(&mut self, input: &[u8], points: &[usize]) -> Vec<usize> {
        let table = phrase_codes(self.dialect).len();
        let max_codes =
            if self.dialect.allows_full_table() { MAX_CODES_PER_ENTRY * table } else { table };
        // For each point, the fewest bits up to it and the point before it on that path.
        let mut best = alloc::vec![(u64::MAX, 0); points.len()];
        best[0].0 = 0;
        let mut scratch = [0; 256];
        for (from, &start) in points[..points.len() - 1].iter().enumerate() {
            self.dictionary.clear();
            let (mut phrase, mut read, mut codes) = (Phrase::single(input[start]), start + 1, 1);
            for (to, &end) in points.iter().enumerate().skip(from + 1) {
                while read < end {
                    let (bytes, count) =
                        self.dictionary.parse(&mut phrase, &input[read..end], &mut scratch);
                    (read, codes) = (read + bytes, codes + count);
                }
                if codes > max_codes {
                    break;
                }
                let bits = best[from].0.saturating_add(self.bits_with_clear(codes));
                best[to] = best[to].min((bits, from));
                // A full table that is far behind the best path will not catch up.
                if codes > table && bits - best[to].0 > table as u64 / 2 {
                    break;
                }
            }
        }
        let mut path: Vec<_> = core::iter::successors(Some(points.len() - 1), |&point| {
            (point > 0).then(|| best[point].1)
        })
        .map(|point| points[point])
        .collect();
        path.reverse();
        path
    }

    fn bits_with_clear(&self, codes: usize) -> u64 {
        let mut code_width = CodeWidth::new(self.dialect);
        code_width.advance_and_measure(codes) + u64::from(code_width.bits() + code_width.clear())
    }

    /// The codes of `input` with a fresh table. A phrase is shortened if the next phrase then ends
    /// at least `min_gain` bytes later. Once the table is full, one byte is enough.
    fn parse(&mut self, mut input: &[u8], min_gain: usize) -> Vec<u16> {
        self.dictionary.clear();
        let mut codes = Vec::new();
        while !input.is_empty() {
            let longest = self.longest(input).1;
            let reach = |len: usize| {
                len + if len < input.len() { self.longest(&input[len..]).1 } else { 0 }
            };
            let min_gain = if self.dictionary.room() == 0 { 1 } else { min_gain };
            let (mut len, mut to_beat) = (longest, reach(longest).saturating_add(min_gain - 1));
            for shorter in (longest.saturating_sub(MAX_SHORTENING).max(1)..longest).rev() {
                if to_beat < input.len() && reach(shorter) > to_beat {
                    (len, to_beat) = (shorter, reach(shorter));
                }
            }
            let phrase = self.longest(&input[..len]).0;
            codes.push(phrase.code);
            input = &input[len..];
            if let Some(&byte) = input.first() {
                self.dictionary.insert(self.dictionary.extend(phrase, byte).err());
            }
        }
        codes
    }

    /// The longest phrase that a non-empty `input` begins with, and its length.
    fn longest(&self, input: &[u8]) -> (Phrase, usize) {
        let mut phrase = Phrase::single(input[0]);
        for (len, &byte) in input.iter().enumerate().skip(1) {
            match self.dictionary.extend(phrase, byte) {
                Ok(longer) => phrase = longer,
                Err(_) => return (phrase, len),
            }
        }
        (phrase, input.len())
    }
}
