//! Marker codes (T.81, Table B.1, and T.87, Table C.1).

use std::fmt;

/// The second byte of a marker. The first byte is always `FF`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker(pub u8);

impl Marker {
    pub(crate) const SOF3: Self = Self(0xC3);
    pub(crate) const DHT: Self = Self(0xC4);
    pub(crate) const SOF11: Self = Self(0xCB);
    pub(crate) const DAC: Self = Self(0xCC);
    pub(crate) const SOI: Self = Self(0xD8);
    pub(crate) const EOI: Self = Self(0xD9);
    pub(crate) const SOS: Self = Self(0xDA);
    pub(crate) const DNL: Self = Self(0xDC);
    pub(crate) const DRI: Self = Self(0xDD);
    pub(crate) const DHP: Self = Self(0xDE);
    pub(crate) const APP0: Self = Self(0xE0);
    pub(crate) const APP1: Self = Self(0xE1);
    pub(crate) const APP2: Self = Self(0xE2);
    pub(crate) const APP8: Self = Self(0xE8);
    pub(crate) const APP14: Self = Self(0xEE);
    pub(crate) const SOF55: Self = Self(0xF7);
    pub(crate) const LSE: Self = Self(0xF8);

    /// The marker after restart interval `index`.
    pub(crate) fn restart(index: usize) -> Self {
        Self(0xD0 + (index % 8) as u8)
    }

    pub(crate) fn is_restart(self) -> bool {
        (0xD0..=0xD7).contains(&self.0)
    }

    /// Whether this is a start-of-frame marker, whose fields begin with a precision, a height and a
    /// width.
    pub fn is_frame(self) -> bool {
        matches!(self.0, 0xC0..=0xC3 | 0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF | 0xF7 | 0xF9)
    }

    /// Whether the marker has no length and no fields.
    pub(crate) fn stands_alone(self) -> bool {
        matches!(self.0, 0x01 | 0xD0..=0xD9)
    }

    /// Appends the marker, and its length and `fields` unless it stands alone.
    pub(crate) fn write(self, fields: &[u8], file: &mut Vec<u8>) {
        file.extend([0xFF, self.0]);
        if !self.stands_alone() {
            file.extend((2 + fields.len() as u16).to_be_bytes());
            file.extend(fields);
        }
    }
}

impl fmt::Display for Marker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const FROM_SOI: [&str; 8] = ["SOI", "EOI", "SOS", "DQT", "DNL", "DRI", "DHP", "EXP"];
        match self.0 {
            code if self.is_frame() => write!(f, "SOF{}", code - 0xC0),
            0xC4 => f.write_str("DHT"),
            0xCC => f.write_str("DAC"),
            code @ 0xD0..=0xD7 => write!(f, "RST{}", code - 0xD0),
            code @ 0xD8..=0xDF => f.write_str(FROM_SOI[usize::from(code - 0xD8)]),
            code @ 0xE0..=0xEF => write!(f, "APP{}", code - 0xE0),
            0xF8 => f.write_str("LSE"),
            0xFE => f.write_str("COM"),
            code => write!(f, "FF{code:02X}"),
        }
    }
}
