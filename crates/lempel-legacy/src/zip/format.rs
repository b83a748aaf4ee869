//! The constants of PKWARE's APPNOTE that reading and writing share.

pub(super) type Signature = [u8; 4];

/// The first bytes of a zip file: the signature of a local header.
pub const MAGIC: [u8; 4] = *b"PK\x03\x04";
pub(super) const DESCRIPTOR: Signature = *b"PK\x07\x08";
pub(super) const CENTRAL_HEADER: Signature = *b"PK\x01\x02";
pub(super) const DIGITAL_SIGNATURE: Signature = *b"PK\x05\x05";
pub(super) const ZIP64_END: Signature = *b"PK\x06\x06";
pub(super) const ZIP64_LOCATOR: Signature = *b"PK\x06\x07";
pub(super) const END: Signature = *b"PK\x05\x06";

pub(super) const FLAG_ENCRYPTED: u16 = 1 << 0;
pub(super) const FLAG_DESCRIPTOR: u16 = 1 << 3;

pub(super) const METHOD_STORED: u16 = 0;
pub(super) const METHOD_DEFLATED: u16 = 8;

pub(super) const EXTRA_ZIP64: u16 = 0x0001;
pub(super) const EXTRA_PKWARE_UNIX: u16 = 0x000D;
pub(super) const EXTRA_TIMESTAMP: u16 = 0x5455;
pub(super) const EXTRA_INFO_ZIP_UNIX: u16 = 0x5855;

/// In the flags of an extended timestamp: the time of the last change comes first.
pub(super) const TIMESTAMP_HAS_MODIFIED: u8 = 1;

/// In a 32-bit size or offset: the true value is in a Zip64 field.
pub(super) const ZIP64_PLACEHOLDER: u64 = u32::MAX as u64;

/// The CRC-32 and sizes of an entry's data.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub crc: u32,
    pub compressed: u64,
    pub uncompressed: u64,
}

impl Totals {
    /// Counts `compressed` more bytes, which stand for `plain`.
    pub fn add(&mut self, compressed: usize, plain: &[u8]) {
        let mut hasher = crc32fast::Hasher::new_with_initial(self.crc);
        hasher.update(plain);
        self.crc = hasher.finalize();
        self.compressed += compressed as u64;
        self.uncompressed += plain.len() as u64;
    }

    pub fn needs_zip64(self) -> bool {
        self.compressed.max(self.uncompressed) >= ZIP64_PLACEHOLDER
    }
}
