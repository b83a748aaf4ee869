//! PNG, JPEG-LS and lossless JPEG in the program.

use std::env;

use serde_json::Value;

use crate::sandbox::{Outcome, Sandbox};

const FORMATS: [&str; 3] = ["png", "jls", "ljpg"];

/// A PGM or PPM of slopes, flat stretches and some noise.
fn netpbm(channels: u32, max_value: u32) -> Vec<u8> {
    let (width, height) = (67, 41);
    let mut file =
        format!("P{}\n{width} {height}\n{max_value}\n", if channels == 1 { 5 } else { 6 })
            .into_bytes();
    for index in 0..width * height * channels {
        let (x, y, noise) = (
            index / channels % width,
            index / channels / width,
            index.wrapping_mul(0x9E37_79B1) >> 12,
        );
        let sample = match (x / 9 + y / 5) % 4 {
            0 => max_value,
            1 => noise,
            _ => (x + 2 * y + index % channels * 40) * max_value / 255 + noise % 3,
        };
        file.extend(
            &((sample % (max_value + 1)) as u16).to_be_bytes()[usize::from(max_value < 256)..],
        );
    }
    file
}

#[test]
fn each_format_gives_the_same_netpbm_back() {
    for (channels, max_value, extension) in
        [(1, 255, "pgm"), (3, 255, "ppm"), (1, 65535, "pgm"), (3, 65535, "ppm")]
    {
        let plain = netpbm(channels, max_value);
        let sandbox = Sandbox::with(&[("in", &plain)]);
        for format in FORMATS {
            sandbox.run(&format!("convert in a.{format}")).succeeds();
            assert!(
                sandbox.run(&format!("convert a.{format} - --format {extension}")).succeeds()
                    == plain,
                "{format}"
            );
        }
        assert!(
            sandbox
                .run("convert a.png - --format pam")
                .succeeds()
                .windows(9)
                .any(|word| word == b"RGB_ALPHA")
        );
    }
}

#[test]
fn nothing_is_dropped_or_rescaled_silently() {
    let two = netpbm(3, 255).repeat(2);
    let sandbox = Sandbox::with(&[
        ("two", &two),
        ("deep", &netpbm(1, 1000)),
        ("lossy", b"\xFF\xD8\xFF\xC2\0\x02"),
    ]);
    for format in FORMATS {
        // A PNG holds them both.
        if format != "png" {
            sandbox.run(&format!("convert two a.{format}")).exits(1, "--first-frame");
        }
        sandbox.run(&format!("convert two a.{format} --first-frame")).succeeds();
        sandbox.run(&format!("convert a.{format} a.pgm")).exits(1, "--grey");
    }
    sandbox.run("convert deep b.png").exits(0, "samples up to 1000 are scaled to 65535");
    sandbox.run("convert deep b.ljpg").exits(0, "samples up to 1000 are scaled to 1023");
    sandbox.run("convert deep b.jls").exits(0, "CharLS 2 misreads");
    assert!(sandbox.run("convert b.jls - --format pgm").succeeds() == sandbox.read("deep"));
    sandbox.run("convert b.png b.gif").exits(1, "--quantize");
    sandbox.run("convert lossy c.png").exits(1, "a lossy JPEG (progressive)");
    sandbox.run("convert deep c.png --near 2").exits(1, "--near: applies only to JPEG-LS");
}

#[test]
fn inspect_lists_chunks_and_markers_and_analyze_gives_true_sizes() {
    let sandbox = Sandbox::with(&[("in", &netpbm(1, 255))]);
    let json =
        |command: &str| serde_json::from_slice::<Value>(&sandbox.run(command).succeeds()).unwrap();
    let table = json("analyze --json in")["image"]["methods"].as_array().unwrap().clone();
    for (file, flags, method, names) in [
        ("a.png", "", "png", &["IHDR", "IDAT", "IEND"][..]),
        ("a.jls", "", "jpeg-ls", &["SOI", "SOF55", "SOS", "EOI"]),
        ("a.ljpg", "--predictor 4", "ljpeg-4", &["SOI", "SOF3", "DHT", "SOS", "EOI"]),
    ] {
        sandbox.run(&format!("convert in {file} {flags}")).succeeds();
        let items = json(&format!("inspect --json {file}"))["items"].as_array().unwrap().clone();
        assert_eq!(Vec::from_iter(items.iter().map(|item| item["name"].as_str().unwrap())), names);
        assert_eq!(
            table.iter().find(|row| row["method"] == method).unwrap()["bytes"],
            sandbox.read(file).len()
        );
    }
}

#[test]
#[cfg(unix)]
fn a_header_that_claims_a_huge_image_is_refused_in_256_mib() {
    let sandbox = Sandbox::with(&[("in", &netpbm(3, 65535))]);
    for format in FORMATS {
        sandbox.run(&format!("convert in a.{format}")).succeeds();
        for (side, message) in [(0xFFFF_u16, "more than the limit"), (0x3FFF, "")] {
            let mut file = sandbox.read(format!("a.{format}"));
            if format == "png" {
                file[16..24].copy_from_slice([u32::from(side).to_be_bytes(); 2].as_flattened());
                let mut crc = flate2::Crc::new();
                crc.update(&file[12..29]);
                file[29..33].copy_from_slice(&crc.sum().to_be_bytes());
            } else {
                let frame =
                    file.windows(2).position(|pair| matches!(pair, [0xFF, 0xC3 | 0xF7])).unwrap();
                file[frame + 5..frame + 9].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
            }
            std::fs::write(sandbox.path("huge"), file).unwrap();
            sandbox
                .shell(r#"ulimit -v 262144 && exec "$LEMPEL" convert huge out.pam"#)
                .output()
                .unwrap()
                .exits(1, message);
        }
    }
}

#[test]
#[ignore = "needs pngcheck, jpeg from libjpeg-tools, and Python with imagecodecs"]
fn other_programs_read_what_we_write() {
    const READ: &str = "import sys, imagecodecs as c; a = getattr(c, sys.argv[1])(open(sys.argv[2], 'rb').read()); \
        sys.stdout.buffer.write(a.astype(a.dtype.newbyteorder('>')).tobytes())";
    let python = env::var("LEMPEL_TEST_PYTHON").unwrap_or("python3".into());
    for (channels, max_value) in [(1, 255), (3, 255), (1, 15), (1, 4095), (3, 65535)] {
        let sandbox = Sandbox::with(&[("in", &netpbm(channels, max_value))]);
        let samples = |file: Vec<u8>| {
            file[file.len() - 67 * 41 * channels as usize * (1 + usize::from(max_value > 255))..]
                .to_vec()
        };
        let convert = |file: &str, flags: &str| {
            sandbox.run(&format!("convert -f in {file} {flags}")).exits(0, "");
            samples(sandbox.run(&format!("convert {file} - --format pam")).succeeds())
        };
        let by_python = |codec, file| {
            sandbox.command(&python).args(["-c", READ, codec, file]).output().unwrap().succeeds()
        };

        for flags in ["", "--interlace --level 12"] {
            convert("a.png", flags);
            sandbox
                .shell(r#""$LEMPEL" optimize -f a.png -o b.png && pngcheck -q a.png b.png"#)
                .output()
                .unwrap()
                .succeeds();
        }
        for flags in ["", "--near 2", "--interleave line --restart 5"] {
            assert!(
                convert("a.jls", flags) == by_python("jpegls_decode", "a.jls"),
                "{channels} {max_value} {flags}"
            );
        }
        for flags in ["--predictor 1", "--predictor 5 --restart 4", "--point-transform 2"] {
            assert!(
                convert("a.ljpg", flags) == by_python("jpeg8_decode", "a.ljpg"),
                "{channels} {max_value} {flags}"
            );
        }
        for flags in ["--arithmetic", "--arithmetic --predictor 6 --restart 3"] {
            let ours = convert("a.ljpg", flags);
            sandbox.shell("rm -f out; jpeg a.ljpg out >/dev/null").output().unwrap().succeeds();
            assert!(ours == samples(sandbox.read("out")), "{channels} {max_value} {flags}");
        }
    }
}

#[test]
fn a_jpeg_in_another_colour_space_is_named() {
    let sandbox = Sandbox::with(&[("in", &netpbm(3, 255))]);
    sandbox.run("convert in a.jls").succeeds();
    let adobe = |transform| [&b"\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0"[..], &[transform]].concat();
    let jfif = b"\xFF\xE0\0\x10JFIF\0\x01\x02\0\0\x01\0\x01\0\0".to_vec();
    for (segment, is_named) in [(jfif, true), (adobe(1), true), (adobe(0), false)] {
        let mut file = sandbox.read("a.jls");
        file.splice(2..2, segment);
        std::fs::write(sandbox.path("marked"), file).unwrap();
        let output = sandbox.run("convert marked - --format ppm");
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("are YCbCr"), is_named);
        assert!(output.status.success() && output.stdout == sandbox.read("in"));
    }
}

#[test]
#[cfg(unix)]
fn an_image_that_memory_cannot_hold_is_an_error_and_leaves_no_file() {
    let bitmap = [&b"P4 6000 6000\n"[..], &vec![0; 6000 * 750]].concat();
    let wide = b"\xFF\xD8\xFF\xF7\0\x0B\x08\0\0\0\0\x01\x01\x11\0\
        \xFF\xF8\0\x0C\x04\x04\0\0\0\x01\x10\0\0\0\xFF\xDA\0\x08\x01\x01\0\0\0\0\xFF\xD9";
    let sandbox = Sandbox::with(&[("bitmap", &bitmap), ("wide", wide)]);
    for (command, message) in [
        ("convert bitmap out.ppm", "no memory"),
        ("analyze bitmap", "no memory"),
        ("convert wide out.pgm", "ends after 0 rows"),
    ] {
        let line = format!(r#"ulimit -v 200000 && exec "$LEMPEL" {command}"#);
        sandbox.shell(&line).output().unwrap().exits(1, message);
        assert_eq!(std::fs::read_dir(sandbox.path(".")).unwrap().count(), 2);
    }
}
