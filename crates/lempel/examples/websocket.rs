//! Messages that share one window, as in WebSocket's permessage-deflate (RFC 7692).

use lempel::deflate::{Compressor, Decompressor, Error};
use lempel::{Codec, Flush, Status};

/// Every sync flush ends so, and the protocol leaves it off the wire.
const MARKER: [u8; 4] = [0, 0, 0xFF, 0xFF];

/// All that `codec` makes of `input`, up to a sync flush.
fn pass(
    codec: &mut impl Codec<Fault = lempel::deflate::Fault>,
    mut input: &[u8],
) -> Result<Vec<u8>, Error> {
    let (mut output, mut buffer) = (Vec::new(), [0; 4096]);
    loop {
        let progress = codec.process(input, &mut buffer, Flush::Sync)?;
        input = &input[progress.read..];
        output.extend_from_slice(&buffer[..progress.written]);
        if progress.status != Status::NeedsOutput {
            return Ok(output);
        }
    }
}

fn main() -> Result<(), Error> {
    let (mut sender, mut receiver) = (Compressor::default(), Decompressor::new());
    for price in 101..104 {
        let message = format!(r#"{{"channel": "ticker", "symbol": "LZW", "price": {price}}}"#);
        let flushed = pass(&mut sender, message.as_bytes())?;
        let frame = flushed.strip_suffix(&MARKER).expect("it was flushed");

        assert_eq!(pass(&mut receiver, &[frame, &MARKER].concat())?, message.as_bytes());
        println!("{} bytes travelled as {}", message.len(), frame.len());
    }
    Ok(())
}
