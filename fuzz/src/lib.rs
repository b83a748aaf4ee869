//! What the fuzz targets share.

pub mod deflate;
pub mod jpeg;
pub mod plain;

use std::hash::{DefaultHasher, Hasher};

use lempel::{Codec, Error, Flush, Status};

/// The most that a target lets a decoder write.
pub const MAX_OUTPUT: usize = 1 << 20;

/// Sizes for the buffers of successive calls.
pub struct Splits {
    state: u64,
    max_bits: [u64; 2],
}

impl Splits {
    /// Everything in one call, where the output allows.
    pub const NONE: Option<Self> = None;

    /// Chosen by a hash, so that any file of the format is a seed as it stands.
    pub fn of(data: &[u8]) -> Option<Self> {
        let mut hasher = DefaultHasher::new();
        hasher.write(data);
        let state = hasher.finish();
        Some(Self { state, max_bits: [2 + state % 15, 2 + (state >> 8) % 15] })
    }

    fn next(&mut self) -> [usize; 2] {
        self.max_bits.map(|max_bits| {
            self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (self.state >> 40) as usize % (1 << ((self.state >> 32) % (max_bits + 1)))
        })
    }
}

#[derive(Debug, PartialEq)]
pub struct Outcome<F> {
    pub output: Vec<u8>,
    /// How much input was read.
    pub end: Result<usize, Error<F>>,
}

/// Feeds all of `input` and then asks for `flush`. Each call has allocations of exactly its sizes,
/// so that the sanitizer sees any step outside them.
pub fn drive<C: Codec>(
    mut codec: C,
    input: &[u8],
    flush: Flush,
    mut splits: Option<Splits>,
) -> Outcome<C::Fault> {
    // Tiny calls show their faults early, and would only slow a long stream down.
    const MAX_SPLIT_CALLS: usize = 3000;
    let (mut output, mut read) = (Vec::new(), 0);
    for call in 0.. {
        let [offered, room] = splits
            .as_mut()
            .filter(|_| call < MAX_SPLIT_CALLS)
            .map_or([usize::MAX, 1 << 17], Splits::next);
        let piece: Box<[u8]> = input[read..][..offered.min(input.len() - read)].into();
        let (is_last, mut room) = (read + piece.len() == input.len(), vec![0xEE; room]);
        let progress =
            match codec.process(&piece, &mut room, if is_last { flush } else { Flush::None }) {
                Ok(progress) => progress,
                Err(error) => return Outcome { output, end: Err(error) },
            };
        output.extend_from_slice(&room[..progress.written]);
        read += progress.read;
        match progress.status {
            Status::NeedsOutput => {
                assert!(progress.read + progress.written > 0 || room.is_empty(), "no progress")
            }
            Status::NeedsInput if !is_last => assert_eq!(progress.read, piece.len()),
            Status::NeedsInput if flush == Flush::Finish => panic!("it wants input after the end"),
            _ => break,
        }
    }
    Outcome { output, end: Ok(read) }
}

impl<F: lempel::FormatFault> Outcome<F> {
    pub fn is_over_limit(&self) -> bool {
        self.end.as_ref().is_err_and(|error| error.kind() == lempel::ErrorKind::LimitExceeded)
    }
}

/// Gives each chunk of a PNG its CRC, and takes image data that is no zlib stream for the rows themselves.
/// Few changes would get past those checks.
pub fn mended_png(data: &[u8]) -> Vec<u8> {
    let mut file = data[..data.len().min(8)].to_vec();
    for chunk in lempel::png::chunks(data).map_while(Result::ok) {
        let start = match &chunk.kind.0 {
            b"IDAT" => 0,
            b"fdAT" => 4,
            _ => chunk.data.len(),
        };
        let mut body = [&chunk.kind.0, chunk.data].concat();
        if let Some(rows @ [0..5, ..]) = chunk.data.get(start..) {
            body.splice(
                4 + start..,
                lempel::zlib::Compressor::new(lempel::zlib::Level::STORE).compress(rows),
            );
        }
        file.extend(
            [
                &(body.len() as u32 - 4).to_be_bytes(),
                &body[..],
                &crc32fast::hash(&body).to_be_bytes(),
            ]
            .concat(),
        );
    }
    file
}
