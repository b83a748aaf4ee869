//! What the library says about itself.

use std::ffi::{c_char, c_uint, c_ulong};

use crate::abi::Code;

/// The release of zlib whose interface this is. Programs parse it as numbers, so it has no suffix.
#[unsafe(no_mangle)]
pub extern "C" fn zlibVersion() -> *const c_char {
    c"1.3.1".as_ptr()
}

/// Two bits for the size of each of four types. The other bits name options of zlib's build, and are 0.
#[unsafe(no_mangle)]
pub extern "C" fn zlibCompileFlags() -> c_ulong {
    let sizes =
        [size_of::<c_uint>(), size_of::<c_ulong>(), size_of::<usize>(), size_of::<libc::off_t>()];
    sizes.into_iter().rev().fold(0, |flags, size| flags << 2 | c_ulong::from(size.ilog2() - 1))
}

#[unsafe(no_mangle)]
pub extern "C" fn zError(code: Code) -> *const c_char {
    code.text().as_ptr()
}
