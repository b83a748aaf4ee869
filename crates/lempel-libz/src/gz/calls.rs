//! The functions on a `gzFile`.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::fs::File;
use std::mem::MaybeUninit;
use std::os::fd::FromRawFd;
use std::ptr;

use lempel_core::Flush;
use libc::off_t;

pub use super::GzFile;
use super::Side;
use super::descriptor::{Descriptor, Failed};
use super::mode::Mode;
use crate::abi::{Code, Z_FINISH, bytes, flush_of, room, store, text};
use crate::allocator::enter;
use crate::deflate::settings::Method;

/// Runs `body` on `file`. Returns `failure` if that fails, or there is no file.
///
/// # Safety
///
/// `file` is null or open.
unsafe fn with_file<T>(
    file: *mut GzFile,
    failure: T,
    body: impl FnOnce(&mut GzFile) -> Result<T, Failed>,
) -> T {
    // SAFETY: the caller's promise.
    let Some(file) = (unsafe { file.as_mut() }) else { return failure };
    enter(None, || file.call(body)).ok().and_then(Result::ok).unwrap_or(failure)
}

/// A file called `name`, on the descriptor that `open` returns for the flags of `mode`.
fn open(
    name: Option<&[u8]>,
    mode: Option<&CStr>,
    open: impl FnOnce(c_int) -> c_int,
) -> *mut GzFile {
    let file = enter(None, || {
        let (name, mode) = (name?.to_vec(), Mode::parse(mode?.to_bytes())?);
        // SAFETY: the descriptor is new, or the caller has handed it over.
        let file = unsafe {
            File::from_raw_fd(Some(open(mode.flags)).filter(|&descriptor| descriptor >= 0)?)
        };
        Some(Box::new(GzFile::new(Descriptor::new(file, name), mode)))
    });
    file.ok().flatten().map_or(ptr::null_mut(), Box::into_raw)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzopen(path: *const c_char, mode: *const c_char) -> *mut GzFile {
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    use libc::open as open_large;
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    use libc::open64 as open_large;
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        open(text(path).map(CStr::to_bytes), text(mode), |flags| open_large(path, flags, 0o666))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzopen64(path: *const c_char, mode: *const c_char) -> *mut GzFile {
    // SAFETY: the contract of `zlib.h`.
    unsafe { gzopen(path, mode) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzdopen(descriptor: c_int, mode: *const c_char) -> *mut GzFile {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        let name = enter(None, || format!("<fd:{descriptor}>")).ok();
        open(name.as_deref().map(str::as_bytes), text(mode), |_| descriptor)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzbuffer(file: *mut GzFile, len: c_uint) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| {
            let (has_buffers, buffer_len) = match &mut file.side {
                Side::Read(reader) => (reader.has_buffers(), &mut reader.buffer_len),
                Side::Write(writer) => (writer.has_buffers(), &mut writer.buffer_len),
            };
            if has_buffers || len > c_uint::MAX / 2 {
                return Err(Failed);
            }
            *buffer_len = len.max(8) as usize;
            Ok(0)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzsetparams(file: *mut GzFile, level: c_int, strategy: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, Code::STREAM_ERROR, |file| {
            if !file.is_writable()
                || matches!(&file.side, Side::Write(writer) if writer.is_transparent)
            {
                return Err(Failed);
            }
            if let (Side::Write(writer), Some(method)) =
                (&mut file.side, Method::new(level, strategy))
            {
                writer.set_method(method);
            }
            Ok(Code::OK)
        })
    }
}

/// # Safety
///
/// `start` has room for `len` bytes.
unsafe fn read(
    file: &mut GzFile,
    start: *mut c_void,
    len: Option<usize>,
    too_long: &CStr,
) -> Result<usize, Failed> {
    if matches!(file.side, Side::Write(_)) || file.file.is_broken() {
        return Err(Failed);
    }
    let len @ 1.. = len.ok_or_else(|| file.file.fail(Code::STREAM_ERROR, too_long))? else {
        return Ok(0);
    };
    let (reader, file, position) = file.reader()?;
    // SAFETY: the caller's promise.
    reader.read(file, unsafe { room(start.cast(), len) }, position)
}

/// # Safety
///
/// `start` has `len` bytes.
unsafe fn write(
    file: &mut GzFile,
    start: *const c_void,
    len: Option<usize>,
    too_long: (Code, &CStr),
) -> Result<usize, Failed> {
    if !file.is_writable() {
        return Err(Failed);
    }
    let len @ 1.. = len.ok_or_else(|| file.file.fail(too_long.0, too_long.1))? else {
        return Ok(0);
    };
    // SAFETY: the caller's promise.
    file.write(unsafe { bytes(start.cast(), len) }, Flush::None).map(|()| len)
}

/// `len`, if a function can return it as an `int`.
fn within_int(len: usize) -> Option<usize> {
    c_int::try_from(len).is_ok().then_some(len)
}

const TOO_MANY_ITEMS: &CStr = c"request does not fit in a size_t";

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzread(file: *mut GzFile, start: *mut c_void, len: c_uint) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| {
            Ok(read(file, start, within_int(len as usize), c"request does not fit in an int")?
                as c_int)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzfread(
    start: *mut c_void,
    size: usize,
    items: usize,
    file: *mut GzFile,
) -> usize {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, 0, |file| {
            Ok(read(file, start, size.checked_mul(items), TOO_MANY_ITEMS)? / size.max(1))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzwrite(file: *mut GzFile, start: *const c_void, len: c_uint) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, 0, |file| {
            Ok(write(
                file,
                start,
                within_int(len as usize),
                (Code::DATA_ERROR, c"requested length does not fit in int"),
            )? as c_int)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzfwrite(
    start: *const c_void,
    size: usize,
    items: usize,
    file: *mut GzFile,
) -> usize {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, 0, |file| {
            Ok(write(file, start, size.checked_mul(items), (Code::STREAM_ERROR, TOO_MANY_ITEMS))?
                / size.max(1))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzputs(file: *mut GzFile, line: *const c_char) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| {
            let len = within_int(text(line).ok_or(Failed)?.count_bytes());
            Ok(write(
                file,
                line.cast(),
                len,
                (Code::STREAM_ERROR, c"string length does not fit in int"),
            )? as c_int)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzputc(file: *mut GzFile, byte: c_int) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| file.write(&[byte as u8], Flush::None).map(|()| byte & 0xFF))
    }
}

/// For `gzprintf.c`: the size of the buffer that a formatted text must fit, or else a code.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lempel_gz_format_len(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, Code::STREAM_ERROR.0, |file| match (file.is_writable(), &mut file.side) {
            (true, Side::Write(writer)) => Ok(writer
                .allocate(&mut file.file)
                .map_or(Code::MEM_ERROR.0, |()| writer.buffer_len as c_int)),
            _ => Err(Failed),
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzgets(file: *mut GzFile, line: *mut c_char, len: c_int) -> *mut c_char {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, ptr::null_mut(), |file| {
            let room = room(line.cast(), usize::try_from(len).map_err(|_| Failed)?);
            let max_len = room.len().checked_sub(1).ok_or(Failed)?;
            let ((reader, file, position), mut filled) = (file.reader()?, 0);
            while filled < max_len {
                let bytes = reader.fill(file)?;
                let bytes = &bytes[..bytes.len().min(max_len - filled)];
                let end = bytes.iter().position(|&byte| byte == b'\n');
                let count = end.map_or(bytes.len(), |end| end + 1);
                room[filled..][..count].write_copy_of_slice(&bytes[..count]);
                reader.consume(count);
                (filled, *position) = (filled + count, *position + count as i64);
                reader.is_past_end |= count == 0;
                if end.is_some() || count == 0 {
                    break;
                }
            }
            if filled == 0 {
                return Err(Failed);
            }
            room[filled] = MaybeUninit::new(0);
            Ok(line)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzgetc(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| {
            let mut byte = 0_u8;
            let count = read(file, (&raw mut byte).cast(), Some(1), c"")?;
            Ok(if count == 1 { byte.into() } else { -1 })
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzgetc_(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe { gzgetc(file) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzungetc(byte: c_int, file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, -1, |file| {
            let (reader, file, position) = file.reader()?;
            reader.unget(file, u32::try_from(byte).map_err(|_| Failed)? as u8)?;
            *position -= 1;
            Ok(byte)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzflush(file: *mut GzFile, flush: c_int) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, Code::STREAM_ERROR, |file| {
            let flush = flush_of(flush)
                .filter(|_| flush <= Z_FINISH && file.is_writable())
                .ok_or(Failed)?;
            _ = file.write(&[], flush);
            Ok(file.file.error().0)
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzrewind(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe { with_file(file, -1, |file| file.rewind().map(|()| 0)) }
}

/// Defines the functions on offsets, which exist for two sizes of them.
macro_rules! for_offset {
    ($offset:ty: $gzseek:ident, $gztell:ident, $gzoffset:ident) => {
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $gzseek(file: *mut GzFile, offset: $offset, whence: c_int) -> $offset {
            let seek = |file: &mut GzFile| {
                let target = match whence {
                    libc::SEEK_SET => i64::from(offset),
                    libc::SEEK_CUR => file.tell().saturating_add(offset.into()),
                    _ => return Err(Failed),
                };
                file.seek(target).and(target.try_into().map_err(|_| Failed))
            };
            // SAFETY: the contract of `zlib.h`.
            unsafe { with_file(file, -1, seek) }
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $gztell(file: *mut GzFile) -> $offset {
            // SAFETY: the contract of `zlib.h`.
            unsafe { with_file(file, -1, |file| file.tell().try_into().map_err(|_| Failed)) }
        }

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $gzoffset(file: *mut GzFile) -> $offset {
            // SAFETY: the contract of `zlib.h`.
            unsafe { with_file(file, -1, |file| file.file_offset()?.try_into().map_err(|_| Failed)) }
        }
    };
}
for_offset!(off_t: gzseek, gztell, gzoffset);
for_offset!(i64: gzseek64, gztell64, gzoffset64);

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzeof(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, 0, |file| {
            Ok(matches!(&file.side, Side::Read(reader) if reader.is_past_end).into())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzdirect(file: *mut GzFile) -> c_int {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, 0, |file| match &mut file.side {
            Side::Read(reader) => Ok(reader.is_plain(&mut file.file).into()),
            Side::Write(writer) => Ok(writer.is_transparent.into()),
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzerror(file: *mut GzFile, code: *mut Code) -> *const c_char {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, ptr::null(), |file| {
            store(code, file.file.error().0);
            Ok(file.file.error().1.as_ptr())
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzclearerr(file: *mut GzFile) {
    // SAFETY: the contract of `zlib.h`.
    unsafe {
        with_file(file, (), |file| {
            if let Side::Read(reader) = &mut file.side {
                reader.clear_end();
            }
            file.file.clear_error();
            Ok(())
        })
    }
}

/// Closes `file`, unless it is null or `accepts` refuses it.
///
/// # Safety
///
/// `file` is null or open.
unsafe fn close(file: *mut GzFile, accepts: impl FnOnce(&Side) -> bool) -> Code {
    // SAFETY: the caller's promise, and `open` made the box.
    unsafe {
        if !file.as_ref().is_some_and(|file| accepts(&file.side)) {
            return Code::STREAM_ERROR;
        }
        enter(None, || Box::from_raw(file).close()).unwrap_or(Code::STREAM_ERROR)
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzclose(file: *mut GzFile) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { close(file, |_| true) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzclose_r(file: *mut GzFile) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { close(file, |side| matches!(side, Side::Read(_))) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn gzclose_w(file: *mut GzFile) -> Code {
    // SAFETY: the contract of `zlib.h`.
    unsafe { close(file, |side| matches!(side, Side::Write(_))) }
}
