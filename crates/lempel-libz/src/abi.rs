//! The structs and constants that programs were compiled with.

use std::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::mem::MaybeUninit;
use std::slice;

use lempel_core::Flush;

pub type Allocate =
    unsafe extern "C" fn(opaque: *mut c_void, items: c_uint, size: c_uint) -> *mut c_void;
pub type Free = unsafe extern "C" fn(opaque: *mut c_void, address: *mut c_void);

/// `z_stream`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Stream {
    pub next_in: *const u8,
    pub avail_in: c_uint,
    pub total_in: c_ulong,
    pub next_out: *mut u8,
    pub avail_out: c_uint,
    pub total_out: c_ulong,
    pub msg: *const c_char,
    pub state: *mut c_void,
    pub zalloc: Option<Allocate>,
    pub zfree: Option<Free>,
    pub opaque: *mut c_void,
    pub data_type: c_int,
    pub adler: c_ulong,
    pub reserved: c_ulong,
}

impl Stream {
    /// Whether both pointers may be used. As in zlib, the output's must not be null even if it has no room.
    pub(crate) fn has_buffers(&self) -> bool {
        !self.next_out.is_null() && (!self.next_in.is_null() || self.avail_in == 0)
    }

    /// # Safety
    ///
    /// The pointers and lengths are valid, for as long as the slices are used.
    pub(crate) unsafe fn buffers<'a>(&self) -> (&'a [u8], &'a mut [MaybeUninit<u8>]) {
        // SAFETY: the caller's promise.
        unsafe {
            (
                bytes(self.next_in, self.avail_in as usize),
                room(self.next_out, self.avail_out as usize),
            )
        }
    }

    pub(crate) fn advance(&mut self, read: usize, written: usize) {
        (self.next_in, self.next_out) =
            (self.next_in.wrapping_add(read), self.next_out.wrapping_add(written));
        self.avail_in -= read as c_uint;
        self.avail_out -= written as c_uint;
    }

    pub(crate) fn count(&mut self, read: usize, written: usize) {
        self.total_in = self.total_in.wrapping_add(read as c_ulong);
        self.total_out = self.total_out.wrapping_add(written as c_ulong);
    }

    /// Returns `code`, and puts its text in `msg`.
    pub(crate) fn fail(&mut self, code: Code) -> Code {
        self.msg = code.text().as_ptr();
        code
    }
}

/// `gz_header`.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct GzHeader {
    pub text: c_int,
    pub time: c_ulong,
    pub xflags: c_int,
    pub os: c_int,
    pub extra: *mut u8,
    pub extra_len: c_uint,
    pub extra_max: c_uint,
    pub name: *mut u8,
    pub name_max: c_uint,
    pub comment: *mut u8,
    pub comm_max: c_uint,
    pub hcrc: c_int,
    pub done: c_int,
}

/// A return code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Code(pub c_int);

impl Code {
    pub const OK: Self = Self(0);
    pub const STREAM_END: Self = Self(1);
    pub const NEED_DICT: Self = Self(2);
    pub const ERRNO: Self = Self(-1);
    pub const STREAM_ERROR: Self = Self(-2);
    pub const DATA_ERROR: Self = Self(-3);
    pub const MEM_ERROR: Self = Self(-4);
    pub const BUF_ERROR: Self = Self(-5);
    pub const VERSION_ERROR: Self = Self(-6);

    pub(crate) fn text(self) -> &'static CStr {
        match self {
            Self::STREAM_END => c"stream end",
            Self::NEED_DICT => c"need dictionary",
            Self::ERRNO => c"file error",
            Self::STREAM_ERROR => c"stream error",
            Self::DATA_ERROR => c"data error",
            Self::MEM_ERROR => c"insufficient memory",
            Self::BUF_ERROR => c"buffer error",
            Self::VERSION_ERROR => c"incompatible version",
            _ => c"",
        }
    }

    /// `Z_OK` if `has_succeeded`, or else this.
    pub(crate) fn unless(self, has_succeeded: bool) -> Self {
        if has_succeeded { Self::OK } else { self }
    }
}

pub const Z_FINISH: c_int = 4;
pub const Z_BLOCK: c_int = 5;
pub const Z_TREES: c_int = 6;

/// The flush that `deflate` takes this number for.
pub fn flush_of(number: c_int) -> Option<Flush> {
    let flushes =
        [Flush::None, Flush::Partial, Flush::Sync, Flush::Full, Flush::Finish, Flush::Block];
    flushes.get(usize::try_from(number).ok()?).copied()
}

/// # Safety
///
/// `start` is null, or has `len` initialised bytes for as long as the slice is used.
pub unsafe fn bytes<'a>(start: *const u8, len: usize) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { slice::from_raw_parts(start, len) } }
}

/// # Safety
///
/// `start` is null, or has room for `len` bytes for as long as the slice is used.
pub unsafe fn room<'a>(start: *mut u8, len: usize) -> &'a mut [MaybeUninit<u8>] {
    // SAFETY: the caller's promise.
    if start.is_null() { &mut [] } else { unsafe { slice::from_raw_parts_mut(start.cast(), len) } }
}

/// # Safety
///
/// `start` is null, or a C string for as long as the result is used.
pub unsafe fn text<'a>(start: *const c_char) -> Option<&'a CStr> {
    // SAFETY: the caller's promise.
    (!start.is_null()).then(|| unsafe { CStr::from_ptr(start) })
}

/// Stores `value` unless `place` is null.
///
/// # Safety
///
/// `place` is null or writable.
pub unsafe fn store<T>(place: *mut T, value: T) {
    if !place.is_null() {
        // SAFETY: the caller's promise.
        unsafe { place.write(value) };
    }
}

/// Gives the caller a copy of `window` and its length, as far as it asks for them.
///
/// # Safety
///
/// `dictionary` is null or has room for `window`, and `len` is null or writable.
pub unsafe fn give_dictionary(window: &[u8], dictionary: *mut u8, len: *mut c_uint) -> Code {
    // SAFETY: the caller's promise.
    unsafe {
        if !dictionary.is_null() {
            room(dictionary, window.len()).write_copy_of_slice(window);
        }
        store(len, window.len() as c_uint);
    }
    Code::OK
}
