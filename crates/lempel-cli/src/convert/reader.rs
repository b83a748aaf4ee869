//! The pictures of an image file in any format.

use std::io::{self, BufRead, BufReader, Read};

use lempel::gif::{self, Player};
use lempel::pixels::{Image, netpbm};

use super::Looping;
use crate::input::Source;
use crate::progress::Meter;
use crate::report::{Problem, Reporter, Result, Severity, reason};
use crate::transfer::BUFFER_SIZE;

const SIGNATURE_LEN: u64 = 6;

pub struct Picture<'a> {
    pub image: &'a Image,
    /// What the input says of its timing, if its format can.
    pub delay: Option<u16>,
    pub looping: Option<Looping>,
}

/// Gives `receive` at least one picture. `has_company` says that other files join it.
pub fn for_each_picture(
    source: &Source,
    has_company: bool,
    reporter: &mut Reporter,
    receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let mut signature = Vec::new();
    source.take(SIGNATURE_LEN).read_to_end(&mut signature).map_err(unreadable(source))?;
    let reader = BufReader::with_capacity(BUFFER_SIZE, signature.chain(source));
    if gif::is_gif(&signature) {
        read_gif(source, has_company, reader, reporter, receive)
    } else if netpbm::is_netpbm(&signature) {
        read_netpbm(source, reader, receive)
    } else {
        Err(Problem::error(&source.name, "neither a GIF nor a Netpbm image"))
    }
}

fn unreadable(source: &Source) -> impl Fn(io::Error) -> Problem {
    |error| Problem::error(&source.name, reason(&error))
}

fn read_gif(
    source: &Source,
    has_company: bool,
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
        let is_timed = delay > 0 || repeat.is_some() || !is_blank || !has_company;
        let (delay, looping) =
            (Some(delay).filter(|_| is_timed), Some(Looping(repeat)).filter(|_| is_timed));
        receive(Picture { image: player.image(), delay, looping })?;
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
        receive(Picture { image: player.image(), delay: None, looping: None })?;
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
    source: &Source,
    reader: impl BufRead,
    mut receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let (mut decoder, mut meter) = (netpbm::Decoder::new(reader), Meter::start());
    while let Some(image) = decoder.next_image().map_err(unreadable(source))? {
        receive(Picture { image: &image, delay: None, looping: None })?;
        meter.update(source, decoder.offset());
    }
    Ok(())
}
