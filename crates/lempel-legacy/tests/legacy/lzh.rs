//! The LZH decoder.

use lempel_core::ErrorKind;
use lempel_legacy::lzh::{Decompressor, MAGIC};
use lempel_legacy::{Alphabet, Fault};

use crate::encode::{Bits, Token, expand, lzh, put_plain_length};
use crate::support::{
    Outcome, Rng, assert_decodes, gnu_verdict, mixture, run_split, sample, stdout_of,
};

fn tokens(rng: &mut Rng, count: usize) -> Vec<Token> {
    let mut written = 0;
    let token = |_| {
        if written == 0 || rng.below(3) > 0 {
            written += 1;
            return Token::Literal(rng.skewed(8) as u8);
        }
        let (len, distance) = (256.min(3 + rng.skewed(8)), written.min(1 + rng.skewed(13)));
        written += len;
        Token::Match { len, distance }
    };
    (0..count).map(token).collect()
}

/// Streams with their contents: seeded ones, and those at the limits of the format.
fn streams() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut rng = Rng(3);
    let mut cases: Vec<_> = (0..40)
        .map(|_| {
            let count = rng.skewed(12);
            (tokens(&mut rng, count), 1 + rng.skewed(12))
        })
        .collect();
    let farthest = [Token::Match { len: 256, distance: 8192 }; 40];
    cases.push((mixture(0, 8192).into_iter().map(Token::Literal).chain(farthest).collect(), 8192));
    // Counts that grow like Fibonacci numbers give codewords of up to 16 bits.
    let counts = (0..20).map(|byte| (byte, 1.7_f64.powi(byte.into()) as usize));
    cases.push((counts.flat_map(|(byte, n)| vec![Token::Literal(byte); n]).collect(), 65535));
    // Codewords of one length need only one symbol of the code length code.
    cases.push(((0..=255).map(Token::Literal).collect(), 256));
    cases.push((vec![Token::Literal(9); 65536], 65535));
    cases.push((Vec::new(), 1));
    cases.iter().map(|(tokens, block_len)| (lzh(tokens, *block_len), expand(tokens))).collect()
}

fn damaged_streams(count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng(4);
    (0..count).map(move |_| {
        let packed = lzh(&tokens(&mut rng, 60), 40);
        rng.damage(&packed, MAGIC.len())
    })
}

/// The start of a block of one token, and then these values, each with its width.
fn block(fields: &[(usize, usize)]) -> Bits {
    let mut bits = Bits::after(&MAGIC);
    [(1, 16)].iter().chain(fields).for_each(|&(value, count)| bits.put(value, count));
    bits
}

#[test]
fn streams_decode_in_any_pieces() {
    for (packed, plain) in streams() {
        assert_decodes(&mut Decompressor::new(), &packed, &plain);
    }
}

#[test]
fn the_sample_from_jlha_decodes() {
    assert_decodes(&mut Decompressor::new(), &sample("lzh.Z"), &sample("plain.txt"));
}

#[test]
fn a_cut_is_truncation_unless_it_takes_only_the_final_zero() {
    let (packed, plain) = (sample("lzh.Z"), sample("plain.txt"));
    for len in 0..packed.len() {
        let outcome = run_split(&mut Decompressor::new(), &packed[..len]);
        if len >= packed.len() - 2 {
            assert_eq!(outcome, Outcome::done(&plain, len));
        } else {
            assert!(outcome.is_truncated_at(len) && plain.starts_with(&outcome.output), "{len}");
        }
    }
}

#[test]
fn faults_name_cause_and_position() {
    let mut too_long = block(&[(1, 5)]);
    put_plain_length(17, &mut too_long);
    let too_far = [Token::Literal(0), Token::Match { len: 3, distance: 2 }];
    let lone = |symbol, distance| block(&[(0, 10), (symbol, 18), (distance, 8), (0, 16)]).bytes;
    let cases = [
        (b"\x1F\x9D".to_vec(), Fault::NotLzh([0x1F, 0x9D]), 0),
        (too_long.bytes, Fault::CodewordTooLong(Alphabet::CodeLength), 4),
        (block(&[(2, 5), (1, 3), (2, 3)]).bytes, Fault::IncompleteCode(Alphabet::CodeLength), 5),
        (block(&[(3, 10), (3, 9)]).bytes, Fault::OversubscribedCode(Alphabet::LiteralLength), 6),
        (block(&[(19, 10), (2, 9)]).bytes, Fault::EmptyCode(Alphabet::CodeLength), 6),
        (lone(510, 0), Fault::EmptyCode(Alphabet::LiteralLength), 8),
        (lone(256, 14), Fault::EmptyCode(Alphabet::Distance), 8),
        (lzh(&too_far, 1), Fault::DistanceTooFar { distance: 2, available: 1 }, 15),
    ];
    for (packed, fault, offset) in cases {
        assert_eq!(run_split(&mut Decompressor::new(), &packed).fault(), (fault, offset));
    }
    assert_decodes(&mut Decompressor::new(), &lone(b'a'.into(), 14), b"a");
}

#[test]
fn damage_has_one_outcome_in_any_pieces() {
    let outcomes = damaged_streams(1000).map(|packed| run_split(&mut Decompressor::new(), &packed));
    assert!(outcomes.filter(|outcome| outcome.end.is_err()).count() > 300);
}

#[test]
#[ignore = "needs GNU gzip"]
fn gnu_gzip_gives_the_same_verdicts_where_its_output_is_right() {
    for (packed, plain) in streams() {
        assert_eq!(gnu_verdict(&packed), Some(plain));
    }
    for packed in damaged_streams(400) {
        let ours = run_split(&mut Decompressor::new(), &packed);
        match ours.end {
            Ok(len) => assert_eq!(gnu_verdict(&packed[..len]), Some(ours.output), "{packed:02x?}"),
            // GNU gzip goes on with zeros, or with what an earlier block left in its tables.
            Err(error) if error.kind() == ErrorKind::Truncated => {}
            Err(error) => match error.fault() {
                Some(Fault::DistanceTooFar { .. } | Fault::EmptyCode(_)) => {}
                // GNU gzip also takes the Kraft sum modulo 1, and so misses some oversubscribed
                // codes.
                Some(Fault::OversubscribedCode(_)) => {}
                _ => assert_eq!(gnu_verdict(&packed), None, "{error}: {packed:02x?}"),
            },
        }
    }
}

#[test]
#[ignore = "needs GNU gzip and jlha"]
fn lh5_data_from_jlha_decodes() {
    let plain = mixture(5, 2_000_000);
    let archive = stdout_of("jlha ao5 out.lzh in >/dev/null && cat out.lzh", &plain);
    assert_eq!((&archive[2..7], archive[20]), (&b"-lh5-"[..], 2), "a header of level 2");
    let header_len = usize::from(u16::from_le_bytes([archive[0], archive[1]]));
    // The archive ends with one zero byte; a second completes the final block size.
    let packed = [&MAGIC, &archive[header_len..], &[0]].concat();
    assert_decodes(&mut Decompressor::new(), &packed, &plain);
    assert!(gnu_verdict(&packed) == Some(plain));
}
