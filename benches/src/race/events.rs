//! Who runs against whom, and on what.

use clap::ValueEnum;
use lempel::Cpu;
use lempel_benches::corpus::File;
use lempel_benches::gif::{self, Animation};
use lempel_benches::{Contender, deflate, lzw};

use crate::heat::{Job, Task};
use crate::{Arguments, curve, hostile, images, parts, servers, sizes};

const MESSAGE_LEN: usize = 1024;
const MESSAGES_PER_FILE: usize = 256;

#[derive(Clone, Copy, ValueEnum)]
pub enum Event {
    /// Decompress whole files that zlib-rs 6, libdeflate 12 and ISA-L 1 wrote.
    Inflate,
    /// Compress whole files.
    Deflate,
    /// Draw size against speed for every level and every peer. It takes minutes.
    Curve,
    /// Each file's size at levels 1 to 9, beside zlib's.
    Sizes,
    /// Each of Lempel's instruction sets alone, beside miniz_oxide.
    Paths,
    /// Noise and long runs, both ways. It does not use the folder.
    Extremes,
    /// Compress and decompress 1 KiB pieces with reused state.
    Messages,
    /// A new compressor or decompressor for each message.
    NewState,
    /// One stream with a flush after each message, both ways.
    Flushes,
    /// Whole files through small input and output buffers.
    SmallBuffers,
    /// Whole files within zlib's memory.
    Budget,
    /// The heap of live and of shrunk streams.
    Heap,
    /// LZW with GIF's codes, both ways.
    Lzw,
    /// For a folder of GIFs: whole files both ways, and LZW on their indices.
    Gif,
    /// For a folder of PNG and Netpbm images: PNG both ways.
    Png,
    /// For such a folder: JPEG-LS and lossless JPEG both ways.
    Jpeg,
    /// LZ77, LZSS, LZ78 and the entropy coders, each beside a peer of its kind.
    Parts,
    /// Draw size and speed against search depth.
    Depth,
    /// Inputs built to be slow, at two sizes. It does not use the folder.
    Hostile,
}

impl Event {
    pub fn run(self, race: &Arguments, files: &[File]) {
        let cpu = race.cpu;
        let whole = jobs(files, |bytes| vec![bytes]);
        match self {
            Self::Inflate => {
                let authors = [deflate::zlib_rs_encoder(6), deflate::libdeflate_encoder(12)];
                for author in authors.into_iter().chain(deflate::isal_encoder(1)) {
                    let mut contenders = inflaters(cpu);
                    contenders.push(deflate::lempel_streaming_decoder(cpu));
                    race.decoding(
                        &format!("Inflate from {}", author.name),
                        author,
                        contenders,
                        &whole,
                    );
                }
            }
            Self::Curve => curve::draw(race, &whole),
            Self::Sizes => sizes::compare(race, files),
            Self::Paths => race_paths(race, &whole),
            Self::Extremes => race_extremes(race),
            Self::Deflate => {
                for &level in &race.levels {
                    let title = format!("Deflate, level {level}");
                    race.encoding(
                        &title,
                        deflate::libdeflate_decoder(),
                        deflaters(level, cpu),
                        &whole,
                    );
                }
            }
            Self::Messages => {
                let messages = jobs(files, |bytes| {
                    bytes.chunks(MESSAGE_LEN).take(MESSAGES_PER_FILE).collect()
                });
                race.encoding(
                    "Deflate 1 KiB messages",
                    deflate::libdeflate_decoder(),
                    deflaters(6, cpu),
                    &messages,
                );
                race.decoding(
                    "Inflate 1 KiB messages",
                    deflate::zlib_rs_encoder(6),
                    inflaters(cpu),
                    &messages,
                );
            }
            Self::NewState => servers::race_new_state(race, files),
            Self::Flushes => servers::race_flushes(race, files),
            Self::SmallBuffers => servers::race_small_buffers(race, files),
            Self::Budget => servers::race_budget(race, files),
            Self::Heap => servers::compare_heaps(race, files),
            Self::Lzw => race_lzw(race, "", &whole),
            Self::Hostile => hostile::run(race.rounds),
            Self::Gif => race_gif(race, files),
            Self::Png => images::race_png(race, files),
            Self::Jpeg => images::race_jpeg(race, files),
            Self::Parts => parts::race(race, &whole),
            Self::Depth => parts::plot_depth(race, &whole),
        }
    }
}

impl Arguments {
    pub fn encoding(
        &self,
        title: &str,
        checker: Contender,
        mut encoders: Vec<Contender>,
        jobs: &[Job<'_>],
    ) {
        self.heat(title, &mut Task::Encode { checkers: vec![checker] }, &mut encoders, jobs);
    }

    pub fn decoding(
        &self,
        title: &str,
        author: Contender,
        mut decoders: Vec<Contender>,
        jobs: &[Job<'_>],
    ) {
        let mut authors = [author];
        let packed: Vec<_> = jobs.iter().map(|job| job.packed_by(&mut authors)).collect();
        self.heat(title, &mut Task::Decode, &mut decoders, &packed);
    }
}

fn deflaters(level: u8, cpu: Cpu) -> Vec<Contender> {
    let always = [
        deflate::libdeflate_encoder(level),
        deflate::lempel_encoder(level, cpu),
        deflate::zlib_rs_encoder(level.min(9)),
    ];
    always.into_iter().chain(deflate::isal_encoder(level)).collect()
}

fn inflaters(cpu: Cpu) -> Vec<Contender> {
    let always =
        [deflate::libdeflate_decoder(), deflate::lempel_decoder(cpu), deflate::zlib_rs_decoder()];
    always.into_iter().chain(deflate::isal_decoder()).collect()
}

fn race_paths(race: &Arguments, jobs: &[Job<'_>]) {
    let beside = |peer: Contender, make: &dyn Fn(Cpu) -> Contender| -> Vec<_> {
        let ours = Cpu::all().map(|cpu| Contender { name: format!("lempel, {cpu}"), ..make(cpu) });
        [peer].into_iter().chain(ours).collect()
    };
    let decoders = beside(deflate::miniz_decoder(), &deflate::lempel_decoder);
    race.decoding("Inflate by path", deflate::zlib_rs_encoder(6), decoders, jobs);
    for &level in &race.levels {
        let encoders =
            beside(deflate::miniz_encoder(level), &|cpu| deflate::lempel_encoder(level, cpu));
        race.encoding(
            &format!("Level {level} by path"),
            deflate::libdeflate_decoder(),
            encoders,
            jobs,
        );
    }
}

fn race_extremes(race: &Arguments) {
    const LEN: usize = 8 << 20;
    let run = |byte: u8| vec![byte; 100 + 19 * usize::from(byte)];
    let kinds: [(_, Vec<u8>); 2] = [
        ("Noise", hostile::noise().take(LEN).collect()),
        ("Runs", hostile::noise().flat_map(run).take(LEN).collect()),
    ];
    for (name, bytes) in kinds {
        let files = [File { name: name.into(), bytes }];
        let (whole, cpu) = (jobs(&files, |bytes| vec![bytes]), race.cpu);
        for &level in &race.levels {
            let encoders =
                vec![deflate::libdeflate_encoder(level), deflate::lempel_encoder(level, cpu)];
            race.encoding(
                &format!("{name}, level {level}"),
                deflate::libdeflate_decoder(),
                encoders,
                &whole,
            );
        }
        let decoders = vec![deflate::libdeflate_decoder(), deflate::lempel_decoder(cpu)];
        race.decoding(
            &format!("{name}, inflate"),
            deflate::libdeflate_encoder(6),
            decoders,
            &whole,
        );
    }
}

fn race_lzw(race: &Arguments, of: &str, jobs: &[Job<'_>]) {
    let encoders =
        vec![lzw::weezl_encoder(), lzw::lempel_encoder(), lzw::lempel_adaptive_encoder()];
    race.encoding(&format!("LZW encode{of}"), lzw::weezl_decoder(), encoders, jobs);
    let decoders = vec![lzw::weezl_decoder(), lzw::lempel_decoder()];
    race.decoding(&format!("LZW decode{of}"), lzw::weezl_encoder(), decoders, jobs);
}

fn race_gif(race: &Arguments, files: &[File]) {
    let animations: Vec<_> = files.iter().map(|file| Animation::read(&file.bytes)).collect();
    let indices: Vec<_> = animations.iter().map(Animation::indices).collect();
    let jobs_given = |input: &dyn Fn(usize) -> Vec<u8>| -> Vec<Job<'_>> {
        let job = |number: usize| Job {
            name: &files[number].name,
            inputs: vec![vec![input(number)]],
            plain: vec![&indices[number]],
        };
        (0..files.len()).map(job).collect()
    };
    race_lzw(race, ", GIF indices", &jobs_given(&|number| indices[number].clone()));

    let encoders = vec![gif::crate_encoder(&animations), gif::lempel_encoder(&animations)];
    race.encoding("GIF encode", gif::crate_decoder(), encoders, &jobs_given(&gif::input_for));
    let mut decoders = [gif::crate_decoder(), gif::lempel_decoder()];
    race.heat(
        "GIF decode",
        &mut Task::Decode,
        &mut decoders,
        &jobs_given(&|number| files[number].bytes.clone()),
    );
}

pub fn jobs<'a>(files: &'a [File], pieces: impl Fn(&'a [u8]) -> Vec<&'a [u8]>) -> Vec<Job<'a>> {
    let job = |file: &'a File| {
        let plain = pieces(&file.bytes);
        Job {
            name: &file.name,
            inputs: vec![plain.iter().map(|piece| piece.to_vec()).collect()],
            plain,
        }
    };
    files.iter().map(job).collect()
}
