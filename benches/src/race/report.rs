//! The results of a heat as Markdown tables. The first contender is the yardstick.

use lempel_benches::Contender;

use crate::heat::{Job, Score};

pub fn totals(title: &str, contenders: &[Contender], scores: &[Vec<Score>]) {
    println!("\n| {title:<34} |      Bytes |   Size |   MB/s | Speed | Slowest file |");
    println!("| {:-<34} | ---------: | -----: | -----: | ----: | -----------: |", "");
    let yardstick = Score::total(&scores[0]);
    for (contender, own) in contenders.iter().zip(scores) {
        let total = Score::total(own);
        let (size, speed) = ratios(&total, &yardstick);
        let slowest =
            own.iter().zip(&scores[0]).map(|(a, b)| ratios(a, b).1).fold(f64::MAX, f64::min);
        println!(
            "| {:<34} | {:>10} | {size:>6.4} | {:>6.1} | {speed:>5.2} | {slowest:>12.2} |",
            contender.name,
            total.packed,
            total.megabytes_per_second(),
        );
    }
}

pub fn per_file(contenders: &[Contender], jobs: &[Job<'_>], scores: &[Vec<Score>]) {
    print!("\n| {:<34} | {:>17} |", "File", format!("{} MB/s", contenders[0].name));
    contenders[1..].iter().for_each(|other| print!(" {:>14} |", other.name));
    println!("\n| {:-<34} |{}", "", " ---: |".repeat(contenders.len()));
    for (index, job) in jobs.iter().enumerate() {
        print!("| {:<34} | {:>17.1} |", job.name, scores[0][index].megabytes_per_second());
        for own in &scores[1..] {
            let (size, speed) = ratios(&own[index], &scores[0][index]);
            print!(" {size:>6.4} {speed:>6.2}x |");
        }
        println!();
    }
}

/// Size and speed, as multiples of the yardstick's.
pub fn ratios(score: &Score, yardstick: &Score) -> (f64, f64) {
    (score.packed as f64 / yardstick.packed as f64, yardstick.time.div_duration_f64(score.time))
}
