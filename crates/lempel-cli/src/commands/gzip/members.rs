//! Reading a compressed file: one member after another, and then whatever follows them.

use lempel::deflate::{self, DecompressOptions};
use lempel::lzw::{self, Dialect};
use lempel::{Codec, Flush, Position, Status, Threads, gzip, zlib};
use lempel_legacy::{lzh, pack, zip};

use super::job::{Job, Original};
use super::options::{Action, Program};
use super::summary::{Contents, Format, Sizes};
use super::writer::ZLIB_FRAMING_LEN;
use crate::coding::transfer::{self, Transfer};
use crate::files::input::Input;
use crate::report::{Problem, Result, Severity};

const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];
/// gzip 0.5 wrote this in place of [`GZIP_MAGIC`].
const OLD_GZIP_MAGIC: [u8; 2] = [0x1F, 0x9E];
/// The start of a gzip member: the magic number and CM = 8.
const MEMBER_START: [u8; 3] = [0x1F, 0x8B, 8];

pub struct MemberReader {
    threads: Threads,
    gzip: gzip::ParallelDecompressor,
    zip: Option<zip::Decompressor>,
    /// The format of the first member; `None` for other data that is to be copied.
    first: Option<Format>,
}

impl MemberReader {
    pub fn new(threads: Threads) -> Self {
        let gzip = gzip::ParallelDecompressor::with_options(inflate_options(), threads);
        Self { threads, gzip, zip: None, first: None }
    }

    /// Reads the first header.
    pub fn begin(&mut self, job: &Job, input: &mut Input) -> Result<Original> {
        self.gzip.reset();
        self.first = detect(job, input)?;
        match self.first {
            None if !copies_other_data(job) => Err(input.refusal("not in gzip format")),
            Some(Format::Gzip) => {
                read_header(&mut self.gzip, input, |gzip| gzip.header().is_some())?;
                Ok(Original {
                    name: self.gzip.header().and_then(|header| header.name.clone()),
                    modified: self.gzip_time(),
                })
            }
            // GNU gzip takes no name and no time from a zip file.
            Some(Format::Zip) if job.options.program == Program::Pigz => {
                let zip = self.zip.insert(zip::Decompressor::new());
                read_header(zip, input, |zip| zip.entry().is_some())?;
                let entry = zip.entry().cloned().unwrap_or_default();
                Ok(Original {
                    name: std::ffi::CString::new(entry.name).ok(),
                    modified: entry.modified,
                })
            }
            _ => {
                self.zip = None;
                Ok(Original::default())
            }
        }
    }

    /// The time in the latest gzip header.
    fn gzip_time(&self) -> Option<u32> {
        self.gzip.header().map(|header| header.modified).filter(|&time| time != 0)
    }

    /// Reads everything that [`begin`](Self::begin) has left.
    pub fn finish(
        &mut self,
        job: &Job,
        original: &Original,
        mut transfer: Transfer,
    ) -> Result<Contents> {
        let mut contents = Contents::new(Sizes::default());
        contents.modified = original.modified;
        let (mut next, mut start) = (self.first, Position::default());
        while let Some(format) = next {
            (contents.format, contents.checksum) = (format, None);
            self.read_members(job, start, &mut transfer, &mut contents)?;
            start = transfer.position();
            let can_go_on = matches!(format, Format::Gzip | Format::Pack);
            let has_more = can_go_on && !transfer.input.peek(1)?.is_empty();
            next = if has_more { detect(job, &mut transfer.input)? } else { None };
        }

        if contents.format == Format::Zip && !contents.is_all_of_input {
            // The other entries are neither garbage nor data to copy.
        } else if copies_other_data(job) {
            transfer.copy_rest()?;
        } else {
            check_tail(job, &mut transfer.input, &mut contents)?;
        }
        let Position { input: read, output: plain } = transfer.position();
        // Reading stops at garbage, but the file is as long as it is.
        contents.sizes.packed = job.file.regular().map_or(read, |file| file.len());
        contents.sizes.plain = plain;
        Ok(contents)
    }

    /// Reads the members in `contents.format` that begin at `start`.
    fn read_members(
        &mut self,
        job: &Job,
        start: Position,
        transfer: &mut Transfer,
        contents: &mut Contents,
    ) -> Result<()> {
        match contents.format {
            Format::Gzip => {
                transfer.run_ahead(&mut self.gzip, start)?;
                transfer.input.unread(&self.gzip.surplus());
                contents.sizes.framing += self.gzip.framing_len();
                contents.checksum = Some(self.gzip.checksum());
                contents.modified = self.gzip_time().or(contents.modified);
                self.gzip.reset();
            }
            Format::Zlib => {
                let mut zlib =
                    zlib::ParallelDecompressor::with_options(inflate_options(), self.threads);
                transfer.run_ahead(&mut zlib, start)?;
                transfer.input.unread(&zlib.surplus());
                contents.sizes.framing = ZLIB_FRAMING_LEN;
            }
            Format::Zip => {
                let mut zip = self.zip.take().unwrap_or_default();
                transfer.run_ahead(&mut zip, start)?;
                (contents.sizes.framing, contents.checksum) =
                    (zip.framing_len(), Some(zip.checksum()));
                contents.is_stored = zip.is_stored();
                if zip.has_more_entries() {
                    contents.is_all_of_input = false;
                    contents.messages.push(more_entries(job)?);
                }
            }
            Format::UnixLzw => {
                let mut lzw = lzw::Decompressor::new(Dialect::UNIX);
                transfer.run(&mut lzw)?;
                let warnings =
                    lzw.warnings().iter().map(|warning| warning.clone().offset_by(start));
                contents
                    .messages
                    .extend(warnings.map(|cause| Problem::warning(&job.file.name, cause)));
            }
            Format::Pack => drop(transfer.run(pack::Decompressor::new())?),
            Format::Lzh => drop(transfer.run(lzh::Decompressor::new())?),
        }
        Ok(())
    }
}

fn inflate_options() -> DecompressOptions {
    let mut options = DecompressOptions::default();
    options.leave_trailing_data = true;
    options
}

/// Whether data in no known format goes to the output as it is, which makes `zcat -f` a `cat`.
fn copies_other_data(job: &Job) -> bool {
    job.options.force && job.options.action != Action::List && !job.in_place()
}

/// The format of the member that starts here, if one does.
fn detect(job: &Job, input: &mut Input) -> Result<Option<Format>> {
    let offset = input.position();
    let magic = match *input.peek(2)? {
        [first, second, ..] => [first, second],
        // GNU gzip takes less than a magic number for a truncated member, but a single zero for
        // padding.
        ref rest @ ([] | [1..=u8::MAX]) if !copies_other_data(job) => {
            let cause = format!("unexpected end of input at byte {}", offset + rest.len() as u64);
            return Err(Problem::error(&job.file.name, cause));
        }
        _ => return Ok(None),
    };
    let is_zlib = deflate::Format::detect(&magic) == deflate::Format::Zlib;
    Ok(match magic {
        GZIP_MAGIC => Some(Format::Gzip),
        OLD_GZIP_MAGIC => {
            input.consume(magic.len());
            input.unread(&GZIP_MAGIC);
            Some(Format::Gzip)
        }
        lzw::UNIX_MAGIC => Some(Format::UnixLzw),
        pack::MAGIC => Some(Format::Pack),
        lzh::MAGIC => Some(Format::Lzh),
        _ if offset > 0 => None,
        _ if is_zlib && job.options.program == Program::Pigz => Some(Format::Zlib),
        _ => input.peek(zip::MAGIC.len())?.starts_with(&zip::MAGIC).then_some(Format::Zip),
    })
}

/// Feeds `codec`, without room for output, until it `has_header`.
fn read_header<C: Codec>(
    codec: &mut C,
    input: &mut Input,
    has_header: fn(&C) -> bool,
) -> Result<()> {
    while !has_header(codec) {
        let (_, status) =
            transfer::process_once(codec, input, &mut [], Position::default(), Flush::Sync)?;
        if status == Status::NeedsInput && !has_header(codec) {
            input.peek(1)?;
        }
    }
    Ok(())
}

/// The warning for a zip file of several entries. In place it is an error, because removing the
/// input would lose the other entries.
fn more_entries(job: &Job) -> Result<Problem> {
    if job.in_place() {
        return Err(Problem::error(&job.file.name, "has more than one entry -- unchanged"));
    }
    Ok(Problem::warning(&job.file.name, "has more than one entry -- rest ignored"))
}

/// Looks at what follows the last member.
fn check_tail(job: &Job, input: &mut Input, contents: &mut Contents) -> Result<()> {
    let start = input.position();
    let is_removed = job.in_place() && !job.options.keep;
    let is_damaged_member = is_removed && is_nearly_member_start(input.peek(MEMBER_START.len())?);
    input.skip_zeros()?;
    let has_zeros = input.position() > start;
    let what = match input.peek(1)? {
        [_, ..] => "garbage",
        // Tapes and some archivers pad with zeros.
        [] if has_zeros && job.options.is_verbose() => "zero bytes",
        [] => return Ok(()),
    };

    let mut cause = format!("decompression OK, trailing {what} ignored at byte {start}");
    let mut severity =
        if job.options.program == Program::Pigz { Severity::Notice } else { Severity::Warning };
    let is_member_start = |bytes: &[u8]| bytes == MEMBER_START;
    if is_damaged_member || (is_removed && input.skip_to(MEMBER_START.len(), is_member_start)?) {
        cause += "; it may hold more members, so the file is kept";
        (contents.is_all_of_input, severity) = (false, Severity::Warning);
    }
    contents.messages.push(Problem::new(severity, &job.file.name, cause));
    Ok(())
}

/// Whether `bytes` would start a member but for one damaged byte.
fn is_nearly_member_start(bytes: &[u8]) -> bool {
    bytes.iter().zip(MEMBER_START).filter(|&(&byte, expected)| byte == expected).count() >= 2
}
