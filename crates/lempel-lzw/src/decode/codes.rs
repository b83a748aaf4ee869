//! The slow path around the fast loop: changes of width, control codes, errors and a full output.

use alloc::vec::Vec;

use lempel_core::bits::{BitOrder, BitReader, Carry, HighFirst, LowFirst};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status, dispatch};

use super::table::{LoopExit, Table};
use crate::code_width::CodeWidth;
use crate::{Dialect, Error, Fault};

#[derive(Clone, Debug)]
pub struct CodeDecoder {
    cpu: Cpu,
    dialect: Dialect,
    code_width: CodeWidth,
    table: Table,
    carry: Carry,
    padding_bits: u32,
    /// The phrase that the slow path decoded last, and how many of its bytes are in the output.
    pending: Vec<u8>,
    delivered: usize,
}

impl CodeDecoder {
    pub fn new(dialect: Dialect, cpu: Cpu) -> Self {
        Self {
            cpu,
            dialect,
            code_width: CodeWidth::new(dialect),
            table: Table::default(),
            carry: Carry::default(),
            padding_bits: 0,
            pending: Vec::new(),
            delivered: 0,
        }
    }

    /// Begins a stream, whose first few bytes were `read_already`.
    pub fn begin(&mut self, dialect: Dialect, read_already: &[u8]) {
        fn carry_of<O: BitOrder>(bytes: &[u8]) -> Carry {
            let mut reader = BitReader::<O>::new(bytes);
            reader.refill();
            reader.carry()
        }
        self.dialect = dialect;
        self.code_width = CodeWidth::new(dialect);
        self.table.prepare(dialect);
        self.carry = if dialect.high_bit_first {
            carry_of::<HighFirst>(read_already)
        } else {
            carry_of::<LowFirst>(read_already)
        };
        (self.padding_bits, self.delivered) = (0, 0);
        self.pending.clear();
    }

    /// Decodes as much as the buffers allow, and advances `position` by the bytes read and written.
    pub fn decode(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        position: &mut Position,
    ) -> Result<Status, Error> {
        if self.dialect.high_bit_first {
            self.decode_in::<HighFirst>(input, output, position)
        } else {
            self.decode_in::<LowFirst>(input, output, position)
        }
    }

    fn decode_in<O: BitOrder>(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        position: &mut Position,
    ) -> Result<Status, Error> {
        let (mut reader, mut written) = (BitReader::<O>::resume(input, self.carry), 0);
        let outcome = self.run(&mut reader, output, &mut written);
        if outcome != Ok(Status::NeedsInput) {
            reader.unread_whole_bytes();
        }
        self.carry = reader.carry();
        position.advance(reader.bytes_read(), written);
        outcome.map_err(|fault| {
            let code_began = u64::from((reader.available() + self.code_width.bits()).div_ceil(8));
            Error::new(fault, Position { input: position.input - code_began, ..*position })
        })
    }

    fn run<O: BitOrder>(
        &mut self,
        reader: &mut BitReader<'_, O>,
        output: &mut [u8],
        written: &mut usize,
    ) -> Result<Status, Fault> {
        loop {
            let waiting = &self.pending[self.delivered..];
            let count = waiting.len().min(output.len() - *written);
            output[*written..][..count].copy_from_slice(&waiting[..count]);
            (*written, self.delivered) = (*written + count, self.delivered + count);
            if count < waiting.len() {
                return Ok(Status::NeedsOutput);
            }
            while self.padding_bits > 0 {
                let bits = self.padding_bits.min(8);
                if reader.read(bits).is_none() {
                    return Ok(Status::NeedsInput);
                }
                self.padding_bits -= bits;
            }

            let (width, max_codes) =
                (self.code_width.bits(), self.code_width.codes_at_this_width());
            let (table, room) = (&mut self.table, &mut output[*written..]);
            let (codes, bytes, exit) =
                dispatch!(self.cpu, _isa => table.decode(reader, width, max_codes, room));
            *written += bytes;
            self.padding_bits = self.code_width.advance(codes);
            match exit {
                LoopExit::MaxCodes => {}
                LoopExit::NeedsInput => return Ok(Status::NeedsInput),
                LoopExit::SlowPath(code) if Some(code) == self.dialect.end_code() => {
                    return Ok(Status::Done);
                }
                LoopExit::SlowPath(code) if Some(code) == self.dialect.clear_code() => {
                    self.table.clear();
                    self.padding_bits = self.code_width.clear();
                }
                LoopExit::SlowPath(code) if self.table.decode_slow(code, &mut self.pending) => {
                    self.delivered = 0;
                    self.padding_bits = self.code_width.advance(1);
                }
                LoopExit::SlowPath(code) if code < self.dialect.alphabet() => {
                    return Err(Fault::SymbolOutsideAlphabet {
                        symbol: code as u16,
                        alphabet: 256,
                    });
                }
                LoopExit::SlowPath(code) => {
                    return Err(Fault::UndefinedCode {
                        code: code as u16,
                        highest: self.table.highest_code() as u16,
                    });
                }
            }
        }
    }
}
