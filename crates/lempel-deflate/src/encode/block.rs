//! Writing blocks, each in whichever of the three types is smallest, and a part at a time.
//!
//! Neighbouring stored blocks become one. A coded block comes between them only if it saves the bits of the
//! next one's header. So data that does not compress stays within zlib's `deflateBound`.

use core::ops::Range;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::dispatch;
use lempel_lz::Parser;

use super::codes::{CodeLengths, CodeMaker};
use super::emit::TokenCodes;
use super::header::DynamicHeader;
use super::planner::Block;
use super::tokens::SymbolToken;
use crate::format::{END_OF_BLOCK, FIXED_LITLEN_LENGTHS, MAX_CODE_LEN, MAX_STORED_LEN, block_type};
use crate::options::{BlockType, CompressOptions};

/// The "final" bit and the block type.
const PREFIX_BITS: usize = 3;
/// The prefix, padding, and the length with its complement.
const MAX_STORED_HEADER_BITS: usize = PREFIX_BITS + 7 + 32;
/// Two codewords and their extra bits.
const MAX_TOKEN_LEN: usize = 6;

/// What follows a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Inner,
    BeforeFlush,
    Final,
}

/// What goes into one block.
pub struct Contents<'a> {
    pub block: &'a Block,
    pub first_token: usize,
    /// Whether its bytes are still in the parser's buffer.
    pub can_be_stored: bool,
    /// Codes that were searched for, and so deserve a searched header too.
    pub lengths: Option<CodeLengths>,
    pub place: Place,
}

/// What is left of the block whose header is written.
#[derive(Clone, Debug)]
enum Body {
    /// So many bytes.
    Stored(usize),
    Literals(usize),
    Tokens(Range<usize>),
}

#[derive(Clone, Debug)]
pub struct BlockWriter {
    cpu: Cpu,
    body: Option<Body>,
    /// No fewer than the bits of a coded body.
    body_bits: usize,
    /// The bytes, up to the next planned block, that are to be stored and are in no block yet.
    stored_len: usize,
    has_begun_final: bool,
    codes: TokenCodes,
    codes_are_fixed: bool,
}

impl BlockWriter {
    #[inline]
    pub fn new(cpu: Cpu) -> Self {
        Self {
            cpu,
            body: None,
            body_bits: 0,
            stored_len: 0,
            has_begun_final: false,
            codes: TokenCodes::FIXED,
            codes_are_fixed: true,
        }
    }

    pub fn clear(&mut self) {
        (self.body, self.stored_len, self.has_begun_final) = (None, 0, false);
    }

    /// The most bytes that one call writes, in steps of so many `tokens`. From 64 on, a header is no longer.
    pub const fn max_step_len(tokens: usize) -> usize {
        (tokens + 1) * MAX_TOKEN_LEN
    }

    pub fn is_in_block(&self) -> bool {
        self.body.is_some()
    }

    pub fn has_stored_bytes(&self) -> bool {
        self.stored_len > 0
    }

    pub fn has_begun_final(&self) -> bool {
        self.has_begun_final
    }

    pub fn add_stored_bytes(&mut self, len: usize) {
        self.stored_len += len;
    }

    /// Takes the block and returns `true`, or else begins the stored block that must come before it.
    pub fn begin_block(
        &mut self,
        contents: &Contents<'_>,
        options: &CompressOptions,
        queue: &mut BitQueue,
    ) -> bool {
        let (&Contents { block, place, .. }, forced) = (contents, options.block_type);
        let fixed_bits = dispatch!(self.cpu, _isa => PREFIX_BITS + CodeLengths::FIXED.body_bits(&block.histogram));
        let mut dynamic = None;
        if forced.map_or_else(
            || options.allow_dynamic && dispatch!(self.cpu, _isa => dynamic_may_pay(block)),
            |forced| forced == BlockType::Dynamic,
        ) {
            dynamic = Some(DynamicCodes::new());
        }
        let dynamic_bits =
            dynamic.as_mut().map_or(usize::MAX, |codes| codes.fit(contents, self.cpu));
        // Among equals, the first is the quickest to decode.
        let (block_type, bits) = [
            (BlockType::Stored, self.stored_bits(contents, queue)),
            (BlockType::Fixed, fixed_bits),
            (BlockType::Dynamic, dynamic_bits),
        ]
        .into_iter()
        .filter(|&(block_type, _)| forced.is_none_or(|forced| forced == block_type))
        .min_by_key(|&(_, bits)| bits)
        .expect("a forced type is one of the three");

        let is_final = place == Place::Final;
        match (block_type, &mut dynamic) {
            (BlockType::Stored, _) => {
                self.add_stored_bytes(block.bytes);
                return true;
            }
            _ if self.has_stored_bytes() => {
                self.begin_stored(false, queue);
                return false;
            }
            (BlockType::Dynamic, Some(DynamicCodes { maker, header, header_bits, lengths })) => {
                write_prefix(block_type::DYNAMIC, is_final, queue);
                queue.append(*header_bits, |writer| header.write(maker, writer));
                self.codes.assign(lengths, maker);
            }
            _ => {
                write_prefix(block_type::FIXED, is_final, queue);
                if !self.codes_are_fixed {
                    self.codes = TokenCodes::FIXED;
                }
            }
        }
        (self.codes_are_fixed, self.has_begun_final) = (block_type == BlockType::Fixed, is_final);
        self.body_bits = bits;
        self.body = Some(match block.tokens {
            0 => Body::Literals(block.bytes),
            count => Body::Tokens(contents.first_token..contents.first_token + count),
        });
        true
    }

    /// The bits that a coded block must stay below.
    fn stored_bits(&self, contents: &Contents<'_>, queue: &BitQueue) -> usize {
        let (bits, partial_bits) = (8 * contents.block.bytes, queue.partial_bits() as usize);
        match contents.place {
            _ if !contents.can_be_stored => usize::MAX,
            Place::Inner => bits.saturating_sub(MAX_STORED_HEADER_BITS),
            _ if self.has_stored_bytes() => bits,
            _ => bits + (partial_bits + PREFIX_BITS).next_multiple_of(8) - partial_bits + 32,
        }
    }

    /// Begins a block of the bytes that are to be stored. If it takes them all, it `may_be_final`.
    pub fn begin_stored(&mut self, may_be_final: bool, queue: &mut BitQueue) {
        let len = self.stored_len.min(MAX_STORED_LEN);
        self.stored_len -= len;
        self.has_begun_final = may_be_final && self.stored_len == 0;
        write_stored_header(len as u16, self.has_begun_final, queue);
        self.body = Some(Body::Stored(len));
    }

    /// Writes up to `max_tokens` more of the block, or as many bytes as those could take. The next planned
    /// block begins `later_bytes` before the position of `parser`.
    pub fn continue_block(
        &mut self,
        tokens: &[SymbolToken],
        parser: &Parser,
        later_bytes: usize,
        max_tokens: usize,
        queue: &mut BitQueue,
    ) {
        let (codes, max_bits) =
            (&self.codes, self.body_bits.min(8 * Self::max_step_len(max_tokens)));
        let take_bytes = |left: &mut usize, max_len: usize| {
            let bytes = &parser.parsed(later_bytes + self.stored_len + *left)[..max_len.min(*left)];
            *left -= bytes.len();
            bytes
        };
        let is_done = match &mut self.body {
            None => true,
            Some(Body::Stored(left)) => {
                queue.write_bytes(take_bytes(left, max_tokens * MAX_TOKEN_LEN));
                *left == 0
            }
            Some(Body::Literals(left)) => {
                let bytes =
                    take_bytes(left, 8 * MAX_TOKEN_LEN / usize::from(MAX_CODE_LEN) * max_tokens);
                dispatch!(self.cpu, _isa => queue.append(max_bits, #[inline(always)] |writer| {
                    codes.write_literals(bytes, writer);
                    codes.write_end_if(*left == 0, writer);
                }));
                *left == 0
            }
            Some(Body::Tokens(left)) => {
                let tokens = &tokens[left.start..left.end.min(left.start + max_tokens)];
                left.start += tokens.len();
                dispatch!(self.cpu, isa => queue.append(max_bits, #[inline(always)] |writer| {
                    codes.write(isa, tokens, writer);
                    codes.write_end_if(left.start == left.end, writer);
                }));
                left.start == left.end
            }
        };
        if is_done {
            self.body = None;
        }
    }
}

/// Whether a dynamic code might beat the fixed one. In a short message it mostly does not, and building it
/// would take a third of the time.
#[inline(always)]
fn dynamic_may_pay(block: &Block) -> bool {
    const MAX_SHORT_TOKENS: usize = 512;
    // Few headers are shorter.
    const HEADER_BITS: f32 = 70.0;
    const HEADER_BITS_PER_SYMBOL: f32 = 3.5;
    let histogram = &block.histogram;
    block.tokens > MAX_SHORT_TOKENS
        || block.is_literal_run()
        || histogram.entropy_bits()
            + HEADER_BITS
            + HEADER_BITS_PER_SYMBOL * (histogram.used_symbols() as f32)
            < CodeLengths::FIXED.codeword_bits(histogram) as f32
}

/// The codes of a dynamic block, and its header.
struct DynamicCodes {
    maker: CodeMaker,
    lengths: CodeLengths,
    header: DynamicHeader,
    header_bits: usize,
}

impl DynamicCodes {
    #[inline(always)]
    fn new() -> Self {
        Self {
            maker: CodeMaker::default(),
            lengths: CodeLengths::FIXED,
            header: DynamicHeader::default(),
            header_bits: 0,
        }
    }

    /// Makes these the codes for `contents`, and returns the bits of the whole block.
    fn fit(&mut self, contents: &Contents<'_>, cpu: Cpu) -> usize {
        let (Self { maker, lengths, header, header_bits }, histogram) =
            (self, &contents.block.histogram);
        *lengths =
            contents.lengths.clone().unwrap_or_else(|| CodeLengths::optimal(histogram, maker));
        *header_bits = match contents.lengths {
            Some(_) => header.describe_tightly(lengths, maker),
            None => header.describe(lengths, maker),
        };
        PREFIX_BITS + *header_bits + dispatch!(cpu, _isa => lengths.body_bits(histogram))
    }
}

fn write_prefix(block_type: u64, is_final: bool, queue: &mut BitQueue) {
    queue.write(u64::from(is_final) | block_type << 1, PREFIX_BITS as u32);
}

fn write_stored_header(len: u16, is_final: bool, queue: &mut BitQueue) {
    write_prefix(block_type::STORED, is_final, queue);
    queue.align();
    queue.write(u64::from(len) | u64::from(!len) << 16, 32);
}

/// An empty stored block.
pub fn write_sync_marker(queue: &mut BitQueue) {
    write_stored_header(0, false, queue);
}

/// An empty fixed block, whose end-of-block codeword is all zeros.
pub fn write_partial_marker(queue: &mut BitQueue) {
    write_prefix(block_type::FIXED, false, queue);
    queue.write(0, FIXED_LITLEN_LENGTHS[END_OF_BLOCK].into());
}
