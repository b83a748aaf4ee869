//! Raw Deflate streams that ordinary encoders do not write.

use lempel::deflate::{Alphabet, DecompressOptions, Decompressor, Fault, Format};
use lempel::{Codec, ErrorKind, Flush, Limited, Position, Status};
use lempel_conform::build::{Deflate, DynamicHeader, lengths};
use lempel_conform::generate;
use proptest::prelude::*;
use proptest::sample::select;

use crate::oracle::{self, our_inflate, pack};
use crate::support::{Splits, config, drive, finish, noise, prose, splits};

const END: usize = 256;
const A: usize = b'a' as usize;

#[track_caller]
fn accepted(stream: &Deflate) -> Vec<u8> {
    let outcome = our_inflate(Format::Raw, &stream.stream().bytes);
    assert_eq!(outcome.end, Ok((Status::Done, stream.stream().bytes.len())));
    assert!(outcome.output == oracle::restore(Format::Raw, &stream.stream().bytes));
    outcome.output
}

#[track_caller]
fn rejected(stream: &Deflate) -> Fault {
    // The padding lets the fast loop meet the fault too.
    let bytes = [stream.stream().bytes, vec![0; 64]].concat();
    assert_eq!(oracle::inflate(Format::Raw, &bytes, &[]).1, None);
    our_inflate(Format::Raw, &bytes).end.unwrap_err().fault().expect("a fault").clone()
}

#[test]
fn length_116_at_distance_12_has_the_known_bits() {
    let text = b"abcdefghijkl";
    let mut stream = Deflate::new();
    stream.fixed(true);
    stream.literals(text);
    stream.digits("11000000").bits(1, 4).digits("00110").bits(3, 2).end();

    let plain: Vec<u8> = text.iter().copied().cycle().take(12 + 116).collect();
    assert_eq!(accepted(&stream), plain);
    let mut options = lempel::deflate::CompressOptions::default();
    options.block_type = Some(lempel::deflate::BlockType::Fixed);
    assert_eq!(oracle::our_pack(Format::Raw, options, &plain), stream.stream().bytes);
}

#[test]
fn a_lone_one_bit_code_and_an_empty_distance_code_are_legal() {
    let only_end = lengths(257, &[(END, 1)]);
    assert_eq!(accepted(Deflate::new().dynamic(true, &only_end, &[0]).digits("0")), b"");

    let litlen = lengths(258, &[(A, 1), (END, 2), (257, 2)]);
    let mut stream = Deflate::new();
    stream.dynamic(true, &litlen, &[1]).digits("0").digits("11").digits("0").digits("10");
    assert_eq!(accepted(&stream), b"aaaa");
}

#[test]
fn the_gaps_of_those_codes_are_not() {
    let only_end = lengths(257, &[(END, 1)]);
    let fault = rejected(Deflate::new().dynamic(true, &only_end, &[0]).digits("1"));
    assert_eq!(fault, Fault::InvalidSymbol(Alphabet::LiteralLength));

    let litlen = lengths(258, &[(A, 1), (END, 2), (257, 2)]);
    for (distance, bit) in [(1, "1"), (0, "0")] {
        let mut stream = Deflate::new();
        stream.dynamic(true, &litlen, &[distance]).digits("0").digits("11").digits(bit);
        assert_eq!(rejected(&stream), Fault::InvalidSymbol(Alphabet::Distance));
    }
}

#[test]
fn other_incomplete_codes_and_oversubscribed_ones_are_rejected() {
    let complete = lengths(257, &[(A, 1), (END, 1)]);
    for (litlen, distance, fault) in [
        (&lengths(257, &[(END, 2)]), &[0][..], Fault::IncompleteCode(Alphabet::LiteralLength)),
        (&lengths(257, &[(A, 1), (END, 2)]), &[0], Fault::IncompleteCode(Alphabet::LiteralLength)),
        (
            &lengths(257, &[(0, 1), (A, 1), (END, 1)]),
            &[0],
            Fault::OversubscribedCode(Alphabet::LiteralLength),
        ),
        (&complete, &[2], Fault::IncompleteCode(Alphabet::Distance)),
        (&complete, &[1, 1, 1], Fault::OversubscribedCode(Alphabet::Distance)),
    ] {
        assert_eq!(rejected(Deflate::new().dynamic(true, litlen, distance)), fault);
    }
    let mut lone_precode = Deflate::new();
    lone_precode.bits(1, 1).bits(2, 2).bits(0, 14).bits(0, 9).bits(1, 3);
    assert_eq!(rejected(&lone_precode), Fault::IncompleteCode(Alphabet::CodeLength));
}

#[test]
fn a_repeat_may_run_from_the_literal_into_the_distance_lengths() {
    // 'a' has one bit; then symbols 256 and 257 and all four distances have two.
    let items = [(18, A), (1, 1), (18, 138), (18, 20), (2, 1), (16, 5)];
    let mut stream = Deflate::new();
    stream
        .dynamic_header(true, &DynamicHeader::with_items(258, 4, &items))
        .digits("0")
        .digits("11")
        .digits("00")
        .digits("10");
    assert_eq!(accepted(&stream), b"aaaa");
}

#[test]
fn malformed_headers_are_rejected() {
    let too_many = |alphabet, count| Fault::TooManySymbols { alphabet, count };
    for (litlen_count, distance_count, items, fault) in [
        (287, 1, &[][..], too_many(Alphabet::LiteralLength, 287)),
        (257, 31, &[], too_many(Alphabet::Distance, 31)),
        (257, 1, &[(16, 3)], Fault::NothingToRepeat),
        (257, 1, &[(18, 138), (18, 138)], Fault::RepeatTooLong { count: 138, room: 120 }),
        (257, 1, &[(1, 1), (1, 1), (18, 138), (18, 118)], Fault::NoEndOfBlock),
    ] {
        assert_eq!(
            rejected(Deflate::new().dynamic_header(
                true,
                &DynamicHeader::with_items(litlen_count, distance_count, items)
            )),
            fault
        );
    }
    assert_eq!(rejected(Deflate::new().bits(7, 3)), Fault::ReservedBlockType);
    let fault = rejected(Deflate::new().bits(1, 8).bits(5, 16).bits(5, 16));
    assert_eq!(fault, Fault::StoredLength { len: 5, complement: 5 });
}

#[test]
fn the_fixed_codes_spare_symbols_are_rejected() {
    for spare in 0..2 {
        let fault = rejected(Deflate::new().fixed(true).symbol(286 + spare, 0));
        assert_eq!(fault, Fault::InvalidSymbol(Alphabet::LiteralLength));
        let mut stream = Deflate::new();
        stream.fixed(true).symbol(A, 0).symbol(257, 0).distance_symbol(30 + spare, 0);
        assert_eq!(rejected(&stream), Fault::InvalidSymbol(Alphabet::Distance));
    }
}

#[test]
fn a_distance_may_reach_the_first_byte_and_no_further() {
    let with_history = |len| {
        let mut stream = Deflate::new();
        stream.stored(false, &noise(1, len)).fixed(true);
        stream.copy(258, 32_768).end();
        stream
    };
    assert_eq!(accepted(&with_history(32_768))[32_768..], noise(1, 258));
    assert_eq!(
        rejected(&with_history(32_767)),
        Fault::DistanceTooFar { distance: 32_768, available: 32_767 }
    );

    let error = our_inflate(Format::Raw, &with_history(100).stream().bytes).end.unwrap_err();
    assert_eq!(error.position(), Position { input: 105, output: 100 });
    assert_eq!(
        error.to_string(),
        "distance 32768 reaches back past the 100 bytes so far at byte 105"
    );
}

#[test]
fn a_reset_decompressor_cannot_reach_the_stream_before() {
    let mut decompressor = Decompressor::new();
    finish(&mut decompressor, &pack(Format::Raw, &prose(1, 5000)), Splits::BYTEWISE);
    let reaching =
        Deflate::new().fixed(true).symbol(257, 0).distance_symbol(0, 0).bits(0, 60).stream().bytes;
    let error = decompressor.decompress(&reaching).unwrap_err();
    assert_eq!(error.fault(), Some(&Fault::DistanceTooFar { distance: 1, available: 0 }));
}

/// Far too many for anything worse than linear time to finish.
#[test]
fn endless_empty_blocks_decode_to_nothing() {
    let only_end = lengths(257, &[(END, 1)]);
    let mut round = Deflate::new();
    (0..16).for_each(|_| _ = round.fixed(false).end());
    round.dynamic(false, &only_end, &[0]).digits("0").stored(false, &[]);
    let mut packed = round.stream().bytes.repeat(20_000);
    packed.extend(Deflate::new().stored(true, &[]).stream().bytes);
    assert_eq!(Decompressor::new().decompress_into(&packed, &mut []), Ok(0));
}

#[test]
fn a_bomb_stops_at_each_limit_and_an_exact_fit_does_not() {
    let packed = pack(Format::Raw, &[0; 100_000]);
    for (limit, fits) in [(0, false), (99_999, false), (100_000, true)] {
        let expected = |kind| if fits { Ok(()) } else { Err((kind, limit as u64)) };
        let summary = |error: lempel::deflate::Error| (error.kind(), error.position().output);

        let into_slice = Decompressor::new().decompress_into(&packed, &mut vec![1; limit]);
        assert_eq!(into_slice.map(drop).map_err(summary), expected(ErrorKind::OutputFull));

        let mut options = DecompressOptions::default();
        options.max_vec_output = limit as u64;
        let mut plain = Vec::new();
        let to_vec = Decompressor::with_options(options).decompress_append(&packed, &mut plain);
        assert_eq!(to_vec.map_err(summary), expected(ErrorKind::LimitExceeded));
        assert_eq!((plain.len(), plain.capacity()), (limit, limit));

        let mut limited = Limited::new(Decompressor::new(), limit as u64);
        let streamed = drive(&mut limited, &packed, Flush::Finish, Splits::BYTEWISE);
        assert_eq!(streamed.end.map(drop).map_err(summary), expected(ErrorKind::LimitExceeded));
    }
}

#[test]
fn a_clone_resumes_in_mid_stream() {
    let plain = prose(3, 100_000);
    let packed = pack(Format::Raw, &plain);
    let (front, back) = packed.split_at(packed.len() / 2);
    let mut original = Decompressor::new();
    let first = drive(&mut original, front, Flush::None, Splits::WHOLE).output;
    let mut clone = original.clone();
    original.reset();
    assert!([first, finish(&mut clone, back, Splits::WHOLE)].concat() == plain);
}

proptest! {
    #![proptest_config(config(300))]

    /// Arbitrary codes reach table entries that no compressor's statistics lead to.
    #[test]
    fn generated_streams_decode_at_any_split(
        stream in generate::strategy(lempel_conform::Format::Deflate),
        splits in splits(),
        // Input that follows makes the first block look long, which selects the paired tables.
        padding in select(&[0, 10_000]),
    ) {
        let packed = [&stream.bytes[..], &vec![0; padding]].concat();
        let split = drive(&mut Decompressor::new(), &packed, Flush::Finish, splits);
        prop_assert!(split == our_inflate(Format::Raw, &packed));
        prop_assert_eq!(split.end, Ok((Status::Done, stream.bytes.len())));
        prop_assert!(split.output == stream.plain);
    }
}

#[test]
#[cfg(target_pointer_width = "32")]
#[ignore = "needs 3 GiB of memory"]
fn two_gib_in_a_vec_are_refused_on_32_bits() {
    let bomb = lempel::gzip::Compressor::default().compress(&vec![0; 16 << 20]).repeat(130);
    let mut plain = Vec::new();
    let error = lempel::gzip::Decompressor::new().decompress_append(&bomb, &mut plain).unwrap_err();
    assert_eq!(
        (error.kind(), error.position().output),
        (ErrorKind::LimitExceeded, plain.len() as u64)
    );
    assert!(plain.len() >= 512 << 20);
}
