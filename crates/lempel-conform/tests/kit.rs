//! The kit against itself, against flate2 and weezl, and against the files in `corpus/`.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::{env, fs};

use lempel_conform::check::{self, Answer, Failure, Random};
use lempel_conform::reference::{self, Alphabet, BlockKind, Event};
use lempel_conform::vectors::{self, Expect};
use lempel_conform::{Format, generate};
use sha2::{Digest, Sha256};

fn by_reference(format: Format, input: &[u8]) -> Answer {
    let decoded = reference::decode(format, input);
    if decoded.fault.is_none() { Answer::Accepted(decoded.output) } else { Answer::Rejected }
}

fn by_peer(format: Format, input: &[u8]) -> Answer {
    let mut output = Vec::new();
    let is_accepted = match format {
        Format::Gzip => flate2::read::MultiGzDecoder::new(input).read_to_end(&mut output).is_ok(),
        Format::LzwGif => {
            let mut decoder = weezl::decode::Decoder::new(weezl::BitOrder::Lsb, input[0]);
            input[0] < 12 && decoder.into_vec(&mut output).decode_all(&input[1..]).status.is_ok()
        }
        _ => {
            output.reserve(1 << 20);
            let mut decoder = flate2::Decompress::new(format == Format::Zlib);
            let status =
                decoder.decompress_vec(input, &mut output, flate2::FlushDecompress::Finish);
            matches!(status, Ok(flate2::Status::StreamEnd))
        }
    };
    if is_accepted { Answer::Accepted(output) } else { Answer::Rejected }
}

fn failures(report: &check::Report) -> Vec<(&str, Failure)> {
    report.cases.iter().filter_map(|case| Some((&case.name[..], case.failure()?))).collect()
}

#[test]
fn the_reference_decoders_pass() {
    for &format in Format::ALL {
        let report =
            check::decoder(format, Random::new(150, 0), |input, _| Ok(by_reference(format, input)));
        assert_eq!(failures(&report.unwrap()), [], "{format:?}");
    }
}

#[test]
fn flate2_and_weezl_pass() {
    for format in [Format::Deflate, Format::Zlib, Format::Gzip, Format::LzwGif] {
        let report =
            check::decoder(format, Random::new(150, 0), |input, _| Ok(by_peer(format, input)));
        assert_eq!(failures(&report.unwrap()), [], "{format:?}");
    }
}

#[test]
fn steps_cover_every_bit_once() {
    for &format in Format::ALL {
        for vector in vectors::all(format) {
            let (mut next, bits) = (0, 8 * vector.stream.bytes.len() as u64);
            let result = reference::trace(format, vector.stream.bytes, |step| {
                assert_eq!(std::mem::replace(&mut next, step.bits.end), step.bits.start);
            });
            assert_eq!(result.map_or_else(|fault| fault.bit, |()| bits), next, "{}", vector.name);
        }
    }
}

#[test]
fn generated_streams_reach_the_corners() {
    let mut seen = BTreeSet::new();
    for seed in 0..300 {
        let (mut last_was_table, mut codes_since_clear) = (false, 0);
        for format in [Format::Deflate, Format::LzwGif] {
            let stream = generate::stream(format, &generate::choices(seed));
            let observe = |step: reference::Step<'_>| {
                let used = |lengths: &[u8]| lengths.iter().filter(|&&len| len > 0).count();
                codes_since_clear =
                    if let Event::Phrase { .. } = step.event { codes_since_clear + 1 } else { 0 };
                seen.extend(match step.event {
                    Event::Code { alphabet, lengths } if lengths.contains(&15) => {
                        Some(format!("15 bits, {alphabet:?}"))
                    }
                    Event::Code { alphabet, lengths } if used(lengths) == 1 => {
                        Some(format!("lone, {alphabet:?}"))
                    }
                    Event::Code { lengths, .. } if used(lengths) == 0 => {
                        Some("no distances".into())
                    }
                    Event::Match { distance: 32_768, .. } => Some("farthest".into()),
                    Event::Match { length: length @ (3 | 257 | 258), .. } => {
                        Some(format!("length {length}"))
                    }
                    Event::Block { kind: BlockKind::Fixed, .. } => Some("fixed".into()),
                    Event::Stored if step.output.is_empty() => Some("empty stored".into()),
                    Event::End if last_was_table => Some("empty dynamic".into()),
                    Event::Phrase { .. } if codes_since_clear == 5000 => {
                        Some("deferred clear".into())
                    }
                    _ => None,
                });
                last_was_table =
                    matches!(step.event, Event::Code { alphabet: Alphabet::Distance, .. });
            };
            reference::trace(format, stream.bytes, observe).unwrap();
        }
    }
    assert_eq!(seen.len(), 13, "{seen:?}");
}

#[test]
fn a_failure_is_shrunk() {
    let dislikes_long_codes = |input: &[u8], _| {
        let mut answer = by_reference(Format::Deflate, input);
        let _ = reference::trace(Format::Deflate, input.iter().copied(), |step| {
            if matches!(step.event, Event::Code { lengths, .. } if lengths.contains(&15)) {
                answer = Answer::Crashed("too long".into());
            }
        });
        Ok(answer)
    };
    let report = check::decoder(Format::Deflate, Random::new(10, 0), dislikes_long_codes).unwrap();
    let shrunk = report.cases.iter().find(|case| case.name.ends_with("-shrunk")).unwrap();
    let input = &shrunk.finding.as_ref().unwrap().input;
    assert!(input.len() < 100, "{} bytes", input.len());
    assert_eq!(dislikes_long_codes(input, 0).unwrap(), Answer::Crashed("too long".into()));
}

#[test]
fn an_encoder_is_held_to_a_flawless_stream() {
    let check = |spoil: fn(&mut Vec<u8>)| {
        let encode = |plain: &[u8], _| {
            let mut packed = Vec::new();
            flate2::read::ZlibEncoder::new(plain, flate2::Compression::fast())
                .read_to_end(&mut packed)?;
            spoil(&mut packed);
            Ok(Answer::Accepted(packed))
        };
        let report = check::encoder(Format::Zlib, Random::new(3, 0), encode).unwrap();
        report.cases.into_iter().find_map(|case| Some(case.finding?.detail))
    };
    assert_eq!(check(|_| {}), None);
    assert_eq!(check(|packed| packed.push(0)).unwrap(), "data after the end of the stream");
    assert!(check(|packed| _ = packed.pop()).unwrap().starts_with("unexpected end of input"));
    assert!(
        check(|packed| packed[..2].copy_from_slice(&[0x08, 0x1D]))
            .unwrap()
            .contains("declared window")
    );
}

/// Every file of the corpus, by its path there.
fn generated_corpus() -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    let mut manifest = String::from("file\texpect\tbytes\tsha256\trule\tclause\ttext\n");
    for &format in Format::ALL {
        for vector in vectors::own(format) {
            let (path, plain) = (
                format!("{}/{}.{}", format.name(), vector.name, format.extension()),
                &vector.stream.plain,
            );
            let digest: String =
                Sha256::digest(plain).iter().map(|byte| format!("{byte:02x}")).collect();
            let output = if vector.expect == Expect::Rejection {
                "-\t-".into()
            } else {
                format!("{}\t{digest}", plain.len())
            };
            let vectors::Rule { name, clause, text, .. } = vector.rule;
            manifest +=
                &format!("{path}\t{}\t{output}\t{name}\t{clause}\t{text}\n", vector.expect.name());
            assert!(
                files.insert(path.into(), vector.stream.bytes).is_none(),
                "{} is there twice",
                vector.name
            );
        }
    }
    assert!(files.len() >= 300);
    files.insert("MANIFEST.tsv".into(), manifest.into());
    files
}

#[test]
fn the_corpus_matches_its_generator() {
    let (corpus, files) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus"), generated_corpus());
    let folders = Format::ALL.iter().map(|format| corpus.join(format.name()));
    if env::var_os("LEMPEL_WRITE_CORPUS").is_some() {
        for folder in folders.clone() {
            let _ = fs::remove_dir_all(&folder);
            fs::create_dir(folder).unwrap();
        }
        files.iter().for_each(|(path, bytes)| fs::write(corpus.join(path), bytes).unwrap());
    }
    for (path, bytes) in &files {
        assert!(
            fs::read(corpus.join(path)).is_ok_and(|found| found == *bytes),
            "{path:?}: see corpus/README.md"
        );
    }
    assert_eq!(
        folders.map(|folder| fs::read_dir(folder).unwrap().count()).sum::<usize>(),
        files.len() - 1
    );
}
