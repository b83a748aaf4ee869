//! The public conformance suites.

use std::fs;
use std::num::NonZeroU16;
use std::path::Path;

use lempel::jpeg::{self, Fault, ls};
use lempel::pixels::{Channels, Image, netpbm};
use lempel::png;

use crate::support::{Row, data_folder, sha256};

fn netpbm(path: impl AsRef<Path>) -> Image {
    netpbm::Decoder::new(&fs::read(path).unwrap()[..]).next_image().unwrap().unwrap()
}

fn scans(file: &[u8]) -> Vec<&[u8]> {
    jpeg::segments(file)
        .map(|segment| segment.unwrap().coded)
        .filter(|coded| !coded.is_empty())
        .collect()
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn png_suite_decodes_and_optimises_to_its_expected_pixels() {
    let folder = data_folder("png");
    for row in Row::all(&folder) {
        let (name, file) = (row.get("file"), fs::read(folder.join(row.get("file"))).unwrap());
        if row.get("result") == "invalid" {
            assert!(png::decode(&file[..]).unwrap_err().downcast::<png::Error>().is_ok(), "{name}");
            continue;
        }
        let mut options = png::OptimizeOptions::default();
        (options.level, options.decode.strict) = (png::Level::BEST, true);
        let (image, optimized) =
            (png::decode(&file[..]).unwrap(), png::optimize(&file, options).unwrap().bytes);
        let max_value = image.shape().max_value.try_into().unwrap();
        for image in [image, png::decode(&optimized[..]).unwrap()] {
            assert_eq!(
                sha256(image.rescaled(max_value).to_channels(Channels::Rgba).bytes()),
                row.get("sha256"),
                "{name}"
            );
        }
        assert!(optimized.len() <= file.len());
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn both_jpeg_suites_decode_to_their_expected_samples() {
    for folder in ["jpegls", "ljpeg"].map(data_folder) {
        for row in Row::all(&folder) {
            let (name, decoded) =
                (row.get("file"), jpeg::decode(&fs::read(folder.join(row.get("file"))).unwrap()));
            if name.starts_with("jpegsuite/32x32x8_restarts") {
                // These files count the restart interval in samples, where T.87 counts lines.
                assert!(decoded.is_err(), "{name}");
            } else if row.get("sha256") == "-" {
                let (near, decoded): (u8, _) = (row.get("near").parse().unwrap(), decoded.unwrap());
                for (component, source) in decoded
                    .components()
                    .zip(row.get("source_file").split(',').map(|name| netpbm(folder.join(name))))
                {
                    assert_eq!(component.shape(), source.shape());
                    assert!(
                        component
                            .bytes()
                            .iter()
                            .zip(source.bytes())
                            .all(|(a, &b)| a.abs_diff(b) <= near),
                        "{name}"
                    );
                }
            } else {
                let decoded = decoded.unwrap_or_else(|error| panic!("{name}: {error}"));
                assert_eq!(
                    (&sha256(decoded.image.bytes())[..], &decoded.warnings[..]),
                    (row.get("sha256"), &[][..]),
                    "{name}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn the_subsampled_streams_of_t83_decode() {
    let folder = data_folder("ljpeg/t83");
    for stream in ["O1", "O2"] {
        let decoded =
            jpeg::decode(&fs::read(folder.join(format!("{stream}.JPG"))).unwrap()).unwrap();
        let expected = ['A', 'B', 'C', 'D']
            .map(|component| netpbm(folder.join(format!("{stream}.{component}.pgm"))));
        assert!(decoded.components().eq(expected), "{stream}");
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn our_scans_are_those_of_t87_byte_for_byte() {
    use ls::Interleave::{Line, None, Sample};
    let folder = data_folder("jpegls");
    let check = |name: String, source: &str, options| {
        let (ours, theirs) = (
            ls::encode(&netpbm(folder.join("t87").join(source)), options).unwrap(),
            fs::read(folder.join(&name)).unwrap(),
        );
        assert!(scans(&ours) == scans(&theirs), "{name}");
    };
    for near in [0, 3] {
        let mut options = ls::EncodeOptions::default();
        options.near = near;
        check(format!("t87/t16e{near}.jls"), "test16.pgm", options);
        for (mode, interleave) in [None, Line, Sample].into_iter().enumerate() {
            options.interleave = Some(interleave);
            check(format!("t87/t8c{mode}e{near}.jls"), "test8.ppm", options);
        }
        (options.presets.thresholds, options.presets.reset) = ([9; 3], 31);
        check(format!("t87/t8nde{near}.jls"), "test8bs2.pgm", options);
    }
    for (name, interleave) in [("none", None), ("line", Line), ("sample", Sample)] {
        let mut options = ls::EncodeOptions::default();
        (options.interleave, options.restart_lines) = (Some(interleave), NonZeroU16::new(7));
        check(format!("restart/test8_ilv_{name}_rm_7.jls"), "test8.ppm", options);
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn a_lossy_jpeg_is_called_that() {
    let error =
        jpeg::decode(&fs::read(data_folder("bench/snappy-fireworks.jpeg")).unwrap()).unwrap_err();
    assert_eq!(error.fault(), Some(&Fault::Lossy("baseline")));
}
