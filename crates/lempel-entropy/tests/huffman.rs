//! Huffman codes against the specification's example and against exhaustive search.

use lempel_entropy::huffman::{CanonicalCode, CodeBuilder, CodeError, DecodeTable, Symbol};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn lengths_for(counts: &[u32], max_len: u8) -> Result<Vec<u8>, CodeError> {
    // A used builder, to show that nothing carries over.
    let mut builder = CodeBuilder::default();
    builder.build(&[1, 1, 2, 3, 5, 8, 13, 21], 4, &mut [0; 8]).unwrap();
    let mut lengths = vec![99; counts.len()];
    builder.build(counts, max_len, &mut lengths).map(|()| lengths)
}

/// The fewest bits for `counts`, most frequent first, in `room` codewords of `max_len` bits.
fn brute_force(counts: &[u32], min_len: u8, max_len: u8, room: u64) -> Option<u64> {
    let Some((&count, rest)) = counts.split_first() else { return Some(0) };
    let with_len = |len: u8| {
        let room = room.checked_sub(1 << (max_len - len))?;
        Some(u64::from(count) * u64::from(len) + brute_force(rest, len, max_len, room)?)
    };
    (min_len..=max_len).filter_map(with_len).min()
}

fn skewed_counts() -> impl Strategy<Value = u32> {
    (any::<u32>(), 0..32_u32).prop_map(|(bits, shift)| bits >> shift)
}

#[test]
fn the_example_of_rfc_1951() {
    let code = CanonicalCode::new(&[3, 3, 3, 3, 3, 2, 4, 4]).unwrap();
    let mut printed = vec![String::new(); 8];
    for codeword in code.codewords() {
        printed[codeword.symbol as usize] =
            (0..codeword.len).map(|bit| (codeword.bits >> bit & 1).to_string()).collect();
    }
    assert_eq!(printed, ["010", "011", "100", "101", "110", "00", "1110", "1111"]);
}

#[test]
fn degenerate_and_impossible_codes() {
    assert_eq!(lengths_for(&[0, 0], 0), Ok(vec![0, 0]));
    assert_eq!(lengths_for(&[0, 9], 1), Ok(vec![0, 1]));
    assert_eq!(lengths_for(&[1; 5], 2), Err(CodeError::TooManySymbols { symbols: 5, max_len: 2 }));
    assert_eq!(
        CanonicalCode::new(&[1, 2, 2, 3]).unwrap_err(),
        CodeError::Oversubscribed { len: 3 }
    );
    assert_eq!(CanonicalCode::new(&[1, 32]).unwrap_err(), CodeError::TooLong { len: 32 });

    let incomplete = CanonicalCode::new(&[1, 14]).unwrap();
    assert!(!incomplete.is_complete());
    let table = DecodeTable::new(&incomplete);
    assert_eq!(table.lookup(0b01), Symbol::Found { symbol: 1, len: 14 });
    assert_eq!([0b11, 1 << 13 | 1].map(|bits| table.lookup(bits)), [Symbol::Unassigned; 2]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1952), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn lengths_are_optimal_under_any_limit(counts in vec(prop_oneof![0..4_u32, skewed_counts()], 0..11), max_len in 1..9_u8) {
        let mut used: Vec<_> = counts.iter().copied().filter(|&count| count > 0).collect();
        used.sort_by(|a, b| b.cmp(a));
        let bits = lengths_for(&counts, max_len).ok().map(|lengths| {
            assert!(CanonicalCode::new(&lengths).unwrap().max_len() <= max_len);
            assert!(counts.iter().zip(&lengths).all(|(&count, &len)| (count == 0) == (len == 0)));
            counts.iter().zip(lengths).map(|(&count, len)| u64::from(count) * u64::from(len)).sum()
        });
        prop_assert_eq!(bits, brute_force(&used, 1, max_len, 1 << max_len));
    }

    #[test]
    fn large_codes_are_complete_and_decode(counts in vec(skewed_counts(), 20..2000), max_len in 11..=31_u8, following: u32) {
        let code = CanonicalCode::new(&lengths_for(&counts, max_len).unwrap()).unwrap();
        prop_assert!(code.is_complete() && code.max_len() <= max_len);
        let table = DecodeTable::new(&code);
        for codeword in code.codewords() {
            let bits = u64::from(codeword.bits) | u64::from(following) << codeword.len;
            prop_assert_eq!(table.lookup(bits), Symbol::Found { symbol: codeword.symbol, len: codeword.len });
        }
    }
}
