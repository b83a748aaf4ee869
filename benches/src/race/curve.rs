//! Size against speed, for every Deflate encoder at every setting.

use std::fs;

use lempel::Cpu;
use lempel_benches::chart::{self, Axis, Panel, Series};
use lempel_benches::{Contender, deflate};

use crate::Arguments;
use crate::heat::{self, Job, Score, Task};

/// A contender's name and total.
type Finisher = (String, Score);

pub fn draw(race: &Arguments, jobs: &[Job<'_>]) {
    let lempel = |level| deflate::lempel_encoder(level, Cpu::detect());
    let quick = (1..=9)
        .map(lempel)
        .chain([1, 3, 6, 9].map(deflate::libdeflate_encoder))
        .chain([1, 3].into_iter().filter_map(deflate::isal_encoder))
        .chain([2, 6, 9].map(deflate::zlib_rs_encoder))
        .chain([2, 6, 9].map(deflate::miniz_encoder));
    let dense = [10, 11].map(lempel).into_iter().chain([10, 12].map(deflate::libdeflate_encoder));
    let heats: [(Vec<Contender>, u32); 3] = [
        (quick.collect(), race.rounds),
        (dense.collect(), race.rounds.div_ceil(2)),
        (vec![lempel(12), lempel(13), deflate::zopfli_encoder()], 1),
    ];
    let mut finishers = Vec::new();
    for (mut encoders, rounds) in heats {
        let mut task = Task::Encode { checkers: vec![deflate::libdeflate_decoder()] };
        let scores = heat::run(&mut task, &mut encoders, jobs, rounds);
        finishers.extend(
            encoders.into_iter().zip(scores).map(|(who, own)| (who.name, Score::total(&own))),
        );
    }
    print_tables(&finishers);

    let path = race.charts.join("curve.svg");
    fs::write(
        &path,
        chart::draw(&[panel(&finishers, 20.0..f64::MAX), panel(&finishers, 0.0..80.0)]),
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
    println!("\n| Peer | Bytes | MB/s | Our fastest that is no larger | Size | Speed |");
    println!("| --- | ---: | ---: | --- | ---: | ---: |");
    for (name, peer) in peers {
        print!("| {name} | {} | {:.1} |", peer.packed, peer.megabytes_per_second());
        let rivals = ours.iter().filter(|(_, score)| score.packed <= peer.packed);
        match rivals.min_by_key(|(_, score)| score.time) {
            Some((rival, score)) => println!(
                " {rival} | {:.4} | {:.2} |",
                score.packed as f64 / peer.packed as f64,
                peer.time.div_duration_f64(score.time)
            ),
            None => println!(" none | | |"),
        }
    }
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
