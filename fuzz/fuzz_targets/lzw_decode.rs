//! Every LZW dialect: both paths and any splits, against the reference decoders and weezl.

#![no_main]

use lempel::lzw::{DecompressOptions, Decompressor, Dialect, Fault};
use lempel::{Cpu, Flush, Limited};
use lempel_conform::{Format, reference};
use lempel_fuzz::{MAX_OUTPUT, Outcome, Splits, drive};
use weezl::BitOrder;
use weezl::decode::Decoder;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&first, rest)) = data.split_first() else { return };
    match (first, Dialect::gif(first)) {
        (0x1F, _) => compare_with_reference(Format::Z, data, &decode(Dialect::UNIX, data)),
        (_, Ok(dialect)) => {
            let ours = decode(dialect, rest);
            compare_with_reference(Format::LzwGif, data, &ours);
            if (2..=8).contains(&first) {
                compare_with_weezl(Decoder::new(BitOrder::Lsb, first), rest, &ours);
            }
        }
        _ => match first % 3 {
            0 => compare_with_weezl(
                Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
                rest,
                &decode(Dialect::PDF, rest),
            ),
            1 => compare_with_weezl(
                Decoder::new(BitOrder::Msb, 8),
                rest,
                &decode(Dialect::PDF_LATE_CHANGE, rest),
            ),
            _ => _ = decode(Dialect::TIFF, rest),
        },
    }
});

fn decode(dialect: Dialect, data: &[u8]) -> Outcome<Fault> {
    let decode = |cpu, splits| {
        let mut options = DecompressOptions::new(dialect);
        options.cpu = cpu;
        drive(
            Limited::new(Decompressor::with_options(options), MAX_OUTPUT as u64),
            data,
            Flush::Finish,
            splits,
        )
    };
    let (whole, split) =
        (decode(Cpu::detect(), Splits::NONE), decode(Cpu::PORTABLE, Splits::of(data)));
    assert!(split.output == whole.output);
    assert!(
        split.end == whole.end || split.is_over_limit() && whole.is_over_limit(),
        "{:?} {:?}",
        split.end,
        whole.end
    );
    whole
}

fn compare_with_reference(format: Format, data: &[u8], ours: &Outcome<Fault>) {
    if !ours.is_over_limit() {
        let decoded = reference::decode(format, data);
        assert_eq!(
            ours.end.is_ok(),
            decoded.fault.is_none(),
            "{:?} against {:?}",
            ours.end,
            decoded.fault
        );
        assert!(ours.output == decoded.output);
    }
}

/// What weezl accepts must come out the same.
fn compare_with_weezl(mut decoder: Decoder, data: &[u8], ours: &Outcome<Fault>) {
    let mut theirs = Vec::new();
    if !ours.is_over_limit() && decoder.into_vec(&mut theirs).decode_all(data).status.is_ok() {
        assert!(ours.end.is_ok() && ours.output == theirs, "weezl disagrees with {:?}", ours.end);
    }
}
