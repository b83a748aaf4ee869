//! One turn of `race.sh`: times whichever `flate2` this was built with, on the files of a folder.
//!
//! It prints a line for each kind of work and each file: the names, the plain and the packed bytes, and the seconds.

use std::io::{Cursor, Read, Write};
use std::path::Path;
use std::time::Instant;
use std::{env, fs};

const BUFFER_LEN: usize = 64 << 10;
/// The sizes of a zip file's entries, in turn.
const ENTRY_LENS: [usize; 4] = [200, 1000, 3000, 8000];

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

fn write_gzip(plain: &[u8]) -> Vec<u8> {
    let mut encoder =
        flate2::write::GzEncoder::new(Vec::with_capacity(plain.len()), flate2::Compression::new(6));
    plain.chunks(BUFFER_LEN).for_each(|piece| encoder.write_all(piece).unwrap());
    encoder.finish().unwrap()
}

fn read_gzip(packed: &[u8], plain: &mut [u8]) {
    let mut decoder = flate2::read::GzDecoder::new(packed);
    plain.chunks_mut(BUFFER_LEN).for_each(|piece| decoder.read_exact(piece).unwrap());
    assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
}

fn write_zip(mut plain: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::with_capacity(plain.len())));
    for (index, len) in ENTRY_LENS.into_iter().cycle().enumerate() {
        if plain.is_empty() {
            break;
        }
        archive.start_file(index, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(plain.split_off(..len.min(plain.len())).unwrap()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn read_zip(packed: &[u8], mut plain: &mut [u8]) {
    let mut archive = zip::ZipArchive::new(Cursor::new(packed)).unwrap();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let len = entry.size() as usize;
        entry.read_exact(plain.split_off_mut(..len).unwrap()).unwrap();
        assert_eq!(entry.read(&mut [0]).unwrap(), 0);
    }
}

type Format = (&'static str, fn(&[u8]) -> Vec<u8>, fn(&[u8], &mut [u8]));

fn main() {
    let [_, folder, streams] =
        Vec::from_iter(env::args()).try_into().expect("a folder of files, and one for streams");
    let formats: [Format; 2] = [("gzip", write_gzip, read_gzip), ("zip", write_zip, read_zip)];
    for (format, write, read) in formats {
        for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            let (name, plain) =
                (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap());
            let (packed, seconds) = timed(|| write(&plain));
            println!("write-{format}\t{name}\t{}\t{}\t{seconds}", plain.len(), packed.len());
            let mut restored = vec![1; plain.len()];
            read(&packed, &mut restored);
            assert!(restored == plain);

            // Every build reads what the first one wrote.
            let path = Path::new(&streams).join(format!("{name}.{format}"));
            let packed =
                fs::read(&path).or_else(|_| fs::write(&path, &packed).map(|()| packed)).unwrap();
            restored.fill(1);
            let ((), seconds) = timed(|| read(&packed, &mut restored));
            assert!(restored == plain);
            println!("read-{format}\t{name}\t{}\t{}\t{seconds}", plain.len(), packed.len());
        }
    }
}
