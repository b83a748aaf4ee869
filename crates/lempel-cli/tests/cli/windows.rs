//! What is particular to Windows: its paths, its sharing modes, and its way to interrupt.

use std::fs::{self, File};
use std::io::Write;
use std::os::windows::process::CommandExt;
use std::path::Path;

use flate2::GzBuilder;
use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::{
    CTRL_C_EVENT, GenerateConsoleCtrlEvent, SetConsoleCtrlHandler,
};
use windows_sys::Win32::System::Threading::CREATE_NEW_CONSOLE;

use crate::conform::{broken, conform};
use crate::sandbox::{LEMPEL, Outcome, Sandbox, gunzip, member, member_with, text};

#[test]
fn standard_streams_are_binary() {
    let (sandbox, plain) = (Sandbox::new(), b"a\nb\r\nc\x1Ad\r".repeat(100));
    assert_eq!(gunzip(&sandbox.pipe("gzip --level 0", &plain).succeeds()), plain);
    assert_eq!(sandbox.pipe("gzip -d", &member(&plain)).succeeds(), plain);
}

#[test]
fn every_form_of_path_leads_to_the_file() {
    let sandbox = Sandbox::new();
    let deep = sandbox.path(vec!["d".repeat(100); 3].join("\\"));
    fs::create_dir_all(&deep).unwrap();
    let absolute = sandbox.path("a").to_str().unwrap().to_owned();
    let (verbatim, on_drive) = (format!(r"\\?\{absolute}"), format!("{}a", &absolute[..2]));
    for path in
        [r".\a", "./a", "A", &absolute, &verbatim, &on_drive, deep.join("a").to_str().unwrap()]
    {
        let file = if path.len() > 300 { deep.join("a") } else { sandbox.path("a") };
        fs::write(&file, b"data").unwrap();
        sandbox.lempel("gzip").arg(path).output().unwrap().succeeds();
        assert!(!file.exists(), "{path}");
        assert_eq!(gunzip(&sandbox.read(file.with_extension("gz"))), b"data");
        fs::remove_file(file.with_extension("gz")).unwrap();
    }
}

#[test]
fn wildcards_are_expanded_unless_they_are_quoted() {
    let sandbox = Sandbox::with(&[("a.log", b"a"), ("b.log", b"b"), ("c.txt", b"c")]);
    sandbox.lempel("gzip").raw_arg("\"*.log\"").output().unwrap().exits(1, "*.log");
    sandbox.run("gzip *.log").succeeds();
    assert_eq!(sandbox.names(), ["a.log.gz", "b.log.gz", "c.txt"]);
}

#[test]
fn no_result_goes_to_a_device_a_stream_or_another_name() {
    for (stored, restored) in
        [("nul", "nu"), ("b:hidden", "hidden"), ("bc:hidden", "bc"), ("b. ", "b"), (r"..\b", "b")]
    {
        let sandbox =
            Sandbox::with(&[("a.gz", &member_with(GzBuilder::new().filename(stored), b"data"))]);
        sandbox.run("gzip -dN a.gz");
        assert_eq!(
            (sandbox.names(), sandbox.read(restored)),
            (vec![restored.into()], b"data".into())
        );
    }
}

#[test]
fn a_device_that_the_user_names_is_written_to() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data"))]);
    sandbox.run("decompress a.gz -o NUL").succeeds();
    assert_eq!(gunzip(&sandbox.run("compress NUL -o -").succeeds()), b"");
    assert_eq!(sandbox.names(), ["a.gz"]);
}

#[test]
fn a_file_that_is_open_for_writing_is_kept() {
    let sandbox = Sandbox::with(&[("log", b"first ")]);
    let mut log = File::options().append(true).open(sandbox.path("log")).unwrap();
    sandbox.run("gzip log").exits(2, "log: cannot remove it");
    log.write_all(b"second").unwrap();
    assert_eq!(sandbox.read("log"), b"first second");
}

#[test]
fn force_replaces_a_read_only_file() {
    let sandbox = Sandbox::with(&[("a", b"data"), ("a.gz", b"old")]);
    let mut permissions = fs::metadata(sandbox.path("a.gz")).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(sandbox.path("a.gz"), permissions).unwrap();
    sandbox.run("gzip -f a").succeeds();
    assert_eq!(
        (sandbox.names(), gunzip(&sandbox.read("a.gz"))),
        (vec!["a.gz".into()], b"data".into())
    );
}

#[test]
fn a_hard_link_and_an_output_that_is_the_input_are_noticed() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    fs::hard_link(sandbox.path("a"), sandbox.path("b")).unwrap();
    sandbox.run("gzip a").exits(2, "has 1 other link");
    sandbox.run("compress -f a -o B").exits(1, "is the input too");
    let appended = File::options().append(true).open(sandbox.path("a")).unwrap();
    sandbox.lempel("gzip -c a").stdout(appended).output().unwrap().exits(1, "output too");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::with(&[("a", &text(8 << 20))]);
    let mut child = sandbox.lempel("gzip -c a").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(141), vec![]));
}

#[test]
fn after_a_kill_nothing_has_the_outputs_name() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.stall(&mut sandbox.lempel("compress - -o out"), &text(2 << 20));
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(!sandbox.path("out").exists());
}

/// Ctrl-C reaches every process of a console, so the test runs again in a console of its own.
#[test]
#[allow(unsafe_code)]
fn ctrl_c_leaves_no_file() {
    const MARK: &str = "LEMPEL_HAS_OWN_CONSOLE";
    let sandbox = Sandbox::new();
    if std::env::var_os(MARK).is_none() {
        let mut again = sandbox.command(std::env::current_exe().unwrap());
        again
            .args(["--exact", "windows::ctrl_c_leaves_no_file"])
            .env(MARK, "1")
            .creation_flags(CREATE_NEW_CONSOLE);
        let output = again.output().unwrap();
        return assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
    // SAFETY: these calls touch no memory. A child inherits whether Ctrl-C is ignored.
    let ignore_ctrl_c =
        |is_ignored: bool| unsafe { SetConsoleCtrlHandler(None, is_ignored.into()) };
    ignore_ctrl_c(false);
    let mut child = sandbox.stall(&mut sandbox.lempel("compress - -o out"), &text(2 << 20));
    let _open_input = child.stdin.take();
    ignore_ctrl_c(true);
    // SAFETY: as above.
    assert_ne!(unsafe { GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0) }, 0);
    assert_eq!(
        (child.wait().unwrap().code(), sandbox.names()),
        (Some(STATUS_CONTROL_C_EXIT), vec![])
    );
}

#[test]
fn decoders_that_crash_hang_or_are_wrong_are_caught() {
    assert!(
        broken("--format z --timeout 60", &["cmd", "/c", "exit -1073741819"])
            .iter()
            .all(|how| how.ends_with("crash"))
    );
    assert!(
        broken("--format z --timeout 60", &["cmd", "/c", "echo no"])
            .contains(&"header: wrong output".into())
    );

    // This one waits for a long time, in a grandchild that holds a file open.
    let sandbox = Sandbox::with(&[("a", &text(1 << 20))]);
    let script =
        format!("{} gzip -c --level 13 {} >out", Path::new(LEMPEL).display(), "a ".repeat(500));
    let table = conform(&sandbox, "--format z --timeout 1", &["cmd", "/c", &script])
        .exits(1, "does not conform");
    assert!(String::from_utf8(table).unwrap().contains("header-alone: hang"));
    std::thread::sleep(std::time::Duration::from_secs(1));
    sandbox.run("gzip out").succeeds();
}
