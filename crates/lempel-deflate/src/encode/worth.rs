//! Judging which short matches pay, from the bytes about to be parsed.

use lempel_lz::Worth;

use super::histogram::entropy_bits;

pub fn judge(bytes: &[u8]) -> Worth {
    let sample = &bytes[..bytes.len().min(4096)];
    let mut counts = [0_u32; 256];
    sample.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let literal_bits = entropy_bits(&counts) / sample.len() as f32;
    Worth::new(|length| {
        let spare = literal_bits * length as f32 - 7.0;
        if spare < 8.0 { 0 } else { 1 << (spare as u32).min(15) }
    })
}
