//! `.lmp` files with their checks put right, so that any body reaches its decoder; and every encoder.

#![no_main]

use arbitrary::Unstructured;
use lempel::lmp::{Compressor, Decompressor};
use lempel::{Flush, Limited};
use lempel_fuzz::plain::plain;
use lempel_fuzz::{MAX_OUTPUT, Splits, drive};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let mut options = lempel::lmp::DecompressOptions::default();
    options.max_vec_output = MAX_OUTPUT as u64;
    let _ = Decompressor::with_options(options).decompress(data);
    let (file, mut decompressor) = (resealed(data), Decompressor::new());
    let whole = drive(
        Limited::new(&mut decompressor, MAX_OUTPUT as u64),
        &file,
        Flush::Finish,
        Splits::NONE,
    );
    let split = drive(
        Limited::new(Decompressor::new(), MAX_OUTPUT as u64),
        &file,
        Flush::Finish,
        Splits::of(data),
    );
    assert!(split == whole || split.is_over_limit() && whole.is_over_limit());

    if let Some(method) = decompressor.method()
        && let Ok(plain) = plain(&mut Unstructured::new(&data[HEADER_LEN..]), 17)
    {
        let packed = drive(Compressor::new(method), &plain, Flush::Finish, Splits::of(data)).output;
        assert!(Decompressor::new().decompress(&packed).unwrap() == plain);
    }
});

const HEADER_LEN: usize = 13;

fn resealed(data: &[u8]) -> Vec<u8> {
    let (mut file, mut crc) = (data.to_vec(), flate2::Crc::new());
    let (mut rest, mut len) = (&mut file[..], HEADER_LEN);
    while let Some(record) = rest.split_off_mut(..len) {
        let (body, check) = record.split_at_mut(len - 4);
        crc.update(body);
        check.copy_from_slice(&crc.sum().to_le_bytes());
        len = rest.get(4..8).map_or(usize::MAX, |packed| {
            12 + u32::from_le_bytes(packed.try_into().unwrap()) as usize
        });
    }
    file
}
