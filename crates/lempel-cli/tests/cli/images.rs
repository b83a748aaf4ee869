//! `lempel convert` and `lempel optimize`.

use std::path::PathBuf;
use std::{env, fs};

use crate::sandbox::{Outcome, Sandbox, text};

fn pam(width: usize, rgba: &[u8]) -> Vec<u8> {
    let height = rgba.len() / 4 / width;
    let header = format!(
        "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n"
    );
    [header.as_bytes(), rgba].concat()
}

/// Three pictures of 100x80 in which a transparent hole appears and moves over a still backdrop.
fn pictures() -> Vec<Vec<u8>> {
    let backdrop = text(100 * 80);
    let picture = |hole| {
        backdrop
            .iter()
            .enumerate()
            .flat_map(|(at, &byte)| if at == hole { [0; 4] } else { [byte, !byte, 9, 255] })
            .collect()
    };
    [usize::MAX, 4321, 4322].map(picture).into()
}

fn animation() -> Vec<u8> {
    pictures().iter().flat_map(|picture| pam(100, picture)).collect()
}

/// The delays and loop count that the `gif` crate reads.
fn timing(file: &[u8]) -> (Vec<u16>, gif::Repeat) {
    let mut decoder = gif::Decoder::new(file).unwrap();
    (
        std::iter::from_fn(|| decoder.read_next_frame().unwrap().map(|frame| frame.delay))
            .collect(),
        decoder.repeat(),
    )
}

#[test]
fn an_animation_goes_to_gif_and_back_exactly() {
    let sandbox = Sandbox::with(&[("in.pam", &animation())]);
    sandbox.run("convert in.pam a.GIF --delay 7 --loop 3").succeeds();
    assert_eq!(timing(&sandbox.read("a.GIF")), (vec![7; 3], gif::Repeat::Finite(3)));
    sandbox.run("convert a.GIF b.gif").succeeds();
    assert_eq!(timing(&sandbox.read("b.gif")), timing(&sandbox.read("a.GIF")));
    sandbox.run("optimize b.gif -o c.gif").succeeds();
    assert!(sandbox.read("c.gif").len() < sandbox.read("b.gif").len());
    assert!(
        sandbox.pipe("convert - - --format pam", &sandbox.read("c.gif")).succeeds() == animation()
    );
}

#[test]
fn several_files_become_an_animation_and_one_image_does_not() {
    let sandbox =
        Sandbox::with(&[("a", b"P2 2 1 255 1 2"), ("b", b"P1 2 1 01"), ("other", b"P1 1 1 0")]);
    assert_eq!(
        timing(&sandbox.run("convert a b - --format gif").succeeds()),
        (vec![10; 2], gif::Repeat::Infinite)
    );
    assert_eq!(
        timing(&sandbox.run("convert a b - --format gif --loop once").succeeds()).1,
        gif::Repeat::Finite(0)
    );
    let still = sandbox.run("convert a - --format gif").succeeds();
    assert_eq!(timing(&still), (vec![0], gif::Repeat::Finite(0)));
    assert_eq!(
        sandbox.pipe("convert - - --format pgm", &still).succeeds(),
        b"P5\n2 1\n255\n\x01\x02"
    );
    sandbox
        .run("convert a other out.gif")
        .exits(1, "other: an image of 1x1 does not fit an animation of 2x1");
    sandbox.run("convert -f a b b --format pam").exits(1, "b: is the input too");
    assert_eq!(sandbox.names(), ["a", "b", "other"]);
}

#[test]
fn nothing_is_lost_without_the_flag_that_the_error_names() {
    let many: Vec<u8> = (0..257_u16).flat_map(|at| [at as u8, (at >> 8) as u8, 0, 255]).collect();
    let sandbox = Sandbox::with(&[("many", &pam(257, &many)), ("holes", &animation())]);
    for (args, flag) in [
        ("many out.gif", "--quantize"),
        ("many out.pgm", "--grey"),
        ("holes out.ppm", "--drop-alpha"),
    ] {
        let before = sandbox.names();
        sandbox.run(&format!("convert {args}")).exits(1, flag);
        assert_eq!(sandbox.names(), before);
        sandbox.run(&format!("convert {args} {flag}")).succeeds();
    }
    sandbox.run("convert many out.gif").exits(1, "already exists");
    sandbox.run("convert many out.bmp").exits(1, "name it .gif");
    sandbox.pipe("convert - out.pam", b"hello").exits(1, "not a GIF, PNG, JPEG or Netpbm image");
}

#[test]
fn a_truncated_gif_converts_as_far_as_it_goes_with_a_warning() {
    let sandbox = Sandbox::new();
    let file = sandbox.pipe("convert - - --format gif", &animation()).succeeds();
    let restored = sandbox
        .pipe("convert - - --format pam", &file[..file.len() / 2])
        .exits(2, "unexpected end of input");
    assert_eq!(restored.len(), animation().len() / 3 * 2);
    assert!(restored[..restored.len() / 2 + 1000] == animation()[..restored.len() / 2 + 1000]);
}

#[test]
#[cfg(target_os = "linux")]
fn huge_claims_and_long_animations_fit_in_256_mib() {
    let header = |side: u16| {
        [&b"GIF89a"[..], &side.to_le_bytes(), &side.to_le_bytes(), b"\x80\0\0\0\0\0\xFF\xFF\xFF"]
            .concat()
    };
    let dot = b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x4C\x01\0";
    let sandbox = Sandbox::with(&[
        ("huge", &[&header(u16::MAX)[..], dot, b";"].concat()),
        ("large", &[&header(16_384)[..], dot, b";"].concat()),
        // A thousand pictures of 1 MiB.
        ("long", &[&header(512)[..], &dot.repeat(1000), b";"].concat()),
    ]);
    let capped = |command| {
        sandbox.shell(&format!("ulimit -v 262144; \"$LEMPEL\" {command}")).output().unwrap()
    };
    capped("convert huge out.pam").exits(1, "65535x65535 pixels are more than the limit");
    capped("optimize huge -o out.gif").exits(1, "65535x65535 pixels are more than the limit");
    capped("convert large out.pam").exits(1, "no memory for a canvas");
    capped("convert long /dev/null --format pam").succeeds();
}

const PILLOW: &str = "
import sys
from PIL import Image, ImageSequence
for frame in ImageSequence.Iterator(Image.open(sys.argv[1])):
    rgba = frame.convert('RGBA')
    sys.stdout.buffer.write(Image.composite(rgba, Image.new('RGBA', rgba.size), rgba).tobytes())
";

/// What Pillow shows of the GIF `name`, with transparent pixels all zeros.
fn in_pillow(sandbox: &Sandbox, name: &str) -> Vec<u8> {
    let python = env::var_os("LEMPEL_TEST_PYTHON").unwrap_or("python3".into());
    sandbox.command(python).args(["-c", PILLOW, name]).output().unwrap().succeeds()
}

#[test]
#[ignore = "needs gifsicle and Pillow"]
fn gifsicle_and_pillow_read_our_gifs() {
    let sandbox = Sandbox::with(&[("in.pam", &animation())]);
    sandbox.run("convert in.pam a.gif").succeeds();
    sandbox.run("optimize a.gif -o b.gif").succeeds();
    for name in ["a.gif", "b.gif"] {
        assert!(in_pillow(&sandbox, name) == pictures().concat(), "{name}");
        let rewritten = sandbox.shell(&format!("gifsicle -O2 {name}")).output().unwrap().succeeds();
        assert!(
            sandbox.pipe("convert - - --format pam", &rewritten).succeeds() == animation(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA, gifsicle and Pillow"]
fn real_gifs_optimize_smaller_than_with_gifsicle_and_look_the_same() {
    let folder = PathBuf::from(env::var_os("LEMPEL_TEST_DATA").expect("LEMPEL_TEST_DATA is set"))
        .join("gif/real");
    let (mut ours, mut theirs) = (0, 0);
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let sandbox = Sandbox::with(&[("in.gif", &fs::read(&path).unwrap())]);
        let (code, message) =
            if path.ends_with("moon_impact.gif") { (2, "follow the end") } else { (0, "") };
        sandbox.run("optimize in.gif -o out.gif").exits(code, message);
        sandbox.shell("gifdiff -w in.gif out.gif").output().unwrap().exits(0, "");
        assert!(in_pillow(&sandbox, "in.gif") == in_pillow(&sandbox, "out.gif"), "{path:?}");
        ours += sandbox.read("out.gif").len();
        theirs += sandbox.shell("gifsicle -O3 in.gif").output().unwrap().exits(0, "").len();
    }
    assert!(ours < theirs, "{ours} and {theirs}");
}

#[test]
fn timing_that_comes_late_or_not_at_all_and_a_second_gif_are_noticed() {
    let (header, dot) = (
        &b"GIF89a\x01\0\x01\0\x80\0\0\0\0\0\xFF\xFF\xFF"[..],
        b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x4C\x01\0",
    );
    let (still, looping) = ([header, dot, b";"].concat(), b"!\xFF\x0BNETSCAPE2.0\x03\x01\x05\0\0");
    let sandbox =
        Sandbox::with(&[("still", &still), ("late", &[header, dot, looping, dot, b";"].concat())]);
    let converted = sandbox.run("convert late - --format gif").succeeds();
    assert!(converted.windows(looping.len()).any(|bytes| bytes == looping));
    assert_eq!(
        timing(&sandbox.run("convert still still - --format gif").succeeds()),
        (vec![10; 2], gif::Repeat::Infinite)
    );
    sandbox
        .pipe("convert - - --format pam", &still.repeat(2))
        .exits(2, "after the end of the GIF ignored at byte 35");
}
