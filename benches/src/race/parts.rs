//! The events in which each contender has a format of its own.

use std::fs;

use lempel::entropy::arithmetic::ByteModel;
use lempel::entropy::golomb::Residual;
use lempel::lmp::{Method, PrefixMethod};
use lempel::lz::{SearchDepth, lz77, lz78, lzss};
use lempel_benches::blocks::{self, Pair};
use lempel_benches::chart::{self, Axis, Panel, Series};
use lempel_benches::{Contender, deflate, lzw};

use crate::Arguments;
use crate::heat::{self, Job, Score, Task};

const DEPTHS: [u32; 9] = [1, 2, 4, 8, 16, 32, 64, 128, 256];

pub fn race(race: &Arguments, jobs: &[Job<'_>]) {
    let sliding = vec![
        Pair::new(deflate::zlib_rs_encoder(6), deflate::zlib_rs_decoder()),
        blocks::lmp("lz77", Method::Lz77(lz77::Options::default())),
        blocks::lmp("lzss", Method::Lzss(lzss::Options::default())),
    ];
    let phrases = vec![
        Pair::new(lzw::weezl_encoder(), lzw::weezl_decoder()),
        blocks::lmp("lz78", Method::Lz78(lz78::Options::default())),
    ];
    let bytes = vec![
        blocks::zlib_rs_huffman_only(),
        blocks::lmp("huffman", Method::Prefix(PrefixMethod::HUFFMAN)),
        blocks::lmp("golomb", Method::Golomb(Residual::default())),
        blocks::lmp("arithmetic, order 1", Method::Arithmetic(ByteModel::default())),
    ];
    let ranges = blocks::constriction_range_coders()
        .into_iter()
        .chain([blocks::lempel_range_coder()])
        .collect();
    for (title, pairs) in [
        ("Sliding window", sliding),
        ("Phrases", phrases),
        ("Byte coders", bytes),
        ("Range coder", ranges),
    ] {
        let (mut encoders, decoders): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|pair| (pair.encoder, pair.decoder)).unzip();
        let mut task = Task::Encode { checkers: decoders };
        race.heat(&format!("{title}, encode"), &mut task, &mut encoders, jobs);
        let Task::Encode { checkers: mut decoders } = task else {
            unreachable!("it was made above")
        };
        let packed: Vec<_> = jobs.iter().map(|job| job.packed_by(&mut encoders)).collect();
        race.heat(&format!("{title}, decode"), &mut Task::Decode, &mut decoders, &packed);
    }
}

/// Draws size and speed against search depth.
pub fn plot_depth(race: &Arguments, jobs: &[Job<'_>]) {
    fn method(name: &str, depth: SearchDepth) -> Method {
        let (mut triples, mut flagged) = (lz77::Options::default(), lzss::Options::default());
        (triples.search.depth, flagged.search.depth) = (depth, depth);
        flagged.parsing = match name {
            "LZ77" => return Method::Lz77(triples),
            "LZSS greedy" => lzss::Parsing::Greedy,
            "LZSS lazy" => lzss::Parsing::Lazy,
            _ => lzss::Parsing::Optimal,
        };
        Method::Lzss(flagged)
    }
    let (mut sizes, mut speeds) = (Vec::new(), Vec::new());
    for name in ["LZ77", "LZSS greedy", "LZSS lazy", "LZSS optimal"] {
        let pairs = DEPTHS.map(|depth| {
            blocks::lmp(name, method(name, SearchDepth::new(depth).expect("above 0")))
        });
        let (mut encoders, checkers): (Vec<Contender>, _) =
            pairs.into_iter().map(|pair| (pair.encoder, pair.decoder)).unzip();
        let scores = heat::run(&mut Task::Encode { checkers }, &mut encoders, jobs, race.rounds);
        let series = |value: fn(&Score) -> f64| {
            let points = DEPTHS.iter().zip(&scores).map(|(&depth, scores)| {
                ([depth.into(), value(&Score::total(scores))], String::new())
            });
            Series { name: name.into(), points: points.collect() }
        };
        sizes.push(series(|score| score.packed as f64 / 1e6));
        speeds.push(series(Score::megabytes_per_second));
    }
    let panel = |title, series| Panel {
        axes: [
            Axis { title: "search depth", logarithmic: true },
            Axis { title, logarithmic: false },
        ],
        series,
    };
    let path = race.charts.join("depth.svg");
    fs::write(&path, chart::draw(&[panel("compressed MB", sizes), panel("encoding MB/s", speeds)]))
        .expect("a writable folder");
    println!("\nwrote {}", path.display());
}
