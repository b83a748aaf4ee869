//! Reading a stream bit by bit, least significant first, and reporting each [`Step`] to an
//! observer.

use std::iter::Peekable;

use super::{Event, Fault, Step};

pub struct Input<'a> {
    bytes: Peekable<&'a mut dyn Iterator<Item = u8>>,
    observe: &'a mut dyn FnMut(Step<'_>),
    byte: u8,
    position: u64,
    /// Where the bits begin that are read but not yet reported.
    reported: u64,
}

impl<'a> Input<'a> {
    pub fn new(
        bytes: &'a mut dyn Iterator<Item = u8>,
        observe: &'a mut dyn FnMut(Step<'_>),
    ) -> Self {
        Self { bytes: bytes.peekable(), observe, byte: 0, position: 0, reported: 0 }
    }

    pub fn bit(&mut self) -> Result<u32, Fault> {
        if self.position.is_multiple_of(8) {
            self.byte = self.bytes.next().ok_or_else(|| self.fault("unexpected end of input"))?;
        }
        self.position += 1;
        Ok(u32::from(self.byte >> ((self.position - 1) % 8)) & 1)
    }

    pub fn bits(&mut self, count: u32) -> Result<u32, Fault> {
        (0..count).try_fold(0, |value, shift| Ok(value | self.bit()? << shift))
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        Ok(self.bits(8)? as u8)
    }

    pub fn next_whole_byte(&mut self) -> Option<u8> {
        self.bytes.peek().copied()
    }

    /// Reads a number and reports it.
    pub fn field(&mut self, name: &'static str, bits: u32) -> Result<u32, Fault> {
        self.checked_field(name, bits, |_| Ok(()))
    }

    /// Reads a number, and reports it if `check` accepts it.
    pub fn checked_field(
        &mut self,
        name: &'static str,
        bits: u32,
        check: impl FnOnce(u32) -> Result<(), String>,
    ) -> Result<u32, Fault> {
        let value = self.bits(bits)?;
        check(value).map_err(|reason| self.fault(format!("{name} is {value:#x}, {reason}")))?;
        self.report(Event::Field { name, value }, &[]);
        Ok(value)
    }

    /// Reads and reports a number that must equal `expected`.
    pub fn fixed_field(
        &mut self,
        name: &'static str,
        bits: u32,
        expected: u32,
    ) -> Result<(), Fault> {
        let check =
            |value| if value == expected { Ok(()) } else { Err(format!("not {expected:#x}")) };
        self.checked_field(name, bits, check).map(drop)
    }

    pub fn skip_to_byte_boundary(&mut self) {
        self.position = self.position.next_multiple_of(8);
        if self.has_unreported_bits() {
            self.report(Event::Padding, &[]);
        }
    }

    /// Reports any remaining input as an `oddity`.
    pub fn skip_rest(&mut self, oddity: &'static str) {
        self.position += 8 * self.bytes.by_ref().count() as u64;
        if self.has_unreported_bits() {
            self.report(Event::Oddity(oddity), &[]);
        }
    }

    /// Reports the bits since the last report as one `event`.
    pub fn report(&mut self, event: Event<'_>, output: &[u8]) {
        (self.observe)(Step { bits: self.reported..self.position, event, output });
        self.reported = self.position;
    }

    /// A fault in the bits since the last report.
    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault { bit: self.reported, cause: cause.into() }
    }

    fn has_unreported_bits(&self) -> bool {
        self.position > self.reported
    }
}
