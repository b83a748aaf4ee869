//! Naming a file's format by its magic number, for messages about a file that a command cannot
//! read.

/// The bytes that [`explain`] looks at.
pub const PREFIX_LEN: usize = 12;

/// The offset of a magic number, its bytes, the name of the format, and a command that reads the
/// format.
const KNOWN: [(usize, &[u8], &str, &str); 20] = [
    (0, b"PK\x03\x04", "a zip archive", "unzip"),
    (0, b"PK\x05\x06", "a zip archive", "unzip"),
    (0, b"PK\x07\x08", "a zip archive", "unzip"),
    (0, b"BZh", "a bzip2 file", "bzip2 -d"),
    (0, b"\xFD7zXZ\0", "an xz file", "xz -d"),
    (0, b"\x28\xB5\x2F\xFD", "a zstd file", "zstd -d"),
    (0, b"\x04\x22\x4D\x18", "an LZ4 file", "lz4 -d"),
    (0, b"7z\xBC\xAF\x27\x1C", "a 7z archive", "7z x"),
    (0, b"II*\0", "a TIFF image", ""),
    (0, b"MM\0*", "a TIFF image", ""),
    (8, b"WEBP", "a WebP image", ""),
    (0, b"\x1F\x8B", "a gzip file", "lempel decompress"),
    (0, b"\x1F\x9D", "a .Z file", "lempel decompress"),
    (0, &lempel::lmp::MAGIC, "an .lmp file", "lempel decompress"),
    (0, b"\x89LMI", "a gzip index", "lempel extract"),
    (0, b"GIF8", "a GIF", "lempel convert"),
    (0, b"\x89PNG", "a PNG", "lempel convert"),
    (0, b"\xFF\xD8\xFF", "a JPEG", ""),
    (0, b"P5\n", "a Netpbm image", "lempel convert"),
    (0, b"P6\n", "a Netpbm image", "lempel convert"),
];

/// The message `refusal`, followed by the format of the file that begins with `prefix`, if that
/// format is known.
pub fn explain(prefix: &[u8], refusal: &str) -> String {
    match KNOWN.iter().find(|&&(offset, magic, ..)| {
        prefix.get(offset..).is_some_and(|rest| rest.starts_with(magic))
    }) {
        Some((_, _, what, "")) => format!("{refusal}: it is {what}"),
        Some((_, _, what, reader)) => format!("{refusal}: it is {what}, which `{reader}` reads"),
        None => refusal.into(),
    }
}
