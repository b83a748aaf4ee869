//! Decodes the body of an HTTP message without letting it grow past a limit.

use std::io::{self, BufRead, Read};

use lempel::deflate::AutoDecompressor;
use lempel::io::Reader;
use lempel::{Limited, gzip, zlib};

const MAX_BODY: u64 = 1 << 20;

/// Decodes `Content-Encoding: gzip` and `deflate`. Servers send `deflate` with or without its zlib
/// wrapper.
fn decode(body: impl BufRead) -> io::Result<Vec<u8>> {
    let mut plain = Vec::new();
    Reader::new(body, Limited::new(AutoDecompressor::new(), MAX_BODY)).read_to_end(&mut plain)?;
    Ok(plain)
}

fn main() -> io::Result<()> {
    let honest = zlib::Compressor::default().compress(br#"{"status": "ok"}"#);
    println!("{}", String::from_utf8_lossy(&decode(&honest[..])?));

    let bomb = gzip::Compressor::default().compress(&vec![0; 50 << 20]);
    let error = decode(&bomb[..]).expect_err("it is over the limit");
    assert_eq!(error.kind(), io::ErrorKind::FileTooLarge);
    println!("refused a body of {} bytes: {error}", bomb.len());
    Ok(())
}
