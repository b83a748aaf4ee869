//! The LZW decoder.
//!
//! It rebuilds the encoder's table one code late: each code adds the previous phrase plus the first
//! byte of its own phrase. In GIF with 8-bit symbols, the codes 97, 98, 258, 260 give `abababa`:
//!
//! | Code read | Entry added | Bytes written |
//! | --- | --- | --- |
//! | 97 | | `a` |
//! | 98 | 258 = `a` + `b` | `b` |
//! | 258 | 259 = `b` + `a` | `ab` |
//! | 260 | 260 = `ab` + `a` | `aba` |
//!
//! The last row is the KwKwK case, in which a code names the entry that it is adding. The fast loop
//! in [`table`] needs no branch for it: the loop first copies the previous phrase, `ab`, into entry
//! 260, then looks up the code, and only then appends the first byte that it found there, `a`.
//!
//! The fast loop runs over codes of one width and writes 16 bytes at a time. It leaves the rest to
//! the slow path in [`codes`]: a ClearCode and the code after it, the end code, an invalid code,
//! and a phrase too near the end of the output. [`decompressor`] is the streaming interface.

mod codes;
mod decompressor;
mod table;

pub use self::decompressor::{DecompressOptions, Decompressor};
