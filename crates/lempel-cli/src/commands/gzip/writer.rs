//! Writing gzip data, and for pigz also zlib and zip.

use std::ffi::CString;

use jiff::Zoned;
use lempel::generic::{ParallelCompressor, Writable};
use lempel::{Codec, Threads, gzip, zlib};
use lempel_legacy::zip;

use super::job::{Job, Original, time_of};
use super::options::{Container, Options};
use super::summary::{Contents, Sizes};
use crate::coding::transfer::Transfer;
use crate::files::removal;
use crate::report::{Problem, Result};

/// The CRC-32 and the length that end a member.
const GZIP_TRAILER_LEN: u64 = 8;
/// The header and the Adler-32.
pub const ZLIB_FRAMING_LEN: u64 = 6;

pub enum Writer {
    Gzip(gzip::ParallelCompressor),
    Zlib(zlib::ParallelCompressor),
    Zip(zip::Compressor),
}

impl Writer {
    pub fn new(options: &Options, threads: Threads) -> Self {
        match options.container {
            Container::Gzip => Self::Gzip(compressor(options, threads)),
            Container::Zlib => Self::Zlib(compressor(options, threads)),
            Container::Zip => Self::Zip(zip::Compressor::new(compressor(options, threads))),
        }
    }

    pub fn write(
        &mut self,
        job: &Job,
        original: &Original,
        mut transfer: Transfer,
    ) -> Result<Contents> {
        let name = &job.file.name;
        let (end, framing) = match self {
            Self::Gzip(compressor) => {
                compressor.reset();
                let header = gzip_header(original, job.options);
                compressor.set_header(header).map_err(|error| Problem::error(name, error))?;
                (transfer.run(&mut *compressor)?, compressor.header_len() + GZIP_TRAILER_LEN)
            }
            Self::Zlib(compressor) => {
                compressor.reset();
                (transfer.run(compressor)?, ZLIB_FRAMING_LEN)
            }
            Self::Zip(compressor) => {
                compressor.reset();
                compressor.set_entry(zip_entry(job, original));
                (transfer.run(&mut *compressor)?, compressor.framing_len())
            }
        };

        let mut contents = Contents::new(Sizes { packed: end.output, plain: end.input, framing });
        let has_time = job.options.uses_time() && job.modified().is_some();
        if has_time && original.modified.is_none() && !matches!(self, Self::Zlib(_)) {
            let cause = "the modification time is outside the range that gzip can store";
            contents.messages.push(Problem::warning(name, cause));
        }
        // A file system may end a read early without any change that a later check could see.
        if job.in_place() && !job.options.keep && end.input < job.file.metadata.len() {
            contents.is_all_of_input = false;
            contents.messages.push(removal::kept(name));
        }
        Ok(contents)
    }
}

fn compressor<C: Writable>(options: &Options, threads: Threads) -> ParallelCompressor<C> {
    let mut compressor = ParallelCompressor::with_options(options.compress_options(), threads);
    if let Some(interval) = options.restart_interval() {
        compressor.set_restart_interval(interval);
    }
    compressor
}

fn gzip_header(original: &Original, options: &Options) -> gzip::Header {
    let mut header = gzip::Header::default();
    header.os = gzip::Header::UNIX;
    header.name = original.name.clone();
    header.modified = original.modified.unwrap_or(0);
    header.comment = options.comment.clone();
    header
}

fn zip_entry(job: &Job, original: &Original) -> zip::Entry {
    let name = original.name.as_ref().or(job.options.alias.as_ref());
    zip::Entry {
        name: name.map_or(b"-".into(), |name| name.as_bytes().into()),
        comment: job.options.comment.clone().map(CString::into_bytes).unwrap_or_default(),
        modified: original.modified,
        // The zip writer turns 0 into 1 January 1980.
        dos_time: original.modified.and_then(dos_time).unwrap_or(0),
    }
}

/// The local time in the bit fields of MS-DOS, unless it is before 1980.
fn dos_time(seconds: u32) -> Option<u32> {
    let time = Zoned::try_from(time_of(seconds)).ok()?;
    let year = u32::try_from(time.year() - 1980).ok()?;
    let fields = [(time.month(), 21), (time.day(), 16), (time.hour(), 11), (time.minute(), 5)];
    let rest: u32 = fields.iter().map(|&(field, shift)| (field as u32) << shift).sum();
    Some(year << 25 | rest | (time.second() as u32 / 2))
}
