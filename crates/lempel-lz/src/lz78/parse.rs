//! From bytes to pairs.

use alloc::vec::Vec;

use super::options::{Options, index_bits};
use crate::phrases::{Dictionary, Phrase, RatioMonitor, Slot, WhenFull};

/// One token of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A phrase and the symbol after it.
    Pair {
        /// Phrases count from 1 in the order of their pairs; 0 is no match.
        index: u16,
        /// The symbol.
        symbol: u8,
    },
    /// The dictionary starts afresh.
    Reset,
}

pub fn parse<S: Slot>(input: &[u8], options: Options) -> Vec<Token> {
    let mut dictionary = Dictionary::<S>::new(1..options.clear_index());
    let (mut tokens, mut bytes, mut ratio) = (Vec::new(), input.iter(), RatioMonitor::default());
    let (mut next, mut until_check) = (1, RatioMonitor::check_interval(options.clear_index()));
    while bytes.len() > 0 {
        let (mut phrase, unread) = (Phrase::EMPTY, bytes.len());
        while let Some(&symbol) = bytes.next() {
            match dictionary.extend(phrase, symbol) {
                // The last byte is a pair's symbol even if the phrase is known.
                Ok(longer) if bytes.len() > 0 => phrase = longer,
                found => {
                    tokens.push(Token::Pair { index: phrase.code, symbol });
                    dictionary.insert(found.err());
                    break;
                }
            }
        }

        let was_full = next == options.clear_index();
        ratio.add(unread - bytes.len(), (index_bits(next) + 8).into(), was_full);
        next = options.next_index(next);
        until_check -= usize::from(was_full);
        if until_check == 0 {
            until_check = RatioMonitor::check_interval(options.clear_index());
            if options.when_full == WhenFull::Adaptive && ratio.has_worsened() && bytes.len() > 0 {
                tokens.push(Token::Reset);
                next = 1;
            }
        }
        if next == 1 {
            dictionary.clear();
            ratio = RatioMonitor::default();
        }
    }
    tokens
}
