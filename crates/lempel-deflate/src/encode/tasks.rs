//! The work that an encoder owes, in the order in which it is done.
//!
//! A flush is noted as soon as it is asked for, so where it lands cannot depend on the room for output.

use lempel_core::Flush;

/// Each begins with writing the buffered input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    /// The buffer is full.
    MakeRoom,
    /// An rsyncable stream has come to a cut.
    Cut,
    ChangeLevel,
    // The flushes, from the weakest to the strongest.
    Block,
    Partial,
    Sync,
    Full,
    Finish,
}

impl Task {
    const ALL: [Self; 8] = [
        Self::MakeRoom,
        Self::Cut,
        Self::ChangeLevel,
        Self::Block,
        Self::Partial,
        Self::Sync,
        Self::Full,
        Self::Finish,
    ];

    /// The input that waits for more to arrive, so that no match or key is cut short.
    pub const LOOKAHEAD: usize = crate::format::MAX_MATCH;

    #[inline]
    pub fn of_flush(flush: Flush) -> Option<Self> {
        match flush {
            Flush::None => None,
            Flush::Block => Some(Self::Block),
            Flush::Partial => Some(Self::Partial),
            Flush::Full => Some(Self::Full),
            Flush::Finish => Some(Self::Finish),
            _ => Some(Self::Sync),
        }
    }

    /// How much input it may leave unparsed.
    pub fn unparsed_len(self) -> usize {
        if self == Self::MakeRoom { Self::LOOKAHEAD } else { 0 }
    }
}

/// A set of tasks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tasks(u8);

impl Tasks {
    pub fn insert(&mut self, task: Task) {
        self.0 |= 1 << task as u8;
    }

    pub fn remove(&mut self, task: Task) {
        self.0 &= !(1 << task as u8);
    }

    #[inline]
    pub fn first(self) -> Option<Task> {
        Task::ALL.get(self.0.trailing_zeros() as usize).copied()
    }

    #[inline]
    pub fn last(self) -> Option<Task> {
        self.0.checked_ilog2().map(|index| Task::ALL[index as usize])
    }
}
