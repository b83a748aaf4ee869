//! Seeded properties over every option, against flate2 and zlib-rs.

use lempel::deflate::{
    AutoDecompressor, BlockType, CompressOptions, Compressor, DecompressOptions, Decompressor,
    Format, Level, NiceLength, Parsing, Search, SearchDepth, WindowSize,
};
use lempel::{Codec, Cpu, Flush, Status};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::{collection, option};
use zlib_rs::{DeflateConfig, DeflateFlush, Strategy as Theirs};

use crate::oracle::{self, our_decompressor, with_compressor};
use crate::support::{Sample, Splits, config, drive, finish, noise, samples, splits};

fn formats() -> impl Strategy<Value = Format> {
    select(&[Format::Raw, Format::Zlib, Format::Gzip])
}

fn levels() -> impl Strategy<Value = Level> {
    select((0..).map_while(|number| Level::new(number).ok()).collect::<Vec<_>>())
}

fn cpus() -> impl Strategy<Value = Cpu> {
    select(Vec::from_iter(Cpu::all()))
}

prop_compose! {
    fn options()(
        level in levels(),
        parsing in option::weighted(0.3, select(&[Parsing::Literals, Parsing::Runs, Parsing::Fast, Parsing::Chainless, Parsing::Greedy, Parsing::Lazy, Parsing::Optimal])),
        search in option::weighted(0.3, (1..200_u32, 3..300_u32)),
        window_bits in option::of(8..=15_u8),
        block_type in option::weighted(0.3, select(&[BlockType::Stored, BlockType::Fixed, BlockType::Dynamic])),
        rsyncable in prop::bool::weighted(0.15),
        budget in option::weighted(0.3, (13..21_u32, 64..128_usize).prop_map(|(bits, fraction)| fraction << (bits - 6))),
    ) -> CompressOptions {
        let mut options = CompressOptions::new(level);
        options.parsing = parsing.unwrap_or(options.parsing);
        if let Some((depth, nice)) = search {
            options.search = Search::new(SearchDepth::new(depth).unwrap(), NiceLength::new(nice).unwrap());
        }
        options.window = WindowSize::from_bits(window_bits.unwrap_or(15)).unwrap();
        options.block_type = block_type.or(options.block_type);
        options.rsyncable = rsyncable;
        options.memory_budget = budget;
        options.memory_budget = budget.map(|budget| budget.max(Compressor::memory_needed(&options)));
        options
    }
}

prop_compose! {
    fn their_configs()(
        level in 0..=9,
        window_bits in 9..=15,
        mem_level in 1..=9,
        strategy in prop_oneof![Just(Theirs::Default), select(&[Theirs::Filtered, Theirs::HuffmanOnly, Theirs::Rle, Theirs::Fixed])],
    ) -> DeflateConfig {
        DeflateConfig { level, window_bits, mem_level, strategy, ..DeflateConfig::default() }
    }
}

/// A dictionary that resembles `sample`; none for gzip, which cannot name one.
fn dictionary(format: Format, sample: Sample, len: Option<usize>) -> Vec<u8> {
    Sample { len: len.filter(|_| format != Format::Gzip).unwrap_or(0), ..sample }.bytes()
}

/// `plain` cut at `events`, each piece with the event that follows it, and the rest.
fn cut<'a, E: Copy>(mut plain: &'a [u8], events: &[(Index, E)]) -> (Vec<(&'a [u8], E)>, &'a [u8]) {
    let pieces = events
        .iter()
        .map(|(at, event)| (plain.split_off(..at.index(plain.len() + 1)).unwrap(), *event));
    (pieces.collect(), plain)
}

#[derive(Clone, Copy, Debug)]
enum Event {
    Flush(Flush),
    SetLevel(Level),
    Shrink,
}

fn events() -> impl Strategy<Value = Vec<(Index, Event)>> {
    let flushes =
        select(&[Flush::Block, Flush::Partial, Flush::Sync, Flush::Full]).prop_map(Event::Flush);
    collection::vec(
        (
            any::<Index>(),
            prop_oneof![flushes, levels().prop_map(Event::SetLevel), Just(Event::Shrink)],
        ),
        0..4,
    )
}

/// Mostly short, and now and then long enough to be bulk work.
fn message_lens() -> impl Strategy<Value = usize> {
    prop_oneof![20 => 0..300_usize, 20 => 0..6000_usize, 10 => 0..40_000_usize, 1 => 0..400_000_usize]
}

/// Our stream for `plain`, and how much of both was complete at each flush.
fn compress(
    format: Format,
    options: CompressOptions,
    dictionary: &[u8],
    plain: &[u8],
    events: &[(Index, Event)],
    splits: Splits,
) -> (Vec<u8>, Vec<(usize, usize, Flush)>) {
    with_compressor!(format, options, dictionary, compressor => {
        let (pieces, rest) = cut(plain, events);
        let (mut packed, mut flushes, mut fed) = (Vec::new(), Vec::new(), 0);
        let bound = compressor.bound(plain.len()) + events.len() * compressor.bound(0);
        for (piece, event) in pieces {
            let flush = if let Event::Flush(flush) = event { flush } else { Flush::None };
            packed.extend(drive(&mut compressor, piece, flush, splits).output);
            fed += piece.len();
            match event {
                Event::Flush(Flush::Block) => {}
                Event::Shrink => compressor.shrink(),
                Event::Flush(flush) => flushes.push((fed, packed.len(), flush)),
                Event::SetLevel(level) => compressor.set_level(level),
            }
        }
        packed.extend(finish(&mut compressor, rest, splits));
        assert!(packed.len() <= bound);
        (packed, flushes)
    })
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn flate2_reads_all_that_we_write(
        sample in samples(), format in formats(), options in options(),
        dictionary_len in option::weighted(0.3, 1..40_000_usize), events in events(), splits in splits(),
    ) {
        let (plain, dictionary) = (sample.bytes(), dictionary(format, sample, dictionary_len));
        let (packed, flushes) = compress(format, options, &dictionary, &plain, &events, splits);
        let (restored, read) = oracle::inflate(format, &packed, &dictionary);
        prop_assert!(restored == plain && read == Some(packed.len()));

        for (fed, written, flush) in flushes {
            prop_assert!(oracle::inflate(format, &packed[..written], &dictionary).0 == plain[..fed]);
            if flush == Flush::Full {
                prop_assert!(oracle::inflate(Format::Raw, &packed[written..], &[]).0 == plain[fed..]);
            }
        }

        // Strict mode also holds each match to the window in a zlib header.
        let mut strict = DecompressOptions::default();
        strict.strict = true;
        prop_assert!(finish(&mut &mut *our_decompressor(format, strict, &dictionary), &packed, splits) == plain);
    }

    #[test]
    fn our_bytes_depend_on_neither_cpu_nor_splits(
        sample in samples(), mut options in options(), events in events(), splits in splits(),
    ) {
        let plain = sample.bytes();
        let whole = compress(Format::Zlib, options, &[], &plain, &events, Splits::WHOLE);
        for cpu in Cpu::all() {
            options.cpu = cpu;
            prop_assert!(whole == compress(Format::Zlib, options, &[], &plain, &events, splits), "{}", cpu);
        }
    }

    #[test]
    fn shrinking_between_messages_changes_no_byte(
        seed: u64, options in options(), splits in splits(),
        messages in collection::vec((message_lens(), select(&[Flush::None, Flush::Block, Flush::Partial, Flush::Sync, Flush::Sync, Flush::Full]), any::<bool>(), option::weighted(0.05, 0..=10_u8)), 1..25),
    ) {
        let plain = Sample { seed, len: messages.iter().map(|message| message.0).sum() }.bytes();
        let [plainly, shrunk] = [(false, Splits::WHOLE), (true, splits)].map(|(may_shrink, splits)| {
            let (mut compressor, mut rest, mut packed) = (Compressor::with_options(options), &plain[..], Vec::new());
            for &(len, flush, shrinks, level) in &messages {
                packed.extend(drive(&mut compressor, rest.split_off(..len).unwrap(), flush, splits).output);
                level.inspect(|&level| compressor.set_level(Level::new(level).unwrap()));
                if may_shrink && shrinks {
                    compressor.shrink();
                }
            }
            packed.extend(finish(&mut compressor, &[], splits));
            packed
        });
        prop_assert!(shrunk == plainly);
        prop_assert!(oracle::restore(Format::Raw, &shrunk) == plain);
    }

    #[test]
    fn a_decompressor_goes_on_after_shrinking_anywhere(
        sample in samples(), their_config in their_configs(), budget in option::weighted(0.3, 65_536..200_000_usize),
        input_len in 1..20_000_usize, output_len in 1..40_000_usize,
    ) {
        let plain = sample.bytes();
        let packed = oracle::deflate(Format::Raw, their_config, &[], &[(&plain, DeflateFlush::Finish)]);
        let mut options = DecompressOptions::default();
        options.memory_budget = budget;
        let (mut decompressor, mut rest) = (Decompressor::with_options(options), &packed[..]);
        let (mut restored, mut room) = (Vec::<u8>::new(), vec![0; output_len]);
        loop {
            let progress = decompressor.process(&rest[..rest.len().min(input_len)], &mut room, Flush::None).unwrap();
            rest = &rest[progress.read..];
            restored.extend(&room[..progress.written]);
            decompressor.shrink();
            if progress.status == Status::Done {
                break;
            }
        }
        prop_assert!(restored == plain && rest.is_empty());
    }

    #[test]
    fn data_that_hardly_compresses_stays_within_zlibs_bound(
        sample in samples(), level in 0..=9_u8, budget in option::of(100_000..300_000_usize), rarity in 1..300_usize,
    ) {
        let mut plain = noise(sample.seed, sample.len);
        // Stretches that save a few bits, and so tempt the encoder to end a stored block.
        plain.chunks_mut(5000).step_by(2).flatten().step_by(rarity).for_each(|byte| *byte = 0);
        let mut options = CompressOptions::new(Level::new(level).unwrap());
        options.memory_budget = budget;
        let (len, packed) = (plain.len(), Compressor::with_options(options).compress(&plain));
        prop_assert!(packed.len() <= len + (len >> 12) + (len >> 14) + 7);
    }

    #[test]
    fn a_reused_compressor_writes_the_same_bytes_as_a_new_one(
        before in collection::vec((samples(), select(&[Flush::None, Flush::Sync, Flush::Full, Flush::Finish])), 1..3),
        sample in samples(), format in formats(), options in options(), dictionary_len in option::of(1..9000_usize),
    ) {
        let (plain, dictionary) = (sample.bytes(), dictionary(format, sample, dictionary_len));
        with_compressor!(format, options, &dictionary, compressor => {
            let new = compressor.clone().compress(&plain);
            for &(earlier, flush) in &before {
                // The same seed makes stale table entries look like good matches.
                let earlier = Sample { len: earlier.len, ..sample }.bytes();
                compressor.reset();
                drive(&mut compressor, &earlier, flush, Splits::WHOLE).end.unwrap();
            }
            prop_assert!(compressor.compress(&plain) == new);
        });
    }

    #[test]
    fn we_read_all_that_zlib_rs_writes(
        sample in samples(), format in formats(), their_config in their_configs(), cpu in cpus(),
        dictionary_len in option::weighted(0.3, 1..40_000_usize), splits in splits(),
        flushes in collection::vec((any::<Index>(), select(&[DeflateFlush::SyncFlush, DeflateFlush::FullFlush, DeflateFlush::PartialFlush, DeflateFlush::Block])), 0..4),
    ) {
        let (plain, dictionary) = (sample.bytes(), dictionary(format, sample, dictionary_len));
        let (mut pieces, rest) = cut(&plain, &flushes);
        pieces.push((rest, DeflateFlush::Finish));
        let packed = oracle::deflate(format, their_config, &dictionary, &pieces);

        let mut options = DecompressOptions::default();
        options.cpu = cpu;
        prop_assert!(finish(&mut &mut *our_decompressor(format, options, &dictionary), &packed, splits) == plain);

        let mut detecting = AutoDecompressor::with_options(options);
        detecting.set_dictionary(&dictionary);
        prop_assert!(finish(&mut detecting, &packed, splits) == plain);
        prop_assert_eq!(detecting.format(), Some(format));
    }
}

proptest! {
    #![proptest_config(config(4000))]

    #[test]
    fn on_damaged_streams_we_agree_with_flate2(
        seed: u64, len in prop_oneof![0..600_usize, 0..40_000_usize], cpu in cpus(), splits in splits(),
        format in prop_oneof![Just(Format::Raw), formats()], their_config in their_configs(),
        // Half of the damage goes to the first bytes, where the code tables are.
        damage in collection::vec((any::<Index>(), select(&[60, usize::MAX]), 0..8_u8), 1..4),
        truncation in option::weighted(0.1, any::<Index>()),
    ) {
        let plain = Sample { seed, len }.bytes();
        let mut packed = oracle::deflate(format, their_config, &[], &[(&plain, DeflateFlush::Finish)]);
        for (at, within, bit) in damage {
            let offset = at.index(packed.len().min(within));
            packed[offset] ^= 1 << bit;
        }
        packed.truncate(truncation.map_or(usize::MAX, |at| at.index(packed.len())));

        let mut options = DecompressOptions::default();
        (options.cpu, options.single_member) = (cpu, true);
        let [whole, split] = [Splits::WHOLE, splits].map(|splits| {
            drive(&mut &mut *our_decompressor(format, options, &[]), &packed, Flush::Finish, splits)
        });
        prop_assert_eq!(&whole.end, &split.end);
        prop_assert!(whole.output == split.output);

        let (their_output, their_read) = oracle::inflate(format, &packed, &[]);
        prop_assert_eq!(whole.end.ok(), their_read.map(|read| (Status::Done, read)));
        prop_assert!(whole.output.starts_with(&their_output));
        prop_assert!(their_read.is_none() || whole.output == their_output);
    }
}
