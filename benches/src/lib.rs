//! What the race and the criterion benchmarks share: inputs, and every codec behind one shape.

pub mod blocks;
pub mod chart;
pub mod corpus;
pub mod deflate;
pub mod gif;
#[cfg(feature = "jpeg")]
pub mod jpeg;
pub mod lzw;
pub mod png;
pub mod stills;
pub mod streams;

/// Turns the first slice into the second, and returns the bytes written.
pub type Transform = Box<dyn FnMut(&[u8], &mut [u8]) -> usize>;

/// One codec at one setting, with state that it reuses from call to call.
pub struct Contender {
    pub name: String,
    pub run: Transform,
}

impl Contender {
    pub fn new(
        name: impl Into<String>,
        run: impl FnMut(&[u8], &mut [u8]) -> usize + 'static,
    ) -> Self {
        Self { name: name.into(), run: Box::new(run) }
    }

    /// The result for `input`, of a codec that at most doubles it.
    pub fn pack(&mut self, input: &[u8]) -> Vec<u8> {
        let mut output = vec![0; room_for(input.len())];
        let len = (self.run)(input, &mut output);
        output.truncate(len);
        output
    }
}

/// Output space that is enough for any compressor.
pub fn room_for(len: usize) -> usize {
    2 * len + 4096
}
