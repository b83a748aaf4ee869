//! Creating, renaming and removing files within one directory.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsRawHandle;
use std::path::{self, Component, Path, PathBuf, Prefix};
use std::rc::Rc;

use windows_sys::Win32::Foundation::GENERIC_WRITE;
use windows_sys::Win32::Storage::FileSystem::{
    DELETE, FILE_DISPOSITION_INFO, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_READ,
    FileDispositionInfo, MoveFileExW, SetFileInformationByHandle, WRITE_DAC,
};

use super::access::make_private;
use super::check;
use super::files::flags_for;
use super::interrupts::SignalsDeferred;
use crate::os::{Existing, FileKind, FileState, Links, Metadata, Removal, parent_of};

/// In UTF-16 units, on every file system of Windows.
const MAX_NAME_LEN: usize = 255;

/// Its path begins with `\\?\`, which lifts the limit of 260 characters.
#[derive(Clone)]
pub struct Directory(Rc<Path>);

impl Directory {
    /// The directory that holds `path`.
    pub fn of(path: &Path) -> io::Result<Self> {
        let absolute = path::absolute(parent_of(path))?;
        let (mut components, mut verbatim) = (absolute.components(), OsString::from(r"\\?\"));
        let Some(Component::Prefix(prefix)) = components.next() else {
            return Ok(Self(absolute.into()));
        };
        match prefix.kind() {
            Prefix::Disk(_) => verbatim.push(prefix.as_os_str()),
            Prefix::UNC(server, share) => verbatim.push(Path::new("UNC").join(server).join(share)),
            _ => return Ok(Self(absolute.into())),
        }
        verbatim.push(components.as_path());
        Ok(Self(Path::new(&verbatim).into()))
    }

    /// Refuses a `name` that other programs would take for something else: a device such as `nul`, a
    /// stream such as `a:b`, or the name without its final dots and spaces.
    pub(super) fn path_of(&self, name: &OsStr) -> io::Result<PathBuf> {
        let is_plain = name.encode_wide().count() <= MAX_NAME_LEN
            && !name
                .as_encoded_bytes()
                .iter()
                .any(|byte| *byte < b' ' || br#"<>:"/\|?*"#.contains(byte))
            && path::absolute(name).is_ok_and(|path| path.file_name() == Some(name));
        if is_plain { Ok(self.0.join(name)) } else { Err(ErrorKind::InvalidFilename.into()) }
    }

    /// The state of the file called `name`, if there is one.
    pub fn state(&self, name: &OsStr, links: Links) -> io::Result<Option<FileState>> {
        match Metadata::with_links(&self.path_of(name)?, links) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            result => Ok(Some(result?.state)),
        }
    }

    /// Creates a file that does not exist yet. Nobody else can open it while it is open, and only its
    /// owner afterwards if it `is_private`.
    pub fn create(&self, name: &OsStr, is_private: bool) -> io::Result<File> {
        let path = self.path_of(name)?;
        let create = |rights| {
            let mut options = File::options();
            options.write(true).create_new(true).share_mode(FILE_SHARE_DELETE);
            options.access_mode(GENERIC_WRITE | FILE_READ_ATTRIBUTES | rights).open(&path)
        };
        // A network share may keep access lists to itself. Granting access then fails, with a warning.
        let file = match create(WRITE_DAC) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => return create(0),
            result => result?,
        };
        if is_private {
            make_private(&file).inspect_err(|_| drop(fs::remove_file(&path)))?;
        }
        Ok(file)
    }

    pub fn rename(&self, from: &OsStr, to: &OsStr, existing: Existing) -> io::Result<()> {
        let (from, to) = (self.path_of(from)?, self.path_of(to)?);
        if existing == Existing::Replace {
            return despite_read_only(&to, || fs::rename(&from, &to));
        }
        let [from, to] =
            [from, to].map(|path| path.as_os_str().encode_wide().chain([0]).collect::<Vec<_>>());
        // SAFETY: both paths end with a zero.
        check(unsafe { MoveFileExW(from.as_ptr(), to.as_ptr(), 0) })
    }

    pub fn remove(&self, name: &OsStr) -> io::Result<()> {
        let path = self.path_of(name)?;
        despite_read_only(&path, || fs::remove_file(&path))
    }

    /// Removes `name` if it leads to a file with the data of `as_read`.
    ///
    /// The file is checked and removed through one handle, which cannot be had while anyone has the
    /// file open to write, and keeps everyone from writing to it or renaming it.
    pub fn remove_unless_changed(&self, name: &OsStr, as_read: FileState) -> io::Result<Removal> {
        let (path, _signals) = (self.path_of(name)?, SignalsDeferred::new());
        despite_read_only(&path, || {
            let mut options = File::options();
            options.access_mode(DELETE | FILE_READ_ATTRIBUTES).share_mode(FILE_SHARE_READ);
            let file = options.custom_flags(flags_for(Links::NoFollow)).open(&path)?;
            let now = match Metadata::of(&file)? {
                link if link.kind == FileKind::Other => Metadata::at(&path)?,
                file => file,
            };
            if !as_read.has_same_data(now.state) {
                return Ok(Removal::Changed);
            }
            let order = FILE_DISPOSITION_INFO { DeleteFile: true };
            // SAFETY: the handle is open, and the call reads only `order`.
            check(unsafe {
                let (start, len) = ((&raw const order).cast(), size_of_val(&order) as u32);
                SetFileInformationByHandle(file.as_raw_handle(), FileDispositionInfo, start, len)
            })?;
            Ok(Removal::Removed)
        })
    }

    /// Makes the names in the directory survive a crash, where the file system lets us ask for that.
    pub fn sync(&self) -> io::Result<()> {
        let opened =
            File::options().write(true).custom_flags(flags_for(Links::Follow)).open(&self.0);
        match opened.and_then(|directory| directory.sync_all()) {
            Err(error) if error.kind() == ErrorKind::StorageFull => Err(error),
            _ => Ok(()),
        }
    }
}

/// Runs `remove` again without the read-only attribute of `path`, if that was in its way. As on Unix,
/// the attribute protects the content, and not the name.
fn despite_read_only<T>(path: &Path, remove: impl Fn() -> io::Result<T>) -> io::Result<T> {
    remove().or_else(|error| {
        let before = match fs::symlink_metadata(path).map(|file| file.permissions()) {
            Ok(before) if error.kind() == ErrorKind::PermissionDenied && before.readonly() => {
                before
            }
            _ => return Err(error),
        };
        let mut writable = before.clone();
        #[expect(
            clippy::permissions_set_readonly_false,
            reason = "on Windows it gives nobody access"
        )]
        writable.set_readonly(false);
        fs::set_permissions(path, writable)?;
        let id = || Metadata::with_links(path, Links::NoFollow).map(|file| file.id()).ok();
        let (old, result) = (id(), remove());
        if id() == old {
            fs::set_permissions(path, before)?;
        }
        result
    })
}
