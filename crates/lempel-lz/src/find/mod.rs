//! Match finders: given a position, the best earlier occurrence of what starts there.

mod chains;
mod effort;
mod hash;
mod index;
mod longest;
mod recent;
mod scout;
mod tiny;
mod trees;

pub use chains::{Depths, Finder, HashChains};
pub use effort::Effort;
pub use hash::BATCH;
pub use recent::{Keys, Recent, Sightings};
pub use scout::Scout;
pub use tiny::TinyMatches;
pub use trees::{Climber, Trees};
