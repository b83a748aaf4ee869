//! The parser against brute force.

use lempel_core::cpu::Cpu;
use lempel_lz::{
    MIN_LENGTH, NiceLength, Parser, Parsing, Price, Prices, Search, SearchDepth, Token, WindowSize,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn parse(parser: &mut Parser, input: &[u8], parsing: Parsing, search: Search) -> Vec<Token> {
    let prices = Prices::flat(Price::from_bits(9.0), Price::from_bits(17.0));
    assert_eq!(parser.feed(input), input.len());
    let mut tokens = Vec::new();
    while !parser.unparsed().is_empty() {
        tokens.extend(parser.parse(parsing, search, &prices).tokens);
    }
    tokens
}

fn longest_at(input: &[u8], position: usize, window: usize, max_length: usize) -> usize {
    let length = |start: usize| {
        input[position..]
            .iter()
            .zip(&input[start..])
            .take(max_length)
            .take_while(|(a, b)| a == b)
            .count()
    };
    (position.saturating_sub(window)..position).map(length).max().unwrap_or(0)
}

/// Few distinct bytes, some of them repeated at length.
fn inputs() -> impl Strategy<Value = Vec<u8>> {
    let stretch = (vec(0..4_u8, 1..12), prop_oneof![4 => Just(1), 1 => 1..40_usize]);
    vec(stretch, 0..400).prop_map(|stretches| {
        stretches.iter().flat_map(|(bytes, times)| bytes.repeat(*times)).collect()
    })
}

/// Four symbols at random.
fn symbols(mut seed: u32, len: usize) -> Vec<u8> {
    let mut next = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (seed >> 30) as u8
    };
    (0..len).map(|_| next()).collect()
}

#[test]
fn what_the_trees_passed_over_holds_nothing_of_an_earlier_input() {
    let [chains, trees] =
        [8, 128].map(|depth| Search::new(SearchDepth::new(depth).unwrap(), NiceLength::UNLIMITED));
    // These two keys share a tree. A child that was never written reads as position 65,536, and a
    // search that strays there cuts the other off.
    let mut front = symbols(2, 86_000);
    front[60_000..][..6].copy_from_slice(b"\0\0\0\0\0!");
    front[65_536..][..6].copy_from_slice(b"aardgg");
    let [new, reused] = [0, 80_000].map(|earlier_len| {
        let mut parser = Parser::new(WindowSize::MAX, 258);
        parse(&mut parser, &symbols(1, earlier_len), Parsing::Optimal, trees);
        parser.reset();
        parse(&mut parser, &front, Parsing::Optimal, chains);
        parse(&mut parser, &front[60_000..][..100], Parsing::Optimal, trees)
    });
    assert!(new == reused);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(1977), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_parse_spells_its_input_within_the_limits_on_every_cpu(
        input in inputs(), window_bits in 8..=15_u8, max_length in 3..600_u16, depth in prop_oneof![1..4_u32, 1..400_u32], nice in 3..300_u32,
        parsing in select(&[Parsing::Literals, Parsing::Runs, Parsing::Fast, Parsing::Chainless, Parsing::Greedy, Parsing::Lazy, Parsing::Optimal]),
    ) {
        let window = WindowSize::from_bits(window_bits).unwrap();
        let search = Search::new(SearchDepth::new(depth).unwrap(), NiceLength::new(nice).unwrap());
        let tokens = parse(&mut Parser::new(window, max_length), &input, parsing, search);
        for cpu in Cpu::all() {
            prop_assert_eq!(&tokens, &parse(&mut Parser::with_cpu(window, max_length, cpu), &input, parsing, search));
        }

        let mut spelt = Vec::new();
        for token in tokens {
            let Some(found) = token.as_match() else {
                spelt.push(token.value() as u8);
                continue;
            };
            prop_assert!((MIN_LENGTH as u32..=max_length.into()).contains(&found.length));
            prop_assert!(found.distance as usize <= window.bytes());
            (0..found.length).for_each(|_| spelt.push(spelt[spelt.len() - found.distance as usize]));
        }
        prop_assert_eq!(spelt, input);
    }

    #[test]
    fn an_unlimited_greedy_search_finds_the_longest_match(input in inputs(), window_bits in 8..=15_u8, max_length in 3..600_u16) {
        let window = WindowSize::from_bits(window_bits).unwrap();
        let search = Search::new(SearchDepth::UNLIMITED, NiceLength::UNLIMITED);
        let mut position = 0;
        for token in parse(&mut Parser::new(window, max_length), &input, Parsing::Greedy, search) {
            let longest = longest_at(&input, position, window.bytes(), max_length.into());
            let length = token.as_match().map_or(1, |found| found.length as usize);
            prop_assert_eq!(length, if longest < MIN_LENGTH { 1 } else { longest }, "at {}", position);
            position += length;
        }
    }
}
