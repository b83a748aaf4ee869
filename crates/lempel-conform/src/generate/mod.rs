//! Valid streams that no ordinary encoder writes: 15-bit codes, lone codes, lengths and distances at
//! both ends of their extra bits, repeats across the two tables, empty blocks and deferred clears.
//!
//! Every decision is read from a string of bytes, the *choices*. Any string gives a valid stream,
//! and fewer or smaller bytes give a simpler one. So a fuzzer can steer the generator, and a failure
//! shrinks by shrinking its choices.
//!
//! ```
//! use lempel_conform::{Format, generate, reference};
//!
//! let stream = generate::stream(Format::Gzip, &generate::choices(7));
//! assert_eq!(reference::decode(Format::Gzip, &stream.bytes).output, stream.plain);
//! ```

mod deflate;
mod lzw;

use crate::{Format, Stream};

/// A generator stops adding matches and LZW codes once a stream decodes to this many bytes.
const MAX_PLAIN_LEN: usize = 1 << 18;
const MAX_CHOICES: usize = 2000;

/// The stream that `choices` describe.
pub fn stream(format: Format, choices: &[u8]) -> Stream {
    let choices = &mut Choices(choices);
    match format {
        Format::Deflate => deflate::raw(choices, crate::spec::WINDOW),
        Format::Zlib => deflate::zlib(choices),
        Format::Gzip => deflate::gzip(choices),
        Format::LzwGif => lzw::gif(choices),
        Format::Z => lzw::unix(choices),
    }
}

/// Random choices from a `seed`.
pub fn choices(seed: u64) -> Vec<u8> {
    noise(seed, MAX_CHOICES)
}

/// A `proptest` strategy for the streams of `format`.
#[cfg(feature = "proptest")]
pub fn strategy(format: Format) -> impl proptest::strategy::Strategy<Value = Stream> {
    use proptest::prelude::*;
    proptest::collection::vec(any::<u8>(), 0..MAX_CHOICES)
        .prop_map(move |choices| stream(format, &choices))
}

/// A stream of `format` from what is left of a fuzzer's `data`.
#[cfg(feature = "arbitrary")]
pub fn arbitrary(format: Format, data: arbitrary::Unstructured<'_>) -> Stream {
    stream(format, data.take_rest())
}

/// A valid stream of any format, as an `arbitrary` value.
#[cfg(feature = "arbitrary")]
#[derive(Clone, Debug)]
pub struct AnyStream(pub Format, pub Stream);

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for AnyStream {
    fn arbitrary(data: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let format = *data.choose(Format::ALL)?;
        Ok(Self(format, stream(format, data.arbitrary()?)))
    }
}

/// `len` bytes without any pattern, by SplitMix64.
pub(crate) fn noise(mut seed: u64, len: usize) -> Vec<u8> {
    let words = std::iter::repeat_with(|| {
        seed = seed.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let word = (seed ^ seed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (word ^ word >> 31).to_le_bytes()
    });
    words.flatten().take(len).collect()
}

/// The choices not yet used. Once they run out, every answer is the simplest: 0 or `false`.
struct Choices<'a>(&'a [u8]);

impl Choices<'_> {
    fn below(&mut self, bound: usize) -> usize {
        let bytes = (usize::BITS - (bound - 1).leading_zeros()).div_ceil(8);
        let next =
            |value, _| value << 8 | self.0.split_off_first().map_or(0, |&byte| usize::from(byte));
        (0..bytes).fold(0, next) % bound
    }

    fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == odds - 1
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// A number below `2^max_bits`, with every bit length about equally likely.
    fn skewed(&mut self, max_bits: usize) -> usize {
        let bits = self.below(max_bits + 1);
        self.below(1 << bits)
    }

    /// A number from 0 to `max`; two times in three, one of those two ends.
    fn extreme(&mut self, max: usize) -> usize {
        match self.below(3) {
            0 => 0,
            1 => max,
            _ => self.below(max + 1),
        }
    }

    /// Fewer than `2^max_bits` random bytes, which consume only a few choices.
    fn noise(&mut self, max_bits: usize) -> Vec<u8> {
        let len = self.skewed(max_bits);
        noise(self.below(1 << 16) as u64, len)
    }

    /// Calls `body` a few times on these choices, and now and then many times on [`noise`].
    fn repeat(&mut self, noise_bits: usize, mut body: impl FnMut(&mut Choices<'_>)) {
        while self.below(8) != 0 {
            if self.one_in(4) {
                let noise = self.noise(noise_bits);
                let mut burst = Choices(&noise);
                while !burst.0.is_empty() {
                    body(&mut burst);
                }
            } else {
                body(self);
            }
        }
    }
}
