//! Who may use a file. An output never gives access that its input did not give.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use rustix::fs::Mode;

use crate::os::Metadata;

const OWNER_BITS: u32 = 0o700;

/// What [`Metadata`] says about access.
#[derive(Clone, Copy)]
pub struct Permissions {
    pub(super) owner: u32,
    pub(super) group: u32,
    pub(super) mode: u32,
}

impl Permissions {
    /// A description of the set-user-ID or set-group-ID bit, if there is one. Such a file is not
    /// replaced even with `-f`.
    pub fn set_id_bit(self) -> Option<&'static str> {
        [(0o4000, "is set-user-ID"), (0o2000, "is set-group-ID")]
            .into_iter()
            .find_map(|(bit, description)| (self.mode & bit != 0).then_some(description))
    }

    pub fn is_sticky(self) -> bool {
        self.mode & 0o1000 != 0
    }
}

/// The owner, group, mode and access control list that a new file is to have.
#[derive(Clone)]
pub struct Access {
    /// `None` leaves the file to whoever runs the program.
    owner: Option<u32>,
    /// `None` is any group.
    group: Option<u32>,
    mode: u32,
    acl: Option<Vec<u8>>,
}

impl Access {
    /// What any new file gets, by the umask.
    pub fn by_default() -> Self {
        // Reading the mask takes setting it. No other thread creates files.
        let umask = rustix::process::umask(Mode::all());
        rustix::process::umask(umask);
        #[allow(clippy::useless_conversion, reason = "the type differs between systems")]
        let mode = 0o666 & !u32::from(umask.as_raw_mode());
        Self { owner: None, group: None, mode, acl: None }
    }

    /// The access for a copy of `file`. The access of a device is only an upper limit: anyone may
    /// write to `/dev/zero`, but not to its copy.
    pub fn of(file: &File, metadata: &Metadata) -> io::Result<Self> {
        let Permissions { owner, group, mode } = metadata.permissions;
        let mut access = Self {
            owner: Some(owner),
            group: Some(group),
            mode: mode & 0o777,
            acl: acl::get(file)?,
        };
        if !metadata.is_file() {
            access.restrict_to(&Self::by_default());
        }
        Ok(access)
    }

    /// Takes away whatever `other` does not give.
    pub fn restrict_to(&mut self, other: &Self) {
        let is_same = (self.owner, self.group, self.mode) == (other.owner, other.group, other.mode);
        if is_same && self.acl == other.acl {
            return;
        }
        let has_acl = self.acl.take().is_some() || other.acl.is_some();
        self.mode &= if has_acl { other.mode & OWNER_BITS } else { other.mode };
        if self.owner != other.owner {
            (self.owner, self.mode) = (None, for_any_owner(self.mode));
        }
        match (self.group, other.group) {
            (Some(one), Some(other)) if one != other => {
                (self.group, self.mode) = (None, for_any_group(self.mode));
            }
            (one, other) => self.group = one.or(other),
        }
    }

    /// Applies this access to `file`, which is private so far. After an error the file gives less
    /// access, never more.
    pub fn grant(&self, file: &File) -> io::Result<()> {
        let before = file.metadata()?;
        // The group goes first, so that its bits never apply to another group. The owner goes
        // last, since a file that was given away may no longer be changed.
        let group = self.group.filter(|&group| group != before.gid());
        let owner = self.owner.filter(|&owner| owner != before.uid());
        let has_group = group.is_none() || try_chown(file, None, group)?;
        let mode = match self.acl {
            Some(_) => self.mode & OWNER_BITS,
            None if has_group => self.mode,
            None => for_any_group(self.mode),
        };
        let set_mode = |mode| file.set_permissions(fs::Permissions::from_mode(mode));

        // The default list of the directory may name users whom the input kept out.
        acl::remove(file)?;
        let safe_mode = if owner.is_some() { for_any_owner(mode) } else { mode };
        set_mode(safe_mode)?;
        if owner.is_some() && try_chown(file, owner, None)? && safe_mode != mode {
            set_mode(mode)?;
        }
        self.acl.as_ref().filter(|_| has_group).map_or(Ok(()), |list| acl::set(file, list))
    }
}

/// Keeps the file from all but its owner.
pub fn make_private(file: &File) -> io::Result<()> {
    file.set_permissions(fs::Permissions::from_mode(0o600))
}

/// In a file of another group, users move between the classes "group" and "others". So both
/// classes get only what both had.
fn for_any_group(mode: u32) -> u32 {
    mode & OWNER_BITS | ((mode >> 3 & mode & 0o7) * 0o011)
}

/// In a file of another owner, the former owner is one of the group or the others.
fn for_any_owner(mode: u32) -> u32 {
    mode & ((mode >> 6) * 0o111)
}

/// Whether the change took effect. Most users may not give files away, which is no error, and
/// some file systems only pretend to.
fn try_chown(file: &File, owner: Option<u32>, group: Option<u32>) -> io::Result<bool> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match fchown(file, owner, group) {
        Err(error) if matches!(error.kind(), PermissionDenied | InvalidInput | Unsupported) => {
            return Ok(false);
        }
        result => result?,
    }
    let after = file.metadata()?;
    Ok(owner.is_none_or(|id| id == after.uid()) && group.is_none_or(|id| id == after.gid()))
}

/// POSIX access control lists, as the bytes of their extended attribute.
#[cfg(target_os = "linux")]
mod acl {
    use std::fs::File;
    use std::io;

    use rustix::buffer::spare_capacity;
    use rustix::fs::{XattrFlags, fgetxattr, fremovexattr, fsetxattr};
    use rustix::io::Errno;

    const NAME: &str = "system.posix_acl_access";
    const MAX_ATTRIBUTE_LEN: usize = 1 << 16;

    pub fn get(file: &File) -> io::Result<Option<Vec<u8>>> {
        // Few files have a list, and asking without a buffer is cheap.
        match fgetxattr(file, NAME, &mut [0; 0]) {
            Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => return Ok(None),
            result => result?,
        };
        let mut list = Vec::with_capacity(MAX_ATTRIBUTE_LEN);
        fgetxattr(file, NAME, spare_capacity(&mut list))?;
        list.shrink_to_fit();
        Ok(Some(list))
    }

    pub fn set(file: &File, list: &[u8]) -> io::Result<()> {
        Ok(fsetxattr(file, NAME, list, XattrFlags::empty())?)
    }

    pub fn remove(file: &File) -> io::Result<()> {
        match fremovexattr(file, NAME) {
            Err(Errno::NODATA | Errno::NOTSUP | Errno::NOSYS) => Ok(()),
            result => Ok(result?),
        }
    }
}

/// Other systems keep their lists in other ways, which are left alone.
#[cfg(not(target_os = "linux"))]
mod acl {
    use std::fs::File;
    use std::io;

    pub fn get(_: &File) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub fn set(_: &File, _: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn remove(_: &File) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_of_group_or_owner_gives_nobody_more() {
        assert_eq!([0o640, 0o604, 0o664, 0o755].map(for_any_group), [0o600, 0o600, 0o644, 0o755]);
        assert_eq!([0o644, 0o466, 0o077].map(for_any_owner), [0o644, 0o444, 0]);
    }
}
