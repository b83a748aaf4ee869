//! Deflate and LZW streams, as the reference decoders see them.

use std::cell::Cell;
use std::iter;

use lempel_conform::Format;
use lempel_conform::reference::{self, BlockKind, Event, Step};

use super::findings::Findings;
use super::items::{BitCategory, Data, Fault, Item};
use crate::coding::progress::Meter;
use crate::files::input::Input;
use crate::report::EscapedBytes;
use crate::report::Result;

/// The bytes of a token that a listing shows.
const MAX_SHOWN: usize = 40;

pub fn read(
    format: Format,
    mut input: Input,
    mut meter: Meter,
    findings: &mut Findings,
) -> Result<Option<Fault>> {
    // `lempel compress` writes bare codes of size 8, which begin with a zero byte.
    let code_size = (format == Format::LzwGif && input.peek(1)?.first() == Some(&0)).then_some(8);
    let hidden_bits = if code_size.is_some() { 8 } else { 0 };

    let (mut reading, listing_failed) = (Ok(()), Cell::new(false));
    let pieces = iter::from_fn(|| {
        meter.update(input.source, input.position());
        let piece = input.peek(1).map_err(|problem| reading = Err(problem)).ok()?.to_vec();
        input.consume(piece.len());
        (!piece.is_empty() && !listing_failed.get()).then_some(piece)
    });
    let mut recorder = TraceRecorder::default();
    let result =
        reference::trace(format, code_size.into_iter().chain(pieces.flatten()), |mut step| {
            step.bits = step.bits.start.saturating_sub(hidden_bits)..step.bits.end - hidden_bits;
            recorder.record(&step, step.bits.start, findings);
            listing_failed.set(findings.listing.has_failed());
        });
    reading?;
    Ok(result.err().map(|mut fault| {
        fault.bit = fault.bit.saturating_sub(hidden_bits);
        Fault { bit: fault.bit, message: fault.to_string() }
    }))
}

/// Turns the steps of a reference decoder into findings.
#[derive(Default)]
pub struct TraceRecorder {
    members: u64,
    blocks: u64,
    /// The totals of the current Deflate block.
    block: Option<BlockTotals>,
}

#[derive(Default)]
struct BlockTotals {
    bits: u64,
    bytes: u64,
    literals: u64,
    matches: u64,
}

impl TraceRecorder {
    /// Reports `step`, which begins at `bit` of the file.
    pub fn record(&mut self, step: &Step<'_>, bit: u64, findings: &mut Findings) {
        let bits = step.bits.end - step.bits.start;
        let category = self.describe(step, bit, findings);
        if step.output.is_empty() {
            findings.count_bits(category, bits);
        } else {
            let distance =
                if let Event::Match { distance, .. } = step.event { Some(distance) } else { None };
            findings.data(Data { category, bits: bit..bit + bits, bytes: step.output, distance });
        }

        let Some(totals) = &mut self.block else { return };
        totals.bits += bits;
        totals.bytes += step.output.len() as u64;
        totals.literals += u64::from(category == BitCategory::Literals);
        totals.matches += u64::from(category == BitCategory::Matches);
        if let Event::End | Event::Stored = step.event {
            let item = Item::new("block-end", bit + bits, 2)
                .with("bits", totals.bits)
                .with("bytes", totals.bytes);
            findings.item(item.with("literals", totals.literals).with("matches", totals.matches));
            self.block = None;
        }
    }

    fn describe(&mut self, step: &Step<'_>, bit: u64, findings: &mut Findings) -> BitCategory {
        let (depth, framing) = if self.block.is_some() {
            (2, BitCategory::BlockHeaders)
        } else {
            (1, BitCategory::Container)
        };
        let item = |kind| Item::new(kind, bit, depth).with("bits", step.bits.end - step.bits.start);
        let text = || {
            let more = if step.output.len() > MAX_SHOWN { "…" } else { "" };
            format!("{}{more}", EscapedBytes(&step.output[..step.output.len().min(MAX_SHOWN)]))
        };
        match step.event {
            Event::Member => {
                self.members += 1;
                findings.item(Item::new("member", bit, 0).with("number", self.members));
                framing
            }
            Event::Field { name, value } => {
                findings
                    .item(Item::new("field", bit, depth).with("name", name).with("value", value));
                framing
            }
            Event::Text { name, bytes } => {
                findings.item(
                    Item::new("field", bit, depth)
                        .with("name", name)
                        .with("text", EscapedBytes(bytes).to_string()),
                );
                framing
            }
            Event::Block { kind, is_final } => {
                (self.blocks, self.block) = (self.blocks + 1, Some(BlockTotals::default()));
                let kind = match kind {
                    BlockKind::Stored => "stored",
                    BlockKind::Fixed => "fixed",
                    BlockKind::Dynamic => "dynamic",
                };
                findings.boundary(
                    Item::new("block", bit, 1)
                        .with("number", self.blocks)
                        .with("type", kind)
                        .with("final", is_final),
                );
                BitCategory::BlockHeaders
            }
            Event::Code { alphabet, lengths } => {
                let used = lengths.iter().filter(|&&len| len > 0);
                let item = Item::new("code", bit, depth).with("name", alphabet.name());
                findings.code(
                    item.with("symbols", used.clone().count()).with("longest", used.max().copied()),
                    alphabet,
                    lengths,
                );
                framing
            }
            Event::Stored => {
                findings.token(|| item("stored").with("text", text()));
                BitCategory::Stored
            }
            Event::Literal => {
                findings
                    .token(|| item("literal").with("value", step.output[0]).with("text", text()));
                BitCategory::Literals
            }
            Event::Match { length, distance } => {
                findings.token(|| {
                    item("match")
                        .with("length", length)
                        .with("distance", distance)
                        .with("text", text())
                });
                BitCategory::Matches
            }
            Event::Phrase { code } => {
                findings.token(|| {
                    item("phrase")
                        .with("code", code)
                        .with("length", step.output.len())
                        .with("text", text())
                });
                BitCategory::Phrases
            }
            Event::Clear => {
                findings.boundary(item("clear"));
                BitCategory::BlockHeaders
            }
            Event::End => {
                findings.token(|| item("end"));
                BitCategory::BlockHeaders
            }
            Event::Oddity(oddity) => {
                findings.warn(bit, format!("{oddity} at byte {}", bit / 8));
                BitCategory::Ignored
            }
            _ => BitCategory::Padding,
        }
    }
}
