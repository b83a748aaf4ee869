//! One stream through every Deflate decoder at hand.

use std::io::Read;

use lempel::deflate::{DecompressOptions, Fault};
use lempel::generic::{self, Container, Decompressor};
use lempel::{Cpu, Flush, Limited};
use lempel_conform::{Format, reference};

use crate::{MAX_OUTPUT, Outcome, Splits, drive};

/// Lempel's two paths, whole and split, the reference decoder and flate2 must all agree.
pub fn compare_decoders(format: Format, data: &[u8]) -> Outcome<Fault> {
    let ours = match format {
        Format::Deflate => decode_every_way::<generic::Raw>(data),
        Format::Zlib => decode_every_way::<generic::Zlib>(data),
        _ => decode_every_way::<generic::Gzip>(data),
    };
    if ours.is_over_limit() {
        return ours;
    }
    let decoded = reference::decode(format, data);
    assert_eq!(
        ours.end.is_ok(),
        decoded.fault.is_none(),
        "{:?} against {:?}",
        ours.end,
        decoded.fault
    );
    assert!(ours.output == decoded.output, "the reference decoder gives other bytes");

    // flate2 has its own ideas about the damage that others pass over.
    if decoded.oddity.is_none() {
        let theirs = by_flate2(format, data, &[], ours.output.len());
        assert!(
            theirs.as_ref() == ours.end.is_ok().then_some(&ours.output),
            "flate2 disagrees with {:?}",
            ours.end
        );
    }
    ours
}

pub fn decode_every_way<C: Container>(data: &[u8]) -> Outcome<Fault> {
    let decode = |cpu, splits| {
        let mut options = DecompressOptions::default();
        options.cpu = cpu;
        let decoder = Limited::new(Decompressor::<C>::with_options(options), MAX_OUTPUT as u64);
        drive(decoder, data, Flush::Finish, splits)
    };
    let whole = decode(Cpu::detect(), Splits::NONE);
    for other in [decode(Cpu::PORTABLE, Splits::NONE), decode(Cpu::detect(), Splits::of(data))] {
        assert!(other.output == whole.output, "the paths give other bytes");
        // The bytes read may differ: a 1F after a gzip member is taken if it ends a piece, and small calls
        // decode ahead of a limit.
        assert_eq!(other.is_over_limit(), whole.is_over_limit());
        if !whole.is_over_limit() {
            assert_eq!(other.end.as_ref().err(), whole.end.as_ref().err());
        }
    }
    if whole.end.is_ok() {
        let mut exact = vec![0; whole.output.len()];
        assert_eq!(Decompressor::<C>::new().decompress_into(data, &mut exact), Ok(exact.len()));
        assert!(exact == whole.output);
    }
    whole
}

/// The output, if flate2 accepts the stream.
pub fn by_flate2(
    format: Format,
    data: &[u8],
    dictionary: &[u8],
    expected_len: usize,
) -> Option<Vec<u8>> {
    let mut output = Vec::with_capacity(expected_len + 1000);
    if format == Format::Gzip {
        return flate2::read::MultiGzDecoder::new(data)
            .read_to_end(&mut output)
            .ok()
            .map(|_| output);
    }
    let mut decoder = flate2::Decompress::new(format == Format::Zlib);
    if !dictionary.is_empty() {
        decoder.set_dictionary(dictionary).expect("a raw stream takes any");
    }
    let status = decoder.decompress_vec(data, &mut output, flate2::FlushDecompress::Finish);
    matches!(status, Ok(flate2::Status::StreamEnd)).then_some(output)
}
