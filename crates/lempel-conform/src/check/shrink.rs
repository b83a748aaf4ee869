//! Making a failing input smaller, through the choices that it was generated from.

use std::io;

use super::{Case, Failure};

/// Attempts in all, and what one that hangs counts for.
const BUDGET: usize = 1500;
const HANG_COST: usize = 150;

/// Drops ever shorter stretches of `choices`, and then zeroes and halves single ones, for as long as
/// the failure stays the same and the input does not grow.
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
        for stretch in (0..=choices.len().max(1).ilog2()).rev().map(|bits| 1 << bits) {
            let mut end = choices.len();
            while end >= stretch {
                let candidate = [&choices[..end - stretch], &choices[end..]].concat();
                improve(&mut choices, candidate)?;
                end -= stretch;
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
