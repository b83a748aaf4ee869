//! What the program does must not depend on `-p`.

use std::fs;
use std::io::{Read, Write};
use std::process::Stdio;

use crate::sandbox::{Outcome, Sandbox, gunzip, member, text};

const COUNTS: [u32; 4] = [1, 2, 3, 16];

#[test]
fn files_and_pipes_compress_to_the_same_bytes() {
    let plain = text(3 << 20);
    let sandbox = Sandbox::with(&[("a", &plain)]);
    let expected = sandbox.run("gzip -nc -p1 a").succeeds();
    assert!(gunzip(&expected) == plain);
    for count in COUNTS {
        assert!(sandbox.run(&format!("gzip -nc -p{count} a")).succeeds() == expected);
        assert!(sandbox.pipe(&format!("gzip -n -p{count}"), &plain).succeeds() == expected);
    }
}

#[test]
fn output_messages_and_exit_code_are_the_same() {
    let packed = member(&text(12 << 20));
    let mut flipped = packed.clone();
    flipped[packed.len() * 3 / 4] ^= 16;
    let with = |tail: &[u8]| [&packed[..], tail].concat();
    let files = [
        with(&packed),
        packed[..packed.len() * 3 / 4].to_vec(),
        flipped,
        with(&text(3 << 20)),
        with(&[0; 999]),
        with(&[0x1F]),
    ];
    for (file, code) in files.iter().zip([0, 1, 1, 2, 0, 1]) {
        let sandbox = Sandbox::with(&[("a.gz", file)]);
        assert_eq!(sandbox.run("gzip -t a.gz").status.code(), Some(code));
        for command in [
            "gzip -dcv a.gz",
            "gzip -dcf a.gz",
            "gzip -lv a.gz",
            "decompress --max-output 11M a.gz -o -",
        ] {
            let expected = sandbox.run(&format!("{command} -p1"));
            for count in [2, 16] {
                assert!(
                    sandbox.run(&format!("{command} -p{count}")) == expected,
                    "{command} -p{count}"
                );
            }
        }
    }
}

#[test]
fn a_stalled_pipe_is_decoded_as_far_as_it_has_come() {
    let (plain, sandbox) = (text(4 << 20), Sandbox::new());
    let mut child = sandbox.lempel("gzip -d -p4").stdin(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut restored) = (child.stdin.take().unwrap(), vec![0; plain.len()]);
    std::thread::scope(|scope| {
        scope.spawn(|| stdin.write_all(&member(&plain)).unwrap());
        child.stdout.as_mut().unwrap().read_exact(&mut restored).unwrap();
    });
    drop(stdin);
    child.wait_with_output().unwrap().succeeds();
    assert!(restored == plain);
}

#[test]
fn a_tree_of_small_files_ends_up_the_same() {
    let run = |count| {
        let sandbox = Sandbox::new();
        let names: Vec<_> = (0..60).map(|index| format!("tree/{}/{index:02}", index % 4)).collect();
        for (index, name) in names.iter().enumerate() {
            fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
            fs::write(sandbox.path(name), text(index * index * 400)).unwrap();
        }
        // The second mention finds the files gone.
        let packing = sandbox.run(&format!("gzip -rvn -p{count} tree tree/0/00"));
        let packed: Vec<_> = names.iter().map(|name| sandbox.read(format!("{name}.gz"))).collect();
        // Only the damaged file is left out.
        fs::write(sandbox.path("tree/2/30.gz"), &packed[30][..999]).unwrap();
        let restoring = sandbox.run(&format!("gzip -drv -p{count} tree"));
        let restored: Vec<_> = names.iter().map(|name| fs::read(sandbox.path(name)).ok()).collect();
        assert!(
            restored[26] == Some(text(26 * 26 * 400))
                && restored[30].is_none()
                && restored[34].is_some()
        );
        (packing, packed, restoring, restored)
    };
    let expected = run(1);
    assert!(COUNTS[1..].iter().all(|&count| run(count) == expected));
}
