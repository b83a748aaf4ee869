//! Judging a decoder or an encoder.
//!
//! The codec under test is a function. It takes an input and the most output worth collecting, and
//! returns an [`Answer`]. It returns an error only if the codec cannot be run at all.

mod encoder_inputs;
mod shrink;

use std::io;

use crate::reference::{self, Event};
use crate::vectors::{self, Expect, Rule};
use crate::{Format, Stream, generate};

/// Each hang costs a whole time limit, so a check gives up after this many.
const MAX_HANGS: usize = 5;
/// How much output is collected beyond the expected length, or beyond twice an encoder's input.
const EXTRA_OUTPUT: usize = 16 << 20;

const GENERATED: Rule = Rule::new("generated", "all", "Any valid stream is decoded");
const ENCODED: Rule = Rule::new("encoded", "all", "The output is a flawless stream of the input");

/// What a codec made of an input.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// The codec succeeded with this output.
    Accepted(Vec<u8>),
    /// The codec reported an error or a warning.
    Rejected,
    /// The codec crashed; the string says how.
    Crashed(String),
    /// The codec did not finish in time.
    Hung,
}

/// A way to fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// Success, but with the wrong output.
    WrongOutput,
    /// Success on a stream that must be refused.
    WrongAcceptance,
    /// An error on a valid input.
    WrongRejection,
    /// See [`Answer::Crashed`].
    Crash,
    /// See [`Answer::Hung`].
    Hang,
}

impl Failure {
    /// The failure's name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::WrongOutput => "wrong output",
            Self::WrongAcceptance => "wrong acceptance",
            Self::WrongRejection => "wrong rejection",
            Self::Crash => "crash",
            Self::Hang => "hang",
        }
    }
}

/// A failure with the input that shows it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The kind of failure.
    pub failure: Failure,
    /// The particulars, in words; may be empty.
    pub detail: String,
    /// What the codec was given.
    pub input: Vec<u8>,
}

/// One input and its result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The case's name: unique in its report, and usable as a file name.
    pub name: String,
    /// The rule that the case tests.
    pub rule: Rule,
    /// What was expected.
    pub expect: Expect,
    /// Whether the codec [accepted](Answer::Accepted) the input.
    pub was_accepted: bool,
    /// The failure; `None` if the case passed.
    pub finding: Option<Finding>,
}

/// The result of a check.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The cases, in the order in which they ran.
    pub cases: Vec<Case>,
    /// How many cases did not run because of too many hangs.
    pub skipped: u64,
}

/// How many generated inputs to add.
#[derive(Clone, Copy, Debug, Default)]
pub struct Random {
    count: u64,
    seed: u64,
}

impl Random {
    /// `count` inputs. Their seeds count up from `seed`, and appear in the cases' names.
    pub fn new(count: u64, seed: u64) -> Self {
        Self { count, seed }
    }
}

/// Runs the vectors of `format` and any generated streams through `decode`.
///
/// # Errors
///
/// If `decode` returns an error.
pub fn decoder(
    format: Format,
    random: Random,
    mut decode: impl FnMut(&[u8], usize) -> io::Result<Answer>,
) -> io::Result<Report> {
    let mut attempt = |name: &str, rule, expect, stream: Stream| {
        let answer = decode(&stream.bytes, stream.plain.len() + EXTRA_OUTPUT)?;
        let check_output = |output: &[u8]| match expect {
            Expect::Rejection => Some((Failure::WrongAcceptance, String::new())),
            _ => difference(output, &stream.plain).map(|detail| (Failure::WrongOutput, detail)),
        };
        Ok(Case::judge(name, rule, expect, &stream.bytes, &answer, check_output))
    };
    let mut report = Report::default();
    for vector in vectors::all(format) {
        report.add(|| attempt(&vector.name, vector.rule, vector.expect, vector.stream))?;
    }
    report.add_random(random, |name, choices| {
        attempt(name, GENERATED, Expect::Output, generate::stream(format, choices))
    })?;
    Ok(report)
}

/// Runs awkward and any generated inputs through `encode`, and its output through the reference
/// decoder. For [`Format::LzwGif`], bare codes of size 8 that begin with a ClearCode pass too.
///
/// # Errors
///
/// If `encode` returns an error.
pub fn encoder(
    format: Format,
    random: Random,
    mut encode: impl FnMut(&[u8], usize) -> io::Result<Answer>,
) -> io::Result<Report> {
    let mut attempt = |name: &str, plain: &[u8]| {
        let answer = encode(plain, 2 * plain.len() + EXTRA_OUTPUT)?;
        let check_output = |packed: &[u8]| {
            stream_defect(format, packed, plain).map(|detail| (Failure::WrongOutput, detail))
        };
        Ok(Case::judge(name, ENCODED, Expect::Output, plain, &answer, check_output))
    };
    let mut report = Report::default();
    for (name, plain) in encoder_inputs::all() {
        report.add(|| attempt(&name, &plain))?;
    }
    report.add_random(random, |name, choices| {
        attempt(name, &generate::stream(Format::Deflate, choices).plain)
    })?;
    Ok(report)
}

fn difference(found: &[u8], expected: &[u8]) -> Option<String> {
    let common = found.iter().zip(expected).take_while(|(a, b)| a == b).count();
    (found != expected).then(|| {
        format!("{} bytes for {}, differing from byte {common}", found.len(), expected.len())
    })
}

/// Why `packed` is not a strictly valid stream of `plain`; `None` if it is one.
fn stream_defect(format: Format, packed: &[u8], plain: &[u8]) -> Option<String> {
    let code_size = (format == Format::LzwGif && packed.first() == Some(&0)).then_some(8);
    let (mut output, mut oddity) = (Vec::new(), None);
    let result =
        reference::trace(format, code_size.into_iter().chain(packed.iter().copied()), |step| {
            if output.len() <= plain.len() {
                output.extend_from_slice(step.output);
            }
            if let Event::Oddity(text) = step.event {
                oddity.get_or_insert(text.to_owned());
            }
        });
    result.err().map(|fault| fault.to_string()).or_else(|| difference(&output, plain)).or(oddity)
}

impl Case {
    /// `check_output` says what is wrong with the output, if the codec accepted the input.
    fn judge(
        name: &str,
        rule: Rule,
        expect: Expect,
        input: &[u8],
        answer: &Answer,
        check_output: impl FnOnce(&[u8]) -> Option<(Failure, String)>,
    ) -> Self {
        let failure = match answer {
            Answer::Accepted(output) => check_output(output),
            Answer::Rejected => {
                (expect == Expect::Output).then(|| (Failure::WrongRejection, String::new()))
            }
            Answer::Crashed(how) => Some((Failure::Crash, how.clone())),
            Answer::Hung => Some((Failure::Hang, String::new())),
        };
        let finding =
            failure.map(|(failure, detail)| Finding { failure, detail, input: input.into() });
        Self {
            name: name.into(),
            rule,
            expect,
            was_accepted: matches!(answer, Answer::Accepted(_)),
            finding,
        }
    }

    /// How the case failed; `None` if it passed.
    pub fn failure(&self) -> Option<Failure> {
        self.finding.as_ref().map(|finding| finding.failure)
    }
}

impl Report {
    /// Whether every case ran and passed.
    pub fn has_passed(&self) -> bool {
        self.skipped == 0 && self.cases.iter().all(|case| case.finding.is_none())
    }

    fn count(&self, failure: Failure) -> usize {
        self.cases.iter().filter(|case| case.failure() == Some(failure)).count()
    }

    fn has_given_up(&self) -> bool {
        self.skipped > 0
            || self.cases.last().is_some_and(|case| case.failure() == Some(Failure::Hang))
                && self.count(Failure::Hang) >= MAX_HANGS
    }

    fn add(&mut self, attempt: impl FnOnce() -> io::Result<Case>) -> io::Result<()> {
        if self.has_given_up() {
            self.skipped += 1;
        } else {
            self.cases.push(attempt()?);
        }
        Ok(())
    }

    /// Runs the generated cases, and shrinks the first failure of each kind.
    fn add_random(
        &mut self,
        random: Random,
        mut attempt: impl FnMut(&str, &[u8]) -> io::Result<Case>,
    ) -> io::Result<()> {
        let mut shrunk = Vec::new();
        for seed in (0..random.count).map(|index| random.seed.wrapping_add(index)) {
            self.add(|| {
                let (name, choices) = (format!("seed-{seed}"), generate::choices(seed));
                let case = attempt(&name, &choices)?;
                if case.failure().is_none() || shrunk.contains(&case.failure()) {
                    return Ok(case);
                }
                shrunk.push(case.failure());
                shrink::shrink(case, choices, |choices| attempt(&format!("{name}-shrunk"), choices))
            })?;
        }
        Ok(())
    }
}
