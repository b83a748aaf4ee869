//! Writing the records before and after an entry's data.

use alloc::vec::Vec;

use super::format::{
    CENTRAL_HEADER, DESCRIPTOR, END, EXTRA_TIMESTAMP, EXTRA_ZIP64, FLAG_DESCRIPTOR,
    METHOD_DEFLATED, TIMESTAMP_HAS_MODIFIED, Totals, ZIP64_END, ZIP64_LOCATOR, ZIP64_PLACEHOLDER,
};
use super::{Entry, MAGIC};
use crate::Fault;

const VERSION_DEFLATE: u16 = 20;
const VERSION_ZIP64: u16 = 45;
/// As in pigz, the host system is 255, unknown, so that readers choose the file's mode themselves.
const VERSION_MADE_BY: u16 = 0xFF00 | VERSION_ZIP64;
/// Midnight on 1 January 1980.
const EARLIEST_DOS_TIME: u32 = 0x0021_0000;

/// Appends little-endian fields.
#[derive(Default)]
struct Fields(Vec<u8>);

impl Fields {
    fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn u16(&mut self, value: u16) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    fn u32(&mut self, value: u32) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    fn u64(&mut self, value: u64) -> &mut Self {
        self.bytes(&value.to_le_bytes())
    }

    /// Appends `value` in 32 bits, or the placeholder if it needs Zip64.
    fn size(&mut self, value: u64) -> &mut Self {
        self.u32(value.min(ZIP64_PLACEHOLDER) as u32)
    }

    /// Appends the fields that the local and the central header share, up to the name.
    fn header(&mut self, entry: &Entry, totals: Totals, extra: &[u8]) -> &mut Self {
        let is_zip64 = totals.needs_zip64();
        let size = |size| if is_zip64 { ZIP64_PLACEHOLDER } else { size };
        self.u16(if is_zip64 { VERSION_ZIP64 } else { VERSION_DEFLATE });
        self.u16(FLAG_DESCRIPTOR).u16(METHOD_DEFLATED);
        self.u32(if entry.dos_time == 0 { EARLIEST_DOS_TIME } else { entry.dos_time });
        self.u32(totals.crc).size(size(totals.compressed)).size(size(totals.uncompressed));
        self.u16(name(entry).len() as u16).u16(extra.len() as u16)
    }
}

fn name(entry: &Entry) -> &[u8] {
    if entry.name.is_empty() { b"-" } else { &entry.name }
}

fn extra_fields(entry: &Entry, totals: Totals) -> Vec<u8> {
    let mut extra = Fields::default();
    if totals.needs_zip64() {
        extra.u16(EXTRA_ZIP64).u16(16).u64(totals.uncompressed).u64(totals.compressed);
    }
    if let Some(modified) = entry.modified {
        extra.u16(EXTRA_TIMESTAMP).u16(5).bytes(&[TIMESTAMP_HAS_MODIFIED]).u32(modified);
    }
    extra.0
}

/// The local header. Unlike pigz's it never announces Zip64, because GNU gzip cannot read the
/// 64-bit data descriptor that would then have to follow even a small entry.
pub(super) fn local_header(entry: &Entry) -> Result<Vec<u8>, Fault> {
    let longest = entry.name.len().max(entry.comment.len());
    if longest > u16::MAX.into() {
        return Err(Fault::TextTooLong(longest));
    }
    let (mut out, unknown) = (Fields::default(), Totals::default());
    let extra = extra_fields(entry, unknown);
    out.bytes(&MAGIC).header(entry, unknown, &extra).bytes(name(entry)).bytes(&extra);
    Ok(out.0)
}

/// The data descriptor and the central directory, for data that ends at the offset `data_end`.
pub(super) fn trailer(entry: &Entry, totals: Totals, data_end: u64) -> Vec<u8> {
    let mut out = Fields::default();
    out.bytes(&DESCRIPTOR).u32(totals.crc);
    if totals.needs_zip64() {
        out.u64(totals.compressed).u64(totals.uncompressed);
    } else {
        out.size(totals.compressed).size(totals.uncompressed);
    }

    let (start, extra) = (data_end + out.0.len() as u64, extra_fields(entry, totals));
    out.bytes(&CENTRAL_HEADER).u16(VERSION_MADE_BY).header(entry, totals, &extra);
    // The disk, both kinds of attributes and the offset of the local header are 0.
    out.u16(entry.comment.len() as u16).u16(0).u16(0).u32(0).u32(0);
    out.bytes(name(entry)).bytes(&extra).bytes(&entry.comment);
    let end = data_end + out.0.len() as u64;

    // Each end record has two disk numbers, and then two counts of entries.
    if start >= ZIP64_PLACEHOLDER {
        out.bytes(&ZIP64_END).u64(44).u16(VERSION_MADE_BY).u16(VERSION_ZIP64);
        out.u32(0).u32(0).u64(1).u64(1).u64(end - start).u64(start);
        out.bytes(&ZIP64_LOCATOR).u32(0).u64(end).u32(1);
    }
    out.bytes(&END).u16(0).u16(0).u16(1).u16(1).size(end - start).size(start).u16(0);
    out.0
}
