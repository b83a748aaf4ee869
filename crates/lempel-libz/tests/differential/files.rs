//! The functions on a `gzFile`.

use std::ffi::{CString, c_int, c_uint};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use lempel_libz::{Code, GzFile};

use crate::library::*;
use crate::random::Rng;

struct Open(&'static Library, *mut GzFile);

unsafe fn open(library: &'static Library, path: &Path, mode: &str) -> Open {
    let [path, mode] =
        [path.as_os_str().as_bytes(), mode.as_bytes()].map(|bytes| CString::new(bytes).unwrap());
    Open(library, (library.gzopen)(path.as_ptr(), mode.as_ptr()))
}

/// What the macro `gzgetc` does.
unsafe fn getc(Open(library, file): &Open) -> c_int {
    #[repr(C)]
    struct Exposed(c_uint, *const u8, i64);
    let Exposed(have, next, position) = &mut *(*file).cast::<Exposed>();
    if *have == 0 {
        return (library.gzgetc)(*file);
    }
    (*have, *position, *next) = (*have - 1, *position + 1, next.add(1));
    next.sub(1).read().into()
}

/// The error's code and its reason, without the path.
unsafe fn error(Open(library, file): &Open) -> (Code, String) {
    let mut code = Code::OK;
    let message = text((library.gzerror)(*file, &raw mut code)).unwrap().into_string().unwrap();
    (code, message.split_once(": ").map_or("", |(_, reason)| reason).to_owned())
}

/// What zlib's `inflate` makes of a file's members, its last code, and how many bytes it leaves.
unsafe fn inflate_members(mut rest: &[u8]) -> (Vec<u8>, Code, usize) {
    let (mut own, mut plain, mut code) = (Handle::new(&ZLIB), Vec::new(), Code::STREAM_END);
    (ZLIB.inflateInit2_)(own.stream, 31, VERSION, STREAM_SIZE);
    while code == Code::OK || (code == Code::STREAM_END && rest.starts_with(b"\x1F\x8B")) {
        if code == Code::STREAM_END {
            (ZLIB.inflateReset)(own.stream);
        }
        let (read, output);
        (code, read, output) =
            own.with_buffers(rest, 1 << 16, |zlib, stream| (zlib.inflate)(stream, NO_FLUSH));
        rest = &rest[read..];
        plain.extend(output);
    }
    (ZLIB.inflateEnd)(own.stream);
    (plain, code, rest.len())
}

/// When the file and the output buffer run out together, zlib's `gzread` drops what `inflate` still holds, and
/// reports nothing. So at such an end, `inflate` is the oracle.
unsafe fn check_spoilt_end(rng: &mut Rng, own: Open, expected: &[u8], code: Code) {
    (own.0.gzbuffer)(own.1, 8 + rng.skewed(16) as c_uint);
    let (mut plain, mut room) = (Vec::new(), vec![0_u8; 1 + rng.skewed(17)]);
    while let count @ 1.. = (own.0.gzread)(own.1, room.as_mut_ptr().cast(), room.len() as _) {
        plain.extend(&room[..count as usize]);
    }
    assert!(if code == Code::BUF_ERROR { plain == expected } else { expected.starts_with(&plain) });
    assert_eq!(error(&own).0, code);
    (own.0.gzclose)(own.1);
}

pub unsafe fn reading_case(rng: &mut Rng) {
    let (folder, is_plain) = (tempfile::tempdir().unwrap(), rng.one_in(5));
    let mut contents = Vec::new();
    for _ in 0..rng.within(1, 3) {
        let plain = rng.bytes(18);
        contents.extend(if is_plain { plain } else { pack(rng, 31, &[], &plain) });
    }
    if rng.one_in(2) {
        rng.damage(&mut contents);
    }
    let path = folder.path().join("file");
    fs::write(&path, &contents).unwrap();
    if let (plain, code @ (Code::BUF_ERROR | Code::DATA_ERROR), 0) = inflate_members(&contents) {
        return check_spoilt_end(rng, open(both()[0], &path, "rb"), &plain, code);
    }
    let pair = &mut both().map(|library| open(library, &path, "rb"));
    macro_rules! each {
        ($name:ident($($argument:expr),*)) => { agree(pair, |Open(library, file)| (library.$name)(*file, $($argument),*)) };
    }
    if rng.one_in(2) {
        let len = 8 + rng.skewed(16) as c_uint;
        each!(gzbuffer(len));
    }
    each!(gzdirect());
    for _ in 0..rng.skewed(7) {
        let len = rng.skewed(17);
        match rng.below(13) {
            0..3 => {
                _ = agree(pair, |Open(library, file)| {
                    let mut room = vec![UNTOUCHED; len + 9];
                    let count = (library.gzread)(*file, room.as_mut_ptr().cast(), len as _);
                    (count, Some(room).filter(|_| count >= 0))
                })
            }
            3 => {
                _ = agree(pair, |Open(library, file)| {
                    let mut room = vec![0_u8; 3 * len];
                    let count = (library.gzfread)(room.as_mut_ptr().cast(), 3, len, *file);
                    room[..3 * count].to_vec()
                })
            }
            4 | 5 => {
                _ = agree(pair, |Open(library, file)| {
                    let mut room = vec![UNTOUCHED; len + 9];
                    (!(library.gzgets)(*file, room.as_mut_ptr().cast(), len as _).is_null())
                        .then_some(room)
                })
            }
            6 => _ = agree(pair, |own| Vec::from_iter((0..len % 500).map(|_| getc(own)))),
            7 => {
                if agree(pair, |own| getc(own)) >= 0 {
                    agree(pair, |Open(library, file)| {
                        (library.gzungetc)(len as c_int % 257 - 1, *file)
                    });
                }
            }
            8 | 9 => {
                let (offset, whence) =
                    (len as i64 * rng.pick(&[1, 1, -1]), rng.pick(&[0, 0, 1, 1, 2]));
                each!(gzseek64(offset, whence));
            }
            10 if rng.one_in(3) => _ = each!(gzrewind()),
            11 if agree(pair, |own| error(own).0) != Code::DATA_ERROR => each!(gzclearerr()),
            _ => {
                _ = (
                    each!(gzputc(1)),
                    each!(gzflush(2)),
                    each!(gzsetparams(1, 0)),
                    each!(gzbuffer(99)),
                )
            }
        }
        if agree(pair, |own| error(own)).0 != Code::DATA_ERROR {
            _ = (each!(gztell64()), each!(gzeof()));
        }
    }
    each!(gzclose());
}

pub unsafe fn writing_case(rng: &mut Rng) {
    let folder = tempfile::tempdir().unwrap();
    let paths = ["ours", "zlib"].map(|name| folder.path().join(name));
    let is_plain = rng.one_in(6);
    let contents = |paths: &[_; 2]| {
        agree(&mut paths.clone(), |path: &mut std::path::PathBuf| {
            let file = fs::read(path).unwrap();
            if is_plain { (file, Code::STREAM_END, 0) } else { inflate_members(&file) }
        })
    };
    for access in ["w", rng.pick(&["a", "a", "wx", "w+", ""])] {
        let mode = [
            access,
            rng.pick(&["", "b", "0", "1", "9e", "h", "R", "F", "6f"]),
            if is_plain { "T" } else { "" },
        ]
        .concat();
        let pair = &mut [0, 1].map(|index| open(both()[index], &paths[index], &mode));
        macro_rules! each {
            ($name:ident($($argument:expr),*)) => { agree(pair, |Open(library, file)| (library.$name)(*file, $($argument),*)) };
        }
        if agree(pair, |own| own.1.is_null()) {
            _ = (each!(gzclose()), each!(gzeof()), each!(gztell64()), each!(gzputc(0)));
            continue;
        }
        if rng.one_in(2) {
            let len = 16 + rng.skewed(16) as c_uint;
            each!(gzbuffer(len));
        }
        for _ in 0..rng.skewed(4) {
            let (bytes, number) = (rng.bytes(16), rng.within(-1, 9));
            match rng.below(9) {
                0 | 1 => _ = each!(gzwrite(bytes.as_ptr().cast(), bytes.len() as _)),
                2 => {
                    _ = agree(pair, |Open(library, file)| {
                        (library.gzfwrite)(bytes.as_ptr().cast(), 2, bytes.len() / 2, *file)
                    })
                }
                3 => {
                    let line = [&bytes[..], &[0]].concat();
                    each!(gzputs(line.as_ptr().cast()));
                }
                4 => _ = each!(gzputc(number * 99)),
                5 => {
                    if each!(gzflush(number / 2 + 1)) == Code::OK {
                        contents(&paths);
                    }
                }
                // For a seek before any write, zlib 1.2.13 writes stale bytes in place of zeros.
                6 => {
                    _ = (
                        each!(gzputc(1)),
                        each!(gzseek64(bytes.len() as i64 - 5, number.abs() % 3)),
                    )
                }
                7 if !is_plain => _ = each!(gzsetparams(number, number.abs() % 5)),
                _ => _ = (each!(gzgetc()), each!(gzrewind()), each!(gzdirect()), each!(gzeof())),
            }
            _ = (each!(gztell64()), agree(pair, |own| error(own)));
        }
        assert_eq!(each!(gzclose()), Code::OK);
        assert_eq!(contents(&paths).1, Code::STREAM_END);
    }
}
