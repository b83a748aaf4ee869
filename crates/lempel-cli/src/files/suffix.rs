//! The endings that mark compressed files: putting them on, finding them and taking them off.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::os;

/// Endings that are short for `.tar` and a compression suffix.
const TARBALLS: [&str; 2] = [".tgz", ".taz"];

pub fn append(path: &Path, suffix: impl AsRef<OsStr>) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// A path that ends in a compression suffix.
pub struct Suffixed<'a> {
    stem: &'a [u8],
    suffix: &'a [u8],
}

impl<'a> Suffixed<'a> {
    /// Splits off the longest of the `known` and the tarball suffixes, in either case, that
    /// leaves some of the file's name.
    pub fn find<'k>(path: &'a Path, known: impl IntoIterator<Item = &'k OsStr>) -> Option<Self> {
        let whole = path.as_os_str().as_encoded_bytes();
        let name_len = path.file_name()?.len();
        known
            .into_iter()
            .chain(TARBALLS.map(OsStr::new))
            .filter(|known| known.len() < name_len)
            .filter_map(|known| {
                let (stem, suffix) = whole.split_at(whole.len() - known.len());
                suffix
                    .eq_ignore_ascii_case(known.as_encoded_bytes())
                    .then_some(Self { stem, suffix })
            })
            .max_by_key(|found| found.suffix.len())
    }

    pub fn suffix(&self) -> PathBuf {
        os::path_from_bytes(self.suffix)
    }

    /// The path that the file had before it was compressed.
    pub fn original(&self) -> PathBuf {
        let is_tarball =
            TARBALLS.iter().any(|tar| self.suffix.eq_ignore_ascii_case(tar.as_bytes()));
        append(&os::path_from_bytes(self.stem), if is_tarball { ".tar" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn original(path: &str) -> Option<PathBuf> {
        Suffixed::find(Path::new(path), ["z", ".gz"].map(OsStr::new)).map(|found| found.original())
    }

    #[test]
    fn the_longest_suffix_comes_off() {
        assert_eq!(original("dir/a.GZ"), Some("dir/a".into()));
        assert_eq!(original("quiz"), Some("qui".into()));
        assert_eq!(original("a.tgz"), Some("a.tar".into()));
    }

    #[test]
    fn a_suffix_is_never_the_whole_name() {
        assert_eq!(original("dir/z"), None);
        assert_eq!(original("a.txt"), None);
    }
}
