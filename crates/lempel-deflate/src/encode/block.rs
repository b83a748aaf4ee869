//! Writing one block, in whichever of the three types is smallest.

use alloc::boxed::Box;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::codes::{CodeLengths, CodeMaker};
use super::emit::TokenCodes;
use super::header::DynamicHeader;
use super::histogram::Histogram;
use super::tokens::SymbolToken;
use crate::format::{MAX_STORED_LEN, block_type};
use crate::options::BlockType;

/// The "final" bit and the block type.
const PREFIX_BITS: usize = 3;

/// What goes into one block.
pub struct Contents<'a> {
    pub bytes: &'a [u8],
    pub tokens: &'a [SymbolToken],
    pub histogram: &'a Histogram,
    /// Codes that were searched for, and so deserve a searched header too.
    pub lengths: Option<CodeLengths>,
    pub is_final: bool,
}

#[derive(Clone, Debug)]
pub struct BlockWriter {
    cpu: Cpu,
    maker: CodeMaker,
    header: DynamicHeader,
    codes: Box<TokenCodes>,
    codes_are_fixed: bool,
}

impl BlockWriter {
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            maker: CodeMaker::default(),
            header: DynamicHeader::default(),
            codes: Box::new(TokenCodes::new()),
            codes_are_fixed: false,
        }
    }

    pub fn write(
        &mut self,
        contents: &Contents<'_>,
        forced: Option<BlockType>,
        queue: &mut BitQueue,
    ) {
        let lengths = contents
            .lengths
            .clone()
            .unwrap_or_else(|| CodeLengths::optimal(contents.histogram, &mut self.maker));
        let header_bits = match contents.lengths {
            Some(_) => self.header.describe_tightly(&lengths, &mut self.maker),
            None => self.header.describe(&lengths, &mut self.maker),
        };
        let (dynamic_bits, fixed_bits) = dispatch!(self.cpu, _isa => (
            PREFIX_BITS + header_bits + lengths.body_bits(contents.histogram),
            PREFIX_BITS + CodeLengths::FIXED.body_bits(contents.histogram),
        ));
        let stored_bits = stored_bits(contents.bytes.len(), queue.partial_bits() as usize);
        // Among equals, the first is the quickest to decode.
        let (block_type, bits) = [
            (BlockType::Stored, stored_bits),
            (BlockType::Fixed, fixed_bits),
            (BlockType::Dynamic, dynamic_bits),
        ]
        .into_iter()
        .filter(|&(block_type, _)| forced.is_none_or(|forced| forced == block_type))
        .min_by_key(|&(_, bits)| bits)
        .expect("a forced type is one of the three");

        match block_type {
            BlockType::Stored => return write_stored(contents.bytes, contents.is_final, queue),
            BlockType::Fixed => {
                write_prefix(block_type::FIXED, contents.is_final, queue);
                if !self.codes_are_fixed {
                    self.codes.assign(&CodeLengths::FIXED, &mut self.maker);
                }
            }
            BlockType::Dynamic => {
                write_prefix(block_type::DYNAMIC, contents.is_final, queue);
                queue.append(header_bits, |writer| self.header.write(&mut self.maker, writer));
                self.codes.assign(&lengths, &mut self.maker);
            }
        }
        self.codes_are_fixed = block_type == BlockType::Fixed;
        let (codes, tokens) = (&*self.codes, contents.tokens);
        if tokens.is_empty() {
            dispatch!(self.cpu, _isa => queue.append(bits, #[inline(always)] |writer| codes.write_literals(contents.bytes, writer)));
        } else {
            dispatch!(self.cpu, isa => queue.append(bits, #[inline(always)] |writer| codes.write(isa, tokens, writer)));
        }
    }
}

fn write_prefix(block_type: u64, is_final: bool, queue: &mut BitQueue) {
    queue.write(u64::from(is_final) | block_type << 1, PREFIX_BITS as u32);
}

/// The size of [`write_stored`]'s blocks, when they begin `partial_bits` into a byte.
fn stored_bits(len: usize, partial_bits: usize) -> usize {
    let blocks = len.div_ceil(MAX_STORED_LEN).max(1);
    let first_prefix = (partial_bits + PREFIX_BITS).next_multiple_of(8) - partial_bits;
    first_prefix + 8 * (blocks - 1) + 32 * blocks + 8 * len
}

/// Writes `bytes` in as many stored blocks as it takes. No bytes make one empty block, which is
/// the marker of a flush.
pub fn write_stored(mut bytes: &[u8], is_final: bool, queue: &mut BitQueue) {
    loop {
        let (block, rest) = bytes.split_at(bytes.len().min(MAX_STORED_LEN));
        write_prefix(block_type::STORED, is_final && rest.is_empty(), queue);
        queue.align();
        let len = block.len() as u16;
        queue.write(u64::from(len) | u64::from(!len) << 16, 32);
        queue.write_bytes(block);
        if rest.is_empty() {
            return;
        }
        bytes = rest;
    }
}
