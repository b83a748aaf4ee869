//! Waiting for the outcome of a task.

use alloc::string::String;
use core::mem;
use std::process;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};

/// The output of a task, or why there is none.
pub type Outcome<T> = Result<T, String>;

const FORKED: &str = "the process forked in mid-stream, and threads do not survive that";

/// The process in which some threads run. `fork` copies their memory but not the threads, so the
/// child would wait for ever for their results, and for any lock that one of them held.
#[derive(Clone, Copy, Debug)]
pub(super) struct Owner(u32);

impl Owner {
    pub fn current() -> Self {
        Self(process::id())
    }

    pub fn is_current(self) -> bool {
        self.0 == process::id()
    }
}

/// The promise of an [`Outcome`].
#[derive(Debug)]
pub struct Ticket<T> {
    owner: Owner,
    receiver: Option<Receiver<Outcome<T>>>,
    outcome: Option<Outcome<T>>,
}

impl<T> Ticket<T> {
    /// A ticket for a thread of `owner`, and the sender with which that thread delivers.
    pub(super) fn new(owner: Owner) -> (Self, SyncSender<Outcome<T>>) {
        let (sender, receiver) = sync_channel(1);
        (Self { owner, receiver: Some(receiver), outcome: None }, sender)
    }

    /// Waits for the outcome.
    ///
    /// # Errors
    ///
    /// If the task panicked or was dropped, or the process has forked since it was queued.
    pub fn wait(mut self) -> Outcome<T> {
        self.receive(|receiver| receiver.recv().ok());
        self.outcome.take().unwrap_or_else(|| Err("its task was dropped".into()))
    }

    /// Whether the outcome has come.
    pub fn is_ready(&mut self) -> bool {
        self.receive(|receiver| receiver.try_recv().ok());
        self.outcome.is_some()
    }

    fn receive(&mut self, receive: impl FnOnce(&Receiver<Outcome<T>>) -> Option<Outcome<T>>) {
        if let (None, Some(receiver)) = (&self.outcome, &self.receiver) {
            let has_forked = !self.owner.is_current();
            self.outcome = if has_forked { Some(Err(FORKED.into())) } else { receive(receiver) };
        }
    }
}

impl<T> Drop for Ticket<T> {
    fn drop(&mut self) {
        // Closing the channel takes its lock.
        if !self.owner.is_current() {
            mem::forget(self.receiver.take());
        }
    }
}
