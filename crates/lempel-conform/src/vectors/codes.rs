//! Huffman codes, and the headers that describe them.

use super::Expect::{Either, Output, Rejection};
use super::VectorSet;
use super::deflate::{full_codes, history, shortest_precode_header};
use crate::Stream;
use crate::build::{Deflate, DynamicHeader, lengths};
use crate::spec::{END_OF_BLOCK as END, WINDOW};

const A: usize = b'a' as usize;

pub fn add(set: &mut VectorSet) {
    add_long_codes(set);
    add_sparse_codes(set);
    add_counts(set);
    add_repeats(set);
}

/// A literal/length code for 'a', the end of the block and length 3.
fn small_litlen() -> Vec<u8> {
    lengths(258, &[(A, 1), (END, 2), (257, 2)])
}

/// A block that stands for "a".
fn with_header(header: &DynamicHeader) -> Stream {
    Deflate::new().dynamic_header(true, header).literals(b"a").end().stream()
}

fn with_codes(litlen: &[u8], distance: &[u8]) -> Stream {
    with_header(&DynamicHeader::new(litlen, distance))
}

/// Code lengths 1, 2, 3 … for `symbols` in order. The last two are equal, which completes the code.
fn unary_code(count: usize, symbols: &[usize]) -> Vec<u8> {
    let used =
        symbols.iter().zip(1..).map(|(&symbol, len)| (symbol, (symbols.len() as u8 - 1).min(len)));
    lengths(count, &used.collect::<Vec<_>>())
}

fn add_long_codes(set: &mut VectorSet) {
    set.rule(
        Output,
        "codeword",
        "RFC 1951 3.2.2",
        "Codewords have 1 to 15 bits, and 1 to 7 in a header",
    );
    for max_len in 8..=15 {
        let (letters, slots) = (Vec::from_iter(A..A + max_len - 1), Vec::from_iter(0..=max_len));
        let mut stream = Deflate::new();
        stream.dynamic(
            true,
            &unary_code(258, &[&letters[..], &[257, END]].concat()),
            &unary_code(30, &slots),
        );
        letters.iter().cycle().take(300).for_each(|&letter| _ = stream.symbol(letter, 0));
        slots.iter().for_each(|&slot| _ = stream.symbol(257, 0).distance_symbol(slot, 1));
        set.add(format!("{max_len}-bits"), stream.end().stream());
    }

    // 15 + 5 + 15 + 13 bits, at every alignment.
    let mut stream = Deflate::new();
    history(stream.fixed(false), WINDOW).end();
    let litlen = unary_code(285, &Vec::from_iter((A..A + 14).chain([END, 284])));
    stream.dynamic(true, &litlen, &unary_code(30, &Vec::from_iter(14..30)));
    for count in 0..40 {
        stream.literals(&b"aaaaaaannn"[..count % 11]).copy(257, WINDOW - count).copy(227, WINDOW);
    }
    set.add("longest-tokens", stream.end().stream());

    let mut header = DynamicHeader::new(&small_litlen(), &[1, 1]);
    header.precode.copy_from_slice(&unary_code(19, &[0, 18, 17, 16, 15, 14, 1, 2]));
    set.add("7-bits-in-header", with_header(&header));

    set.rule(
        Rejection,
        "oversubscribed",
        "RFC 1951 3.2.2",
        "The lengths must be those of a prefix code",
    );
    set.add("literal-length", with_codes(&lengths(258, &[(A, 1), (END, 1), (257, 1)]), &[1, 1]));
    set.add(
        "literal-length-by-a-hair",
        with_codes(&lengths(258, &[(A, 1), (END, 1), (257, 15)]), &[1, 1]),
    );
    set.add("distance", with_codes(&small_litlen(), &[1, 1, 1]));
    header.precode[3] = 7;
    set.add("code-length", with_header(&header));
}

fn add_sparse_codes(set: &mut VectorSet) {
    set.rule(
        Output,
        "few-distances",
        "RFC 1951 3.2.7",
        "A block may have one distance code of one bit, or none",
    );
    set.add("none", with_codes(&lengths(257, &[(A, 1), (END, 1)]), &[0]));
    set.add("none-with-lengths", with_codes(&small_litlen(), &[0; 30]));
    for (slot, count) in [(0, 1), (0, 30), (29, 30)] {
        let mut stream = Deflate::new();
        history(stream.fixed(false), WINDOW).end().dynamic(
            true,
            &small_litlen(),
            &lengths(count, &[(slot, 1)]),
        );
        set.add(
            format!("only-{slot}-of-{count}"),
            stream.literals(b"a").symbol(257, 0).distance_symbol(slot, 8191).end().stream(),
        );
    }

    set.rule(
        Output,
        "only-end",
        "RFC 1951 3.2.7",
        "An empty block needs no codeword but its end, of one bit",
    );
    let only_end = lengths(257, &[(END, 1)]);
    set.add("alone", Deflate::new().dynamic(true, &only_end, &[0]).end().stream());

    set.rule(
        Rejection,
        "no-codeword",
        "RFC 1951 3.2.7",
        "Bits that are no codeword stand for nothing",
    );
    for (case, distance, bit) in [("lone-distance", 1, "1"), ("no-distance", 0, "0")] {
        let mut stream = Deflate::new();
        stream.dynamic(true, &small_litlen(), &[distance]).literals(b"a").symbol(257, 0);
        // What a lenient decoder would give, so that a container's checksum does not stop it.
        set.add(case, Stream { plain: b"aaaa".into(), ..stream.digits(bit).end().stream() });
    }
    set.add("lone-end", Deflate::new().dynamic(true, &only_end, &[0]).digits("1").end().stream());
    set.add(
        "for-the-end",
        with_codes(&lengths(257, &[(A, 1), (A + 1, 1)]), &[1, 1]).followed_by(&[0; 8]),
    );

    set.rule(
        Either,
        "incomplete",
        "RFC 1951 3.2.2",
        "The specification does not forbid unused codewords; zlib refuses them",
    );
    set.add("literal-length", with_codes(&lengths(257, &[(A, 1), (END, 2)]), &[1, 1]));
    set.add("distance", with_codes(&small_litlen(), &[1, 2]));
    set.add("lone-distance-of-2-bits", with_codes(&small_litlen(), &[2]));
    let mut header = DynamicHeader::new(&small_litlen(), &[1, 1]);
    header.precode[15] = 0;
    set.add("code-length", with_header(&header));
}

fn add_counts(set: &mut VectorSet) {
    let [litlen, distance] = full_codes();
    set.rule(
        Output,
        "counts",
        "RFC 1951 3.2.7",
        "A header lists up to 286 and 30 lengths, and 4 to 19 for their code",
    );
    set.add("most", with_codes(&litlen, &distance));
    set.add("fewest", with_header(&shortest_precode_header()));

    set.rule(
        Either,
        "many-distances",
        "RFC 1951 3.2.7",
        "The specification allows 32 distance lengths; zlib refuses more than 30",
    );
    for count in [31, 32] {
        set.add(count, with_codes(&litlen, &lengths(count, &[(0, 1), (1, 1)])));
    }

    set.rule(
        Rejection,
        "many-lengths",
        "RFC 1951 3.2.7",
        "A header lists at most 286 literal/length lengths",
    );
    for count in [287, 288] {
        set.add(count, with_codes(&lengths(count, &[(A, 1), (END, 1)]), &[1, 1]));
    }
}

fn add_repeats(set: &mut VectorSet) {
    // The lengths of the 256 literals: 1 for 'a', and 0 for the others.
    let front = [(18, A), (1, 1), (18, 138), (18, 20)];
    let with_items = |counts: [usize; 2], parts: &[&[(u8, usize)]]| {
        with_header(&DynamicHeader::with_items(counts[0], counts[1], &parts.concat()))
    };

    set.rule(
        Output,
        "repeat",
        "RFC 1951 3.2.7",
        "Repeats hold at both ends of their range, and across the two tables",
    );
    set.add("16-across", with_items([258, 4], &[&front, &[(2, 1), (16, 5)]]));
    set.add("16-begins-distances", with_items([258, 4], &[&front, &[(2, 1), (2, 1), (16, 4)]]));
    set.add("17-across", with_items([260, 6], &[&front, &[(1, 1), (17, 7), (1, 1), (1, 1)]]));
    set.add("18-across", with_items([286, 30], &[&front, &[(1, 1), (18, 59)]]));
    let rest = [(1, 1), (18, 138), (18, 20), (1, 1), (0, 1)];
    set.add("16-after-zeros", with_items([257, 1], &[&[(18, A - 6), (16, 6)], &rest]));
    let ends = [(17, 3), (16, 3), (17, 10), (16, 6), (18, 11), (18, A - 33)];
    set.add("at-both-ends", with_items([257, 1], &[&ends, &rest]));

    set.rule(
        Rejection,
        "bad-repeat",
        "RFC 1951 3.2.7",
        "A repeat needs a length before it, and cannot run past the last",
    );
    set.add("first", with_items([257, 1], &[&[(16, 3), (18, A - 3)], &rest]));
    set.add("16-past-end", with_items([257, 2], &[&front, &[(1, 1), (16, 3)]]));
    set.add("17-past-end", with_items([257, 2], &[&front, &[(1, 1), (17, 3)]]));
    set.add("18-past-end", with_items([286, 30], &[&front, &[(1, 1), (18, 58), (18, 138)]]));
}
