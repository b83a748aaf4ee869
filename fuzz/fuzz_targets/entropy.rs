//! The entropy coders that `.lmp` does not use, on any parameters and on bits that nobody wrote.

#![no_main]

use arbitrary::{Result, Unstructured};
use lempel::bits::{BitQueue, BitReader, LowFirst};
use lempel::entropy::arithmetic::{AdaptiveModel, Coder, ContextModel, End, Model, StaticModel};
use lempel::entropy::golomb::Golomb;
use lempel::entropy::huffman::CanonicalCode;
use lempel::entropy::prefix::{self, Adaptation};
use lempel_fuzz::plain::skewed;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = check(&mut Unstructured::new(data));
});

fn check(data: &mut Unstructured<'_>) -> Result<()> {
    let (count, coder) =
        (data.int_in_range(1..=40)?, *data.choose(&[Coder::Range, Coder::WittenNealCleary])?);
    match data.int_in_range(0..=3)? {
        0 => {
            let counts =
                (0..count).map(|_| Ok(skewed(data, 24)? as u32)).collect::<Result<Vec<_>>>()?;
            if let Ok(model) = StaticModel::new(&counts) {
                arithmetic(coder, &model, count, data.bytes(data.len())?);
            }
        }
        1 => {
            if let Ok(fresh) =
                AdaptiveModel::new(count as u32, skewed(data, 15)? as u16, skewed(data, 24)? as u32)
            {
                let model =
                    ContextModel::new(fresh, data.int_in_range(0..=4)?, data.int_in_range(1..=8)?)
                        .unwrap();
                arithmetic(coder, &model, count, data.bytes(data.len())?);
            }
        }
        2 => {
            let lengths: Vec<_> = data.bytes(count)?.iter().map(|len| len % 32).collect();
            if let Ok(code) = CanonicalCode::new(&lengths) {
                let (codes, bytes) = (
                    [code.clone(), CanonicalCode::new(&[8; 256]).unwrap(), code],
                    data.bytes(data.len())?,
                );
                prefix_codes(Adaptation::Prepared(&codes), bytes);
                prefix_codes(Adaptation::Ranked(&codes[0]), bytes);
            }
        }
        _ => golomb(Golomb::new(1 + skewed(data, 31)? as u32).unwrap(), data.bytes(data.len())?),
    }
    Ok(())
}

fn arithmetic(coder: Coder, model: &(impl Model + Clone), symbols: usize, bytes: &[u8]) {
    let end = End::Symbol { symbol: 0, limit: 2000 };
    let _ = coder.decode(&mut model.clone(), bytes, end, |symbol| assert!(symbol < symbols));

    let message: Vec<_> = bytes.iter().map(|&byte| usize::from(byte) % symbols).collect();
    let (mut packed, mut restored) = (Vec::new(), Vec::new());
    if coder.encode(&mut model.clone(), message.iter().copied(), &mut packed).is_err() {
        return assert!(packed.is_empty());
    }
    coder
        .decode(&mut model.clone(), &packed, End::Length(message.len()), |symbol| {
            restored.push(symbol)
        })
        .unwrap();
    assert_eq!(restored, message);
}

fn prefix_codes(adaptation: Adaptation<'_>, bytes: &[u8]) {
    let (mut packed, mut restored) = (Vec::new(), vec![0; bytes.len()]);
    let _ = prefix::decode(bytes, adaptation, &mut restored);
    if prefix::encode(bytes, adaptation, &mut packed).is_ok() {
        prefix::decode(&packed, adaptation, &mut restored).unwrap();
        assert_eq!(restored, bytes);
    }
}

/// Whatever values are read, writing them gives the same bits.
fn golomb(code: Golomb, bytes: &[u8]) {
    let (mut reader, mut queue, mut packed) =
        (BitReader::<LowFirst>::new(bytes), BitQueue::default(), Vec::new());
    while let Ok(value) = code.read(&mut reader) {
        queue.append(code.bits(value) as usize, |writer| code.write(value, writer));
    }
    queue.finish_into(&mut packed);
    packed.pop();
    assert!(bytes.starts_with(&packed));
}
