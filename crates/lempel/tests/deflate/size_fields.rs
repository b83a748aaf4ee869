//! A wrong size in a BGZF header, a trailer or an index gives the right bytes or an error.

use std::io::{self, Cursor, Read, Write};

use flate2::{Compression, GzBuilder};
use lempel::deflate::{self, OptimizeOptions};
use lempel::gzip::{self, BlockIndex, Fault, Index, IndexError, SeekReader};
use lempel::{Threads, bgzf};

use crate::seeking::{assert_reads_anywhere, cause, index, read_at};
use crate::support::prose;
use crate::threads::their_member;

const BLOCK_LEN: usize = 3000;
/// The blocks with data. An empty one follows them.
const BLOCKS: usize = 8;

/// A block by flate2, with other subfields `before` and `after` the `BC` subfield.
fn block(plain: &[u8], header: GzBuilder, before: &[u8], after: &[u8]) -> Vec<u8> {
    let extra = [before, b"BC\x02\0\0\0", after].concat();
    let mut encoder = header.extra(extra).write(Vec::new(), Compression::default());
    encoder.write_all(plain).unwrap();
    let mut block = encoder.finish().unwrap();
    let bsize = block.len() as u16 - 1;
    block[16 + before.len()..][..2].copy_from_slice(&bsize.to_le_bytes());
    block
}

struct Sample {
    plain: Vec<u8>,
    packed: Vec<u8>,
    /// The start of each block in `packed`, and the end of the last.
    bounds: Vec<usize>,
}

impl Sample {
    fn new() -> Self {
        let (plain, mut packed, mut bounds) = (prose(3, BLOCKS * BLOCK_LEN), Vec::new(), vec![0]);
        for piece in plain.chunks(BLOCK_LEN).chain([&[][..]]) {
            packed.extend(block(piece, GzBuilder::new(), b"", b""));
            bounds.push(packed.len());
        }
        Self { plain, packed, bounds }
    }

    /// The true entries of its `.gzi`: the offsets in the file and in the plain data.
    fn entries(&self) -> Vec<[usize; 2]> {
        (1..BLOCKS).map(|block| [self.bounds[block], block * BLOCK_LEN]).collect()
    }

    fn with(&self, offset: usize, field: &[u8]) -> Vec<u8> {
        let mut packed = self.packed.clone();
        packed[offset..][..field.len()].copy_from_slice(field);
        packed
    }

    fn with_isize(&self, block: usize, isize: u32) -> Vec<u8> {
        self.with(self.bounds[block + 1] - 4, &isize.to_le_bytes())
    }
}

fn open<'a>(packed: &'a [u8], entries: &[[usize; 2]]) -> io::Result<SeekReader<Cursor<&'a [u8]>>> {
    let numbers = [entries.len()].into_iter().chain(entries.concat());
    let gzi: Vec<u8> = numbers.flat_map(|number| (number as u64).to_le_bytes()).collect();
    SeekReader::bgzf(Cursor::new(packed), BlockIndex::from_bytes(&gzi)?)
}

fn on_one_thread_and_many(packed: &[u8]) -> [Result<Vec<u8>, gzip::Error>; 3] {
    [1, 2, 4].map(|count| {
        let threads = Threads::new(count.try_into().unwrap());
        gzip::ParallelDecompressor::with_options(Default::default(), threads)
            .with_chunk_len(2000)
            .decompress(packed)
    })
}

fn optimize(packed: &[u8]) -> Result<Vec<u8>, gzip::Error> {
    let mut options = OptimizeOptions::default();
    options.level = gzip::Level::BEST;
    deflate::optimize(packed, options).map(|optimized| optimized.bytes)
}

#[test]
fn a_wrong_isize_in_any_block_is_named_by_every_reader() {
    let sample = Sample::new();
    for block in 0..=BLOCKS {
        let decoded = if block < BLOCKS { BLOCK_LEN as u32 } else { 0 };
        for stored in [0, 1, 2999, 3001, 65_536, u32::MAX].into_iter().filter(|&n| n != decoded) {
            let packed = sample.with_isize(block, stored);
            let indexing = [
                BlockIndex::build(Cursor::new(&packed)).unwrap_err(),
                Index::build(Cursor::new(&packed), Index::DEFAULT_SPAN).unwrap_err(),
                open(&packed, &sample.entries()).unwrap_err(),
                open(&packed, &[]).unwrap_err(),
            ];
            let errors = (indexing.into_iter().map(|error| error.downcast().unwrap()))
                .chain(on_one_thread_and_many(&packed).map(Result::unwrap_err))
                .chain([optimize(&packed).unwrap_err()]);
            for error in errors {
                assert_eq!(error.fault(), Some(&Fault::Length { stored, decoded }));
                assert_eq!(error.position().input, sample.bounds[block + 1] as u64 - 4);
            }
        }
    }
}

#[test]
fn a_wrong_isize_is_found_although_the_gzi_repeats_it() {
    let sample = Sample::new();
    for (block, stored) in (0..BLOCKS).flat_map(|block| [0, 2999, 3001].map(|n| (block, n))) {
        let (packed, mut entries) = (sample.with_isize(block, stored as u32), sample.entries());
        entries[block..].iter_mut().for_each(|entry| entry[1] = entry[1] + stored - BLOCK_LEN);
        let mut bytes = Vec::new();
        assert!(open(&packed, &entries).and_then(|mut it| it.read_to_end(&mut bytes)).is_err());
        assert!(sample.plain.starts_with(&bytes));

        let verified = open(&packed, &entries).and_then(|mut reader| reader.verify());
        let error: gzip::Error = verified.unwrap_err().downcast().unwrap();
        assert_eq!(error.position().input, sample.bounds[block + 1] as u64 - 4);
    }
}

#[test]
fn a_wrong_bsize_is_named_by_indexes_and_ignored_by_streams() {
    let sample = Sample::new();
    for (block, &[start, end]) in sample.bounds.array_windows().enumerate() {
        let actual = end - start;
        // The sizes that end where a later block ends look the most plausible.
        let later = sample.bounds[block + 2..].iter().map(|end| end - start);
        for stored in [1, 27, actual - 1, actual + 1, 65_536].into_iter().chain(later) {
            let packed = sample.with(start + 16, &((stored - 1) as u16).to_le_bytes());
            let [offset, stored, actual] = [start, stored, actual].map(|number| number as u64);
            let expected = IndexError::BlockSize { offset, stored, actual };
            assert_eq!(cause(BlockIndex::build(Cursor::new(&packed)).unwrap_err()), expected);
            assert_eq!(cause(open(&packed, &sample.entries()).unwrap_err()), expected);

            for plain in on_one_thread_and_many(&packed) {
                assert!(plain.unwrap() == sample.plain);
            }
            assert!(optimize(&packed).unwrap() == packed);
            let mut reader = SeekReader::new(Cursor::new(&packed), index(&packed, 5000)).unwrap();
            assert!(read_at(&mut reader, 0, usize::MAX).unwrap() == sample.plain);
        }
    }
}

#[test]
fn a_gzi_with_wrong_offsets_is_refused() {
    let sample = Sample::new();
    for first in 0..BLOCKS - 1 {
        for (last, field, shift) in
            (first..BLOCKS - 1).flat_map(|last| [(last, 0, 1), (last, 1, 1), (last, 1, -1000)])
        {
            let mut entries = sample.entries();
            for entry in &mut entries[first..=last] {
                entry[field] = entry[field].strict_add_signed(shift);
            }
            let offset = sample.bounds[first] as u64;
            let error = open(&sample.packed, &entries).unwrap_err();
            assert_eq!(cause(error), IndexError::Mismatch { offset });
        }
    }
}

#[test]
fn a_gzi_of_a_longer_file_is_refused() {
    let sample = Sample::new();
    for &len in &sample.bounds[..BLOCKS] {
        let error = open(&sample.packed[..len], &sample.entries()).unwrap_err();
        assert_eq!(cause(error), IndexError::Mismatch { offset: len as u64 });
    }
}

#[test]
fn a_gzi_that_lacks_entries_still_gives_every_byte() {
    let sample = Sample::new();
    let entries = sample.entries();
    for entries in [&[], &entries[..2], &entries[4..]] {
        assert_reads_anywhere(open(&sample.packed, entries).unwrap(), &sample.plain, BLOCK_LEN);
    }
}

#[test]
fn the_bc_subfield_may_stand_anywhere_in_any_header() {
    let plain = prose(5, 4 * BLOCK_LEN);
    let long = [&b"XY\xE8\x03"[..], &[7; 1000]].concat();
    // The first holds what looks like a `BC` subfield; the second has the name but not the length.
    let others: [&[u8]; 4] = [b"XY\x06\0BC\x02\0\x30\0", b"BC\x01\0x", &long, b""];
    for (before, after) in others.into_iter().flat_map(|one| [(one, &b""[..]), (b"", one)]) {
        for has_text in [false, true] {
            let header = || match has_text {
                true => GzBuilder::new().filename("name").comment("comment"),
                false => GzBuilder::new(),
            };
            let pieces = plain.chunks(BLOCK_LEN).flat_map(|piece| [piece, &[]]);
            let packed: Vec<u8> =
                pieces.flat_map(|piece| block(piece, header(), before, after)).collect();
            assert!(bgzf::is_bgzf(&packed[..18 + before.len()]));
            assert!(!bgzf::is_bgzf(&packed[..17 + before.len()]));
            assert!(optimize(&packed).unwrap() == packed);

            let index = BlockIndex::build(Cursor::new(&packed)).unwrap();
            let mut reader = SeekReader::bgzf(Cursor::new(&packed[..]), index).unwrap();
            reader.verify().unwrap();
            assert_reads_anywhere(reader, &plain, BLOCK_LEN);
        }
    }
}

#[test]
fn a_member_of_more_than_64_kib_is_no_block() {
    let build =
        |len| BlockIndex::build(Cursor::new(block(&vec![0; len], GzBuilder::new(), b"", b"")));
    assert_eq!(build(65_536).unwrap().to_bytes(), [0; 8]);
    assert_eq!(cause(build(65_537).unwrap_err()), IndexError::NotBgzf { offset: 0 });
}

#[test]
fn an_lmi_with_wrong_lengths_and_a_right_checksum_gives_no_bytes() {
    let Sample { plain, packed: members, .. } = Sample::new();
    let (len, equal_members) = (plain.len(), their_member(&plain[..100], 6, 100).repeat(240));
    for packed in [their_member(&plain, 6, 1000), members, equal_members] {
        // The true span, and the lengths that are claimed for a span and for the plain data.
        for (span, claimed) in [
            (5000, [5000, len - 1]),
            (5000, [5000, len + 1]),
            (5000, [4999, len]),
            (5000, [5001, len]),
            (5000, [4900, len - 400]),
            (5000, [5100, len + 400]),
            (30_000, [30_000, 0]),
            (30_000, [30_000, len - 1]),
            (30_000, [30_000, len + 1]),
        ] {
            let mut lmi = index(&packed, span).to_bytes();
            lmi.truncate(lmi.len() - 4);
            lmi[8..24].copy_from_slice(claimed.map(|n| (n as u64).to_le_bytes()).as_flattened());
            let mut crc = flate2::Crc::new();
            crc.update(&lmi);
            lmi.extend(crc.sum().to_le_bytes());

            let read = SeekReader::new(Cursor::new(&packed), Index::from_bytes(&lmi).unwrap())
                .and_then(|mut reader| read_at(&mut reader, 12_000, 1));
            let error = cause(read.unwrap_err());
            assert!(matches!(error, IndexError::Mismatch { .. } | IndexError::Damaged { .. }));
        }
    }
}
