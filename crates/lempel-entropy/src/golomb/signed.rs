//! Mapping signed numbers to unsigned ones (zigzag coding). For a sign bit instead, see
//! [`Golomb::write_with_sign`](super::Golomb::write_with_sign).

/// Maps 0, −1, 1, −2, 2, … to 0, 1, 2, 3, 4, …: the negative numbers to the odd ones.
pub const fn interleave(value: i32) -> u32 {
    ((value << 1) ^ (value >> 31)) as u32
}

/// The inverse of [`interleave`].
pub const fn uninterleave(value: u32) -> i32 {
    (value >> 1) as i32 ^ -((value & 1) as i32)
}
