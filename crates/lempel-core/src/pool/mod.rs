//! Threads that work through a queue of tasks.

mod address_space;
mod ticket;

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::any::Any;
use core::hint::black_box;
use core::num::NonZeroUsize;
use core::panic::AssertUnwindSafe;
use core::{fmt, mem};
use std::panic::catch_unwind;
use std::sync::mpsc::SyncSender;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use self::address_space::Claim;
use self::ticket::Owner;
pub use self::ticket::{Outcome, Ticket};

/// How many threads work at once.
///
/// Where the system limits processes or address space, fewer start, or none, and the result is the
/// same. After a `fork`, a stream that was under way on several threads fails with
/// [`ErrorKind::Internal`](crate::ErrorKind::Internal) in the child; a codec that is reset works.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Threads(NonZeroUsize);

impl Threads {
    /// Only the calling thread.
    pub const ONE: Self = Self::new(NonZeroUsize::MIN);

    /// More would only take memory.
    const MAX: usize = 1024;

    /// At most `count`, and never more than 1,024.
    pub const fn new(count: NonZeroUsize) -> Self {
        Self(count)
    }

    /// One for each core that this process may use.
    pub fn all() -> Self {
        thread::available_parallelism().map_or(Self::ONE, Self::new)
    }

    /// The number of threads.
    pub fn get(self) -> usize {
        self.0.get().min(Self::MAX)
    }
}

impl Default for Threads {
    fn default() -> Self {
        Self::all()
    }
}

/// A piece of work.
pub trait Task: Send + 'static {
    /// The working memory that a thread keeps from one task to the next.
    type Scratch: Default;
    /// The result of the task.
    type Output: Send + 'static;

    /// Does the work, on a thread of the pool.
    fn run(self, scratch: &mut Self::Scratch) -> Self::Output;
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
    /// Set when the first worker starts.
    owner: Option<Owner>,
}

impl<T: Task> Pool<T> {
    /// A pool of at most `max_workers` threads.
    pub fn new(max_workers: usize) -> Self {
        let shared =
            Shared { queue: Mutex::new(Some(Default::default())), has_changed: Condvar::new() };
        Self { shared: Arc::new(shared), workers: Vec::new(), max_workers, owner: None }
    }

    /// How many threads have started. What waits for them should be in proportion to this number.
    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Lets new threads start if the process has forked. Until then, every task fails.
    pub fn recover_from_fork(&mut self) {
        if self.has_forked() {
            *self = Self::new(self.max_workers);
        }
    }

    fn has_forked(&self) -> bool {
        self.owner.is_some_and(|owner| !owner.is_current())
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
    /// Gives the task back if there is no thread to run it.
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
        let has_forked = self.has_forked();
        if self.workers.len() < self.max_workers && !has_forked && self.start_worker().is_none() {
            self.max_workers = self.workers.len();
        }
        let Some(owner) = self.owner else { return Err(task) };
        let (ticket, sender) = Ticket::new(owner);
        if !has_forked {
            insert(self.shared.lock().as_mut().expect("the pool is alive"), (task, sender));
            self.shared.has_changed.notify_one();
        }
        Ok(ticket)
    }

    fn start_worker(&mut self) -> Option<()> {
        let (mut claim, shared) = (Claim::new()?, Arc::clone(&self.shared));
        let worker = thread::Builder::new().spawn(move || {
            // An allocator sets up its memory for a thread at the thread's first allocation.
            black_box(Box::new(0));
            claim.release_start_up();
            shared.work();
        });
        self.workers.push(worker.ok()?);
        self.owner = Some(Owner::current());
        Some(())
    }
}

impl<T: Task> Drop for Pool<T> {
    fn drop(&mut self) {
        if self.has_forked() {
            return mem::forget(mem::take(&mut self.workers));
        }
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
        let mut scratch = None;
        while let Some((task, sender)) = self.next() {
            // After a panic the scratch memory may be in any state, so it is not put back.
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                let mut own = scratch.take().unwrap_or_default();
                let output = task.run(&mut own);
                scratch = Some(own);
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
        type Scratch = ();
        type Output = u32;

        fn run(self, (): &mut ()) -> u32 {
            60 / self.0
        }
    }

    #[test]
    #[cfg_attr(not(panic = "unwind"), ignore = "needs unwinding")]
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
