//! Huffman coding (T.81, H.1.2.2). A difference is the codeword of its *category* SSSS, which is
//! the number of bits in its magnitude, followed by that many additional bits. For example, 5 is
//! category 3 and `101`, and −5 is category 3 and `010`.

use std::hint::{cold_path, select_unpredictable};

use lempel_core::bits::{BitWriter, HighFirst, low_bits};
use lempel_entropy::huffman::{CanonicalCode, CodeBuilder, Codeword};

use crate::fault::Fault;
use crate::segment::Fields;
use crate::stuffing::BitCursor;

/// Categories 0 to 16. Category 16 is the difference 32,768 alone, and has no additional bits.
pub const CATEGORIES: usize = 17;
const MAX_LEN: u8 = 16;
const ROOT_BITS: u32 = 11;

/// How often each category occurs.
pub type Counts = [u32; CATEGORIES];

#[inline(always)]
pub fn category(difference: u16) -> u32 {
    u16::BITS - difference.cast_signed().unsigned_abs().leading_zeros()
}

/// A table as a DHT segment lists it: the category of each codeword, shortest first.
#[derive(Clone, Debug)]
pub struct Table(Vec<(u8, Codeword)>);

impl Table {
    pub fn parse(fields: &mut Fields<'_>) -> Result<Self, Fault> {
        let per_len: [u8; MAX_LEN as usize] = fields.array()?;
        let lengths: Vec<u8> = (1..)
            .zip(per_len)
            .flat_map(|(len, count)| std::iter::repeat_n(len, count.into()))
            .collect();
        let code = CanonicalCode::new(&lengths).map_err(|_| Fault::HuffmanTable)?;
        Ok(Self(
            fields
                .take(lengths.len())?
                .iter()
                .copied()
                .zip(code.codewords().iter().copied())
                .collect(),
        ))
    }

    /// The optimal table for `counts`.
    pub fn for_counts(counts: &Counts) -> Self {
        // A dummy symbol, rarer than any other, takes the codeword of all ones, which T.81
        // reserves.
        let weights: Vec<u32> =
            counts.iter().map(|count| count.saturating_mul(2)).chain([1]).collect();
        let mut lengths = [0; CATEGORIES + 1];
        CodeBuilder::default().build(&weights, MAX_LEN, &mut lengths).expect("18 symbols fit");
        let code = CanonicalCode::new(&lengths).expect("the builder's lengths are valid");
        let used =
            code.codewords().iter().filter(|codeword| (codeword.symbol as usize) < CATEGORIES);
        Self(used.map(|&codeword| (codeword.symbol as u8, codeword)).collect())
    }

    pub fn write(&self, fields: &mut Vec<u8>) {
        fields
            .extend((1..=MAX_LEN).map(|len| {
                self.0.iter().filter(|(_, codeword)| codeword.len == len).count() as u8
            }));
        fields.extend(self.0.iter().map(|&(category, _)| category));
    }

    /// The bits that differences with these `counts` take in this table.
    pub fn cost(&self, counts: &Counts) -> u64 {
        self.entries()
            .map(|(_, entry)| {
                u64::from(counts[usize::from(entry.category)]) * u64::from(entry.total_len)
            })
            .sum()
    }

    /// Each codeword, most significant bit first, with its entry.
    fn entries(&self) -> impl Iterator<Item = (u32, Entry)> {
        self.0.iter().filter(|&&(category, _)| usize::from(category) < CATEGORIES).map(
            |&(category, Codeword { bits, len, .. })| {
                (bits.reverse_bits() >> (32 - len), Entry::new(category, len))
            },
        )
    }
}

#[derive(Clone, Copy)]
#[repr(align(4))]
struct Entry {
    /// The length of the codeword plus its additional bits.
    total_len: u8,
    category: u8,
    /// The mask of the additional bits.
    mask: u16,
}

pub struct EncodeTable([(u32, u32); 32]);

impl EncodeTable {
    pub fn new(table: &Table) -> Self {
        let mut codes = [(0, 0); _];
        for (bits, entry) in table.entries() {
            codes[usize::from(entry.category)] =
                (bits << (entry.category % 16), entry.total_len.into());
        }
        Self(codes)
    }

    #[inline(always)]
    pub fn write(&self, difference: u16, writer: &mut BitWriter<'_, HighFirst>) {
        let (category, signed) = (category(difference), i32::from(difference.cast_signed()));
        let (code, len) = self.0[category as usize % self.0.len()];
        // A negative difference is sent as the low bits of `difference - 1`, whose first bit is 0.
        writer.write(
            u64::from(code) | low_bits((signed + (signed >> 31)) as u64, category % 16),
            len,
        );
    }
}

pub struct DecodeTable {
    root: [Entry; 1 << ROOT_BITS],
    long: Vec<(u32, Entry)>,
}

impl DecodeTable {
    pub fn new(table: &Table) -> Self {
        let mut decode = Self { root: [Entry::NONE; _], long: Vec::new() };
        for (bits, entry) in table.entries() {
            match ROOT_BITS.checked_sub(entry.len()) {
                Some(spare) => decode.root[(bits << spare) as usize..][..1 << spare].fill(entry),
                None => decode.long.push((bits, entry)),
            }
        }
        decode
    }

    #[inline(always)]
    fn lookup_root(&self, word: u64) -> Entry {
        self.root[(word >> (64 - ROOT_BITS)) as usize]
    }

    #[inline(always)]
    fn lookup(&self, word: u64) -> Option<Entry> {
        let long = || {
            self.long
                .iter()
                .find(|(bits, entry)| word >> (64 - entry.len()) == (*bits).into())
                .map(|&(_, entry)| entry)
        };
        Some(self.lookup_root(word))
            .filter(|entry| entry.total_len != Entry::NONE.total_len)
            .or_else(long)
    }
}

impl Entry {
    fn new(category: u8, len: u8) -> Self {
        let mask = if category < 16 { (1 << category) - 1 } else { 1 << 15 };
        Self { total_len: len + category % 16, category, mask }
    }

    /// The length of the codeword alone.
    fn len(self) -> u32 {
        (self.total_len - self.category % 16).into()
    }

    /// Marks a codeword that is too long for the root table, or invalid. The length exceeds
    /// [`BitCursor::PEEKED`], which sends the fast loop to the slow path.
    const NONE: Self = Self { total_len: u8::MAX, category: 0, mask: 0 };

    /// The difference whose additional bits are the low bits of `word`.
    #[inline(always)]
    fn difference(self, word: u64) -> u16 {
        // A first bit of 0 means a negative difference. Category 16 has no additional bits, and its
        // mask is its value.
        let bits = word as u16 & self.mask & 0x7FFF;
        select_unpredictable(bits > self.mask / 2, bits, bits.wrapping_sub(self.mask))
    }
}

/// Decodes `differences`, each with the table at the same index of `tables`. `mean_bits` is the
/// mean length of a difference in the previous row.
#[inline(always)]
pub fn read(
    bits: &mut BitCursor<'_>,
    tables: &[&DecodeTable],
    differences: &mut [u16],
    mean_bits: usize,
) -> Result<(), Fault> {
    // Loading bits takes longer than a lookup, so one load serves as many differences as usually
    // fit in it.
    match mean_bits {
        ..4 => read_groups::<8>(bits, tables, differences),
        4..10 => read_groups::<4>(bits, tables, differences),
        _ => read_groups::<2>(bits, tables, differences),
    }
}

#[inline(always)]
fn read_groups<const N: usize>(
    bits: &mut BitCursor<'_>,
    tables: &[&DecodeTable],
    differences: &mut [u16],
) -> Result<(), Fault> {
    let ((groups, rest), (table_groups, last_tables)) =
        (differences.as_chunks_mut::<N>(), tables.as_chunks::<N>());
    let mut local = *bits;
    for (group, tables) in groups.iter_mut().zip(table_groups) {
        let (mut word, mut taken) = (local.peek(), 0);
        for index in 0..N {
            let entry = tables[index].lookup_root(word);
            word = word.rotate_left(entry.total_len.into());
            (group[index], taken) = (entry.difference(word), taken + u32::from(entry.total_len));
        }
        if taken <= BitCursor::PEEKED {
            local.skip(taken);
        } else {
            cold_path();
            *bits = local;
            read_slow(bits, tables, group)?;
            local = *bits;
        }
    }
    *bits = local;
    read_slow(bits, last_tables, rest)
}

#[inline(never)]
fn read_slow(
    bits: &mut BitCursor<'_>,
    tables: &[&DecodeTable],
    differences: &mut [u16],
) -> Result<(), Fault> {
    for (difference, table) in differences.iter_mut().zip(tables) {
        let word = bits.peek();
        let entry = table.lookup(word).ok_or(Fault::InvalidCode)?;
        bits.skip(entry.total_len.into());
        *difference = entry.difference(word.rotate_left(entry.total_len.into()));
    }
    Ok(())
}
