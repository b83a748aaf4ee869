//! `lempel inspect`.

use flate2::GzBuilder;
use lempel_conform::build::{self, Deflate, GzipHeader};
use lempel_conform::{Format, vectors};
use serde_json::{Value, json};

use crate::sandbox::{Outcome, Sandbox, member, member_with, text};

fn parse(output: Vec<u8>) -> Value {
    serde_json::from_slice(&output).unwrap()
}

fn items<'a>(report: &'a Value, kind: &str) -> Vec<&'a Value> {
    report["items"].as_array().unwrap().iter().filter(|item| item["kind"] == kind).collect()
}

fn total_bits(report: &Value) -> usize {
    report["bits"].as_object().unwrap().values().map(|bits| bits.as_u64().unwrap() as usize).sum()
}

#[test]
fn tokens_stand_at_their_bits() {
    let raw = Deflate::new().fixed(true).literals(b"ab").copy(4, 2).end().stream();
    let file = build::gzip(&GzipHeader::default(), &raw).bytes;
    let report = parse(Sandbox::new().pipe("inspect --json --tokens -", &file).succeeds());
    assert_eq!(
        items(&report, "literal")[1],
        &json!({ "kind": "literal", "bit": 91, "bits": 8, "value": 98, "text": "b" })
    );
    assert_eq!(
        items(&report, "match"),
        [
            &json!({ "kind": "match", "bit": 99, "bits": 12, "length": 4, "distance": 2, "text": "abab" })
        ]
    );
    assert_eq!(
        report["bits"],
        json!({ "container": 144, "block_headers": 10, "literals": 16, "matches": 12, "padding": 2 })
    );

    let listing =
        String::from_utf8(Sandbox::new().pipe("inspect --tokens -", &file).succeeds()).unwrap();
    assert!(
        listing.contains("12.3      match bits=12 length=4 distance=2 \"abab\"\n"),
        "{listing}"
    );
}

#[test]
fn every_method_is_accounted_for_to_the_bit() {
    let sandbox = Sandbox::with(&[("a", &text(1_100_000))]);
    for method in ["gzip", "zlib", "deflate", "z", "lzw-gif", "lzss"] {
        sandbox.run(&format!("compress -m {method} a")).succeeds();
    }
    for name in &sandbox.names()[1..] {
        let report = parse(sandbox.run(&format!("inspect --json {name}")).succeeds());
        assert_eq!(
            (total_bits(&report), &report["plain_bytes"]),
            (8 * sandbox.read(name).len(), &json!(1_100_000)),
            "{name}"
        );
    }
    let report = parse(sandbox.run("inspect --json a.lmp").succeeds());
    assert_eq!(items(&report, "header")[0]["method"], "lzss");
    assert_eq!(
        Vec::from_iter(items(&report, "block").iter().map(|block| &block["bytes"])),
        [1 << 20, 51_424]
    );
}

#[test]
fn a_damaged_file_is_shown_up_to_its_fault() {
    let (first, second) = (member(b"whole"), member(&text(5000)));
    let file = [&first[..], &second[..second.len() - 100]].concat();
    let report =
        parse(Sandbox::new().pipe("inspect --json -", &file).exits(1, "unexpected end of input"));
    assert_eq!(items(&report, "member")[1]["bit"], 8 * first.len());
    assert_eq!(items(&report, "code").len(), 3);
    assert!(report["plain_bytes"].as_u64() > Some(4000));
    assert_eq!(report["fault"]["bit"], total_bits(&report));

    let sandbox = Sandbox::new();
    for &format in Format::ALL {
        for vector in vectors::own(format)
            .into_iter()
            .filter(|vector| vector.expect == vectors::Expect::Rejection)
        {
            let output = sandbox
                .pipe(&format!("inspect --json -m {} -", format.name()), &vector.stream.bytes);
            assert!(parse(output.exits(1, " at byte "))["fault"].is_object(), "{}", vector.name);
        }
    }
}

#[test]
fn gif_codes_stand_at_their_bits_across_sub_blocks() {
    let (mut file, palette, pixels) = (Vec::new(), [0; 768], text(4000));
    let frame = gif::Frame::from_indexed_pixels(100, 40, pixels, None);
    let mut encoder = gif::Encoder::new(&mut file, 100, 40, &palette).unwrap();
    (0..2).for_each(|_| encoder.write_frame(&frame).unwrap());
    drop(encoder);

    let report = parse(Sandbox::new().pipe("inspect --json --tokens -", &file).succeeds());
    assert_eq!(
        (items(&report, "frame").len(), total_bits(&report), &report["plain_bytes"]),
        (2, 8 * file.len(), &json!(8000))
    );
    let phrases = items(&report, "phrase");
    let stands_there = |phrase: &&&Value| {
        let [bit, bits, code] =
            ["bit", "bits", "code"].map(|field| phrase[field].as_u64().unwrap() as usize);
        (0..bits).all(|place| {
            usize::from(file[(bit + place) / 8] >> ((bit + place) % 8)) & 1 == code >> place & 1
        })
    };
    // Every code is listed where it lies, except those that a sub-block's length byte cuts in two.
    assert!(phrases.len() - phrases.iter().filter(stands_there).count() <= file.len() / 255);

    let cut = parse(
        Sandbox::new()
            .pipe("inspect --json -", &file[..file.len() - 300])
            .exits(2, "unexpected end"),
    );
    assert_eq!((items(&cut, "frame").len(), items(&cut, "warning").len()), (2, 1));
}

#[test]
fn content_stays_text_and_a_large_file_is_capped() {
    let plain = [b"<script>alert(1)</script>".repeat(2), text(100_000)].concat();
    let file = member_with(GzBuilder::new().filename("<img src=x>\x1B[2J").comment("'\"&"), &plain);
    let (name, title) = if cfg!(unix) {
        ("<b>.gz", "<h1>&lt;b&gt;.gz</h1>")
    } else {
        ("&b.gz", "<h1>&amp;b.gz</h1>")
    };
    let (sandbox, to_html) =
        (Sandbox::with(&[(name, &file)]), &format!("inspect {name} --html page.html"));
    assert!(!sandbox.run(&format!("inspect --tokens {name}")).succeeds().contains(&0x1B));

    assert_eq!(sandbox.run(to_html).succeeds(), b"");
    let page = String::from_utf8(sandbox.read("page.html")).unwrap();
    assert!(!page.contains("<script") && !page.contains("<img") && page.contains(title));
    assert!(page.contains(">&lt;</i>") && page.contains("Only the first 65536 of 100050 bytes"));
    sandbox.run(to_html).exits(1, "already exists");
}
