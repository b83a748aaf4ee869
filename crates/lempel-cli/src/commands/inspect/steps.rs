//! Deflate and LZW streams, as the reference decoders see them.

use std::cell::Cell;
use std::iter;

use lempel_conform::Format;
use lempel_conform::reference::{self, BlockKind, Event, Step};

use super::findings::{Data, Fault, Findings, Item, Purpose};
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

    let (mut reading, is_pointless) = (Ok(()), Cell::new(false));
    let pieces = iter::from_fn(|| {
        meter.update(input.source, input.position());
        let piece = input.peek(1).map_err(|problem| reading = Err(problem)).ok()?.to_vec();
        input.consume(piece.len());
        (!piece.is_empty() && !is_pointless.get()).then_some(piece)
    });
    let mut narrator = Narrator::default();
    let result =
        reference::trace(format, code_size.into_iter().chain(pieces.flatten()), |mut step| {
            step.bits = step.bits.start.saturating_sub(hidden_bits)..step.bits.end - hidden_bits;
            narrator.tell(&step, step.bits.start, findings);
            is_pointless.set(findings.listing.has_failed());
        });
    reading?;
    Ok(result.err().map(|mut fault| {
        fault.bit = fault.bit.saturating_sub(hidden_bits);
        Fault { bit: fault.bit, message: fault.to_string() }
    }))
}

/// Turns steps into findings.
#[derive(Default)]
pub struct Narrator {
    members: u64,
    blocks: u64,
    /// Of the Deflate block in hand.
    block: Option<Tally>,
}

#[derive(Default)]
struct Tally {
    bits: u64,
    bytes: u64,
    literals: u64,
    matches: u64,
}

impl Narrator {
    /// Tells of `step`, which begins at `bit` of the file.
    pub fn tell(&mut self, step: &Step<'_>, bit: u64, findings: &mut Findings) {
        let bits = step.bits.end - step.bits.start;
        let purpose = self.describe(step, bit, findings);
        if step.output.is_empty() {
            findings.spend(purpose, bits);
        } else {
            let distance =
                if let Event::Match { distance, .. } = step.event { Some(distance) } else { None };
            findings.data(Data { purpose, bits: bit..bit + bits, bytes: step.output, distance });
        }

        let Some(tally) = &mut self.block else { return };
        tally.bits += bits;
        tally.bytes += step.output.len() as u64;
        tally.literals += u64::from(purpose == Purpose::Literals);
        tally.matches += u64::from(purpose == Purpose::Matches);
        if let Event::End | Event::Stored = step.event {
            let item = Item::new("block-end", bit + bits, 2)
                .with("bits", tally.bits)
                .with("bytes", tally.bytes);
            findings.item(item.with("literals", tally.literals).with("matches", tally.matches));
            self.block = None;
        }
    }

    fn describe(&mut self, step: &Step<'_>, bit: u64, findings: &mut Findings) -> Purpose {
        let (depth, framing) =
            if self.block.is_some() { (2, Purpose::BlockHeaders) } else { (1, Purpose::Container) };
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
                (self.blocks, self.block) = (self.blocks + 1, Some(Tally::default()));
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
                Purpose::BlockHeaders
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
                Purpose::Stored
            }
            Event::Literal => {
                findings
                    .token(|| item("literal").with("value", step.output[0]).with("text", text()));
                Purpose::Literals
            }
            Event::Match { length, distance } => {
                findings.token(|| {
                    item("match")
                        .with("length", length)
                        .with("distance", distance)
                        .with("text", text())
                });
                Purpose::Matches
            }
            Event::Phrase { code } => {
                findings.token(|| {
                    item("phrase")
                        .with("code", code)
                        .with("length", step.output.len())
                        .with("text", text())
                });
                Purpose::Phrases
            }
            Event::Clear => {
                findings.boundary(item("clear"));
                Purpose::BlockHeaders
            }
            Event::End => {
                findings.token(|| item("end"));
                Purpose::BlockHeaders
            }
            Event::Oddity(oddity) => {
                findings.warn(bit, format!("{oddity} at byte {}", bit / 8));
                Purpose::Ignored
            }
            _ => Purpose::Padding,
        }
    }
}
