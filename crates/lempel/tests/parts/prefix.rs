//! Shannon, Shannon-Fano and Huffman codes, and run lengths.

use lempel::entropy::huffman::CanonicalCode;
use lempel::entropy::measure::is_prefix_free;
use lempel::entropy::prefix::{self, Adaptation, Construction, PrefixCode};
use lempel::entropy::{Fault, runs};
use proptest::prelude::*;

use crate::support::{Rng, config, prose, samples};
use crate::{assert_rounds_to, source};

#[test]
fn known_entropies_and_mean_lengths() {
    for (weights, entropy, huffman) in [
        (&[0.4, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1][..], "2.522", "2.600"),
        (&[0.4, 0.2, 0.1, 0.3], "1.846", "1.900"),
        (&[0.25, 0.25, 0.2, 0.15, 0.15], "2.2855", "2.300"),
        (&[0.95, 0.02, 0.03], "0.3349", "1.050"),
    ] {
        let source = source(weights);
        assert_rounds_to(source.entropy(), entropy);
        assert_rounds_to(source.mean_length(&PrefixCode::huffman(&source).lengths()), huffman);
    }
    let source = source(&[0.4, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]);
    assert_rounds_to(source.mean_length(&PrefixCode::shannon_fano(&source).lengths()), "2.700");
    assert_rounds_to(source.redundancy(&PrefixCode::huffman(&source).lengths()), "0.078");
}

#[test]
fn longer_blocks_approach_the_entropy() {
    // The first is exact, and a tie between 0.6107 and 0.6108 at four places.
    for (len, per_symbol) in [(2, "0.610750"), (8, "0.3461")] {
        let blocks = source(&[0.95, 0.02, 0.03]).blocks(len).unwrap();
        assert_rounds_to(
            blocks.mean_length(&PrefixCode::huffman(&blocks).lengths()) / f64::from(len),
            per_symbol,
        );
    }
}

#[test]
fn the_three_constructions_differ_on_the_usual_example() {
    let source = source(&[15.0, 7.0, 6.0, 6.0, 5.0, 0.0]);
    assert_eq!(PrefixCode::shannon(&source).to_string(), "00 011 100 101 110 -");
    assert_eq!(PrefixCode::shannon_fano(&source).to_string(), "00 01 10 110 111 -");
    assert_eq!(PrefixCode::huffman(&source).to_string(), "0 100 101 110 111 -");
}

#[test]
fn fair_bits_draw_each_symbol_by_its_length() {
    let code = PrefixCode::huffman(&source(&[4.0, 2.0, 1.0, 1.0]));
    let mut drawn = [0; 4];
    (0..8_u8)
        .for_each(|bits| drawn[code.walk(&mut (0..3).map(|bit| bits >> bit & 1)).unwrap()] += 1);
    assert_eq!(drawn, [4, 2, 1, 1]);
    assert_eq!(code.walk(&mut [1, 1].into_iter()), None);
}

fn round_trip(bytes: &[u8], adaptation: Adaptation<'_>) -> usize {
    let (mut packed, mut restored) = (Vec::new(), vec![0; bytes.len()]);
    prefix::encode(bytes, adaptation, &mut packed).unwrap();
    prefix::decode(&packed, adaptation, &mut restored).unwrap();
    assert!(restored == bytes);
    assert!(
        bytes.is_empty()
            || prefix::decode(&packed[..packed.len() - 1], adaptation, &mut restored).is_err()
    );
    packed.len()
}

/// A code for all bytes that favours the 16 from `first` on.
fn favouring(first: usize) -> CanonicalCode {
    CanonicalCode::new(&std::array::from_fn::<u8, 256, _>(|byte| {
        if (first..first + 16).contains(&byte) { 5 } else { 9 }
    }))
    .unwrap()
}

#[test]
fn each_adaptation_follows_a_change_in_the_data() {
    let mut rng = Rng(1);
    let bytes: Vec<_> =
        (0..4 << 15).map(|at| rng.below(16) as u8 + if at < 1 << 15 { 0 } else { 200 }).collect();
    let (codes, bits) =
        ([favouring(0), favouring(200)], |len: usize| 8.0 * len as f64 / bytes.len() as f64);
    assert_rounds_to(bits(round_trip(&bytes, Adaptation::Prepared(&codes[..1]))), "8.0");
    assert_rounds_to(bits(round_trip(&bytes, Adaptation::Prepared(&codes))), "5.0");
    assert_rounds_to(bits(round_trip(&bytes, Adaptation::Ranked(&codes[0]))), "6.0");
    assert_rounds_to(
        bits(round_trip(&bytes, Adaptation::PerSegment(Construction::Huffman { max_len: 15 }))),
        "4.0",
    );

    let too_small = [CanonicalCode::new(&[1, 1]).unwrap()];
    let error = prefix::encode(&prose(1, 9), Adaptation::Prepared(&too_small), &mut Vec::new())
        .unwrap_err();
    assert!(matches!(error.fault(), Some(Fault::ImpossibleSymbol(_))));
}

#[test]
fn runs_and_their_packets() {
    assert_eq!(runs::of(b"aab").collect::<Vec<_>>(), [(&b'a', 2), (&b'b', 1)]);
    let mut packed = Vec::new();
    runs::encode(&[&b"xyy"[..], &[7; 200]].concat(), &mut packed);
    assert_eq!(packed, [4, b'x', b'y', b'y', 0x8F, 0x03, 7]);
    assert_eq!(
        runs::decode(&packed, &mut [0; 202]).unwrap_err().fault(),
        Some(&Fault::NumberTooLarge { max: 397 })
    );
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn huffman_is_within_a_bit_of_the_entropy_and_beats_the_others(
        weights in proptest::collection::vec((1..1000_u32, 0..40).prop_map(|(weight, shift)| f64::from(weight) / 2_f64.powi(shift)), 2..60),
    ) {
        let source = source(&weights);
        let [huffman, fano, shannon] = [PrefixCode::huffman, PrefixCode::shannon_fano, PrefixCode::shannon].map(|make| {
            let code = make(&source);
            assert!(is_prefix_free(code.codewords()));
            source.redundancy(&code.lengths())
        });
        prop_assert!((-1e-12..1.0).contains(&huffman) && shannon < 1.0);
        prop_assert!(huffman <= fano.min(shannon) + 1e-9);
    }

    #[test]
    fn every_adaptation_round_trips(sample in samples(), max_len in 8..=31_u8) {
        let (bytes, codes) = (sample.bytes(), [favouring(0), favouring(97), favouring(240)]);
        let constructions = [Construction::Shannon, Construction::ShannonFano, Construction::Huffman { max_len }];
        for adaptation in constructions.map(Adaptation::PerSegment).into_iter().chain([Adaptation::Prepared(&codes), Adaptation::Ranked(&codes[0])]) {
            round_trip(&bytes, adaptation);
        }
    }
}
