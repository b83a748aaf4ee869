//! The race of `race.sh`: raw Deflate on the files of a folder, beside the other codecs in pure Rust.

use std::time::Instant;
use std::{env, fs};

use lempel::deflate::{Compressor, Decompressor, Level};
use miniz_oxide::deflate::core::{CompressorOxide, TDEFLFlush, create_comp_flags_from_zip_params};
use miniz_oxide::inflate::decompress_slice_iter_to_slice;
use zlib_rs::{Deflate, DeflateFlush, Inflate, InflateFlush};

const ROUNDS: usize = 5;

/// Codes its input into its output with new state, and returns the bytes written.
type Coder = fn(&[u8], &mut [u8]) -> usize;

const COMPRESSORS: [(&str, Coder); 3] = [
    ("zlib-rs", |input, output| {
        let mut stream = Deflate::new(6, false, 15);
        stream.compress(input, output, DeflateFlush::Finish).unwrap();
        stream.total_out() as usize
    }),
    ("miniz_oxide", |input, output| {
        let mut stream = CompressorOxide::new(create_comp_flags_from_zip_params(6, -15, 0));
        miniz_oxide::deflate::core::compress(&mut stream, input, output, TDEFLFlush::Finish).2
    }),
    ("lempel", |input, output| {
        Compressor::new(Level::DEFAULT).compress_into(input, output).unwrap()
    }),
];

const DECOMPRESSORS: [(&str, Coder); 3] = [
    ("zlib-rs", |input, output| {
        let mut stream = Inflate::new(false, 15);
        stream.decompress(input, output, InflateFlush::Finish).unwrap();
        stream.total_out() as usize
    }),
    ("miniz_oxide", |input, output| {
        decompress_slice_iter_to_slice(output, [input].into_iter(), false, true).unwrap()
    }),
    ("lempel", |input, output| Decompressor::new().decompress_into(input, output).unwrap()),
];

/// The output, and the seconds that it took.
fn run(coder: Coder, input: &[u8], room: usize) -> (Vec<u8>, f64) {
    let (mut output, start) = (vec![1; room], Instant::now());
    let len = coder(input, &mut output);
    let seconds = start.elapsed().as_secs_f64();
    output.truncate(len);
    (output, seconds)
}

/// `restore` makes a plain file of an output. Each input counts with its best round.
fn race(
    title: &str,
    coders: [(&str, Coder); 3],
    inputs: &[Vec<u8>],
    plain: &[Vec<u8>],
    restore: impl Fn(Vec<u8>, usize) -> Vec<u8>,
) {
    let mut best = coders.map(|_| vec![(0, f64::MAX); inputs.len()]);
    for _ in 0..ROUNDS {
        for ((_, coder), best) in coders.iter().zip(&mut best) {
            for ((input, plain), best) in inputs.iter().zip(plain).zip(best) {
                let (output, seconds) = run(*coder, input, plain.len() + plain.len() / 100 + 1000);
                *best = (output.len(), seconds.min(best.1));
                assert!(restore(output, plain.len()) == *plain);
            }
        }
    }
    let seconds = best.each_ref().map(|files| files.iter().map(|file| file.1).sum::<f64>());
    let megabytes = plain.iter().map(Vec::len).sum::<usize>() as f64 / 1e6;
    println!("| {title} | Bytes | MB/s | Over the faster peer |\n| --- | ---: | ---: | ---: |");
    for (index, (name, _)) in coders.iter().enumerate() {
        let (bytes, own) = (best[index].iter().map(|file| file.0).sum::<usize>(), seconds[index]);
        println!(
            "| {name} | {bytes} | {:.1} | {:.2} |",
            megabytes / own,
            seconds[0].min(seconds[1]) / own
        );
    }
}

fn main() {
    let entries = fs::read_dir(env::args().nth(1).expect("a folder of files")).unwrap();
    let plain: Vec<_> = entries.map(|entry| fs::read(entry.unwrap().path()).unwrap()).collect();
    race("Level 6", COMPRESSORS, &plain, &plain, |packed, len| {
        run(DECOMPRESSORS[0].1, &packed, len + 1).0
    });
    let packed =
        Vec::from_iter(plain.iter().map(|file| run(COMPRESSORS[0].1, file, 2 * file.len() + 99).0));
    race("Inflate", DECOMPRESSORS, &packed, &plain, |plain, _| plain);
}
