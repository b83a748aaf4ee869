//! The zip reader.

use lempel_core::{Codec, Flush};
use lempel_deflate::deflate::{self, Level};
use lempel_legacy::Fault;
use lempel_legacy::zip::{Decompressor, Entry, MAGIC};

use crate::support::{
    Outcome, Rng, assert_decodes, drive, gnu_verdict, mixture, run_split, run_whole, sample,
    stdout_of,
};

/// Where a built entry keeps its CRC-32 and sizes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum TotalsIn {
    Header,
    SignedDescriptor,
    BareDescriptor,
}

/// A local header, its data and its descriptor, without a directory.
fn entry(plain: &[u8], is_stored: bool, totals: TotalsIn, is_zip64: bool) -> Vec<u8> {
    let deflated = deflate::Compressor::new(Level::DEFAULT).compress(plain);
    let (data, method) = if is_stored { (plain, 0) } else { (&deflated[..], 8) };
    let size = |len: usize| (len as u64).to_le_bytes()[..if is_zip64 { 8 } else { 4 }].to_vec();
    let (crc, flags) =
        (crc32fast::hash(plain).to_le_bytes(), 8 * u8::from(totals != TotalsIn::Header));

    let has_sizes = totals == TotalsIn::Header || is_stored && totals == TotalsIn::BareDescriptor;
    let [compressed, uncompressed] =
        [data, plain].map(|of| size(if has_sizes { of.len() } else { 0 }));
    let (sizes, extra) = match is_zip64 {
        true => (vec![0xFF; 8], [vec![1, 0, 16, 0], uncompressed, compressed].concat()),
        false => ([compressed, uncompressed].concat(), Vec::new()),
    };
    let descriptor = [&b"PK\x07\x08"[..], &crc, &size(data.len()), &size(plain.len())].concat();
    let descriptor = match totals {
        TotalsIn::Header => &[],
        TotalsIn::SignedDescriptor => &descriptor[..],
        TotalsIn::BareDescriptor => &descriptor[4..],
    };
    let (fields, lengths) =
        ([45, 0, flags, 0, method, 0, 0, 0, 0, 0], [1, 0, extra.len() as u8, 0]);
    [&MAGIC[..], &fields, &crc, &sizes, &lengths, b"a", &extra, data, descriptor].concat()
}

fn every_layout(plain: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let totals = [TotalsIn::Header, TotalsIn::SignedDescriptor, TotalsIn::BareDescriptor];
    (0..12).map(move |index| entry(plain, index & 1 == 1, totals[index / 4], index & 2 == 2))
}

fn offset_of(signature: &[u8; 4], file: &[u8]) -> usize {
    file.windows(4).rposition(|bytes| bytes == signature).unwrap()
}

#[test]
fn every_layout_decodes_in_any_pieces() {
    // The CRC-32 of this data is the signature of a descriptor.
    let colliding = b"\xAC\x0A\x7A\xD5".to_vec();
    assert_eq!(&crc32fast::hash(&colliding).to_le_bytes(), b"PK\x07\x08");
    let nested = [vec![0; 30], sample("pigz.zip"), b"PK\x07\x08".repeat(9)].concat();
    for plain in [mixture(1, 1), mixture(2, 70_000), colliding, nested] {
        for file in every_layout(&plain) {
            let mut decompressor = Decompressor::new();
            assert_decodes(&mut decompressor, &file, &plain);
            assert_eq!(decompressor.checksum(), crc32fast::hash(&plain));
            assert_eq!(decompressor.is_stored(), file[8] == 0);
            assert!(!decompressor.has_directory() && !decompressor.has_more_entries());
        }
    }
    for totals in [TotalsIn::Header, TotalsIn::SignedDescriptor] {
        assert_decodes(&mut Decompressor::new(), &entry(b"", true, totals, false), b"");
    }
}

#[test]
fn the_samples_of_one_entry_decode() {
    let plain = sample("plain.txt");
    for name in ["one.zip", "stored.zip", "zip64.zip", "pigz.zip"] {
        let mut decompressor = Decompressor::new();
        assert_decodes(&mut decompressor, &sample(name), &plain);
        assert!(decompressor.has_directory() && !decompressor.has_more_entries(), "{name}");
        let expected = Entry {
            name: b"plain.txt".into(),
            comment: if name == "pigz.zip" { b"a comment".into() } else { Vec::new() },
            modified: Some(1_000_000_000),
            dos_time: (21 << 9 | 9 << 5 | 9) << 16 | 1 << 11 | 46 << 5 | 20,
        };
        assert_eq!(decompressor.entry(), Some(&expected), "{name}");
        if decompressor.is_stored() {
            assert_eq!(decompressor.framing_len(), (sample(name).len() - plain.len()) as u64);
        }
    }
}

#[test]
fn the_entry_is_known_without_room_in_the_output() {
    let (mut decompressor, file) = (Decompressor::new(), sample("one.zip"));
    assert_eq!(decompressor.process(&file[..30], &mut [], Flush::None).unwrap().read, 30);
    assert_eq!(decompressor.entry(), None);
    assert_eq!(decompressor.process(&file[30..], &mut [], Flush::None).unwrap().written, 0);
    assert_eq!(decompressor.entry().unwrap().name, b"plain.txt");
}

#[test]
fn more_entries_are_noticed_wherever_they_are_listed() {
    let (two, plain) = (sample("two.zip"), sample("plain.txt"));
    let mut decompressor = Decompressor::new();
    assert_eq!(run_whole(&mut decompressor, &two), Outcome::done(&plain, offset_of(&MAGIC, &two)));
    assert!(decompressor.has_more_entries() && !decompressor.has_directory());
    assert_eq!(drive(&mut decompressor, &two, || (1, 1)).output, plain);
    assert!(decompressor.has_more_entries());

    let (mut counted, mut counted64) = (sample("one.zip"), sample("zip64.zip"));
    let (header, end) = (offset_of(b"PK\x01\x02", &counted), offset_of(b"PK\x05\x06", &counted));
    let listed_twice = [&counted[..end], &counted[header..]].concat();
    counted[end + 10] = 2;
    let end64 = offset_of(b"PK\x06\x06", &counted64);
    counted64[end64 + 32] = 2;
    for file in [listed_twice, counted, counted64] {
        assert_decodes(&mut decompressor, &file, &plain);
        assert!(decompressor.has_more_entries() && decompressor.has_directory());
    }
}

#[test]
fn a_cut_is_truncation_in_the_entry_and_loses_the_directory_after_it() {
    let plain = sample("plain.txt");
    for file in ["one.zip", "stored.zip", "zip64.zip", "pigz.zip"].map(sample) {
        let (mut decompressor, entry_len) = (Decompressor::new(), offset_of(b"PK\x01\x02", &file));
        for len in 0..file.len() {
            let outcome = run_split(&mut decompressor, &file[..len]);
            if len < entry_len {
                assert!(outcome.is_truncated_at(len) && plain.starts_with(&outcome.output));
            } else {
                assert_eq!(outcome, Outcome::done(&plain, len));
            }
            assert!(!decompressor.has_directory());
        }
    }
}

#[test]
fn faults_name_cause_and_position() {
    let (file, crc) = (entry(b"aaaa", false, TotalsIn::Header, false), crc32fast::hash(b"aaaa"));
    let (found, end) = (file.len() as u64 - 31, file.len() as u64);
    let cases = [
        (3, 5, Fault::NotZip(*b"PK\x03\x05"), 0),
        (6, 1, Fault::Encrypted, 6),
        (8, 12, Fault::UnknownMethod(12), 8),
        (9, 1, Fault::UnknownMethod(264), 8),
        (14, !crc as u8, Fault::Checksum { stored: crc ^ 0xFF, computed: crc }, end),
        (18, 99, Fault::CompressedLength { stored: 99, found }, end),
        (22, 5, Fault::Length { stored: 5, decoded: 4 }, end),
        (31, 7, Fault::Deflate(deflate::Fault::ReservedBlockType), 31),
    ];
    for (index, byte, fault, offset) in cases {
        let mut damaged = file.clone();
        damaged[index] = byte;
        assert_eq!(run_split(&mut Decompressor::new(), &damaged).fault(), (fault, offset));
    }
}

#[test]
fn damage_never_passes_for_other_data() {
    let (mut rng, plain) = (Rng(5), sample("plain.txt"));
    for file in every_layout(&plain).chain(["zip64.zip", "pigz.zip"].map(sample)) {
        for _ in 0..200 {
            let (damaged, mut decompressor) = (rng.damage(&file, 0), Decompressor::new());
            let whole = run_whole(&mut decompressor, &damaged);
            assert!(whole.end.is_err() || whole.output == plain);
            let split = drive(&mut decompressor, &damaged, || (rng.skewed(5), rng.skewed(5)));
            assert_eq!((split.end.err(), split.output), (whole.end.err(), whole.output));
        }
    }
}

#[test]
#[ignore = "needs zip, pigz and Python"]
fn the_files_of_other_writers_decode() {
    let python = |method, zip64| {
        format!(
            "python3 -c \"import sys, zipfile
with zipfile.ZipFile(sys.stdout.buffer, 'w', {method}) as file:
    file.comment = b'of the archive'
    with file.open('in', 'w', force_zip64={zip64}) as entry: entry.write(open('in', 'rb').read())\""
        )
    };
    let mut commands: Vec<_> = ["", "-0", "-fz", "-fd", "-0 -fz", "-X"]
        .map(|flags| format!("zip -q {flags} out.zip in && cat out.zip"))
        .into();
    let piped = ["zip -q - in", "zip -q -0 - in", "cat in | zip -q", "pigz -K", "pigz -K0"];
    commands.extend(piped.map(|command| format!("{command} | cat")));
    for (method, zip64) in [(0, "False"), (0, "True"), (8, "False"), (8, "True")] {
        commands
            .extend([python(method, zip64) + " >out; cat out", python(method, zip64) + "| cat"]);
    }
    for plain in [Vec::new(), mixture(6, 200_000)] {
        for command in &commands {
            let mut decompressor = Decompressor::new();
            assert_decodes(&mut decompressor, &stdout_of(command, &plain), &plain);
            assert!(decompressor.has_directory() && !decompressor.has_more_entries(), "{command}");
        }
    }
}

#[test]
#[ignore = "needs GNU gzip"]
fn what_gnu_gzip_rejects_is_rejected() {
    let mut rng = Rng(6);
    for file in ["one.zip", "stored.zip"].map(sample) {
        for damaged in (0..150).map(|_| rng.damage(&file, MAGIC.len())) {
            let ours = run_whole(&mut Decompressor::new(), &damaged);
            match ours.end.as_ref().map_err(|error| error.fault()) {
                // GNU gzip checks neither the compressed size nor the method's high byte.
                Err(Some(Fault::CompressedLength { .. } | Fault::UnknownMethod(256..))) => {}
                _ => assert_eq!(gnu_verdict(&damaged), ours.end.is_ok().then_some(ours.output)),
            }
        }
    }
}
