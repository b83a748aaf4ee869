//! Resumable decoding of a stream whose bits come highest first, as in pack and LZH.
//!
//! A format is decoded one field at a time, of at most 56 bits. An attempt that cannot finish
//! changes nothing and is repeated by the next call, so a decoder keeps no state for half a field.

use lempel_core::bits::{BitReader, Carry, HighFirst};
use lempel_core::{Codec, Flush, Position, Progress, Status};
use lempel_entropy::huffman::{CanonicalCode, DecodeTable, Symbol};

use crate::{Alphabet, Error, Fault};

/// The decoder of one format, which reads a field or symbol at a time.
pub(crate) trait Decoder {
    /// Decodes one field or symbol. After an `Err`, `self` and `output` are as they were.
    fn decode_next(
        &mut self,
        input: &mut Input<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Interrupt>;

    fn is_done(&self) -> bool;
}

/// Why a field could not be decoded.
pub(crate) enum Interrupt {
    NeedsInput,
    NeedsOutput,
    Fault(Fault),
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// The bits that a [`Decoder`] reads.
pub(crate) struct Input<'a> {
    reader: BitReader<'a, HighFirst>,
    is_last: bool,
}

impl Input<'_> {
    /// Reads a number of up to 32 bits.
    pub fn read(&mut self, count: u32) -> Result<usize, Interrupt> {
        self.reader.read(count).map(|value| value as usize).ok_or(Interrupt::NeedsInput)
    }

    /// Reads two bytes, and fails with `fault` unless they are `magic`.
    pub fn expect(&mut self, magic: [u8; 2], fault: fn([u8; 2]) -> Fault) -> Result<(), Interrupt> {
        let found = (self.read(16)? as u16).to_be_bytes();
        if found == magic { Ok(()) } else { Err(fault(found).into()) }
    }

    /// Reads a symbol of a [`complete_code`].
    pub fn symbol(&mut self, table: &DecodeTable) -> Result<usize, Interrupt> {
        self.lookup(table, self.reader.peek())
    }

    /// Reads a symbol of a [`complete_code`] whose codewords are sent with every bit inverted.
    pub fn inverted_symbol(&mut self, table: &DecodeTable) -> Result<usize, Interrupt> {
        self.lookup(table, !self.reader.peek())
    }

    fn lookup(&mut self, table: &DecodeTable, bits: u64) -> Result<usize, Interrupt> {
        // The table takes the first bit lowest.
        match table.lookup(bits.reverse_bits()) {
            Symbol::Found { symbol, len } if u32::from(len) <= self.reader.available() => {
                self.reader.consume(len.into());
                Ok(symbol as usize)
            }
            _ => Err(Interrupt::NeedsInput),
        }
    }

    /// Takes the rest of the stream if it is fewer than `count` bits, all of them zero.
    pub fn take_final_zeros(&mut self, count: u32) -> bool {
        let available = self.reader.available();
        let is_end = self.is_last && available < count && self.reader.peek() == 0;
        if is_end {
            self.reader.consume(available);
        }
        is_end
    }
}

/// The table of the canonical code with these `lengths`, which must use up every codeword.
pub(crate) fn complete_code(lengths: &[u8], alphabet: Alphabet) -> Result<DecodeTable, Fault> {
    let code = CanonicalCode::new(lengths).map_err(|_| Fault::OversubscribedCode(alphabet))?;
    if code.is_complete() {
        Ok(DecodeTable::new(&code))
    } else {
        Err(Fault::IncompleteCode(alphabet))
    }
}

/// The bytes that a [`Decoder`] writes.
pub(crate) struct Output<'a> {
    buffer: &'a mut [u8],
    written: usize,
    /// The bytes that earlier calls wrote.
    before: u64,
}

impl Output<'_> {
    pub fn push(&mut self, byte: u8) -> Result<(), Interrupt> {
        *self.buffer.get_mut(self.written).ok_or(Interrupt::NeedsOutput)? = byte;
        self.written += 1;
        Ok(())
    }

    pub fn room(&self) -> usize {
        self.buffer.len() - self.written
    }

    /// The bytes written since the start of the stream.
    pub fn total(&self) -> u64 {
        self.before + self.written as u64
    }
}

/// Runs the decoder `D` of [`pack`](crate::pack) or [`lzh`](crate::lzh) over input and output that
/// arrive in pieces.
#[derive(Clone, Debug, Default)]
pub struct StreamDecompressor<D> {
    decoder: D,
    carry: Carry,
    position: Position,
}

impl<D: Default> StreamDecompressor<D> {
    /// A decompressor at the start of a stream.
    pub fn new() -> Self {
        Self::default()
    }
}

impl<D: Decoder + Default> Codec for StreamDecompressor<D> {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let is_last = flush == Flush::Finish;
        let mut reader = BitReader::resume(input, self.carry);
        let mut output = Output { buffer: output, written: 0, before: self.position.output };
        let mut result = Ok(());
        while result.is_ok() && !self.decoder.is_done() {
            reader.refill();
            let mut attempt = Input { reader: reader.clone(), is_last };
            result = self
                .decoder
                .decode_next(&mut attempt, &mut output)
                .map(|()| reader = attempt.reader);
        }

        // A field that lacks input needs all the buffered bits. Otherwise those bits may lie past
        // the end of the stream, so they are given back.
        if !matches!(result, Err(Interrupt::NeedsInput)) {
            reader.unread_whole_bytes();
        }
        self.carry = reader.carry();
        self.position.advance(reader.bytes_read(), output.written);
        let outcome = match result {
            Ok(()) => Ok(Status::Done),
            Err(Interrupt::NeedsInput) if is_last => Err(Error::truncated(self.position)),
            Err(Interrupt::NeedsInput) => Ok(Status::NeedsInput),
            Err(Interrupt::NeedsOutput) => Ok(Status::NeedsOutput),
            Err(Interrupt::Fault(fault)) => {
                let input = self.position.input - u64::from(reader.available().div_ceil(8));
                Err(Error::new(fault, Position { input, ..self.position }))
            }
        };
        Progress::report(reader.bytes_read(), output.written, outcome)
    }

    fn reset(&mut self) {
        *self = Self::new();
    }
}
