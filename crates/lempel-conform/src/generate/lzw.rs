//! Generated LZW.

use super::{Choices, MAX_PLAIN_LEN};
use crate::Stream;
use crate::build::Lzw;

pub fn gif(choices: &mut Choices<'_>) -> Stream {
    let size = 8 - choices.extreme(6) as u8;
    let mut stream = Lzw::gif(size);
    for _ in 0..=choices.skewed(3) {
        codes(choices, stream.clear(), 1 << size, 16);
    }
    stream.end().stream()
}

pub fn unix(choices: &mut Choices<'_>) -> Stream {
    // Decoders disagree about a limit of 9 bits.
    let (max_bits, block_mode) = (16 - choices.extreme(6) as u8, !choices.one_in(4));
    let mut stream = Lzw::unix(u8::from(block_mode) << 7 | max_bits);
    stream.pad_with(choices.extreme(0xFFFF));
    for index in 0..=if block_mode { choices.skewed(3) } else { 0 } {
        if index > 0 {
            stream.clear();
        }
        codes(choices, stream.code(0), 256, 19);
    }
    stream.stream()
}

/// Writes random codes, and continues when the table is full.
fn codes(choices: &mut Choices<'_>, stream: &mut Lzw, symbols: usize, noise_bits: usize) {
    let phrase_odds = choices.pick(&[2, 16, 256]);
    choices.repeat(noise_bits, |choices| {
        let (symbol, phrases) = (choices.below(symbols), stream.phrases());
        if stream.plain_len() < MAX_PLAIN_LEN {
            let takes_phrase = !phrases.is_empty() && choices.one_in(phrase_odds);
            stream.code(if takes_phrase {
                phrases.start + choices.extreme(phrases.len() - 1)
            } else {
                symbol
            });
        }
    });
}
