//! The building blocks and their container, against known answers and plain restatements.

mod arithmetic;
mod container;
mod dictionary;
mod golomb;
mod measures;
mod prefix;
#[path = "../support/mod.rs"]
mod support;

use lempel::entropy::Distribution;

fn source(weights: &[f64]) -> Distribution {
    Distribution::new(weights.iter().copied()).unwrap()
}

/// Asserts that `found` rounds to `expected`, which has as many decimals as it is known to.
#[track_caller]
fn assert_rounds_to(found: f64, expected: &str) {
    let decimals = expected.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    assert_eq!(format!("{found:.decimals$}"), expected);
}
