//! Inputs built to be slow. Ten times as much of one should take ten times as long.

use std::collections::HashSet;
use std::hint::black_box;
use std::time::{Duration, Instant};

use lempel::lmp::{self, Method};
use lempel::lz::lzss;
use lempel::lzw::{self, Dialect};
use lempel::{deflate, gzip};
use lempel_conform::build::{self, Deflate, DynamicHeader, GzipHeader, Lzw, lengths};
use lempel_conform::generate;

const SMALL: usize = 1 << 20;

pub fn run(rounds: u32) {
    println!("\n| Input | 1 MiB, ms | 10 MiB, ms | Ratio |\n| --- | ---: | ---: | ---: |");
    let row = |name: &str, make: &dyn Fn(usize) -> Vec<u8>, work: &dyn Fn(&[u8]) -> usize| {
        let (inputs, mut best) = ([make(SMALL), make(10 * SMALL)], [Duration::MAX; 2]);
        for size in (0..2 * rounds as usize).map(|turn| turn % 2) {
            let start = Instant::now();
            black_box(work(&inputs[size]));
            best[size] = best[size].min(start.elapsed());
        }
        let [small, large] = best.map(|time| time.as_secs_f64() * 1e3);
        println!("| {name} | {small:.1} | {large:.1} | {:.1} |", large / small);
    };

    let inflate = |packed: &[u8]| {
        deflate::Decompressor::new().decompress(packed).expect("a valid stream").len()
    };
    // All of the root table is built for each, and as little as possible is read.
    let litlen =
        lengths(257, &Vec::from_iter((245..=256).zip([11, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1])));
    let items: Vec<_> = [(18, 138), (18, 107)]
        .into_iter()
        .chain(litlen[245..].iter().chain(&[0]).map(|&len| (len, 1)))
        .collect();
    let header = DynamicHeader::with_items(257, 1, &items);
    row("Inflate: empty stored blocks", &blocks(|stream| stream.stored(false, &[])), &inflate);
    row("Inflate: empty fixed blocks", &blocks(|stream| stream.fixed(false).end()), &inflate);
    row(
        "Inflate: tiny dynamic blocks",
        &blocks(|stream| stream.dynamic_header(false, &header).literals(&[255]).end()),
        &inflate,
    );
    row(
        "Inflate: dynamic and fixed by turns",
        &blocks(|stream| stream.dynamic_header(false, &header).end().fixed(false).end()),
        &inflate,
    );
    let member =
        build::gzip(&GzipHeader::default(), &Deflate::new().fixed(true).end().stream()).bytes;
    row("Gunzip: empty members", &|len| member.repeat(len / member.len()), &|packed| {
        gzip::Decompressor::new().decompress(packed).expect("a valid stream").len()
    });

    let gif = Dialect::gif(8).expect("a valid size");
    for (name, stream, header_len, dialect) in
        [("GIF", Lzw::gif(8), 1, gif), (".Z", Lzw::unix(0x90), 3, Dialect::UNIX)]
    {
        let bytes =
            (0..8).fold(&mut stream.clone(), |stream, _| stream.code(0).clear()).stream().bytes;
        let (header, round) = bytes.split_at(header_len);
        let header = if dialect == gif { &[] } else { header };
        row(
            &format!("LZW, {name}: clear codes"),
            &|len| [header, &round.repeat(len / round.len())].concat(),
            &|packed| lzw::decode(packed, dialect).expect("a valid stream").len(),
        );
        row(&format!("LZW encoder, {name}: colliding hashes"), &colliding_phrases, &|plain| {
            lzw::encode(plain, dialect).expect("bytes fit").len()
        });
        row(&format!("LZW encoder, {name}: one run"), &|len| vec![0; len], &|plain| {
            lzw::encode(plain, dialect).expect("bytes fit").len()
        });
    }

    type Make<'a> = &'a dyn Fn(usize) -> Vec<u8>;
    let plains: [(&str, Make<'_>); 5] = [
        ("one run", &|len| vec![0; len]),
        ("broken runs", &|len| noise().take(len).map(|byte| u8::from(byte == 0)).collect()),
        ("two symbols", &|len| noise().take(len).map(|byte| byte & 1).collect()),
        ("colliding hashes", &colliding_keys),
        ("Fibonacci word", &fibonacci_word),
    ];
    let mut optimal = lzss::Options::default();
    optimal.parsing = lzss::Parsing::Optimal;
    for (name, make) in plains {
        for level in [1, 6, 9, 10, 12] {
            let compress = |plain: &[u8]| {
                deflate::Compressor::new(deflate::Level::new(level).expect("a level"))
                    .compress(plain)
                    .len()
            };
            row(&format!("Deflate {level}: {name}"), make, &compress);
        }
        row(&format!("Optimal LZSS: {name}"), make, &|plain| {
            lmp::Compressor::new(Method::Lzss(optimal)).compress(plain).len()
        });
    }
}

pub fn noise() -> impl Iterator<Item = u8> {
    (0..).flat_map(generate::choices)
}

/// A stream of nothing but `block`.
fn blocks(block: impl Fn(&mut Deflate) -> &mut Deflate) -> impl Fn(usize) -> Vec<u8> {
    // Eight of anything end on a byte.
    let round = (0..8).fold(&mut Deflate::new(), |stream, _| block(stream)).stream().bytes;
    move |len| {
        [round.repeat(len / round.len()), Deflate::new().stored(true, &[]).stream().bytes].concat()
    }
}

/// Very long matches at many distances, each reaching a little farther than the last.
fn fibonacci_word(len: usize) -> Vec<u8> {
    let (mut word, mut previous_len) = (b"ab".to_vec(), 1);
    while word.len() < len {
        let present_len = word.len();
        word.extend_from_within(..previous_len);
        previous_len = present_len;
    }
    word.truncate(len);
    word
}

/// Different keys of six bytes that fall in one slot of the hash chains, whose hash this repeats.
fn colliding_keys(len: usize) -> Vec<u8> {
    let candidates = (1_u64..).map(|number| number.wrapping_mul(0x2545_F491_4F6C_DD1D) >> 16);
    let hash = |key: u64| {
        let front = (key as u32).wrapping_mul(0x9E37_79B1);
        front.wrapping_add(((key >> 32) as u32).wrapping_mul(0x85EB_CA6B << 16))
    };
    let keys = candidates.filter(|&key| hash(key) >> 16 == 0);
    // More than a window holds, so that none repeats within it.
    let round: Vec<u8> =
        keys.take(6000).flat_map(|key| key.to_le_bytes().into_iter().take(6)).collect();
    round.into_iter().cycle().take(len).collect()
}

/// New phrases that crowd into a 64th of the LZW encoder's table, whose hash this repeats.
fn colliding_phrases(len: usize) -> Vec<u8> {
    let roll = |hash: u32, byte: u8| {
        hash.rotate_left(5).wrapping_add(byte.into()).wrapping_mul(0x9E37_79B1)
    };
    let (mut known, mut hash) = (HashSet::new(), roll(1, 0));
    let next = |start: u8| {
        let mut bytes = (0..=255).map(|offset| start.wrapping_add(offset));
        let byte = bytes.find(|&byte| roll(hash, byte) >> 26 == 0).unwrap_or(start);
        hash = if known.insert(roll(hash, byte)) { roll(1, byte) } else { roll(hash, byte) };
        byte
    };
    let round: Vec<u8> = noise().take(SMALL / 4).map(next).collect();
    round.repeat(len / round.len())
}
