//! Long streams in constant memory.

use std::fs;
use std::io::{Read, Seek, SeekFrom, Write};
use std::process::{Child, Stdio};
use std::thread;

use crate::methods::LMP_METHODS;
use crate::sandbox::{Outcome, Sandbox, read_all, text};

const BLOCK_LEN: usize = 1 << 20;

/// Makes each block differ, so that one lost, repeated or moved is noticed.
fn number(block: &mut [u8], index: u64) {
    block[..8].copy_from_slice(&index.to_le_bytes());
}

fn peak_rss_kib(child: &Child) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    peak.trim_end_matches("kB").trim().parse().unwrap()
}

#[test]
#[ignore = "needs Linux and a few minutes"]
fn five_gib_stream_through_a_pipe() {
    assert_peaks_below(32 + 2 * 32, 5 << 10, "gzip -p2", "gzip -d -p2");
}

#[test]
#[ignore = "needs Linux and a few minutes"]
fn one_gib_stream_through_every_lmp_method() {
    for method in LMP_METHODS {
        assert_peaks_below(64, 1 << 10, &format!("compress -m {method} -"), "decompress -");
    }
}

/// On 32 bits, that is more than a `usize` holds.
#[test]
#[ignore = "needs a minute, and 5 GiB on a disk without sparse files"]
fn five_gib_file_is_compressed_listed_and_sought_in() {
    const LEN: u64 = 5 << 30;
    let sandbox = Sandbox::new();
    let mut file = fs::File::create(sandbox.path("a")).unwrap();
    file.seek(SeekFrom::Start(LEN - 7)).and_then(|_| file.write_all(b"the end")).unwrap();
    drop(file);

    sandbox.run("gzip -1 a").succeeds();
    let listing = String::from_utf8(sandbox.run("gzip -l a.gz").succeeds()).unwrap();
    assert!(listing.contains(&LEN.to_string()), "{listing}");
    sandbox.run("index a.gz").succeeds();
    assert_eq!(sandbox.run(&format!("extract a.gz --offset {}", LEN - 8)).succeeds(), b"\0the end");
    sandbox.run("gzip -d a.gz").succeeds();
    let mut file = fs::File::open(sandbox.path("a")).unwrap();
    assert_eq!(file.seek(SeekFrom::End(-7)).unwrap(), LEN - 7);
    assert_eq!(read_all(file), b"the end");
}

fn assert_peaks_below(max_mib: u64, blocks: u64, pack: &str, unpack: &str) {
    let sandbox = Sandbox::new();
    let mut packer = sandbox.lempel(pack).stdin(Stdio::piped()).spawn().unwrap();
    let packed = packer.stdout.take().unwrap();
    let mut unpacker = sandbox.lempel(unpack).stdin(packed).spawn().unwrap();
    let mut plain_in = packer.stdin.take().unwrap();
    let mut plain_out = unpacker.stdout.take().unwrap();

    let checker = thread::spawn(move || {
        let (mut expected, mut block) = (text(BLOCK_LEN), vec![0; BLOCK_LEN]);
        for index in 0..blocks {
            number(&mut expected, index);
            plain_out.read_exact(&mut block).unwrap();
            assert!(block == expected, "block {index} differs");
        }
        assert_eq!(read_all(plain_out).len(), 0);
    });

    let mut block = text(BLOCK_LEN);
    for index in 0..blocks {
        number(&mut block, index);
        plain_in.write_all(&block).unwrap();
    }
    // Both processes are still alive here, and have passed on all but their last buffers.
    let peaks = [peak_rss_kib(&packer), peak_rss_kib(&unpacker)];
    drop(plain_in);

    checker.join().unwrap();
    packer.wait_with_output().unwrap().succeeds();
    unpacker.wait_with_output().unwrap().succeeds();
    println!("{pack}: peak RSS in KiB, compressing and restoring: {peaks:?}");
    assert!(peaks.iter().all(|&peak| peak < max_mib << 10), "{pack}: {peaks:?} KiB");
}

#[test]
#[cfg(unix)]
fn a_bomb_stops_at_its_limit_in_256_mib_of_address_space() {
    let bomb = crate::sandbox::member(&vec![0; 16 << 20]).repeat(256);
    assert!(bomb.len() as u64 * 1000 < 4 << 30);
    let sandbox = Sandbox::with(&[("bomb.gz", &bomb)]);
    let script =
        r#"ulimit -v 262144 && exec "$LEMPEL" decompress --max-output 1G bomb.gz -o /dev/null"#;
    sandbox.shell(script).output().unwrap().exits(1, "exceeds the limit of 1073741824 bytes");
}
