//! `lempel inspect`: what is inside a stream, and where it is broken.
//!
//! A reader for each kind of file describes it to a [`Findings`], which keeps the totals and passes
//! everything on to a [`listing`] and a [`page`].

mod findings;
mod gif;
mod items;
mod jpeg;
mod listing;
mod lmp;
mod page;
mod png;
mod trace;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lempel_conform::Format;

use self::findings::Findings;
use self::listing::{Listing, Style};
use self::page::Page;
use crate::coding::method::{Family, Method};
use crate::coding::pictures::InputFormat;
use crate::coding::progress::Meter;
use crate::coding::transfer::BUFFER_SIZE;
use crate::files::input::Input;
use crate::files::output::Output;
use crate::files::suffix::Suffixed;
use crate::files::{magic, operands};
use crate::report::{Problem, Reporter, Result};

/// Show a file's headers, blocks and codes, where its bits go, and where it is broken
#[derive(Args)]
pub struct InspectArgs {
    /// The file to read, or - for standard input
    file: PathBuf,

    /// The format to read [default: found from the content, or else from the name]
    #[arg(short, long)]
    method: Option<Method>,

    /// Also list each literal, match and LZW code
    #[arg(long)]
    tokens: bool,

    /// Leave the code tables out
    #[arg(long)]
    brief: bool,

    /// Write JSON
    #[arg(long)]
    json: bool,

    /// Write a page that shows the data coloured by its cost, in place of the listing
    #[arg(long, value_name = "OUT", conflicts_with_all = ["tokens", "brief"])]
    html: Option<PathBuf>,

    /// Replace OUT if it exists
    #[arg(short, long)]
    force: bool,
}

enum Kind {
    Stream(Format),
    Gif,
    Png,
    Jpeg,
    Lmp,
}

pub fn run(args: &InspectArgs, reporter: &mut Reporter) -> Result<()> {
    let (source, mut buffer) = (operands::open(&args.file)?, vec![0; BUFFER_SIZE]);
    let mut input = Input::new(&source, &mut buffer);
    let kind = args.kind_of(&mut input)?;
    let format = match kind {
        Kind::Stream(format) => format.name(),
        Kind::Gif => "gif",
        Kind::Png => "png",
        Kind::Jpeg => "jpeg",
        Kind::Lmp => "lmp",
    };
    let page_output =
        args.html.as_ref().map(|path| operands::create(path, &source, args.force)).transpose()?;
    let style = Style { json: args.json, tokens: args.tokens, tables: !args.brief };
    let output =
        if args.json || args.html.is_none() { Output::stdout()? } else { Output::nowhere() };
    output.refuse_to_overwrite(&source)?;
    let meter = Meter::beside(&output);
    let listing = Listing::new(output, style, &source.name, format);
    let mut findings = Findings::new(listing, page_output.is_some().then(Page::default));

    let fault = match kind {
        Kind::Stream(format) => trace::read(format, input, meter, &mut findings),
        Kind::Gif => gif::read(input, &mut findings),
        Kind::Png => Ok(png::read(&input.read_rest()?, &mut findings)),
        Kind::Jpeg => Ok(jpeg::read(&input.read_rest()?, &mut findings)),
        Kind::Lmp => lmp::read(input, &mut findings),
    }?;

    let Findings { listing, page, totals, warnings, .. } = findings;
    listing.finish(&totals, fault.as_ref())?;
    if let (Some(page), Some(mut output)) = (page, page_output) {
        output.write(page.render(&source.name, format, &totals, fault.as_ref()).as_bytes())?;
        output.commit(reporter)?;
    }
    warnings.iter().for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
    fault.map_or(Ok(()), |fault| Err(Problem::error(&source.name, fault.message)))
}

impl InspectArgs {
    fn kind_of(&self, input: &mut Input) -> Result<Kind> {
        match InputFormat::detect(input.peek(6)?).filter(|_| self.method.is_none()) {
            Some(InputFormat::Gif) => return Ok(Kind::Gif),
            Some(InputFormat::Png) => return Ok(Kind::Png),
            Some(InputFormat::Jpeg) => return Ok(Kind::Jpeg),
            _ => {}
        }
        let is_named =
            |method: &Method| Suffixed::find(&self.file, [method.suffix().as_ref()]).is_some();
        let named = Method::value_variants().iter().copied().find(is_named);
        // The suffix counts only if the file does not begin with a known magic number.
        let named = named.filter(|_| {
            input.peek(magic::PREFIX_LEN).is_ok_and(|prefix| magic::explain(prefix, "").is_empty())
        });
        Ok(Kind::Stream(match self.method.or(Method::detect(input)?).or(named) {
            Some(Method::Gzip | Method::Bgzf) => Format::Gzip,
            Some(Method::Zlib) => Format::Zlib,
            Some(Method::Deflate) => Format::Deflate,
            Some(Method::Z) => Format::Z,
            Some(Method::LzwGif) => Format::LzwGif,
            Some(method) if matches!(method.family(), Family::Lmp) => return Ok(Kind::Lmp),
            Some(_) => {
                return Err(Problem::error(&input.source.name, "this method cannot be inspected"));
            }
            None => {
                return Err(
                    input.refusal("unknown format, or a stream without a header, which needs -m")
                );
            }
        }))
    }
}
