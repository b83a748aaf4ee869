//! Match finders: given a position, the best earlier occurrence of what starts there.

mod chains;
mod index;
mod probe;

pub use chains::HashChains;
pub use probe::Probe;
