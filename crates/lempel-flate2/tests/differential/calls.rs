//! The calls, on whichever crate the parent module names `library`.

use std::io::{BufRead, Read, Write};
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::library::*;
use crate::cases::*;

/// Notes each of the values in `$log`.
macro_rules! see {
    ($log:ident, $($value:expr),*) => { $log.push(format!("{}: {:?}", line!(), ($($value,)*))) };
}

const _: fn() = || {
    fn is_free<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    fn is_shared<T: Send + Sync + Unpin>() {}
    is_free::<(Compress, Decompress, CompressError, DecompressError, Crc, GzHeader, GzBuilder)>();
    is_free::<(
        write::GzEncoder<Vec<u8>>,
        write::MultiGzDecoder<Vec<u8>>,
        read::ZlibDecoder<&[u8]>,
        bufread::GzEncoder<&[u8]>,
    )>();
    is_shared::<(read::MultiGzDecoder<&[u8]>, bufread::GzDecoder<&[u8]>)>();
};

fn fields(header: Option<&GzHeader>) -> String {
    let fields = header.map(|own| {
        (
            own.filename(),
            own.comment(),
            own.extra(),
            own.operating_system(),
            own.mtime_as_datetime(),
        )
    });
    format!("{fields:?}")
}

fn new_compress(case: &Case, window_bits: u8) -> Compress {
    match (case.format, Compression::new(case.level)) {
        (Format::Gzip, level) => Compress::new_gzip(level, window_bits),
        (format, level) => {
            Compress::new_with_window_bits(level, format == Format::Zlib, window_bits)
        }
    }
}

pub fn decompress(case: &Case) -> Vec<String> {
    let (rng, mut log) = (&mut Rng(case.seed), Vec::new());
    let (plain, dictionary) = (rng.bytes(18), rng.bytes(12));
    let mut packed = pack(case, &plain, rng);
    if case.format != Format::Gzip && rng.one_in(3) {
        let mut author = original::Compress::new(
            original::Compression::new(case.level),
            case.format == Format::Zlib,
        );
        author.set_dictionary(&dictionary).unwrap();
        packed = Vec::with_capacity(1 << 20);
        author.compress_vec(&plain, &mut packed, original::FlushCompress::Finish).unwrap();
    }
    rng.damage(&mut packed);
    let mut decoder = match case.format {
        Format::Gzip => Decompress::new_gzip(15),
        Format::Zlib if rng.one_in(9) => Decompress::new_with_window_bits(true, 12),
        format => Decompress::new(format == Format::Zlib),
    };
    for _ in 0..2 {
        let (mut rest, input_bits, output_bits) =
            (&packed[..], 3 + rng.below(15), 3 + rng.below(15));
        // For a raw stream, the number that comes back means nothing.
        see!(log, decoder.set_dictionary(&dictionary).map(drop).map_err(|error| error.to_string()));
        for _ in 0..300 {
            let (input, room) =
                (&rest[..rest.len().min(rng.skewed(input_bits))], rng.skewed(output_bits));
            let flush = [FlushDecompress::None, FlushDecompress::Sync, FlushDecompress::Finish]
                [rng.below(3)];
            let (before, mut output) =
                ((decoder.total_in(), decoder.total_out()), Vec::with_capacity(room));
            let result = if rng.one_in(2) {
                decoder.decompress_vec(input, &mut output, flush)
            } else {
                output.resize(room, 0);
                decoder.decompress(input, &mut output, flush)
            };
            output.truncate((decoder.total_out() - before.1) as usize);
            see!(
                log,
                result.as_ref().map_err(|error| (
                    error.to_string(),
                    error.message(),
                    error.needs_dictionary()
                )),
                digest(&output)
            );
            match result {
                Err(error) if error.needs_dictionary().is_none() => break,
                Err(_) => see!(
                    log,
                    decoder.set_dictionary(b"wrong").is_ok(),
                    decoder.set_dictionary(&dictionary).ok()
                ),
                Ok(_) => {}
            }
            see!(log, decoder.total_in(), decoder.total_out());
            rest = &rest[(decoder.total_in() - before.0) as usize..];
        }
        decoder.reset(case.format != Format::Raw);
    }
    log
}

pub fn compress(case: &Case) -> Vec<String> {
    use FlushCompress::*;
    let (rng, mut log) = (&mut Rng(case.seed), Vec::new());
    let mut encoder = new_compress(case, 9 + rng.below(7) as u8);
    for round in 0..2 {
        let (dictionary, mut packed) =
            (if rng.one_in(2) { rng.bytes(12) } else { Vec::new() }, Vec::new());
        see!(log, encoder.set_dictionary(&dictionary).ok());
        for flush in
            Vec::from_iter((0..rng.skewed(3)).map(|_| [None, Partial, Sync, Full][rng.below(4)]))
                .into_iter()
                .chain([Finish])
        {
            // With less room than a marker takes, zlib repeats it for ever.
            let (input, room, start) =
                ([rng.bytes(16), vec![1]].concat(), 16 + rng.skewed(16), encoder.total_in());
            let status = loop {
                let mut output = Vec::with_capacity(room);
                let status = encoder
                    .compress_vec(
                        &input[(encoder.total_in() - start) as usize..],
                        &mut output,
                        flush,
                    )
                    .unwrap();
                packed.extend(&output);
                if output.len() < room || status == Status::StreamEnd {
                    break status;
                }
            };
            see!(
                log,
                status == Status::StreamEnd,
                encoder.total_in(),
                encoder.total_out() == packed.len() as u64
            );
            if flush != None {
                let (plain, is_whole) = unpack(case.format, &packed, &dictionary);
                see!(
                    log,
                    digest(&plain),
                    is_whole,
                    matches!(flush, Sync | Full) && packed.ends_with(&[0, 0, 0xFF, 0xFF])
                );
            }
            // Without a flush, it is the encoder's choice whether it has more to write.
            for (room, again) in
                [(0, flush), (99, flush), (99, None)].into_iter().filter(|_| flush != None)
            {
                let mut output = Vec::with_capacity(room);
                see!(
                    log,
                    flush,
                    again,
                    encoder
                        .compress_vec(&[], &mut output, again)
                        .map_err(|error| error.to_string()),
                    output.len()
                );
            }
        }
        see!(log, packed.get(..[0, 2, 10][case.format as usize]).filter(|_| round == 0));
        encoder.reset();
        see!(
            log,
            encoder.set_level(Compression::new(rng.below(10) as u32)).is_ok(),
            encoder.total_in(),
            encoder.total_out()
        );
    }
    log
}

/// One to three streams, of which the last may be damaged.
fn streams(case: &Case, rng: &mut Rng) -> Vec<u8> {
    let mut packed =
        Vec::from_iter((0..=rng.below(3)).flat_map(|_| pack(case, &rng.bytes(17), rng)));
    rng.damage(&mut packed);
    packed
}

pub fn read_decoders(case: &Case) -> Vec<String> {
    let (rng, mut log) = (&mut Rng(case.seed), Vec::new());
    let packed = streams(case, rng);
    macro_rules! read {
        ($decoder:ty, |$own:ident| $details:expr $(, $reset:ident)?) => {{
            let mut $own = <$decoder>::new(Flaky::new(packed.clone(), rng));
            for _ in 0..2 {
                let result = read_all(&mut $own, rng).map(|plain| (digest(&plain), $details));
                see!(log, &result, result.is_ok().then(|| retry(|| $own.read(&mut [0; 9]))));
                $($own.$reset(Flaky::new(packed.clone(), rng));)?
            }
        }};
    }
    match case.format {
        Format::Raw => {
            read!(
                bufread::DeflateDecoder<_>,
                |own| (own.get_ref().position, own.total_in(), own.total_out()),
                reset
            );
            read!(read::DeflateDecoder<_>, |own| (own.total_in(), own.total_out()), reset);
        }
        Format::Zlib => {
            read!(
                bufread::ZlibDecoder<_>,
                |own| (own.get_ref().position, own.total_in(), own.total_out()),
                reset
            );
            read!(read::ZlibDecoder<_>, |own| (own.total_in(), own.total_out()), reset);
        }
        Format::Gzip => {
            let mut source = &packed[..];
            see!(log, fields(bufread::GzDecoder::new(&mut source).header()), source.len());
            read!(
                bufread::GzDecoder<_>,
                |own| (own.get_ref().position, fields(own.header())),
                reset
            );
            read!(read::GzDecoder<_>, |own| fields(own.header()), reset);
            read!(bufread::MultiGzDecoder<_>, |own| (own.get_ref().position, fields(own.header())));
            read!(read::MultiGzDecoder<_>, |own| fields(own.header()));
        }
    }
    log
}

pub fn write_decoders(case: &Case) -> Vec<String> {
    let (rng, mut log) = (&mut Rng(case.seed), Vec::new());
    let (packed, piece_len) = (streams(case, rng), 1 + rng.skewed(17));
    macro_rules! write {
        ($decoder:ty, |$own:ident| $details:expr) => {{
            let mut $own = <$decoder>::new(Flaky::new(Vec::new(), rng));
            let mut result = write_all(&mut $own, &packed, piece_len);
            if result.is_ok() {
                // Whether damage near the end is met by the last write depends on the size of the buffer.
                result = retry(|| $own.flush()).and(result).map_err(|_| "InvalidInput: corrupt deflate stream".into());
            }
            see!(log, &result, retry(|| $own.try_finish()).is_ok());
            if result.is_ok() {
                see!(log, retry(|| $own.try_finish()), digest(&$own.get_ref().bytes), $own.get_ref().flushes, $details);
            }
        }};
    }
    match case.format {
        Format::Raw => write!(write::DeflateDecoder<_>, |own| (
            own.total_in(),
            retry(|| own.reset(Flaky::new(Vec::new(), &mut Rng(0)))).is_ok(),
            own.total_out()
        )),
        Format::Zlib => write!(write::ZlibDecoder<_>, |own| (own.total_in(), own.total_out())),
        Format::Gzip => {
            write!(write::GzDecoder<_>, |own| fields(own.header()));
            write!(write::MultiGzDecoder<_>, |own| fields(own.header()));
        }
    }
    log
}

pub fn encoders(case: &Case) -> Vec<String> {
    let (rng, mut log, level) = (&mut Rng(case.seed), Vec::new(), Compression::new(case.level));
    let (plain, piece_len) = (rng.bytes(18), 1 + rng.skewed(17));
    let builder = || {
        GzBuilder::new()
            .filename("name")
            .comment("comment")
            .extra([1, 2])
            .mtime(5)
            .operating_system(7)
    };
    let content = |packed: &[u8]| {
        let (plain, is_whole) = unpack(case.format, packed, &[]);
        (digest(&plain), is_whole, packed[..[0, 2, 27][case.format as usize]].to_vec())
    };
    macro_rules! encode {
        ($read:expr, $bufread:expr, $write:expr) => {{
            see!(log, content(&read_all(&mut $read(Flaky::new(plain.clone(), rng)), rng).unwrap()));
            see!(
                log,
                content(&read_all(&mut $bufread(Flaky::new(plain.clone(), rng)), rng).unwrap())
            );

            let mut sink = Flaky::new(Vec::new(), rng);
            let mut encoder = $write(&mut sink);
            see!(
                log,
                write_all(&mut encoder, &plain, piece_len),
                retry(|| encoder.flush()),
                content(&encoder.get_ref().bytes)
            );
            see!(
                log,
                write_all(&mut encoder, &plain, piece_len),
                retry(|| encoder.try_finish()),
                retry(|| encoder.try_finish())
            );
            // The real gzip encoder panics here.
            if case.format != Format::Gzip {
                see!(log, retry(|| encoder.write(b"late")), retry(|| encoder.flush()));
            }
            see!(log, encoder.finish().map(|sink| (content(&sink.bytes), sink.flushes)).ok());

            let mut sink = Flaky::new(Vec::new(), rng).reliable();
            $write(&mut sink).write_all(&plain).unwrap();
            see!(log, content(&sink.bytes));
        }};
    }
    match case.format {
        Format::Raw => encode!(
            |source| read::DeflateEncoder::new(source, level),
            |source| bufread::DeflateEncoder::new(source, level),
            |sink| write::DeflateEncoder::new(sink, level)
        ),
        Format::Zlib => encode!(
            |source| read::ZlibEncoder::new(source, level),
            |source| bufread::ZlibEncoder::new(source, level),
            |sink| write::ZlibEncoder::new(sink, level)
        ),
        Format::Gzip => encode!(
            |source| builder().read(source, level),
            |source| builder().buf_read(source, level),
            |sink| builder().write(sink, level)
        ),
    }
    if case.format == Format::Zlib {
        let mut encoder = write::ZlibEncoder::new(Vec::new(), level);
        encoder.write_all(&plain).unwrap();
        see!(
            log,
            encoder.total_in(),
            content(&encoder.reset(Vec::new()).unwrap()),
            encoder.total_in(),
            encoder.total_out()
        );
        encoder.write_all(&plain).unwrap();
        see!(log, content(&encoder.flush_finish().unwrap()));
    }
    log
}

pub fn checksums(case: &Case) -> Vec<String> {
    let (rng, mut log) = (&mut Rng(case.seed), Vec::new());
    let (first, second) = (rng.bytes(16), rng.bytes(16));
    let (mut reader, mut writer, mut crc) =
        (CrcReader::new(&first[..]), CrcWriter::new(Flaky::new(Vec::new(), rng)), Crc::new());
    reader.read_until(3, &mut Vec::new()).unwrap();
    see!(log, reader.read(&mut [0; 99]).ok(), write_all(&mut writer, &second, 999));
    crc.combine(reader.crc());
    crc.combine(writer.crc());
    crc.update(&first);
    reader.reset();
    see!(
        log,
        crc.sum(),
        crc.amount(),
        reader.crc().sum(),
        reader.into_inner().len(),
        writer.crc().amount()
    );
    log
}
