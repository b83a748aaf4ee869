//! Valid streams that no encoder writes, whole and with one byte changed.

#![no_main]

use arbitrary::{Result, Unstructured};
use lempel::lzw::{self, Dialect};
use lempel_conform::{Format, generate};
use lempel_fuzz::deflate::compare_decoders;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = check(Unstructured::new(data));
});

fn check(mut data: Unstructured<'_>) -> Result<()> {
    let (format, place, change) =
        (*data.choose(Format::ALL)?, data.arbitrary::<u16>()?, data.arbitrary::<u8>()?);
    let mut stream = generate::arbitrary(format, data);
    let output = match format {
        Format::LzwGif => {
            lzw::decode(&stream.bytes[1..], Dialect::gif(stream.bytes[0]).unwrap()).unwrap()
        }
        Format::Z => lzw::decode(&stream.bytes, Dialect::UNIX).unwrap(),
        _ => {
            let outcome = compare_decoders(format, &stream.bytes);
            if outcome.is_over_limit() {
                return Ok(());
            }
            assert_eq!(outcome.end, Ok(stream.bytes.len()));
            let len = stream.bytes.len();
            stream.bytes[len - 1 - usize::from(place) % len] ^= change;
            compare_decoders(format, &stream.bytes);
            outcome.output
        }
    };
    assert!(output == stream.plain);
    Ok(())
}
