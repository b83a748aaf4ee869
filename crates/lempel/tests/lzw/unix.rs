//! `.Z` files, with GNU gzip and ncompress as the judges.

use std::io::Write;
use std::process::{Command, Stdio};
use std::thread;

use lempel::Flush;
use lempel::lzw::{self, CompressOptions, Compressor, Dialect, Fault, WhenFull};

use crate::support::{Splits, drive, finish, mixture, noise, prose};
use crate::{our_decode, pack_low_first};

/// The output and exit code of `command` for `input`.
fn pipe(command: &str, input: &[u8]) -> (Vec<u8>, i32) {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = shell.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    (output.stdout, output.status.code().unwrap())
}

/// Streams that `compress` no longer writes, with their content and the exit code of `gzip -d`.
fn oddities() -> Vec<(Vec<u8>, Vec<u8>, i32)> {
    let file = |flags: u8, codes: Vec<(usize, usize)>| {
        [vec![0x1F, 0x9D, flags], pack_low_first(codes)].concat()
    };
    let singles = |bytes: &[u8], width| {
        bytes.iter().map(|&byte| (usize::from(byte), width)).collect::<Vec<_>>()
    };
    let bytes = noise(1, 1000);
    vec![
        // A header alone.
        (file(0x90, vec![]), vec![], 0),
        // Without block mode, code 256 is a phrase.
        (file(0x10, vec![(97, 9), (256, 9)]), b"aaa".to_vec(), 0),
        // It also widens after 257 codes, so that the group has seven of padding.
        (
            file(
                0x10,
                [singles(&bytes[..257], 9), vec![(511, 9); 7], singles(&bytes[257..300], 10)]
                    .concat(),
            ),
            bytes[..300].to_vec(),
            0,
        ),
        // A ClearCode's group is padded too.
        (
            file(
                0x90,
                [vec![(97, 9), (256, 9)], vec![(511, 9); 6], vec![(98, 9), (257, 9)]].concat(),
            ),
            b"abbb".to_vec(),
            0,
        ),
        // With a limit of 9 bits, codes still widen to 10 when the table is full.
        (
            file(0x89, [singles(&bytes[..256], 9), singles(&bytes[256..], 10)].concat()),
            bytes.clone(),
            0,
        ),
        // Reserved flags warn.
        (file(0xF0, vec![(97, 9)]), b"a".to_vec(), 2),
        // Too wide a limit, an undefined code, and half a header.
        (file(0x91, vec![(97, 9)]), vec![], 1),
        (file(0x90, vec![(97, 9), (258, 9)]), b"a".to_vec(), 1),
        (vec![0x1F, 0x9D], vec![], 1),
    ]
}

#[test]
fn oddities_are_read_as_gnu_gzip_reads_them() {
    for (index, (packed, plain, code)) in oddities().into_iter().enumerate() {
        let (outcome, warnings) = our_decode(&packed, Dialect::UNIX);
        assert_eq!((outcome.output, outcome.end.is_err()), (plain, code == 1), "case {index}");
        assert_eq!(warnings, (code == 2).then_some(Fault::ReservedFlags(0x60)).as_slice());
    }
    assert_eq!(
        lzw::decode(b"\x1F\x8B\x08", Dialect::UNIX).unwrap_err().fault(),
        Some(&Fault::NotUnix([0x1F, 0x8B]))
    );
}

#[test]
fn a_full_table_defines_no_further_code() {
    let codes = [vec![(97, 9); 256], vec![(511, 10), (512, 10)]].concat();
    let packed = [vec![0x1F, 0x9D, 0x89], pack_low_first(codes)].concat();
    let (outcome, _) = our_decode(&packed, Dialect::UNIX);
    assert_eq!(outcome.output, [b'a'; 258]);
    let undefined = Fault::UndefinedCode { code: 512, highest: 511 };
    assert_eq!(outcome.end.unwrap_err().fault(), Some(&undefined));
}

#[test]
#[ignore = "needs GNU gzip"]
fn gnu_gzip_does_read_the_oddities_that_way() {
    for (index, (packed, plain, code)) in oddities().into_iter().enumerate() {
        assert_eq!(pipe("gzip -dc", &packed), (plain, code), "case {index}");
    }
}

#[test]
#[ignore = "needs GNU gzip and ncompress"]
fn gzip_and_ncompress_read_ours_and_we_read_theirs() {
    let plain = [prose(1, 400_000), mixture(3, 400_000), vec![0; 100_000]].concat();
    for bits in 9..=16 {
        let dialect = Dialect::unix(bits).unwrap();
        let mut ours = vec![(
            lzw::encode_smallest(&plain[370_000..430_000], dialect).unwrap(),
            &plain[370_000..430_000],
        )];
        for when_full in [WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive] {
            let mut options = CompressOptions::new(dialect);
            options.when_full = Some(when_full);
            let mut compressor = Compressor::with_options(options);
            let flushed = drive(&mut compressor, &plain[..1234], Flush::Sync, Splits::WHOLE).output;
            ours.push((
                [flushed, finish(&mut compressor, &plain[1234..], Splits::WHOLE)].concat(),
                &plain,
            ));
        }
        ours.push((lzw::encode(&[], dialect).unwrap(), &[]));
        for ((packed, plain), reader) in
            ours.iter().flat_map(|case| [(case, "gzip -dc"), (case, "compress -dc")])
        {
            assert!(pipe(reader, packed) == (plain.to_vec(), 0), "{reader} at {bits} bits");
        }
        // What ncompress writes at 9 bits, it cannot read itself.
        if bits > 9 {
            assert!(
                lzw::decode(&pipe(&format!("compress -fc -b {bits}"), &plain).0, Dialect::UNIX)
                    .unwrap()
                    == plain
            );
        }
    }
}
