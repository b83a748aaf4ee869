//! LZW as in appendix F of GIF89a, and as in Unix `compress`.

use super::input::Input;
use super::{Event, Fault};

pub fn gif(input: &mut Input<'_>) -> Result<(), Fault> {
    let in_range = |size| if (1..=11).contains(&size) { Ok(()) } else { Err("not 1 to 11".into()) };
    let size = input.checked_field("code size", 8, in_range)?;
    let (clear, end) = (1 << size, (1 << size) + 1);
    let (mut table, mut width) = (Table::new(clear, end + 1, 1 << 12), size + 1);
    loop {
        let Ok(code) = input.bits(width) else {
            input.report(Event::Oddity("the data ends without an end code"), &[]);
            return Ok(());
        };
        if code == end {
            input.report(Event::End, &[]);
            input.skip_to_byte_boundary();
            return Ok(());
        } else if code == clear {
            table.clear(input);
            width = size + 1;
        } else {
            table.decode(input, code)?;
            width += u32::from(table.next_code() >= 1 << width && width < 12);
        }
    }
}

pub fn unix(input: &mut Input<'_>) -> Result<(), Fault> {
    input.fixed_field("magic", 16, 0x9D1F)?;
    let fits = |bits| if bits <= 16 { Ok(()) } else { Err("above 16 bits".into()) };
    let max_bits = input.checked_field("widest code", 5, fits)?;
    if input.field("reserved", 2)? != 0 {
        input.report(Event::Oddity("reserved flags are set"), &[]);
    }
    let block_mode = input.field("block mode", 1)?;
    // `compress` tests its maximum width only after widening, so a maximum of 9 bits acts as 10.
    let max_width = if max_bits == 9 { 10 } else { max_bits };

    let (mut table, mut width, mut in_group) =
        (Table::new(256, 256 + block_mode, 1 << max_bits), 9, 0);
    while let Ok(code) = input.bits(width) {
        in_group = (in_group + 1) % 8;
        let clears = code == 256 && block_mode == 1;
        if clears {
            table.clear(input);
        } else {
            table.decode(input, code)?;
        }
        if clears || table.next_code() >= 1 << width && width < max_width {
            // Codes come in groups of eight, and a change of width ends the group.
            if in_group > 0 {
                (in_group..8).for_each(|_| _ = input.bits(width));
                input.report(Event::Padding, &[]);
            }
            (width, in_group) = (if clears { 9 } else { width + 1 }, 0);
        }
    }
    input.skip_to_byte_boundary();
    Ok(())
}

struct Table {
    symbols: u32,
    first_phrase: u32,
    capacity: u32,
    /// Each phrase is the code of its prefix and its last byte.
    phrases: Vec<(u32, u8)>,
    previous: Option<u32>,
}

impl Table {
    fn new(symbols: u32, first_phrase: u32, capacity: u32) -> Self {
        Self { symbols, first_phrase, capacity, phrases: Vec::new(), previous: None }
    }

    fn next_code(&self) -> u32 {
        self.first_phrase + self.phrases.len() as u32
    }

    fn clear(&mut self, input: &mut Input<'_>) {
        (self.phrases, self.previous) = (Vec::new(), None);
        input.report(Event::Clear, &[]);
    }

    /// Reports the bytes of `code`, and adds a phrase: the previous code's bytes plus the first of
    /// these.
    fn decode(&mut self, input: &mut Input<'_>, code: u32) -> Result<(), Fault> {
        let extended = self.previous.filter(|_| self.next_code() < self.capacity);
        let bytes = match extended {
            _ if (256..self.symbols).contains(&code) => {
                return Err(input.fault(format!("symbol {code} does not fit in a byte")));
            }
            _ if code < self.next_code() => self.expand(code),
            // The KwKwK case: `code` is the phrase being added, so its last byte is its first.
            Some(previous) if code == self.next_code() => {
                let mut bytes = self.expand(previous);
                bytes.push(bytes[0]);
                bytes
            }
            _ => return Err(input.fault(format!("code {code} is not defined yet"))),
        };
        self.phrases.extend(extended.map(|previous| (previous, bytes[0])));
        self.previous = Some(code);
        input.report(Event::Phrase { code: code as u16 }, &bytes);
        Ok(())
    }

    fn expand(&self, mut code: u32) -> Vec<u8> {
        let mut bytes = Vec::new();
        while code >= self.first_phrase {
            let (prefix, last) = self.phrases[(code - self.first_phrase) as usize];
            bytes.push(last);
            code = prefix;
        }
        bytes.push(code as u8);
        bytes.reverse();
        bytes
    }
}
