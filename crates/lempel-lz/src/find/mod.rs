//! Match finders: given a position, the best earlier occurrence of what starts there.

mod chains;
mod index;
mod longest;
pub mod probe;

pub use chains::{Depths, Finder, HashChains};
