//! What the compressor promises beyond being readable.

use lempel::deflate::{
    BlockType, CompressOptions, Compressor, Decompressor, Format, Level, NiceLength, Parsing,
    SearchDepth, WindowSize,
};
use lempel::{Codec, ErrorKind, Flush, Status, gzip, zlib};

use crate::oracle::{self, our_pack, restore};
use crate::support::{Splits, drive, finish, mixture, noise, prose};

const MARKER: [u8; 4] = [0, 0, 0xFF, 0xFF];

fn levels() -> impl Iterator<Item = Level> {
    (0..).map_while(|number| Level::new(number).ok())
}

fn size_with(plain: &[u8], change: impl FnOnce(&mut CompressOptions)) -> usize {
    let mut options = CompressOptions::default();
    change(&mut options);
    let packed = our_pack(Format::Raw, options, plain);
    assert!(restore(Format::Raw, &packed) == plain);
    packed.len()
}

#[test]
fn invalid_options_name_their_range() {
    assert_eq!(Level::new(99).unwrap_err().to_string(), "level must be from 0 to 13, not 99");
    assert!(WindowSize::from_bits(7).is_err() && WindowSize::from_bits(16).is_err());
    assert!(SearchDepth::new(0).is_err() && NiceLength::new(2).is_err());
}

#[test]
fn incompressible_input_is_stored_within_the_bound_at_every_level() {
    for (level, len) in
        levels().flat_map(|level| [0, 1, 300, 65_535, 65_536, 600_000].map(|len| (level, len)))
    {
        let plain = noise(len as u64, len);
        let mut compressor = gzip::Compressor::new(level);
        let mut packed = vec![0; compressor.bound(len)];
        let size = compressor.compress_into(&plain, &mut packed).unwrap();
        assert!(restore(Format::Gzip, &packed[..size]) == plain);
        assert!(size <= len + 18 + 5 * (1 + len / 40_000), "{level:?}, {len} bytes became {size}");
        if len >= 300 {
            assert_eq!(packed[10] & 0b110, 0, "the first block is not stored");
        }
    }
}

#[test]
fn an_exact_buffer_is_enough_and_one_byte_less_is_an_error() {
    let (plain, mut compressor) = (prose(1, 5000), zlib::Compressor::default());
    let mut exact = vec![0; compressor.compress(&plain).len()];
    assert_eq!(compressor.compress_into(&plain, &mut exact), Ok(exact.len()));
    assert_eq!(
        compressor.compress_into(&plain, &mut exact[1..]).unwrap_err().kind(),
        ErrorKind::OutputFull
    );
}

#[test]
fn the_smallest_block_type_is_chosen_unless_one_is_forced() {
    let types = [BlockType::Stored, BlockType::Fixed, BlockType::Dynamic];
    let samples = [noise(1, 500), b"short text, short text".to_vec(), prose(1, 3000)];
    for (best, plain) in samples.iter().enumerate() {
        let forced = types.map(|block_type| {
            let mut options = CompressOptions::default();
            options.block_type = Some(block_type);
            our_pack(Format::Raw, options, plain)
        });
        assert_eq!(forced.each_ref().map(|packed| packed[0] >> 1 & 3), [0, 1, 2]);
        assert_eq!(Some(&forced[best]), forced.iter().min_by_key(|packed| packed.len()));
        assert_eq!(Compressor::default().compress(plain), forced[best]);
    }
}

#[test]
fn blocks_split_where_the_data_changes() {
    let digits: Vec<u8> = noise(2, 60_000).iter().map(|byte| 128 + byte % 10).collect();
    let parts = [prose(1, 60_000), noise(1, 60_000), digits];
    let apart: usize = parts.iter().map(|part| size_with(part, |_| {})).sum();
    assert!(size_with(&parts.concat(), |_| {}) < apart + apart / 40);
}

#[test]
fn each_strategy_finds_what_it_should_and_no_more() {
    let (runs, repeats) = ([[b'a'; 5000], [b'b'; 5000]].concat(), b"ab".repeat(5000));
    let one_bit_a_byte = 10_000 / 8;
    for (parsing, finds_runs, finds_repeats) in [
        (Parsing::Literals, false, false),
        (Parsing::Runs, true, false),
        (Parsing::Fast, true, true),
        (Parsing::Greedy, true, true),
        (Parsing::Chainless, true, true),
    ] {
        let finds = |plain| size_with(plain, |options| options.parsing = parsing) < one_bit_a_byte;
        assert_eq!((finds(&runs), finds(&repeats)), (finds_runs, finds_repeats), "{parsing:?}");
    }
}

#[test]
fn higher_levels_and_deeper_searches_are_smaller() {
    let plain = prose(1, 200_000);
    let by_level = [0, 1, 3, 6, 9].map(|level| {
        size_with(&plain, |options| *options = CompressOptions::new(Level::new(level).unwrap()))
    });
    assert!(by_level.is_sorted_by(|a, b| a > b), "{by_level:?}");
    let by_depth = [1, 8, 200].map(|depth| {
        size_with(&plain, |options| options.search.depth = SearchDepth::new(depth).unwrap())
    });
    assert!(by_depth.is_sorted_by(|a, b| a > b), "{by_depth:?}");
}

#[test]
fn matches_reach_exactly_as_far_as_the_window() {
    for (level, bits) in levels().skip(1).flat_map(|level| [8, 9, 15].map(|bits| (level, bits))) {
        let finds = |period: usize| {
            let size = size_with(&noise(7, period).repeat(20), |options| {
                *options = CompressOptions::new(level);
                options.window = WindowSize::from_bits(bits).unwrap();
            });
            size < 10 * period
        };
        assert!(finds(1 << bits) && !finds((1 << bits) + 1), "{level:?}, {bits} bits");
    }
}

/// Reads the code lengths of the dynamic block that `packed` begins with: precode, litlen, distance.
fn code_lengths(packed: &[u8]) -> [Vec<usize>; 3] {
    let mut bits =
        packed.iter().flat_map(|byte| (0..8).map(move |bit| usize::from(byte >> bit & 1)));
    let mut number =
        |count: usize| (0..count).map(|bit| bits.next().unwrap() << bit).sum::<usize>();
    assert_eq!(number(3) >> 1, 2);
    let (litlen_count, distance_count, precode_count) =
        (257 + number(5), 1 + number(5), 4 + number(4));
    let mut precode = vec![0; 19];
    for symbol in
        &[16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15][..precode_count]
    {
        precode[*symbol] = number(3);
    }
    let mut lengths = Vec::new();
    while lengths.len() < litlen_count + distance_count {
        let mut rank = 0;
        let symbol = (1..8).find_map(|len| {
            let peers: Vec<_> = (0..19).filter(|&symbol| precode[symbol] == len).collect();
            rank = 2 * rank + number(1);
            peers.get(rank).copied().or_else(|| {
                rank -= peers.len();
                None
            })
        });
        let (len, count) = match symbol.unwrap() {
            16 => (lengths[lengths.len() - 1], 3 + number(2)),
            17 => (0, 3 + number(3)),
            18 => (0, 11 + number(7)),
            len => (len, 1),
        };
        lengths.resize(lengths.len() + count, len);
    }
    let distance = lengths.split_off(litlen_count);
    [precode, lengths, distance]
}

#[test]
fn every_code_we_write_is_complete_with_two_symbols_or_more() {
    let mut options = CompressOptions::default();
    options.block_type = Some(BlockType::Dynamic);
    for plain in [vec![], vec![7], vec![7; 1000], (0..=255).collect(), prose(1, 3000)] {
        for code in code_lengths(&our_pack(Format::Raw, options, &plain)) {
            let shares: Vec<usize> =
                code.iter().filter(|&&len| len > 0).map(|len| 1 << (15 - len)).collect();
            assert!(shares.len() >= 2 && shares.iter().sum::<usize>() == 1 << 15, "{code:?}");
        }
    }
}

#[test]
fn a_flush_before_any_data_into_a_tiny_buffer_writes_the_header_and_one_marker() {
    for flush in [Flush::Sync, Flush::Full] {
        let mut compressor = zlib::Compressor::default();
        let flushed = drive(&mut compressor, &[], flush, Splits::BYTEWISE);
        assert_eq!(flushed.end, Ok((Status::NeedsInput, 0)));
        assert_eq!(flushed.output, [&[0x78, 0x9C, 0][..], &MARKER].concat());
        assert_eq!(drive(&mut compressor, &[], flush, Splits::BYTEWISE).output, []);

        let packed = [flushed.output, finish(&mut compressor, b"later", Splits::BYTEWISE)].concat();
        assert_eq!(restore(Format::Zlib, &packed), b"later");
    }
}

#[test]
fn input_that_ends_on_a_marker_wants_more() {
    let plain = prose(1, 2000);
    let packed = drive(&mut Compressor::default(), &plain, Flush::Sync, Splits::BYTEWISE).output;
    assert!(packed.ends_with(&MARKER));
    assert_eq!(packed.windows(4).filter(|&bytes| bytes == MARKER).count(), 1);

    let outcome = drive(&mut Decompressor::new(), &packed, Flush::None, Splits::WHOLE);
    assert_eq!((outcome.output, outcome.end), (plain, Ok((Status::NeedsInput, packed.len()))));
}

#[test]
fn a_new_level_applies_from_the_next_byte() {
    let plain = prose(1, 20_000);
    let mut compressor = Compressor::new(Level::STORE);
    let mut packed = drive(&mut compressor, &plain, Flush::None, Splits::WHOLE).output;
    compressor.set_level(Level::BEST);
    packed.extend(finish(&mut compressor, &plain, Splits::WHOLE));
    assert!(packed[5..].starts_with(&plain), "the first half is stored");
    assert!(packed.len() < plain.len() + 500, "the second half refers to the first");
    assert!(restore(Format::Raw, &packed) == plain.repeat(2));
}

#[test]
fn rsyncable_output_recovers_from_an_insertion() {
    let plain = prose(1, 1_000_000);
    let edited = [&plain[..1000], b"inserted", &plain[1000..]].concat();
    let mut options = CompressOptions::default();
    options.rsyncable = true;
    let [a, b] = [&plain, &edited].map(|plain| our_pack(Format::Raw, options, plain));
    let common_end = a.iter().rev().zip(b.iter().rev()).take_while(|(a, b)| a == b).count();
    assert!(common_end > a.len() * 85 / 100, "{common_end} of {}", a.len());
    assert!(a.len() < size_with(&plain, |_| {}) * 103 / 100);
}

/// Each step would touch megabytes, and the test take hours, if its cost followed a buffer's size.
#[test]
fn very_many_tiny_messages_and_resets() {
    let (mut compressor, mut decompressor) =
        (zlib::Compressor::default(), zlib::Decompressor::new());
    let (mut packed, mut restored) = ([0; 64], [0; 16]);
    for message in prose(1, 16 * 100_000).chunks(16) {
        let size = compressor.compress_into(message, &mut packed).unwrap();
        assert_eq!(decompressor.decompress_into(&packed[..size], &mut restored), Ok(16));
        assert_eq!(restored, message);
    }
}

#[test]
fn codecs_cross_threads_and_run_on_a_small_stack() {
    let plain = mixture(1, 300_000);
    let (compressor, decompressor) = (gzip::Compressor::default(), gzip::Decompressor::new());
    let work = move || {
        for level in levels() {
            let mut compressor = compressor.clone();
            compressor.set_level(level);
            let packed = compressor.compress(&plain);
            assert!(packed == gzip::Compressor::new(level).compress(&plain));
            assert!(packed == compressor.clone().compress(&plain));
            assert!(decompressor.clone().decompress(&packed).unwrap() == plain);
        }
    };
    crate::support::on_small_stack(work);
}

#[test]
fn a_dictionary_shortens_what_resembles_it() {
    let dictionary = noise(1, 50_000);
    let plain = &dictionary[30_000..31_000];
    for level in levels().skip(1) {
        let mut compressor = zlib::Compressor::new(level);
        compressor.set_dictionary(&dictionary);
        let packed = compressor.compress(plain);
        assert!(packed.len() < 60, "{level:?}");
        assert_eq!(packed[2..6], adler::adler32_slice(&dictionary).to_be_bytes());
        assert_eq!(oracle::inflate(Format::Zlib, &packed, &dictionary).0, plain);
        assert!(packed.ends_with(&adler::adler32_slice(plain).to_be_bytes()));
        compressor.reset();
    }
}

#[test]
fn data_of_mostly_one_byte_is_not_left_to_literals() {
    let mask: Vec<u8> = noise(1, 300_000).iter().map(|&byte| u8::from(byte < 13)).collect();
    let theirs = oracle::pack(Format::Raw, &mask).len();
    for parsing in [Parsing::Lazy, Parsing::Runs] {
        assert!(
            size_with(&mask, |options| options.parsing = parsing) < theirs * 11 / 10,
            "{parsing:?}"
        );
    }
}

#[test]
fn level_12_still_searches_deeply_between_runs() {
    let bits = |seed| noise(seed, 1400).into_iter().map(|byte| byte % 2);
    let plain: Vec<u8> = (0..16).flat_map(|seed| [0; 2600].into_iter().chain(bits(seed))).collect();
    // Without passes, the finder's own matches are all that there is.
    let [chains, trees] = [11, 12].map(|level| {
        size_with(&plain, |options| {
            *options = CompressOptions::new(Level::new(level).unwrap());
            options.passes = 0;
        })
    });
    assert!(100 * trees < 99 * chains, "{trees} against {chains}");
}

#[test]
fn the_optimal_levels_pass_over_runs_and_noise_without_loss() {
    // Runs of one byte that begin like earlier ones, with every awkward remainder.
    let runs: Vec<u8> = (0..60).flat_map(|run| vec![run as u8 % 2; 20 * 258 + run % 5]).collect();
    let theirs = oracle::pack(Format::Raw, &runs).len();
    let mut sparse = noise(1, 200_000);
    let stored = size_with(&sparse, |_| {});
    // Repeats in every other piece of the parse, which together save about 3,000 bytes.
    (5000..195_000)
        .step_by(8000)
        .for_each(|start| sparse.copy_within(start..start + 128, start + 900));
    for level in levels().skip(10) {
        let size = |plain| size_with(plain, |options| *options = CompressOptions::new(level));
        assert!(size(&runs) <= theirs, "{level:?}: {} and {theirs}", size(&runs));
        assert!(size(&sparse) < stored - 2500, "{level:?}: {} of {stored}", size(&sparse));
    }
}
