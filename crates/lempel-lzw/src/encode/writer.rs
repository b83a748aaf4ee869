//! Packing codes into bytes.

use lempel_core::bits::{BitOrder, BitQueue, HighFirst, LowFirst};

use crate::Dialect;
use crate::code_width::CodeWidth;
use crate::dialect::Family;

#[derive(Clone, Debug)]
pub struct CodeWriter {
    dialect: Dialect,
    code_width: CodeWidth,
    pub queue: BitQueue,
}

impl CodeWriter {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, code_width: CodeWidth::new(dialect), queue: BitQueue::default() }
    }

    /// Starts a stream with its header or its first ClearCode.
    pub fn begin(&mut self, dialect: Dialect) {
        (self.dialect, self.code_width) = (dialect, CodeWidth::new(dialect));
        self.queue.clear();
        match dialect.family {
            Family::Unix => self.queue.write_bytes(&dialect.unix_header()),
            _ => _ = self.clear(),
        }
    }

    /// Writes the codes of phrases, and returns their bits.
    #[inline(always)]
    pub fn phrases(&mut self, mut codes: &[u16]) -> u64 {
        let mut bits = 0;
        while let Some(run @ [_, ..]) =
            codes.split_off(..codes.len().min(self.code_width.codes_at_this_width()))
        {
            let width = self.code_width.bits();
            let padding = self.code_width.advance(run.len());
            bits += self.pack(run, width, padding);
        }
        bits
    }

    /// Writes a ClearCode, and returns its bits.
    pub fn clear(&mut self) -> u64 {
        let code = self.dialect.clear_code().expect("every dialect that is written has one");
        let width = self.code_width.bits();
        let padding = self.code_width.clear();
        self.pack(&[code as u16], width, padding)
    }

    pub fn end(&mut self) {
        if let Some(code) = self.dialect.end_code() {
            self.pack(&[code as u16], self.code_width.bits(), 0);
        }
        self.queue.align();
    }

    #[inline(always)]
    fn pack(&mut self, codes: &[u16], width: u32, padding: u32) -> u64 {
        if self.dialect.high_bit_first {
            self.pack_in::<HighFirst>(codes, width, padding)
        } else {
            self.pack_in::<LowFirst>(codes, width, padding)
        }
    }

    #[inline(always)]
    fn pack_in<O: BitOrder>(&mut self, codes: &[u16], width: u32, padding: u32) -> u64 {
        let bits = codes.len() * width as usize + padding as usize;
        self.queue.append_in::<O>(
            bits,
            #[inline(always)]
            |writer| {
                // Three of the widest codes fit between two flushes.
                let (triples, rest) = codes.as_chunks::<3>();
                for triple in triples {
                    triple.iter().for_each(|&code| writer.push(code.into(), width));
                    writer.flush();
                }
                rest.iter().for_each(|&code| writer.write(code.into(), width));
                (0..padding / width).for_each(|_| writer.write(0, width));
            },
        );
        bits as u64
    }
}
