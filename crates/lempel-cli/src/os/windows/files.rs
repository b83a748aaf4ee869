//! Opening files, and reading their metadata.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{Path, PathBuf};

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_BASIC_INFO, FILE_FLAG_BACKUP_SEMANTICS,
    FILE_FLAG_OPEN_REPARSE_POINT, FILE_ID_INFO, FILE_INFO_BY_HANDLE_CLASS, FILE_READ_ATTRIBUTES,
    FILE_TYPE_CHAR, FILE_TYPE_DISK, FILE_TYPE_PIPE, FileBasicInfo, FileIdInfo,
    GetFileInformationByHandle, GetFileInformationByHandleEx, GetFileType,
};

use super::access::Permissions;
use super::check;
use crate::os::{FileId, FileKind, FileState, Links, Metadata};

/// Opens `path` to read. A directory opens too.
pub fn open(path: &Path, links: Links, _wait_for_writer: bool) -> io::Result<File> {
    // The flag that stops at a link would also bypass the drivers of deduplicated and cloud files, and
    // read their placeholders.
    if links == Links::NoFollow && path.is_symlink() {
        return Err(ErrorKind::InvalidInput.into());
    }
    File::options().read(true).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// The flags that open a file or a directory for something other than its data.
pub(super) fn flags_for(links: Links) -> u32 {
    FILE_FLAG_BACKUP_SEMANTICS
        | if links == Links::NoFollow { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 }
}

/// Up to `len` bytes from the start of `file`, without moving its position. A pipe gives no bytes.
pub fn prefix(mut file: &File, len: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    if is_on_disk(file)
        && let Ok(position) = file.stream_position()
    {
        let _ = file.rewind().and_then(|()| file.take(len as u64).read_to_end(&mut bytes));
        let _ = file.seek(SeekFrom::Start(position));
    }
    bytes
}

/// Waits until `file` is on disk. Pipes and terminals have no disk to wait for.
pub fn sync(file: &File) -> io::Result<()> {
    if is_on_disk(file) { file.sync_all() } else { Ok(()) }
}

pub(super) fn is_on_disk(file: &File) -> bool {
    file_type(file) == FILE_TYPE_DISK
}

fn file_type(file: &File) -> u32 {
    // SAFETY: the handle is open.
    unsafe { GetFileType(file.as_raw_handle()) }
}

impl Metadata {
    pub fn of(file: &File) -> io::Result<Self> {
        let permissions = Permissions { is_read_only: false };
        let stream = |kind| Self {
            kind,
            state: FileState::default(),
            accessed: None,
            modified: None,
            permissions,
        };
        match file_type(file) {
            FILE_TYPE_PIPE => return Ok(stream(FileKind::Pipe)),
            FILE_TYPE_CHAR => return Ok(stream(FileKind::Device)),
            _ => {}
        }
        let known = file.metadata()?;
        let kind = match known.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Directory,
            _ => FileKind::Other,
        };
        let mut numbers = BY_HANDLE_FILE_INFORMATION::default();
        // SAFETY: the handle is open, and the call writes only to `numbers`.
        check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut numbers) })?;
        // Only ReFS needs all 128 bits, and FAT has only the short form.
        let id = match information::<FILE_ID_INFO>(file, FileIdInfo) {
            Ok(long) => FileId {
                device: long.VolumeSerialNumber,
                inode: u128::from_le_bytes(long.FileId.Identifier),
            },
            Err(_) => FileId {
                device: numbers.dwVolumeSerialNumber.into(),
                inode: u128::from(numbers.nFileIndexHigh) << 32 | u128::from(numbers.nFileIndexLow),
            },
        };
        let times: FILE_BASIC_INFO = information(file, FileBasicInfo)?;
        let state = FileState {
            id,
            is_directory: known.is_dir(),
            len: known.len(),
            links: numbers.nNumberOfLinks.into(),
            modified: times.LastWriteTime.into(),
            status_changed: times.ChangeTime.into(),
        };
        let permissions = Permissions { is_read_only: known.permissions().readonly() };
        Ok(Self {
            kind,
            state,
            accessed: known.accessed().ok(),
            modified: known.modified().ok(),
            permissions,
        })
    }

    /// Follows symbolic links.
    pub fn at(path: &Path) -> io::Result<Self> {
        Self::with_links(path, Links::Follow)
    }

    pub(super) fn with_links(path: &Path, links: Links) -> io::Result<Self> {
        Self::of(
            &File::options()
                .access_mode(FILE_READ_ATTRIBUTES)
                .custom_flags(flags_for(links))
                .open(path)?,
        )
    }
}

/// `T` is the structure of plain integers that belongs to `class`.
fn information<T: Default>(file: &File, class: FILE_INFO_BY_HANDLE_CLASS) -> io::Result<T> {
    let mut value = T::default();
    // SAFETY: the handle is open, and the call writes at most the size of `value`.
    check(unsafe {
        GetFileInformationByHandleEx(
            file.as_raw_handle(),
            class,
            (&raw mut value).cast(),
            size_of::<T>() as u32,
        )
    })?;
    Ok(value)
}

/// Reads `bytes` as UTF-8, in which Rust also encodes unpaired surrogates. Any other byte is Latin-1, as
/// RFC 1952 has it for names.
pub fn path_from_bytes(mut bytes: &[u8]) -> PathBuf {
    let mut units = Vec::new();
    while let Some(chunk) = bytes.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        bytes = match bytes[chunk.valid().len()..] {
            [0xED, high @ 0xA0..0xC0, low @ 0x80..0xC0, ref rest @ ..] => {
                units.push(0xD000 | u16::from(high % 64) << 6 | u16::from(low % 64));
                rest
            }
            [byte, ref rest @ ..] => {
                units.push(byte.into());
                rest
            }
            [] => break,
        };
    }
    OsString::from_wide(&units).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_bytes_and_other_bytes_are_latin_1() {
        let name = OsString::from_wide(&[0x61, 0xD800, 0xE9, 0xD83D, 0xDE00, 0xDFFF]);
        assert_eq!(path_from_bytes(name.as_encoded_bytes()), name);
        assert_eq!(path_from_bytes(b"caf\xE9.txt"), Path::new("café.txt"));
    }
}
