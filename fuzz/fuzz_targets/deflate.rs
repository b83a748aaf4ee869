//! The Deflate encoder with any options, flushes and changes of level, read back by flate2.

#![no_main]

use arbitrary::{Result, Unstructured};
use lempel::deflate::{
    BlockType, CompressOptions, Compressor, Level, NiceLength, Parsing, SearchDepth, WindowSize,
};
use lempel::{Codec, Cpu, Flush};
use lempel_conform::Format;
use lempel_conform::reference::{self, Event};
use lempel_fuzz::deflate::by_flate2;
use lempel_fuzz::plain::{plain, skewed};
use lempel_fuzz::{Splits, drive};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = check(data);
});

/// So many bytes, then a flush, then perhaps another level.
type Stop = (usize, Flush, Option<Level>);

fn level(data: &mut Unstructured<'_>) -> Result<Level> {
    let levels: Vec<_> = (0..).map_while(|number| Level::new(number).ok()).collect();
    data.choose(&levels).copied()
}

fn options(data: &mut Unstructured<'_>) -> Result<CompressOptions> {
    let mut options = CompressOptions::new(level(data)?);
    if data.arbitrary()? {
        options.parsing = *data.choose(&[
            options.parsing,
            Parsing::Literals,
            Parsing::Runs,
            Parsing::Greedy,
            Parsing::Lazy,
            Parsing::Fast,
            Parsing::Optimal,
            Parsing::Chainless,
        ])?;
        options.search.depth = SearchDepth::new(1 + skewed(data, 9)? as u32).unwrap();
        options.search.nice_length = NiceLength::new(3 + skewed(data, 9)? as u32).unwrap();
        options.window = WindowSize::from_bits(data.int_in_range(8..=15)?).unwrap();
        options.block_type = *data.choose(&[
            None,
            Some(BlockType::Stored),
            Some(BlockType::Fixed),
            Some(BlockType::Dynamic),
        ])?;
        options.rsyncable = data.arbitrary()?;
    }
    if data.ratio(1, 3)? {
        options.memory_budget = Some(skewed(data, 20)?);
        options.memory_budget =
            options.memory_budget.max(Some(Compressor::memory_needed(&options)));
    }
    Ok(options)
}

fn compress(
    compressor: &mut Compressor,
    mut plain: &[u8],
    stops: &[Stop],
    splits: impl Fn() -> Option<Splits>,
    shrinks: bool,
) -> Vec<u8> {
    let mut packed = Vec::new();
    for &(len, flush, level) in stops.iter().chain([&(usize::MAX, Flush::Finish, None)]) {
        let outcome = drive(
            &mut *compressor,
            plain.split_off(..len.min(plain.len())).unwrap(),
            flush,
            splits(),
        );
        outcome.end.unwrap();
        packed.extend(outcome.output);
        assert!(
            !matches!(flush, Flush::Sync | Flush::Full) || packed.ends_with(&[0, 0, 0xFF, 0xFF])
        );
        level.into_iter().for_each(|level| compressor.set_level(level));
        if shrinks {
            compressor.shrink();
        }
    }
    packed
}

fn check(bytes: &[u8]) -> Result<()> {
    let data = &mut Unstructured::new(bytes);
    let mut options = options(data)?;
    let mut stops = Vec::new();
    for _ in 0..data.int_in_range(0..=8)? {
        let level = if data.ratio(1, 4)? { Some(level(data)?) } else { None };
        stops.push((
            skewed(data, 19)?,
            *data.choose(&[Flush::None, Flush::Block, Flush::Partial, Flush::Sync, Flush::Full])?,
            level,
        ));
    }
    let dictionary_len = if data.ratio(1, 4)? { skewed(data, 16)? } else { 0 };
    // The dense levels are too slow for long inputs to be fuzzed often.
    let is_dense =
        options.parsing == Parsing::Optimal || stops.iter().any(|stop| stop.2 > Some(Level::BEST));
    let all = plain(data, if is_dense && !bytes.len().is_multiple_of(32) { 14 } else { 20 })?;
    let (dictionary, plain) = all.split_at(dictionary_len.min(all.len()));

    let mut compressor = Compressor::with_options(options);
    compressor.set_dictionary(dictionary);
    let packed = compress(&mut compressor, plain, &stops, || Splits::NONE, false);
    assert!(
        by_flate2(Format::Deflate, &packed, dictionary, plain.len())
            .is_some_and(|output| output == plain)
    );
    assert!(!stops.is_empty() || packed.len() <= compressor.bound(plain.len()));
    if dictionary.is_empty() && options.window != WindowSize::MAX {
        let is_near = |event: Event<'_>| !matches!(event, Event::Match { distance, .. } if usize::from(distance) > options.window.bytes());
        reference::trace(Format::Deflate, packed.iter().copied(), |step| {
            assert!(is_near(step.event))
        })
        .unwrap();
    }

    // Another path, other splits, shrinking and a used compressor must make no difference.
    options.cpu = Cpu::all().nth(bytes.len() % 2).unwrap_or(Cpu::PORTABLE);
    let mut other = Compressor::with_options(options);
    drive(&mut other, &bytes[bytes.len() / 2..], Flush::Sync, Splits::NONE);
    other.reset();
    other.set_dictionary(dictionary);
    assert!(compress(&mut other, plain, &stops, || Splits::of(bytes), true) == packed);
    Ok(())
}
