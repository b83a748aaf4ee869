//! Other forms of the same pixels, in fewer bits.

use std::collections::HashMap;
use std::io;

use lempel_pixels::Image;

use crate::chunk::{self, Chunk, Kind};
use crate::header::{ColourType, Header, set_sample};
use crate::stored::{Png, SIGNIFICANT_BITS};

const BACKGROUND: Kind = Kind(*b"bKGD");
const PROFILE: Kind = Kind(*b"iCCP");
/// The chunks that are marked as depending on the pixels, and hold for any form of them or are translated.
const UNDERSTOOD: [&[u8; 4]; 13] = [
    b"PLTE", b"tRNS", b"bKGD", b"sBIT", b"gAMA", b"cHRM", b"sRGB", b"iCCP", b"cICP", b"mDCV",
    b"cLLI", b"sPLT", b"tIME",
];

/// Red, green, blue and alpha, of 16 bits each.
type Colour = [u16; 4];
const OPAQUE: u16 = u16::MAX;

pub fn colours(image: &Image) -> impl Iterator<Item = Colour> + Clone {
    let scale = u16::MAX / image.shape().max_value;
    image.pixels().map(move |pixel| pixel.map(|sample| sample * scale))
}

impl Png {
    /// The same pixels and chunks with a palette if they fit one, and otherwise in the fewest channels
    /// and bits. It stays as it is if some chunk might depend on its form, as an animation's do.
    ///
    /// # Errors
    ///
    /// Those of [`into_image`](Self::into_image).
    pub fn reduced(self) -> io::Result<Self> {
        let smallest = reductions(&self)?.into_iter().min_by_key(|png| png.header.pixel_bits());
        Ok(smallest.unwrap_or(self))
    }
}

/// The forms that are worth trying: direct colours, and palettes in a few orders.
pub fn reductions(png: &Png) -> io::Result<Vec<Png>> {
    let is_understood =
        |chunk: &Chunk| chunk.kind.0[3].is_ascii_lowercase() || UNDERSTOOD.contains(&&chunk.kind.0);
    let suggests_palette = png.header.colour_type != ColourType::Indexed
        && chunk::find(&png.before, Kind::PLTE).is_some();
    if suggests_palette || !png.before.iter().chain(&png.after).all(is_understood) {
        return Ok(Vec::new());
    }
    let image = png.clone().into_image()?;
    let (background, census) = (background(png), Census::of(&image));
    // A profile is either for grey or for colour.
    let must_be_grey = chunk::find(&png.before, PROFILE).map(|_| png.header.colour_type.is_grey());

    let mut forms = vec![census.direct_form(&image, background, must_be_grey)];
    if must_be_grey != Some(true) {
        forms.extend(census.palettes(background).into_iter().map(Form::indexed));
    }
    Ok(forms.iter().map(|form| form.apply(png, &image, background)).collect())
}

fn background(png: &Png) -> Option<Colour> {
    let data = chunk::find(&png.before, BACKGROUND)?;
    if png.header.colour_type == ColourType::Indexed {
        let &[red, green, blue] =
            chunk::find(&png.before, Kind::PLTE)?.as_chunks().0.get(usize::from(*data.first()?))?;
        return Some([red, green, blue, 0xFF].map(|sample| u16::from(sample) * 0x101));
    }
    let most = u16::MAX >> (16 - png.header.depth);
    let samples: Vec<u16> = data
        .as_chunks()
        .0
        .iter()
        .map(|&sample| (u16::from_be_bytes(sample) & most) * (u16::MAX / most))
        .collect();
    match samples[..] {
        [grey] => Some([grey, grey, grey, OPAQUE]),
        [red, green, blue] => Some([red, green, blue, OPAQUE]),
        _ => None,
    }
}

/// What the colours of an image need.
struct Census {
    is_grey: bool,
    depth: u8,
    /// The colour of all pixels that are not opaque, `None` if there are none, and an error if they differ or show.
    key: Result<Option<Colour>, ()>,
    /// How often each occurs, in the order in which they first do; more than 256 are not followed.
    counts: Vec<(Colour, u64)>,
}

/// The least depth that has exactly this intensity.
fn depth_of(sample: u16) -> u8 {
    [1, 2, 4, 8]
        .into_iter()
        .find(|depth| sample.is_multiple_of(u16::MAX / ((1 << depth) - 1)))
        .unwrap_or(16)
}

impl Census {
    fn of(image: &Image) -> Self {
        let mut census = Self { is_grey: true, depth: 1, key: Ok(None), counts: Vec::new() };
        let (mut places, mut last) = (HashMap::new(), None);
        for colour in colours(image) {
            let place = match last {
                Some((known, place)) if known == colour => place,
                _ => {
                    census.admit(colour);
                    let next = places.len();
                    if next > 256 { next } else { *places.entry(colour).or_insert(next) }
                }
            };
            if place == census.counts.len() && place <= 256 {
                census.counts.push((colour, 0));
            }
            census.counts.get_mut(place).into_iter().for_each(|(_, count)| *count += 1);
            last = Some((colour, place));
        }
        census
    }

    fn admit(&mut self, colour @ [red, green, blue, alpha]: Colour) {
        self.is_grey &= red == green && green == blue;
        self.depth = colour.into_iter().map(depth_of).fold(self.depth, u8::max);
        if alpha != OPAQUE {
            self.key =
                if alpha == 0 && self.key.is_ok_and(|key| key.is_none_or(|key| key == colour)) {
                    Ok(Some(colour))
                } else {
                    Err(())
                };
        }
    }

    fn direct_form(
        &self,
        image: &Image,
        background: Option<Colour>,
        must_be_grey: Option<bool>,
    ) -> Form {
        let mut needs = Self { counts: Vec::new(), ..*self };
        background.into_iter().for_each(|colour| needs.admit(colour));
        let is_taken = |&[red, green, blue, _]: &Colour| {
            colours(image).any(|colour| colour == [red, green, blue, OPAQUE])
        };
        let has_alpha = !needs.key.is_ok_and(|key| !key.as_ref().is_some_and(is_taken));
        let colour_type = match (needs.is_grey && must_be_grey != Some(false), has_alpha) {
            (true, false) => ColourType::Grey,
            (true, true) => ColourType::GreyAlpha,
            (false, false) => ColourType::Rgb,
            (false, true) => ColourType::Rgba,
        };
        let depth = if colour_type == ColourType::Grey { needs.depth } else { needs.depth.max(8) };
        Form {
            colour_type,
            depth,
            key: needs.key.ok().flatten().filter(|_| !has_alpha),
            palette: Vec::new(),
        }
    }

    /// By luma, by frequency and as they come. Transparent colours go first, so that tRNS is short.
    fn palettes(&self, background: Option<Colour>) -> Vec<Vec<Colour>> {
        let mut counts = self.counts.clone();
        counts.extend(
            background
                .filter(|colour| !self.counts.iter().any(|(known, _)| known == colour))
                .map(|colour| (colour, 0)),
        );
        if counts.len() > 256
            || counts.iter().flat_map(|(colour, _)| colour).any(|&sample| depth_of(sample) > 8)
        {
            return Vec::new();
        }
        let orders: [fn(Colour, u64) -> u64; 3] = [
            |[red, green, blue, _], _| {
                299 * u64::from(red) + 587 * u64::from(green) + 114 * u64::from(blue)
            },
            |_, count| u64::MAX - count,
            |_, _| 0,
        ];
        let palette = |order: fn(Colour, u64) -> u64| {
            let mut sorted = counts.clone();
            sorted.sort_by_key(|&(colour, count)| (colour[3] == OPAQUE, order(colour, count)));
            sorted.into_iter().map(|(colour, _)| colour).collect()
        };
        let mut palettes = Vec::from(orders.map(palette));
        palettes.dedup();
        palettes
    }
}

/// A way to store the colours of an image.
struct Form {
    colour_type: ColourType,
    depth: u8,
    key: Option<Colour>,
    palette: Vec<Colour>,
}

impl Form {
    fn indexed(palette: Vec<Colour>) -> Self {
        let depth = [1, 2, 4].into_iter().find(|depth| palette.len() <= 1 << depth).unwrap_or(8);
        Self { colour_type: ColourType::Indexed, depth, key: None, palette }
    }

    /// Which of red, green, blue and alpha it stores.
    fn channels(&self) -> &'static [usize] {
        match self.colour_type {
            ColourType::Grey | ColourType::Indexed => &[0],
            ColourType::GreyAlpha => &[0, 3],
            ColourType::Rgb => &[0, 1, 2],
            ColourType::Rgba => &[0, 1, 2, 3],
        }
    }

    /// An opaque colour as tRNS and bKGD hold it.
    fn bytes_of(&self, colour: Colour) -> Vec<u8> {
        if let Some(index) = self.palette.iter().position(|&entry| entry == colour) {
            return vec![index as u8];
        }
        self.channels()
            .iter()
            .filter(|&&channel| channel < 3)
            .flat_map(|&channel| (colour[channel] >> (16 - self.depth)).to_be_bytes())
            .collect()
    }

    fn apply(&self, png: &Png, image: &Image, background: Option<Colour>) -> Png {
        let header = Header { colour_type: self.colour_type, depth: self.depth, ..png.header };
        let indices: HashMap<Colour, u16> = self.palette.iter().copied().zip(0..).collect();
        let (mut pixels, mut colours, mut last) =
            (vec![0; header.byte_len()], colours(image), None);
        for row in pixels.chunks_mut(header.row_len()) {
            for (x, colour) in colours.by_ref().take(header.width as usize).enumerate() {
                let (_, samples) =
                    *last.insert(last.filter(|&(known, _)| known == colour).unwrap_or_else(|| {
                        (
                            colour,
                            indices.get(&colour).map_or(
                                colour.map(|sample| sample >> (16 - self.depth)),
                                |&index| [index; 4],
                            ),
                        )
                    }));
                for (index, &channel) in self.channels().iter().enumerate() {
                    set_sample(
                        row,
                        self.depth,
                        x * self.colour_type.count() + index,
                        samples[channel],
                    );
                }
            }
        }
        Png { header, before: self.translate(png, background), pixels, after: png.after.clone() }
    }

    /// The palette and what depends on it go last, behind all that must come before them.
    fn translate(&self, png: &Png, background: Option<Colour>) -> Vec<Chunk> {
        let kept = png.before.iter().filter(|chunk| {
            ![Kind::PLTE, Kind::TRNS, BACKGROUND, SIGNIFICANT_BITS].contains(&chunk.kind)
        });
        let alphas = self
            .palette
            .iter()
            .map(|colour| (colour[3] >> 8) as u8)
            .take_while(|&alpha| alpha < 0xFF);
        let own = [
            (
                SIGNIFICANT_BITS,
                chunk::find(&png.before, SIGNIFICANT_BITS)
                    .map(|bits| self.significant_bits(bits, png.header.colour_type)),
            ),
            (
                Kind::PLTE,
                Some(
                    self.palette
                        .iter()
                        .flat_map(|colour| &colour[..3])
                        .map(|&sample| (sample >> 8) as u8)
                        .collect(),
                ),
            ),
            (Kind::TRNS, Some(self.key.map_or_else(|| alphas.collect(), |key| self.bytes_of(key)))),
            (BACKGROUND, background.map(|colour| self.bytes_of(colour))),
        ];
        let own = own.into_iter().filter_map(|(kind, data): (_, Option<Vec<u8>>)| {
            Some(Chunk { kind, data: data.filter(|data| !data.is_empty())? })
        });
        kept.cloned().chain(own).collect()
    }

    fn significant_bits(&self, old: &[u8], old_type: ColourType) -> Vec<u8> {
        let depth = if self.colour_type == ColourType::Indexed { 8 } else { self.depth };
        let (colour, alpha) = old.split_at(old.len().min(if old_type.is_grey() { 1 } else { 3 }));
        let most = colour.iter().copied().max().unwrap_or(depth);
        let mut bits = match (self.colour_type.is_grey(), colour) {
            (true, _) => vec![most],
            (false, [_, _, _]) => colour.to_vec(),
            (false, _) => vec![most; 3],
        };
        bits.extend(self.colour_type.has_alpha().then(|| alpha.first().copied().unwrap_or(depth)));
        bits.into_iter().map(|bits| bits.clamp(1, depth)).collect()
    }
}
