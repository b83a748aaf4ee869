//! The zip writer.

use std::fs::File;
use std::io::{self, BufReader, Read};

use lempel_core::io::Reader;
use lempel_core::{Codec, Flush, Status};
use lempel_deflate::deflate::{Level, ParallelCompressor};
use lempel_legacy::Fault;
use lempel_legacy::zip::{Compressor, Decompressor, Entry};

use crate::support::{assert_decodes, mixture, run_split, run_whole, stdout_of};

fn entry() -> Entry {
    Entry {
        name: b"name.txt".into(),
        comment: b"a comment".into(),
        modified: Some(1_000_000_000),
        dos_time: (21 << 9 | 9 << 5 | 9) << 16 | 1 << 11 | 46 << 5 | 20,
    }
}

fn compressor(level: u8, entry: Entry) -> Compressor {
    let mut compressor = Compressor::new(ParallelCompressor::new(Level::new(level).unwrap()));
    compressor.set_entry(entry);
    compressor
}

#[test]
fn any_pieces_give_one_file_that_reads_back() {
    let mut compressor = compressor(1, entry());
    for plain in [0, 1, 5000, 500_000].map(|len| mixture(7, len)) {
        let (file, mut decompressor) = (run_split(&mut compressor, &plain), Decompressor::new());
        assert_eq!(file.end, Ok(plain.len()));
        assert_decodes(&mut decompressor, &file.output, &plain);
        assert!(decompressor.has_directory() && !decompressor.has_more_entries());
        assert_eq!(decompressor.entry(), Some(&entry()));
        let framing_len = (30 + 8 + 9) + 16 + (46 + 8 + 9 + 9) + 22;
        assert_eq!([compressor.framing_len(), decompressor.framing_len()], [framing_len; 2]);
    }
}

#[test]
fn the_default_entry_gets_a_name_and_a_valid_date() {
    let file = run_whole(&mut compressor(6, Entry::default()), b"data").output;
    let mut decompressor = Decompressor::new();
    assert_decodes(&mut decompressor, &file, b"data");
    let expected = Entry { name: b"-".into(), dos_time: (1 << 5 | 1) << 16, ..Entry::default() };
    assert_eq!(decompressor.entry(), Some(&expected));
}

#[test]
fn a_sync_flush_delivers_all_data_so_far() {
    let (mut file, mut plain) = ([0; 200], [0; 20]);
    let flushed = compressor(6, entry()).process(b"so far", &mut file, Flush::Sync).unwrap();
    assert_eq!(flushed.status, Status::NeedsInput);
    let read = Decompressor::new().process(&file[..flushed.written], &mut plain, Flush::None);
    assert_eq!(&plain[..read.unwrap().written], b"so far");
}

#[test]
fn names_and_comments_end_at_65535_bytes() {
    let longest = Entry { name: vec![b'n'; 65535], comment: vec![b'c'; 65535], ..entry() };
    let file = run_whole(&mut compressor(6, longest.clone()), b"").output;
    let mut decompressor = Decompressor::new();
    assert_eq!(run_whole(&mut decompressor, &file).end, Ok(file.len()));
    assert!(decompressor.entry() == Some(&longest));

    let text = || vec![b'x'; 65536];
    for entry in [Entry { name: text(), ..entry() }, Entry { comment: text(), ..entry() }] {
        let outcome = run_whole(&mut compressor(6, entry), b"");
        assert_eq!((outcome.fault(), outcome.output), ((Fault::TextTooLong(65536), 0), Vec::new()));
    }
}

#[test]
#[ignore = "needs unzip, pigz, GNU gzip and Python"]
fn other_readers_accept_the_file() {
    const PYTHON: &str = "python3 -c \"import sys, zipfile
file = zipfile.ZipFile('in')
[entry] = file.infolist()
assert (entry.filename, entry.comment) == ('name.txt', b'a comment')
assert entry.date_time == (2001, 9, 9, 1, 46, 40)
sys.stdout.buffer.write(file.read(entry))\"";
    for (level, len) in [(6, 0), (6, 100), (0, 100_000), (6, 1_200_000)] {
        let plain = mixture(8, len);
        let file = run_whole(&mut compressor(level, entry()), &plain).output;
        for command in ["unzip -p in", "pigz -dc", "gzip -dc", PYTHON] {
            assert!(stdout_of(command, &file) == plain, "{command}");
        }
        for extract in ["TZ=EST5 unzip -q in", "mv in in.zip && TZ=EST5 pigz -dN in.zip"] {
            let time = stdout_of(&format!("{extract} && stat -c %Y name.txt"), &file);
            assert_eq!(time, b"1000000000\n", "{extract}");
        }
    }
}

#[test]
#[ignore = "needs unzip, pigz, Python, 5 GiB of disk and a few minutes"]
fn an_entry_of_4_gib_is_written_as_zip64() {
    const LEN: u64 = (4 << 30) + 5;
    // At level 0 the offset of the directory needs Zip64 too.
    for level in [1, 0] {
        let file = tempfile::NamedTempFile::new().unwrap();
        let zeros = BufReader::with_capacity(1 << 20, io::repeat(0).take(LEN));
        io::copy(&mut Reader::new(zeros, compressor(level, entry())), &mut file.as_file()).unwrap();

        let mut decompressor = Decompressor::new();
        let packed = BufReader::with_capacity(1 << 20, File::open(&file).unwrap());
        let len = io::copy(&mut Reader::new(packed, &mut decompressor), &mut io::sink());
        assert!(len.unwrap() == LEN && decompressor.has_directory());
        for reader in ["pigz -t <", "python3 -m zipfile -t", "unzip -tq"] {
            let command = format!("{reader} '{}' >/dev/null", file.path().display());
            assert_eq!(stdout_of(&command, b""), b"");
        }
    }
}
