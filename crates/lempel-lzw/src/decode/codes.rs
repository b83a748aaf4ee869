//! The state machine over a stream's codes.

use alloc::vec::Vec;

use lempel_core::bits::{BitOrder, BitReader, Carry, HighFirst, LowFirst};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status, dispatch};

use super::table::{Halt, Table};
use crate::clock::Clock;
use crate::{Dialect, Error, Fault};

#[derive(Clone, Debug)]
pub struct CodeDecoder {
    cpu: Cpu,
    dialect: Dialect,
    clock: Clock,
    table: Table,
    carry: Carry,
    padding_bits: u32,
    /// A phrase that had no room to be written directly, and how much of it is delivered.
    staged: Vec<u8>,
    delivered: usize,
}

impl CodeDecoder {
    pub fn new(dialect: Dialect, cpu: Cpu) -> Self {
        Self {
            cpu,
            dialect,
            clock: Clock::new(dialect),
            table: Table::default(),
            carry: Carry::default(),
            padding_bits: 0,
            staged: Vec::new(),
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
        self.clock = Clock::new(dialect);
        self.table.prepare(dialect);
        self.carry = if dialect.high_bit_first {
            carry_of::<HighFirst>(read_already)
        } else {
            carry_of::<LowFirst>(read_already)
        };
        (self.padding_bits, self.delivered) = (0, 0);
        self.staged.clear();
    }

    /// Decodes on, moving `position` by what it reads and writes.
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
            let code_began = u64::from((reader.available() + self.clock.width()).div_ceil(8));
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
            let waiting = &self.staged[self.delivered..];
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

            let (width, max_codes) = (self.clock.width(), self.clock.codes_at_this_width());
            let (table, room) = (&mut self.table, &mut output[*written..]);
            let (codes, bytes, halt) =
                dispatch!(self.cpu, _isa => table.decode(reader, width, max_codes, room));
            *written += bytes;
            self.padding_bits = self.clock.tick(codes);
            match halt {
                Halt::Counted => {}
                Halt::NeedsInput => return Ok(Status::NeedsInput),
                Halt::At(code) if Some(code) == self.dialect.end_code() => return Ok(Status::Done),
                Halt::At(code) if Some(code) == self.dialect.clear_code() => {
                    self.table.clear();
                    self.padding_bits = self.clock.clear();
                }
                Halt::At(code) if self.table.decode_one(code, &mut self.staged) => {
                    self.delivered = 0;
                    self.padding_bits = self.clock.tick(1);
                }
                Halt::At(code) if code < self.dialect.alphabet() => {
                    return Err(Fault::SymbolOutsideAlphabet {
                        symbol: code as u16,
                        alphabet: 256,
                    });
                }
                Halt::At(code) => {
                    return Err(Fault::UndefinedCode {
                        code: code as u16,
                        highest: self.table.highest_code() as u16,
                    });
                }
            }
        }
    }
}
