//! Copying a match back out of earlier output.
//!
//! [`copy_match`] is exact and safe. The wide kernels are for decoding loops that have tested
//! their margins; they may write past the end of the match. They are generic over the element, so
//! "bytes" below also means the 16-bit values of speculative decoding.

#![allow(unsafe_code)]

use crate::Fault;

/// Bytes that one wide copy moves.
pub const STRIDE: usize = 32;

/// Bytes that [`copy_match_wide`] may touch past the end of a match.
pub const SLACK: usize = 4 * STRIDE;

/// Bytes that [`copy_match_wide`] may touch in all for a match of `length`. A short match needs less
/// than the whole [`SLACK`]. It is never above `2 * (length + STRIDE)`.
#[inline(always)]
pub fn touched_len(length: usize) -> usize {
    length + SLACK.min(length + 2 * STRIDE)
}

/// Fills `output[start..]` with the bytes that begin `distance` before `start`.
///
/// # Panics
///
/// If `distance` is 0 or reaches before the start of `output`.
#[inline]
pub fn copy_match<T: Copy>(output: &mut [T], start: usize, distance: usize) {
    assert!((1..=start).contains(&distance), "the match begins outside the output");
    let (source, mut filled) = (start - distance, start);
    // An overlapping match is periodic, so each copy doubles what the next can take.
    while filled < output.len() {
        let count = (filled - source).min(output.len() - filled);
        output.copy_within(source..source + count, filled);
        filled += count;
    }
}

/// Writes a match of `length` at `start`, and garbage after it where `output` has the room.
///
/// # Panics
///
/// If the match begins or ends outside `output`.
#[inline(always)]
pub fn copy_match_loosely<T: Copy>(output: &mut [T], start: usize, distance: usize, length: usize) {
    assert!((1..=start).contains(&distance), "the match begins outside the output");
    let room = output[start..].len();
    if length <= room && touched_len(length) <= room {
        // SAFETY: both ends were just tested.
        unsafe { copy_match_wide(output.as_mut_ptr().add(start), distance, length) };
    } else if length <= STRIDE / 2 {
        // Quicker than a call of `memmove`.
        (start..start + length).for_each(|index| output[index] = output[index - distance]);
    } else {
        copy_match(&mut output[..start + length], start, distance);
    }
}

/// Writes a match at `start` as fast as is safe, and perhaps garbage after it.
///
/// # Errors
///
/// If the match begins or ends outside `output`.
#[inline(always)]
pub(crate) fn copy_checked(
    output: &mut [u8],
    start: usize,
    distance: usize,
    length: usize,
) -> Result<(), Fault> {
    let room = output[start..].len();
    if length > room {
        return Err(Fault::Overrun { length, room });
    } else if distance.wrapping_sub(1) < start {
        copy_match_loosely(output, start, distance, length);
    } else if length > 0 {
        return Err(Fault::DistanceTooFar { distance, available: start });
    }
    Ok(())
}

/// Reads [`STRIDE`] bytes, then writes them. The two ranges may overlap.
///
/// # Safety
///
/// `source` is readable and `target` writable for [`STRIDE`] bytes.
#[inline(always)]
pub unsafe fn copy_stride<T: Copy>(source: *const T, target: *mut T) {
    // SAFETY: the caller's promise; an array is aligned as its elements are.
    unsafe { target.cast::<[T; STRIDE]>().write(source.cast::<[T; STRIDE]>().read()) }
}

/// Writes to `target` the `length` bytes that begin `distance` before it, and garbage after them.
///
/// # Safety
///
/// `distance` is not 0, and one initialised buffer holds the `distance` bytes before `target` and
/// the match's [`touched_len`] from it on.
#[inline(always)]
pub unsafe fn copy_match_wide<T: Copy>(target: *mut T, distance: usize, length: usize) {
    debug_assert!(distance > 0);
    // SAFETY: every stride starts below `length`, or is one of the first two.
    unsafe {
        let source = target.sub(distance);
        if distance >= length.min(STRIDE) {
            // Most matches end within two strides, which saves them an unpredictable branch.
            copy_stride(source, target);
            copy_stride(source.add(STRIDE), target.add(STRIDE));
            let mut done = 2 * STRIDE;
            while done < length {
                for _ in 0..SLACK / STRIDE {
                    copy_stride(source.add(done), target.add(done));
                    done += STRIDE;
                }
            }
            debug_assert!(done <= touched_len(length), "a wide copy passed the bytes it may touch");
            return;
        }
        // The pattern stays in a register: reading back fresh stores would stall.
        let (pattern, step) = match distance {
            1 => ([source.read(); STRIDE], STRIDE),
            _ => (source.cast::<[T; STRIDE]>().read(), distance),
        };
        let mut done = 0;
        while done < length {
            debug_assert!(
                done + STRIDE <= touched_len(length),
                "a wide copy would pass the bytes it may touch"
            );
            target.add(done).cast::<[T; STRIDE]>().write(pattern);
            done += step;
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn both_copies_agree_with_copying_byte_by_byte() {
        const START: usize = 100;
        const GUARD: usize = 16;
        for (distance, length) in (1..=START).flat_map(|d| (1..=300).map(move |l| (d, l))) {
            let end = START + length;
            let before: Vec<u8> = (0..end + SLACK + GUARD).map(|index| index as u8).collect();
            let mut expected = before.clone();
            (START..end).for_each(|index| expected[index] = expected[index - distance]);

            let mut exact = before.clone();
            copy_match(&mut exact[..end], START, distance);
            assert_eq!(exact, expected);

            let mut wide = before.clone();
            let base = wide.as_mut_ptr();
            // SAFETY: the buffer holds the match and its slack.
            unsafe { copy_match_wide(base.add(START), distance, length) };
            assert_eq!(wide[..end], expected[..end], "distance {distance}, length {length}");
            assert_eq!(wide[START + touched_len(length)..], before[START + touched_len(length)..]);
        }
    }

    #[test]
    fn a_checked_copy_writes_nothing_behind_its_output() {
        const START: usize = 100;
        for (length, spare) in (1..=300).flat_map(|l| (0..=SLACK).map(move |s| (l, s))) {
            let mut buffer = [[1; START].as_slice(), &[0; 300 + 2 * SLACK]].concat();
            let (output, behind) = buffer.split_at_mut(START + length + spare);
            copy_checked(output, START, 40, length).unwrap();
            assert!(output[..START + length].iter().all(|&byte| byte == 1));
            assert!(behind.iter().all(|&byte| byte == 0), "length {length}, {spare} to spare");
        }
    }
}
