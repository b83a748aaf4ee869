//! RFC 1950 and RFC 1952.

use super::deflate::inflate;
use super::input::Input;
use super::{Event, Fault};
use crate::spec::{FCOMMENT, FEXTRA, FHCRC, FNAME, WINDOW, adler32, crc32};

const MAX_TEXT: usize = 1 << 16;

fn require(holds: bool, reason: &str) -> Result<(), String> {
    if holds { Ok(()) } else { Err(reason.into()) }
}

/// Decodes a zlib stream (RFC 1950, 2.2).
pub fn zlib(input: &mut Input<'_>) -> Result<(), Fault> {
    input.fixed_field("CM", 4, 8)?;
    let info =
        input.checked_field("CINFO", 4, |info| require(info <= 7, "a window above 32 KiB"))?;
    input.checked_field("FLG", 8, |flags| {
        require(
            (info << 12 | 8 << 8 | flags).is_multiple_of(31),
            "which fails the header's check",
        )?;
        require(flags & 0x20 == 0, "which asks for a preset dictionary")
    })?;

    let mut adler = 1;
    inflate(input, 256 << info, &mut |bytes| adler = adler32(adler, bytes))?;
    let stored = input.bits(32)?.swap_bytes();
    if stored != adler {
        return Err(input.fault(format!("ADLER32 is {stored:#x}, not {adler:#x}")));
    }
    input.report(Event::Field { name: "ADLER32", value: stored }, &[]);
    Ok(())
}

/// Decodes gzip members (RFC 1952, 2.2), and returns at the first bytes that begin no member.
pub fn gzip(input: &mut Input<'_>) -> Result<(), Fault> {
    if !has_magic(input)? {
        return Err(input.fault("not in gzip format"));
    }
    loop {
        input.report(Event::Member, &[]);
        gzip_header(input)?;
        let (mut crc, mut len) = (0, 0_u32);
        inflate(input, WINDOW, &mut |bytes| {
            (crc, len) = (crc32(crc, bytes), len.wrapping_add(bytes.len() as u32));
        })?;
        input.fixed_field("CRC32", 32, crc)?;
        input.fixed_field("ISIZE", 32, len)?;
        if input.next_whole_byte().is_none() || !has_magic(input)? {
            return Ok(());
        }
    }
}

fn has_magic(input: &mut Input<'_>) -> Result<bool, Fault> {
    Ok(input.byte()? == 0x1F && input.byte()? == 0x8B)
}

/// Reads a member's header after its magic number (RFC 1952, 2.3).
fn gzip_header(input: &mut Input<'_>) -> Result<(), Fault> {
    input.fixed_field("CM", 8, 8)?;
    let flags = input
        .checked_field("FLG", 8, |flags| require(flags < 32, "which has reserved bits"))?
        as u8;
    let mut crc = crc32(0, &[0x1F, 0x8B, 8, flags]);
    crc = crc32(crc, &input.field("MTIME", 32)?.to_le_bytes());
    crc = crc32(crc, &[input.field("XFL", 8)? as u8, input.field("OS", 8)? as u8]);

    if flags & FEXTRA != 0 {
        let len = input.field("XLEN", 16)? as u16;
        let extra = (0..len).map(|_| input.byte()).collect::<Result<Vec<_>, _>>()?;
        crc = crc32(crc32(crc, &len.to_le_bytes()), &extra);
        input.report(Event::Text { name: "FEXTRA", bytes: &extra }, &[]);
    }
    for (flag, name) in [(FNAME, "FNAME"), (FCOMMENT, "FCOMMENT")] {
        if flags & flag != 0 {
            let mut text = Vec::new();
            while let byte @ 1.. = input.byte()? {
                crc = crc32(crc, &[byte]);
                text.extend((text.len() < MAX_TEXT).then_some(byte));
            }
            crc = crc32(crc, &[0]);
            input.report(Event::Text { name, bytes: &text }, &[]);
        }
    }
    if flags & FHCRC != 0 {
        input.fixed_field("CRC16", 16, crc & 0xFFFF)?;
    }
    Ok(())
}
