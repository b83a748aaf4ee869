//! Compresses standard input to standard output on every core, in constant memory.

use std::io;

use lempel::gzip::{Level, ParallelCompressor};
use lempel::io::Writer;

fn main() -> io::Result<()> {
    let mut writer = Writer::new(io::stdout().lock(), ParallelCompressor::new(Level::DEFAULT));
    io::copy(&mut io::stdin().lock(), &mut writer)?;
    // Dropping the writer would end the stream too, but could not report an error.
    writer.finish().map(drop)
}
