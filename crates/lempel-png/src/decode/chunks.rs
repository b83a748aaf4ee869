//! Reading chunks from a stream, and checking their CRCs, order and lengths.

use std::io::{self, BufRead};

use lempel_core::io::Source;
use lempel_core::{ErrorKind, Position};
use lempel_pixels::{DecodeOptions, OverLimit};

use crate::chunk::{self, Chunk, SIGNATURE};
use crate::fault::{Error, Fault};
use crate::header::{ColourType, Header};
use crate::kind::Kind;
use crate::order::ChunkOrder;

/// The chunk whose data is next in the stream.
#[derive(Debug)]
struct CurrentChunk {
    offset: u64,
    kind: Kind,
    remaining: usize,
    crc: crc32fast::Hasher,
}

impl CurrentChunk {
    /// The chunk whose first `bytes` were just read.
    fn new(source: &Source<impl BufRead>, bytes: [u8; 8]) -> Result<Self, Error> {
        let (kind, remaining) = Kind::parse(bytes).map_err(|fault| source.error(fault, 8))?;
        Ok(Self { offset: source.offset() - 8, kind, remaining, crc: kind.crc() })
    }
}

/// Whether `error` casts no doubt on the image data before it.
pub fn is_spoilt_ending(error: &Error) -> bool {
    match error.fault() {
        Some(Fault::Checksum { kind, .. }) => *kind != Kind::IDAT,
        Some(Fault::NotAChunk(_) | Fault::Length { .. } | Fault::Misplaced(_)) => true,
        _ => error.kind() == ErrorKind::Truncated,
    }
}

#[derive(Debug)]
pub struct ChunkReader<R> {
    source: Source<R>,
    pub options: DecodeOptions,
    current: CurrentChunk,
    pub warnings: Vec<Error>,
}

impl<R: BufRead> ChunkReader<R> {
    /// Reads up to the image data, and returns the header and the other chunks before it.
    pub fn start(reader: R, options: DecodeOptions) -> io::Result<(Self, Header, Vec<Chunk>)> {
        let mut source = Source::new(reader);
        match source.array()?.ok_or_else(|| source.truncated::<Fault>())? {
            SIGNATURE => {}
            other => return Err(source.error(Fault::NotPng(other), 8).into()),
        }
        let bytes = Self::read_chunk_header(&mut source)?;
        let current = CurrentChunk::new(&source, bytes)?;
        let mut reader = Self { source, options, current, warnings: Vec::new() };
        let (header, mut chunks) = (reader.read_header()?, Vec::new());
        let mut order = ChunkOrder::default();
        reader.next_chunk()?;
        while reader.current.kind != Kind::IDAT {
            if reader.current.kind == Kind::IEND {
                return Err(reader.error(Fault::Missing(Kind::IDAT)).into());
            }
            reader.read_other(&header, &mut chunks, &mut order)?;
        }
        if header.colour_type == ColourType::Indexed && chunk::find(&chunks, Kind::PLTE).is_none() {
            return Err(reader.error(Fault::Missing(Kind::PLTE)).into());
        }
        Ok((reader, header, chunks))
    }

    /// The error for a fault in the current chunk.
    pub fn error(&self, fault: Fault) -> Error {
        Error::new(fault, Position { input: self.current.offset, output: 0 })
    }

    pub fn tolerate(&mut self, fault: Fault) -> Result<(), Error> {
        self.options.tolerate(self.error(fault), &mut self.warnings)
    }

    /// Appends IDAT data until `bytes` has `wanted` bytes, and returns whether more may follow.
    pub fn read_image_data(&mut self, bytes: &mut Vec<u8>, wanted: usize) -> io::Result<bool> {
        while self.current.kind == Kind::IDAT && bytes.len() < wanted {
            self.read_data(self.current.remaining.min(wanted - bytes.len()), bytes)?;
            if self.current.remaining == 0 {
                self.check_crc()?.map_err(|fault| self.error(fault))?;
                self.next_chunk()?;
            }
        }
        Ok(self.current.kind == Kind::IDAT)
    }

    /// Reads from the end of the image data to the end of the file.
    pub fn finish(&mut self, header: &Header, chunks: &mut Vec<Chunk>) -> io::Result<()> {
        let mut order = ChunkOrder::AFTER_PIXELS;
        while self.current.kind != Kind::IEND {
            self.read_other(header, chunks, &mut order)?;
        }
        self.read_whole()?.map(drop).or_else(|fault| self.tolerate(fault))?;
        if self.source.peek()?.is_some() {
            self.options.tolerate(self.source.error(Fault::TrailingData, 0), &mut self.warnings)?;
        }
        Ok(())
    }

    /// Turns a file that is cut short or garbled into a warning, unless strict. For use once all pixels
    /// are decoded.
    pub fn tolerate_spoilt_ending(&mut self, error: io::Error) -> io::Result<()> {
        let error = error.downcast::<Error>()?;
        if !is_spoilt_ending(&error) {
            return Err(error.into());
        }
        Ok(self.options.tolerate(error, &mut self.warnings)?)
    }

    fn read_chunk_header(source: &mut Source<R>) -> io::Result<[u8; 8]> {
        Ok(source.array()?.ok_or_else(|| source.truncated::<Fault>())?)
    }

    /// Reads the length and the type of the next chunk, passing over stray bytes before it.
    fn next_chunk(&mut self) -> io::Result<()> {
        let mut bytes = Self::read_chunk_header(&mut self.source)?;
        if let Err(fault) = Kind::parse(bytes) {
            let damage = self.source.error(fault, 8);
            while !chunk::begins_known_chunk(bytes) {
                bytes.rotate_left(1);
                bytes[7] = self.source.byte()?.ok_or_else(|| damage.clone())?;
            }
            self.options.tolerate(damage, &mut self.warnings)?;
        }
        self.current = CurrentChunk::new(&self.source, bytes)?;
        Ok(())
    }

    fn read_data(&mut self, len: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        let start = bytes.len();
        if !self.source.append(len, bytes)? {
            return Err(self.source.truncated::<Fault>().into());
        }
        self.current.crc.update(&bytes[start..]);
        self.current.remaining -= len;
        Ok(())
    }

    fn check_crc(&mut self) -> io::Result<Result<(), Fault>> {
        let stored = u32::from_be_bytes(
            self.source.array()?.ok_or_else(|| self.source.truncated::<Fault>())?,
        );
        let (kind, computed) = (self.current.kind, self.current.crc.clone().finalize());
        Ok(if stored == computed {
            Ok(())
        } else {
            Err(Fault::Checksum { kind, stored, computed })
        })
    }

    fn read_whole(&mut self) -> io::Result<Result<Vec<u8>, Fault>> {
        let (limit, mut data) = (self.options.limits.max_metadata, Vec::new());
        if self.current.remaining > limit {
            return Err(self.error(Fault::OverLimit(OverLimit::Metadata { limit })).into());
        }
        self.read_data(self.current.remaining, &mut data)?;
        Ok(self.check_crc()?.map(|()| data))
    }

    fn read_header(&mut self) -> io::Result<Header> {
        let data = match self.current {
            CurrentChunk { kind: Kind::IHDR, remaining: Header::LEN, .. } => self.read_whole()?,
            CurrentChunk { kind: kind @ Kind::IHDR, remaining, .. } => {
                Err(Fault::Length { kind, len: remaining })
            }
            _ => Err(Fault::Missing(Kind::IHDR)),
        };
        let header =
            data.and_then(|data| Header::parse(data.try_into().expect("its length was tested")));
        let admit = |header: Header| {
            self.options
                .limits
                .admit(header.width, header.height, &mut 0)
                .map(|()| header)
                .map_err(Fault::OverLimit)
        };
        Ok(header.and_then(admit).map_err(|fault| self.error(fault))?)
    }

    /// Reads a chunk other than the header and the image data, and then the next chunk's length and
    /// type.
    fn read_other(
        &mut self,
        header: &Header,
        chunks: &mut Vec<Chunk>,
        order: &mut ChunkOrder,
    ) -> io::Result<()> {
        let kind = self.current.kind;
        let chunk = self.read_whole()?.map(|data| Chunk { kind, data });
        match chunk.and_then(|chunk| order.check(&chunk, header).map(|()| chunk)) {
            Ok(chunk) => chunks.push(chunk),
            // Only indexed images need a palette, and a misplaced IDAT holds no pixels.
            Err(fault)
                if !kind.is_critical()
                    || kind == Kind::IDAT
                    || (kind == Kind::PLTE && header.colour_type != ColourType::Indexed) =>
            {
                self.tolerate(fault)?
            }
            Err(fault) => return Err(self.error(fault).into()),
        }
        self.next_chunk()
    }
}
