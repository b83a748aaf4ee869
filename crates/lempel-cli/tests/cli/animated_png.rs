//! Animated PNG through `lempel convert`, and what a conversion keeps.

use std::env;

use lempel::png::{Chunk, Decoder, Kind};

use crate::sandbox::{Outcome, Sandbox};

/// Four pictures of a square that moves over a gradient of more than 256 colours.
fn clip() -> Vec<u8> {
    let picture = |step: u8| {
        let pixel = move |(x, y): (u8, u8)| {
            if x / 8 == step && y < 8 { [255, 0, 255] } else { [8 * x, 8 * y, 99] }
        };
        b"P6 32 32 255\n"
            .iter()
            .copied()
            .chain((0..32).flat_map(|y| (0..32).map(move |x| (x, y))).flat_map(pixel))
    };
    (0..4).flat_map(picture).collect()
}

fn pictures(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    sandbox.run(&format!("convert {name} --format pam -")).succeeds()
}

#[test]
fn a_gif_goes_to_png_and_back_with_its_timing() {
    let sandbox = Sandbox::with(&[("clip", &clip())]);
    sandbox.run("convert clip a.gif --colors 64 --delay 7 --loop 2").succeeds();
    sandbox.run("convert a.gif b.png").succeeds();
    sandbox.run("convert b.png c.gif").succeeds();
    assert!(
        ["b.png", "c.gif"]
            .iter()
            .all(|name| pictures(&sandbox, name) == pictures(&sandbox, "a.gif"))
    );

    let file = sandbox.read("c.gif");
    let mut decoder = gif::DecodeOptions::new().read_info(&file[..]).unwrap();
    let delays =
        Vec::from_iter(std::iter::from_fn(|| Some(decoder.read_next_frame().unwrap()?.delay)));
    assert_eq!((delays, decoder.repeat()), (vec![7; 4], gif::Repeat::Finite(2)));

    sandbox.run("convert b.png first.jls").exits(2, "only the default image");
    sandbox.run("convert b.png first.png --first-frame").succeeds();
    assert!(pictures(&sandbox, "a.gif").starts_with(&pictures(&sandbox, "first.png")));
}

#[test]
fn a_colour_space_is_kept_or_named() {
    let sandbox = Sandbox::with(&[("clip", &clip())]);
    sandbox.run("convert clip plain.png --first-frame").succeeds();
    let (mut png, mut file) =
        (Decoder::new(&sandbox.read("plain.png")[..]).unwrap().read_png().unwrap(), Vec::new());
    png.before.push(Chunk { kind: Kind(*b"cICP"), data: vec![9, 16, 0, 1] });
    png.write(&mut file, Default::default()).unwrap();
    let sandbox = Sandbox::with(&[("hdr", &file)]);

    sandbox.run("convert hdr a.png").succeeds();
    assert_eq!(Decoder::new(&sandbox.read("a.png")[..]).unwrap().chunks_before(), png.before);
    sandbox.run("convert hdr a.jls").exits(2, "cannot hold its colour space, cICP");
    sandbox.run("convert hdr a.ppm").exits(0, "cICP");
    sandbox.run("convert hdr b.ppm --strict").exits(1, "cICP");
    assert!(!sandbox.path("b.ppm").exists());
}

const PILLOW: &str = "
import sys
from PIL import Image, ImageSequence
frames = [frame.convert('RGBA') for frame in ImageSequence.Iterator(Image.open(sys.argv[1]))]
sys.stdout.buffer.write(b''.join(frame.tobytes() for frame in frames))
if sys.argv[1] == 'ours.png':
    frames[0].save('pillow.png', save_all=True, append_images=frames[1:], disposal=[0, 1, 2, 0], blend=[0, 1, 0, 1])
";

#[test]
#[ignore = "needs Pillow and ffmpeg"]
fn pillow_and_ffmpeg_read_our_frames_and_we_read_theirs() {
    let sandbox = Sandbox::with(&[("clip", &clip())]);
    let python = env::var("LEMPEL_TEST_PYTHON").unwrap_or("python3".into());
    let ffmpeg = |args: &str| {
        sandbox.shell(&format!("ffmpeg -y -v error -i {args}")).output().unwrap().succeeds()
    };
    sandbox.run("convert clip few.gif --colors 64").succeeds();
    for source in ["clip", "few.gif"] {
        sandbox.run(&format!("convert -f {source} ours.png")).succeeds();
        let [before, after] = [source, "ours.png"]
            .map(|name| sandbox.run(&format!("convert {name} --format ppm -")).succeeds());
        assert!(before == after);
        ffmpeg("ours.png -f apng ffmpeg.png");
        for name in ["ours.png", "pillow.png", "ffmpeg.png"] {
            let pam = pictures(&sandbox, name);
            let ours = Vec::from_iter(
                pam.chunks(pam.len() / 4).map(|picture| &picture[picture.len() - 4 * 32 * 32..]),
            )
            .concat();
            let by_pillow =
                sandbox.command(&python).args(["-c", PILLOW, name]).output().unwrap().succeeds();
            let by_ffmpeg = ffmpeg(&format!("{name} -f rawvideo -pix_fmt rgba -"));
            assert_eq!((by_pillow == ours, by_ffmpeg == ours), (true, true), "{name} of {source}");
        }
    }
}
