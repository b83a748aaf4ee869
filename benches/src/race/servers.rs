//! Deflate as servers use it: new state for each message, a flush after each, small buffers, little memory.

use lempel::Flush;
use lempel_benches::corpus::File;
use lempel_benches::streams::{Library, Work, pump};
use lempel_benches::{Contender, deflate, room_for};

use crate::events::jobs;
use crate::{Arguments, heap};

const MESSAGE_LENS: [usize; 3] = [200, 2000, 20_000];
/// Only so much of each file is cut into messages.
const HEAD_LEN: usize = 200_000;
const BUDGET: usize = 270 << 10;

fn head(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(HEAD_LEN)]
}

fn libraries(race: &Arguments) -> [Library; 3] {
    [Library::ZlibRs, Library::Lempel { cpu: race.cpu, budget: None }, Library::Zlib]
}

/// One new stream for each input, with buffers of at most `buffer_len`.
fn one_stream(library: Library, work: Work, buffer_len: usize) -> Contender {
    Contender::new(library.name(), move |input, output| {
        pump(&mut *library.open(work), input, output, Flush::Finish, buffer_len)
    })
}

pub fn race_new_state(race: &Arguments, files: &[File]) {
    let beside = |peer: Contender, work| {
        [peer]
            .into_iter()
            .chain(libraries(race).map(|library| one_stream(library, work, usize::MAX)))
            .collect()
    };
    for len in MESSAGE_LENS {
        let messages = jobs(files, |bytes| head(bytes).chunks(len).take(200).collect());
        for level in [1, 6] {
            let setting = libdeflater::CompressionLvl::new(level.into()).expect("a valid level");
            let peer = Contender::new("libdeflate", move |input, output| {
                libdeflater::Compressor::new(setting)
                    .deflate_compress(input, output)
                    .expect("enough room")
            });
            let title = format!("New state, {len} bytes, level {level}");
            race.encoding(
                &title,
                deflate::libdeflate_decoder(),
                beside(peer, Work::deflate(level)),
                &messages,
            );
        }
        let peer = Contender::new("libdeflate", |input, output| {
            libdeflater::Decompressor::new()
                .deflate_decompress(input, output)
                .expect("a valid stream")
        });
        let title = format!("New state, {len} bytes, inflate");
        race.decoding(&title, deflate::zlib_encoder(6), beside(peer, Work::Inflate), &messages);
    }
}

pub fn race_flushes(race: &Arguments, files: &[File]) {
    let heads = jobs(files, |bytes| vec![head(bytes)]);
    for len in MESSAGE_LENS {
        let sender = |library: Library| {
            Contender::new(library.name(), move |input, output| {
                let (mut stream, mut written) = (library.open(Work::deflate(6)), 0);
                for message in input.chunks(len) {
                    written += pump(
                        &mut *stream,
                        message,
                        &mut output[written..],
                        Flush::Sync,
                        usize::MAX,
                    );
                }
                written + pump(&mut *stream, &[], &mut output[written..], Flush::Finish, usize::MAX)
            })
        };
        let title = format!("Flushes, {len} bytes, level 6");
        race.encoding(
            &title,
            deflate::libdeflate_decoder(),
            libraries(race).map(sender).into(),
            &heads,
        );

        // Each frame follows its length.
        let author = Contender::new("zlib", move |input, output| {
            let (mut stream, mut written) = (Library::Zlib.open(Work::deflate(6)), 0);
            for message in input.chunks(len) {
                let (prefix, room) =
                    output[written..].split_first_chunk_mut().expect("enough room");
                let frame_len = pump(&mut *stream, message, room, Flush::Sync, usize::MAX);
                *prefix = (frame_len as u16).to_le_bytes();
                written += prefix.len() + frame_len;
            }
            written
        });
        let receiver = |library: Library| {
            Contender::new(library.name(), move |mut input, output| {
                let (mut stream, mut written) = (library.open(Work::Inflate), 0);
                while let Some((&prefix, rest)) = input.split_first_chunk() {
                    let frame;
                    (frame, input) = rest.split_at(u16::from_le_bytes(prefix).into());
                    written +=
                        pump(&mut *stream, frame, &mut output[written..], Flush::Sync, usize::MAX);
                }
                written
            })
        };
        race.decoding(
            &format!("Flushes, {len} bytes, inflate"),
            author,
            libraries(race).map(receiver).into(),
            &heads,
        );
    }
}

pub fn race_small_buffers(race: &Arguments, files: &[File]) {
    let whole = jobs(files, |bytes| vec![bytes]);
    for len in [64, 512, 4096] {
        let all = |work| libraries(race).map(|library| one_stream(library, work, len)).into();
        race.encoding(
            &format!("Buffers of {len} bytes, level 6"),
            deflate::libdeflate_decoder(),
            all(Work::deflate(6)),
            &whole,
        );
        let decoders = libraries(race).map(|library| {
            Contender::new(library.name(), move |input, output| {
                pump(&mut *library.open(Work::Inflate), input, output, Flush::None, len)
            })
        });
        race.decoding(
            &format!("Buffers of {len} bytes, inflate"),
            deflate::zlib_encoder(6),
            decoders.into(),
            &whole,
        );
    }
}

pub fn race_budget(race: &Arguments, files: &[File]) {
    let libraries = [
        #[cfg(feature = "zlib-ng")]
        Library::ZlibNg,
        Library::ZlibRs,
        Library::Lempel { cpu: race.cpu, budget: Some(BUDGET) },
        Library::Zlib,
    ];
    let mut encoders =
        Vec::from(libraries.map(|library| one_stream(library, Work::deflate(6), 64 << 10)));
    encoders.push(deflate::libdeflate_encoder(6));
    race.encoding(
        "Bulk within 270 KiB, level 6",
        deflate::libdeflate_decoder(),
        encoders,
        &jobs(files, |bytes| vec![bytes]),
    );
}

/// Prints the most heap that a stream holds between messages, on any file, and after it is shrunk.
pub fn compare_heaps(race: &Arguments, files: &[File]) {
    let with_window =
        |window_bits| (1..=9).map(|level| Work::Deflate { level, window_bits }).collect();
    let rows: [(_, Vec<_>); 3] = [
        ("Levels 1 to 9", with_window(15)),
        ("With a 10-bit window", with_window(10)),
        ("Inflate", vec![Work::Inflate]),
    ];
    println!(
        "\n| Heap in KiB, live; shrunk | {} |",
        libraries(race).map(Library::name).join(" | ")
    );
    println!("| --- |{}", " ---: |".repeat(libraries(race).len()));
    for (title, works) in rows {
        let cells = libraries(race).map(|library| {
            let heaps = works.iter().flat_map(|&work| {
                files.iter().map(move |file| heap_of(library, work, head(&file.bytes)))
            });
            let (live, shrunk) =
                heaps.fold((0, 0), |most, heap| (most.0.max(heap.0), most.1.max(heap.1)));
            format!("{}; {}", live.div_ceil(1024), shrunk.div_ceil(1024))
        });
        println!("| {title} | {} |", cells.join(" | "));
    }
}

fn heap_of(library: Library, work: Work, mut plain: &[u8]) -> (usize, usize) {
    let (mut author, mut output) =
        (Library::Zlib.open(Work::deflate(6)), vec![0; room_for(HEAD_LEN)]);
    let mut inputs = Vec::new();
    for len in MESSAGE_LENS.into_iter().cycle() {
        let Some(message) = plain.split_off(..len) else { break };
        inputs.push(match work {
            Work::Deflate { .. } => message.to_vec(),
            Work::Inflate => {
                let len = pump(&mut *author, message, &mut output, Flush::Sync, usize::MAX);
                output[..len].to_vec()
            }
        });
    }
    let (before, mut most) = (heap::live(), 0);
    let mut stream = library.open(work);
    for input in &inputs {
        pump(&mut *stream, input, &mut output, Flush::Sync, usize::MAX);
        most = most.max(heap::live() - before);
    }
    stream.shrink();
    (most, heap::live() - before)
}
