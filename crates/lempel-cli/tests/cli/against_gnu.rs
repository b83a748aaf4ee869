//! `lempel gzip` beside GNU gzip.

use std::collections::BTreeMap;
use std::env;
use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Output;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use flate2::GzBuilder;

use crate::sandbox::{LEMPEL, Outcome, Sandbox, member_with, text};
use crate::scenarios;

/// One of the two programs, as a search path that finds it as `gzip`, `gunzip` and `zcat`.
struct Side {
    search_path: String,
    _links: Sandbox,
}

impl Side {
    fn gnu() -> Self {
        let side = Self { search_path: env::var("PATH").unwrap(), _links: Sandbox::new() };
        let version = side.run(&Sandbox::new(), "gzip --version").succeeds();
        assert!(String::from_utf8_lossy(&version).contains("Free Software"), "not GNU gzip");
        side
    }

    fn lempel() -> Self {
        let links = Sandbox::new();
        for name in ["gzip", "gunzip", "zcat", "lempel"] {
            symlink(LEMPEL, links.path(name)).unwrap();
        }
        let search_path = format!("{}:{}", links.path("").display(), env::var("PATH").unwrap());
        Self { search_path, _links: links }
    }

    fn run(&self, sandbox: &Sandbox, script: &str) -> Output {
        sandbox.shell(script).env("PATH", &self.search_path).output().unwrap()
    }

    /// Plays a scenario. The gzip files that it leaves are read by the `other` side.
    fn play(&self, script: &str, other: &Side) -> Effect {
        let plain = text(20_000);
        let packed = member_with(GzBuilder::new().filename("stored").mtime(900_000_000), &plain);
        let sandbox = Sandbox::with(&[("a", &plain), ("b.gz", &packed)]);
        for (name, seconds) in [("a", 1_000_000_000), ("b.gz", 1_100_000_000)] {
            let time = UNIX_EPOCH + Duration::from_secs(seconds);
            File::open(sandbox.path(name)).unwrap().set_modified(time).unwrap();
        }

        let output = self.run(&sandbox, script);
        let mut files = BTreeMap::new();
        survey(&sandbox, Path::new(""), other, &mut files);
        Effect { code: output.status.code(), stdout: digest(&output.stdout), files }
    }
}

#[derive(Debug, PartialEq)]
struct Effect {
    code: Option<i32>,
    stdout: String,
    files: BTreeMap<PathBuf, String>,
}

/// Describes everything under `directory`.
fn survey(
    sandbox: &Sandbox,
    directory: &Path,
    reader: &Side,
    files: &mut BTreeMap<PathBuf, String>,
) {
    for entry in fs::read_dir(sandbox.path(directory)).unwrap().map(Result::unwrap) {
        let (path, file) = (directory.join(entry.file_name()), entry.metadata().unwrap());
        if file.is_dir() {
            survey(sandbox, &path, reader, files);
        }
        let content = file.is_file().then(|| content(&sandbox.read(&path), reader));
        // Times that the scenario did not set differ from run to run.
        let is_recent = |time: &SystemTime| time.elapsed().is_ok_and(|age| age.as_secs() < 3600);
        let modified = file.modified().ok().filter(|time| !is_recent(time));
        let (mode, user, group) = (file.mode(), file.uid(), file.gid());
        files.insert(path, format!("{mode:o} {user}:{group} {modified:?} {content:?}"));
    }
}

/// Plain data as it is; gzip data by its header and by what `reader` makes of it.
fn content(bytes: &[u8], reader: &Side) -> String {
    let [0x1f, 0x8b, _method, flags, t0, t1, t2, t3, _level, os, rest @ ..] = bytes else {
        return digest(bytes);
    };
    let time = Some(u32::from_le_bytes([*t0, *t1, *t2, *t3]))
        .filter(|&time| UNIX_EPOCH.elapsed().unwrap().as_secs().abs_diff(time.into()) > 3600);
    let name = rest.split(|&byte| byte == 0).next().filter(|_| flags & 8 != 0).map(digest);
    let decoded = reader.run(&Sandbox::with(&[("file", bytes)]), "gzip -dc < file");
    // How much of a damaged file comes out is up to the reader.
    let data = (decoded.status.code() != Some(1)).then(|| digest(&decoded.stdout));
    format!("gzip flags={flags} time={time:?} os={os} name={name:?} {} {data:?}", decoded.status)
}

/// Short data in full, for the sake of failure messages, and long data by its checksum.
fn digest(bytes: &[u8]) -> String {
    if bytes.len() < 1000 {
        return bytes.escape_ascii().to_string();
    }
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    format!("{} bytes, CRC {:08x}", bytes.len(), crc.sum())
}

#[test]
#[ignore = "needs GNU gzip, zip and ncompress"]
fn every_scenario_has_the_same_effect() {
    use scenarios::*;

    let (gnu, lempel) = (Side::gnu(), Side::lempel());
    let scripts = [
        COMPRESSING,
        RESTORING,
        SUFFIXES,
        FILE_TYPES,
        DAMAGE,
        REPORTS,
        RARE_FLAGS,
        SURROUNDINGS,
        OTHER_FORMATS,
        UNIX_LZW,
    ]
    .concat();
    let mut differences = String::new();
    for script in scripts {
        let (theirs, ours) = (gnu.play(script, &lempel), lempel.play(script, &gnu));
        if theirs != ours {
            differences += &format!("{script}\n  GNU:    {theirs:?}\n  lempel: {ours:?}\n");
        }
    }
    assert!(differences.is_empty(), "\n{differences}");
}

#[test]
#[ignore = "needs GNU gzip and tar"]
fn tar_packs_and_unpacks_through_it() {
    let (gnu, lempel) = (Side::gnu(), Side::lempel());
    let data = text(3 << 20);
    for (packer, pack, unpacker, unpack) in
        [(&lempel, "lempel gzip", &gnu, "gzip"), (&gnu, "gzip", &lempel, "lempel gzip")]
    {
        let sandbox = Sandbox::with(&[("big", &data), ("empty", b"")]);
        packer.run(&sandbox, &format!("tar -I '{pack}' -cf all.tgz big empty")).succeeds();
        unpacker.run(&sandbox, &format!("rm big empty; tar -I '{unpack}' -xf all.tgz")).succeeds();
        assert_eq!(sandbox.names(), ["all.tgz", "big", "empty"]);
        assert!(sandbox.read("big") == data);
    }
}
