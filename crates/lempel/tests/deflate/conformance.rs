//! The public conformance suites and corpora.

use std::fs;

use lempel::deflate::{CompressOptions, Format, Level};
use lempel::{ErrorKind, Status};

use crate::oracle::{our_inflate, our_pack, pack, restore};
use crate::support::{Row, data_folder, sha256};

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn every_expected_row_holds_whole_and_bytewise() {
    let folder = data_folder("deflate");
    for row in Row::all(&folder) {
        let name = row.get("file");
        let format = match row.get("format") {
            "raw" => Format::Raw,
            "zlib" => Format::Zlib,
            "gzip" | "bgzf" => Format::Gzip,
            other => panic!("{name}: unknown format {other}"),
        };
        let outcome = our_inflate(format, &fs::read(folder.join(name)).unwrap());
        let end = outcome.end.map(|(status, _)| status).map_err(|error| error.kind());
        match row.get("result") {
            "ok" => assert_eq!(end, Ok(Status::Done), "{name}"),
            "no-final-block" => assert_eq!(end, Err(ErrorKind::Truncated), "{name}"),
            "invalid" | "truncated" => {
                assert!(end.is_err(), "{name}");
                continue;
            }
            other => panic!("{name}: unknown result {other}"),
        }
        assert_eq!(outcome.output.len().to_string(), row.get("bytes"), "{name}");
        assert_eq!(sha256(&outcome.output), row.get("sha256"), "{name}");
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn real_files_cross_both_ways_at_every_level() {
    let files: Vec<_> =
        fs::read_dir(data_folder("bench")).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!files.is_empty());
    for path in files {
        let plain = fs::read(&path).unwrap();
        assert!(our_inflate(Format::Raw, &pack(Format::Raw, &plain)).output == plain, "{path:?}");
        // The last two levels would take minutes on the large files.
        let last = if plain.len() < 150_000 { Level::MAX.get() } else { 11 };
        for level in (0..=last).map(|number| Level::new(number).unwrap()) {
            let packed = our_pack(Format::Gzip, CompressOptions::new(level), &plain);
            assert!(restore(Format::Gzip, &packed) == plain, "{path:?} at {level:?}");
        }
    }
}
