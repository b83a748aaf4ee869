//! No kind of data may come out much larger than zlib's, or larger at a higher level.

use lempel::deflate::{Compressor, Level};

use crate::support::{Rng, noise, prose};

const LEN: usize = 120_000;

fn column<const N: usize>(value: impl FnMut(usize) -> [u8; N]) -> Vec<u8> {
    (0..LEN / N).flat_map(value).collect()
}

/// Rows of runs whose ends drift, in pixels of `depth` bytes.
fn areas(rng: &mut Rng, depth: usize) -> Vec<u8> {
    let (mut ends, mut pixels) = ([150, 420, 700, 1000], Vec::new());
    while pixels.len() < LEN {
        ends[..3].iter_mut().for_each(|end| *end = *end + rng.below(5) - 2);
        let label = |x| ends.partition_point(|&end| end <= x) as u8;
        pixels.extend((0..ends[3]).flat_map(|x| [label(x), 0, 0, 255].into_iter().take(depth)));
    }
    pixels
}

fn kinds() -> Vec<(&'static str, Vec<u8>)> {
    let (rng, text, mut sum) = (&mut Rng(16), prose(1, LEN), 0);
    let mut rising = |step: usize| {
        sum += step;
        sum
    };
    let ids = column(|_| (rising(1 + rng.below(4)) as u32).to_le_bytes());
    let lines = |line: &mut dyn FnMut(usize) -> String| {
        (0..).flat_map(|index| line(index).into_bytes()).take(LEN).collect()
    };
    vec![
        ("quarters in f32", column(|index| (index as f32 / 4.0).to_le_bytes())),
        ("times in u64", column(|_| (rising(rng.below(9000)) as u64).to_le_bytes())),
        ("slow counter in u16", column(|index| ((index / 3) as u16).to_le_bytes())),
        ("categories in u32", column(|_| [1_u32, 2, 3, 5, 80, 700][rng.below(6)].to_le_bytes())),
        ("prices in f64", column(|_| (rng.below(3000) as f64 / 100.0).to_le_bytes())),
        ("sparse bytes", column(|_| [if rng.below(100) == 0 { rng.below(256) as u8 } else { 0 }])),
        ("four letters", column(|_| [b"ACGT"[rng.below(4)]])),
        ("UTF-16", text[..LEN / 2].iter().flat_map(|&byte| [byte, 0]).collect()),
        ("numbered lines", lines(&mut |index| format!("{index}\n"))),
        (
            "JSON lines",
            lines(&mut |index| {
                format!(
                    "{{\"id\":{index},\"state\":\"{}\",\"ms\":{}}}\n",
                    ["open", "closed"][rng.below(2)],
                    rng.skewed(12)
                )
            }),
        ),
        ("flat areas in grey", areas(rng, 1)),
        ("flat areas in RGBA", areas(rng, 4)),
        ("noise", noise(2, LEN)),
        ("repeated noise", noise(3, 20_001).repeat(6)),
        ("text, then identifiers", [&text[..LEN / 2], &ids].concat()),
        ("noise, then identifiers", [&noise(4, LEN / 2), &ids[..]].concat()),
        ("identifiers", ids),
        ("text", text),
    ]
}

/// By zlib itself: its successors write other sizes.
fn zlib_size(plain: &[u8], level: u8) -> usize {
    let mut packed = vec![0; 2 * plain.len()];
    let mut len = packed.len() as _;
    #[expect(unsafe_code)]
    // SAFETY: each pointer comes with the length of its slice.
    let status = unsafe {
        libz_sys::compress2(
            packed.as_mut_ptr(),
            &mut len,
            plain.as_ptr(),
            plain.len() as _,
            level.into(),
        )
    };
    assert_eq!(status, libz_sys::Z_OK);
    // Less its header and its trailer.
    len as usize - 6
}

#[test]
fn every_kind_stays_near_zlibs_size_and_shrinks_with_the_level() {
    let mut misses = Vec::new();
    for (name, plain) in kinds() {
        let mut least = usize::MAX / 200;
        for level in 1..=11 {
            let size = Compressor::new(Level::new(level).unwrap()).compress(&plain).len();
            let percent = match level {
                1 | 2 => 125,
                3 => 110,
                _ => 103,
            };
            let theirs = zlib_size(&plain, level.min(9));
            // Costs follow the tokens, so a more thorough search can settle on a slightly worse code.
            if 100 * size > percent * theirs || size > least + least / 20 {
                misses.push(format!(
                    "{name}, level {level}: {size}; zlib {theirs}; a lower level {least}"
                ));
            }
            least = least.min(size);
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}
