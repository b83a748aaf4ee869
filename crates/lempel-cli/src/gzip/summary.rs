//! The figures of `-v` and the table of `-l`, laid out as GNU gzip's for scripts that read them.

use std::fmt;
use std::path::Path;
use std::time::SystemTime;

use jiff::Zoned;

use super::GzipArgs;
use crate::escape::Escaped;
use crate::output::Output;
use crate::report::Result;

/// The CRC-32 and the length that end a member.
pub const TRAILER_LEN: u64 = 8;

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub packed: u64,
    pub plain: u64,
    /// How much of `packed` is headers and trailers.
    pub framing: u64,
}

impl Sizes {
    /// What compression saves, framing aside, as a percentage six columns wide.
    pub fn saving(self) -> String {
        let saved = self.plain as f64 - (self.packed as f64 - self.framing as f64);
        let percent = if self.plain == 0 { 0.0 } else { 100.0 * saved / self.plain as f64 };
        format!("{percent:5.1}%")
    }
}

impl fmt::Display for Sizes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:19} {:19} {}", self.packed, self.plain, self.saving())
    }
}

/// One file in the table.
pub struct Row<'a> {
    pub sizes: Sizes,
    pub checksum: Option<u32>,
    pub modified: SystemTime,
    pub name: &'a Path,
}

/// The table, printed as its rows become known.
pub struct Listing<'a> {
    args: &'a GzipArgs,
    /// `None` before the first row.
    totals: Option<Sizes>,
}

impl<'a> Listing<'a> {
    pub fn new(args: &'a GzipArgs) -> Self {
        Self { args, totals: None }
    }

    pub fn add(&mut self, row: &Row) -> Result<()> {
        let Row { sizes, checksum, modified, name } = *row;
        if self.totals.is_none() && !self.args.quiet {
            let titles = format!("{:>19} {:>19}  ratio", "compressed", "uncompressed");
            self.print(|| "method  crc     date  time".into(), titles, "uncompressed_name")?;
        }
        let totals = self.totals.get_or_insert_default();
        totals.packed += sizes.packed;
        totals.plain += sizes.plain;
        // GNU gzip sets only the last file's framing aside in the total.
        totals.framing = sizes.framing;
        let method = if checksum.is_some() { "defla" } else { "compr" };
        self.print(
            || format!("{method} {:08x} {}", checksum.unwrap_or(u32::MAX), local_time(modified)),
            sizes,
            Escaped(name),
        )
    }

    pub fn finish(self) -> Result<()> {
        match self.totals {
            Some(totals) if self.args.files.len() > 1 && !self.args.quiet && totals.plain > 0 => {
                self.print(String::new, totals, "(totals)")
            }
            _ => Ok(()),
        }
    }

    /// Prints a line; only `-v` asks for its `details`.
    fn print(
        &self,
        details: impl FnOnce() -> String,
        sizes: impl fmt::Display,
        name: impl fmt::Display,
    ) -> Result<()> {
        let details = if self.args.verbose { format!("{:28}", details()) } else { String::new() };
        Output::stdout()?.write(format!("{details}{sizes} {name}\n").as_bytes())
    }
}

fn local_time(time: SystemTime) -> String {
    Zoned::try_from(time)
        .map_or_else(|_| "??? ?? ??:??".into(), |time| time.strftime("%b %e %H:%M").to_string())
}
