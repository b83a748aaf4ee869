//! Deflate, zlib and gzip, tested through the public API against other implementations.

mod adapters;
mod conformance;
mod containers;
mod decoding;
mod encoding;
mod mid_stream;
mod oracle;
mod properties;
mod seeking;
mod size_fields;
// zlib is C, which would need another compiler there.
#[cfg(not(target_family = "wasm"))]
mod sizes;
#[path = "../support/mod.rs"]
mod support;
mod threads;
