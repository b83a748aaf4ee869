//! The LZW encoders in every dialect and policy, read back by weezl or the reference decoder.

#![no_main]

use arbitrary::{Result, Unstructured};
use lempel::lzw::{self, CompressOptions, Compressor, Dialect, WhenFull};
use lempel::{Cpu, Flush};
use lempel_conform::{Format, reference};
use lempel_fuzz::plain::{plain, skewed};
use lempel_fuzz::{Splits, drive};
use weezl::BitOrder;
use weezl::decode::Decoder;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = check(data);
});

fn check(bytes: &[u8]) -> Result<()> {
    let data = &mut Unstructured::new(bytes);
    let (dialect, symbol_bits, mut weezl) = match data.int_in_range(0..=16)? {
        0 => (Dialect::TIFF, 8, Some(Decoder::with_tiff_size_switch(BitOrder::Msb, 8))),
        1 => (Dialect::PDF_LATE_CHANGE, 8, Some(Decoder::new(BitOrder::Msb, 8))),
        size @ 2..=8 => {
            (Dialect::gif(size).unwrap(), size, Some(Decoder::new(BitOrder::Lsb, size)))
        }
        max_bits => (Dialect::unix(max_bits).unwrap(), 8, None),
    };
    let mut options = CompressOptions::new(dialect);
    options.when_full =
        Some(*data.choose(&[WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive])?);
    let (cut, flush) = (skewed(data, 16)?, *data.choose(&[Flush::None, Flush::Sync, Flush::Full])?);
    let wants_smallest = data.ratio(1, 8)?;
    let plain: Vec<u8> = plain(data, if wants_smallest { 14 } else { 18 })?
        .iter()
        .map(|byte| byte & u8::MAX >> (8 - symbol_bits))
        .collect();

    let mut compress = |cpu, splits: &dyn Fn() -> Option<Splits>| {
        options.cpu = cpu;
        let (mut compressor, (front, back)) =
            (Compressor::with_options(options), plain.split_at(cut.min(plain.len())));
        [(front, flush), (back, Flush::Finish)]
            .map(|(part, flush)| drive(&mut compressor, part, flush, splits()).output)
            .concat()
    };
    let mut packed = compress(Cpu::detect(), &|| Splits::NONE);
    assert!(packed == compress(Cpu::PORTABLE, &|| Splits::of(bytes)));
    if wants_smallest {
        packed = lzw::encode_smallest(&plain, dialect).unwrap();
        assert!(packed.len() <= lzw::encode(&plain, dialect).unwrap().len());
    }

    let restored = match &mut weezl {
        Some(weezl) => weezl.decode(&packed).unwrap(),
        None => reference::decode(Format::Z, &packed).output,
    };
    assert!(restored == plain && lzw::decode(&packed, dialect).unwrap() == plain);
    Ok(())
}
