//! Rewriting a gzip or zlib file smaller.

use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::{Codec, Flush, Position, Status};
use lempel_lz::WindowSize;

use crate::compressor::Compressor;
use crate::container::gzip_header::MAGIC;
use crate::container::{Format, Gzip, Raw, Zlib, zlib_header};
use crate::decompressor::Decompressor;
use crate::fault::{Error, Fault};
use crate::options::{CompressOptions, DecompressOptions, Level};

const BUFFER_LEN: usize = 256 << 10;

/// How to optimise a gzip or zlib file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The level to compress at; the highest by default.
    pub level: Level,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        Self { level: Level::MAX }
    }
}

/// What [`optimize`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The new file, which is never larger.
    pub bytes: Vec<u8>,
    /// The damage that was passed over, and kept as it was.
    pub warnings: Vec<Error>,
    /// How many members stayed because their headers index their compressed bytes, as in BGZF.
    pub indexed_members: u64,
}

/// Compresses each member of a gzip file, or a zlib stream, again.
///
/// Headers, trailers and anything after them stay byte for byte. A new body is decoded and compared
/// before it is taken, and only if it is smaller. The plain data is never held whole.
///
/// ```
/// # use lempel_deflate::{deflate, gzip};
/// let file = gzip::Compressor::new(gzip::Level::STORE).compress(&[7; 1000]);
/// let smaller = deflate::optimize(&file, deflate::OptimizeOptions::default())?.bytes;
/// assert!(smaller.len() < 50);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `file` is damaged, or neither gzip nor zlib.
pub fn optimize(file: &[u8], options: OptimizeOptions) -> Result<Optimized, Error> {
    let mut optimized = Optimized { bytes: Vec::new(), warnings: Vec::new(), indexed_members: 0 };
    let (mut options, mut done) = (CompressOptions::new(options.level), Position::default());
    let mut buffers = Buffers::default();
    if Format::detect(file) == Format::Zlib {
        let mut decompressor = Decompressor::<Zlib>::new();
        done = buffers.run(&mut decompressor, file, |_| {})?;
        options.window =
            zlib_header::parse([file[0], file[1]]).map_or(WindowSize::MAX, |header| header.window);
        let stream = &file[..done.input as usize];
        buffers.rewrite(
            stream,
            2..stream.len() - 4,
            &mut Compressor::with_options(options),
            &mut optimized.bytes,
        );
        optimized.warnings.extend_from_slice(decompressor.warnings());
    } else {
        let one_by_one = DecompressOptions { single_member: true, ..DecompressOptions::default() };
        let (mut decompressor, mut compressor) =
            (Decompressor::<Gzip>::with_options(one_by_one), Compressor::with_options(options));
        let mut members = 0;
        while done.input == 0 || file[done.input as usize..].starts_with(&MAGIC) {
            let rest = &file[done.input as usize..];
            let size = buffers
                .run(&mut decompressor, rest, |_| {})
                .map_err(|error| error.offset_by(done))?;
            let member = &rest[..size.input as usize];
            members += 1;
            let has = |ids: &[[u8; 2]]| {
                let header = decompressor.header().expect("the member is whole");
                header.subfields().any(|(id, _)| ids.contains(&id))
            };
            if has(INDEX_OF_FILE) {
                optimized.indexed_members = members;
                optimized.bytes = file[..(done.input + size.input) as usize].to_vec();
            } else if has(INDEX_OF_MEMBER) {
                optimized.indexed_members += 1;
                optimized.bytes.extend_from_slice(member);
            } else {
                let body = decompressor.framing_len() as usize - 8..member.len() - 8;
                buffers.rewrite(member, body, &mut compressor, &mut optimized.bytes);
            }
            done = Position { input: done.input + size.input, output: done.output + size.output };
        }
    }
    let rest = &file[done.input as usize..];
    optimized.bytes.extend_from_slice(rest);
    if rest.iter().any(|&byte| byte != 0) {
        optimized.warnings.push(Error::new(Fault::TrailingData, done));
    }
    Ok(optimized)
}

/// The subfields that would be wrong for another body: those of BGZF, dictzip, MiGz, mgzip and WARC.
const INDEX_OF_MEMBER: &[[u8; 2]] = &[*b"BC", *b"RA", *b"MZ", *b"IG", *b"sl"];
/// The subfield that would be wrong if any earlier member changed: that of eStargz.
const INDEX_OF_FILE: &[[u8; 2]] = &[*b"SG"];

/// Buffers for data on its way from one codec to the next.
struct Buffers {
    plain: Vec<u8>,
    packed: Vec<u8>,
}

impl Default for Buffers {
    fn default() -> Self {
        Self { plain: alloc::vec![0; BUFFER_LEN], packed: alloc::vec![0; BUFFER_LEN] }
    }
}

impl Buffers {
    /// Shows `take` the output of a whole stream, and says how much was read and written.
    fn run(
        &mut self,
        codec: &mut impl Codec<Fault = Fault>,
        input: &[u8],
        take: impl FnMut(&[u8]),
    ) -> Result<Position, Error> {
        codec.reset();
        run_through(codec, input, Flush::Finish, &mut self.plain, take)
    }

    /// Appends `stream` to `output`, with another `body` if there is a smaller one.
    fn rewrite(
        &mut self,
        stream: &[u8],
        body: Range<usize>,
        compressor: &mut Compressor<Raw>,
        output: &mut Vec<u8>,
    ) {
        const VALID: &str = "the body was decoded before, and any input can be compressed";
        let (old, mut new) = (&stream[body.clone()], Vec::new());
        let mut compress = |plain: &[u8], flush| {
            run_through(compressor, plain, flush, &mut self.packed, |packed| {
                new.extend_from_slice(packed)
            })
            .expect(VALID);
        };
        run_through(
            &mut Decompressor::<Raw>::new(),
            old,
            Flush::Finish,
            &mut self.plain,
            |plain| compress(plain, Flush::None),
        )
        .expect(VALID);
        compress(&[], Flush::Finish);
        compressor.reset();

        let best = if new.len() < old.len() && self.decode_alike(old, &new) { &new } else { old };
        [&stream[..body.start], best, &stream[body.end..]]
            .iter()
            .for_each(|part| output.extend_from_slice(part));
    }

    /// Whether two raw streams are whole and stand for the same bytes.
    fn decode_alike(&mut self, first: &[u8], second: &[u8]) -> bool {
        let mut sides = [(first, &mut self.plain), (second, &mut self.packed)]
            .map(|(input, room)| (Decompressor::<Raw>::new(), input, room));
        loop {
            // Each fills its room unless its stream ends.
            let [first, second] = sides.each_mut().map(|(decompressor, input, room)| {
                let progress = decompressor.process(input, room, Flush::Finish).ok()?;
                *input = &input[progress.read..];
                Some((
                    &room[..progress.written],
                    progress.status == Status::Done && input.is_empty(),
                ))
            });
            match (first, second) {
                (Some((a, true)), Some((b, true))) => return a == b,
                (Some((a, _)), Some((b, _))) if a == b && !a.is_empty() => {}
                _ => return false,
            }
        }
    }
}

/// Runs `codec` over `input`, and shows `take` its output, one `room` at a time.
fn run_through(
    codec: &mut impl Codec<Fault = Fault>,
    input: &[u8],
    flush: Flush,
    room: &mut [u8],
    mut take: impl FnMut(&[u8]),
) -> Result<Position, Error> {
    let mut done = Position::default();
    loop {
        let progress = codec.process(&input[done.input as usize..], room, flush)?;
        take(&room[..progress.written]);
        done.advance(progress.read, progress.written);
        if progress.status != Status::NeedsOutput {
            return Ok(done);
        }
    }
}
