//! The same random calls on this library and on the system's zlib.
//!
//! `LEMPEL_FUZZ_SECONDS` makes each test go on for so long, from the seed in `LEMPEL_FUZZ_SEED`.
//! `LEMPEL_FUZZ_SHARE` divides the usual number of cases.

#![cfg(unix)]
#![allow(unsafe_code, unsafe_op_in_unsafe_fn, non_snake_case)]
#![allow(clippy::undocumented_unsafe_blocks, reason = "every call keeps the contract of `zlib.h`")]

mod deflate;
mod files;
mod inflate;
mod library;
mod random;
mod whole;

use std::env;
use std::panic::{catch_unwind, resume_unwind};
use std::time::{Duration, Instant};

use random::Rng;

/// Runs `case` on `count` seeds, or for the time that the environment asks for.
fn run(count: u64, case: unsafe fn(&mut Rng)) {
    let setting = |name| env::var(name).map_or(0, |value| value.parse().expect("a number"));
    let (first, end) = (
        setting("LEMPEL_FUZZ_SEED"),
        Instant::now() + Duration::from_secs(setting("LEMPEL_FUZZ_SECONDS")),
    );
    let mut seed = first;
    while seed < first + count / setting("LEMPEL_FUZZ_SHARE").max(1) || Instant::now() < end {
        if let Err(panic) = catch_unwind(|| unsafe { case(&mut Rng(seed)) }) {
            eprintln!("LEMPEL_FUZZ_SEED={seed}");
            resume_unwind(panic);
        }
        seed += 1;
    }
    println!("{} cases", seed - first);
}

macro_rules! tests {
    ($($name:ident: $count:literal, $case:path;)*) => {$(
        #[test]
        #[ignore = "needs the system's zlib"]
        fn $name() {
            run($count, $case);
        }
    )*};
}

tests! {
    inflate_answers_each_call_as_zlib_does: 3000, inflate::case;
    inflate_back_answers_as_zlib_does: 500, inflate::back_case;
    deflate_answers_as_zlib_does_and_zlib_reads_its_output: 600, deflate::case;
    a_refused_allocation_is_an_error_and_leaks_nothing: 100, deflate::refusal_case;
    files_read_as_with_zlib: 500, files::reading_case;
    files_are_written_as_with_zlib: 200, files::writing_case;
    whole_buffers_and_checksums_agree: 500, whole::case;
}
