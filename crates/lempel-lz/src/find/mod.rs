//! Match finders: given a position, the best earlier occurrence of what starts there.

mod chains;
mod effort;
mod index;
mod longest;
pub mod probe;
mod tiny;

pub use chains::{Depths, Finder, HashChains};
pub use effort::Effort;
pub use tiny::TinyMatches;
