//! Inputs and outputs. Three rules keep data from being lost:
//!
//! 1. A new file is [`pending`] under a temporary name until it is complete.
//! 2. An [`output`] counts as written only once it is committed, which checks its close.
//! 3. The [`removal`] of an input checks that its name still leads to the file that was read.

pub mod input;
pub mod magic;
pub mod operands;
pub mod output;
pub mod pending;
pub mod removal;
pub mod suffix;
