//! Each file's size at each level, beside zlib's.

use lempel_benches::corpus::File;
use lempel_benches::deflate;

use crate::Arguments;

const ZLIB_LEVELS: usize = 9;

pub fn compare(race: &Arguments, files: &[File]) {
    let mut ours: Vec<_> = (1..=12).map(|level| deflate::lempel_encoder(level, race.cpu)).collect();
    let mut theirs: Vec<_> = (1..=ZLIB_LEVELS as u8).map(deflate::zlib_encoder).collect();
    let mut checker = deflate::libdeflate_decoder();

    print!("\n| Size over zlib's, by level | zlib 6, bytes |");
    (1..=ZLIB_LEVELS).for_each(|level| print!(" {level} |"));
    println!(" Most over a lower level |\n| --- |{}", " ---: |".repeat(ZLIB_LEVELS + 2));
    let mut worst = [0.0_f64; ZLIB_LEVELS + 1];
    for File { name, bytes } in files {
        let mut size = |encoder: &mut lempel_benches::Contender| {
            let (packed, mut restored) = (encoder.pack(bytes), vec![0; bytes.len()]);
            let len = (checker.run)(&packed, &mut restored);
            assert!(restored[..len] == *bytes, "{} got {name} wrong", encoder.name);
            packed.len() as f64
        };
        let [ours, theirs]: [Vec<_>; 2] =
            [&mut ours, &mut theirs].map(|encoders| encoders.iter_mut().map(&mut size).collect());
        let rises = (1..ours.len())
            .flat_map(|higher| ours[..higher].iter().map(move |lower| (higher, lower)));
        let rise = rises.map(|(higher, lower)| ours[higher] / lower).fold(0.0, f64::max);

        print!("| {name} | {} |", theirs[5]);
        let ratios = ours.iter().zip(&theirs).map(|(ours, theirs)| ours / theirs).chain([rise]);
        for (ratio, worst) in ratios.zip(&mut worst) {
            print!(" {ratio:.3} |");
            *worst = worst.max(ratio);
        }
        println!();
    }
    println!("| The worst | |{}", worst.map(|ratio| format!(" {ratio:.3} |")).concat());
}
