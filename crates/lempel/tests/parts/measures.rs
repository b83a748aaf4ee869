//! Entropies, tests on codes, and Markov sources.

use lempel::entropy::measure::*;
use lempel::entropy::prefix::PrefixCode;
use lempel::entropy::{Distribution, InvalidDistribution};
use proptest::prelude::*;

use crate::support::config;
use crate::{assert_rounds_to, source};

#[test]
fn prefix_free_uniquely_decodable_and_neither() {
    for (code, verdicts) in [
        (["0", "10", "110", "111"], (true, true)),
        (["0", "01", "011", "111"], (false, true)),
        (["0", "1", "00", "11"], (false, false)),
        (["0", "10", "10", "11"], (false, false)),
        (["1", "011", "01110", "1110"], (false, false)),
    ] {
        assert_eq!((is_prefix_free(&code), is_uniquely_decodable(&code)), verdicts, "{code:?}");
    }
}

#[test]
fn ternary_lengths_have_their_kraft_sum_and_their_code() {
    let lengths = [1, 2, 2, 3, 4];
    assert_eq!(KraftSum::new(&lengths, 3), Some(KraftSum { numerator: 49, denominator: 81 }));
    assert_eq!(PrefixCode::from_lengths(&lengths, 3).unwrap().to_string(), "0 10 11 120 1210");
    assert!(
        !KraftSum::new(&lengths, 2).unwrap().allows_a_code()
            && PrefixCode::from_lengths(&lengths, 2).is_none()
    );
}

#[test]
fn a_markov_source_is_estimated_from_data() {
    let source = MarkovSource::estimate(b"bbbbaabbbaaaaabbbbbabaaabbbb").unwrap();
    let (a, b) = (usize::from(b'a'), usize::from(b'b'));
    assert_eq!(source.start().probabilities()[a], 11.0 / 28.0);
    assert_eq!(
        [a, b].map(|from| source.transitions()[from].probabilities()[a]),
        [7.0 / 11.0, 4.0 / 16.0]
    );
    // As much flows from a to b as back: P(a) × 4/11 = P(b) × 4/16.
    assert_rounds_to(source.stationary().probabilities()[a] * 27.0, "11.000000");
    assert_rounds_to(source.entropy_rate(), "0.8660");
}

#[test]
fn periodic_and_divided_sources_have_a_long_run_too() {
    let stationary = |start, rows: [&[f64]; 2]| {
        MarkovSource::new(source(start), rows.map(source).into()).unwrap().stationary()
    };
    assert_eq!(stationary(&[1.0, 0.0], [&[0.0, 1.0], &[1.0, 0.0]]).probabilities(), [0.5, 0.5]);
    assert_eq!(stationary(&[0.25, 0.75], [&[1.0, 0.0], &[0.0, 1.0]]).probabilities(), [0.25, 0.75]);
    assert_rounds_to(
        stationary(&[1.0, 0.0], [&[1.0, 1e-9], &[3e-9, 1.0]]).probabilities()[0],
        "0.7500",
    );
}

#[test]
fn joint_conditional_and_block_entropies() {
    assert_eq!(self_information(0.125), 3.0);
    // Cover and Thomas, example 2.2.1, in 32nds.
    let joint = Joint::new(&[
        [4.0, 2.0, 2.0, 8.0],
        [2.0, 4.0, 2.0, 0.0],
        [1.0, 1.0, 2.0, 0.0],
        [1.0, 1.0, 2.0, 0.0],
    ])
    .unwrap();
    assert_eq!(
        [joint.first().entropy(), joint.second().entropy(), joint.entropy()],
        [1.75, 2.0, 3.375]
    );
    assert_eq!([joint.conditional_entropy(), joint.mutual_information()], [1.625, 0.375]);

    let data = b"aabbaabba";
    assert_eq!(
        [
            block_entropy_of(data, 2),
            conditional_entropy_of(data, 1),
            conditional_entropy_of(data, 2)
        ],
        [Ok(2.0), Ok(1.0), Ok(0.0)]
    );
    assert_eq!(conditional_entropy_of(b"", 3), Ok(0.0));
    assert_eq!(Distribution::new([1.0, f64::NAN]), Err(InvalidDistribution::Weight(1)));
    assert_eq!(Distribution::new([0.0]), Err(InvalidDistribution::Sum));
}

/// Whether some string of up to 14 bits splits into `words` in two ways.
fn is_ambiguous(words: &[Vec<u8>]) -> bool {
    let (mut seen, mut open) = (std::collections::HashSet::new(), vec![Vec::new()]);
    while let Some(start) = open.pop() {
        for string in
            words.iter().map(|word| [&start[..], word].concat()).filter(|string| string.len() <= 14)
        {
            if !seen.insert(string.clone()) {
                return true;
            }
            open.push(string);
        }
    }
    false
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn unique_decodability_agrees_with_exhaustive_search(words in proptest::collection::vec(proptest::collection::vec(0..2_u8, 1..4), 1..5)) {
        prop_assert_eq!(is_uniquely_decodable(&words), !is_ambiguous(&words));
    }
}
