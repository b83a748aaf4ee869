//! Blocks and tokens.

use super::Expect::{Either, Output, Rejection};
use super::VectorSet;
use crate::Stream;
use crate::build::{Deflate, DynamicHeader, lengths};
use crate::generate::noise;
use crate::spec::{DISTANCES, FIRST_LENGTH, LENGTHS, WINDOW};

/// The rules about where a raw stream ends, which do not carry over into a container.
pub const TRUNCATED: &str = "truncated";
pub const TRAILING: &str = "trailing";

const BLOCK_KINDS: [&str; 3] = ["stored", "fixed", "dynamic"];

pub fn add(set: &mut VectorSet) {
    add_blocks(set);
    add_changes(set);
    add_stored(set);
    add_symbols(set);
    add_matches(set);
}

/// A complete code over all literals and lengths, and one over all distances.
pub fn full_codes() -> [Vec<u8>; 2] {
    [[vec![8; 226], vec![9; 60]].concat(), [vec![4; 2], vec![5; 28]].concat()]
}

fn block<'a>(stream: &'a mut Deflate, kind: &str, is_final: bool, text: &[u8]) -> &'a mut Deflate {
    let [litlen, distance] = full_codes();
    match kind {
        "stored" => stream.stored(is_final, text),
        "fixed" => stream.fixed(is_final).literals(text).end(),
        _ => stream.dynamic(is_final, &litlen, &distance).literals(text).end(),
    }
}

/// Writes exactly `len` bytes in few bits. The first five are distinct, so a match that should
/// reach the start but is slightly off gives other bytes.
pub fn history(stream: &mut Deflate, len: usize) -> &mut Deflate {
    let end = stream.plain_len() + len;
    stream.literals(&b"<[({."[..len.min(5)]);
    while end - stream.plain_len() >= 3 {
        stream.copy((end - stream.plain_len()).min(258), 1);
    }
    let rest = end - stream.plain_len();
    stream.literals(&b".."[..rest])
}

/// A match that reaches exactly `distance` back.
pub fn match_at_distance(distance: usize) -> Stream {
    history(Deflate::new().fixed(true), distance).copy(6, distance).end().stream()
}

/// A header that lists the fewest usable lengths of the code length code: those of symbols 16, 17,
/// 18, 0 and 8. Symbol 8 is the first in that order that gives a codeword.
pub fn shortest_precode_header() -> DynamicHeader {
    let mut header = DynamicHeader::new(&[&[0][..], &[8; 256]].concat(), &[0]);
    header.precode.copy_from_slice(&lengths(19, &[(0, 1), (8, 1)]));
    header.precode_count = 5;
    header
}

fn add_blocks(set: &mut VectorSet) {
    set.rule(
        Output,
        "blocks",
        "RFC 1951 3.2.3",
        "Blocks of any type follow each other, and may be empty",
    );
    for first in BLOCK_KINDS {
        set.add(format!("empty-{first}"), block(&mut Deflate::new(), first, true, b"").stream());
        for second in BLOCK_KINDS {
            let mut stream = Deflate::new();
            block(block(&mut stream, first, false, b"one "), second, true, b"two");
            set.add(format!("{first}-{second}"), stream.stream());
        }
        let mut stream = Deflate::new();
        (0..20).for_each(|_| _ = block(&mut stream, first, false, b""));
        set.add(format!("many-empty-{first}"), block(&mut stream, "fixed", true, b"end").stream());
    }
    set.add(
        "last-byte-padded-with-ones",
        block(&mut Deflate::new(), "fixed", true, b"x").align(0xFF).stream(),
    );

    set.rule(Rejection, "block-type", "RFC 1951 3.2.3", "Block type 3 is an error");
    set.add("first", Deflate::new().bits(0b111, 3).bits(0, 64).stream());
    set.add(
        "second",
        Deflate::new().stored(false, b"text").bits(0b110, 3).stored(true, b"").stream(),
    );

    set.rule(Rejection, TRUNCATED, "RFC 1951 3.2.3", "A stream lasts to the end of a final block");
    let stream =
        Deflate::new().stored(false, b"ab").fixed(true).literals(b"c").copy(200, 3).end().stream();
    set.add_truncations("at", &stream, 1..stream.bytes.len());
    let stream = block(&mut Deflate::new(), "dynamic", true, b"text").stream();
    set.add_truncations("dynamic-at", &stream, [1, 2, 5, 50, stream.bytes.len() - 1]);
    for kind in BLOCK_KINDS {
        set.add(
            format!("no-final-{kind}"),
            block(&mut Deflate::new(), kind, false, b"text").stream(),
        );
    }

    set.rule(
        Either,
        TRAILING,
        "RFC 1951 3.2.3",
        "What follows the final block is outside the specification",
    );
    set.add("junk", stream.followed_by(b"junk"));
}

fn add_changes(set: &mut VectorSet) {
    set.rule(Output, "own-codes", "RFC 1951 3.2.3", "Each block's codes owe nothing to the last's");
    let [litlen, distance] = full_codes();
    let backwards = |lengths: &[u8]| Vec::from_iter(lengths.iter().rev().copied());
    let fill = |stream: &mut Deflate| _ = stream.literals(b"some text").copy(9, 9).end();

    let mut stream = Deflate::new();
    fill(stream.dynamic(false, &litlen, &distance));
    fill(stream.dynamic(true, &backwards(&litlen), &backwards(&distance)));
    set.add("dynamic", stream.stream());

    let mut stream = Deflate::new();
    fill(stream.fixed(false));
    fill(stream.dynamic(false, &litlen, &distance));
    fill(stream.fixed(true));
    set.add("fixed", stream.stream());

    let mut stream = Deflate::new();
    fill(stream.dynamic(false, &litlen, &distance));
    set.add(
        "precode",
        stream.dynamic_header(true, &shortest_precode_header()).literals(b"more").end().stream(),
    );
}

fn add_stored(set: &mut VectorSet) {
    set.rule(
        Output,
        "stored",
        "RFC 1951 3.2.4",
        "A stored block skips to the next byte, and holds up to 65,535",
    );
    for len in [1, 255, 256, 65_535] {
        set.add(
            format!("length-{len}"),
            Deflate::new().stored(true, &noise(1, 251).repeat(262)[..len]).stream(),
        );
    }
    for nine_bit_literals in 0..8 {
        let mut stream = Deflate::new();
        stream.fixed(false).literals(&vec![200; nine_bit_literals]).end();
        stream.bits(1, 3).align(0xFF).stored_body(b"aligned");
        set.add(format!("padded-with-ones-{nine_bit_literals}"), stream.stream());
    }

    set.rule(Rejection, "stored-check", "RFC 1951 3.2.4", "NLEN is the one's complement of LEN");
    let stream = Deflate::new().stored(true, b"text").stream();
    set.add("low-bit", stream.flipped(3, 1));
    set.add("high-bit", stream.flipped(4, 0x80));
    set.add("both-zero", Deflate::new().bits(1, 8).bits(0, 32).stream());
}

fn add_symbols(set: &mut VectorSet) {
    set.rule(Output, "literals", "RFC 1951 3.2.6", "Every byte has a literal");
    for kind in ["fixed", "dynamic"] {
        set.add(kind, block(&mut Deflate::new(), kind, true, &Vec::from_iter(0..=255)).stream());
    }

    set.rule(
        Output,
        "length",
        "RFC 1951 3.2.5",
        "Each length symbol holds at both ends of its extra bits",
    );
    for (index, (base, extra_bits)) in LENGTHS.into_iter().enumerate() {
        let mut stream = Deflate::new();
        let last = (base + (1 << extra_bits) - 1).min(base.max(257));
        stream.fixed(true).literals(b"abcdefg").copy(base, 7).literals(b"|").copy(last, 5);
        set.add(FIRST_LENGTH + index, stream.end().stream());
    }

    set.rule(
        Either,
        "length-258",
        "RFC 1951 3.2.5",
        "The table ends symbol 284 at 257; zlib takes its last value for 258",
    );
    set.add(
        "by-284",
        Deflate::new()
            .fixed(true)
            .literals(b"a")
            .symbol(284, 31)
            .distance_symbol(0, 0)
            .end()
            .stream(),
    );

    set.rule(
        Output,
        "distance",
        "RFC 1951 3.2.5",
        "Each distance symbol holds at both ends of its extra bits",
    );
    let mut distances: Vec<_> =
        DISTANCES.iter().flat_map(|&(base, bits)| [base, base + (1 << bits) - 1]).collect();
    distances.dedup();
    for distance in distances {
        set.add(distance, match_at_distance(distance));
    }

    set.rule(
        Rejection,
        "reserved-symbol",
        "RFC 1951 3.2.6",
        "Lengths 286 and 287 and distances 30 and 31 never occur",
    );
    for spare in 0..2 {
        let mut stream = Deflate::new();
        history(stream.fixed(true), 2 * WINDOW + 1);
        set.add(
            format!("length-{}", 286 + spare),
            stream.clone().symbol(286 + spare, 0).distance_symbol(0, 0).end().stream(),
        );
        set.add(
            format!("distance-{}", 30 + spare),
            stream.symbol(257, 0).distance_symbol(30 + spare, 0).bits(0, 14).end().stream(),
        );
    }
}

fn add_matches(set: &mut VectorSet) {
    set.rule(
        Output,
        "overlap",
        "RFC 1951 3.2.3",
        "A match may repeat bytes that it has just written",
    );
    for distance in (1..=9).chain([15, 16, 17, 31, 32, 33, 63, 64, 65, 257]) {
        let mut stream = Deflate::new();
        stream.fixed(true).literals(&noise(2, distance));
        for length in (3..=70).chain([127, 128, 129, 257, 258]) {
            stream.copy(length, distance).literals(&[length as u8]);
        }
        set.add(distance, stream.end().stream());
    }

    set.rule(Output, "history", "RFC 1951 3.2.3", "A match may reach 32 KiB back, across blocks");
    for kind in BLOCK_KINDS {
        let mut stream = Deflate::new();
        block(&mut stream, kind, false, b"earlier").stored(false, b"").fixed(true);
        set.add(format!("into-{kind}"), stream.copy(7, 7).end().stream());
    }
    for len in [300, WINDOW, u16::MAX.into()] {
        let mut stream = Deflate::new();
        stream.stored(false, &noise(3, len)).fixed(true).copy(258, len.min(WINDOW)).copy(9, 270);
        set.add(format!("into-stored-{len}"), stream.end().stream());
    }
    let mut stream = Deflate::new();
    history(stream.fixed(true), WINDOW);
    (0..1100).for_each(|index| _ = stream.copy(258, WINDOW).literals(&[index as u8]));
    set.add("sliding", stream.end().stream());

    set.rule(
        Rejection,
        "too-far",
        "RFC 1951 3.2.3",
        "A match cannot reach before the start of the output",
    );
    for len in [0, 1, 300, WINDOW - 1] {
        let mut stream = Deflate::new();
        history(stream.fixed(true), len).copy(3, len + 1);
        set.add(format!("after-{len}"), stream.clone().end().stream());
        // A decoder's fast loop runs only while much input is left, and may lack this check.
        set.add(format!("after-{len}-with-more"), stream.literals(&[b'x'; 400]).end().stream());
    }
}
