//! `.lmp` files, record by record.

use lempel::lmp::{self, Decompressor, Method};
use lempel::{Codec, Flush, Status};

use super::findings::Findings;
use super::items::{BitCategory, Data, Fault, Item};
use crate::files::input::Input;
use crate::report::Result;

const HEADER_LEN: u64 = 13;
/// The lengths before a block's body, and the check after it.
const FRAMING: [u64; 2] = [8, 4];
const MAX_BLOCK: usize = 1 << 20;

pub fn read(mut input: Input, findings: &mut Findings) -> Result<Option<Fault>> {
    let (mut decompressor, mut block, mut start, mut blocks) =
        (Decompressor::new(), vec![0; MAX_BLOCK], 0, 0_u64);
    let fault = |error: lmp::Error| {
        Ok(Some(Fault { bit: 8 * error.position().input, message: error.to_string() }))
    };
    while !findings.listing.has_failed() {
        // With no room for output, the decompressor stops at the end of each block.
        let flush = if input.peek(1)?.is_empty() { Flush::Finish } else { Flush::None };
        let progress = match decompressor.process(input.buffered(), &mut [], flush) {
            Ok(progress) => progress,
            Err(error) => return fault(error),
        };
        input.consume(progress.read);
        if let Some(method) = decompressor.method().filter(|_| start == 0) {
            findings.item(header_item(method));
            findings.count_bits(BitCategory::Container, 8 * HEADER_LEN);
            start = HEADER_LEN;
        }

        let end = input.position();
        if progress.status == Status::Done {
            findings
                .item(Item::new("end", 8 * start, 0).with("bytes", decompressor.position().output));
            findings.count_bits(BitCategory::Container, 8 * (end - start));
            if !input.peek(1)?.is_empty() {
                findings.warn(8 * end, format!("data after the end of the stream at byte {end}"));
            }
            break;
        }
        let bytes = match decompressor.process(&[], &mut block, Flush::None) {
            Ok(progress) => &block[..progress.written],
            Err(error) => return fault(error),
        };
        if !bytes.is_empty() {
            let body = start + FRAMING[0]..end - FRAMING[1];
            let (packed, is_stored) =
                (body.end - body.start, body.end - body.start == bytes.len() as u64);
            blocks += 1;
            let item = Item::new("block", 8 * start, 1)
                .with("number", blocks)
                .with("type", if is_stored { "stored" } else { "coded" });
            findings.boundary(item.with("packed", packed).with("bytes", bytes.len()));
            findings.count_bits(BitCategory::Container, 8 * (end - start - packed));
            let category = if is_stored { BitCategory::Stored } else { BitCategory::Coded };
            findings.data(Data {
                category,
                bits: 8 * body.start..8 * body.end,
                bytes,
                distance: None,
            });
            start = end;
        }
    }
    Ok(None)
}

/// The header as an item whose fields are named like the flags of `lempel compress`.
fn header_item(method: Method) -> Item {
    fn word(option: impl std::fmt::Debug) -> String {
        format!("{option:?}").to_lowercase()
    }
    let named = |name: &str| Item::new("header", 0, 0).with("method", name);
    match method {
        Method::Lz77(options) => named("lz77")
            .with("window", options.window.bytes())
            .with("length_bits", options.length_bits.get()),
        Method::Lzss(options) => named("lzss")
            .with("window", options.window.bytes())
            .with("length_bits", options.length_bits.get())
            .with("coding", word(options.coding)),
        Method::Lz78(options) => named("lz78")
            .with("max_bits", options.index_bits())
            .with("when_full", word(options.when_full())),
        Method::Lzw(options) => {
            let (max_bits, when_full) = (options.max_bits(), options.when_full());
            named("lzw").with("max_bits", max_bits).with("when_full", word(when_full))
        }
        Method::Prefix(lmp::PrefixMethod::SHANNON) => named("shannon"),
        Method::Prefix(lmp::PrefixMethod::SHANNON_FANO) => named("shannon-fano"),
        Method::Prefix(_) => named("huffman"),
        Method::Golomb(residual) => named("golomb").with("residual", word(residual)),
        Method::RunLength => named("rle"),
        Method::Arithmetic(model) => named("arithmetic").with("order", model.order()),
        _ => named("other"),
    }
}
