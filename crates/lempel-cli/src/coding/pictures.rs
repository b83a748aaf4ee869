//! The pictures of an image file in any format.

use std::io::{self, BufRead, BufReader, Read};

use lempel::gif::{self, Player, Repeat};
use lempel::jpeg::ColourSpace;
use lempel::pixels::{Image, netpbm};
use lempel::{jpeg, png};

use crate::coding::progress::Meter;
use crate::coding::transfer::BUFFER_SIZE;
use crate::files::input::InputFile;
use crate::files::magic;
use crate::report::{Problem, Reporter, Result, Severity};

const SIGNATURE_LEN: u64 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputFormat {
    Gif,
    Png,
    Jpeg,
    Netpbm,
}

impl InputFormat {
    pub fn detect(prefix: &[u8]) -> Option<Self> {
        let tests = [
            (gif::is_gif(prefix), Self::Gif),
            (png::is_png(prefix), Self::Png),
            (jpeg::is_jpeg(prefix), Self::Jpeg),
            (netpbm::is_netpbm(prefix), Self::Netpbm),
        ];
        tests.into_iter().find_map(|(is_it, origin)| is_it.then_some(origin))
    }
}

/// How often an animation repeats; `None` plays it once.
#[derive(Clone, Copy)]
pub struct Looping(pub Option<Repeat>);

pub struct Picture<'a> {
    pub image: &'a Image,
    pub origin: InputFormat,
    /// The delay in hundredths of a second, if the input has timing.
    pub delay: Option<u16>,
    pub looping: Option<Looping>,
}

impl<'a> Picture<'a> {
    fn still(image: &'a Image, origin: InputFormat) -> Self {
        Self { image, origin, delay: None, looping: None }
    }
}

/// Gives `receive` at least one picture from the `bytes` of `source`. `has_other_inputs` says that
/// the pictures of other files go into the same output.
pub fn for_each_picture(
    source: &InputFile,
    mut bytes: impl Read,
    has_other_inputs: bool,
    reporter: &mut Reporter,
    mut receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let mut signature = Vec::new();
    (&mut bytes).take(SIGNATURE_LEN).read_to_end(&mut signature).map_err(unreadable(source))?;
    let reader = BufReader::with_capacity(BUFFER_SIZE, signature.chain(bytes));
    match InputFormat::detect(&signature) {
        Some(InputFormat::Gif) => read_gif(source, has_other_inputs, reader, reporter, receive),
        Some(InputFormat::Png) => receive(Picture::still(
            &read_png(source, reader, reporter).map_err(unreadable(source))?,
            InputFormat::Png,
        )),
        Some(InputFormat::Jpeg) => receive(Picture::still(
            &read_jpeg(source, reader, reporter).map_err(unreadable(source))?,
            InputFormat::Jpeg,
        )),
        Some(InputFormat::Netpbm) => read_netpbm(source, reader, receive),
        None => Err(Problem::error(
            &source.name,
            magic::explain(&signature, "not a GIF, PNG, JPEG or Netpbm image"),
        )),
    }
}

fn read_png(
    source: &InputFile,
    reader: impl BufRead,
    reporter: &mut Reporter,
) -> io::Result<Image> {
    let mut decoder = png::Decoder::new(reader)?;
    let png = decoder.read_png()?;
    decoder
        .warnings()
        .iter()
        .for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
    if png.is_animated() {
        reporter.report(Problem::warning(
            &source.name,
            "is an animated PNG, of which only the default image is taken",
        ));
    }
    png.into_image()
}

fn read_jpeg(
    source: &InputFile,
    mut reader: impl BufRead,
    reporter: &mut Reporter,
) -> io::Result<Image> {
    let mut file = Vec::new();
    reader.read_to_end(&mut file)?;
    let jpeg::Decoded { image, colour_space, warnings, len, .. } = jpeg::decode(&file)?;
    warnings.iter().for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
    let other_space = match colour_space {
        ColourSpace::Plain => None,
        ColourSpace::YCbCr => Some("YCbCr"),
        ColourSpace::Cmyk => Some("CMYK"),
        _ => Some("YCCK"),
    };
    if let Some(name) = other_space {
        let text = format!("its samples are {name} and stay so; viewers will take them for RGB");
        reporter.report(Problem::new(Severity::Notice, &source.name, text));
    }
    // DICOM pads a file to an even length.
    if file[len..].iter().any(|&byte| byte != 0 && byte != 0xFF) {
        reporter.report(Problem::warning(
            &source.name,
            format!("data after the end of the image ignored at byte {len}"),
        ));
    }
    Ok(image)
}

fn unreadable(source: &InputFile) -> impl Fn(io::Error) -> Problem {
    Problem::of_file(&source.name)
}

fn read_gif(
    source: &InputFile,
    has_other_inputs: bool,
    mut reader: impl BufRead,
    reporter: &mut Reporter,
    mut receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let mut player =
        gif::Decoder::new(&mut reader).and_then(Player::new).map_err(unreadable(source))?;
    let (mut meter, mut is_blank) = (Meter::start(), true);
    while let Some(delay) =
        player.next_picture().map_err(unreadable(source))?.map(|picture| picture.delay)
    {
        // A still says nothing about the timing of an animation that it becomes part of.
        let repeat = player.decoder().repeat();
        let is_timed = delay > 0 || repeat.is_some() || !is_blank || !has_other_inputs;
        let (delay, looping) =
            (Some(delay).filter(|_| is_timed), Some(Looping(repeat)).filter(|_| is_timed));
        receive(Picture { image: player.image(), origin: InputFormat::Gif, delay, looping })?;
        meter.update(source, player.decoder().offset());
        is_blank = false;
    }
    drop(meter);
    player
        .decoder()
        .warnings()
        .iter()
        .for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
    if is_blank {
        receive(Picture::still(player.image(), InputFormat::Gif))?;
    }
    let end = player.decoder().offset();
    drop(player);
    let rest = reader.fill_buf().map_err(unreadable(source))?;
    if !rest.is_empty() {
        let severity = if gif::is_gif(rest) { Severity::Warning } else { Severity::Notice };
        reporter.report(Problem::new(
            severity,
            &source.name,
            format!("data after the end of the GIF ignored at byte {end}"),
        ));
    }
    Ok(())
}

fn read_netpbm(
    source: &InputFile,
    reader: impl BufRead,
    mut receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let (mut decoder, mut meter) = (netpbm::Decoder::new(reader), Meter::start());
    while let Some(image) = decoder.next_image().map_err(unreadable(source))? {
        receive(Picture::still(&image, InputFormat::Netpbm))?;
        meter.update(source, decoder.offset());
    }
    Ok(())
}
