//! Which of an input's colour space and orientation an output holds.

use lempel::pixels::{Channels, ColourSpace, Interpretation};

use super::args::Format;
use crate::report::Severity;

/// The part of `given` that a file of `format` with these `channels` holds, and a message for each other part.
pub fn carry_over(
    given: &Interpretation,
    format: Format,
    channels: Channels,
) -> (Interpretation, Vec<(Severity, String)>) {
    let (is_png, is_jpeg) = (format == Format::Png, matches!(format, Format::Jls | Format::Ljpg));
    // Netpbm is for getting at the samples, and whoever asks for it expects nothing else.
    let severity = if is_png || is_jpeg || format == Format::Gif {
        Severity::Warning
    } else {
        Severity::Notice
    };
    let (mut kept, mut messages) = (given.clone(), Vec::new());
    let mut lose =
        |what: &str| messages.push((severity, format!("the output cannot hold its {what}")));

    if !is_png {
        given
            .chunks_unlike_srgb()
            .for_each(|kind| lose(&format!("colour space, {}", kind.escape_ascii())));
    }
    let suits_profile = match given.profile_space() {
        Some(b"GRAY") => !channels.has_colour(),
        Some(b"RGB ") => channels.has_colour(),
        _ => is_jpeg || given.colour_space == ColourSpace::Plain,
    };
    if kept.profile.take_if(|_| !(suits_profile && (is_png || is_jpeg))).is_some() {
        lose("ICC profile");
    }
    if kept.orientation.take_if(|_| !is_png && !is_jpeg).is_some() {
        lose("orientation");
    }

    let (name, count) = match given.colour_space {
        ColourSpace::Plain => return (kept, messages),
        ColourSpace::YCbCr => ("YCbCr", 3),
        ColourSpace::Cmyk => ("CMYK", 4),
        ColourSpace::Ycck => ("YCCK", 4),
        _ => ("neither grey nor RGB", channels.count()),
    };
    if !is_jpeg || channels.count() < count {
        (kept.colour_space, kept.spiff_colour_space) = (ColourSpace::Plain, None);
        let (severity, ink) =
            if count == 4 { (Severity::Warning, ", and black for alpha") } else { (severity, "") };
        messages.push((
            severity,
            format!("its samples are {name} and stay so; viewers will take them for RGB{ink}"),
        ));
    }
    (kept, messages)
}
