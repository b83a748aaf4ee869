//! Running a program that may hang, crash, flood its output or leave children of its own.

use std::io::{self, ErrorKind, Read, Seek, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use lempel_conform::check::Answer;
use rustix::process::{Pid, Signal, kill_process_group};

use super::signals::SignalsDeferred;

/// How Rust's panics end a program, and how a shell passes on a failure to run or a death by signal.
const PANIC: i32 = 101;
const UNRUNNABLE: [i32; 2] = [126, 127];
const SIGNALLED: std::ops::RangeInclusive<i32> = 129..=192;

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
    command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::null()).process_group(0);
    for name in SANITIZERS {
        command.env(name, format!("{ABORT}:{}", env::var(name).unwrap_or_default()));
    }

    let mut child = {
        let signals = SignalsDeferred::new();
        let child = command.spawn()?;
        signals.set_process_group(Some(Pid::from_child(&child)));
        child
    };
    let answer = watch(&mut child, max_output, timeout);
    let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
    let _ = child.kill();
    child.wait()?;
    SignalsDeferred::new().set_process_group(None);
    answer
}

/// Collects the output of `child` until it ends or times out. Output that reaches `max_output`
/// counts as accepted, and then fails as wrong output.
fn watch(child: &mut Child, max_output: usize, timeout: Duration) -> io::Result<Answer> {
    let (stdout, mut output) = (child.stdout.take().expect("it is piped"), Vec::new());
    rustix::io::ioctl_fionbio(&stdout, true)?;
    let (start, mut stdout) = (Instant::now(), stdout.take(max_output as u64));
    loop {
        // The exit status is polled first, so that all output from before the exit is read.
        let (status, known) = (child.try_wait()?, output.len());
        match stdout.read_to_end(&mut output) {
            Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        if let Some(status) = status {
            return Ok(match status.code() {
                Some(0) => Answer::Accepted(output),
                Some(code) if UNRUNNABLE.contains(&code) => {
                    Answer::Crashed(format!("exit {code}, as when a shell cannot run a command"))
                }
                Some(code) if code != PANIC && !SIGNALLED.contains(&code) => Answer::Rejected,
                Some(code) => Answer::Crashed(format!("exit {code}")),
                None => Answer::Crashed(format!("signal {}", status.signal().unwrap_or(0))),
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
