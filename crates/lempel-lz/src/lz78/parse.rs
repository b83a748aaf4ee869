//! From bytes to pairs.

use alloc::vec::Vec;

use super::{Options, Token, index_bits};
use crate::phrases::{Dictionary, Performance, Phrase, Slot, WhenFull};

pub fn parse<S: Slot>(input: &[u8], options: Options) -> Vec<Token> {
    let mut dictionary = Dictionary::<S>::new(1..options.signal());
    let (mut tokens, mut bytes, mut performance) =
        (Vec::new(), input.iter(), Performance::default());
    let (mut next, mut until_review) = (1, Performance::codes_per_review(options.signal()));
    while bytes.len() > 0 {
        let (mut phrase, unread) = (Phrase::EMPTY, bytes.len());
        while let Some(&symbol) = bytes.next() {
            match dictionary.extend(phrase, symbol) {
                // The last byte is a pair's symbol even if the phrase is known.
                Ok(longer) if bytes.len() > 0 => phrase = longer,
                found => {
                    tokens.push(Token::Pair { index: phrase.code, symbol });
                    dictionary.learn(found.err());
                    break;
                }
            }
        }

        let was_full = next == options.signal();
        performance.add(unread - bytes.len(), (index_bits(next) + 8).into(), was_full);
        next = options.next_index(next);
        until_review -= usize::from(was_full);
        if until_review == 0 {
            until_review = Performance::codes_per_review(options.signal());
            if options.when_full == WhenFull::Adaptive
                && performance.has_worsened()
                && bytes.len() > 0
            {
                tokens.push(Token::Reset);
                next = 1;
            }
        }
        if next == 1 {
            dictionary.clear();
            performance = Performance::default();
        }
    }
    tokens
}
