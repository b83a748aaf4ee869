//! Every encoder writes the same bytes on every instruction set. The digests are printed, so that
//! `.ci/cross` can compare them between targets.

mod support;

use std::io::Write;
use std::num::{NonZeroU16, NonZeroUsize};

use lempel::gzip::{CompressOptions, Compressor, Level, ParallelCompressor};
use lempel::io::Writer;
use lempel::jpeg::{lossless, ls};
use lempel::lmp;
use lempel::lz::Parsing;
use lempel::lzw::{self, Dialect};
use lempel::pixels::{Channels, Image, Shape};
use lempel::{Cpu, Threads, gif, png};
use support::{Rng, lmp_methods, mixture, prose, sha256};

fn report(name: &str, encode: impl Fn(Cpu) -> Vec<u8>) {
    let digests: Vec<_> = Cpu::all().map(|cpu| sha256(&encode(cpu))).collect();
    assert!(digests.iter().all(|digest| *digest == digests[0]), "{name}: {digests:?}");
    println!("\ndigest {} {name}", digests[0]);
}

fn sample(len: usize) -> Vec<u8> {
    let column = (0..len as u32 / 16).flat_map(|index| (3 * index).to_le_bytes()).collect();
    [prose(1, len / 4), mixture(2, len / 4), column, mixture(5, len / 4)].concat()
}

fn options(level: u8, cpu: Cpu) -> CompressOptions {
    let mut options = CompressOptions::new(Level::new(level).unwrap());
    options.cpu = cpu;
    options
}

#[test]
fn deflate() {
    let plain = &sample(700_000);
    for level in 0..=13 {
        let plain = if level < 10 { plain } else { &sample(60_000) };
        report(&format!("level {level}"), |cpu| {
            Compressor::with_options(options(level, cpu)).compress(plain)
        });
    }
    let changes: [(_, fn(&mut CompressOptions)); _] = [
        ("lazy", |options| options.parsing = Parsing::Lazy),
        ("runs", |options| options.parsing = Parsing::Runs),
        ("rsyncable", |options| options.rsyncable = true),
        ("budget", |options| options.memory_budget = Some(100 << 10)),
        ("default", |_| ()),
    ];
    for (name, change) in changes {
        report(&format!("{name}, with flushes"), |cpu| {
            let (mut options, mut rng, mut rest) = (options(6, cpu), Rng(1), &plain[..]);
            change(&mut options);
            let mut writer = Writer::new(Vec::new(), Compressor::with_options(options));
            while let Some(message) = rest.split_off(..rng.skewed(16)) {
                writer.write_all(message).and_then(|()| writer.flush()).unwrap();
            }
            writer.finish().unwrap()
        });
    }
    let threads = Threads::new(NonZeroUsize::new(3).unwrap());
    report("threads", |cpu| {
        ParallelCompressor::with_options(options(6, cpu), threads).compress(plain).unwrap()
    });
}

#[test]
fn other_byte_codecs() {
    let plain = &sample(200_000);
    report("LZW", |_| lzw::encode(plain, Dialect::UNIX).unwrap());
    for method in lmp_methods() {
        report(&format!("{method:?}"), |_| lmp::Compressor::new(method).compress(plain));
    }
}

#[test]
fn images() {
    for max_value in [255, 4095] {
        let mut rng = Rng(1);
        let shape = Shape { width: 131, height: 90, channels: Channels::Rgb, max_value };
        let samples =
            (0..131 * 90 * 3).map(|index| (index % 393 / 4 + index / 393 + rng.below(9)) as u16);
        let skipped = usize::from(max_value < 256);
        let image = &Image::new(
            shape,
            samples.flat_map(|sample| sample.to_be_bytes().into_iter().skip(skipped)).collect(),
        )
        .unwrap();
        macro_rules! report_format {
            ($format:ident) => {
                report(&format!("{} up to {max_value}", stringify!($format)), |cpu| {
                    let mut options = $format::EncodeOptions::default();
                    options.cpu = cpu;
                    $format::encode(image, options).unwrap()
                })
            };
        }
        report_format!(ls);
        report_format!(lossless);
        let image =
            &*image.rescaled(NonZeroU16::new(if skipped == 1 { 255 } else { 65535 }).unwrap());
        report(&format!("png up to {max_value}"), |_| {
            png::encode(image, Default::default()).unwrap()
        });
        report(&format!("GIF's colours up to {max_value}"), |_| {
            gif::Frame::from_image(image, gif::Colours::Quantize).unwrap().indices.to_vec()
        });
    }
}
