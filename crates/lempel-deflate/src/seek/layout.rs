//! An [`Index`] as bytes, as `docs/seeking.md` lays them out.

use alloc::vec::Vec;
use core::num::NonZeroU64;

use super::fault::IndexError;
use super::index::{Index, Point};

const MAGIC: [u8; 7] = *b"\x89LMI\r\n\x1A";
const VERSION: u8 = 1;
const HEADER_LEN: u64 = 40;
const POINT_LEN: u64 = 32;

impl Index {
    /// The index as a file holds it. Every later release reads these bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &[VERSION]].concat();
        bytes.extend(
            [self.span.get(), self.plain_len, self.file_len].map(u64::to_le_bytes).as_flattened(),
        );
        bytes.extend(self.ends_crc.map(u32::to_le_bytes).as_flattened());
        for point in &self.points {
            bytes.extend(
                [point.offset.to_le_bytes(), point.trailer_offset.to_le_bytes(), point.trailer]
                    .as_flattened(),
            );
            bytes.extend(
                [point.crc, point.checkpoint.len() as u32].map(u32::to_le_bytes).as_flattened(),
            );
            bytes.extend(&point.checkpoint);
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// The index that [`to_bytes`](Self::to_bytes) wrote.
    ///
    /// # Errors
    ///
    /// If `bytes` are no index, a damaged one, or one of a later version.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, IndexError> {
        match bytes.strip_prefix(&MAGIC) {
            None => return Err(IndexError::NotAnIndex),
            Some(&[version, ..]) if version > VERSION => {
                return Err(IndexError::UnknownVersion(version));
            }
            Some(_) => {}
        }
        let (body, &crc) = bytes.split_last_chunk().expect("the magic number is longer");
        let mut rest = body;
        let index = Self::parse(&mut rest)
            .filter(|_| rest.is_empty() && crc32fast::hash(body).to_le_bytes() == crc);
        index.ok_or(IndexError::Damaged { offset: (body.len() - rest.len()) as u64 })
    }

    fn parse(rest: &mut &[u8]) -> Option<Self> {
        let [.., VERSION] = field::<8>(rest)? else { return None };
        let [span, plain_len, file_len] =
            [field(rest)?, field(rest)?, field(rest)?].map(u64::from_le_bytes);
        let mut index = Self::empty(NonZeroU64::new(span)?, file_len);
        (index.plain_len, index.ends_crc) =
            (plain_len, [field(rest)?, field(rest)?].map(u32::from_le_bytes));
        let mut earliest = 0;
        for _ in 0..plain_len.div_ceil(span).max(1) {
            let [offset, trailer_offset] = [field(rest)?, field(rest)?].map(u64::from_le_bytes);
            let latest = if index.points.is_empty() { 0 } else { trailer_offset };
            if !(earliest..=latest).contains(&offset) || trailer_offset > file_len {
                return None;
            }
            let (trailer, [crc, len]) =
                (field(rest)?, [field(rest)?, field(rest)?].map(u32::from_le_bytes));
            let checkpoint = rest.split_off(..len as usize)?.to_vec();
            index.points.push(Point { offset, crc, trailer_offset, trailer, checkpoint });
            earliest = offset;
        }
        Some(index)
    }

    /// Where in those bytes a point lies.
    pub(super) fn offset_of(&self, number: usize) -> u64 {
        HEADER_LEN
            + self.points[..number]
                .iter()
                .map(|point| POINT_LEN + point.checkpoint.len() as u64)
                .sum::<u64>()
    }
}

fn field<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}
