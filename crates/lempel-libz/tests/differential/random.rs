//! Seeded choices and data.

pub struct Rng(pub u64);

impl Rng {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 8
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() >> 16) as usize % bound
    }

    pub fn within(&mut self, low: i32, high: i32) -> i32 {
        low + self.below((high - low + 1) as usize) as i32
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// Below `2^max_bits`, with every magnitude as likely.
    pub fn skewed(&mut self, max_bits: usize) -> usize {
        let bits = self.below(max_bits + 1);
        self.below(1 << bits)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// Fewer than `2^max_bits` bytes: stretches of noise, lines, and repeats at every distance.
    pub fn bytes(&mut self, max_bits: usize) -> Vec<u8> {
        let (len, stretch_bits, mut bytes) =
            (self.skewed(max_bits), 3 + self.below(13), Vec::new());
        while bytes.len() < len {
            let stretch = 1 + self.skewed(stretch_bits);
            match self.below(4) {
                0 => bytes.extend((0..stretch).map(|_| self.next() as u8)),
                1 => bytes.extend((0..stretch).map(|_| b"e tanoishrdl\ncum"[self.skewed(4)])),
                _ if bytes.is_empty() => bytes.resize(stretch, 0),
                _ => {
                    let distance = bytes.len().min(1 + self.skewed(16));
                    (0..stretch).for_each(|_| bytes.push(bytes[bytes.len() - distance]));
                }
            }
        }
        bytes.truncate(len);
        bytes
    }

    /// Now and then changes, cuts or lengthens `stream`.
    pub fn damage(&mut self, stream: &mut Vec<u8>) {
        while !stream.is_empty() && self.one_in(2) {
            let len = stream.len();
            let place = [self.below(len), self.skewed(7) % len, len - 1 - self.skewed(4) % len]
                [self.below(3)];
            match self.below(6) {
                0 => stream.truncate(place),
                1 => stream.extend(self.bytes(4)),
                2 => stream[place..len.min(place + 9)].fill(0),
                _ => stream[place] ^= 1 << self.below(8),
            }
        }
    }
}
