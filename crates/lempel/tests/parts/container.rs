//! `.lmp` files.

use lempel::entropy::arithmetic::ByteModel;
use lempel::entropy::golomb::Residual;
use lempel::lmp::{Compressor, Decompressor, Fault, Method, PrefixMethod};
use lempel::{ErrorKind, Flush};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::dictionary::{lz77_options, lz78_options, lzss_options, policies};
use crate::support::{
    Sample, Splits, config, drive, finish, lmp_methods, mixture, noise, prose, samples, splits,
};

fn methods() -> impl Strategy<Value = Method> {
    prop_oneof![
        lz77_options().prop_map(Method::Lz77),
        lzss_options().prop_map(Method::Lzss),
        lz78_options().prop_map(Method::Lz78),
        (9..=16_u8, policies()).prop_map(|(bits, when_full)| Method::lzw(bits, when_full).unwrap()),
        (8..=31_u8).prop_map(|max_len| Method::Prefix(PrefixMethod::huffman(max_len).unwrap())),
        (0..=3_u8).prop_map(|order| Method::Arithmetic(ByteModel::adaptive(order).unwrap())),
        select(&[Method::Golomb(Residual::Value), Method::Arithmetic(ByteModel::STATIC)]),
        select(lmp_methods()),
    ]
}

/// Recomputes the checks of a file whose records have these lengths, by the specification.
fn reseal(file: &mut [u8], record_lens: &[usize]) {
    let (mut crc, mut rest) = (flate2::Crc::new(), file);
    for &len in record_lens {
        let (body, check) = rest.split_off_mut(..len).unwrap().split_at_mut(len - 4);
        crc.update(body);
        check.copy_from_slice(&crc.sum().to_le_bytes());
    }
}

#[test]
fn a_small_file_is_laid_out_as_specified() {
    let mut expected = [
        &b"\x89LMP\x01\x09\0\0\0????"[..],
        b"\x05\0\0\0\x02\0\0\0\x09a????",
        b"\0\0\0\0\x0C\0\0\0\x05\0\0\0\0\0\0\0\xB9\x93\xAC\xEE????",
    ]
    .concat();
    reseal(&mut expected, &[13, 14, 24]);
    assert_eq!(Compressor::new(Method::RunLength).compress(b"aaaaa"), expected);
}

#[test]
fn every_flipped_bit_and_every_cut_is_detected_before_wrong_data_is_delivered() {
    let plain = [prose(1, 200), vec![0; 100]].concat();
    for method in lmp_methods() {
        let mut compressor = Compressor::new(method);
        let file = [
            drive(&mut compressor, &plain[..150], Flush::Sync, Splits::WHOLE).output,
            finish(&mut compressor, &plain[150..], Splits::WHOLE),
        ]
        .concat();
        let flipped = (0..8 * file.len()).map(|bit| {
            file.iter()
                .enumerate()
                .map(|(at, byte)| byte ^ u8::from(at == bit / 8) << (bit % 8))
                .collect()
        });
        for damaged in (0..file.len()).map(|len| file[..len].to_vec()).chain(flipped) {
            let mut delivered = Vec::new();
            assert!(
                Decompressor::new().decompress_append(&damaged, &mut delivered).is_err(),
                "{method:?}"
            );
            assert!(plain.starts_with(&delivered));
        }
    }
}

#[test]
fn blocks_cannot_trade_places() {
    let mut compressor = Compressor::new(Method::RunLength);
    let [header, first, second] = [&b""[..], b"one", b"two"]
        .map(|part| drive(&mut compressor, part, Flush::Sync, Splits::WHOLE).output);
    let swapped = [header, second, first, finish(&mut compressor, b"", Splits::WHOLE)].concat();
    assert!(matches!(
        Decompressor::new().decompress(&swapped).unwrap_err().fault(),
        Some(Fault::Checksum { .. })
    ));
}

#[test]
fn a_newer_version_or_method_gets_a_clear_message() {
    let error = Decompressor::new().decompress(b"\x89LMP\x02").unwrap_err();
    assert!(
        error.kind() == ErrorKind::Unsupported
            && error.to_string().contains("a newer Lempel is needed for the .lmp version 2")
    );
    let mut file = *b"\x89LMP\x01\x63\0\0\0????";
    reseal(&mut file, &[13]);
    assert_eq!(
        Decompressor::new().decompress(&file).unwrap_err().fault(),
        Some(&Fault::UnknownMethod([99, 0, 0, 0]))
    );
}

#[test]
fn several_blocks_are_coded_or_stored_on_a_small_stack() {
    let work = || {
        let plain = [noise(1, 1 << 20), mixture(2, 1_200_000)].concat();
        for method in lmp_methods() {
            let file = Compressor::new(method).compress(&plain);
            assert!(file[21..].starts_with(&plain[..1 << 20]), "{method:?} did not store noise");
            let mut decompressor = Decompressor::new();
            assert!(
                decompressor.decompress(&file).unwrap() == plain
                    && decompressor.method() == Some(method)
            );
        }
    };
    crate::support::on_small_stack(work);
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn every_method_round_trips_with_any_options_and_splits(sample in samples(), method in methods(), splits in splits()) {
        let (plain, mut compressor) = (sample.bytes(), Compressor::new(method));
        let file = finish(&mut compressor, &plain, splits);
        prop_assert!(file.len() <= compressor.bound(plain.len()) && file == compressor.compress(&plain));
        prop_assert!(finish(&mut Decompressor::new(), &file, splits) == plain);
    }
}

proptest! {
    #![proptest_config(config(2000))]

    /// With a file's checks recomputed, damage reaches the block decoders. The CRC-32 of the plain
    /// data catches what they miss.
    #[test]
    fn forged_blocks_give_the_data_or_an_error(seed: u64, len in 1..3000_usize, method in methods(), damage in proptest::collection::vec((any::<Index>(), 1..=255_u8), 1..4)) {
        let plain = Sample { seed, len }.bytes();
        let mut file = Compressor::new(method).compress(&plain);
        let block_len = file.len() - 13 - 24;
        damage.iter().for_each(|(at, bits)| *at.get_mut(&mut file[21..][..block_len - 12]) ^= bits);
        reseal(&mut file, &[13, block_len, 24]);
        prop_assert!(Decompressor::new().decompress(&file).ok().is_none_or(|restored| restored == plain));
    }
}

#[test]
fn the_frozen_samples_of_every_version_open() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/lmp");
    let plain = std::fs::read(folder.join("plain.txt")).unwrap();
    let mut numbers = std::collections::BTreeSet::new();
    for entry in std::fs::read_dir(folder.join("v1")).unwrap() {
        let path = entry.unwrap().path();
        let file = std::fs::read(&path).unwrap();
        let plain = match path.file_stem().unwrap().to_str().unwrap() {
            "five-bytes" => plain[..5].to_vec(),
            "thirty-times" => plain.repeat(30),
            _ if file.len() < plain.len() => plain.clone(),
            name => panic!("{name} is stored, so its method goes untested"),
        };
        assert!(Decompressor::new().decompress(&file).unwrap() == plain, "{path:?}");
        numbers.insert(file[5]);
    }
    assert!(numbers.into_iter().eq(1..=10));
}
