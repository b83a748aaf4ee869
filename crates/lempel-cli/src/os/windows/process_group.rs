//! A child process together with its own children.

use std::io::{self, Read, Take};
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
use std::process::{Child, ChildStdout, Command, ExitStatus};
use std::ptr::null;

use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION, JobObjectExtendedLimitInformation,
    SetInformationJobObject,
};

use super::check;
use super::streams::available;

/// A job object. Its processes are killed when it is dropped, or this program ends.
pub struct ProcessGroup {
    _job: OwnedHandle,
}

impl ProcessGroup {
    pub fn spawn(command: &mut Command) -> io::Result<(Self, Child)> {
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        // SAFETY: the handle is new, so nothing else owns it.
        let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
        // SAFETY: the handle is open, and the call reads only `limits`.
        check(unsafe {
            let (start, len) = ((&raw const limits).cast(), size_of_val(&limits) as u32);
            SetInformationJobObject(
                job.as_raw_handle(),
                JobObjectExtendedLimitInformation,
                start,
                len,
            )
        })?;
        let child = command.spawn()?;
        // SAFETY: both handles are open. The call fails if the child has already ended, which is no harm.
        unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) };
        Ok((Self { _job: job }, child))
    }
}

/// Appends what can be read without waiting.
pub fn read_available(pipe: &mut Take<ChildStdout>, output: &mut Vec<u8>) -> io::Result<()> {
    while pipe.limit() > 0
        && let Ok(count @ 1..) = available(pipe.get_ref())
    {
        pipe.take(count.into()).read_to_end(output)?;
    }
    Ok(())
}

/// How a process ended, unless that was by its own decision.
pub fn abnormal_end(status: ExitStatus) -> Option<String> {
    match status.code()?.cast_unsigned() {
        9009 => Some("exit 9009, as when a shell cannot run a command".into()),
        code @ 0xC000_0000..0xD000_0000 => Some(format!("exception {code:#X}")),
        _ => None,
    }
}
