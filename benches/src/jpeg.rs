//! CharLS and libjpeg-turbo, through their C interfaces.

use std::ffi::c_void;
use std::rc::Rc;

use lempel::pixels::Shape;
use turbojpeg_sys::*;

use crate::Contender;
use crate::stills::encoder;

/// An image with its samples in the machine's byte order.
pub type Native = (Shape, Vec<u8>);

#[repr(C)]
struct FrameInfo {
    size: [u32; 2],
    bits: i32,
    components: i32,
}

// `build.rs` links the library.
unsafe extern "C" {
    safe fn charls_jpegls_encoder_create() -> *mut c_void;
    fn charls_jpegls_encoder_destroy(encoder: *mut c_void);
    fn charls_jpegls_encoder_set_frame_info(encoder: *mut c_void, info: &FrameInfo) -> i32;
    fn charls_jpegls_encoder_set_interleave_mode(encoder: *mut c_void, mode: i32) -> i32;
    fn charls_jpegls_encoder_set_destination_buffer(
        encoder: *mut c_void,
        bytes: *mut u8,
        len: usize,
    ) -> i32;
    fn charls_jpegls_encoder_encode_from_buffer(
        encoder: *mut c_void,
        bytes: *const u8,
        len: usize,
        stride: u32,
    ) -> i32;
    fn charls_jpegls_encoder_get_bytes_written(encoder: *mut c_void, len: &mut usize) -> i32;
    safe fn charls_jpegls_decoder_create() -> *mut c_void;
    fn charls_jpegls_decoder_destroy(decoder: *mut c_void);
    fn charls_jpegls_decoder_set_source_buffer(
        decoder: *mut c_void,
        bytes: *const u8,
        len: usize,
    ) -> i32;
    fn charls_jpegls_decoder_read_header(decoder: *mut c_void) -> i32;
    fn charls_jpegls_decoder_decode_to_buffer(
        decoder: *mut c_void,
        bytes: *mut u8,
        len: usize,
        stride: u32,
    ) -> i32;
}

fn bits(shape: Shape) -> i32 {
    shape.max_value.ilog2() as i32 + 1
}

pub fn charls_encoder(images: &Rc<[Native]>) -> Contender {
    const BY_SAMPLE: i32 = 2;
    encoder("CharLS", images, |(shape, samples), output| {
        let (encoder, components, mut len) =
            (charls_jpegls_encoder_create(), shape.channels.count() as i32, 0);
        // SAFETY: the encoder is alive, and each pointer comes with its length.
        unsafe {
            let codes = [
                charls_jpegls_encoder_set_frame_info(
                    encoder,
                    &FrameInfo {
                        size: [shape.width, shape.height],
                        bits: bits(*shape),
                        components,
                    },
                ),
                charls_jpegls_encoder_set_interleave_mode(
                    encoder,
                    if components > 1 { BY_SAMPLE } else { 0 },
                ),
                charls_jpegls_encoder_set_destination_buffer(
                    encoder,
                    output.as_mut_ptr(),
                    output.len(),
                ),
                charls_jpegls_encoder_encode_from_buffer(
                    encoder,
                    samples.as_ptr(),
                    samples.len(),
                    0,
                ),
                charls_jpegls_encoder_get_bytes_written(encoder, &mut len),
            ];
            charls_jpegls_encoder_destroy(encoder);
            assert_eq!(codes, [0; 5]);
        }
        len
    })
}

pub fn charls_decoder() -> Contender {
    Contender::new("CharLS", |input, output| {
        let decoder = charls_jpegls_decoder_create();
        // SAFETY: the decoder is alive, and each pointer comes with its length.
        unsafe {
            let codes = [
                charls_jpegls_decoder_set_source_buffer(decoder, input.as_ptr(), input.len()),
                charls_jpegls_decoder_read_header(decoder),
                charls_jpegls_decoder_decode_to_buffer(
                    decoder,
                    output.as_mut_ptr(),
                    output.len(),
                    0,
                ),
            ];
            charls_jpegls_decoder_destroy(decoder);
            assert_eq!(codes, [0; 3]);
        }
        output.len()
    })
}

/// The format in which libjpeg-turbo stores `components` unchanged. For four, that is CMYK.
fn pixel_format(components: usize) -> TJPF {
    [TJPF_TJPF_GRAY, TJPF_TJPF_UNKNOWN, TJPF_TJPF_RGB, TJPF_TJPF_CMYK][components - 1]
}

/// libjpeg-turbo's lossless encoder, with predictor 7.
pub fn turbo_encoder(images: &Rc<[Native]>) -> Contender {
    // SAFETY: the handle is alive, the samples fill the shape, and the output has room to spare.
    encoder("libjpeg-turbo", images, |(shape, samples), output| unsafe {
        let (handle, format) =
            (tj3Init(TJINIT_TJINIT_COMPRESS as _), pixel_format(shape.channels.count()));
        for (parameter, value) in [
            (TJPARAM_TJPARAM_LOSSLESS, 1),
            (TJPARAM_TJPARAM_LOSSLESSPSV, 7),
            (TJPARAM_TJPARAM_NOREALLOC, 1),
        ] {
            tj3Set(handle, parameter as _, value);
        }
        let (mut target, mut len, width, height) =
            (output.as_mut_ptr(), output.len() as _, shape.width as _, shape.height as _);
        // The three functions differ only in the type of their sample pointer.
        macro_rules! compress {
            ($function:ident) => {{
                let pixels = samples.as_ptr().cast();
                $function(handle, pixels, width, 0, height, format, &mut target, &mut len)
            }};
        }
        let code = match bits(*shape) {
            8 => compress!(tj3Compress8),
            12 => compress!(tj3Compress12),
            _ => compress!(tj3Compress16),
        };
        tj3Destroy(handle);
        assert_eq!(code, 0);
        len as usize
    })
}

pub fn turbo_decoder() -> Contender {
    // SAFETY: the handle is alive, and the format is the one whose pixels fill the output.
    Contender::new("libjpeg-turbo", |input, output| unsafe {
        let (handle, source, len) =
            (tj3Init(TJINIT_TJINIT_DECOMPRESS as _), input.as_ptr(), input.len() as _);
        tj3DecompressHeader(handle, source, len);
        let [width, height, bits] =
            [TJPARAM_TJPARAM_JPEGWIDTH, TJPARAM_TJPARAM_JPEGHEIGHT, TJPARAM_TJPARAM_PRECISION]
                .map(|parameter| tj3Get(handle, parameter as _) as usize);
        let format = pixel_format(output.len() / (width * height * bits.div_ceil(8)));
        let code = match bits {
            8 => tj3Decompress8(handle, source, len, output.as_mut_ptr(), 0, format),
            12 => tj3Decompress12(handle, source, len, output.as_mut_ptr().cast(), 0, format),
            _ => tj3Decompress16(handle, source, len, output.as_mut_ptr().cast(), 0, format),
        };
        tj3Destroy(handle);
        assert_eq!(code, 0);
        output.len()
    })
}
