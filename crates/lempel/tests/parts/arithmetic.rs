//! The exact intervals, the two integer coders, and their models.

use lempel::ErrorKind;
use lempel::entropy::Fault;
use lempel::entropy::arithmetic::*;
use proptest::prelude::*;

use crate::support::{Rng, Sample, config, prose};

const CODERS: [Coder; 2] = [Coder::WittenNealCleary, Coder::Range];

fn ten_thousandths(number: u32) -> BigRational {
    BigRational::new(number.into(), 10_000.into())
}

fn spelt(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}

#[test]
fn known_intervals_and_their_shortest_codewords() {
    for (counts, message, [low, high], shortest, prefix_free) in [
        (&[6, 4][..], &[0, 1, 1, 0][..], [5040, 5616], "10001", "100001"),
        (&[7, 1, 2], &[0, 2, 1], [6580, 6720], "101011", "1010101"),
        (&[4, 2, 1, 3], &[0, 3, 1, 2], [3424, 3448], "01011", "0101011111"),
    ] {
        let mut model = StaticModel::new(counts).unwrap();
        let interval = Interval::of(&mut model, message.iter().copied()).unwrap();
        assert_eq!(
            [interval.low(), interval.high()],
            [&ten_thousandths(low), &ten_thousandths(high)]
        );
        for (bits, expected) in [
            (interval.shortest_codeword(), shortest),
            (interval.shortest_prefix_free_codeword(), prefix_free),
        ] {
            assert_eq!(spelt(&bits), expected);
            assert_eq!(Interval::decode(&mut model, &bits, message.len()), message);
        }
    }
}

#[test]
fn laplaces_rule_gives_its_known_probability() {
    // 1/2 × 2/3 × 1/4.
    let interval = Interval::of(&mut AdaptiveModel::laplace(2).unwrap(), [0, 0, 1]).unwrap();
    assert_eq!(interval.high() - interval.low(), BigRational::new(1.into(), 12.into()));
}

#[test]
fn counts_are_halved_and_never_reach_zero() {
    let mut model = AdaptiveModel::new(20, 10, 100).unwrap();
    (0..8).for_each(|_| model.update(17));
    assert_eq!((model.total(), model.share_of(17)), (100, Share { start: 17, count: 81 }));
    model.update(17);
    assert_eq!((model.total(), model.share_of(17).count, model.share_of(19).count), (70, 51, 1));
    assert_eq!(model.share_of(20).count, 0);
}

/// Codes and decodes `message`, and returns the bytes that it took and those that the model asks.
fn round_trip(coder: Coder, model: &(impl Model + Clone), message: &[usize]) -> (f64, f64) {
    let (mut packed, mut restored, mut judge) = (vec![0xFF; 3], Vec::new(), model.clone());
    coder.encode(&mut model.clone(), message.iter().copied(), &mut packed).unwrap();
    assert_eq!(packed[..3], [0xFF; 3], "a carry ran into earlier data");
    coder
        .decode(&mut model.clone(), &packed[3..], End::Length(message.len()), |symbol| {
            restored.push(symbol)
        })
        .unwrap();
    assert!(restored == message);
    let bits = message.iter().map(|&symbol| {
        (
            (f64::from(judge.total()) / f64::from(judge.share_of(symbol).count)).log2(),
            judge.update(symbol),
        )
            .0
    });
    (packed.len() as f64 - 3.0, bits.sum::<f64>() / 8.0)
}

fn assert_near_the_model(model: &(impl Model + Clone), message: &[usize]) {
    for coder in CODERS {
        let (spent, ideal) = round_trip(coder, model, message);
        assert!(
            spent >= ideal * 0.999 - 1.0 && spent <= ideal * 1.001 + 5.0,
            "{coder:?}: {spent} bytes for {ideal}"
        );
    }
}

/// A model of a user's own: the next symbol is most likely the last one again.
#[derive(Clone)]
struct Sticky(usize);

impl Model for Sticky {
    fn total(&self) -> u32 {
        1000
    }

    fn share_of(&self, symbol: usize) -> Share {
        let split = [999, 1][self.0];
        [Share::between(0, split), Share::between(split, 1000)][symbol]
    }

    fn find(&self, count: u32) -> (usize, Share) {
        let symbol = usize::from(count >= self.share_of(1).start);
        (symbol, self.share_of(symbol))
    }

    fn update(&mut self, symbol: usize) {
        self.0 = symbol;
    }
}

#[test]
fn a_users_model_and_extreme_odds_stay_near_their_cost() {
    assert_near_the_model(&Sticky(0), &(0..300_000).map(|at| at / 1234 % 2).collect::<Vec<_>>());
    let lopsided = StaticModel::new(&[1, MAX_TOTAL - 3, 1]).unwrap();
    assert_near_the_model(
        &lopsided,
        &(0..300_000)
            .map(|at| [1, 0, 2][usize::from(at % 999 == 0) << (at % 2)])
            .collect::<Vec<_>>(),
    );
    // The middle of three equal symbols stays undecided for as long as it lasts.
    assert_near_the_model(&StaticModel::new(&[1; 3]).unwrap(), &[vec![1; 5000], vec![2]].concat());
    assert_near_the_model(
        &StaticModel::new(&vec![1; 70_000]).unwrap(),
        &[69_999, 0, 65_536, 65_535],
    );
}

#[test]
fn context_pays_on_text_within_any_bound() {
    let text: Vec<_> = prose(1, 100_000).into_iter().map(usize::from).collect();
    let size = |order, slot_bits| {
        round_trip(
            Coder::Range,
            &ContextModel::new(AdaptiveModel::new(256, 32, 1 << 16).unwrap(), order, slot_bits)
                .unwrap(),
            &text,
        )
        .0
    };
    assert!(size(3, 14) < size(1, 14) && size(1, 14) < size(0, 14) && size(3, 14) < size(3, 4));
}

#[test]
fn an_end_symbol_ends_the_message_and_errors_are_told_apart() {
    let mut model = StaticModel::new(&[50, 49, 1, 0]).unwrap();
    let message: Vec<_> = (0..500).map(|at| at % 7 / 4).collect();
    for coder in CODERS {
        let (mut packed, mut restored) = (Vec::new(), Vec::new());
        coder.encode(&mut model, message.iter().copied().chain([2]), &mut packed).unwrap();
        coder
            .decode(&mut model, &packed, End::Symbol { symbol: 2, limit: 500 }, |symbol| {
                restored.push(symbol)
            })
            .unwrap();
        assert_eq!(restored, message);

        let mut failure =
            |packed: &[u8], end| coder.decode(&mut model, packed, end, drop).unwrap_err().kind();
        assert_eq!(
            failure(&packed, End::Symbol { symbol: 2, limit: 499 }),
            ErrorKind::LimitExceeded
        );
        assert_eq!(failure(&packed[..30], End::Length(500)), ErrorKind::Truncated);
        assert_eq!(
            coder.encode(&mut model, [0, 3], &mut packed).unwrap_err().fault(),
            Some(&Fault::ImpossibleSymbol(3))
        );
    }
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn both_coders_stay_near_the_cost_of_every_model(seed: u64, len in 0..20_000_usize, bits in 8..=24_u8, order in 0..=4_u8, increment in 1..200_u16) {
        let bytes = Sample { seed, len }.bytes();
        let (message, counts): (Vec<_>, _) = (bytes.iter().map(|&byte| usize::from(byte)).collect(), lempel::entropy::byte_counts(&bytes));
        if len > 0 {
            assert_near_the_model(&StaticModel::new(&counts).unwrap(), &message);
            assert_near_the_model(&StaticModel::scaled(&counts, bits).unwrap(), &message);
        }
        let adaptive = AdaptiveModel::new(256 + seed as u32 % 50, increment, 1 << bits.max(10)).unwrap();
        assert_near_the_model(&adaptive, &message);
        assert_near_the_model(&ContextModel::new(adaptive, order, 8).unwrap(), &message);
    }

    /// With a total that divides evenly, the integer coders must land in the exact interval.
    #[test]
    fn short_codes_lie_in_the_exact_interval(seed: u64, len in 0..9_usize) {
        let (mut rng, mut model) = (Rng(seed), StaticModel::new(&[5, 1, 2]).unwrap());
        let (message, mut packed): (Vec<_>, _) = ((0..len).map(|_| rng.below(3)).collect(), Vec::new());
        Coder::WittenNealCleary.encode(&mut model, message.iter().copied(), &mut packed).unwrap();
        let bits: Vec<_> = packed.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect();
        prop_assert_eq!(Interval::decode(&mut model, &bits, len), message);
    }
}
