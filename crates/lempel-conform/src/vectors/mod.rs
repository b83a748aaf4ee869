//! Small named streams, each with the rule that it tests and the expected answer.

mod codes;
mod containers;
mod deflate;
mod lzw;

use crate::{Format, Stream};

/// Something that a specification asks of a decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The rule's name: short, and unique within its format.
    pub name: &'static str,
    /// The specification and clause that state the rule.
    pub clause: &'static str,
    /// The rule in words. Where both answers pass, the reason.
    pub text: &'static str,
}

impl Rule {
    pub(crate) const fn new(name: &'static str, clause: &'static str, text: &'static str) -> Self {
        Self { name, clause, text }
    }
}

/// What a decoder must do with a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expect {
    /// Decode the stream to its plain bytes, without complaint.
    Output,
    /// Refuse the stream.
    Rejection,
    /// Decode or refuse the stream: the specification allows both, or differs from zlib.
    Either,
}

impl Expect {
    /// The name of this answer in the manifest and in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Output => "output",
            Self::Rejection => "rejection",
            Self::Either => "either",
        }
    }
}

/// One test of a decoder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vector {
    /// The vector's name: unique within its format, and usable as a file name.
    pub name: String,
    /// The rule that the vector tests.
    pub rule: Rule,
    /// The right answer.
    pub expect: Expect,
    /// The input, and the output if there is to be any.
    pub stream: Stream,
}

/// The vectors of `format`. For zlib and gzip they include the raw Deflate vectors, wrapped.
pub fn all(format: Format) -> Vec<Vector> {
    let mut vectors = own(format);
    vectors.extend(containers::wrapped(format));
    vectors
}

/// The vectors for the rules of `format` itself.
pub fn own(format: Format) -> Vec<Vector> {
    let mut set = VectorSet::default();
    match format {
        Format::Deflate => {
            deflate::add(&mut set);
            codes::add(&mut set);
        }
        Format::Zlib => containers::add_zlib(&mut set),
        Format::Gzip => containers::add_gzip(&mut set),
        Format::LzwGif => lzw::add_gif(&mut set),
        Format::Z => lzw::add_unix(&mut set),
    }
    set.vectors
}

/// Collects vectors. Each added vector belongs to the rule that was set last.
#[derive(Default)]
struct VectorSet {
    vectors: Vec<Vector>,
    rule: Option<(Expect, Rule)>,
}

impl VectorSet {
    fn rule(
        &mut self,
        expect: Expect,
        name: &'static str,
        clause: &'static str,
        text: &'static str,
    ) {
        self.rule = Some((expect, Rule::new(name, clause, text)));
    }

    fn add(&mut self, case: impl std::fmt::Display, stream: Stream) {
        let (expect, rule) = self.rule.expect("a rule comes first");
        self.vectors.push(Vector { name: format!("{}-{case}", rule.name), rule, expect, stream });
    }

    /// Adds `stream` cut to each of `lens`.
    fn add_truncations(
        &mut self,
        case: &str,
        stream: &Stream,
        lens: impl IntoIterator<Item = usize>,
    ) {
        for len in lens {
            self.add(
                format!("{case}-{len}"),
                Stream { bytes: stream.bytes[..len].into(), plain: Vec::new() },
            );
        }
    }
}

impl Stream {
    /// A copy with `bits` inverted in the byte at `index`. A negative `index` counts from the end.
    fn flipped(&self, index: isize, bits: u8) -> Self {
        let mut stream = self.clone();
        stream.bytes[index.rem_euclid(self.bytes.len() as isize) as usize] ^= bits;
        stream
    }

    fn followed_by(&self, bytes: &[u8]) -> Self {
        Self { bytes: [&self.bytes, bytes].concat(), plain: self.plain.clone() }
    }
}
