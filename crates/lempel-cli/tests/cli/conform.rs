//! `lempel conform`, on Lempel itself and on decoders that are broken on purpose.

use std::collections::BTreeSet;
use std::process::Output;

use lempel_conform::Format;
use serde_json::Value;

use crate::sandbox::{LEMPEL, Outcome, Sandbox};

pub fn conform(sandbox: &Sandbox, flags: &str, command: &[&str]) -> Output {
    sandbox
        .lempel(&format!("conform {flags} --"))
        .args(command)
        .env("LEMPEL", LEMPEL)
        .output()
        .unwrap()
}

/// Each rule that `command` breaks, and how.
pub fn broken(flags: &str, command: &[&str]) -> Vec<String> {
    let sandbox = Sandbox::new();
    let output =
        conform(&sandbox, &format!("--json {flags}"), command).exits(1, "does not conform");
    let (report, mut broken) = (serde_json::from_slice::<Value>(&output).unwrap(), BTreeSet::new());
    for rule in report["rules"].as_array().unwrap() {
        for failure in rule["failures"].as_array().unwrap() {
            assert!(sandbox.path(failure["file"].as_str().unwrap()).is_file());
            broken.insert(format!(
                "{}: {}",
                rule["rule"].as_str().unwrap(),
                failure["failure"].as_str().unwrap()
            ));
        }
    }
    broken.into_iter().collect()
}

#[test]
fn lempel_passes_both_ways_in_every_format() {
    let sandbox = Sandbox::new();
    for name in Format::ALL.iter().map(|format| format.name()) {
        for (flag, verb) in [("", "decompress"), ("--encoder", "compress")] {
            let flags = format!("--format {name} --random 10 --timeout 60 {flag}");
            let table = conform(&sandbox, &flags, &[LEMPEL, verb, "-m", name, "-"]).succeeds();
            assert!(table.starts_with(b"ok "));
        }
    }
    conform(&sandbox, "--format gzip --timeout 60", &[LEMPEL, "gzip", "-dc"]).succeeds();
    assert_eq!(sandbox.names(), [""; 0]);
}

#[test]
#[cfg(unix)]
fn a_decoder_that_stops_after_one_member_is_caught() {
    let first_member = r#"cat >in
        second=$("$LEMPEL" inspect --brief in | awk '$3 == "number=2" && $2 == "member" { print int($1) }')
        head -c "${second:-9999999}" in | "$LEMPEL" gzip -dc"#;
    let broken = broken("--format gzip --timeout 60", &["sh", "-c", first_member]);
    assert!(broken.contains(&"members: wrong output".into()), "{broken:?}");
}

#[test]
#[cfg(unix)]
fn a_decoder_without_a_checksum_is_caught() {
    let lenient = r#""$LEMPEL" gzip -dc 2>error || grep -q '[^ ]* checksum mismatch' error"#;
    assert!(
        broken("--format gzip --timeout 60", &["sh", "-c", lenient])
            .contains(&"trailer: wrong acceptance".into())
    );
}

#[test]
#[cfg(unix)]
fn a_decoder_that_refuses_the_longest_distance_is_caught() {
    let short_sighted = r#"cat >in
        ! "$LEMPEL" inspect -m deflate --tokens in | grep -q distance=32768 && "$LEMPEL" decompress -m deflate - <in"#;
    assert_eq!(
        broken("--format deflate --timeout 60", &["sh", "-c", short_sighted]),
        ["codeword", "distance", "few-distances", "history"]
            .map(|rule| format!("{rule}: wrong rejection"))
    );
}

#[test]
#[cfg(unix)]
fn a_hang_is_caught_and_leaves_no_process() {
    use std::time::{Duration, Instant};
    use std::{fs, thread};

    let sandbox = Sandbox::new();
    let table = conform(
        &sandbox,
        "--format z --timeout 0.3",
        &["sh", "-c", "sleep 600 & echo $! >pid; wait"],
    );
    let table = String::from_utf8(table.exits(1, "does not conform")).unwrap();
    assert!(table.contains("header-alone: hang") && table.contains("more were not run"), "{table}");

    let (pid, start) = (String::from_utf8(sandbox.read("pid")).unwrap(), Instant::now());
    while fs::read_to_string(format!("/proc/{}/stat", pid.trim()))
        .is_ok_and(|stat| !stat.contains(") Z"))
    {
        assert!(start.elapsed() < Duration::from_secs(60), "it is still there");
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
#[cfg(unix)]
fn crashes_floods_and_bad_encoders_are_caught() {
    assert!(
        broken("--format z", &["sh", "-c", "kill -SEGV $$"])
            .iter()
            .all(|how| how.ends_with("crash"))
    );
    assert!(broken("--format z --timeout 60", &["yes"]).contains(&"header: wrong output".into()));
    let padded = r#""$LEMPEL" compress -m zlib -; echo"#;
    assert_eq!(
        broken("--format zlib --encoder --timeout 60", &["sh", "-c", padded]),
        ["encoded: wrong output"]
    );
}

#[test]
fn a_missing_program_is_no_verdict() {
    let output = conform(&Sandbox::new(), "--format gzip", &["./nothing"]);
    assert_eq!(
        output.exits(1, if cfg!(unix) { "./nothing: No such file" } else { "./nothing: " }),
        b""
    );
}

#[test]
#[cfg(unix)]
fn a_decoder_may_reopen_its_output_and_a_sanitizer_aborts() {
    let in_two_parts = r#"case $ASAN_OPTIONS in *abort_on_error=1*) ;; *) exit 3 ;; esac
        "$LEMPEL" decompress -m z - >out || exit 1
        head -c 1 out >/dev/stdout; tail -c +2 out >/dev/stdout"#;
    conform(&Sandbox::new(), "--format z --timeout 60", &["sh", "-c", in_two_parts]).succeeds();
    let missing = broken("--format z", &["sh", "-c", "no-such-decoder"]);
    assert!(missing.iter().all(|rule| rule.ends_with("crash")), "{missing:?}");
}
