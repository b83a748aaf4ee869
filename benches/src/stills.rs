//! Still images, and Lempel's codecs for them.
//!
//! As with [animations](crate::gif), an encoder's input is the number of its image. A decoder gives
//! samples in the machine's byte order, as the peers of JPEG do.

use std::rc::Rc;

use lempel::jpeg::lossless::{self, Predictor};
use lempel::jpeg::{self, ls};
use lempel::pixels::{Image, netpbm};

use crate::Contender;

pub fn read(file: &[u8]) -> Image {
    if netpbm::is_netpbm(file) {
        netpbm::Decoder::new(file).next_image().map(Option::unwrap)
    } else {
        lempel::png::decode(file)
    }
    .expect("a valid image")
}

/// Writes the samples of `image` in the machine's order.
pub fn native_into(image: &Image, output: &mut [u8]) -> usize {
    if image.shape().sample_len() == 1 {
        return copy(image.bytes(), output);
    }
    let pairs = output.as_chunks_mut().0.iter_mut().zip(image.bytes().as_chunks().0);
    pairs.for_each(|(own, &pair)| *own = u16::from_be_bytes(pair).to_ne_bytes());
    image.bytes().len()
}

pub fn copy(bytes: &[u8], output: &mut [u8]) -> usize {
    output[..bytes.len()].copy_from_slice(bytes);
    bytes.len()
}

/// An encoder of the item whose number it is given.
pub fn encoder<T: 'static>(
    name: &str,
    items: &Rc<[T]>,
    mut encode: impl FnMut(&T, &mut [u8]) -> usize + 'static,
) -> Contender {
    let items = Rc::clone(items);
    Contender::new(name, move |input, output| {
        encode(&items[usize::from_le_bytes(input.try_into().expect("a number"))], output)
    })
}

pub fn ls_encoder(images: &Rc<[Image]>) -> Contender {
    encoder("lempel", images, |image, output| {
        copy(&ls::encode(image, Default::default()).expect("it fits"), output)
    })
}

/// With predictor 7, or else the best.
pub fn lossless_encoder(images: &Rc<[Image]>, is_fixed: bool) -> Contender {
    let mut options = lossless::EncodeOptions::default();
    options.predictor = Predictor::new(7).ok().filter(|_| is_fixed);
    let name = if is_fixed { "lempel" } else { "lempel, best predictor" };
    encoder(name, images, move |image, output| {
        copy(&lossless::encode(image, options).expect("it fits"), output)
    })
}

pub fn jpeg_decoder() -> Contender {
    Contender::new("lempel", |input, output| {
        native_into(&jpeg::decode(input).expect("a valid file").image, output)
    })
}
