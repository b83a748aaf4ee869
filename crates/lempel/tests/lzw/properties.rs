//! Seeded properties over dialects, policies and buffer splits, against weezl.

use lempel::lzw::{
    self, CompressOptions, Compressor, DecompressOptions, Decompressor, Dialect, WhenFull,
};
use lempel::{Cpu, Flush};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use weezl::BitOrder::{Lsb, Msb};
use weezl::{decode, encode};

use crate::our_decode;
use crate::support::{Sample, Splits, config, drive, finish, samples, splits};

/// A dialect, with the settings that select it in weezl.
#[derive(Clone, Copy, Debug)]
struct Shared {
    dialect: Dialect,
    order: weezl::BitOrder,
    size: u8,
    early: bool,
}

impl Shared {
    fn input(self, sample: Sample) -> Vec<u8> {
        sample.bytes().iter().map(|byte| byte & u8::MAX >> (8 - self.size)).collect()
    }

    fn their_encode(self, plain: &[u8]) -> Vec<u8> {
        let new =
            if self.early { encode::Encoder::with_tiff_size_switch } else { encode::Encoder::new };
        new(self.order, self.size).encode(plain).unwrap()
    }

    fn their_decode(self, packed: &[u8]) -> Vec<u8> {
        let new =
            if self.early { decode::Decoder::with_tiff_size_switch } else { decode::Decoder::new };
        new(self.order, self.size).decode(packed).unwrap()
    }
}

fn shared_dialects() -> impl Strategy<Value = Shared> {
    let gif = (2..=8_u8).prop_map(|size| Shared {
        dialect: Dialect::gif(size).unwrap(),
        order: Lsb,
        size,
        early: false,
    });
    let others = [
        (Dialect::TIFF, Msb, true),
        (Dialect::PDF, Msb, true),
        (Dialect::PDF_LATE_CHANGE, Msb, false),
        (Dialect::OLD_TIFF, Lsb, false),
    ];
    prop_oneof![
        gif,
        select(others.to_vec()).prop_map(|(dialect, order, early)| Shared {
            dialect,
            order,
            size: 8,
            early
        })
    ]
}

fn all_dialects() -> impl Strategy<Value = Dialect> {
    prop_oneof![
        (1..=11_u8).prop_map(|size| Dialect::gif(size).unwrap()),
        select(&[Dialect::TIFF, Dialect::PDF_LATE_CHANGE, Dialect::UNIX])
    ]
}

fn policies() -> impl Strategy<Value = WhenFull> {
    select(&[WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive])
}

fn options(dialect: Dialect, when_full: WhenFull) -> CompressOptions {
    let mut options = CompressOptions::new(dialect);
    options.when_full = Some(when_full);
    options
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn weezl_reads_all_that_we_write(sample in samples(), shared in shared_dialects(), when_full in policies(), splits in splits()) {
        let plain = shared.input(sample);
        let mut compressor = Compressor::with_options(options(shared.dialect, when_full));
        let packed = finish(&mut compressor, &plain, splits);
        prop_assert!(shared.their_decode(&packed) == plain);
        prop_assert!(lzw::decode(&packed, shared.dialect).unwrap() == plain);
        prop_assert!(packed.len() <= compressor.bound(plain.len()));
    }

    #[test]
    fn we_read_all_that_weezl_writes(sample in samples(), shared in shared_dialects(), splits in splits(), portable: bool) {
        let plain = shared.input(sample);
        let mut options = DecompressOptions::new(shared.dialect);
        (options.strict, options.cpu) = (true, if portable { Cpu::PORTABLE } else { Cpu::detect() });
        prop_assert!(finish(&mut Decompressor::with_options(options), &shared.their_encode(&plain), splits) == plain);
    }

    #[test]
    fn our_bytes_depend_on_neither_cpu_splits_nor_reuse(
        earlier in samples(), sample in samples(), bits in 9..=16_u8, when_full in policies(), splits in splits(),
    ) {
        let (plain, dialect) = (sample.bytes(), Dialect::unix(bits).unwrap());
        let new = Compressor::with_options(options(dialect, when_full)).compress(&plain).unwrap();
        prop_assert!(finish(&mut Decompressor::new(Dialect::UNIX), &new, splits) == plain);

        let mut portable = options(Dialect::TIFF, when_full);
        portable.cpu = Cpu::PORTABLE;
        let mut used = Compressor::with_options(portable);
        drive(&mut used, &earlier.bytes(), Flush::None, Splits::WHOLE).end.unwrap();
        used.reset_to(dialect);
        prop_assert!(finish(&mut used, &plain, splits) == new);
    }

    #[test]
    fn a_flush_delivers_all_input_so_far(sample in samples(), shared in shared_dialects(), at: Index, splits in splits()) {
        let plain = shared.input(sample);
        let (front, back) = plain.split_at(at.index(plain.len() + 1));
        let mut compressor = Compressor::new(shared.dialect);
        let flushed = drive(&mut compressor, front, Flush::Sync, splits).output;
        prop_assert!(drive(&mut Decompressor::new(shared.dialect), &flushed, Flush::None, splits).output == front);
        prop_assert!(shared.their_decode(&[flushed, finish(&mut compressor, back, splits)].concat()) == plain);
    }

    #[test]
    fn damage_has_the_same_result_however_the_input_is_cut(
        seed: u64, len in 0..9000_usize, dialect in all_dialects(), at: Index, garbage in proptest::collection::vec(any::<u8>(), 1..9),
    ) {
        let mut packed = lzw::encode(&Sample { seed, len }.bytes(), dialect).unwrap_or_else(|_| vec![0; len]);
        let at = at.index(packed.len() + 1);
        packed.splice(at..at, garbage);
        let mut used = Decompressor::new(Dialect::TIFF);
        used.decompress(&lzw::encode(&Sample { seed, len }.bytes(), Dialect::TIFF).unwrap()).unwrap();
        used.reset_to(dialect);
        prop_assert!(our_decode(&packed, dialect).0 == drive(&mut used, &packed, Flush::Finish, Splits::WHOLE));
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_smallest_is_never_larger_and_weezl_reads_it(seed: u64, len in prop_oneof![0..50_usize, 0..40_000_usize], shared in shared_dialects()) {
        let plain = shared.input(Sample { seed, len });
        let smallest = lzw::encode_smallest(&plain, shared.dialect).unwrap();
        prop_assert!(smallest.len() <= lzw::encode(&plain, shared.dialect).unwrap().len());
        prop_assert!(shared.their_decode(&smallest) == plain);
    }
}
