//! LZ77, LZSS and LZ78, against brute force and against decoders that follow their documentation.

use lempel::lz::lz78::{self, WhenFull};
use lempel::lz::lzss::{self, Coding, Parsing};
use lempel::lz::{
    Fault, LengthBits, MatchFinder, NiceLength, Search, SearchDepth, WindowSize, lz77,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Sample, config, mixture, prose, samples};

const EXHAUSTIVE: Search = Search::new(SearchDepth::UNLIMITED, NiceLength::UNLIMITED);

fn windows() -> impl Strategy<Value = WindowSize> {
    (8..=15_u8).prop_map(|bits| WindowSize::from_bits(bits).unwrap())
}

fn searches() -> impl Strategy<Value = Search> {
    (1..40_u32, 3..300_u32).prop_map(|(depth, nice)| {
        Search::new(SearchDepth::new(depth).unwrap(), NiceLength::new(nice).unwrap())
    })
}

prop_compose! {
    pub fn lz77_options()(window in windows(), length_bits in 1..=8_u8, search in searches()) -> lz77::Options {
        let mut options = lz77::Options::default();
        (options.window, options.length_bits, options.search) = (window, LengthBits::new(length_bits).unwrap(), search);
        options
    }
}

prop_compose! {
    pub fn lzss_options()(
        shared in lz77_options(),
        coding in select(&[Coding::Fixed, Coding::Growing, Coding::Huffman]),
        parse in select(&[Parsing::Greedy, Parsing::Lazy, Parsing::Optimal]),
    ) -> lzss::Options {
        let mut options = lzss::Options::default();
        (options.window, options.length_bits, options.search) = (shared.window, shared.length_bits, shared.search);
        (options.coding, options.parsing) = (coding, parse);
        options
    }
}

pub fn policies() -> impl Strategy<Value = WhenFull> {
    select(&[WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive])
}

pub fn lz78_options() -> impl Strategy<Value = lz78::Options> {
    (4..=16_u8, policies())
        .prop_map(|(bits, when_full)| lz78::Options::new(bits, when_full).unwrap())
}

fn longest_at(input: &[u8], position: usize, window: WindowSize, max_length: usize) -> usize {
    let length = |start: usize| {
        input[position..]
            .iter()
            .zip(&input[start..])
            .take(max_length)
            .take_while(|(a, b)| a == b)
            .count()
    };
    (position.saturating_sub(window.bytes())..position).map(length).max().unwrap_or(0)
}

fn packed(encode: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut packed = Vec::new();
    encode(&mut packed);
    packed
}

/// Reads numbers, low bit first.
fn fields(packed: &[u8]) -> impl FnMut(u32) -> usize {
    let mut bits =
        packed.iter().flat_map(|byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
    move |count| (0..count).map(|bit| bits.next().unwrap() << bit).sum()
}

fn repeat(plain: &mut Vec<u8>, distance: usize, length: usize) {
    (0..length).for_each(|_| plain.push(plain[plain.len() - distance]));
}

#[test]
fn the_shortest_match_follows_from_the_widths() {
    for (window_bits, length_bits, lengths) in
        [(12, 4, (2, 17)), (12, 5, (3, 34)), (15, 8, (3, 258)), (8, 1, (2, 3))]
    {
        let mut options = lzss::Options::default();
        (options.window, options.length_bits) =
            (WindowSize::from_bits(window_bits).unwrap(), LengthBits::new(length_bits).unwrap());
        assert_eq!((options.min_length(), options.max_length()), lengths);
    }
}

#[test]
fn each_lzss_option_saves_something_on_prose() {
    let plain = prose(1, 40_000);
    let sizes = [
        (Parsing::Greedy, Coding::Fixed),
        (Parsing::Lazy, Coding::Fixed),
        (Parsing::Optimal, Coding::Fixed),
        (Parsing::Optimal, Coding::Growing),
        (Parsing::Optimal, Coding::Huffman),
    ]
    .map(|(parse, coding)| {
        let mut options = lzss::Options::default();
        (options.parsing, options.coding) = (parse, coding);
        packed(|packed| lzss::encode(&plain, options, packed)).len()
    });
    assert!(sizes.is_sorted_by(|a, b| a > b), "{sizes:?}");
}

#[test]
fn lz78_signals_a_reset_when_the_data_changes() {
    let plain = [prose(1, 100_000), prose(1, 100_000).to_ascii_uppercase()].concat();
    let [clear, freeze, adaptive] =
        [WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive].map(|when_full| {
            let tokens = lz78::tokens(&plain, lz78::Options::new(10, when_full).unwrap());
            assert_eq!(tokens.contains(&lz78::Token::Reset), when_full == WhenFull::Adaptive);
            tokens.len()
        });
    assert!(adaptive < clear && clear < freeze, "{clear} {freeze} {adaptive}");
}

#[test]
fn faults_are_named() {
    let error = lz77::decode(&[0, 0x80, 0, 0], lz77::Options::default(), &mut [0; 9]).unwrap_err();
    assert_eq!(error.to_string(), "distance 1 reaches back past the 0 bytes so far at byte 0");
    let error = lzss::decode(
        &packed(|packed| lzss::encode(&[7; 30], lzss::Options::default(), packed)),
        lzss::Options::default(),
        &mut [0; 20],
    );
    assert_eq!(error.unwrap_err().fault(), Some(&Fault::Overrun { length: 29, room: 19 }));
    assert_eq!(
        lz78::decode(&[1, 0], lz78::Options::default(), &mut [0]).unwrap_err().fault(),
        Some(&Fault::UndefinedPhrase { index: 1, last: 0 })
    );
}

#[test]
fn a_scan_keeps_its_place_across_buffers() {
    let (plain, mut rebuilt) = (mixture(5, 1_500_000), Vec::new());
    MatchFinder::new(WindowSize::MAX, 1..=300, Search::default()).scan(
        &plain,
        |position, found| {
            assert_eq!(position, rebuilt.len());
            found.into_iter().for_each(|found| {
                repeat(&mut rebuilt, found.distance as usize, found.length as usize)
            });
            rebuilt.extend(plain.get(rebuilt.len()));
            rebuilt.len() - position
        },
    );
    assert!(rebuilt == plain);
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn unlimited_depth_finds_the_longest_match(seed: u64, len in 0..2500_usize, window in windows(), min in 1..5_u16, more in 0..300_u16) {
        let (plain, mut visited) = (Sample { seed, len }.bytes(), 0);
        MatchFinder::new(window, min..=min + more, EXHAUSTIVE).scan(&plain, |position, found| {
            let longest = longest_at(&plain, position, window, (min + more).into());
            assert_eq!(found.map(|found| found.length as usize), Some(longest).filter(|&longest| longest >= min.into()), "at {position}");
            visited += 1;
            1
        });
        prop_assert_eq!(visited, len);
    }

    #[test]
    fn optimal_lzss_equals_the_shortest_path_by_brute_force(seed: u64, len in 0..1500_usize, mut options in lzss_options()) {
        (options.search, options.parsing, options.coding) = (EXHAUSTIVE, Parsing::Optimal, Coding::Fixed);
        let (plain, mut bits) = (Sample { seed, len }.bytes(), vec![0; len + 1]);
        for at in (0..len).rev() {
            let lengths = options.min_length().into()..=longest_at(&plain, at, options.window, options.max_length().into());
            let match_bits = usize::from(1 + options.window.bits() + options.length_bits.get());
            bits[at] = lengths.map(|length| match_bits + bits[at + length]).fold(9 + bits[at + 1], usize::min);
        }
        prop_assert_eq!(packed(|packed| lzss::encode(&plain, options, packed)).len(), bits[0].div_ceil(8));
    }

    #[test]
    fn optimal_lzss_is_never_larger_than_lazy_or_greedy(sample in samples(), mut options in lzss_options()) {
        let [greedy, lazy, optimal] = [Parsing::Greedy, Parsing::Lazy, Parsing::Optimal].map(|parse| {
            options.parsing = parse;
            packed(|packed| lzss::encode(&sample.bytes(), options, packed)).len()
        });
        prop_assert!(optimal <= lazy.min(greedy));
    }

    #[test]
    fn lz77_is_written_as_documented(sample in samples(), options in lz77_options()) {
        let packed = packed(|packed| lz77::encode(&sample.bytes(), options, packed));
        let (mut read, mut plain) = (fields(&packed), Vec::new());
        while plain.len() < sample.len {
            let (offset, length) = (1 + read(options.window.bits().into()), read(options.length_bits.get().into()));
            repeat(&mut plain, offset, length);
            plain.push(read(8) as u8);
        }
        prop_assert!(plain == sample.bytes());
    }

    #[test]
    fn lzss_is_written_as_documented(sample in samples(), mut options in lzss_options(), growing: bool) {
        options.coding = if growing { Coding::Growing } else { Coding::Fixed };
        let packed = packed(|packed| lzss::encode(&sample.bytes(), options, packed));
        let (mut read, mut plain) = (fields(&packed), Vec::new());
        while plain.len() < sample.len {
            if read(1) == 0 {
                plain.push(read(8) as u8);
                continue;
            }
            let length = usize::from(options.min_length()) + read(options.length_bits.get().into());
            let offset_bits = (0..options.window.bits()).find(|bits| growing && 1 << bits >= plain.len()).unwrap_or(options.window.bits());
            repeat(&mut plain, 1 + read(offset_bits.into()), length);
        }
        prop_assert!(plain == sample.bytes());
    }

    #[test]
    fn lz78_is_written_as_documented(sample in samples(), options in lz78_options()) {
        let packed = packed(|packed| lz78::encode(&sample.bytes(), options, packed));
        let (mut read, mut plain, mut phrases, signal) = (fields(&packed), Vec::<u8>::new(), vec![Vec::new()], (1 << options.index_bits()) - 1);
        while plain.len() < sample.len {
            let (index, symbol) = (read(phrases.len().ilog2() + 1), read(8) as u8);
            if index != signal {
                phrases.push([&phrases[index][..], &[symbol]].concat());
                plain.extend(&phrases[phrases.len() - 1]);
            }
            let restarts = index == signal || (phrases.len() == signal && options.when_full() == WhenFull::Clear);
            phrases.truncate(if restarts { 1 } else { signal });
        }
        prop_assert!(plain == sample.bytes());
    }
}
