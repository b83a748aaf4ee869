//! What the targets of both JPEG formats do.

use lempel::Cpu;
use lempel::jpeg::{self, DecodeOptions};
use lempel::pixels::Image;

/// Decodes `file` on two paths, which must agree.
pub fn decode(file: &[u8]) -> Option<Image> {
    let [first, second] = [Cpu::detect(), Cpu::PORTABLE].map(|cpu| {
        let mut options = DecodeOptions::default();
        (options.cpu, options.limits.max_pixels) = (cpu, 1 << 14);
        jpeg::decode_with(file, options)
    });
    assert_eq!(
        first.as_ref().map(|decoded| &decoded.image),
        second.as_ref().map(|decoded| &decoded.image)
    );
    let decoded =
        first.inspect_err(|error| assert!(error.position().input <= file.len() as u64)).ok()?;
    assert_eq!(decoded.components().count(), decoded.image.shape().channels.count());
    Some(decoded.image)
}
