//! The LZW codes of GIF images, and `.Z` files. `.Z` has no specification but `compress` itself.

use super::Expect::{Either, Output, Rejection};
use super::VectorSet;
use crate::Stream;
use crate::build::Lzw;
use crate::generate::noise;

const APPENDIX: &str = "GIF89a appendix F";
const COMPRESS: &str = "compress, as GNU gzip reads it";
const BLOCK_MODE: u8 = 0x80;

/// Writes random symbols of `bits` bits until `code` is the next to be defined.
fn fill(stream: &mut Lzw, bits: u8, code: usize) -> &mut Lzw {
    for byte in noise(code as u64, code + 1 - stream.phrases().end) {
        stream.code(usize::from(byte >> (8 - bits)));
    }
    stream
}

/// Writes the codes of the newest and the oldest phrase.
fn newest_and_oldest(stream: &mut Lzw) -> &mut Lzw {
    let phrases = stream.phrases();
    stream.code(phrases.end - 1).code(phrases.start)
}

/// Writes `count` codes of the KwKwK case, where a code is used as it is defined. Each phrase is a
/// byte longer than the last.
fn kwkwk_chain(stream: &mut Lzw, count: usize) -> &mut Lzw {
    (0..count).fold(stream, |stream, _| stream.code(stream.phrases().end - 1))
}

fn cleared(size: u8) -> Lzw {
    Lzw::gif(size).clear().clone()
}

pub fn add_gif(set: &mut VectorSet) {
    set.rule(
        Output,
        "code-size",
        APPENDIX,
        "Codes start one bit wider than the code size, which is 2 to 8",
    );
    for size in 2..=8 {
        let symbols = Vec::from_iter(0..=u8::MAX >> (8 - size));
        set.add(size, newest_and_oldest(cleared(size).symbols(&symbols)).end().stream());
    }
    set.add("no-pixels", cleared(8).end().stream());

    set.rule(
        Either,
        "odd-code-size",
        APPENDIX,
        "Sizes 1 and 9 to 11 are outside the specification, but real files have them",
    );
    for size in [1, 9, 11] {
        set.add(size, newest_and_oldest(cleared(size).symbols(&[0, 1, 1, 0])).end().stream());
    }

    set.rule(Rejection, "bad-code-size", APPENDIX, "No code has more than 12 bits");
    set.add(12, cleared(12).symbols(&[0]).end().stream());

    set.rule(Output, "phrase", APPENDIX, "A code may be used in the very step that defines it");
    set.add("of-two-symbols", cleared(8).symbols(b"ab").code(258).code(260).end().stream());
    for count in [1, 15, 16, 17, 300, 4090] {
        set.add(
            format!("staircase-{count}"),
            kwkwk_chain(cleared(2).code(3), count).end().stream(),
        );
    }

    set.rule(
        Output,
        "width",
        APPENDIX,
        "Codes widen once the next phrase would not fit, the ClearCode and the end too",
    );
    for width in 3..12 {
        let mut stream = cleared(2);
        set.add(
            format!("end-before-{}", width + 1),
            fill(&mut stream, 2, (1 << width) - 1).clone().end().stream(),
        );
        stream.code(1);
        set.add(format!("end-at-{}", width + 1), stream.clone().end().stream());
        set.add(
            format!("clear-at-{}", width + 1),
            stream.clone().clear().symbols(&[1, 2]).end().stream(),
        );
        set.add(format!("phrase-at-{}", width + 1), newest_and_oldest(&mut stream).end().stream());
    }

    set.rule(Output, "clear", APPENDIX, "A ClearCode may come anywhere, and forgets every phrase");
    set.add("twice", cleared(8).clear().symbols(b"a").end().stream());
    set.add("before-the-end", cleared(8).symbols(b"ab").clear().end().stream());
    set.add(
        "forgets",
        cleared(8).symbols(b"ab").code(258).clear().symbols(b"cd").code(258).end().stream(),
    );

    set.rule(
        Output,
        "full-table",
        "GIF89a cover sheet",
        "A full table stays in use, with 12-bit codes, until a ClearCode comes",
    );
    let mut stream = cleared(8);
    fill(&mut stream, 8, 4096);
    set.add("cleared-at-once", stream.clone().clear().symbols(b"ab").code(258).end().stream());
    newest_and_oldest(stream.symbols(&noise(1, 100)));
    set.add("never-cleared", stream.clone().end().stream());
    set.add("cleared-later", stream.clear().symbols(b"ab").code(258).end().stream());

    set.rule(
        Rejection,
        "undefined",
        APPENDIX,
        "A code beyond the one being defined stands for nothing",
    );
    set.add("first", cleared(8).code(258).end().stream());
    set.add("one-ahead", cleared(8).symbols(b"a").code(259).end().stream());
    set.add("highest", cleared(8).symbols(b"ab").code(511).end().stream());
    set.add(
        "forgotten",
        cleared(8).symbols(b"abcd").clear().symbols(b"a").code(260).end().stream(),
    );

    set.rule(Either, "framing", APPENDIX, "Encoders should begin with a ClearCode and must end with the end code; browsers need neither");
    set.add("no-first-clear", Lzw::gif(8).symbols(b"ab").code(258).end().stream());
    set.add("no-end", cleared(7).symbols(b"ab").stream());
    set.add("data-after-the-end", cleared(8).symbols(b"ab").end().stream().followed_by(b"junk"));
}

pub fn add_unix(set: &mut VectorSet) {
    let usual = || Lzw::unix(BLOCK_MODE | 16);
    set.rule(
        Output,
        "header",
        COMPRESS,
        "The third byte gives the widest code, and whether 256 is a ClearCode",
    );
    set.add("alone", usual().stream());
    for bits in 9..=16 {
        set.add(
            format!("{bits}-bits"),
            Lzw::unix(BLOCK_MODE | bits).symbols(b"ab").code(257).stream(),
        );
    }
    set.add("no-block-mode", Lzw::unix(16).symbols(b"ab").code(256).code(258).stream());

    set.rule(
        Rejection,
        "bad-header",
        COMPRESS,
        "A file begins 1F 9D, and no code has more than 16 bits",
    );
    set.add("magic", usual().symbols(b"a").stream().flipped(1, 1));
    set.add("17-bits", Lzw::unix(BLOCK_MODE | 17).symbols(b"a").stream());
    set.add_truncations("cut-at", &usual().stream(), 1..3);

    set.rule(
        Either,
        "reserved-flags",
        COMPRESS,
        "GNU gzip warns of flags 0x20 and 0x40, and compress ignores them",
    );
    for flag in [0x20, 0x40] {
        set.add(flag, Lzw::unix(BLOCK_MODE | flag | 16).symbols(b"a").stream());
    }

    set.rule(Output, "phrase", COMPRESS, "A code may be used in the very step that defines it");
    for count in [1, 16, 300, 2000] {
        set.add(format!("staircase-{count}"), kwkwk_chain(usual().code(0), count).stream());
    }

    set.rule(
        Output,
        "width",
        COMPRESS,
        "Codes widen once the next phrase would not fit, after padding to a group of eight",
    );
    for (mode, flag) in [("block-mode", BLOCK_MODE), ("no-block-mode", 0)] {
        for width in [10, 11, 12] {
            let mut stream = Lzw::unix(flag | 16);
            set.add(
                format!("{width}-{mode}"),
                newest_and_oldest(fill(stream.pad_with(0xFFFF), 8, 1 << (width - 1))).stream(),
            );
        }
    }

    set.rule(
        Output,
        "clear",
        COMPRESS,
        "A ClearCode forgets every phrase, and is padded to a group of eight",
    );
    for count in 1..=8 {
        let mut stream = usual();
        stream.pad_with(0xFFFF).symbols(&b"abcdefgh"[..count]).clear();
        set.add(format!("after-{count}"), stream.symbols(b"xy").code(257).stream());
    }
    set.add("at-10-bits", fill(&mut usual(), 8, 515).clear().symbols(b"xy").code(257).stream());
    set.add("twice", usual().symbols(b"a").clear().clear().symbols(b"b").stream());

    set.rule(Output, "full-table", COMPRESS, "A full table stays in use until a ClearCode comes");
    for bits in [10, 12, 16] {
        let mut stream = Lzw::unix(BLOCK_MODE | bits);
        newest_and_oldest(fill(&mut stream, 1, 1 << bits).symbols(&noise(1, 100)));
        set.add(format!("{bits}-bits"), stream.clear().symbols(b"xy").code(257).stream());
    }

    set.rule(
        Rejection,
        "undefined",
        COMPRESS,
        "A code beyond the one being defined stands for nothing",
    );
    set.add("first", usual().code(257).stream());
    set.add("one-ahead", usual().symbols(b"a").code(258).stream());
    set.add("forgotten", usual().symbols(b"abcd").clear().symbols(b"a").code(259).stream());

    set.rule(
        Either,
        "empty",
        COMPRESS,
        "Some versions of compress turn an empty file into an empty file",
    );
    set.add("file", Stream::default());
}
