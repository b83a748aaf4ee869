//! Zip files of one entry, read and written front to back as gzip and pigz do.
//!
//! ```text
//! local header | data | data descriptor | central header | Zip64 end records | end record
//! ```
//!
//! The CRC-32 and both sizes stand in the local header or, if its flag 3 is set, in the data
//! descriptor. The records from the central header on are the central directory. A size that
//! needs more than 32 bits moves to a Zip64 extra field.
//!
//! ```
//! use lempel_core::whole;
//! use lempel_deflate::deflate::ParallelCompressor;
//! use lempel_legacy::zip::{Compressor, Decompressor, Entry};
//!
//! let mut compressor = Compressor::new(ParallelCompressor::default());
//! compressor.set_entry(Entry { name: b"note".into(), ..Entry::default() });
//! let (mut packed, mut plain) = (Vec::new(), Vec::new());
//! whole::append(&mut compressor, b"text", &mut packed, u64::MAX)?;
//!
//! let mut decompressor = Decompressor::new();
//! whole::append(&mut decompressor, &packed, &mut plain, 100)?;
//! assert_eq!(plain, b"text");
//! assert!(decompressor.has_directory() && !decompressor.has_more_entries());
//! # Ok::<(), lempel_legacy::Error>(())
//! ```

mod compressor;
mod decompressor;
mod descriptor;
mod directory;
mod entry;
mod format;
mod local;
mod record;
mod write;

pub use compressor::Compressor;
pub use decompressor::Decompressor;
pub use entry::Entry;
pub use format::MAGIC;
