//! zlib and gzip.

use super::Expect::{Either, Output, Rejection};
use super::deflate::{TRAILING, TRUNCATED, match_at_distance};
use super::{Vector, VectorSet};
use crate::build::{self, Deflate, GzipHeader};
use crate::spec::{FCOMMENT, FEXTRA, FHCRC, FNAME};
use crate::{Format, Stream};

fn zlib(raw: &Stream) -> Stream {
    build::zlib(0x78, 0x80, raw)
}

fn gzip(raw: &Stream) -> Stream {
    build::gzip(&GzipHeader::default(), raw)
}

/// The raw Deflate vectors wrapped in `format`; empty unless `format` is zlib or gzip.
pub fn wrapped(format: Format) -> Vec<Vector> {
    let wrap = match format {
        Format::Zlib => zlib,
        Format::Gzip => gzip,
        _ => return Vec::new(),
    };
    let inner = super::own(Format::Deflate)
        .into_iter()
        .filter(|vector| ![TRUNCATED, TRAILING].contains(&vector.rule.name));
    inner.map(|vector| Vector { stream: wrap(&vector.stream), ..vector }).collect()
}

fn text(text: &[u8]) -> Stream {
    Deflate::new().fixed(true).literals(text).end().stream()
}

/// Enough bytes of 255 to overflow an Adler-32 that is reduced too late.
fn high_bytes() -> Stream {
    let mut stream = Deflate::new();
    stream.fixed(true).literals(&[255]);
    (0..400).fold(&mut stream, |stream, _| stream.copy(258, 1)).end().stream()
}

pub fn add_zlib(set: &mut VectorSet) {
    let raw = text(b"text");
    set.rule(
        Output,
        "header",
        "RFC 1950 2.2",
        "Any window up to 32 KiB and any level may be declared",
    );
    for info in 0..8 {
        set.add(
            format!("window-{}", 256 << info),
            build::zlib(info << 4 | 8, 0, &match_at_distance(256 << info)),
        );
    }
    for level in 0..4 {
        set.add(format!("level-{level}"), build::zlib(0x78, level << 6, &raw));
    }

    set.rule(
        Rejection,
        "bad-header",
        "RFC 1950 2.3",
        "A decoder checks CMF and FLG, and refuses an unknown dictionary",
    );
    set.add("check", zlib(&raw).flipped(1, 1));
    for method in [0, 7, 9, 15] {
        set.add(format!("method-{method}"), build::zlib(0x70 | method, 0, &raw));
    }
    for info in [8, 15] {
        set.add(format!("cinfo-{info}"), build::zlib(info << 4 | 8, 0, &raw));
    }
    set.add(
        "dictionary",
        build::zlib(
            0x78,
            0x20,
            &Stream { bytes: [&[1, 2, 3, 4], &raw.bytes[..]].concat(), ..raw.clone() },
        ),
    );
    set.add("dictionary-flag-alone", build::zlib(0x78, 0x20, &raw));

    set.rule(
        Either,
        "small-window",
        "RFC 1950 2.2",
        "A match beyond the declared window is invalid; zlib mostly lets it pass",
    );
    set.add("exceeded", build::zlib(0x08, 0, &match_at_distance(257)));

    set.rule(
        Output,
        "adler",
        "RFC 1950 2.2",
        "The trailer is the Adler-32 of the data, high byte first",
    );
    set.add("empty", zlib(&text(b"")));
    set.add("high-bytes", zlib(&high_bytes()));

    set.rule(Rejection, "bad-adler", "RFC 1950 2.3", "A decoder checks ADLER32");
    (1..=4).for_each(|back| set.add(format!("byte-{}", 4 - back), zlib(&raw).flipped(-back, 0x10)));
    set.add("changed-data", zlib(&Stream { plain: b"next".into(), ..raw.clone() }));

    set.rule(Rejection, TRUNCATED, "RFC 1950 2.2", "A stream lasts to the end of its checksum");
    set.add_truncations("at", &zlib(&raw), 1..zlib(&raw).bytes.len());

    set.rule(Either, TRAILING, "RFC 1950 2.2", "What follows ADLER32 is not part of the stream");
    set.add("junk", zlib(&raw).followed_by(b"junk"));
}

pub fn add_gzip(set: &mut VectorSet) {
    add_gzip_headers(set);
    add_members(set);
}

fn with_flags(flags: u8) -> GzipHeader {
    let (extra, name, comment) =
        (b"Lp\x02\x00\x00\x1F".into(), b"name".into(), b"a\ncomment".into());
    GzipHeader { flags, extra, name, comment, ..GzipHeader::default() }
}

fn add_gzip_headers(set: &mut VectorSet) {
    let member = |header: GzipHeader| build::gzip(&header, &text(b"text"));
    set.rule(
        Output,
        "header",
        "RFC 1952 2.3.1",
        "The optional fields come in any combination and with any content",
    );
    (0..32).for_each(|flags| set.add(format!("flags-{flags}"), member(with_flags(flags))));
    let all = with_flags(FEXTRA | FNAME | FCOMMENT | FHCRC);
    set.add("empty-fields", member(GzipHeader { flags: all.flags, ..GzipHeader::default() }));
    set.add("latin-1-name", member(GzipHeader { name: b"caf\xE9".into(), ..all.clone() }));
    set.add("long-name", member(GzipHeader { name: vec![b'n'; 1000], ..all.clone() }));
    set.add("long-comment", member(GzipHeader { comment: vec![b'c'; 5000], ..all.clone() }));
    let extra = [&b"Lp\xFB\xFF"[..], &[0; 65_531]].concat();
    set.add("longest-extra", member(GzipHeader { extra, ..all.clone() }));
    set.add(
        "any-time-and-system",
        member(GzipHeader { modified: u32::MAX, extra_flags: 255, os: 200, ..all.clone() }),
    );

    set.rule(
        Rejection,
        "bad-header",
        "RFC 1952 2.3.1.2",
        "A decoder checks ID1, ID2 and CM, and refuses reserved flags",
    );
    for (case, index) in [("id1", 0), ("id2", 1), ("method", 2)] {
        set.add(case, member(with_flags(0)).flipped(index, 1));
    }
    (5..8).for_each(|bit| set.add(format!("flag-{bit}"), member(with_flags(1 << bit))));

    set.rule(
        Either,
        "header-crc",
        "RFC 1952 2.3.1.2",
        "A decoder may skip the header's CRC; zlib checks it",
    );
    set.add("wrong", member(with_flags(FHCRC)).flipped(10, 1));

    set.rule(Rejection, TRUNCATED, "RFC 1952 2.3", "A member lasts to the end of its trailer");
    let stream = member(all);
    let len = stream.bytes.len();
    set.add_truncations(
        "at",
        &stream,
        [1, 2, 3, 9, 10, 11, 14, 20, 25, 34].into_iter().chain(len - 10..len),
    );
    let two = Stream::from_iter([stream.clone(), stream]);
    set.add_truncations("second-member-at", &two, [len + 2, len + 10, 2 * len - 10, 2 * len - 1]);
}

fn add_members(set: &mut VectorSet) {
    let (one, empty) = (gzip(&text(b"one")), gzip(&text(b"")));
    let join = |members: &[&Stream]| members.iter().copied().cloned().collect::<Stream>();
    let two = build::gzip(&with_flags(FNAME | FHCRC), &text(b"two"));

    set.rule(
        Output,
        "members",
        "RFC 1952 2.2",
        "A file is a series of members, and stands for all their data",
    );
    set.add("empty", empty.clone());
    set.add("high-bytes", gzip(&high_bytes()));
    set.add("two", join(&[&one, &two]));
    set.add("empty-first", join(&[&empty, &one]));
    set.add("empty-between", join(&[&one, &empty, &two]));
    set.add("empty-last", join(&[&one, &empty]));
    set.add("hundred", join(&[&one; 100]));
    set.add("one-inside-another", gzip(&Deflate::new().stored(true, &one.bytes).stream()));

    set.rule(
        Rejection,
        "separate-members",
        "RFC 1952 2.2",
        "A match cannot reach into the member before",
    );
    let reaching_out = Deflate::new().fixed(true).copy(3, 3).end().stream();
    set.add("match", join(&[&one, &gzip(&Stream { plain: one.plain.clone(), ..reaching_out })]));

    set.rule(Rejection, "trailer", "RFC 1952 2.3.1", "CRC32 and ISIZE match the data. 2.3.1.2 would let a decoder skip them, but then damage passes for data");
    for (case, back) in [("crc-low", 8), ("crc-high", 5), ("size-low", 4), ("size-high", 1)] {
        set.add(case, one.flipped(-back, 1));
    }
    set.add("changed-data", gzip(&Stream { plain: b"One".into(), ..text(b"one") }));
    set.add("first-of-two", join(&[&one.flipped(-8, 1), &two]));
    set.add("second-of-two", join(&[&one, &two.flipped(-8, 1)]));

    set.rule(
        Either,
        TRAILING,
        "RFC 1952 2.2",
        "Nothing may follow the last member; GNU gzip passes over zeros and warns of the rest",
    );
    set.add("zeros", one.followed_by(&[0; 512]));
    set.add("junk", one.followed_by(b"junk"));
    set.add("half-a-magic-number", one.followed_by(&[0x1F]));

    set.rule(
        Either,
        "no-member",
        "RFC 1952 2.2",
        "The specification does not say whether a series may be empty",
    );
    set.add("empty-file", Stream::default());
}
