//! `index`, `extract` and BGZF.

use std::fs;

use crate::sandbox::{Outcome, Sandbox, gunzip, member, text};

#[test]
fn extract_gives_the_same_part_with_an_index_and_without() {
    let plain = text(1 << 20);
    let sandbox = Sandbox::with(&[("a.gz", &member(&plain)), ("b", &plain)]);
    sandbox.run("compress -m bgzf b").succeeds();
    assert!(gunzip(&sandbox.read("b.gz")) == plain);
    for is_indexed in [false, true] {
        if is_indexed {
            sandbox.run("index --span 100K a.gz").succeeds();
            sandbox.run("index b.gz").succeeds();
            assert_eq!(sandbox.names(), ["a.gz", "a.gz.lmi", "b", "b.gz", "b.gz.gzi"]);
        }
        for file in ["a.gz", "b.gz"] {
            let extract = |flags: &str| sandbox.run(&format!("extract {file} {flags}"));
            assert!(
                extract("--offset 700001 --length 200K").succeeds()
                    == plain[700_001..][..200 << 10]
            );
            assert!(extract("--offset 1048570 --length 99").succeeds() == plain[1_048_570..]);
            assert_eq!(extract("--offset 1M").succeeds(), b"");
            extract("--offset 1048577").exits(1, "holds only 1048576 bytes");
        }
    }
}

#[test]
fn a_stale_or_foreign_index_is_named_and_not_used() {
    let sandbox =
        Sandbox::with(&[("a.gz", &member(&text(300_000))), ("notes", b"no index at all")]);
    sandbox.run("index a.gz").succeeds();
    sandbox.run("index a.gz").exits(1, "a.gz.lmi: already exists");
    fs::write(sandbox.path("a.gz"), member(&text(300_001))).unwrap();
    assert_eq!(
        sandbox.run("extract a.gz --length 5").exits(1, "a.gz.lmi: the index is stale"),
        b""
    );
    sandbox.run("extract a.gz --index notes").exits(1, "notes: not a gzip index");
    sandbox.run("index notes").exits(1, "not in gzip format");
    sandbox.run("index -f a.gz").succeeds();
    assert_eq!(sandbox.run("extract a.gz --length 5").succeeds(), text(5));
}

#[test]
#[ignore = "needs bgzip"]
fn bgzip_reads_our_files_and_indexes_and_we_read_its() {
    let plain = text(2_000_000);
    let sandbox = Sandbox::with(&[("ours", &plain), ("theirs", &plain)]);
    let shell = |script: &str| sandbox.shell(script).output().unwrap().succeeds();
    shell(r#""$LEMPEL" compress -m bgzf ours && "$LEMPEL" index ours.gz && bgzip -i theirs"#);
    assert!(shell("bgzip -t ours.gz && bgzip -dc ours.gz") == plain);
    assert!(shell("bgzip -b 1234567 -s 70000 ours.gz") == plain[1_234_567..][..70_000]);

    assert!(sandbox.run("gzip -dc theirs.gz").succeeds() == plain);
    assert!(
        sandbox
            .run("extract theirs.gz --index theirs.gz.gzi --offset 1234567 --length 70000")
            .succeeds()
            == plain[1_234_567..][..70_000]
    );
    assert!(sandbox.run("index theirs.gz -o -").succeeds() == sandbox.read("theirs.gz.gzi"));
}
