//! The pack, LZH and zip decoders, whole against any splits, and the zip writer read back.

#![no_main]

use lempel::deflate::{Level, ParallelCompressor};
use lempel::{Codec, Flush, Limited};
use lempel_fuzz::{MAX_OUTPUT, Outcome, Splits, drive};
use lempel_legacy::{Fault, lzh, pack, zip};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if data.starts_with(&pack::MAGIC) {
        let [whole, split] = decode::<pack::Decompressor>(data);
        assert!(whole.end == split.end || whole.is_over_limit());
    } else if data.starts_with(&lzh::MAGIC) {
        let [whole, split] = decode::<lzh::Decompressor>(data);
        assert!(whole.end == split.end || whole.is_over_limit());
    } else if data.starts_with(b"PK") {
        match decode::<zip::Decompressor>(data)
            .map(|outcome| (outcome.is_over_limit(), outcome.end))
        {
            [(true, _), _] => {}
            // Up to three bytes of a signature are read if a split falls inside it.
            [(_, Ok(whole)), (_, Ok(split))] => assert!((whole..whole + 4).contains(&split)),
            [whole, split] => assert_eq!(whole, split),
        }
    } else {
        write_zip(data);
    }
});

/// The outcomes without and with splits, whose output must agree.
fn decode<C: Codec<Fault = Fault> + Default>(data: &[u8]) -> [Outcome<Fault>; 2] {
    let [whole, split] = [Splits::NONE, Splits::of(data)].map(|splits| {
        drive(Limited::new(C::default(), MAX_OUTPUT as u64), data, Flush::Finish, splits)
    });
    assert!(whole.output == split.output);
    [whole, split]
}

fn write_zip(data: &[u8]) {
    let text = &data[..data.len().min(300)];
    let entry = zip::Entry {
        name: [b"n", text].concat(),
        comment: text.into(),
        modified: data.first_chunk().copied().map(u32::from_le_bytes),
        dos_time: 1 + data.len() as u32,
    };
    let mut compressor = zip::Compressor::new(ParallelCompressor::new(Level::DEFAULT));
    compressor.set_entry(entry.clone());
    let file = drive(&mut compressor, data, Flush::Finish, Splits::of(data)).output;

    let mut decompressor = zip::Decompressor::new();
    let restored = drive(&mut decompressor, &file, Flush::Finish, Splits::of(&file));
    assert!(restored.output == data && restored.end == Ok(file.len()));
    assert!(decompressor.has_directory() && !decompressor.has_more_entries());
    assert_eq!(decompressor.entry(), Some(&entry));
    assert_eq!(decompressor.framing_len(), compressor.framing_len());
}
