//! Making a failing input smaller, through the choices that it was generated from.

use std::io;

use super::{Case, Failure};

/// The most attempts of one shrinking.
const BUDGET: usize = 1500;
/// How many attempts a hang counts as.
const HANG_COST: usize = 150;

/// Deletes ever shorter ranges of `choices`, then zeroes and halves single bytes. A change is kept
/// if the failure stays the same and the input does not grow.
pub fn shrink(
    mut best: Case,
    mut choices: Vec<u8>,
    mut attempt: impl FnMut(&[u8]) -> io::Result<Case>,
) -> io::Result<Case> {
    let size = |case: &Case| case.finding.as_ref().map(|finding| finding.input.len());
    let mut spent = 0;
    let mut improve = |choices: &mut Vec<u8>, candidate: Vec<u8>| -> io::Result<bool> {
        if spent >= BUDGET || candidate == *choices {
            return Ok(false);
        }
        let case = attempt(&candidate)?;
        spent += if case.failure() == Some(Failure::Hang) { HANG_COST } else { 1 };
        let is_better = case.failure() == best.failure() && size(&case) <= size(&best);
        if is_better {
            (best, *choices) = (case, candidate);
        }
        Ok(is_better)
    };

    loop {
        let before = choices.clone();
        for range_len in (0..=choices.len().max(1).ilog2()).rev().map(|bits| 1 << bits) {
            let mut end = choices.len();
            while end >= range_len {
                let candidate = [&choices[..end - range_len], &choices[end..]].concat();
                improve(&mut choices, candidate)?;
                end -= range_len;
            }
        }
        for index in 0..choices.len() {
            for smaller in [0, choices[index] / 2] {
                let mut candidate = choices.clone();
                candidate[index] = smaller;
                if improve(&mut choices, candidate)? {
                    break;
                }
            }
        }
        if choices == before {
            return Ok(best);
        }
    }
}
