//! PNG files, chunk by chunk.

use std::io;

use lempel::png::{self, ChunkRef, Decoder, Header};

use super::findings::Findings;
use super::items::{BitCategory, Fault, Item};
use crate::report::EscapedBytes;

const SIGNATURE_LEN: u64 = 8;
const MAX_TEXT: usize = 200;

pub fn read(file: &[u8], findings: &mut Findings) -> Option<Fault> {
    let (mut header, mut warnings) = (None, Vec::new());
    let decoded = Decoder::new(file).and_then(|mut decoder| {
        header = Some(decoder.header());
        let rows = std::iter::from_fn(|| {
            decoder.next_row().map(|row| row.map(|row| row.bytes.len() as u64)).transpose()
        });
        let result =
            rows.into_iter().try_for_each(|len| len.map(|len| findings.totals.plain_bytes += len));
        warnings = decoder.warnings().to_vec();
        result
    });

    findings.count_bits(BitCategory::Container, 8 * SIGNATURE_LEN.min(file.len() as u64));
    for chunk in png::chunks(file).map_while(Result::ok) {
        findings.item(describe(&chunk, header));
        let coded = if matches!(&chunk.kind.0, b"IDAT" | b"fdAT") { chunk.data.len() } else { 0 };
        findings.count_bits(BitCategory::Coded, 8 * coded as u64);
        findings
            .count_bits(BitCategory::Container, 8 * (chunk.end() - chunk.offset - coded) as u64);
    }
    warnings
        .iter()
        .for_each(|warning| findings.warn(8 * warning.position().input, warning.to_string()));
    let unplaced = |error: io::Error| Fault { bit: 0, message: error.to_string() };
    decoded.err().map(|error| error.downcast::<png::Error>().map_or_else(unplaced, Fault::from))
}

fn describe(chunk: &ChunkRef<'_>, header: Option<Header>) -> Item {
    let item = Item::new("chunk", 8 * chunk.offset as u64, 0)
        .with("name", chunk.kind.to_string())
        .with("bytes", chunk.data.len());
    let item = if chunk.is_intact { item } else { item.with("crc", "wrong") };
    let text = |bytes: &[u8]| EscapedBytes(&bytes[..bytes.len().min(MAX_TEXT)]).to_string();
    let (keyword, rest) =
        chunk.data.split_at(chunk.data.iter().position(|&byte| byte == 0).unwrap_or(0));
    match (&chunk.kind.0, header, chunk.data.first_chunk()) {
        (b"IHDR", Some(header), _) => item
            .with("width", header.width)
            .with("height", header.height)
            .with("colour_type", format!("{:?}", header.colour_type).to_lowercase())
            .with("depth", header.depth)
            .with("interlaced", header.is_interlaced),
        (b"PLTE", ..) => item.with("colours", chunk.data.len() / 3),
        (b"acTL", _, Some(&frames)) => item.with("frames", u32::from_be_bytes(frames)),
        (b"tEXt", ..) => item
            .with("keyword", text(keyword))
            .with("text", text(rest.get(1..).unwrap_or_default())),
        (b"zTXt" | b"iTXt" | b"iCCP", ..) => item.with("keyword", text(keyword)),
        _ => item,
    }
}
