//! Generated Deflate, zlib and gzip.

use super::{Choices, MAX_PLAIN_LEN};
use crate::Stream;
use crate::build::{self, Deflate, DynamicHeader, GzipHeader};
use crate::spec::{CODE_LENGTH_ORDER, DISTANCES, END_OF_BLOCK, REPEATS, WINDOW, fixed_lengths};

pub fn zlib(choices: &mut Choices<'_>) -> Stream {
    let (info, level) = (7 - choices.extreme(7) as u8, choices.below(4) as u8);
    build::zlib(info << 4 | 8, level << 6, &raw(choices, 256 << info))
}

pub fn gzip(choices: &mut Choices<'_>) -> Stream {
    let members = 1 + choices.skewed(2);
    let member = |_| {
        let mut text = || choices.noise(7).into_iter().map(|byte| byte.max(1)).collect();
        let (name, comment, subfield): (_, _, Vec<u8>) = (text(), text(), text());
        let header = GzipHeader {
            flags: choices.below(32) as u8,
            modified: choices.skewed(31) as u32,
            extra_flags: choices.pick(&[0, 2, 4]),
            os: choices.pick(&[255, 0, 3, 11]),
            extra: [&[b'L', b'p', subfield.len() as u8, 0], &subfield[..]].concat(),
            name,
            comment,
        };
        build::gzip(&header, &raw(choices, WINDOW))
    };
    (0..members).map(member).collect()
}

pub fn raw(choices: &mut Choices<'_>, window: usize) -> Stream {
    let mut stream = Deflate::new();
    if choices.one_in(3) {
        // Enough for every distance.
        stream.stored(false, &super::noise(0, window));
    }
    for blocks_left in (0..=choices.skewed(4)).rev() {
        let is_final = blocks_left == 0;
        let codes = match choices.below(6) {
            0 => {
                stream.fixed(is_final);
                fixed_lengths()
            }
            1 => {
                let padding = choices.extreme(255) as u8;
                stream.bits(is_final.into(), 3).align(padding).stored_body(&choices.noise(13));
                continue;
            }
            _ => dynamic(choices, &mut stream, is_final),
        };
        tokens(choices, &mut stream, &codes, window);
    }
    stream.align(choices.extreme(255) as u8).stream()
}

fn dynamic(choices: &mut Choices<'_>, stream: &mut Deflate, is_final: bool) -> [Vec<u8>; 2] {
    let mut symbols = vec![END_OF_BLOCK];
    // Half of the picks are lengths, so that matches are common.
    let pool = choices.noise(10);
    symbols.extend(pool.chunks(2).map(|pair| match *pair {
        [byte, 128..=255] => END_OF_BLOCK + usize::from(byte) % 30,
        _ => usize::from(pair[0]),
    }));
    let mut litlen = code_for(choices, symbols, 286, 15);
    let symbols = choices.noise(7).into_iter().map(|byte| usize::from(byte) % 30).collect();
    let mut distance = code_for(choices, symbols, 30, 15);
    trim(choices, &mut litlen, 257);
    trim(choices, &mut distance, 1);

    let items = items(choices, &[&litlen[..], &distance].concat());
    let mut header = DynamicHeader::with_items(litlen.len(), distance.len(), &items);
    // A precode must be complete, which takes two symbols.
    let symbols = items.iter().map(|&(symbol, _)| symbol.into()).chain([0, 18]).collect();
    header.precode.copy_from_slice(&code_for(choices, symbols, 19, 7));
    let mut listed = CODE_LENGTH_ORDER.map(|symbol| header.precode[symbol]).to_vec();
    trim(choices, &mut listed, 4);
    header.precode_count = listed.len();
    stream.dynamic_header(is_final, &header);
    [litlen, distance]
}

/// Code lengths for exactly these `symbols`: a complete code for two or more, and otherwise a
/// single codeword or none.
fn code_for(
    choices: &mut Choices<'_>,
    symbols: Vec<usize>,
    alphabet: usize,
    max_len: u8,
) -> Vec<u8> {
    let (mut lengths, mut leaves) = (vec![0; alphabet], Vec::new());
    let is_skewed = choices.one_in(2);
    let random = super::noise(choices.below(256) as u64, symbols.len());
    for (symbol, byte) in symbols.into_iter().zip(random) {
        if leaves.contains(&symbol) {
            continue;
        }
        // Split a leaf of the tree to make room. Always splitting the newest gives the longest
        // codewords.
        let back = if is_skewed && byte > 16 { 0 } else { usize::from(byte) % leaves.len().max(1) };
        let mut siblings = leaves.iter().rev().cycle().skip(back);
        if let Some(&sibling) = siblings.find(|&&leaf| lengths[leaf] < max_len) {
            lengths[sibling] += 1;
            lengths[symbol] = lengths[sibling];
        }
        leaves.push(symbol);
    }
    if let [lone] = leaves[..] {
        lengths[lone] = 1;
    }
    lengths
}

/// Drops all, none or some of the unused symbols at the end.
fn trim(choices: &mut Choices<'_>, lengths: &mut Vec<u8>, min_count: usize) {
    let needed = lengths.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1).max(min_count);
    lengths.truncate(needed + choices.extreme(lengths.len() - needed));
}

/// A random run-length coding of `lengths`. Repeats may cross from the literal/length code into the
/// distance code.
fn items(choices: &mut Choices<'_>, lengths: &[u8]) -> Vec<(u8, usize)> {
    let random = choices.noise(11);
    let (mut random, mut items, mut at) = (Choices(&random), Vec::new(), 0);
    while let Some(&len) = lengths.get(at) {
        let run = lengths[at..].iter().take_while(|&&next| next == len).count();
        let repeats = [(18, len == 0), (17, len == 0), (16, at > 0 && lengths[at - 1] == len)];
        let mut options = Vec::new();
        for (symbol, applies) in repeats {
            let (least, extra_bits) = REPEATS[usize::from(symbol) - 16];
            if applies && run >= least {
                let most = run.min(least + (1 << extra_bits) - 1);
                options.push((symbol, most - random.extreme(most - least)));
            }
        }
        options.push((len, 1));
        items.push(random.pick(&options));
        at += items[items.len() - 1].1;
    }
    items
}

fn tokens(
    choices: &mut Choices<'_>,
    stream: &mut Deflate,
    [litlen, distance]: &[Vec<u8>; 2],
    window: usize,
) {
    let used = |lengths: &[u8], count| {
        (0..lengths.len().min(count)).filter(|&symbol| lengths[symbol] > 0).collect()
    };
    let (symbols, distances): (Vec<_>, Vec<_>) = (used(litlen, 286), used(distance, 30));
    choices.repeat(14, |choices| {
        let (symbol, reach) =
            (symbols[choices.below(1 << 16) % symbols.len()], stream.plain_len().min(window));
        let reachable = distances.partition_point(|&slot| DISTANCES[slot].0 <= reach);
        if symbol < END_OF_BLOCK {
            stream.symbol(symbol, 0);
        } else if symbol > END_OF_BLOCK && reachable > 0 && stream.plain_len() < MAX_PLAIN_LEN {
            // The last extra value of symbol 284 is not in the specification's table.
            stream.symbol(symbol, choices.extreme(if symbol == 284 { 30 } else { 31 }));
            let slot = choices.pick(&distances[..reachable]);
            let (base, extra_bits) = DISTANCES[slot];
            stream
                .distance_symbol(slot, choices.extreme((reach - base).min((1 << extra_bits) - 1)));
        }
    });
    stream.end();
}
