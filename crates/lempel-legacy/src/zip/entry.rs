//! The name, comment and time of an entry.

use alloc::vec::Vec;

/// What a zip file says about an entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// The name, which may hold any bytes and any path. An empty one is written as `-`.
    pub name: Vec<u8>,
    /// The comment. It stands in the central directory, so a reader has it only at the end.
    pub comment: Vec<u8>,
    /// The time of the last change as Unix time, from an extra field.
    pub modified: Option<u32>,
    /// The time of the last change in MS-DOS format and local time, with the date in the high half.
    /// 0 is no valid date, and is written as 1 January 1980.
    pub dos_time: u32,
}
