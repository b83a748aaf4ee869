//! The lines of `-v` and the table of `-l`, laid out as gzip's and pigz's for scripts that read them.

use std::path::Path;
use std::time::SystemTime;

use jiff::Zoned;

use super::job::Job;
use super::options::{Action, Options, Program};
use crate::files::output;
use crate::report::{Escaped, Problem, Result};

/// The format of a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Gzip,
    Zlib,
    Zip,
    Pack,
    UnixLzw,
    Lzh,
}

/// What a compressed file turned out to hold.
pub struct Contents {
    pub sizes: Sizes,
    /// The format of the last member, which the next three fields describe too.
    pub format: Format,
    /// Whether a zip entry is not compressed.
    pub is_stored: bool,
    pub checksum: Option<u32>,
    pub modified: Option<u32>,
    pub messages: Vec<Problem>,
    /// Whether the output holds all of the input's data. If not, the input must stay.
    pub is_all_of_input: bool,
}

impl Contents {
    pub fn new(sizes: Sizes) -> Self {
        Self {
            sizes,
            format: Format::Gzip,
            is_stored: false,
            checksum: None,
            modified: None,
            messages: Vec::new(),
            is_all_of_input: true,
        }
    }

    /// What gzip's and what pigz's listing call the method.
    fn method_names(&self) -> (&str, &str) {
        match self.format {
            Format::Gzip => ("defla", "gzip 8"),
            Format::Zlib => ("defla", "zlib 8"),
            Format::Zip if self.is_stored => ("store", "zip  0"),
            Format::Zip => ("defla", "zip  8"),
            Format::Pack => ("pack ", "pack  "),
            Format::UnixLzw => ("compr", "lzw   "),
            Format::Lzh => ("lzh  ", "lzh   "),
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Sizes {
    pub packed: u64,
    pub plain: u64,
    /// How much of `packed` is headers and trailers.
    pub framing: u64,
}

impl Sizes {
    /// What compression saves, framing aside, in percent.
    fn saving(self) -> f64 {
        let saved = self.plain as f64 - (self.packed as f64 - self.framing as f64);
        if self.plain == 0 { 0.0 } else { 100.0 * saved / self.plain as f64 }
    }

    fn gzip_columns(self) -> String {
        format!("{:19} {:19} {:5.1}%", self.packed, self.plain, self.saving())
    }
}

/// What `-v` says once `job` has written to `output`.
pub fn verbose_line(
    job: &Job,
    output: &str,
    contents: &Contents,
    is_removed: bool,
) -> Option<String> {
    let Options { program, action, keep, .. } = *job.options;
    if !job.options.is_verbose() {
        return None;
    }
    let (name, saving) = (&job.file.name, contents.sizes.saving());
    let verb = if keep || (job.in_place() && !is_removed) { "created" } else { "replaced with" };
    Some(match (program, action, &job.path) {
        (Program::Pigz, Action::Test, _) => return None,
        (Program::Pigz, ..) if job.in_place() => format!("{name} to {output} \n"),
        (Program::Pigz, _, Some(_)) => format!("{name} to <stdout> \n"),
        (Program::Pigz, _, None) => "<stdin> to <stdout> \n".into(),
        (_, Action::Test, Some(_)) => format!("{name}:\t OK\n"),
        (_, Action::Test, None) => " OK\n".into(),
        (_, _, Some(_)) => format!("{name}:\t{saving:5.1}% -- {verb} {output}\n"),
        (_, Action::Compress, None) => format!("{saving:5.1}%\n"),
        (_, _, None) => return None,
    })
}

/// One file in the table.
pub struct Row<'a> {
    pub contents: &'a Contents,
    pub modified: Option<SystemTime>,
    pub name: &'a Path,
}

/// The table, printed as its rows become known.
pub struct Listing<'a> {
    options: &'a Options,
    /// `None` before the first row.
    totals: Option<Sizes>,
}

impl<'a> Listing<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, totals: None }
    }

    pub fn add(&mut self, row: &Row) -> Result<()> {
        let Row { contents, modified, name } = *row;
        let (sizes, name, is_first) = (contents.sizes, Escaped(name), self.totals.is_none());
        let totals = self.totals.get_or_insert_default();
        totals.packed += sizes.packed;
        totals.plain += sizes.plain;
        // GNU gzip sets only the last file's framing aside in the total.
        totals.framing = sizes.framing;

        let time = modified.filter(|_| self.options.is_verbose()).and_then(local_time);
        let (gzip_method, pigz_method) = contents.method_names();
        if self.options.program == Program::Gzip {
            if is_first && !self.options.is_quiet() {
                let titles = format!("{:>19} {:>19}  ratio", "compressed", "uncompressed");
                self.print("method  crc     date  time  ", &format!("{titles} uncompressed_name"))?;
            }
            let checksum = contents.checksum.filter(|_| contents.format == Format::Gzip);
            let time = time.as_deref().unwrap_or("??? ?? ??:??");
            let details = format!("{gzip_method} {:08x} {time} ", checksum.unwrap_or(u32::MAX));
            self.print(&details, &format!("{} {name}", sizes.gzip_columns()))
        } else if self.options.is_quiet() {
            Ok(())
        } else {
            if is_first {
                let titles = "compressed   original reduced  name";
                self.print("method    check    timestamp    ", titles)?;
            }
            let checksum = contents.checksum.map_or("--------".into(), |sum| format!("{sum:08x}"));
            let time = time.as_deref().unwrap_or("------ -----");
            let packed = sizes.packed.saturating_sub(sizes.framing);
            let columns = format!("{packed:10} {:10} {:6.1}%  {name}", sizes.plain, sizes.saving());
            self.print(&format!("{pigz_method}  {checksum}  {time}  "), &columns)
        }
    }

    pub fn finish(self) -> Result<()> {
        let Options { program, ref files, .. } = *self.options;
        let has_totals = program == Program::Gzip && files.len() > 1 && !self.options.is_quiet();
        match self.totals {
            Some(totals) if has_totals && totals.plain > 0 => {
                self.print(&" ".repeat(28), &format!("{} (totals)", totals.gzip_columns()))
            }
            _ => Ok(()),
        }
    }

    /// Prints a line; only `-v` asks for its `details`.
    fn print(&self, details: &str, columns: &str) -> Result<()> {
        let details = if self.options.is_verbose() { details } else { "" };
        output::print(format!("{details}{columns}\n"))
    }
}

fn local_time(time: SystemTime) -> Option<String> {
    Some(Zoned::try_from(time).ok()?.strftime("%b %e %H:%M").to_string())
}
