//! Running the codec of each [`Method`].

use lempel::lzw::{self, Dialect};
use lempel::{
    Error, FormatFault, Limited, Position, Threads, bgzf, deflate, generic, gzip, lmp, zlib,
};

use crate::coding::method::{Family, Method};
use crate::coding::transfer::Transfer;
use crate::coding::tuning::{Tuning, default_gif};
use crate::files::input::Input;
use crate::report::{Problem, Result};

impl Method {
    pub fn compress(self, mut transfer: Transfer, tuning: &Tuning, threads: Threads) -> Result<()> {
        match self.family() {
            Family::Gzip => {
                transfer.run(gzip::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Zlib => {
                transfer.run(zlib::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Deflate => {
                transfer.run(deflate::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Bgzf => transfer.run(bgzf::Compressor::with_options(tuning.deflate(), threads)),
            Family::Lmp => transfer.run(lmp::Compressor::new(tuning.lmp(self)?)),
            Family::Lzw if tuning.wants_smallest() => {
                let dialect = tuning.lzw(self)?.dialect;
                return transfer.convert_whole(|plain| lzw::encode_smallest(plain, dialect));
            }
            Family::Lzw => transfer.run(lzw::Compressor::with_options(tuning.lzw(self)?)),
        }
        .map(drop)
    }

    /// Decompresses the input of `transfer`, and returns warnings about damage that did not stop
    /// the decoder.
    pub fn decompress(
        self,
        mut transfer: Transfer,
        code_size: Option<Dialect>,
        max_output: u64,
        threads: Threads,
    ) -> Result<Vec<Problem>> {
        match self.family() {
            Family::Gzip | Family::Bgzf => inflate::<generic::Gzip>(transfer, max_output, threads),
            Family::Zlib => inflate::<generic::Zlib>(transfer, max_output, threads),
            Family::Deflate => inflate::<generic::Raw>(transfer, max_output, threads),
            // Concatenated files decode as one, as in gzip.
            Family::Lmp => loop {
                let left = max_output - transfer.position().output;
                transfer.run(Limited::new(lmp::Decompressor::new(), left))?;
                if !transfer.input.peek(lmp::MAGIC.len())?.starts_with(&lmp::MAGIC) {
                    return trailing_garbage(&mut transfer.input);
                }
            },
            Family::Lzw => {
                let dialect = match (self, code_size) {
                    (Self::LzwGif, Some(dialect)) => dialect,
                    (Self::LzwGif, None) => leading_code_size(&mut transfer.input)?,
                    _ => Tuning::default().lzw(self)?.dialect,
                };
                let mut decoder = lzw::Decompressor::new(dialect);
                transfer.run(Limited::new(&mut decoder, max_output))?;
                warnings_at_end(&mut transfer.input, decoder.warnings())
            }
        }
    }
}

/// Codes cut out of a GIF often keep the byte before them that gives their size. Bare codes of the
/// default size begin with a zero byte, the low part of their ClearCode.
fn leading_code_size(input: &mut Input) -> Result<Dialect> {
    let name = &input.source.name;
    let (size, dialect) = match *input.peek(1)? {
        [] | [0, ..] => return Ok(default_gif()),
        [size, ..] => (size, Dialect::gif(size)),
    };
    let dialect = dialect.map_err(|_| {
        Problem::error(name, format!("its first byte, {size}, is no code size; give --code-size"))
    })?;
    input.consume(1);
    Ok(dialect)
}

fn inflate<C: generic::Writable>(
    mut transfer: Transfer,
    max_output: u64,
    threads: Threads,
) -> Result<Vec<Problem>> {
    let mut decoder = generic::ParallelDecompressor::<C>::with_options(Default::default(), threads);
    transfer.run_ahead(Limited::new(&mut decoder, max_output), Position::default())?;
    transfer.input.unread(&decoder.surplus());
    warnings_at_end(&mut transfer.input, decoder.warnings())
}

fn warnings_at_end(
    input: &mut Input,
    warnings: &[Error<impl FormatFault>],
) -> Result<Vec<Problem>> {
    let name = &input.source.name;
    match warnings {
        [] => trailing_garbage(input),
        // A decoder that looks past the end of its stream has any trailing garbage among its
        // warnings.
        warnings => Ok(warnings.iter().map(|warning| Problem::warning(name, warning)).collect()),
    }
}

fn trailing_garbage(input: &mut Input) -> Result<Vec<Problem>> {
    let text = format!("trailing garbage ignored at byte {}", input.position());
    let warning = Problem::warning(&input.source.name, text);
    Ok(if input.peek(1)?.is_empty() { Vec::new() } else { vec![warning] })
}
