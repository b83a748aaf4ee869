//! One heat: several contenders take turns on the same inputs, and every result is verified.

use std::time::{Duration, Instant};

use lempel_benches::{Contender, room_for};

/// The pieces of one file that are timed together: what each contender is given, and what that
/// stands for.
pub struct Job<'a> {
    pub name: &'a str,
    /// For each contender, or once for all.
    pub inputs: Vec<Vec<Vec<u8>>>,
    pub plain: Vec<&'a [u8]>,
}

impl Job<'_> {
    /// The job of decoding what `authors` make of this one.
    pub fn packed_by(&self, authors: &mut [Contender]) -> Self {
        let pack =
            |author: &mut Contender| self.plain.iter().map(|plain| author.pack(plain)).collect();
        Self {
            name: self.name,
            inputs: authors.iter_mut().map(pack).collect(),
            plain: self.plain.clone(),
        }
    }
}

/// What the contenders of a heat do.
pub enum Task {
    /// They compress, and these decoders check their output: one each, or one for all.
    Encode {
        checkers: Vec<Contender>,
    },
    Decode,
}

/// One contender on one job, or on all.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub plain: usize,
    pub packed: usize,
    pub time: Duration,
}

impl Score {
    pub fn megabytes_per_second(&self) -> f64 {
        self.plain as f64 / 1e6 / self.time.as_secs_f64()
    }

    pub fn total(scores: &[Self]) -> Self {
        Self {
            plain: scores.iter().map(|score| score.plain).sum(),
            packed: scores.iter().map(|score| score.packed).sum(),
            time: scores.iter().map(|score| score.time).sum(),
        }
    }
}

/// For each contender and job, the best of `rounds` turns.
///
/// A turn passes over all jobs. Otherwise the branch predictor learns a small one by heart, and of
/// two contenders that share their code the second seems half as fast again.
pub fn run(
    task: &mut Task,
    contenders: &mut [Contender],
    jobs: &[Job<'_>],
    rounds: u32,
) -> Vec<Vec<Score>> {
    let unset = Score { time: Duration::MAX, ..Score::default() };
    let mut scores = vec![vec![unset; jobs.len()]; contenders.len()];
    for round in 0..rounds as usize {
        for turn in 0..contenders.len() {
            let who = (turn + round) % contenders.len();
            for (job, best) in jobs.iter().zip(&mut scores[who]) {
                let score = time(task, who, &mut contenders[who], job);
                if score.time < best.time {
                    *best = score;
                }
            }
        }
    }
    scores
}

fn time(task: &mut Task, who: usize, contender: &mut Contender, job: &Job<'_>) -> Score {
    let inputs = &job.inputs[who % job.inputs.len()];
    // Not zeros, so that the pages are faulted in before the clock starts.
    let mut outputs: Vec<_> = job.plain.iter().map(|plain| vec![0xA5; task.room(plain)]).collect();
    let mut lens = Vec::with_capacity(inputs.len());
    let start = Instant::now();
    lens.extend(
        inputs.iter().zip(&mut outputs).map(|(input, output)| (contender.run)(input, output)),
    );
    let mut score = Score { time: start.elapsed(), ..Score::default() };

    for (index, plain) in job.plain.iter().enumerate() {
        let output = &outputs[index][..lens[index]];
        let (correct, packed) = match task {
            Task::Decode => (output == *plain, inputs[index].len()),
            Task::Encode { checkers } => {
                let count = checkers.len();
                let mut restored = vec![0; plain.len()];
                let len = (checkers[who % count].run)(output, &mut restored);
                (restored[..len] == **plain, output.len())
            }
        };
        assert!(correct, "{} got {} wrong", contender.name, job.name);
        score.plain += plain.len();
        score.packed += packed;
    }
    score
}

impl Task {
    fn room(&self, plain: &[u8]) -> usize {
        match self {
            Self::Encode { .. } => room_for(plain.len()),
            Self::Decode => plain.len(),
        }
    }
}
