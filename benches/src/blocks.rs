//! Lempel's block coders, and the peers that do the same kind of work in other formats.

use constriction::stream::model::{
    SmallContiguousCategoricalEntropyModel, SmallContiguousLookupDecoderModel,
};
use constriction::stream::queue::{RangeDecoder, RangeEncoder};
use constriction::stream::{Decode, Encode};
use lempel::entropy::arithmetic::{Coder, End, StaticModel};
use lempel::entropy::byte_counts;
use lempel::lmp::{self, Method};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

use crate::{Contender, deflate};

/// An encoder and the decoder of its format.
pub struct Pair {
    pub encoder: Contender,
    pub decoder: Contender,
}

impl Pair {
    pub fn new(encoder: Contender, decoder: Contender) -> Self {
        Self { decoder: Contender { name: encoder.name.clone(), ..decoder }, encoder }
    }
}

/// A method in its container, checksums and all.
pub fn lmp(name: &str, method: Method) -> Pair {
    let (mut compressor, mut decompressor) =
        (lmp::Compressor::new(method), lmp::Decompressor::new());
    Pair::new(
        Contender::new(name, move |input, output| {
            compressor.compress_into(input, output).expect("enough room")
        }),
        Contender::new("", move |input, output| {
            decompressor.decompress_into(input, output).expect("a valid file")
        }),
    )
}

pub fn zlib_rs_huffman_only() -> Pair {
    let config = DeflateConfig {
        window_bits: -15,
        strategy: Strategy::HuffmanOnly,
        ..DeflateConfig::default()
    };
    let mut compressor = Deflate::new_with_config(config);
    let encoder = Contender::new("zlib-rs, Huffman only", move |input, output| {
        compressor.reset();
        compressor.compress(input, output, DeflateFlush::Finish).expect("enough room");
        compressor.total_out() as usize
    });
    Pair::new(encoder, deflate::zlib_rs_decoder())
}

/// The range coders get the same model: a file's bytes in 12 bits, which is where constriction has
/// its fastest decoder. It goes before the code.
const MODEL_BITS: u8 = 12;
const MODEL_LEN: usize = 2 * 256;

fn with_model(
    name: &str,
    encode: fn(&[u16], &[u8]) -> Vec<u8>,
    decode: fn(&[u16], &[u8], &mut [u8]),
) -> Pair {
    let encoder = Contender::new(name, move |input, output| {
        // constriction wants every symbol possible.
        let model = StaticModel::scaled(&byte_counts(input).map(|count| count.max(1)), MODEL_BITS)
            .expect("256 symbols fit");
        let counts: Vec<_> = model.counts().map(|count| count as u16).collect();
        let code = encode(&counts, input);
        output[..MODEL_LEN].copy_from_slice(
            &counts.iter().flat_map(|count| count.to_le_bytes()).collect::<Vec<_>>(),
        );
        output[MODEL_LEN..][..code.len()].copy_from_slice(&code);
        MODEL_LEN + code.len()
    });
    let decoder = Contender::new("", move |input, output| {
        let counts: Vec<_> = input[..MODEL_LEN]
            .as_chunks()
            .0
            .iter()
            .map(|&count| u16::from_le_bytes(count))
            .collect();
        decode(&counts, &input[MODEL_LEN..], output);
        output.len()
    });
    Pair::new(encoder, decoder)
}

pub fn lempel_range_coder() -> Pair {
    fn model(counts: &[u16]) -> StaticModel {
        StaticModel::new(&counts.iter().map(|&count| count.into()).collect::<Vec<_>>())
            .expect("a valid model")
    }
    with_model(
        "lempel",
        |counts, input| {
            let mut code = Vec::new();
            Coder::Range
                .encode(&mut model(counts), input.iter().map(|&byte| byte.into()), &mut code)
                .expect("possible symbols");
            code
        },
        |counts, code, output| {
            let (end, mut targets) = (End::Length(output.len()), output.iter_mut());
            let deliver = |symbol| *targets.next().expect("room for each") = symbol as u8;
            Coder::Range.decode(&mut model(counts), code, end, deliver).expect("a valid code");
        },
    )
}

macro_rules! constriction_range_coder {
    ($name:literal, $word:ty, $state:ty) => {
        with_model(
            $name,
            |counts, input| {
                let model =
                    SmallContiguousCategoricalEntropyModel::from_nonzero_fixed_point_probabilities(
                        counts, false,
                    )
                    .expect("a valid model");
                let mut encoder = RangeEncoder::<$word, $state>::new();
                encoder
                    .encode_iid_symbols(
                        input.iter().map(|&byte| usize::from(byte)),
                        model.as_view(),
                    )
                    .expect("possible symbols");
                encoder
                    .into_compressed()
                    .expect("a vector")
                    .into_iter()
                    .flat_map(<$word>::to_le_bytes)
                    .collect()
            },
            |counts, code, output| {
                let model =
                    SmallContiguousLookupDecoderModel::from_nonzero_fixed_point_probabilities(
                        counts, false,
                    )
                    .expect("a valid model");
                let words: Vec<_> =
                    code.as_chunks().0.iter().map(|&word| <$word>::from_le_bytes(word)).collect();
                let mut decoder =
                    RangeDecoder::<$word, $state, _>::from_compressed(words).expect("a vector");
                for target in output {
                    *target = decoder.decode_symbol(model.as_view()).expect("a valid code") as u8;
                }
            },
        )
    };
}

/// constriction's two presets.
pub fn constriction_range_coders() -> [Pair; 2] {
    [
        constriction_range_coder!("constriction, default", u32, u64),
        constriction_range_coder!("constriction, small", u16, u32),
    ]
}
