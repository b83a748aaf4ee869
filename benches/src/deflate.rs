//! Raw Deflate by Lempel and its peers.

use flate2::{FlushCompress, FlushDecompress};
use lempel::deflate::{CompressOptions, Compressor, DecompressOptions, Decompressor, Level};
use lempel::{Codec, Cpu, Flush, Status};

use crate::Contender;

const STREAM_BUFFER: usize = 64 << 10;

pub fn lempel_encoder(level: u8, cpu: Cpu) -> Contender {
    let mut options = CompressOptions::new(Level::new(level).expect("a valid level"));
    options.cpu = cpu;
    let mut compressor = Compressor::with_options(options);
    Contender::new(format!("lempel {level}"), move |input, output| {
        compressor.compress_into(input, output).expect("enough room")
    })
}

pub fn libdeflate_encoder(level: u8) -> Contender {
    let setting = libdeflater::CompressionLvl::new(level.into()).expect("a valid level");
    let mut compressor = libdeflater::Compressor::new(setting);
    Contender::new(format!("libdeflate {level}"), move |input, output| {
        compressor.deflate_compress(input, output).expect("enough room")
    })
}

/// zlib itself. Its call writes a zlib stream, whose header and trailer are taken off.
pub fn zlib_encoder(level: u8) -> Contender {
    Contender::new(format!("zlib {level}"), move |input, output| {
        let mut len = output.len() as _;
        // SAFETY: each pointer comes with the length of its slice.
        let status = unsafe {
            libz_sys::compress2(
                output.as_mut_ptr(),
                &mut len,
                input.as_ptr(),
                input.len() as _,
                level.into(),
            )
        };
        assert_eq!(status, libz_sys::Z_OK);
        output.copy_within(2..len as usize - 4, 0);
        len as usize - 6
    })
}

pub fn zlib_rs_encoder(level: u8) -> Contender {
    let mut compressor = flate2::Compress::new(flate2::Compression::new(level.into()), false);
    Contender::new(format!("zlib-rs {level}"), move |input, output| {
        compressor.reset();
        compressor.compress(input, output, FlushCompress::Finish).expect("enough room");
        compressor.total_out() as usize
    })
}

pub fn miniz_encoder(level: u8) -> Contender {
    use miniz_oxide::deflate::core::{self, CompressorOxide, TDEFLFlush};
    let flags = core::create_comp_flags_from_zip_params(level.into(), -15, 0);
    let mut compressor = Box::new(CompressorOxide::new(flags));
    Contender::new(format!("miniz_oxide {level}"), move |input, output| {
        compressor.reset();
        core::compress(&mut compressor, input, output, TDEFLFlush::Finish).2
    })
}

pub fn zopfli_encoder() -> Contender {
    Contender::new("zopfli", |input, mut output| {
        let room = output.len();
        zopfli::compress(zopfli::Options::default(), zopfli::Format::Deflate, input, &mut output)
            .expect("enough room");
        room - output.len()
    })
}

/// ISA-L at `level`, if it has that level and is built in.
#[cfg_attr(not(feature = "isal"), expect(unused_variables))]
pub fn isal_encoder(level: u8) -> Option<Contender> {
    #[cfg(feature = "isal")]
    if let 1 | 3 = level {
        let setting =
            if level == 1 { isal::CompressionLevel::One } else { isal::CompressionLevel::Three };
        return Some(Contender::new(format!("ISA-L {level}"), move |input, output| {
            isal::compress_into(input, output, setting, isal::Codec::Deflate).expect("enough room")
        }));
    }
    None
}

fn decompressor(cpu: Cpu) -> Decompressor {
    let mut options = DecompressOptions::default();
    options.cpu = cpu;
    Decompressor::with_options(options)
}

pub fn lempel_decoder(cpu: Cpu) -> Contender {
    let mut decompressor = decompressor(cpu);
    Contender::new("lempel", move |input, output| {
        decompressor.decompress_into(input, output).expect("a valid stream")
    })
}

/// Gives the decoder 64 KiB of input and of room at a time. It cannot know that the pieces of
/// output adjoin, so it keeps its own history as with a reused buffer.
pub fn lempel_streaming_decoder(cpu: Cpu) -> Contender {
    let mut decompressor = decompressor(cpu);
    Contender::new("lempel, 64 KiB buffers", move |input, output| {
        decompressor.reset();
        let mut written = 0;
        for mut piece in input.chunks(STREAM_BUFFER) {
            loop {
                let end = output.len().min(written + STREAM_BUFFER);
                let room = &mut output[written..end];
                let progress =
                    decompressor.process(piece, room, Flush::None).expect("a valid stream");
                piece = &piece[progress.read..];
                written += progress.written;
                if progress.status != Status::NeedsOutput {
                    break;
                }
            }
        }
        written
    })
}

pub fn libdeflate_decoder() -> Contender {
    let mut decompressor = libdeflater::Decompressor::new();
    Contender::new("libdeflate", move |input, output| {
        decompressor.deflate_decompress(input, output).expect("a valid stream")
    })
}

pub fn zlib_rs_decoder() -> Contender {
    let mut decompressor = flate2::Decompress::new(false);
    Contender::new("zlib-rs", move |input, output| {
        decompressor.reset(false);
        decompressor.decompress(input, output, FlushDecompress::Finish).expect("a valid stream");
        decompressor.total_out() as usize
    })
}

pub fn miniz_decoder() -> Contender {
    use miniz_oxide::inflate::core::{self, DecompressorOxide, inflate_flags};
    let mut decompressor = Box::new(DecompressorOxide::new());
    Contender::new("miniz_oxide", move |input, output| {
        decompressor.init();
        let flags = inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF;
        core::decompress(&mut decompressor, input, output, 0, flags).2
    })
}

/// ISA-L, if it is built in.
pub fn isal_decoder() -> Option<Contender> {
    #[cfg(feature = "isal")]
    return Some(Contender::new("ISA-L", |input, output| {
        isal::decompress_into(input, output, isal::Codec::Deflate).expect("a valid stream")
    }));
    #[cfg(not(feature = "isal"))]
    None
}
