//! Writes Deflate bit by bit, legal or not, sharing nothing with the codec.

#[derive(Default)]
pub struct Stream {
    bits: Vec<bool>,
}

/// An item of a dynamic header: a code length symbol and the value of its extra bits.
pub type Item = (usize, usize);

impl Stream {
    /// A number, lowest bit first.
    pub fn number(&mut self, value: usize, bits: usize) -> &mut Self {
        self.bits.extend((0..bits).map(|bit| value >> bit & 1 == 1));
        self
    }

    /// A codeword as the specification prints it, such as `"00110"`.
    pub fn codeword(&mut self, digits: &str) -> &mut Self {
        self.bits.extend(digits.chars().map(|digit| digit == '1'));
        self
    }

    /// The codeword of `symbol` in the canonical code with these `lengths`.
    pub fn symbol(&mut self, lengths: &[usize], symbol: usize) -> &mut Self {
        let len = lengths[symbol];
        let earlier = lengths
            .iter()
            .enumerate()
            .filter(|&(other, &bits)| bits > 0 && (bits, other) < (len, symbol));
        let value: usize = earlier.map(|(_, &bits)| 1 << (len - bits)).sum();
        self.codeword(&format!("{value:0len$b}"))
    }

    pub fn fixed_block(&mut self, is_final: bool) -> &mut Self {
        self.number(is_final.into(), 1).number(1, 2)
    }

    pub fn fixed_symbol(&mut self, symbol: usize) -> &mut Self {
        self.symbol(&[&[8; 144][..], &[9; 112], &[7; 24], &[8; 8]].concat(), symbol)
    }

    pub fn stored_block(&mut self, is_final: bool, bytes: &[u8]) -> &mut Self {
        self.number(is_final.into(), 1).number(0, 2);
        self.bits.resize(self.bits.len().next_multiple_of(8), false);
        self.number(bytes.len(), 16).number(!bytes.len(), 16);
        bytes.iter().fold(self, |stream, &byte| stream.number(byte.into(), 8))
    }

    /// The header of a dynamic block that lists each length plainly.
    pub fn dynamic_block(
        &mut self,
        is_final: bool,
        litlen: &[usize],
        distance: &[usize],
    ) -> &mut Self {
        let items: Vec<_> = litlen.iter().chain(distance).map(|&len| (len, 0)).collect();
        self.dynamic_header(is_final, litlen.len(), distance.len(), &items)
    }

    pub fn dynamic_header(
        &mut self,
        is_final: bool,
        litlen_count: usize,
        distance_count: usize,
        items: &[Item],
    ) -> &mut Self {
        let precode = [&[4; 13][..], &[5; 6]].concat();
        self.number(is_final.into(), 1).number(2, 2);
        self.number(litlen_count - 257, 5).number(distance_count - 1, 5).number(19 - 4, 4);
        for symbol in [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15] {
            self.number(precode[symbol], 3);
        }
        for &(symbol, extra) in items {
            let extra_bits = symbol.checked_sub(16).map_or(0, |repeat| [2, 3, 7][repeat]);
            self.symbol(&precode, symbol).number(extra, extra_bits);
        }
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let byte =
            |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        self.bits.chunks(8).map(byte).collect()
    }
}

/// `count` code lengths, all zero but the listed ones.
pub fn lengths(count: usize, used: &[(usize, usize)]) -> Vec<usize> {
    let mut lengths = vec![0; count];
    used.iter().for_each(|&(symbol, len)| lengths[symbol] = len);
    lengths
}
