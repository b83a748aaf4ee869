//! Indexes, and reading by them.

use std::io::{self, Cursor, Read, Seek, SeekFrom};

use lempel::bgzf;
use lempel::gzip::{BlockIndex, Compressor, Index, IndexError, Level, SeekReader};

use crate::support::{Rng, mixture, noise, prose};
use crate::threads::{files, their_member};

pub fn index(packed: &[u8], span: u64) -> Index {
    let index = Index::build(Cursor::new(packed), span.try_into().unwrap()).unwrap();
    Index::from_bytes(&index.to_bytes()).unwrap()
}

fn plain_of(packed: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    flate2::read::MultiGzDecoder::new(packed).read_to_end(&mut plain).unwrap();
    plain
}

pub fn read_at(reader: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.seek(SeekFrom::Start(offset as u64))?;
    reader.take(len as u64).read_to_end(&mut bytes).map(|_| bytes)
}

pub fn assert_reads_anywhere(mut reader: SeekReader<Cursor<&[u8]>>, plain: &[u8], span: usize) {
    let mut rng = Rng(span as u64);
    assert_eq!(reader.seek(SeekFrom::End(0)).unwrap(), plain.len() as u64);
    for _ in 0..60 {
        let (offset, before) = (rng.below(plain.len() + 9), reader.decoded_len());
        let expected = &plain[offset.min(plain.len())..(offset + 1024).min(plain.len())];
        assert!(read_at(&mut reader, offset, 1024).unwrap() == expected, "at {offset}");
        let spans = (offset + 1023) / span - offset / span + 1;
        assert!(reader.decoded_len() - before <= (spans * span) as u64);
    }
    assert!(read_at(&mut reader, 0, usize::MAX).unwrap() == plain);
    assert!(reader.seek(SeekFrom::Current(-1 - plain.len() as i64)).is_err());
}

pub fn cause(error: io::Error) -> IndexError {
    error.downcast().unwrap()
}

#[test]
fn any_part_of_any_file_comes_from_its_own_span() {
    let odd = [
        ("empty", their_member(b"", 6, 1), 0.0),
        ("one span", their_member(&[7; 30_011], 6, 99_999), 0.0),
    ];
    for (_, packed, _) in files().into_iter().chain(odd) {
        let plain = plain_of(&packed);
        for span in [1500.max(plain.len() / 300), 30_011, 150_000] {
            assert_reads_anywhere(
                SeekReader::new(Cursor::new(&packed[..]), index(&packed, span as u64)).unwrap(),
                &plain,
                span,
            );
        }
    }
}

#[test]
fn any_part_of_bgzf_comes_from_its_own_block() {
    for len in [0, 1, 0xFF00, 900_000] {
        let plain = mixture(2, len);
        let packed = bgzf::Compressor::default().compress(&plain).unwrap();
        let index =
            BlockIndex::from_bytes(&BlockIndex::build(Cursor::new(&packed)).unwrap().to_bytes())
                .unwrap();
        assert_reads_anywhere(
            SeekReader::bgzf(Cursor::new(&packed[..]), index).unwrap(),
            &plain,
            0xFF00,
        );
    }
}

#[test]
fn the_usual_index_is_under_a_hundredth_even_of_noise() {
    let plain = noise(1, (8 << 20) + 1);
    let index = index(&Compressor::new(Level::STORE).compress(&plain), Index::DEFAULT_SPAN.get());
    assert!(index.to_bytes().len() * 100 < plain.len());
}

#[test]
fn a_changed_file_never_yields_the_old_bytes_or_wrong_ones() {
    // Stored, so that a change to the data moves nothing, and long enough that its ends miss it.
    let mut plain = prose(1, 600_000);
    let pack = |plain: &[u8]| {
        plain.chunks(200_000).flat_map(|piece| their_member(piece, 0, 50_000)).collect::<Vec<_>>()
    };
    let (packed, index) = (pack(&plain), index(&pack(&plain), 40_000));
    plain[300_000] ^= 1;
    let mut reader = SeekReader::new(Cursor::new(pack(&plain)), index.clone()).unwrap();
    // The second has the change only in its window.
    for offset in [300_000, 325_000] {
        assert!(matches!(
            cause(read_at(&mut reader, offset, 1).unwrap_err()),
            IndexError::Mismatch { .. }
        ));
    }
    assert!(read_at(&mut reader, 500_000, 9).unwrap() == plain[500_000..][..9]);

    for other in [packed[..packed.len() - 1].to_vec(), packed.repeat(2), pack(&prose(2, 600_000))] {
        assert!(matches!(
            cause(SeekReader::new(Cursor::new(other), index.clone()).unwrap_err()),
            IndexError::Mismatch { .. }
        ));
    }
}

#[test]
fn a_block_index_of_another_file_is_refused() {
    let [own, other] =
        [1, 2].map(|seed| bgzf::Compressor::default().compress(&prose(seed, 300_000)).unwrap());
    let index = BlockIndex::build(Cursor::new(&own)).unwrap();
    for file in [other, their_member(b"plain gzip", 6, 9), own[..own.len() / 2].to_vec()] {
        assert!(matches!(
            cause(SeekReader::bgzf(Cursor::new(file), index.clone()).unwrap_err()),
            IndexError::Mismatch { .. }
        ));
    }
    assert_eq!(
        cause(BlockIndex::build(Cursor::new([&own[..], b"junk"].concat())).unwrap_err()),
        IndexError::NotBgzf { offset: own.len() as u64 }
    );
}

#[test]
fn every_change_to_an_index_is_noticed() {
    let bytes = index(&their_member(&[b'a'; 5000], 6, 5000), 2000).to_bytes();
    for place in 0..bytes.len() {
        assert!(Index::from_bytes(&bytes[..place]).is_err());
        let mut changed = bytes.clone();
        changed[place] ^= 2;
        let error = Index::from_bytes(&changed).unwrap_err();
        match place {
            ..7 => assert_eq!(error, IndexError::NotAnIndex),
            7 => assert_eq!(error, IndexError::UnknownVersion(3)),
            _ => assert!(matches!(error, IndexError::Damaged { .. })),
        }
    }
}

#[test]
fn the_frozen_index_of_version_1_opens() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/index/v1");
    let [packed, index] =
        ["sample.gz", "sample.gz.lmi"].map(|name| std::fs::read(folder.join(name)).unwrap());
    let reader =
        SeekReader::new(Cursor::new(&packed[..]), Index::from_bytes(&index).unwrap()).unwrap();
    assert_reads_anywhere(reader, &plain_of(&packed), 32 << 10);
}

#[test]
fn a_damaged_block_never_yields_wrong_bytes() {
    let plain = prose(4, 200_000);
    let packed = bgzf::Compressor::default().compress(&plain).unwrap();
    let (index, mut rng) = (BlockIndex::build(Cursor::new(&packed)).unwrap(), Rng(1));
    for _ in 0..300 {
        let mut damaged = packed.clone();
        damaged[rng.below(packed.len())] ^= 1 << rng.below(8);
        let mut bytes = Vec::new();
        let result = SeekReader::bgzf(Cursor::new(damaged), index.clone())
            .and_then(|mut reader| reader.read_to_end(&mut bytes));
        assert!(plain.starts_with(&bytes) && (result.is_err() || bytes == plain));
    }
}

#[test]
fn a_file_cut_at_the_end_of_a_span_is_an_error() {
    let packed = their_member(&prose(1, 300_000), 0, 1 << 20);
    for len in (packed.len() - 3000..packed.len()).step_by(97).chain(65_500..65_600) {
        let mut plain = Vec::new();
        let _ = lempel::gzip::Decompressor::new().decompress_append(&packed[..len], &mut plain);
        let error =
            Index::build(Cursor::new(&packed[..len]), (plain.len() as u64).try_into().unwrap())
                .unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::UnexpectedEof);
    }
}

#[test]
fn verifying_finds_an_earlier_member_that_lost_a_byte_and_kept_its_size() {
    let member = |len: usize, name: &str| {
        let mut bytes = Vec::new();
        flate2::GzBuilder::new()
            .filename(name)
            .read(&noise(1, len)[..], flate2::Compression::none())
            .read_to_end(&mut bytes)
            .unwrap();
        bytes
    };
    let [old, new] = [member(100, "a"), member(99, "ab")]
        .map(|middle| [member(90_000, "x"), middle, member(200_000, "x")].concat());
    let index = index(&old, 40_000);
    SeekReader::new(Cursor::new(old), index.clone()).unwrap().verify().unwrap();
    assert!(matches!(
        cause(SeekReader::new(Cursor::new(new), index).unwrap().verify().unwrap_err()),
        IndexError::Mismatch { .. }
    ));
}
