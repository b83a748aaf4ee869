//! Every method through `compress` and `decompress`, and `lempel analyze`.

use std::path::PathBuf;
use std::{env, fs};

use serde_json::Value;

use crate::sandbox::{Outcome, Sandbox, text};

pub const LMP_METHODS: [&str; 10] = [
    "lz77",
    "lzss",
    "lz78",
    "lzw",
    "huffman",
    "shannon",
    "shannon-fano",
    "golomb",
    "rle",
    "arithmetic",
];

fn round_trip(sandbox: &Sandbox, method: &str, plain: &[u8]) -> Vec<u8> {
    let packed = sandbox.pipe(&format!("compress -m {method} -"), plain).succeeds();
    assert!(sandbox.pipe("decompress -", &packed).succeeds() == plain, "{method}");
    packed
}

#[test]
fn every_method_round_trips_a_file_and_an_empty_one_without_options() {
    for method in LMP_METHODS {
        let sandbox = Sandbox::with(&[("a", &text(50_000))]);
        sandbox.run(&format!("compress -m {method} a")).succeeds();
        sandbox.run("decompress -f a.lmp").succeeds();
        assert!(sandbox.names() == ["a", "a.lmp"] && sandbox.read("a") == text(50_000));
        round_trip(&sandbox, method, b"");
    }
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn every_method_round_trips_real_files() {
    let folder = PathBuf::from(env::var_os("LEMPEL_TEST_DATA").expect("LEMPEL_TEST_DATA is set"))
        .join("bench");
    let files: Vec<_> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| fs::read(entry.unwrap().path()).unwrap())
        .collect();
    assert!(!files.is_empty());
    for (plain, method) in files.iter().flat_map(|plain| LMP_METHODS.map(|method| (plain, method)))
    {
        round_trip(&Sandbox::new(), method, plain);
    }
}

#[test]
fn every_option_changes_the_file_and_is_not_needed_to_read_it() {
    let (sandbox, plain) = (Sandbox::new(), text(100_000));
    for (method, options) in [
        ("lz77", &["--depth 64", "--window 4K", "--window 9", "--length-bits 3", "--level 1"][..]),
        ("lzss", &["--parse greedy", "--level 9", "--coding fixed", "--coding huffman"]),
        ("lz78", &["--max-bits 9", "--when-full clear"]),
        ("lzw", &["--max-bits 9", "--when-full freeze"]),
        ("huffman", &["--max-bits 15"]),
        ("golomb", &["--no-delta"]),
        ("arithmetic", &["--order 0", "--order 3", "--order static"]),
    ] {
        let usual = round_trip(&sandbox, method, &plain);
        options.iter().for_each(|option| {
            assert!(
                round_trip(&sandbox, &format!("{method} {option}"), &plain) != usual,
                "{option}"
            )
        });
    }
    sandbox.pipe("compress -m rle --order 1 -", b"").exits(1, "--order: does not apply");
    sandbox.pipe("compress -m lz78 --max-bits 17 -", b"").exits(1, "from 4 to 16, not 17");
    sandbox.pipe("compress -m lzss --window 1000 -", b"").exits(1, "power of two");
}

#[test]
fn a_flipped_bit_or_a_cut_is_a_failure_and_leaves_no_file() {
    let mut packed = round_trip(&Sandbox::new(), "huffman", &text(5000));
    let cut = packed[..packed.len() - 1].to_vec();
    packed[500] ^= 4;
    let sandbox = Sandbox::with(&[("cut.lmp", &cut), ("flipped.lmp", &packed)]);
    sandbox.run("decompress cut.lmp").exits(1, "unexpected end of input");
    sandbox.run("decompress flipped.lmp").exits(1, "checksum mismatch");
    assert_eq!(sandbox.names(), ["cut.lmp", "flipped.lmp"]);
}

#[test]
fn analyze_gives_entropies_and_the_true_size_of_every_method() {
    let plain = b"aabb".repeat(5000);
    let sandbox = Sandbox::with(&[("a", &plain), ("empty", b"")]);
    let report: Value =
        serde_json::from_slice(&sandbox.run("analyze --json a").succeeds()).unwrap();
    let entropies =
        [0, 1, 2, 3].map(|order| report["entropy"][order]["bits_per_byte"].as_f64().unwrap());
    assert_eq!(entropies.map(|bits| format!("{bits:.3}")), ["1.000", "1.000", "0.000", "0.000"]);

    let methods = report["methods"].as_array().unwrap();
    assert_eq!(methods.len(), 17);
    for entry in methods {
        let size = sandbox
            .run(&format!("compress -m {} a -o -", entry["method"].as_str().unwrap()))
            .succeeds()
            .len();
        assert_eq!(
            (&entry["bytes"], &entry["bits_per_byte"]),
            (&size.into(), &(size as f64 / 2500.0).into())
        );
    }
    let table = String::from_utf8(sandbox.run("analyze a").succeeds()).unwrap();
    assert!(
        table.lines().any(|line| line.starts_with("order 0") && line.ends_with("  ███")),
        "{table}"
    );
    assert!(!String::from_utf8(sandbox.run("analyze empty").succeeds()).unwrap().contains("NaN"));
}

#[test]
fn joined_files_are_restored_as_one() {
    let sandbox = Sandbox::new();
    let pack = |method, plain| sandbox.pipe(&format!("compress -m {method} -"), plain).succeeds();
    let joined = [pack("lzss", b"one "), pack("rle", b"two")].concat();
    assert_eq!(sandbox.pipe("decompress -", &joined).succeeds(), b"one two");
    sandbox.pipe("decompress --max-output 6 -", &joined).exits(1, "limit");
}
