//! Both libraries behind one shape.

use std::ffi::{CStr, CString, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::fmt::Debug;
use std::sync::LazyLock;
use std::{mem, ptr};

use lempel_libz::{Code, GzFile, GzHeader, Pull, Push, Stream};

use crate::random::Rng;

pub const VERSION: *const c_char = c"1.2.11".as_ptr();
pub const STREAM_SIZE: c_int = size_of::<Stream>() as c_int;
pub const NO_FLUSH: c_int = 0;
pub const SYNC_FLUSH: c_int = 2;
pub const FINISH: c_int = 4;
pub const BLOCK: c_int = 5;
/// What a buffer holds before a call.
pub const UNTOUCHED: u8 = 0xA5;

macro_rules! library {
    ($($name:ident($($argument:ty),*) -> $result:ty;)*) => {
        pub struct Library {
            $(pub $name: unsafe extern "C" fn($($argument),*) -> $result,)*
        }

        pub static OURS: Library = Library { $($name: lempel_libz::$name,)* };
        pub static ZLIB: LazyLock<Library> = LazyLock::new(|| unsafe {
            let handle = libc::dlopen(c"libz.so.1".as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
            assert!(!handle.is_null(), "there is no libz.so.1");
            let find = |name: &str| ptr::NonNull::new(libc::dlsym(handle, CString::new(name).unwrap().as_ptr())).expect(name);
            Library { $($name: mem::transmute::<ptr::NonNull<c_void>, unsafe extern "C" fn($($argument),*) -> $result>(find(stringify!($name))),)* }
        });
    };
}

type S = *mut Stream;
type F = *mut GzFile;

library! {
    deflateInit2_(S, c_int, c_int, c_int, c_int, c_int, *const c_char, c_int) -> Code;
    deflate(S, c_int) -> Code;
    deflateEnd(S) -> Code;
    deflateReset(S) -> Code;
    deflateCopy(S, S) -> Code;
    deflateParams(S, c_int, c_int) -> Code;
    deflateTune(S, c_int, c_int, c_int, c_int) -> Code;
    deflateBound(S, c_ulong) -> c_ulong;
    deflateSetDictionary(S, *const u8, c_uint) -> Code;
    deflateGetDictionary(S, *mut u8, *mut c_uint) -> Code;
    deflateSetHeader(S, *const GzHeader) -> Code;
    deflatePending(S, *mut c_uint, *mut c_int) -> Code;
    deflatePrime(S, c_int, c_int) -> Code;
    inflateInit2_(S, c_int, *const c_char, c_int) -> Code;
    inflate(S, c_int) -> Code;
    inflateEnd(S) -> Code;
    inflateReset(S) -> Code;
    inflateReset2(S, c_int) -> Code;
    inflateResetKeep(S) -> Code;
    inflateCopy(S, S) -> Code;
    inflateSetDictionary(S, *const u8, c_uint) -> Code;
    inflateGetDictionary(S, *mut u8, *mut c_uint) -> Code;
    inflateGetHeader(S, *mut GzHeader) -> Code;
    inflatePrime(S, c_int, c_int) -> Code;
    inflateMark(S) -> c_long;
    inflateSync(S) -> Code;
    inflateSyncPoint(S) -> Code;
    inflateValidate(S, c_int) -> Code;
    inflateUndermine(S, c_int) -> Code;
    inflateBackInit_(S, c_int, *mut u8, *const c_char, c_int) -> Code;
    inflateBack(S, Option<Pull>, *mut c_void, Option<Push>, *mut c_void) -> Code;
    inflateBackEnd(S) -> Code;
    compress2(*mut u8, *mut c_ulong, *const u8, c_ulong, c_int) -> Code;
    compressBound(c_ulong) -> c_ulong;
    uncompress2(*mut u8, *mut c_ulong, *const u8, *mut c_ulong) -> Code;
    adler32(c_ulong, *const u8, c_uint) -> c_ulong;
    crc32(c_ulong, *const u8, c_uint) -> c_ulong;
    adler32_combine64(c_ulong, c_ulong, i64) -> c_ulong;
    crc32_combine64(c_ulong, c_ulong, i64) -> c_ulong;
    crc32_combine_gen64(i64) -> c_ulong;
    get_crc_table() -> *const u32;
    zError(Code) -> *const c_char;
    zlibCompileFlags() -> c_ulong;
    gzopen(*const c_char, *const c_char) -> F;
    gzbuffer(F, c_uint) -> c_int;
    gzsetparams(F, c_int, c_int) -> Code;
    gzread(F, *mut c_void, c_uint) -> c_int;
    gzfread(*mut c_void, usize, usize, F) -> usize;
    gzwrite(F, *const c_void, c_uint) -> c_int;
    gzfwrite(*const c_void, usize, usize, F) -> usize;
    gzgets(F, *mut c_char, c_int) -> *mut c_char;
    gzputs(F, *const c_char) -> c_int;
    gzgetc(F) -> c_int;
    gzputc(F, c_int) -> c_int;
    gzungetc(c_int, F) -> c_int;
    gzflush(F, c_int) -> Code;
    gzseek64(F, i64, c_int) -> i64;
    gztell64(F) -> i64;
    gzrewind(F) -> c_int;
    gzeof(F) -> c_int;
    gzdirect(F) -> c_int;
    gzerror(F, *mut Code) -> *const c_char;
    gzclearerr(F) -> ();
    gzclose(F) -> Code;
}

pub fn both() -> [&'static Library; 2] {
    [&OURS, &ZLIB]
}

/// What `call` returns for each of a `pair`, which must be the same.
#[track_caller]
pub fn agree<T, R: PartialEq + Debug>(pair: &mut [T; 2], call: impl FnMut(&mut T) -> R) -> R {
    let [ours, theirs] = pair.each_mut().map(call);
    if ours != theirs {
        let [ours, theirs] = [ours, theirs].map(|result| format!("{result:?}"));
        let start = ours
            .bytes()
            .zip(theirs.bytes())
            .take_while(|(a, b)| a == b)
            .count()
            .saturating_sub(100);
        panic!("from {start}: ours {:.300}, zlib's {:.300}", &ours[start..], &theirs[start..]);
    }
    ours
}

pub unsafe fn text(start: *const c_char) -> Option<CString> {
    (!start.is_null()).then(|| CStr::from_ptr(start).to_owned())
}

/// A stream of one library.
pub struct Handle {
    pub library: &'static Library,
    pub stream: S,
}

impl Handle {
    pub fn new(library: &'static Library) -> Self {
        Self { library, stream: Box::into_raw(Box::new(unsafe { mem::zeroed() })) }
    }

    pub fn fields(&self) -> Stream {
        unsafe { *self.stream }
    }

    /// Runs `call` on these buffers. Returns its code, the bytes read, and those written.
    pub unsafe fn with_buffers(
        &mut self,
        input: &[u8],
        room: usize,
        call: impl FnOnce(&Library, S) -> Code,
    ) -> (Code, usize, Vec<u8>) {
        let (mut output, stream) = (vec![UNTOUCHED; room + 40], self.stream);
        ((*stream).next_in, (*stream).avail_in) =
            (if input.is_empty() { ptr::null() } else { input.as_ptr() }, input.len() as _);
        ((*stream).next_out, (*stream).avail_out) = (output.as_mut_ptr(), room as _);
        let code = call(self.library, stream);
        let (read, written) =
            (input.len() - (*stream).avail_in as usize, room - (*stream).avail_out as usize);
        assert_eq!((*stream).next_out, output.as_mut_ptr().add(written));
        assert!(
            output[written..].iter().take(600).all(|&byte| byte == UNTOUCHED),
            "bytes beyond the output changed"
        );
        output.truncate(written);
        (code, read, output)
    }

    /// Goes on as a copy that `copy` makes, after `end` has ended the original.
    pub unsafe fn replace_by_copy(
        &mut self,
        copy: unsafe extern "C" fn(S, S) -> Code,
        end: unsafe extern "C" fn(S) -> Code,
    ) {
        let other = Self::new(self.library);
        assert_eq!(copy(other.stream, self.stream), Code::OK);
        end(mem::replace(self, other).stream);
    }

    pub unsafe fn window(
        &self,
        get: unsafe extern "C" fn(S, *mut u8, *mut c_uint) -> Code,
    ) -> Vec<u8> {
        let (mut window, mut len) = (vec![0; 1 << 15], 0);
        assert_eq!(get(self.stream, window.as_mut_ptr(), &raw mut len), Code::OK);
        window.truncate(len as usize);
        window
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        drop(unsafe { Box::from_raw(self.stream) });
    }
}

/// A gzip header with the memory of its fields.
#[derive(Clone)]
pub struct Header {
    pub raw: Box<GzHeader>,
    pub fields: [Vec<u8>; 3],
}

impl Header {
    pub fn random(rng: &mut Rng) -> Self {
        let mut fields = [(); 3]
            .map(|()| Vec::from_iter(rng.bytes(8).into_iter().map(|byte| byte.max(1)).chain([0])));
        let [(extra, extra_max), (name, name_max), (comment, comm_max)] =
            fields.each_mut().map(|field| {
                (
                    if rng.one_in(2) { ptr::null_mut() } else { field.as_mut_ptr() },
                    field.len() as c_uint,
                )
            });
        let [text, hcrc, os, time] = [2, 2, 256, 1 << 30].map(|bound| rng.below(bound) as c_int);
        let raw = GzHeader {
            text,
            time: time as _,
            xflags: 0,
            os,
            extra,
            extra_len: extra_max,
            extra_max,
            name,
            name_max,
            comment,
            comm_max,
            hcrc,
            done: 7,
        };
        Self { raw: Box::new(raw), fields }
    }
}

/// A stream that zlib writes for `plain`, with random settings and flushes.
pub unsafe fn pack(
    rng: &mut Rng,
    window_bits: c_int,
    dictionary: &[u8],
    mut plain: &[u8],
) -> Vec<u8> {
    let (mut handle, header, mut packed) = (Handle::new(&ZLIB), Header::random(rng), Vec::new());
    let (level, memory_level, strategy) =
        (rng.within(0, 6), rng.within(1, 9), rng.within(-4, 4).max(0));
    assert_eq!(
        (ZLIB.deflateInit2_)(
            handle.stream,
            level,
            8,
            window_bits,
            memory_level,
            strategy,
            VERSION,
            STREAM_SIZE
        ),
        Code::OK
    );
    (ZLIB.deflateSetHeader)(handle.stream, &raw const *header.raw);
    (ZLIB.deflateSetDictionary)(handle.stream, dictionary.as_ptr(), dictionary.len() as _);
    loop {
        let (flush, len) = if rng.one_in(3) {
            (FINISH, plain.len())
        } else {
            (rng.pick(&[1, 2, 3, 3, 5]), rng.below(plain.len() + 1))
        };
        let piece = plain.split_off(..len).unwrap();
        packed.extend(
            handle
                .with_buffers(piece, 2 * len + 2000, |zlib, stream| (zlib.deflate)(stream, flush))
                .2,
        );
        if flush == FINISH {
            assert_eq!((ZLIB.deflateEnd)(handle.stream), Code::OK);
            return packed;
        }
    }
}
