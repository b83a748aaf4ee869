//! Choosing the keys from the data.
//!
//! A short key finds short matches, but its nearest occurrence hides the longer ones, and it yields the
//! most candidates to work through. Text is smallest with a shortest key of 4 or 5. Columns of 32-bit
//! numbers repeat in threes, and double in size with any key but 3.
//!
//! So every few pieces one is a *trial*, which has a further table on keys of three bytes. Its parse
//! shows how much the matches of 3, 4 and 5 bytes save, and the shortest key becomes the longest that
//! gives up little of that. Where matches are long, the other keys are longer too.

use crate::Costs;

pub const MAX_TABLES: usize = 7;
/// The shortest key has 3, 4, 5 or 6 bytes.
const CHOICES: usize = 4;

/// The key of each table: for each [`MatchClass`], and for each choice of the shortest key.
pub type KeySets = [[&'static [u8]; CHOICES]; 3];

pub const ONE: KeySets =
    [[&[3], &[4], &[5], &[6]], [&[3], &[4], &[6], &[6]], [&[3], &[4], &[6], &[6]]];
pub const MOSTLY_TWO: KeySets = [
    [&[3, 6], &[4, 7], &[5, 9], &[6, 10]],
    [&[3, 12], &[4, 12], &[5, 12], &[6, 16]],
    [&[3, 16, 48], &[4, 16, 64], &[5, 16, 64], &[6, 16, 64]],
];
pub const TWO_OR_FOUR: KeySets = [MOSTLY_TWO[0], MOSTLY_TWO[1], THREE[2]];
pub const THREE: KeySets = [
    [&[3, 5, 9], &[4, 6, 12], &[5, 8, 16], &[6, 10, 16]],
    [&[3, 6, 16], &[4, 8, 16], &[5, 10, 16], &[6, 12, 32]],
    [&[3, 12, 32, 80]; _],
];
/// What a compact parser takes in place of any set with more than three keys.
pub const AT_MOST_THREE: KeySets = [THREE[0], THREE[1], MOSTLY_TWO[2]];
pub const FIVE: KeySets =
    [[&[3, 5, 8, 16]; _], [&[3, 6, 10, 16, 32]; _], [&[3, 10, 32, 64, 128]; _]];
pub const SEVEN: KeySets =
    [[&[3, 5, 8, 12, 16]; _], [&[3, 5, 8, 12, 16, 32]; _], [&[3, 8, 16, 32, 48, 80, 128]; _]];

/// How long the matches are, and so the longer keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum MatchClass {
    /// Below 11 bytes on average, as in text and executables.
    #[default]
    Short,
    /// As in logs and JSON, where literals break the matches and no key would get past them.
    Long,
    /// From 24 bytes on, with few literals, as in screenshots.
    Unbroken,
}

/// What the parse of a piece showed.
#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub bytes: u32,
    pub bits: u32,
    /// The bits that matches of 3, 4 and 5 bytes saved over the next best path.
    pub short_savings: [u32; CHOICES - 1],
    pub tokens: u32,
    pub matches: u32,
    /// A match counts for at most 64 bytes, so that a few runs do not decide.
    pub matched_bytes: u32,
}

impl Statistics {
    fn fields(&mut self) -> impl Iterator<Item = &mut u32> {
        let Self { bytes, bits, short_savings, tokens, matches, matched_bytes } = self;
        [bytes, bits, tokens, matches, matched_bytes].into_iter().chain(short_savings)
    }

    fn add(&mut self, mut other: Self) {
        self.fields().zip(other.fields()).for_each(|(sum, value)| *sum += *value);
    }

    fn halve(&mut self) {
        self.fields().for_each(|sum| *sum /= 2);
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct KeyChooser {
    /// The length of the shortest key, less 3.
    choice: usize,
    class: MatchClass,
    /// The sum of all trials, each weighing half as much as the next.
    trials: Statistics,
    /// The bytes to parse before the next trial.
    countdown: usize,
    /// The cost of a byte in the trials, in 256ths of a bit.
    rate: u32,
}

impl KeyChooser {
    const MIN_TRIAL_LEN: u32 = 4000;
    const TRIAL_INTERVAL: usize = 32 << 10;

    pub fn keys(&self, sets: &KeySets) -> &'static [u8] {
        sets[self.class as usize][self.choice]
    }

    pub fn is_trial_due(&self) -> bool {
        self.countdown == 0
    }

    /// Notes that `len` bytes cost `bits`. Half as much again as before means that the data has changed.
    pub fn note_piece(&mut self, len: usize, bits: u32) {
        self.countdown = self.countdown.saturating_sub(len);
        // A short message costs more for its length, whatever it holds.
        if 256 * bits > (self.rate + self.rate / 2 + 64) * len.max(1024) as u32 {
            (self.countdown, self.trials) = (0, Statistics::default());
        }
    }

    /// Notes the piece of a trial. The keys may then give up `tolerance` thousandths of the size.
    pub fn note_trial(&mut self, trial: Statistics, tolerance: u32) {
        self.trials.add(trial);
        let sum = self.trials;
        // Short messages add up to one trial.
        if sum.bytes < Self::MIN_TRIAL_LEN {
            return;
        }
        self.trials.halve();
        // Noise costs no time with any key, and what follows it may be anything.
        if 2 * trial.bits > 15 * trial.bytes {
            self.choice = 0;
            return;
        }
        (self.countdown, self.rate) = (Self::TRIAL_INTERVAL, 256 * sum.bits / sum.bytes);

        // A change of keys costs time and matches, so both tests favour the present keys.
        let reaches = |class: MatchClass, value: u32, bound: u32| {
            8 * value > bound * if self.class >= class { 7 } else { 8 }
        };
        self.class = if reaches(MatchClass::Unbroken, sum.matched_bytes, 24 * sum.matches)
            && reaches(MatchClass::Unbroken, 5 * sum.matches, 2 * sum.tokens)
        {
            MatchClass::Unbroken
        } else if reaches(MatchClass::Long, sum.matched_bytes, 11 * sum.matches) {
            MatchClass::Long
        } else {
            MatchClass::Short
        };
        let mut given_up = 0;
        let is_affordable = |&(index, saving): &(usize, u32)| {
            given_up += saving;
            let tolerance = if index < self.choice { tolerance + tolerance / 2 } else { tolerance };
            1000 * given_up < tolerance * sum.bits
        };
        self.choice = sum.short_savings.into_iter().enumerate().take_while(is_affordable).count();
    }
}

/// The costs for a trial. Costs follow the tokens so far, so short and near matches that were not sought
/// look dear, and would never be taken. These are what they would cost if they were in use.
pub fn trial_costs(costs: &Costs) -> Costs {
    let mut costs = costs.clone();
    for cost in &mut costs.lengths[..6] {
        *cost = (*cost).min(5 * Costs::BIT);
    }
    for (symbol, cost) in (0_u16..8).zip(&mut costs.distances) {
        let extra_bits = (symbol / 2).saturating_sub(1);
        *cost = (*cost).min((6 + extra_bits) * Costs::BIT);
    }
    costs
}
