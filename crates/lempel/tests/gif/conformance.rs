//! The public suite and real files.

use std::collections::HashMap;
use std::fs;

use lempel::gif::{self, Block, Decoder, Repeat};

use crate::support::{Row, data_folder, sha256};
use crate::{frames, play};

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn every_expected_row_holds() {
    let folder = data_folder("gif");
    for row in Row::all(&folder) {
        let (name, file) = (row.get("file"), fs::read(folder.join(row.get("file"))).unwrap());
        let (frames, (pictures, player)) = (frames(&file[..]), play(&file[..]).unwrap());
        let screen = player.decoder().screen();
        let facts = [
            ("width", screen.width.to_string()),
            ("height", screen.height.to_string()),
            ("frames", frames.len().to_string()),
            ("interlaced", u8::from(frames.iter().any(|frame| frame.is_interlaced)).to_string()),
            (
                "transparent",
                u8::from(frames.iter().any(|frame| frame.transparent.is_some())).to_string(),
            ),
            (
                "index_sha256",
                sha256(&frames.into_iter().flat_map(|frame| frame.indices).collect::<Vec<_>>()),
            ),
            (
                "rgba_sha256",
                sha256(&pictures.into_iter().flat_map(|(pixels, _)| pixels).collect::<Vec<_>>()),
            ),
        ];
        facts
            .iter()
            .for_each(|(column, found)| assert_eq!(found, row.get(column), "{column} of {name}"));
    }
}

/// The values of a `.conf` file, by section and key.
fn settings(text: &str) -> HashMap<(&str, &str), &str> {
    let mut section = "";
    let entries = text.lines().filter_map(|line| {
        section = line.strip_prefix('[').map_or(section, |name| name.trim_end_matches(']'));
        line.split_once('=').map(|(key, value)| ((section, key.trim()), value.trim()))
    });
    entries.collect()
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn every_case_of_the_suite_matches_or_is_refused() {
    let folder = data_folder("gif/suite");
    let names = fs::read_to_string(folder.join("TESTS")).unwrap();
    assert!(names.lines().count() > 80);
    for name in names.lines() {
        let text = String::from_utf8_lossy(&fs::read(folder.join(format!("{name}.conf"))).unwrap())
            .into_owned();
        let settings = settings(&text);
        let setting = |key| settings[&("config", key)];
        let file = fs::read(folder.join(setting("input"))).unwrap();
        let played = play(&file[..]);
        if setting("frames").is_empty() {
            assert!(
                played.is_err() || !played.unwrap().1.decoder().warnings().is_empty(),
                "{name}"
            );
            continue;
        }

        let (mut pictures, player) = played.unwrap_or_else(|error| panic!("{name}: {error}"));
        let optimized = gif::optimize(&file, Default::default()).unwrap().bytes;
        assert!(
            play(&optimized[..]).unwrap().0 == pictures && optimized.len() <= file.len(),
            "{name}"
        );

        // The suite shows images without a delay as one frame, unless none has a delay.
        if setting("force-animation") == "no" {
            let last = pictures.pop().unwrap_or((player.image().bytes().to_vec(), 0));
            pictures.retain(|&(_, delay)| delay > 0);
            pictures.push(last);
            let loops = player.decoder().repeat().map_or("0".into(), |repeat| match repeat {
                Repeat::Forever => "infinite".into(),
                Repeat::Times(times) => times.to_string(),
            });
            assert_eq!(loops, setting("loop-count"), "{name}");
        }
        let expected = setting("frames").split(',').map(|frame| {
            let delay = settings.get(&(frame, "delay")).map_or(0, |delay| delay.parse().unwrap());
            (fs::read(folder.join(settings[&(frame, "pixels")])).unwrap(), delay)
        });
        assert!(pictures == expected.collect::<Vec<_>>(), "{name}");

        if let Some(&"'Hello World!'") = settings.get(&("config", "comment")) {
            let mut decoder = Decoder::new(&file[..]).unwrap();
            let Some(Block::Extension(first)) = decoder.next_block().unwrap() else {
                panic!("{name}")
            };
            assert_eq!(first.as_comment().unwrap(), b"Hello World!");
        }
    }
}
