//! Criterion benchmarks, for comparing one version of Lempel with another.
//!
//! They run on the files in `$LEMPEL_TEST_DATA/bench`, or without it on Lempel's own sources.

use std::env;
use std::path::{Path, PathBuf};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use lempel::Cpu;
use lempel_benches::{Contender, corpus, deflate, lzw, room_for};

fn sample() -> Vec<u8> {
    let folder = env::var_os("LEMPEL_TEST_DATA").map_or_else(
        || Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates/lempel-deflate/src/decode"),
        |data| PathBuf::from(data).join("bench"),
    );
    let files = corpus::load(&folder).expect("a readable folder");
    files.iter().flat_map(|file| file.bytes.iter().take(128 << 10)).copied().collect()
}

fn measure(
    criterion: &mut Criterion,
    group: &str,
    plain_len: usize,
    inputs: &[Vec<u8>],
    contenders: Vec<Contender>,
) {
    let mut group = criterion.benchmark_group(group);
    group.sample_size(20).throughput(Throughput::BytesDecimal(plain_len as u64));
    let mut output = vec![0; room_for(plain_len)];
    for Contender { name, mut run } in contenders {
        group.bench_function(name, |bencher| {
            bencher.iter(|| inputs.iter().map(|input| run(input, &mut output)).sum::<usize>());
        });
    }
}

fn benchmarks(criterion: &mut Criterion) {
    let (sample, cpu) = (sample(), Cpu::detect());
    for (shape, piece_len) in [("whole", sample.len()), ("messages", 1024)] {
        let plain: Vec<_> = sample.chunks(piece_len).map(<[u8]>::to_vec).collect();
        let encoders = [1, 3, 6, 9].map(|level| deflate::lempel_encoder(level, cpu));
        measure(criterion, &format!("deflate {shape}"), sample.len(), &plain, encoders.into());

        let mut author = deflate::zlib_rs_encoder(6);
        let packed: Vec<_> = plain.iter().map(|piece| author.pack(piece)).collect();
        let decoders = vec![deflate::lempel_decoder(cpu), deflate::lempel_streaming_decoder(cpu)];
        measure(criterion, &format!("inflate {shape}"), sample.len(), &packed, decoders);
    }

    let packed = lzw::weezl_encoder().pack(&sample);
    measure(criterion, "lzw decode", sample.len(), &[packed], vec![lzw::lempel_decoder()]);
    measure(criterion, "lzw encode", sample.len(), &[sample], vec![lzw::lempel_encoder()]);
}

criterion_group!(benches, benchmarks);
criterion_main!(benches);
