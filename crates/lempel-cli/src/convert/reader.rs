//! The pictures of an image file in any format.

use std::io::{self, BufRead, BufReader, Read};

use lempel::gif::{self, Player};
use lempel::pixels::{Image, netpbm};

use super::Looping;
use crate::input::Source;
use crate::progress::Meter;
use crate::report::{Problem, Reporter, Result, reason};
use crate::transfer::BUFFER_SIZE;

const SIGNATURE_LEN: u64 = 6;

pub struct Picture<'a> {
    pub image: &'a Image,
    /// What the input says of its timing, if its format can.
    pub delay: Option<u16>,
    pub looping: Option<Looping>,
}

/// Gives `receive` at least one picture.
pub fn for_each_picture(
    source: &Source,
    reporter: &mut Reporter,
    receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let mut signature = Vec::new();
    source.take(SIGNATURE_LEN).read_to_end(&mut signature).map_err(unreadable(source))?;
    let reader = BufReader::with_capacity(BUFFER_SIZE, signature.chain(source));
    if gif::is_gif(&signature) {
        read_gif(source, reader, reporter, receive)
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
    reader: impl BufRead,
    reporter: &mut Reporter,
    mut receive: impl FnMut(Picture) -> Result<()>,
) -> Result<()> {
    let mut player = gif::Decoder::new(reader).and_then(Player::new).map_err(unreadable(source))?;
    let (mut meter, mut is_blank) = (Meter::start(), true);
    while let Some(delay) =
        player.next_picture().map_err(unreadable(source))?.map(|picture| picture.delay)
    {
        let looping = Some(Looping(player.decoder().repeat()));
        receive(Picture { image: player.image(), delay: Some(delay), looping })?;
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
        receive(Picture { image: player.image(), delay: None, looping: None })
    } else {
        Ok(())
    }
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
