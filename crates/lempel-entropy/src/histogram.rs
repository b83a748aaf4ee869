//! Counting bytes.

/// How often each byte occurs in `bytes`.
///
/// # Panics
///
/// If there are 2^32 bytes or more.
pub fn byte_counts(bytes: &[u8]) -> [u32; 256] {
    assert!(u32::try_from(bytes.len()).is_ok(), "too many bytes to count");
    // Four histograms in turn, because an increment waits for the last one of the same counter.
    const WAYS: usize = 4;
    let mut counts = [[0; 256]; WAYS];
    let (groups, rest) = bytes.as_chunks::<WAYS>();
    for group in groups {
        counts.iter_mut().zip(group).for_each(|(way, &byte)| way[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    core::array::from_fn(|byte| counts.iter().map(|way| way[byte]).sum())
}
