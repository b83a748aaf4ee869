//! `lempel index` and `lempel extract`: reading anywhere in a gzip file.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};

use clap::Args;
use lempel::deflate::Format;
use lempel::gzip::{BlockIndex, Decompressor, Index, IndexError, SeekReader};
use lempel::io::Reader;

use crate::coding::progress;
use crate::coding::transfer::BUFFER_SIZE;
use crate::files::input::{InputFile, is_standard_stream};
use crate::files::output::Output;
use crate::files::{operands, suffix};
use crate::flags::{BadValue, parse_size};
use crate::os::{self, Metadata};
use crate::report::Escaped;
use crate::report::{Problem, Reporter, Result, reason};

const OWN_SUFFIX: &str = ".lmi";
const BGZF_SUFFIX: &str = ".gzi";

/// Write the index with which extract reads anywhere in a gzip file
#[derive(Args)]
pub struct IndexArgs {
    /// The gzip file
    file: PathBuf,

    /// The index to write [default: FILE.lmi, or FILE.gzi for BGZF without --span]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The plain bytes from one starting point to the next; less is quicker to read and makes a larger index [default: 4M]
    #[arg(long, value_name = "SIZE", value_parser = parse_span)]
    span: Option<NonZeroU64>,

    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
}

/// Write a part of what a gzip file holds
#[derive(Args)]
pub struct ExtractArgs {
    /// The gzip file; without an index it is decoded from its start
    file: PathBuf,

    /// Where the part begins in the plain data; K, M, G and T are powers of 1024
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_size)]
    offset: u64,

    /// The most bytes to write [default: all up to the end]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    length: Option<u64>,

    /// The index to use [default: FILE.lmi or FILE.gzi, if there is one]
    #[arg(long, value_name = "INDEX")]
    index: Option<PathBuf>,

    /// The file to write
    #[arg(short, long, value_name = "OUT", default_value = "-")]
    output: PathBuf,

    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
}

fn parse_span(text: &str) -> std::result::Result<NonZeroU64, BadValue> {
    // With a smaller span, the index's 32 KiB windows would outweigh the data.
    const MIN_SPAN: u64 = 32 << 10;
    Ok(NonZeroU64::new(parse_size(text)?)
        .filter(|span| span.get() >= MIN_SPAN)
        .ok_or("expected at least 32K")?)
}

fn open(path: &Path) -> Result<InputFile> {
    let source = operands::open(path)?;
    match os::prefix(source.file(), 2) {
        start if start.len() == 2 && Format::detect(&start) != Format::Gzip => {
            Err(Problem::error(&source.name, source.explain("not in gzip format")))
        }
        _ => Ok(source),
    }
}

pub fn index(args: &IndexArgs, reporter: &mut Reporter) -> Result<()> {
    let source = open(&args.file)?;
    if source.regular().is_none() || is_standard_stream(&args.file) {
        return Err(Problem::error(
            source.name,
            "is not a named regular file, which an index needs",
        ));
    }
    let failed = |error| Problem::error(&source.name, reason(&error));
    // `extract` prefers an `.lmi` index, so an existing one is replaced rather than left to hide a
    // new `.gzi`.
    let has_own = args.output.is_none() && suffix::append(&args.file, OWN_SUFFIX).exists();
    let blocks = if args.span.is_some() || has_own {
        None
    } else {
        block_index(source.file()).map_err(failed)?
    };
    let usual = suffix::append(&args.file, if blocks.is_some() { BGZF_SUFFIX } else { OWN_SUFFIX });
    let mut output =
        operands::create_binary(args.output.as_ref().unwrap_or(&usual), &source, args.force)?;

    let bytes = match blocks {
        Some(blocks) => blocks.to_bytes(),
        None => {
            let span = args.span.unwrap_or(Index::DEFAULT_SPAN);
            let index =
                progress::while_busy(&source, &output, || Index::build(source.file(), span))
                    .map_err(failed)?;
            index
                .warnings()
                .iter()
                .for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
            index.to_bytes()
        }
    };
    output.write(&bytes)?;
    source.close(reporter)?;
    output.commit(reporter)
}

/// The index of a file that is BGZF from end to end.
fn block_index(file: &File) -> io::Result<Option<BlockIndex>> {
    match BlockIndex::build(file) {
        Err(error) if is_of_index(&error) => Ok(None),
        result => result.map(Some),
    }
}

fn is_of_index(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|cause| cause.is::<IndexError>())
}

pub fn extract(args: &ExtractArgs, reporter: &mut Reporter) -> Result<()> {
    let source = open(&args.file)?;
    let beside = [OWN_SUFFIX, BGZF_SUFFIX].map(|suffix| suffix::append(&args.file, suffix));
    let index = args
        .index
        .as_ref()
        .or_else(|| beside.iter().find(|path| !is_standard_stream(&args.file) && path.exists()));
    let failed = |error: io::Error| match index {
        Some(index) if is_of_index(&error) => {
            Problem::error(Escaped(index), format!("{error}; lempel index -f makes a new one"))
        }
        _ => Problem::error(&source.name, reason(&error)),
    };
    let mut output = operands::create(&args.output, &source, args.force)?;

    let (reached, reader): (u64, Box<dyn BufRead>) = match index {
        Some(path) => {
            let bytes =
                fs::read(path).map_err(|error| Problem::error(Escaped(path), reason(&error)))?;
            let mut reader = indexed(&source, &bytes).map_err(failed)?;
            if !Metadata::at(path).is_ok_and(|index| index.state.is_newer_than(source.state())) {
                reader.verify().map_err(failed)?;
            }
            (
                reader
                    .seek(SeekFrom::Start(args.offset.min(reader.plain_len())))
                    .map_err(failed)?,
                Box::new(reader),
            )
        }
        None => {
            let mut reader =
                Reader::new(BufReader::with_capacity(BUFFER_SIZE, &source), Decompressor::new());
            (
                copy((&mut reader).take(args.offset), &mut Output::nowhere(), failed)?,
                Box::new(reader),
            )
        }
    };
    if reached < args.offset {
        return Err(Problem::error(
            &source.name,
            format!("holds only {reached} bytes, so the offset is past its end"),
        ));
    }
    copy(reader.take(args.length.unwrap_or(u64::MAX)), &mut output, failed)?;
    source.close(reporter)?;
    output.commit(reporter)
}

fn indexed<'a>(source: &'a InputFile, bytes: &[u8]) -> io::Result<SeekReader<&'a File>> {
    match Index::from_bytes(bytes) {
        Err(IndexError::NotAnIndex) => {
            SeekReader::bgzf(source.file(), BlockIndex::from_bytes(bytes)?)
        }
        index => SeekReader::new(source.file(), index?),
    }
}

fn copy(
    mut reader: impl BufRead,
    output: &mut Output,
    failed: impl Fn(io::Error) -> Problem,
) -> Result<u64> {
    while let bytes @ [_, ..] = reader.fill_buf().map_err(&failed)? {
        let count = bytes.len();
        output.write(bytes)?;
        reader.consume(count);
    }
    Ok(output.position())
}
