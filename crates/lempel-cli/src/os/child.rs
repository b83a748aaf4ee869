//! Running a program that may hang, crash, flood its output or leave children of its own.

use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use lempel_conform::check::Answer;

use super::system::{ProcessGroup, abnormal_end, read_available};

/// How Rust's panics end a program.
const PANIC: i32 = 101;

/// By default a sanitizer exits 1 or goes on, and a memory error would pass for a rejection.
const SANITIZERS: [&str; 3] = ["ASAN_OPTIONS", "MSAN_OPTIONS", "UBSAN_OPTIONS"];
const ABORT: &str = "halt_on_error=1:abort_on_error=1";

/// What `command` answers to `input`. The input is passed as a file, so that no pipe can block us.
pub fn answer_of(
    mut command: Command,
    input: &[u8],
    max_output: usize,
    timeout: Duration,
) -> io::Result<Answer> {
    let mut stdin = tempfile::tempfile()?;
    stdin.write_all(input)?;
    stdin.rewind()?;
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::null());
    for name in SANITIZERS {
        command.env(name, format!("{ABORT}:{}", env::var(name).unwrap_or_default()));
    }

    let (group, mut child) = ProcessGroup::spawn(&mut command)?;
    let answer = watch(&mut child, max_output, timeout);
    drop(group);
    let _ = child.kill();
    child.wait()?;
    answer
}

/// Collects the output of `child` until it ends or times out. Output that reaches `max_output`
/// counts as accepted, and then fails as wrong output.
fn watch(child: &mut Child, max_output: usize, timeout: Duration) -> io::Result<Answer> {
    let (stdout, mut output) = (child.stdout.take().expect("it is piped"), Vec::new());
    let (start, mut stdout) = (Instant::now(), stdout.take(max_output as u64));
    loop {
        // The exit status is polled first, so that all output from before the exit is read.
        let (status, known) = (child.try_wait()?, output.len());
        read_available(&mut stdout, &mut output)?;
        if let Some(status) = status {
            return Ok(match (status.code(), abnormal_end(status)) {
                (Some(0), _) => Answer::Accepted(output),
                (Some(PANIC), _) => Answer::Crashed(format!("exit {PANIC}")),
                (_, Some(how)) => Answer::Crashed(how),
                (_, None) => Answer::Rejected,
            });
        } else if stdout.limit() == 0 {
            return Ok(Answer::Accepted(output));
        } else if start.elapsed() > timeout {
            return Ok(Answer::Hung);
        } else if output.len() == known {
            let pause = start.elapsed() / 8;
            thread::sleep(pause.clamp(Duration::from_micros(100), Duration::from_millis(5)));
        }
    }
}
