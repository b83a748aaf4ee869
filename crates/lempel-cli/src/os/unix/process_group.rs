//! A child process together with its own children.

use std::io::{self, ErrorKind, Read, Take};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdout, Command, ExitStatus};

use rustix::process::{Pid, Signal, kill_process_group};

use super::signals::SignalsDeferred;

/// A drop or a terminating signal kills the whole group.
pub struct ProcessGroup(Pid);

impl ProcessGroup {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let signals = SignalsDeferred::new();
        let child = command.process_group(0).spawn()?;
        let leader = Pid::from_child(&child);
        signals.set_process_group(Some(leader));
        Ok((Self(leader), child))
    }
}

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        let _ = kill_process_group(self.0, Signal::KILL);
        SignalsDeferred::new().set_process_group(None);
    }
}

/// Appends what can be read without waiting.
pub fn read_available(pipe: &mut Take<ChildStdout>, output: &mut Vec<u8>) -> io::Result<()> {
    rustix::io::ioctl_fionbio(pipe.get_ref(), true)?;
    match pipe.read_to_end(output) {
        Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
        _ => Ok(()),
    }
}

/// How a process ended, unless that was by its own decision. A shell passes both kinds on as exit codes.
pub fn abnormal_end(status: ExitStatus) -> Option<String> {
    match status.code() {
        Some(code @ (126 | 127)) => {
            Some(format!("exit {code}, as when a shell cannot run a command"))
        }
        Some(code @ 129..=192) => Some(format!("exit {code}")),
        Some(_) => None,
        None => Some(format!("signal {}", status.signal().unwrap_or(0))),
    }
}
