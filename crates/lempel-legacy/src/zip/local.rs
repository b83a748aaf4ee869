//! Reading a local header.

use lempel_core::Position;

use super::format::{
    EXTRA_INFO_ZIP_UNIX, EXTRA_PKWARE_UNIX, EXTRA_TIMESTAMP, EXTRA_ZIP64, FLAG_DESCRIPTOR,
    FLAG_ENCRYPTED, METHOD_DEFLATED, METHOD_STORED, TIMESTAMP_HAS_MODIFIED, Totals,
    ZIP64_PLACEHOLDER,
};
use super::record::{Record, array_at, len_at, u16_at, u32_at, u64_at};
use super::{Entry, MAGIC};
use crate::{Error, Fault};

// Offsets in the header.
const FLAGS: usize = 6;
const METHOD: usize = 8;
const DOS_TIME: usize = 10;
const CRC: usize = 14;
const COMPRESSED_SIZE: usize = 18;
const UNCOMPRESSED_SIZE: usize = 22;
const NAME_LEN: usize = 26;
const EXTRA_LEN: usize = 28;
const NAME: usize = 30;

/// How an entry's data is laid out, according to its local header.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    pub is_stored: bool,
    pub has_descriptor: bool,
    pub is_zip64: bool,
    /// The CRC-32 and the sizes. With a data descriptor, most writers leave them 0.
    pub totals: Totals,
}

impl Layout {
    /// The length of stored data, unless only the data descriptor has it.
    pub fn stored_len(self) -> Option<u64> {
        let len = self.totals.compressed;
        (!self.has_descriptor || !matches!(len, 0 | ZIP64_PLACEHOLDER)).then_some(len)
    }
}

/// Gathers the header that begins a file in `record`. `None` asks for more input.
pub(super) fn read(
    record: &mut Record,
    input: &mut &[u8],
) -> Option<Result<(Entry, Layout), Error>> {
    let fail = |fault, offset: usize| {
        Some(Err(Error::new(fault, Position { input: offset as u64, output: 0 })))
    };
    let magic = array_at(record.fill(MAGIC.len(), input)?, 0);
    if magic != MAGIC {
        return fail(Fault::NotZip(magic), 0);
    }
    let fixed = record.fill(NAME, input)?;
    let (flags, method) = (u16_at(fixed, FLAGS), u16_at(fixed, METHOD));
    if flags & FLAG_ENCRYPTED != 0 {
        return fail(Fault::Encrypted, FLAGS);
    }
    if !matches!(method, METHOD_STORED | METHOD_DEFLATED) {
        return fail(Fault::UnknownMethod(method), METHOD);
    }
    let (name_len, extra_len) = (len_at(fixed, NAME_LEN), len_at(fixed, EXTRA_LEN));
    let header = record.fill(NAME + name_len + extra_len, input)?;
    let (name, extra) = header[NAME..].split_at(name_len);

    let zip64 = extra_field(extra, EXTRA_ZIP64);
    let size = |offset, zip64_offset| match (u32_at(header, offset).into(), zip64) {
        (ZIP64_PLACEHOLDER, Some(sizes)) if sizes.len() >= zip64_offset + 8 => {
            u64_at(sizes, zip64_offset)
        }
        (size, _) => size,
    };
    let layout = Layout {
        is_stored: method == METHOD_STORED,
        has_descriptor: flags & FLAG_DESCRIPTOR != 0,
        is_zip64: zip64.is_some(),
        totals: Totals {
            crc: u32_at(header, CRC),
            compressed: size(COMPRESSED_SIZE, 8),
            uncompressed: size(UNCOMPRESSED_SIZE, 0),
        },
    };
    let entry = Entry {
        name: name.into(),
        modified: modified(extra),
        dos_time: u32_at(header, DOS_TIME),
        ..Entry::default()
    };
    Some(Ok((entry, layout)))
}

/// The data of the extra field with this `id`. A field that overruns ends the search without an
/// error, because some tools pad the extra fields with arbitrary bytes.
fn extra_field(mut extra: &[u8], id: u16) -> Option<&[u8]> {
    loop {
        let (header, rest) = extra.split_at_checked(4)?;
        let (data, rest) = rest.split_at_checked(len_at(header, 2))?;
        if u16_at(header, 0) == id {
            return Some(data);
        }
        extra = rest;
    }
}

fn modified(extra: &[u8]) -> Option<u32> {
    let timestamp = extra_field(extra, EXTRA_TIMESTAMP)
        .filter(|data| data.len() >= 5 && data[0] & TIMESTAMP_HAS_MODIFIED != 0)
        .map(|data| u32_at(data, 1));
    // Both of the older Unix fields begin with the time of the last access.
    let older =
        |id| extra_field(extra, id).filter(|data| data.len() >= 8).map(|data| u32_at(data, 4));
    timestamp.or_else(|| older(EXTRA_INFO_ZIP_UNIX)).or_else(|| older(EXTRA_PKWARE_UNIX))
}
