//! A small format of your own: the match finder, a Huffman code for literals and lengths, and a
//! Golomb code for distances.

use std::error::Error;

use lempel::bits::{BitQueue, BitReader};
use lempel::entropy::golomb::Golomb;
use lempel::entropy::huffman::{CanonicalCode, CodeBuilder, DecodeTable, EncodeTable};
use lempel::lz::{MatchFinder, Search, WindowSize};

/// A byte is its own symbol, and the lengths of matches follow.
const FIRST_LENGTH: usize = 256;
const END: usize = FIRST_LENGTH;
const SYMBOLS: usize = FIRST_LENGTH + 64;

fn compress(plain: &[u8]) -> Result<Vec<u8>, Box<dyn Error>> {
    let (mut symbols, mut distances) = (Vec::new(), Vec::new());
    MatchFinder::new(WindowSize::MAX, 4..=63, Search::default()).scan(plain, |position, found| {
        symbols.push(
            found.map_or(plain[position].into(), |found| FIRST_LENGTH + found.length as usize),
        );
        distances.extend(found.map(|found| found.distance));
        found.map_or(1, |found| found.length as usize)
    });
    symbols.push(END);

    let (mut counts, mut lengths) = ([0; SYMBOLS], [0; SYMBOLS]);
    symbols.iter().for_each(|&symbol| counts[symbol] += 1);
    CodeBuilder::default().build(&counts, 15, &mut lengths)?;
    let code = CanonicalCode::new(&lengths)?;
    let (table, golomb) = (EncodeTable::new(&code), Golomb::for_values(&distances));

    let (mut queue, mut packed) = (BitQueue::default(), Vec::new());
    code.write_lengths(SYMBOLS, &mut queue);
    queue.write(golomb.m().into(), 32);
    let bits = table.bits_for(&counts)?
        + distances.iter().map(|&distance| golomb.bits(distance) as usize).sum::<usize>();
    queue.append(bits, |writer| {
        let mut distances = distances.into_iter();
        for symbol in symbols {
            table.write(symbol, writer);
            if symbol > END {
                golomb.write(distances.next().expect("each match has one"), writer);
            }
        }
    });
    queue.finish_into(&mut packed);
    Ok(packed)
}

/// `None` if `packed` is damaged.
fn decompress(packed: &[u8]) -> Option<Vec<u8>> {
    let (mut reader, mut plain) = (BitReader::new(packed), Vec::new());
    let table = DecodeTable::new(&CanonicalCode::read_lengths(SYMBOLS, &mut reader).ok()?);
    let golomb = Golomb::new(reader.read(32)? as u32).ok()?;
    loop {
        match table.read(&mut reader).ok()? {
            byte @ ..FIRST_LENGTH => plain.push(byte as u8),
            END => return Some(plain),
            symbol => {
                let start = plain.len().checked_sub(golomb.read(&mut reader).ok()? as usize)?;
                for index in start..start + symbol - FIRST_LENGTH {
                    plain.push(*plain.get(index)?);
                }
            }
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let plain = include_bytes!("own_codec.rs");
    let packed = compress(plain)?;
    assert_eq!(decompress(&packed).as_deref(), Some(&plain[..]));
    println!("{} bytes became {}", plain.len(), packed.len());
    Ok(())
}
