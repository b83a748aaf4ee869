//! Reading chunks from a stream, and holding them to the rules.

use std::io::{self, BufRead};

use lempel_core::io::Source;
use lempel_core::{ErrorKind, Position};
use lempel_pixels::{DecodeOptions, OverLimit};

use crate::chunk::{self, Chunk, Kind, SIGNATURE};
use crate::fault::{Error, Fault};
use crate::header::{ColourType, Header};
use crate::order::Order;

/// The chunk whose data is next in the stream.
#[derive(Debug)]
struct Open {
    offset: u64,
    kind: Kind,
    left: usize,
    crc: crc32fast::Hasher,
}

#[derive(Debug)]
pub struct ChunkReader<R> {
    source: Source<R>,
    pub options: DecodeOptions,
    open: Open,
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
        let open = Self::open(&mut source)?;
        let mut reader = Self { source, options, open, warnings: Vec::new() };
        let (header, mut chunks) = (reader.read_header()?, Vec::new());
        let mut order = Order::default();
        reader.open_next()?;
        while reader.open.kind != Kind::IDAT {
            if reader.open.kind == Kind::IEND {
                return Err(reader.error(Fault::Missing(Kind::IDAT)).into());
            }
            reader.read_other(&header, &mut chunks, &mut order)?;
        }
        if header.colour_type == ColourType::Indexed && chunk::find(&chunks, Kind::PLTE).is_none() {
            return Err(reader.error(Fault::Missing(Kind::PLTE)).into());
        }
        Ok((reader, header, chunks))
    }

    /// The error for a fault in the open chunk.
    pub fn error(&self, fault: Fault) -> Error {
        Error::new(fault, Position { input: self.open.offset, output: 0 })
    }

    pub fn tolerate(&mut self, fault: Fault) -> Result<(), Error> {
        self.options.tolerate(self.error(fault), &mut self.warnings)
    }

    /// Appends image data until there are `wanted` bytes, and says whether more may follow.
    pub fn read_image_data(&mut self, bytes: &mut Vec<u8>, wanted: usize) -> io::Result<bool> {
        while self.open.kind == Kind::IDAT && bytes.len() < wanted {
            self.read_data(self.open.left.min(wanted - bytes.len()), bytes)?;
            if self.open.left == 0 {
                self.check_crc()?.map_err(|fault| self.error(fault))?;
                self.open_next()?;
            }
        }
        Ok(self.open.kind == Kind::IDAT)
    }

    /// Reads from the end of the image data to the end of the file.
    pub fn finish(&mut self, header: &Header, chunks: &mut Vec<Chunk>) -> io::Result<()> {
        let mut order = Order::AFTER_PIXELS;
        while self.open.kind != Kind::IEND {
            self.read_other(header, chunks, &mut order)?;
        }
        self.read_whole()?.map(drop).or_else(|fault| self.tolerate(fault))?;
        if self.source.peek()?.is_some() {
            self.options.tolerate(self.source.error(Fault::TrailingData, 0), &mut self.warnings)?;
        }
        Ok(())
    }

    /// Once all pixels are there, a file that ends early has lost nothing that must be had.
    pub fn forgive(&mut self, error: io::Error) -> io::Result<()> {
        match error.downcast::<Error>() {
            Ok(cut) if cut.kind() == ErrorKind::Truncated => {
                Ok(self.options.tolerate(cut, &mut self.warnings)?)
            }
            Ok(other) => Err(other.into()),
            Err(other) => Err(other),
        }
    }

    fn open(source: &mut Source<R>) -> io::Result<Open> {
        let (offset, opening) =
            (source.offset(), source.array()?.ok_or_else(|| source.truncated::<Fault>())?);
        let (kind, left) = Kind::parse(opening).map_err(|fault| source.error(fault, 8))?;
        Ok(Open { offset, kind, left, crc: kind.crc() })
    }

    fn open_next(&mut self) -> io::Result<()> {
        Self::open(&mut self.source).map(|open| self.open = open)
    }

    fn read_data(&mut self, len: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        let start = bytes.len();
        if !self.source.append(len, bytes)? {
            return Err(self.source.truncated::<Fault>().into());
        }
        self.open.crc.update(&bytes[start..]);
        self.open.left -= len;
        Ok(())
    }

    fn check_crc(&mut self) -> io::Result<Result<(), Fault>> {
        let stored = u32::from_be_bytes(
            self.source.array()?.ok_or_else(|| self.source.truncated::<Fault>())?,
        );
        let (kind, computed) = (self.open.kind, self.open.crc.clone().finalize());
        Ok(if stored == computed {
            Ok(())
        } else {
            Err(Fault::Checksum { kind, stored, computed })
        })
    }

    fn read_whole(&mut self) -> io::Result<Result<Vec<u8>, Fault>> {
        let (limit, mut data) = (self.options.limits.max_metadata, Vec::new());
        if self.open.left > limit {
            return Err(self.error(Fault::OverLimit(OverLimit::Metadata { limit })).into());
        }
        self.read_data(self.open.left, &mut data)?;
        Ok(self.check_crc()?.map(|()| data))
    }

    fn read_header(&mut self) -> io::Result<Header> {
        let data = match self.open {
            Open { kind: Kind::IHDR, left: Header::LEN, .. } => self.read_whole()?,
            Open { kind: kind @ Kind::IHDR, left, .. } => Err(Fault::Length { kind, len: left }),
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

    /// Reads a chunk that is neither the header nor the image data, and opens the next.
    fn read_other(
        &mut self,
        header: &Header,
        chunks: &mut Vec<Chunk>,
        order: &mut Order,
    ) -> io::Result<()> {
        let kind = self.open.kind;
        let chunk = self.read_whole()?.map(|data| Chunk { kind, data });
        match chunk.and_then(|chunk| order.admit(&chunk, header).map(|()| chunk)) {
            Ok(chunk) => chunks.push(chunk),
            // Only indices need a palette, and a stray IDAT holds no pixels.
            Err(fault)
                if !kind.is_critical()
                    || kind == Kind::IDAT
                    || (kind == Kind::PLTE && header.colour_type != ColourType::Indexed) =>
            {
                self.tolerate(fault)?
            }
            Err(fault) => return Err(self.error(fault).into()),
        }
        self.open_next()
    }
}
