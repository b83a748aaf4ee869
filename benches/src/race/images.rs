//! The events for a folder of PNG and Netpbm images.

use std::rc::Rc;

use lempel::pixels::Image;
use lempel_benches::corpus::File;
use lempel_benches::{png, stills};

use crate::Arguments;
use crate::heat::{Job, Task};

/// Jobs whose input is the number of an image.
fn jobs<'a>(files: &'a [File], pixels: impl Iterator<Item = &'a [u8]>) -> Vec<Job<'a>> {
    let job = |(number, (file, pixels)): (usize, (&'a File, _))| Job {
        name: &file.name,
        inputs: vec![vec![number.to_le_bytes().into()]],
        plain: vec![pixels],
    };
    files.iter().zip(pixels).enumerate().map(job).collect()
}

/// The jobs of decoding the `given` file of each image.
fn decoding<'a>(
    jobs: &[Job<'a>],
    mut given: impl FnMut(usize, &Job<'a>) -> Vec<u8>,
) -> Vec<Job<'a>> {
    jobs.iter()
        .enumerate()
        .map(|(number, job)| Job {
            name: job.name,
            inputs: vec![vec![given(number, job)]],
            plain: job.plain.clone(),
        })
        .collect()
}

fn written_by(author: &mut lempel_benches::Contender, job: &Job<'_>) -> Vec<u8> {
    let mut file = vec![0; lempel_benches::room_for(job.plain[0].len())];
    let len = (author.run)(&job.inputs[0][0], &mut file);
    file[..len].into()
}

pub fn race_png(race: &Arguments, files: &[File]) {
    let pngs: Rc<[_]> = files.iter().map(|file| png::read(&file.bytes)).collect();
    let jobs = jobs(files, pngs.iter().map(|png| &png.pixels[..]));
    let mut encoders = [png::crate_encoder(&pngs), png::lempel_encoder(&pngs)];
    race.heat(
        "PNG encode",
        &mut Task::Encode { checkers: vec![png::crate_decoder()] },
        &mut encoders,
        &jobs,
    );
    let packed = decoding(&jobs, |number, job| match &files[number].bytes {
        file if lempel::png::is_png(file) => file.clone(),
        _ => written_by(&mut encoders[0], job),
    });
    race.heat(
        "PNG decode",
        &mut Task::Decode,
        &mut [png::crate_decoder(), png::lempel_decoder()],
        &packed,
    );
}

/// Without the `jpeg` feature, Lempel runs alone.
pub fn race_jpeg(race: &Arguments, files: &[File]) {
    let images: Rc<[Image]> = files.iter().map(|file| stills::read(&file.bytes)).collect();
    let native = |image: &Image| {
        let mut samples = vec![0; image.bytes().len()];
        stills::native_into(image, &mut samples);
        (image.shape(), samples)
    };
    let natives: Rc<[_]> = images.iter().map(native).collect();
    let jobs = jobs(files, natives.iter().map(|(_, samples)| &samples[..]));

    #[cfg(feature = "jpeg")]
    let peers = {
        use lempel_benches::jpeg::*;
        [
            Some((charls_encoder(&natives), charls_decoder())),
            Some((turbo_encoder(&natives), turbo_decoder())),
        ]
    };
    #[cfg(not(feature = "jpeg"))]
    let peers = [None, None];
    let ours = [
        ("JPEG-LS", vec![stills::ls_encoder(&images)]),
        (
            "Lossless JPEG",
            [true, false].map(|is_fixed| stills::lossless_encoder(&images, is_fixed)).into(),
        ),
    ];
    for ((name, ours), peer) in ours.into_iter().zip(peers) {
        let (mut encoders, mut decoders): (Vec<_>, Vec<_>) = peer.into_iter().unzip();
        encoders.extend(ours);
        decoders.push(stills::jpeg_decoder());
        let packed = decoding(&jobs, |_, job| written_by(&mut encoders[0], job));
        race.heat(&format!("{name} decode"), &mut Task::Decode, &mut decoders, &packed);
        decoders.truncate(1);
        race.heat(
            &format!("{name} encode"),
            &mut Task::Encode { checkers: decoders },
            &mut encoders,
            &jobs,
        );
    }
}
