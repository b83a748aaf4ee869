//! The greedy encoder, and what it does when its table is full.

use core::ops::Range;

use lempel_lz::phrases::{Dictionary, Phrase, RatioMonitor, Slot, WhenFull};

use super::writer::CodeWriter;
use crate::Dialect;

/// How many codes are parsed before they are packed into bits.
const BATCH: usize = 512;

/// The codes that an encoder may give to phrases. With early change the last code is left out, or
/// some decoders would widen to 13 bits.
pub fn phrase_codes(dialect: Dialect) -> Range<usize> {
    dialect.first_phrase_code()..dialect.table_len() - usize::from(dialect.early_change)
}

#[derive(Clone, Debug)]
pub struct GreedyEncoder<S> {
    dictionary: Dictionary<S>,
    /// The phrase that the input so far ends with.
    current: Option<Phrase>,
    ratio: RatioMonitor,
    /// How many more codes to write with a full table before the [`WhenFull`] policy is applied.
    until_check: usize,
}

impl<S: Slot> GreedyEncoder<S> {
    pub fn new(dialect: Dialect) -> Self {
        let dictionary = Dictionary::new(phrase_codes(dialect));
        Self { dictionary, current: None, ratio: RatioMonitor::default(), until_check: 0 }
    }

    pub fn begin(&mut self, dialect: Dialect) {
        self.dictionary.reset_to(phrase_codes(dialect));
        self.current = None;
        self.clear_table();
    }

    #[inline(always)]
    pub fn encode(
        &mut self,
        mut input: &[u8],
        dialect: Dialect,
        when_full: WhenFull,
        writer: &mut CodeWriter,
    ) {
        let Some(mut phrase) =
            self.current.or_else(|| input.split_off_first().map(|&byte| Phrase::single(byte)))
        else {
            return;
        };
        let mut codes = [0; BATCH];
        while !input.is_empty() {
            let was_full = self.dictionary.room() == 0;
            if was_full && self.until_check == 0 {
                // The decoder lags one phrase behind, so one more code fills its table exactly.
                self.until_check = match when_full {
                    WhenFull::Clear => 1,
                    _ => RatioMonitor::check_interval(dialect.table_len()),
                };
            }
            let max_codes = if was_full { self.until_check.min(BATCH) } else { BATCH };
            let (read, count) = self.dictionary.parse(&mut phrase, input, &mut codes[..max_codes]);
            input = &input[read..];
            let bits = writer.phrases(&codes[..count]);
            self.ratio.add(read, bits, was_full);

            self.until_check -= if was_full { count } else { 0 };
            let must_clear_now = !dialect.allows_full_table();
            let is_due = if was_full {
                self.until_check == 0
            } else {
                must_clear_now && self.dictionary.room() == 0
            };
            if is_due && self.should_clear(when_full) {
                writer.clear();
                self.clear_table();
            }
        }
        self.current = Some(phrase);
    }

    fn should_clear(&mut self, when_full: WhenFull) -> bool {
        when_full == WhenFull::Clear
            || (when_full == WhenFull::Adaptive && self.ratio.has_worsened())
    }

    /// Writes the code of the current phrase, and says whether there was one.
    pub fn write_current_phrase(&mut self, writer: &mut CodeWriter) -> bool {
        self.current.take().map(|phrase| writer.phrases(&[phrase.code])).is_some()
    }

    pub fn clear_table(&mut self) {
        self.dictionary.clear();
        (self.ratio, self.until_check) = (RatioMonitor::default(), 0);
    }
}
