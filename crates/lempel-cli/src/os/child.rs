//! Running a program that may hang, crash, flood its output or leave children of its own.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use lempel_conform::check::Answer;
use rustix::process::{Pid, Signal, kill_process_group};

use super::Unfinished;

/// How Rust's panics end a program, and how a shell passes on a death by signal.
const PANIC: i32 = 101;
const SIGNALLED: std::ops::RangeInclusive<i32> = 129..=192;

/// What `command` answers to `input`. Its streams are files, so that no pipe can block us.
pub fn answer_of(
    mut command: Command,
    input: &[u8],
    max_output: usize,
    patience: Duration,
) -> io::Result<Answer> {
    let (mut stdin, mut stdout) = (tempfile::tempfile()?, tempfile::tempfile()?);
    stdin.write_all(input)?;
    stdin.rewind()?;
    command.stdin(stdin).stdout(stdout.try_clone()?).stderr(Stdio::null()).process_group(0);

    let mut child = {
        let mut unfinished = Unfinished::lock()?;
        let child = command.spawn()?;
        unfinished.set_process_group(Some(Pid::from_child(&child)));
        child
    };
    let answer = watch(&mut child, &stdout, max_output, patience);
    let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
    let _ = child.kill();
    child.wait()?;
    Unfinished::lock()?.set_process_group(None);

    let mut answer = answer?;
    if let Answer::Accepted(output) = &mut answer {
        stdout.rewind()?;
        stdout.take(max_output as u64).read_to_end(output)?;
    }
    Ok(answer)
}

/// A flood counts as accepted, which makes it wrong output.
fn watch(
    child: &mut Child,
    stdout: &File,
    max_output: usize,
    patience: Duration,
) -> io::Result<Answer> {
    let start = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(match status.code() {
                Some(0) => Answer::Accepted(Vec::new()),
                Some(code) if code != PANIC && !SIGNALLED.contains(&code) => Answer::Rejected,
                Some(code) => Answer::Crashed(format!("exit {code}")),
                None => Answer::Crashed(format!("signal {}", status.signal().unwrap_or(0))),
            });
        } else if stdout.metadata()?.len() > max_output as u64 {
            return Ok(Answer::Accepted(Vec::new()));
        } else if start.elapsed() > patience {
            return Ok(Answer::Hung);
        }
        thread::sleep(
            (start.elapsed() / 8).clamp(Duration::from_micros(100), Duration::from_millis(5)),
        );
    }
}
