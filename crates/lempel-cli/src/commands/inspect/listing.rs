//! Findings as lines of text or as JSON, written as they come.

use lempel_conform::reference::Alphabet;
use serde_json::{Map, Value, json};

use super::items::{Fault, Item, Totals};
use crate::coding::transfer::BUFFER_SIZE;
use crate::files::output::Output;
use crate::report::Result;

const SYMBOLS_PER_LINE: usize = 16;

#[derive(Clone, Copy)]
pub struct Style {
    pub json: bool,
    pub tokens: bool,
    pub tables: bool,
}

pub struct Listing {
    pub style: Style,
    output: Output,
    buffer: String,
    has_items: bool,
    written: Result<()>,
}

impl Listing {
    pub fn new(output: Output, style: Style, name: &str, format: &str) -> Self {
        let buffer = if style.json {
            format!("{{\"file\":{},\"format\":{},\"items\":[", json!(name), json!(format))
        } else {
            format!("{name}: {format}\n\n   byte.bit\n")
        };
        Self { style, output, buffer, has_items: false, written: Ok(()) }
    }

    /// Whether writing the listing has failed, so that reading can stop.
    pub fn has_failed(&self) -> bool {
        self.written.is_err()
    }

    pub fn item(&mut self, item: &Item) {
        if self.style.json {
            let place = [("kind", item.kind.into()), ("bit", item.bit.into())];
            let object = Value::from_iter(place.into_iter().chain(item.fields.iter().cloned()));
            self.buffer += &format!("{}\n{object}", if self.has_items { "," } else { "" });
        } else {
            self.buffer += &format!("{item}\n");
        }
        self.has_items = true;
        if self.buffer.len() >= BUFFER_SIZE {
            self.flush();
        }
    }

    pub fn code(&mut self, item: Item, alphabet: Alphabet, lengths: &[u8]) {
        if self.style.json && self.style.tables {
            return self.item(&item.with("lengths", lengths));
        }
        self.item(&item);
        for len in (1..=15).filter(|_| self.style.tables) {
            let symbols = (0..lengths.len()).filter(|&symbol| lengths[symbol] == len);
            let names: Vec<_> = symbols.map(|symbol| symbol_name(alphabet, symbol)).collect();
            for (index, line) in names.chunks(SYMBOLS_PER_LINE).enumerate() {
                let label = if index == 0 { format!("{len}:") } else { String::new() };
                self.buffer += &format!("{label:>22} {}\n", line.join(" "));
            }
        }
    }

    pub fn finish(mut self, totals: &Totals, fault: Option<&Fault>) -> Result<()> {
        if self.style.json {
            let bits: Map<_, _> = totals
                .by_category()
                .map(|(name, bits)| (name.replace(' ', "_"), bits.into()))
                .collect();
            let fault =
                json!(fault.map(|fault| json!({ "bit": fault.bit, "message": fault.message })));
            self.buffer += &format!(
                "\n],\"plain_bytes\":{},\"bits\":{},\"fault\":{fault}}}\n",
                totals.plain_bytes,
                Value::from(bits)
            );
        } else {
            if let Some(fault) = fault {
                self.item(&Item::new("fault", fault.bit, 0).with("text", &fault.message[..]));
            }
            self.buffer += &format!("\n{totals}\n");
            for (name, bits) in totals.by_category() {
                let share = 100.0 * bits as f64 / totals.bits() as f64;
                self.buffer += &format!("  {name:<14}{bits:>14} bits {share:>5.1}%\n");
            }
        }
        self.written?;
        self.output.write_and_close(self.buffer)
    }

    fn flush(&mut self) {
        if !self.has_failed() {
            self.written = self.output.write(self.buffer.as_bytes());
        }
        self.buffer.clear();
    }
}

fn symbol_name(alphabet: Alphabet, symbol: usize) -> String {
    match u8::try_from(symbol) {
        Ok(byte @ b' '..=b'~') if alphabet == Alphabet::LiteralLength => {
            format!("'{}'", char::from(byte))
        }
        _ => symbol.to_string(),
    }
}
