//! Inputs for encoders, far longer than the fuzzer's own.

use arbitrary::{Result, Unstructured};

/// Stretches of the fuzzer's bytes, noise and repeats: up to `2^max_bits` bytes, and mostly few.
pub fn plain(data: &mut Unstructured<'_>, max_bits: u32) -> Result<Vec<u8>> {
    let max_len = 1 << if data.ratio(1, 16)? { max_bits } else { max_bits.min(13) };
    let mut bytes = Vec::new();
    while !data.is_empty() && bytes.len() < max_len {
        let len = skewed(data, max_bits)?.min(max_len - bytes.len());
        match data.int_in_range(0..=3)? {
            0 => {
                let [mut state, mask] =
                    [data.arbitrary::<u8>()?.into(), u32::from(data.arbitrary::<u8>()?)];
                bytes.extend((0..len).map(|_| {
                    state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                    (state >> 24 & mask) as u8
                }));
            }
            1 | 2 if !bytes.is_empty() => {
                let distance = bytes.len().min(1 + skewed(data, 16)?);
                (0..len).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
            }
            _ => bytes.extend(data.bytes(data.len().min(len % 64))?),
        }
    }
    Ok(bytes)
}

/// Up to `2^max_bits`, with every magnitude about as likely.
pub fn skewed(data: &mut Unstructured<'_>, max_bits: u32) -> Result<usize> {
    let bits = data.int_in_range(0..=max_bits)?;
    data.int_in_range(0..=1 << bits)
}
