//! Threads that work through a queue of tasks.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;
use core::fmt;
use core::num::NonZeroUsize;
use core::panic::AssertUnwindSafe;
use std::panic::catch_unwind;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

/// How many threads work at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads {
    count: NonZeroUsize,
    test_chunk_len: Option<NonZeroUsize>,
}

impl Threads {
    /// Only the calling thread.
    pub const ONE: Self = Self::new(NonZeroUsize::MIN);

    /// More would only take memory.
    const MAX: usize = 1024;

    /// At most `count`, and never more than 1,024.
    pub const fn new(count: NonZeroUsize) -> Self {
        Self { count, test_chunk_len: None }
    }

    /// One for each core that this process may use.
    pub fn all() -> Self {
        thread::available_parallelism().map_or(Self::ONE, Self::new)
    }

    /// Their number.
    pub fn get(self) -> usize {
        self.count.get().min(Self::MAX)
    }

    /// For tests: cuts the work into chunks of `len` bytes, and waits for every one. If `len` is
    /// odd, a decoder waits only for its first block or member.
    #[doc(hidden)]
    #[must_use]
    pub fn in_test_chunks(self, len: usize) -> Self {
        Self { test_chunk_len: NonZeroUsize::new(len), ..self }
    }

    #[doc(hidden)]
    pub fn test_chunk_len(self) -> Option<usize> {
        self.test_chunk_len.map(NonZeroUsize::get)
    }
}

impl Default for Threads {
    fn default() -> Self {
        Self::all()
    }
}

/// A piece of work.
pub trait Task: Send + 'static {
    /// What a thread keeps from one task to the next.
    type Tools: Default;
    /// What comes of it.
    type Output: Send + 'static;

    /// Does it.
    fn run(self, tools: &mut Self::Tools) -> Self::Output;
}

/// The output of a task, or the message with which it panicked.
pub type Outcome<T> = Result<T, String>;

/// The promise of an [`Outcome`].
#[derive(Debug)]
pub struct Ticket<T> {
    receiver: Receiver<Outcome<T>>,
    outcome: Option<Outcome<T>>,
}

impl<T> Ticket<T> {
    /// Waits for it.
    ///
    /// # Errors
    ///
    /// If the task panicked or was dropped.
    pub fn wait(self) -> Outcome<T> {
        let outcome = self.outcome.or_else(|| self.receiver.recv().ok());
        outcome.unwrap_or_else(|| Err("its task was dropped".into()))
    }

    /// Whether it has come.
    pub fn is_ready(&mut self) -> bool {
        self.outcome = self.outcome.take().or_else(|| self.receiver.try_recv().ok());
        self.outcome.is_some()
    }
}

type Entry<T> = (T, SyncSender<Outcome<<T as Task>::Output>>);

/// The tasks that must be done and those that may be; `None` once the pool is dropped.
type Queue<T> = Option<[VecDeque<Entry<T>>; 2]>;

struct Shared<T: Task> {
    queue: Mutex<Queue<T>>,
    has_changed: Condvar,
}

/// Threads start as tasks come, and end with the pool. Tasks that have not begun by then never do.
pub struct Pool<T: Task> {
    shared: Arc<Shared<T>>,
    workers: Vec<JoinHandle<()>>,
    max_workers: usize,
}

impl<T: Task> Pool<T> {
    /// A pool of at most `max_workers` threads.
    pub fn new(max_workers: usize) -> Self {
        let shared =
            Shared { queue: Mutex::new(Some(Default::default())), has_changed: Condvar::new() };
        Self { shared: Arc::new(shared), workers: Vec::new(), max_workers }
    }

    /// Queues `task` behind the others.
    ///
    /// # Errors
    ///
    /// Gives it back if there is no thread to run it, and the system starts none.
    pub fn push(&mut self, task: T) -> Result<Ticket<T::Output>, T> {
        self.enqueue(task, |[queue, _], entry| queue.push_back(entry))
    }

    /// Offers `task` to a thread that has nothing else. The latest offer is taken first, and only
    /// `keep` are kept.
    ///
    /// # Errors
    ///
    /// The same.
    pub fn offer(&mut self, task: T, keep: usize) -> Result<Ticket<T::Output>, T> {
        self.enqueue(task, |[_, queue], entry| {
            queue.push_front(entry);
            queue.truncate(keep);
        })
    }

    fn enqueue(
        &mut self,
        task: T,
        insert: impl FnOnce(&mut [VecDeque<Entry<T>>; 2], Entry<T>),
    ) -> Result<Ticket<T::Output>, T> {
        if self.workers.len() < self.max_workers {
            let shared = Arc::clone(&self.shared);
            match thread::Builder::new().spawn(move || shared.work()) {
                Ok(worker) => self.workers.push(worker),
                Err(_) => self.max_workers = self.workers.len(),
            }
        }
        if self.workers.is_empty() {
            return Err(task);
        }
        let (sender, receiver) = sync_channel(1);
        insert(self.shared.lock().as_mut().expect("the pool is alive"), (task, sender));
        self.shared.has_changed.notify_one();
        Ok(Ticket { receiver, outcome: None })
    }
}

impl<T: Task> Drop for Pool<T> {
    fn drop(&mut self) {
        *self.shared.lock() = None;
        self.shared.has_changed.notify_all();
        self.workers.drain(..).for_each(|worker| drop(worker.join()));
    }
}

impl<T: Task> fmt::Debug for Pool<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Pool({} of {})", self.workers.len(), self.max_workers)
    }
}

impl<T: Task> Shared<T> {
    fn lock(&self) -> MutexGuard<'_, Queue<T>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next(&self) -> Option<Entry<T>> {
        let is_idle = |queue: &mut Queue<T>| {
            queue.as_ref().is_some_and(|both| both.iter().all(VecDeque::is_empty))
        };
        let queue = self.has_changed.wait_while(self.lock(), is_idle);
        queue
            .unwrap_or_else(PoisonError::into_inner)
            .as_mut()?
            .iter_mut()
            .find_map(VecDeque::pop_front)
    }

    fn work(&self) {
        let mut tools = None;
        while let Some((task, sender)) = self.next() {
            // Tools that a panic has left in any state are not put back.
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                let mut own = tools.take().unwrap_or_default();
                let output = task.run(&mut own);
                tools = Some(own);
                output
            }));
            // Nobody may be waiting any more.
            let _ = sender.send(outcome.map_err(message));
        }
    }
}

fn message(panic: Box<dyn Any + Send>) -> String {
    match panic.downcast::<String>() {
        Ok(text) => *text,
        Err(panic) => panic.downcast_ref::<&str>().copied().unwrap_or("it panicked").into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Divide(u32);

    impl Task for Divide {
        type Tools = ();
        type Output = u32;

        fn run(self, (): &mut ()) -> u32 {
            60 / self.0
        }
    }

    #[test]
    fn a_panic_is_the_outcome_of_its_own_task_alone() {
        for workers in [1, 3] {
            let mut pool = Pool::new(workers);
            let tickets = [5, 0, 0, 0, 6].map(|divisor| pool.push(Divide(divisor)).ok().unwrap());
            let failed = || Err("attempt to divide by zero".into());
            assert_eq!(tickets.map(Ticket::wait), [Ok(12), failed(), failed(), failed(), Ok(10)]);
        }
    }

    #[test]
    fn a_pool_without_threads_gives_the_task_back() {
        assert!(matches!(Pool::new(0).push(Divide(7)), Err(Divide(7))));
    }
}
