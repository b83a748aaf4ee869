//! Raw Deflate streams that ordinary encoders do not write.

use lempel::deflate::{Alphabet, DecompressOptions, Decompressor, Fault, Format};
use lempel::{Codec, ErrorKind, Flush, Limited, Position, Status};
use proptest::prelude::*;

use crate::builder::{Stream, lengths};
use crate::oracle::{self, our_inflate, pack};
use crate::support::{Rng, Splits, config, drive, finish, noise, prose, splits};

const END: usize = 256;
const A: usize = b'a' as usize;

#[track_caller]
fn accepted(stream: &Stream) -> Vec<u8> {
    let outcome = our_inflate(Format::Raw, &stream.bytes());
    assert_eq!(outcome.end, Ok((Status::Done, stream.bytes().len())));
    assert!(outcome.output == oracle::restore(Format::Raw, &stream.bytes()));
    outcome.output
}

#[track_caller]
fn rejected(stream: &Stream) -> Fault {
    // The padding lets the fast loop meet the fault too.
    let bytes = [stream.bytes(), vec![0; 64]].concat();
    assert_eq!(oracle::inflate(Format::Raw, &bytes, &[]).1, None);
    our_inflate(Format::Raw, &bytes).end.unwrap_err().fault().expect("a fault").clone()
}

#[test]
fn length_116_at_distance_12_has_the_known_bits() {
    let text = b"abcdefghijkl";
    let mut stream = Stream::default();
    stream.fixed_block(true);
    text.iter().for_each(|&byte| _ = stream.fixed_symbol(byte.into()));
    stream.codeword("11000000").number(1, 4).codeword("00110").number(3, 2).fixed_symbol(END);

    let plain: Vec<u8> = text.iter().copied().cycle().take(12 + 116).collect();
    assert_eq!(accepted(&stream), plain);
    let mut options = lempel::deflate::CompressOptions::default();
    options.block_type = Some(lempel::deflate::BlockType::Fixed);
    assert_eq!(oracle::our_pack(Format::Raw, options, &plain), stream.bytes());
}

#[test]
fn a_lone_one_bit_code_and_an_empty_distance_code_are_legal() {
    let only_end = lengths(257, &[(END, 1)]);
    assert_eq!(accepted(Stream::default().dynamic_block(true, &only_end, &[0]).codeword("0")), b"");

    let litlen = lengths(258, &[(A, 1), (END, 2), (257, 2)]);
    let mut stream = Stream::default();
    stream
        .dynamic_block(true, &litlen, &[1])
        .codeword("0")
        .codeword("11")
        .codeword("0")
        .codeword("10");
    assert_eq!(accepted(&stream), b"aaaa");
}

#[test]
fn the_gaps_of_those_codes_are_not() {
    let only_end = lengths(257, &[(END, 1)]);
    let fault = rejected(Stream::default().dynamic_block(true, &only_end, &[0]).codeword("1"));
    assert_eq!(fault, Fault::InvalidSymbol(Alphabet::LiteralLength));

    let litlen = lengths(258, &[(A, 1), (END, 2), (257, 2)]);
    for (distance, bit) in [(1, "1"), (0, "0")] {
        let mut stream = Stream::default();
        stream.dynamic_block(true, &litlen, &[distance]).codeword("0").codeword("11").codeword(bit);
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
        assert_eq!(rejected(Stream::default().dynamic_block(true, litlen, distance)), fault);
    }
    let mut lone_precode = Stream::default();
    lone_precode.number(1, 1).number(2, 2).number(0, 14).number(0, 9).number(1, 3);
    assert_eq!(rejected(&lone_precode), Fault::IncompleteCode(Alphabet::CodeLength));
}

#[test]
fn a_repeat_may_run_from_the_literal_into_the_distance_lengths() {
    // 'a' has one bit; then symbols 256 and 257 and all four distances have two.
    let items = [(18, A - 11), (1, 0), (18, 127), (18, 20 - 11), (2, 0), (16, 5 - 3)];
    let mut stream = Stream::default();
    stream
        .dynamic_header(true, 258, 4, &items)
        .codeword("0")
        .codeword("11")
        .codeword("00")
        .codeword("10");
    assert_eq!(accepted(&stream), b"aaaa");
}

#[test]
fn malformed_headers_are_rejected() {
    let too_many = |alphabet, count| Fault::TooManySymbols { alphabet, count };
    for (litlen_count, distance_count, items, fault) in [
        (287, 1, &[][..], too_many(Alphabet::LiteralLength, 287)),
        (257, 31, &[], too_many(Alphabet::Distance, 31)),
        (257, 1, &[(16, 0)], Fault::NothingToRepeat),
        (257, 1, &[(18, 127), (18, 127)], Fault::RepeatTooLong { count: 138, room: 120 }),
        (257, 1, &[(1, 0), (1, 0), (18, 127), (18, 118 - 11)], Fault::NoEndOfBlock),
    ] {
        assert_eq!(
            rejected(Stream::default().dynamic_header(true, litlen_count, distance_count, items)),
            fault
        );
    }
    assert_eq!(rejected(Stream::default().number(7, 3)), Fault::ReservedBlockType);
    let fault = rejected(Stream::default().number(1, 8).number(5, 16).number(5, 16));
    assert_eq!(fault, Fault::StoredLength { len: 5, complement: 5 });
}

#[test]
fn the_fixed_codes_spare_symbols_are_rejected() {
    for spare in 0..2 {
        let fault = rejected(Stream::default().fixed_block(true).fixed_symbol(286 + spare));
        assert_eq!(fault, Fault::InvalidSymbol(Alphabet::LiteralLength));
        let mut stream = Stream::default();
        stream.fixed_block(true).fixed_symbol(A).fixed_symbol(257).symbol(&[5; 32], 30 + spare);
        assert_eq!(rejected(&stream), Fault::InvalidSymbol(Alphabet::Distance));
    }
}

#[test]
fn a_distance_may_reach_the_first_byte_and_no_further() {
    let with_history = |len| {
        let mut stream = Stream::default();
        stream.stored_block(false, &noise(1, len)).fixed_block(true);
        stream.fixed_symbol(285).symbol(&[5; 32], 29).number(8191, 13).fixed_symbol(END);
        stream
    };
    assert_eq!(accepted(&with_history(32_768))[32_768..], noise(1, 258));
    assert_eq!(
        rejected(&with_history(32_767)),
        Fault::DistanceTooFar { distance: 32_768, available: 32_767 }
    );

    let error = our_inflate(Format::Raw, &with_history(100).bytes()).end.unwrap_err();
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
    let reaching = Stream::default()
        .fixed_block(true)
        .fixed_symbol(257)
        .symbol(&[5; 32], 0)
        .number(0, 60)
        .bytes();
    let error = decompressor.decompress(&reaching).unwrap_err();
    assert_eq!(error.fault(), Some(&Fault::DistanceTooFar { distance: 1, available: 0 }));
}

/// Far too many for anything worse than linear time to finish.
#[test]
fn endless_empty_blocks_decode_to_nothing() {
    let only_end = lengths(257, &[(END, 1)]);
    let mut round = Stream::default();
    (0..16).for_each(|_| _ = round.fixed_block(false).fixed_symbol(END));
    round.dynamic_block(false, &only_end, &[0]).codeword("0").stored_block(false, &[]);
    let mut packed = round.bytes().repeat(20_000);
    packed.extend(Stream::default().stored_block(true, &[]).bytes());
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

/// A complete code of up to 15 bits over `count` symbols that include `required`.
fn random_code(rng: &mut Rng, count: usize, required: [usize; 2]) -> Vec<usize> {
    let (mut lengths, mut used) =
        (lengths(count, &required.map(|symbol| (symbol, 1))), required.to_vec());
    let lopsided = rng.below(2) == 0;
    for _ in 0..rng.skewed(11) {
        let sibling = used[used.len()
            - 1
            - if lopsided { rng.skewed(3) % used.len() } else { rng.below(used.len()) }];
        let symbol = if rng.below(2) == 0 { rng.below(count) } else { count - 1 - rng.below(30) };
        if lengths[symbol] == 0 && lengths[sibling] < 15 {
            lengths[sibling] += 1;
            lengths[symbol] = lengths[sibling];
            used.push(symbol);
        }
    }
    lengths
}

proptest! {
    #![proptest_config(config(150))]

    /// Arbitrary codes reach table entries that no compressor's statistics lead to.
    #[test]
    fn arbitrary_codes_and_tokens_decode_as_in_flate2(seed: u64, splits in splits()) {
        let mut rng = Rng(seed);
        let mut stream = Stream::default();
        let history = if rng.below(2) == 0 { 32_768 } else { 20_000 };
        stream.stored_block(false, &noise(seed, history));
        let (litlen, distance) = (random_code(&mut rng, 286, [A, END]), random_code(&mut rng, 30, [0, 9]));
        let used = |code: &[usize]| (0..code.len()).filter(|&s| code[s] > 0 && s != END).collect::<Vec<_>>();
        let (symbols, distances) = (used(&litlen), used(&distance));

        stream.dynamic_block(true, &litlen, &distance);
        for _ in 0..3000 {
            let symbol = symbols[rng.below(symbols.len())];
            stream.symbol(&litlen, symbol);
            if symbol > END {
                let extra_bits = if symbol == 285 { 0 } else { symbol.saturating_sub(261) / 4 };
                let far = distances[rng.below(distances.len())];
                stream.number(rng.below(32), extra_bits).symbol(&distance, far);
                stream.number(rng.skewed(14), far.saturating_sub(2) / 2);
            }
        }
        // Input that follows makes the block look long, which selects the fused tables.
        let packed = [stream.symbol(&litlen, END).bytes(), vec![0; rng.below(2) * 10_000]].concat();

        let (theirs, read) = oracle::inflate(Format::Raw, &packed, &[]);
        let split = drive(&mut Decompressor::new(), &packed, Flush::Finish, splits);
        prop_assert!(split == our_inflate(Format::Raw, &packed));
        prop_assert_eq!(split.end.ok(), read.map(|read| (Status::Done, read)));
        prop_assert!(split.output.starts_with(&theirs) && (read.is_none() || split.output == theirs));
    }
}
