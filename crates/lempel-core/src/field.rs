//! Gathering the few bytes of a header field.

/// A field of up to ten bytes that may arrive in pieces.
#[derive(Clone, Copy, Debug, Default)]
pub struct Field {
    bytes: [u8; 10],
    len: usize,
}

impl Field {
    /// Takes bytes from the front of `input` until `N` are there, and then gives them up.
    pub fn fill<const N: usize>(&mut self, input: &mut &[u8]) -> Option<[u8; N]> {
        let (taken, rest) = input.split_at(input.len().min(N - self.len));
        *input = rest;
        self.bytes[self.len..][..taken.len()].copy_from_slice(taken);
        self.len += taken.len();
        (self.len == N).then(|| {
            self.len = 0;
            core::array::from_fn(|index| self.bytes[index])
        })
    }

    /// The bytes of an unfinished field.
    pub fn partial(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}
