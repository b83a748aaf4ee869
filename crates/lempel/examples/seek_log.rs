//! Finds one line of a sorted, compressed log by bisection, decoding only a part of it.

use std::io::{self, BufRead, Cursor, Seek, SeekFrom, Write};
use std::num::NonZeroU64;

use lempel::gzip::{Compressor, Index, SeekReader};
use lempel::io::Writer;

const SPAN: NonZeroU64 = NonZeroU64::new(256 << 10).unwrap();

/// The first whole line after `offset`.
fn line_after(log: &mut (impl BufRead + Seek), offset: u64) -> io::Result<String> {
    log.seek(SeekFrom::Start(offset))?;
    log.lines().nth(1).unwrap_or(Ok(String::new()))
}

fn main() -> io::Result<()> {
    // A `File` works in place of the `Cursor`.
    let mut writer = Writer::new(Cursor::new(Vec::new()), Compressor::default());
    for second in 0..1_000_000_u64 {
        writeln!(writer, "{second:07} request {} served", second * second % 9973)?;
    }
    let mut file = writer.finish()?;

    // `to_bytes` and `from_bytes` keep an index for the next time.
    let index = Index::build(&mut file, SPAN)?;
    let mut log = SeekReader::new(file, index)?;

    let (wanted, mut low, mut high) = ("0654321", 0, log.plain_len());
    while low < high {
        let middle = low.midpoint(high);
        let line = line_after(&mut log, middle)?;
        if !line.is_empty() && line.as_str() < wanted { low = middle + 1 } else { high = middle }
    }
    let line = line_after(&mut log, low)?;
    assert!(line.starts_with(wanted));
    println!("{line}\ndecoded {} of {} bytes", log.decoded_len(), log.plain_len());
    Ok(())
}
