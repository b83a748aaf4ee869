//! Someone else's Deflate: flate2 on zlib-rs, and zlib-rs itself for the settings that flate2 hides.

use flate2::{Decompress, FlushDecompress};
use lempel::deflate::{self, CompressOptions, DecompressOptions, Fault, Format};
use lempel::{Codec, Flush, gzip, zlib};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush};

use crate::support::{Outcome, Splits, drive};

/// What flate2 makes of a stream: its output, and the bytes read if it reached the end.
pub fn inflate(format: Format, packed: &[u8], dictionary: &[u8]) -> (Vec<u8>, Option<usize>) {
    let mut decoder = match format {
        Format::Gzip => Decompress::new_gzip(15),
        _ => Decompress::new(format == Format::Zlib),
    };
    if format == Format::Raw && !dictionary.is_empty() {
        decoder.set_dictionary(dictionary).unwrap();
    }
    let mut output = Vec::new();
    loop {
        output.reserve(1 << 16);
        let before = (decoder.total_in(), decoder.total_out());
        match decoder.decompress_vec(
            &packed[before.0 as usize..],
            &mut output,
            FlushDecompress::None,
        ) {
            Ok(flate2::Status::StreamEnd) => return (output, Some(decoder.total_in() as usize)),
            Ok(_) if before != (decoder.total_in(), decoder.total_out()) => {}
            Err(error)
                if error.needs_dictionary().is_some()
                    && decoder.set_dictionary(dictionary).is_ok() => {}
            _ => return (output, None),
        }
    }
}

/// The content of a stream that flate2 must read to its last byte.
pub fn restore(format: Format, packed: &[u8]) -> Vec<u8> {
    let (plain, read) = inflate(format, packed, &[]);
    assert_eq!(read, Some(packed.len()), "flate2 rejects the stream");
    plain
}

/// `pieces`, each followed by its flush, as zlib-rs compresses them.
pub fn deflate(
    format: Format,
    mut config: DeflateConfig,
    dictionary: &[u8],
    pieces: &[(&[u8], DeflateFlush)],
) -> Vec<u8> {
    config.window_bits = match format {
        Format::Raw => -config.window_bits,
        Format::Gzip => config.window_bits + 16,
        _ => config.window_bits,
    };
    let mut encoder = Deflate::new_with_config(config);
    if !dictionary.is_empty() {
        encoder.set_dictionary(dictionary).unwrap();
    }
    let mut packed = vec![0; pieces.iter().map(|(piece, _)| 2 * piece.len() + 1024).sum()];
    for &(piece, flush) in pieces {
        let written = encoder.total_out() as usize;
        encoder.compress(piece, &mut packed[written..], flush).unwrap();
    }
    packed.truncate(encoder.total_out() as usize);
    packed
}

pub fn pack(format: Format, plain: &[u8]) -> Vec<u8> {
    deflate(format, DeflateConfig::default(), &[], &[(plain, DeflateFlush::Finish)])
}

/// Evaluates `$body` with `$codec` bound to our compressor for `$format`.
macro_rules! with_compressor {
    ($format:expr, $options:expr, $dictionary:expr, $codec:ident => $body:expr) => {
        match $format {
            Format::Raw => {
                let mut $codec = lempel::deflate::Compressor::with_options($options);
                $codec.set_dictionary($dictionary);
                $body
            }
            Format::Zlib => {
                let mut $codec = lempel::zlib::Compressor::with_options($options);
                $codec.set_dictionary($dictionary);
                $body
            }
            _ => {
                let mut $codec = lempel::gzip::Compressor::with_options($options);
                $body
            }
        }
    };
}
pub(crate) use with_compressor;

pub fn our_pack(format: Format, options: CompressOptions, plain: &[u8]) -> Vec<u8> {
    with_compressor!(format, options, &[], compressor => compressor.compress(plain))
}

pub fn our_decompressor(
    format: Format,
    options: DecompressOptions,
    dictionary: &[u8],
) -> Box<dyn Codec<Fault = Fault>> {
    match format {
        Format::Raw => {
            let mut decompressor = deflate::Decompressor::with_options(options);
            decompressor.set_dictionary(dictionary);
            Box::new(decompressor)
        }
        Format::Zlib => {
            let mut decompressor = zlib::Decompressor::with_options(options);
            decompressor.set_dictionary(dictionary);
            Box::new(decompressor)
        }
        _ => Box::new(gzip::Decompressor::with_options(options)),
    }
}

/// What we make of a stream. Whole, the fast loop does the work, and a byte at a time its safe
/// twin does; both must agree to the last detail of an error.
pub fn our_inflate(format: Format, packed: &[u8]) -> Outcome<Fault> {
    let mut decompressor = our_decompressor(format, DecompressOptions::default(), &[]);
    let [whole, bytewise] = [Splits::WHOLE, Splits::BYTEWISE].map(|splits| {
        decompressor.reset();
        drive(&mut &mut *decompressor, packed, Flush::Finish, splits)
    });
    assert_eq!(whole.end, bytewise.end);
    assert!(whole.output == bytewise.output);
    whole
}
