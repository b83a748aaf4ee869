//! Looking at parts of a file.

use core::ops::Range;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

pub fn len(file: &mut impl Seek) -> io::Result<u64> {
    file.seek(SeekFrom::End(0))
}

/// The `N` bytes at `offset`, if the file has them.
pub fn array_at<const N: usize>(
    file: &mut (impl Read + Seek),
    offset: u64,
) -> io::Result<Option<[u8; N]>> {
    let mut bytes = [0; N];
    file.seek(SeekFrom::Start(offset))?;
    match file.read_exact(&mut bytes) {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        result => result.map(|()| Some(bytes)),
    }
}

/// The CRC-32 of as much of `range` as the file has.
pub fn crc_of(file: &mut (impl Read + Seek), range: Range<u64>) -> io::Result<u32> {
    file.seek(SeekFrom::Start(range.start))?;
    let mut reader = BufReader::with_capacity(128 << 10, file.take(range.end - range.start));
    let mut crc = crc32fast::Hasher::new();
    while let bytes @ [_, ..] = fill(&mut reader)? {
        let count = bytes.len();
        crc.update(bytes);
        reader.consume(count);
    }
    Ok(crc.finalize())
}

/// Like `fill_buf`, and retries after `Interrupted`.
pub fn fill<R: Read>(reader: &mut BufReader<R>) -> io::Result<&[u8]> {
    while let Err(error) = reader.fill_buf() {
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
    Ok(reader.buffer())
}
