//! WebSocket's permessage-deflate (RFC 7692, 7.2): from a message to its payload, and back.
//!
//! Framing and the handshake are left to a WebSocket library. The payloads of a fragmented message
//! are joined before they are decompressed.

use std::error::Error;

use lempel::deflate::{self, CompressOptions, Compressor, Decompressor, WindowSize};
use lempel::{Codec, Flush, Status};

/// LEN and NLEN of the empty stored block that ends every message. They are not sent.
const TAIL: [u8; 4] = [0, 0, 0xFF, 0xFF];

/// What the handshake agreed on for one direction.
#[derive(Clone, Copy)]
struct Parameters {
    /// Whether a message may refer to earlier ones: true unless `*_no_context_takeover` was agreed.
    context_takeover: bool,
    /// From `*_max_window_bits`.
    window: WindowSize,
}

impl Parameters {
    const DEFAULT: Self = Self { context_takeover: true, window: WindowSize::MAX };
}

struct Sender {
    compressor: Compressor,
    parameters: Parameters,
}

impl Sender {
    fn new(parameters: Parameters) -> Self {
        let mut options = CompressOptions::default();
        options.window = parameters.window;
        Self { compressor: Compressor::with_options(options), parameters }
    }

    fn compress(&mut self, mut message: &[u8]) -> Result<Vec<u8>, deflate::Error> {
        // As in zlib, a second flush with no new input writes nothing. So an empty message gets
        // the first byte of an empty stored block here (7.2.3.6).
        if message.is_empty() {
            return Ok(vec![0]);
        }
        let (mut payload, mut buffer) = (Vec::new(), [0; 4096]);
        loop {
            let progress = self.compressor.process(message, &mut buffer, Flush::Sync)?;
            message = &message[progress.read..];
            payload.extend_from_slice(&buffer[..progress.written]);
            if progress.status != Status::NeedsOutput {
                break;
            }
        }
        if !self.parameters.context_takeover {
            self.compressor.reset();
        }
        // A sync flush ends with the tail.
        payload.truncate(payload.len() - TAIL.len());
        Ok(payload)
    }
}

struct Receiver {
    decompressor: Decompressor,
    parameters: Parameters,
    /// The latest output, from which the window is restored after a final block.
    history: Vec<u8>,
    /// A payload can inflate to a thousand times its size, so messages need a limit.
    max_message_len: usize,
}

impl Receiver {
    /// Each final block costs a copy of the window, so a message may not have any number of them.
    const MAX_FINAL_BLOCKS: usize = 1024;

    fn new(parameters: Parameters, max_message_len: usize) -> Self {
        Self { decompressor: Decompressor::new(), parameters, history: Vec::new(), max_message_len }
    }

    /// After an error the connection must be closed, because the window is lost.
    fn decompress(&mut self, payload: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
        // The tail alone is no whole block, and would swallow the start of the next message.
        if payload.is_empty() {
            return Ok(Vec::new());
        }
        let input = [payload, &TAIL].concat();
        let (mut input, mut message, mut buffer) = (&input[..], Vec::new(), [0; 4096]);
        let mut final_blocks = 0;
        loop {
            let progress = self.decompressor.process(input, &mut buffer, Flush::Sync)?;
            input = &input[progress.read..];
            if progress.written > self.max_message_len - message.len() {
                return Err(format!("a message exceeds {} bytes", self.max_message_len).into());
            }
            message.extend_from_slice(&buffer[..progress.written]);
            self.remember(&buffer[..progress.written]);
            match progress.status {
                Status::NeedsOutput => {}
                Status::NeedsInput => break,
                Status::Done if final_blocks == Self::MAX_FINAL_BLOCKS => {
                    return Err(format!("a message has over {final_blocks} final blocks").into());
                }
                // BFINAL ends the Deflate stream, but neither the message nor the window: more
                // blocks follow from the next byte on (7.2.1).
                Status::Done => {
                    final_blocks += 1;
                    self.restart();
                    // Some senders end with a final block and omit the empty block after it.
                    if input == TAIL {
                        break;
                    }
                }
            }
        }
        if !self.parameters.context_takeover {
            self.history.clear();
            self.restart();
        }
        Ok(message)
    }

    fn remember(&mut self, bytes: &[u8]) {
        let window = self.parameters.window.bytes();
        self.history.extend_from_slice(bytes);
        if self.history.len() > 2 * window {
            self.history.drain(..self.history.len() - window);
        }
    }

    /// Begins a new Deflate stream with the history as its window.
    fn restart(&mut self) {
        self.decompressor.reset();
        self.decompressor.set_dictionary(&self.history);
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut sender = Sender::new(Parameters::DEFAULT);
    let mut receiver = Receiver::new(Parameters::DEFAULT, 1 << 20);
    let tick = |price| format!(r#"{{"channel": "ticker", "symbol": "LZW", "price": {price}}}"#);
    for message in [tick(101), tick(102), String::new(), tick(103)] {
        let payload = sender.compress(message.as_bytes())?;
        assert_eq!(receiver.decompress(&payload)?, message.as_bytes());
        println!("{} bytes travelled as {}", message.len(), payload.len());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const NO_TAKEOVER: Parameters = Parameters { context_takeover: false, ..Parameters::DEFAULT };

    // The payloads of RFC 7692, 7.2.3.1 to 7.2.3.6. All but the last stand for "Hello".
    const ONE_BLOCK: &[u8] = &[0xF2, 0x48, 0xCD, 0xC9, 0xC9, 0x07, 0x00];
    const SHARED_WINDOW: &[u8] = &[0xF2, 0x00, 0x11, 0x00, 0x00];
    const STORED: &[u8] = &[0x00, 0x05, 0x00, 0xFA, 0xFF, 0x48, 0x65, 0x6C, 0x6C, 0x6F, 0x00];
    const FINAL_BLOCK: &[u8] = &[0xF3, 0x48, 0xCD, 0xC9, 0xC9, 0x07, 0x00, 0x00];
    const TWO_BLOCKS: &[u8] =
        &[0xF2, 0x48, 0x05, 0x00, 0x00, 0x00, 0xFF, 0xFF, 0xCA, 0xC9, 0xC9, 0x07, 0x00];
    const EMPTY: &[u8] = &[0x00];

    fn receiver() -> Receiver {
        Receiver::new(Parameters::DEFAULT, 1 << 20)
    }

    #[test]
    fn each_example_gives_hello_and_leaves_it_in_the_window() {
        for payload in [ONE_BLOCK, STORED, FINAL_BLOCK, TWO_BLOCKS] {
            let mut receiver = receiver();
            assert_eq!(receiver.decompress(payload).unwrap(), b"Hello");
            assert_eq!(receiver.decompress(EMPTY).unwrap(), b"");
            assert_eq!(receiver.decompress(&[]).unwrap(), b"");
            assert_eq!(receiver.decompress(SHARED_WINDOW).unwrap(), b"Hello");
            assert_eq!(receiver.decompress(payload).unwrap(), b"Hello");
        }
    }

    #[test]
    fn without_context_takeover_each_message_stands_alone() {
        let mut sender = Sender::new(NO_TAKEOVER);
        assert_eq!(sender.compress(b"Hello").unwrap(), ONE_BLOCK);
        assert_eq!(sender.compress(b"Hello").unwrap(), ONE_BLOCK);
        for payload in [ONE_BLOCK, FINAL_BLOCK] {
            let mut receiver = Receiver::new(NO_TAKEOVER, 5);
            assert_eq!(receiver.decompress(payload).unwrap(), b"Hello");
            assert!(receiver.decompress(SHARED_WINDOW).is_err());
        }
    }

    #[test]
    fn an_empty_message_is_one_byte_and_keeps_the_window() {
        let (mut sender, mut receiver) = (Sender::new(Parameters::DEFAULT), receiver());
        let messages = ["", "Hello", "", "", "Hello"].map(str::as_bytes);
        let payloads = messages.map(|message| sender.compress(message).unwrap());
        assert_eq!(payloads[..4], [EMPTY, ONE_BLOCK, EMPTY, EMPTY]);
        assert!(payloads[4].len() <= SHARED_WINDOW.len());
        assert_eq!(payloads.map(|payload| receiver.decompress(&payload).unwrap()), messages);
    }

    #[test]
    fn a_message_goes_on_after_a_final_block() {
        let (mut receiver, final_block) = (receiver(), &FINAL_BLOCK[..7]);
        let payload = [final_block, SHARED_WINDOW].concat();
        assert_eq!(receiver.decompress(&payload).unwrap(), b"HelloHello");
        // The empty stored block may be missing, or be final itself.
        assert_eq!(receiver.decompress(final_block).unwrap(), b"Hello");
        assert_eq!(receiver.decompress(&[0x01]).unwrap(), b"");
        assert_eq!(receiver.decompress(SHARED_WINDOW).unwrap(), b"Hello");
    }

    #[test]
    fn a_whole_window_outlasts_a_final_block() {
        let (mut sender, mut receiver) = (Sender::new(Parameters::DEFAULT), receiver());
        let text: Vec<u8> = (0..30_000).flat_map(|n| format!("{n} ").into_bytes()).collect();
        assert!(receiver.decompress(&sender.compress(&text).unwrap()).unwrap() == text);
        assert_eq!(receiver.decompress(&[0x01]).unwrap(), b"");
        let old = &text[text.len() - 32_000..][..1000];
        let payload = sender.compress(old).unwrap();
        assert!(payload.len() < 100 && receiver.decompress(&payload).unwrap() == old);
    }

    #[test]
    fn a_message_over_a_limit_is_refused() {
        let error = Receiver::new(Parameters::DEFAULT, 4).decompress(ONE_BLOCK).unwrap_err();
        assert_eq!(error.to_string(), "a message exceeds 4 bytes");
        let error = receiver().decompress(&[0x03, 0x00].repeat(2000)).unwrap_err();
        assert_eq!(error.to_string(), "a message has over 1024 final blocks");
    }
}
