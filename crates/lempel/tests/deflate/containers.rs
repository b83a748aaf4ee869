//! zlib and gzip: headers, members, trailers and what follows them.

use std::ffi::CString;
use std::io::{Read, Write};

use flate2::{Compression, Crc, GzBuilder};
use lempel::deflate::{
    AutoDecompressor, CompressOptions, DecompressOptions, Fault, Format, Level, WindowSize,
};
use lempel::gzip::{self, Header};
use lempel::{Codec, ErrorKind, Flush, Position, Status, deflate, zlib};

use crate::oracle::{self, our_inflate, our_pack, pack, restore};
use crate::support::{Splits, drive, finish, noise, prose};

const FORMATS: [Format; 3] = [Format::Raw, Format::Zlib, Format::Gzip];

fn options(change: impl FnOnce(&mut DecompressOptions)) -> DecompressOptions {
    let mut options = DecompressOptions::default();
    change(&mut options);
    options
}

#[test]
fn all_members_are_decoded_unless_one_is_asked_for() {
    let members = [&b"one"[..], b"", b"two", b""].map(|plain| pack(Format::Gzip, plain));
    let packed = members.concat();
    let outcome = our_inflate(Format::Gzip, &packed);
    assert_eq!(
        (outcome.output, outcome.end),
        (b"onetwo".to_vec(), Ok((Status::Done, packed.len())))
    );

    let mut single =
        gzip::Decompressor::with_options(options(|options| options.single_member = true));
    let outcome = drive(&mut single, &packed, Flush::Finish, Splits::BYTEWISE);
    assert_eq!(
        (outcome.output, outcome.end),
        (b"one".to_vec(), Ok((Status::Done, members[0].len())))
    );
}

#[test]
fn zeros_after_the_last_member_pass_silently_and_junk_warns() {
    let member = pack(Format::Gzip, b"data");
    for (tail, junk_at) in
        [(&b"\0\0\0"[..], None), (b"junk", Some(0)), (b"\x1Fjunk", Some(0)), (b"\0\0junk", Some(2))]
    {
        let packed = [&member, tail].concat();
        let expected = junk_at.map(|offset| {
            gzip::Error::new(
                Fault::TrailingData,
                Position { input: member.len() as u64 + offset, output: 4 },
            )
        });
        for splits in [Splits::WHOLE, Splits::BYTEWISE] {
            let mut lenient = gzip::Decompressor::new();
            let outcome = drive(&mut lenient, &packed, Flush::Finish, splits);
            assert!(outcome.output == b"data" && outcome.end.is_ok());
            assert_eq!(lenient.warnings(), expected.as_slice());

            let mut strict =
                gzip::Decompressor::with_options(options(|options| options.strict = true));
            assert_eq!(drive(&mut strict, &packed, Flush::Finish, splits).end.err(), expected);
        }
        let mut whole = gzip::Decompressor::new();
        assert_eq!(whole.decompress(&packed).unwrap(), b"data");
        assert_eq!(whole.warnings(), expected.as_slice());
    }
}

#[test]
fn truncation_anywhere_delivers_what_decoded_and_then_fails() {
    let plain = [prose(1, 1500), noise(1, 200)].concat();
    for format in FORMATS {
        let packed = pack(format, &plain);
        for len in 0..packed.len() {
            let outcome = our_inflate(format, &packed[..len]);
            let error = outcome.end.unwrap_err();
            assert_eq!((error.kind(), error.position().input), (ErrorKind::Truncated, len as u64));
            assert_eq!(outcome.output, oracle::inflate(format, &packed[..len], &[]).0);
        }
    }
    let two = pack(Format::Gzip, b"member").repeat(2);
    for len in two.len() / 2 + 1..two.len() {
        assert_eq!(
            our_inflate(Format::Gzip, &two[..len]).end.unwrap_err().kind(),
            ErrorKind::Truncated
        );
    }
}

#[test]
fn wrong_headers_and_trailers_name_their_cause_and_place() {
    let (gzip, zlib) = (pack(Format::Gzip, b"a"), pack(Format::Zlib, b"a"));
    let (crc_at, adler_at) = (gzip.len() - 8, zlib.len() - 4);
    for (format, at, bytes, fault, kind) in [
        (
            Format::Gzip,
            1,
            &[0x9D][..],
            Fault::NotGzip { found: 0x9D, expected: 0x8B },
            ErrorKind::Corrupt,
        ),
        (Format::Gzip, 2, &[7], Fault::UnknownMethod(7), ErrorKind::Unsupported),
        (Format::Gzip, 3, &[0x40], Fault::ReservedFlags(0x40), ErrorKind::Unsupported),
        (
            Format::Gzip,
            crc_at,
            &[0; 4],
            Fault::Checksum { stored: 0, computed: 0xE8B7_BE43 },
            ErrorKind::Corrupt,
        ),
        (
            Format::Gzip,
            crc_at + 4,
            &[2],
            Fault::Length { stored: 2, decoded: 1 },
            ErrorKind::Corrupt,
        ),
        (Format::Zlib, 0, &[0x78, 0x9D], Fault::NotZlib([0x78, 0x9D]), ErrorKind::Corrupt),
        (Format::Zlib, 0, &[0x77, 0x09], Fault::UnknownMethod(7), ErrorKind::Unsupported),
        (Format::Zlib, 0, &[0x88, 0x1C], Fault::WindowTooLarge(16), ErrorKind::Corrupt),
        (
            Format::Zlib,
            adler_at,
            &[0; 4],
            Fault::Checksum { stored: 0, computed: 0x0062_0062 },
            ErrorKind::Corrupt,
        ),
    ] {
        let mut packed = if format == Format::Gzip { gzip.clone() } else { zlib.clone() };
        packed[at..][..bytes.len()].copy_from_slice(bytes);
        let error = our_inflate(format, &packed).end.unwrap_err();
        assert_eq!(
            (error.fault(), error.kind(), error.position().input),
            (Some(&fault), kind, at as u64)
        );
    }
}

fn full_header() -> Header {
    let mut header = Header::default();
    header.name = Some(CString::new(b"caf\xE9.txt").unwrap());
    header.comment = Some(c"a comment".into());
    header.extra = Some(b"AB\x03\0\0\x01\x02".to_vec());
    (header.modified, header.os, header.extra_flags) = (1_000_000_000, Header::UNIX, Some(2));
    header
}

fn header_of(packed: &[u8]) -> Header {
    let mut decompressor = gzip::Decompressor::new();
    finish(&mut decompressor, packed, Splits::BYTEWISE);
    decompressor.header().unwrap().clone()
}

#[test]
fn we_read_every_header_field_that_flate2_writes_a_byte_at_a_time() {
    let header = full_header();
    let mut encoder = GzBuilder::new()
        .filename(header.name.clone().unwrap())
        .comment(header.comment.clone().unwrap())
        .extra(header.extra.clone().unwrap())
        .mtime(header.modified)
        .operating_system(header.os)
        .write(Vec::new(), Compression::best());
    encoder.write_all(b"data").unwrap();
    assert_eq!(header_of(&encoder.finish().unwrap()), header);
}

#[test]
fn flate2_reads_every_header_field_that_we_write() {
    let mut header = full_header();
    (header.text, header.header_crc) = (true, true);
    let mut compressor = gzip::Compressor::default();
    compressor.set_header(header.clone()).unwrap();
    let mut packed = compressor.compress(b"data");
    assert_eq!(header_of(&packed), header);
    assert_eq!(restore(Format::Gzip, &packed), b"data");

    let mut decoder = flate2::read::GzDecoder::new(&packed[..]);
    decoder.read_to_end(&mut Vec::new()).unwrap();
    let theirs = decoder.header().unwrap();
    assert_eq!(theirs.filename(), header.name.as_ref().map(CString::as_bytes));
    assert_eq!(theirs.comment(), header.comment.as_ref().map(CString::as_bytes));
    assert_eq!(
        (theirs.extra(), theirs.mtime(), theirs.operating_system()),
        (header.extra.as_deref(), header.modified, 3)
    );

    // The header's CRC covers all before it, the comment's NUL included.
    let crc_at = compressor.header_len() as usize - 2;
    let mut crc = Crc::new();
    crc.update(&packed[..crc_at]);
    assert_eq!(packed[crc_at - 1..crc_at + 2], [0, crc.sum() as u8, (crc.sum() >> 8) as u8]);
    packed[crc_at - 2] ^= 1;
    let error = our_inflate(Format::Gzip, &packed).end.unwrap_err();
    assert!(matches!(error.fault(), Some(Fault::HeaderChecksum { .. })));
    assert_eq!(error.position().input, crc_at as u64);
}

#[test]
fn empty_header_fields_survive_and_overlong_ones_are_refused() {
    let mut header = full_header();
    (header.name, header.comment, header.extra) =
        (Some(c"".into()), Some(c"12345678".into()), Some(vec![]));
    let mut compressor = gzip::Compressor::default();
    compressor.set_header(header.clone()).unwrap();
    let packed = compressor.compress(b"");
    assert_eq!(header_of(&packed), header);

    let with_limit = |limit| {
        gzip::Decompressor::with_options(options(|options| options.max_header_text = limit))
            .decompress(&packed)
    };
    assert_eq!(with_limit(8), Ok(vec![]));
    assert_eq!(with_limit(7).unwrap_err().kind(), ErrorKind::LimitExceeded);

    header.extra = Some(vec![0; 65_536]);
    assert!(compressor.set_header(header).is_err());
}

#[test]
fn other_data_after_a_stream_is_left_unread() {
    for (format, len) in
        FORMATS.into_iter().flat_map(|format| (0..4000).step_by(97).map(move |len| (format, len)))
    {
        let (plain, tail) = (prose(len as u64, len), b"the next object of a pack file");
        let stream = pack(format, &plain);
        let packed = [&stream[..], tail].concat();
        assert_eq!(our_inflate(format, &packed).end, Ok((Status::Done, stream.len())));

        let mut decompressor = AutoDecompressor::new();
        assert_eq!(decompressor.decompress(&packed).unwrap(), plain);
        assert_eq!(decompressor.position().input, stream.len() as u64);
        assert_eq!(decompressor.warnings().len(), 1);

        let mut source = std::io::BufReader::with_capacity(1 + len / 7, &packed[..]);
        lempel::io::Reader::new(&mut source, AutoDecompressor::new())
            .read_to_end(&mut Vec::new())
            .unwrap();
        assert_eq!(std::io::read_to_string(source).unwrap().as_bytes(), tail);
    }
}

#[test]
fn a_header_that_understates_its_window_warns_or_in_strict_mode_fails() {
    let plain = noise(1, 1000).repeat(3);
    let mut packed = pack(Format::Zlib, &plain);
    packed[..2].copy_from_slice(&[0x08, 0x1D]);
    let fault = Fault::DistanceBeyondWindow { distance: 1000, window: 256 };

    let mut lenient = zlib::Decompressor::new();
    assert_eq!(lenient.decompress(&packed).unwrap(), plain);
    assert_eq!(
        lenient.warnings().iter().map(zlib::Error::fault).collect::<Vec<_>>(),
        [Some(&fault)]
    );
    let mut strict = zlib::Decompressor::with_options(options(|options| options.strict = true));
    assert_eq!(strict.decompress(&packed).unwrap_err(), lenient.warnings()[0]);
}

#[test]
fn window_bits_8_are_declared_and_kept() {
    let plain = prose(1, 50_000);
    let mut small = CompressOptions::default();
    small.window = WindowSize::from_bits(8).unwrap();
    let packed = our_pack(Format::Zlib, small, &plain);
    assert_eq!(packed[0], 0x08);
    assert!(
        zlib::Decompressor::with_options(options(|options| options.strict = true))
            .decompress(&packed)
            .unwrap()
            == plain
    );
    assert!(restore(Format::Zlib, &packed) == plain);
}

#[test]
fn http_deflate_is_read_with_or_without_its_wrapper() {
    for (format, len) in
        FORMATS.into_iter().flat_map(|format| [0, 1, 5000].map(|len| (format, len)))
    {
        let plain = prose(1, len);
        for packed in
            [pack(format, &plain), our_pack(format, CompressOptions::new(Level::STORE), &plain)]
        {
            assert_eq!(Format::detect(&packed), format);
            assert_eq!(finish(&mut AutoDecompressor::new(), &packed, Splits::BYTEWISE), plain);
        }
    }
    assert_eq!(
        AutoDecompressor::new().decompress(&[0x78]).unwrap_err().kind(),
        ErrorKind::Truncated
    );
}

#[test]
fn a_missing_dictionary_can_be_supplied_when_asked_for() {
    let (dictionary, plain) = (prose(1, 500), prose(1, 400));
    let pieces = [(&plain[..], zlib_rs::DeflateFlush::Finish)];
    let packed =
        oracle::deflate(Format::Zlib, zlib_rs::DeflateConfig::default(), &dictionary, &pieces);

    let mut decompressor = zlib::Decompressor::new();
    decompressor.set_dictionary(b"another one");
    let error = drive(&mut decompressor, &packed, Flush::Finish, Splits::WHOLE).end.unwrap_err();
    assert_eq!(
        error.fault(),
        Some(&Fault::DictionaryNeeded { id: adler::adler32_slice(&dictionary) })
    );
    decompressor.set_dictionary(&dictionary);
    let read = decompressor.position().input as usize;
    assert_eq!(finish(&mut decompressor, &packed[read..], Splits::WHOLE), plain);
}

#[test]
fn a_member_of_more_than_4_gib_keeps_its_length_modulo_2_32() {
    const PIECE: usize = 1 << 20;
    const PIECES: usize = 4097;
    let zeros = vec![0; PIECE];
    let piece =
        drive(&mut deflate::Compressor::default(), &zeros, Flush::Full, Splits::WHOLE).output;
    let (mut one, mut all) = (Crc::new(), Crc::new());
    one.update(&zeros);
    (0..PIECES).for_each(|_| all.combine(&one));
    let empty_member = pack(Format::Gzip, b"");
    let (header, last_block) = (&empty_member[..10], &empty_member[10..empty_member.len() - 8]);
    let packed = [
        header,
        &piece.repeat(PIECES),
        last_block,
        &all.sum().to_le_bytes(),
        &(PIECE as u32).to_le_bytes(),
    ]
    .concat();

    let (mut decompressor, mut room, mut rest) = (gzip::Decompressor::new(), zeros, &packed[..]);
    loop {
        let progress = decompressor.process(rest, &mut room, Flush::Finish).unwrap();
        rest = &rest[progress.read..];
        if progress.status == Status::Done {
            break;
        }
    }
    assert_eq!(decompressor.position().output, PIECE as u64 * PIECES as u64);
}
