//! The mode string of `gzopen`.

use std::ffi::c_int;

use lempel_deflate::deflate::Level;

use crate::deflate::settings::{Method, Strategy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
    Append,
}

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub access: Access,
    pub method: Method,
    /// Whether the bytes are written as they are.
    pub is_transparent: bool,
    /// For `open`.
    pub flags: c_int,
}

impl Mode {
    /// Letters without a meaning are passed over, as `b` is.
    pub fn parse(letters: &[u8]) -> Option<Self> {
        let (mut access, mut method) = (None, Method::DEFAULT);
        for letter in letters {
            match letter {
                b'0'..=b'9' => method.level = Level::new(letter - b'0').ok()?,
                b'r' => access = Some(Access::Read),
                b'w' => access = Some(Access::Write),
                b'a' => access = Some(Access::Append),
                b'f' => method.strategy = Strategy::Filtered,
                b'h' => method.strategy = Strategy::HuffmanOnly,
                b'R' => method.strategy = Strategy::Runs,
                b'F' => method.strategy = Strategy::FixedCodes,
                b'+' => return None,
                _ => {}
            }
        }
        let (access, is_transparent) = (access?, letters.contains(&b'T'));
        let flag = |letter: u8, flag: c_int| if letters.contains(&letter) { flag } else { 0 };
        let writing = libc::O_WRONLY | libc::O_CREAT | flag(b'x', libc::O_EXCL);
        let flags = match access {
            Access::Read if is_transparent => return None,
            Access::Read => libc::O_RDONLY,
            Access::Write => writing | libc::O_TRUNC,
            Access::Append => writing | libc::O_APPEND,
        };
        Some(Self { access, method, is_transparent, flags: flags | flag(b'e', libc::O_CLOEXEC) })
    }
}
