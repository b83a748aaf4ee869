//! Describing a dynamic block's codes (RFC 1951, 3.2.7).

use lempel_core::bits::BitWriter;

use super::codes::{CodeLengths, CodeMaker};
use crate::format::{
    DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LITLEN_SYMBOLS, MAX_PRECODE_LEN, MIN_PRECODE_LENGTHS,
    PRECODE_ORDER, PRECODE_SYMBOLS, REPEAT_FEW_ZEROS, REPEAT_MANY_ZEROS, REPEAT_PREVIOUS,
    repeat_range,
};

/// A precode symbol and the value of its extra bits.
#[derive(Clone, Copy, Debug, Default)]
struct Item {
    symbol: u8,
    extra: u8,
}

const MAX_LENGTHS: usize = LITLEN_SYMBOLS + DISTANCE_SYMBOLS;

#[derive(Clone, Debug)]
pub struct DynamicHeader {
    litlen_count: usize,
    distance_count: usize,
    precode_count: usize,
    precode_lengths: [u8; PRECODE_SYMBOLS],
    /// Both codes' lengths, as they are listed.
    sequence: [u8; MAX_LENGTHS],
    items: [Item; MAX_LENGTHS],
    item_count: usize,
}

impl Default for DynamicHeader {
    #[inline(always)]
    fn default() -> Self {
        Self {
            litlen_count: 0,
            distance_count: 0,
            precode_count: 0,
            precode_lengths: [0; _],
            sequence: [0; _],
            items: [Item::default(); _],
            item_count: 0,
        }
    }
}

impl DynamicHeader {
    /// Makes this the header for `lengths`, and returns its size in bits.
    pub fn describe(&mut self, lengths: &CodeLengths, maker: &mut CodeMaker) -> usize {
        self.litlen_count = without_trailing_zeros(&lengths.litlen, FIRST_LENGTH_SYMBOL);
        self.distance_count = without_trailing_zeros(&lengths.distance, 1);
        let (litlen, distance) = self.sequence.split_at_mut(self.litlen_count);
        litlen.copy_from_slice(&lengths.litlen[..self.litlen_count]);
        distance[..self.distance_count].copy_from_slice(&lengths.distance[..self.distance_count]);

        self.item_count = 0;
        let (sequence, len) = (self.sequence, self.litlen_count + self.distance_count);
        sequence[..len].chunk_by(|a, b| a == b).for_each(|run| self.push_run(run[0], run.len()));
        self.fit_precode(maker)
    }

    /// Like [`describe`](Self::describe), but uses a repeat only where that is cheaper under the precode, and fits the
    /// precode to that, for as long as both gain.
    pub fn describe_tightly(&mut self, lengths: &CodeLengths, maker: &mut CodeMaker) -> usize {
        let mut bits = self.describe(lengths, maker);
        loop {
            let before = self.clone();
            self.choose_items();
            match self.fit_precode(maker) {
                fewer if fewer < bits => bits = fewer,
                _ => {
                    *self = before;
                    return bits;
                }
            }
        }
    }

    /// The cheapest items under the present precode: a shortest path along the sequence.
    fn choose_items(&mut self) {
        let cost = |symbol: usize| match self.precode_lengths[symbol] {
            0 => usize::from(MAX_PRECODE_LEN + repeat_range(symbol).extra_bits),
            len => usize::from(len + repeat_range(symbol).extra_bits),
        };
        // From each place on: the bits, the first symbol and how many lengths that gives.
        let (mut best, mut run) = ([(0, 0, 0); MAX_LENGTHS + 1], 0);
        let sequence = &self.sequence[..self.litlen_count + self.distance_count];
        for (at, &len) in sequence.iter().enumerate().rev() {
            run = if sequence.get(at + 1) == Some(&len) { run + 1 } else { 1 };
            best[at] = (cost(len.into()) + best[at + 1].0, len.into(), 1);
            let repeats_previous = at > 0 && sequence[at - 1] == len;
            for (symbol, applies) in [
                (REPEAT_PREVIOUS, repeats_previous),
                (REPEAT_FEW_ZEROS, len == 0),
                (REPEAT_MANY_ZEROS, len == 0),
            ] {
                let range = repeat_range(symbol);
                for count in (range.base.into()..range.end().min(run + 1)).filter(|_| applies) {
                    best[at] = best[at].min((cost(symbol) + best[at + count].0, symbol, count));
                }
            }
        }
        self.item_count = 0;
        let mut at = 0;
        while at < self.litlen_count + self.distance_count {
            let (_, symbol, count) = best[at];
            self.push(Item {
                symbol: symbol as u8,
                extra: (count - usize::from(repeat_range(symbol).base)) as u8,
            });
            at += count;
        }
    }

    /// Makes the best precode for the items, and returns the header's size in bits.
    fn fit_precode(&mut self, maker: &mut CodeMaker) -> usize {
        let mut counts = [0; PRECODE_SYMBOLS];
        self.items().iter().for_each(|item| counts[usize::from(item.symbol)] += 1);
        maker.lengths(counts, MAX_PRECODE_LEN, &mut self.precode_lengths);
        self.precode_count = without_trailing_zeros(&self.listed_lengths(), MIN_PRECODE_LENGTHS);

        let item_bits = (0..PRECODE_SYMBOLS).map(|symbol| {
            let bits = self.precode_lengths[symbol] + repeat_range(symbol).extra_bits;
            counts[symbol] as usize * usize::from(bits)
        });
        5 + 5 + 4 + 3 * self.precode_count + item_bits.sum::<usize>()
    }

    #[inline(always)]
    fn push_run(&mut self, length: u8, mut count: usize) {
        let plain = Item { symbol: length, extra: 0 };
        if length != 0 {
            self.push(plain);
            count -= 1;
        }
        while count >= repeat_range(REPEAT_PREVIOUS).base.into() {
            let symbol = match length {
                0 if count >= repeat_range(REPEAT_MANY_ZEROS).base.into() => REPEAT_MANY_ZEROS,
                0 => REPEAT_FEW_ZEROS,
                _ => REPEAT_PREVIOUS,
            };
            let range = repeat_range(symbol);
            let taken = count.min(range.end() - 1);
            self.push(Item {
                symbol: symbol as u8,
                extra: (taken - usize::from(range.base)) as u8,
            });
            count -= taken;
        }
        (0..count).for_each(|_| self.push(plain));
    }

    #[inline(always)]
    fn push(&mut self, item: Item) {
        self.items[self.item_count] = item;
        self.item_count += 1;
    }

    fn items(&self) -> &[Item] {
        &self.items[..self.item_count]
    }

    fn listed_lengths(&self) -> [u8; PRECODE_SYMBOLS] {
        PRECODE_ORDER.map(|symbol| self.precode_lengths[usize::from(symbol)])
    }

    pub fn write(&self, maker: &mut CodeMaker, writer: &mut BitWriter<'_>) {
        writer.push((self.litlen_count - FIRST_LENGTH_SYMBOL) as u64, 5);
        writer.push((self.distance_count - 1) as u64, 5);
        writer.write((self.precode_count - MIN_PRECODE_LENGTHS) as u64, 4);
        for &length in &self.listed_lengths()[..self.precode_count] {
            writer.write(length.into(), 3);
        }

        let mut precode = [(0, 0, 0); PRECODE_SYMBOLS];
        maker.visit_codewords(&self.precode_lengths, |codeword| {
            let symbol = codeword.symbol as usize;
            precode[symbol] = (codeword.bits, codeword.len, repeat_range(symbol).extra_bits);
        });
        for item in self.items() {
            let (bits, len, extra_bits) = precode[usize::from(item.symbol)];
            writer.write(u64::from(bits) | u64::from(item.extra) << len, (len + extra_bits).into());
        }
    }
}

fn without_trailing_zeros(lengths: &[u8], at_least: usize) -> usize {
    lengths.iter().rposition(|&len| len != 0).map_or(0, |last| last + 1).max(at_least)
}
