//! Size against speed, for every Deflate encoder at every setting.

use std::fs;
use std::time::Duration;

use lempel_benches::chart::{self, Axis, Panel, Series};
use lempel_benches::{Contender, deflate};

use crate::Arguments;
use crate::heat::{self, Job, Score, Task};

/// A contender's name and total.
type Finisher = (String, Score);

pub fn draw(race: &Arguments, jobs: &[Job<'_>]) {
    let lempel = |level| deflate::lempel_encoder(level, race.cpu);
    let quick = (0..=9)
        .map(lempel)
        .chain([1, 3, 6, 9].map(deflate::libdeflate_encoder))
        .chain([1, 3].into_iter().filter_map(deflate::isal_encoder))
        .chain([2, 6, 9].map(deflate::zlib_rs_encoder));
    let dense = [10, 11].map(lempel).into_iter().chain([10, 12].map(deflate::libdeflate_encoder));
    let mut densest = vec![lempel(12)];
    if !race.without_zopfli {
        densest.extend([lempel(13), deflate::zopfli_encoder()]);
    }
    let heats: [(Vec<Contender>, u32); 3] =
        [(quick.collect(), race.rounds), (dense.collect(), race.rounds.div_ceil(2)), (densest, 1)];
    let mut finishers = Vec::new();
    for (mut encoders, rounds) in heats {
        let mut task = Task::Encode { checkers: vec![deflate::libdeflate_decoder()] };
        let scores = heat::run(&mut task, &mut encoders, jobs, rounds);
        finishers.extend(
            encoders.into_iter().zip(scores).map(|(who, own)| (who.name, Score::total(&own))),
        );
    }
    print_tables(&finishers);
    // Storing takes part in the mixes, but would stretch the chart.
    finishers.remove(0);

    let path = race.charts.join("curve.svg");
    fs::write(
        &path,
        chart::draw(&[panel(&finishers, 30.0..f64::MAX), panel(&finishers, 0.0..80.0)]),
    )
    .expect("a writable folder");
    println!("\nwrote {}", path.display());
}

fn print_tables(finishers: &[Finisher]) {
    let (ours, peers): (Vec<_>, Vec<_>) =
        finishers.iter().partition(|(name, _)| name.starts_with("lempel"));
    println!("\n| Level | Bytes | MB/s |\n| --- | ---: | ---: |");
    for (name, score) in &ours {
        println!("| {name} | {} | {:.1} |", score.packed, score.megabytes_per_second());
    }
    println!("\n| Peer | Bytes | MB/s | Our levels at its size | Our speed over its |");
    println!("| --- | ---: | ---: | --- | ---: |");
    let levels: Vec<_> = ours.iter().map(|(_, score)| *score).collect();
    for (name, peer) in peers {
        print!("| {name} | {} | {:.1} |", peer.packed, peer.megabytes_per_second());
        match mix(&levels, peer.packed) {
            Some((levels, time)) => {
                println!(" {levels} | {:.2} |", peer.time.div_duration_f64(time))
            }
            None => println!(" none | |"),
        }
    }
    for (own, peer) in [("lempel 6", "libdeflate 6"), ("lempel 13", "zopfli")] {
        let score =
            |name| finishers.iter().find(|finisher| finisher.0 == name).map(|finisher| finisher.1);
        if let Some((ours, theirs)) = score(own).zip(score(peer)) {
            let (size, speed) = crate::report::ratios(&ours, &theirs);
            println!("\n{own} has {size:.4} of the size of {peer}, at {speed:.2} times its speed.");
        }
    }
}

/// The two neighbouring levels between whose sizes `size` lies, and their time when each gets such a share
/// of the data that the sizes add up to it.
fn mix(levels: &[Score], size: usize) -> Option<(String, Duration)> {
    let higher = levels.iter().position(|level| level.packed <= size)?;
    let lower = higher.checked_sub(1)?;
    let [low, high] = [levels[lower], levels[higher]];
    let share = (low.packed - size) as f64 / (low.packed - high.packed) as f64;
    let time = low.time.mul_f64(1.0 - share) + high.time.mul_f64(share);
    Some((format!("{lower} and {higher}, {:.0}% at {higher}", 100.0 * share), time))
}

/// The finishers within `speeds`, with a line for each library.
fn panel(finishers: &[Finisher], speeds: std::ops::Range<f64>) -> Panel {
    let mut series: Vec<Series> = Vec::new();
    for (name, score) in finishers {
        let (library, level) = name.split_once(' ').unwrap_or((name, ""));
        // Empty lines too, so that each library has the same colour in every panel.
        let index = series.iter().position(|line| line.name == library).unwrap_or_else(|| {
            series.push(Series { name: library.into(), points: Vec::new() });
            series.len() - 1
        });
        let point = [score.megabytes_per_second(), score.packed as f64 / 1e6];
        if speeds.contains(&point[0]) {
            series[index].points.push((point, level.into()));
        }
    }
    let axes = [
        Axis { title: "MB/s", logarithmic: true },
        Axis { title: "compressed MB", logarithmic: false },
    ];
    Panel { axes, series }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_between_two_levels_takes_a_share_of_each_time() {
        let levels = [(900, 1), (500, 4), (400, 12)].map(|(packed, seconds)| Score {
            plain: 1000,
            packed,
            time: Duration::from_secs(seconds),
        });
        assert_eq!(mix(&levels, 475), Some(("1 and 2, 25% at 2".into(), Duration::from_secs(6))));
        assert_eq!(mix(&levels, 399), None);
    }
}
