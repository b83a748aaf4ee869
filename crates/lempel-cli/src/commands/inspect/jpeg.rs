//! JPEG and JPEG-LS files, marker by marker.

use lempel::jpeg::{self, Segment};

use super::findings::Findings;
use super::items::{BitCategory, Fault, Item};
use crate::report::EscapedBytes;

const MAX_TEXT: usize = 200;

pub fn read(file: &[u8], findings: &mut Findings) -> Option<Fault> {
    let mut frame = String::new();
    for segment in jpeg::segments(file).map_while(Result::ok) {
        if segment.marker.is_frame() {
            frame = segment.marker.to_string();
        }
        findings.item(describe(&segment, &frame));
        findings.count_bits(BitCategory::Coded, 8 * segment.coded.len() as u64);
        findings.count_bits(
            BitCategory::Container,
            8 * (segment.end() - segment.offset - segment.coded.len()) as u64,
        );
    }
    match jpeg::decode(file) {
        Ok(decoded) => {
            findings.totals.plain_bytes = decoded.image.bytes().len() as u64;
            decoded.warnings.iter().for_each(|warning| {
                findings.warn(8 * warning.position().input, warning.to_string())
            });
            None
        }
        Err(error) => Some(error.into()),
    }
}

fn describe(segment: &Segment<'_>, frame: &str) -> Item {
    let name = segment.marker.to_string();
    let item = Item::new("marker", 8 * segment.offset as u64, usize::from(name.starts_with("RST")))
        .with("name", &name[..]);
    let number = |bytes: &[u8]| {
        bytes.iter().take(4).fold(0_u32, |number, &byte| number << 8 | u32::from(byte))
    };
    let item = match (&name[..], segment.fields) {
        (_, []) => item,
        (_, fields @ &[precision, _, _, _, _, components, ..]) if segment.marker.is_frame() => item
            .with("width", number(&fields[3..5]))
            .with("height", number(&fields[1..3]))
            .with("precision", precision)
            .with("components", components),
        ("SOS", &[components, .., first, second, shift]) => {
            match (item.with("components", components), frame) {
                (item, "SOF55") => item.with("near", first).with("interleave", second),
                (item, "SOF3" | "SOF11") => {
                    item.with("predictor", first).with("point_transform", shift & 15)
                }
                (item, _) => item,
            }
        }
        ("DRI", fields) => item.with("interval", number(fields)),
        ("DNL", fields) => item.with("height", number(fields)),
        ("COM", text) => {
            item.with("text", EscapedBytes(&text[..text.len().min(MAX_TEXT)]).to_string())
        }
        (_, fields) => item.with("bytes", fields.len()),
    };
    item.with("coded", Some(segment.coded.len()).filter(|&len| len > 0))
}
