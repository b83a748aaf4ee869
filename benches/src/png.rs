//! PNG by Lempel and the `png` crate, between files and their stored pixels.

use std::io::Cursor;
use std::rc::Rc;

use lempel::png::{Decoder, EncodeOptions, Kind, Png, is_png};

use crate::Contender;
use crate::stills::{self, encoder};

/// Any image as a PNG with no other chunks than its colours need.
pub fn read(file: &[u8]) -> Png {
    if !is_png(file) {
        return Png::from_image(&stills::read(file));
    }
    let mut png =
        Decoder::new(file).and_then(|mut decoder| decoder.read_png()).expect("a valid file");
    png.before.retain(|chunk| [Kind::PLTE, Kind::TRNS].contains(&chunk.kind));
    png.after.clear();
    png.header.is_interlaced = false;
    png
}

pub fn lempel_encoder(pngs: &Rc<[Png]>) -> Contender {
    encoder("lempel", pngs, |png, output| {
        let mut sink = Cursor::new(output);
        png.write(&mut sink, EncodeOptions::default()).expect("enough room");
        sink.position() as usize
    })
}

pub fn crate_encoder(pngs: &Rc<[Png]>) -> Contender {
    encoder("png", pngs, |png, output| {
        let mut sink = Cursor::new(output);
        let mut encoder = png::Encoder::new(&mut sink, png.header.width, png.header.height);
        encoder.set_color(
            png::ColorType::from_u8(png.header.colour_type as u8).expect("a valid type"),
        );
        encoder.set_depth(png::BitDepth::from_u8(png.header.depth).expect("a valid depth"));
        for chunk in &png.before {
            match chunk.kind {
                Kind::PLTE => encoder.set_palette(&chunk.data),
                Kind::TRNS => encoder.set_trns(&chunk.data),
                _ => {}
            }
        }
        let mut writer = encoder.write_header().expect("enough room");
        writer.write_image_data(&png.pixels).and_then(|()| writer.finish()).expect("enough room");
        sink.position() as usize
    })
}

pub fn lempel_decoder() -> Contender {
    Contender::new("lempel", |input, output| {
        Decoder::new(input)
            .and_then(|mut decoder| decoder.read_into(output))
            .expect("a valid file");
        output.len()
    })
}

pub fn crate_decoder() -> Contender {
    Contender::new("png", |input, output| {
        let mut reader = png::Decoder::new(Cursor::new(input)).read_info().expect("a valid file");
        reader.next_frame(output).expect("a valid file").buffer_size()
    })
}
