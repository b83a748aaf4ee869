//! The same random calls on this crate and on the real flate2, with its zlib-rs back end.
//!
//! `calls.rs` is compiled once for each, and returns a log of all that a caller can see.

mod cases;

#[path = "calls.rs"]
mod ours;
#[allow(clippy::duplicate_mod, reason = "it names another crate there")]
#[path = "."]
mod real {
    pub use original as library;
    #[path = "calls.rs"]
    pub mod calls;
}

use flate2 as library;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::cases::{Case, cases};

#[track_caller]
fn compare(ours: Vec<String>, theirs: Vec<String>) {
    let same = ours.iter().zip(&theirs).take_while(|(a, b)| a == b).count();
    let around = |log: &[String]| log[same.saturating_sub(2)..log.len().min(same + 1)].join("\n");
    assert!(ours == theirs, "at {same}, ours:\n{}\nflate2's:\n{}", around(&ours), around(&theirs));
}

macro_rules! properties {
    ($($name:ident: $call:ident,)*) => {
        proptest! {
            #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 0, ..ProptestConfig::default() })]
            $(
                #[test]
                fn $name(case in cases()) {
                    let case: Case = case;
                    compare(ours::$call(&case), real::calls::$call(&case));
                }
            )*
        }
    };
}

properties! {
    decompress_answers_each_call_alike: decompress,
    compress_answers_alike_and_its_output_decodes: compress,
    reading_decoders_deliver_consume_and_fail_alike: read_decoders,
    writing_decoders_deliver_consume_and_fail_alike: write_decoders,
    encoders_survive_blocked_streams_resets_and_drops_alike: encoders,
    checksums_agree: checksums,
}
