//! Both kinds of index: made of any file, and forged for a valid one.

#![no_main]

use std::io::{Cursor, Read, Seek, SeekFrom};
use std::sync::LazyLock;

use lempel::gzip::{BlockIndex, DecompressOptions, Decompressor, Index, SeekReader};
use lempel::{Threads, bgzf, deflate};
use lempel_fuzz::MAX_OUTPUT;

const SPAN: u64 = 700;

static FILE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let plain = &include_bytes!("../../LICENSE-MIT")[..1000];
    bgzf::Compressor::with_options(Default::default(), Threads::ONE)
        .with_chunk_len(800)
        .compress(plain)
        .unwrap()
});
static INDEX: LazyLock<Vec<u8>> = LazyLock::new(|| {
    Index::build(Cursor::new(&*FILE), SPAN.try_into().unwrap()).unwrap().to_bytes()
});

fn read_from(reader: &mut SeekReader<impl Read + Seek>, offset: u64) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(SeekFrom::Start(offset)).ok()?;
    reader.take(2 * MAX_OUTPUT as u64).read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// Whatever decodes can be indexed, and read from any place.
fn index_a_file(file: &[u8]) {
    let mut options = DecompressOptions::default();
    options.max_vec_output = MAX_OUTPUT as u64;
    let Ok(plain) = Decompressor::with_options(options).decompress(file) else { return };
    let span = 1 + (plain.len() / (1 + file.len() % 7)) as u64;
    let index = Index::from_bytes(
        &Index::build(Cursor::new(file), span.try_into().unwrap()).unwrap().to_bytes(),
    );
    let mut reader = SeekReader::new(Cursor::new(file), index.unwrap()).unwrap();
    for offset in [plain.len() / 2, 0] {
        assert!(read_from(&mut reader, offset as u64).unwrap() == plain[offset..]);
    }
}

/// A forger can choose the bytes that are read, and nothing worse.
fn forge(mut body: Vec<u8>) {
    body.extend(crc32fast::hash(&body).to_le_bytes());
    if let Ok(index) = Index::from_bytes(&body)
        && let Ok(mut reader) = SeekReader::new(Cursor::new(&*FILE), index)
    {
        for offset in [SPAN, 0] {
            read_from(&mut reader, offset)
                .inspect(|bytes| assert!(bytes.len() as u64 <= reader.plain_len()));
        }
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    const SECOND_BOOKMARK_LEN: usize = 40 + 32 + 28;
    index_a_file(data);
    let valid = &INDEX[..INDEX.len() - 4];
    forge(
        valid
            .iter()
            .zip(data.iter().chain([0].iter().cycle()))
            .map(|(byte, change)| byte ^ change)
            .collect(),
    );
    let bookmark = deflate::Compressor::new(deflate::Level::STORE).compress(data);
    forge(
        [&valid[..SECOND_BOOKMARK_LEN], &(bookmark.len() as u32).to_le_bytes(), &bookmark].concat(),
    );

    for (file, index) in [
        (&FILE[..], BlockIndex::from_bytes(data).ok()),
        (data, BlockIndex::build(Cursor::new(data)).ok()),
    ] {
        if let Some(index) = index
            && let Ok(mut reader) = SeekReader::bgzf(Cursor::new(file), index)
        {
            read_from(&mut reader, 0).inspect(|bytes| {
                assert!(*bytes == Decompressor::new().decompress(file).unwrap_or(bytes.clone()))
            });
        }
    }
});
