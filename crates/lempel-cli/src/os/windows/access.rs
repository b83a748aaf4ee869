//! Who may use a file. An output never gives access that its input did not give.
//!
//! Owners and access control lists are handled in their text form, SDDL, such as `D:P(A;;FA;;;BA)`.

use std::fs::File;
use std::os::windows::io::AsRawHandle;
use std::ptr::null_mut;
use std::{io, slice};

use windows_sys::Win32::Foundation::{ERROR_INVALID_FUNCTION, ERROR_NOT_SUPPORTED, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSecurityDescriptorToStringSecurityDescriptorW as descriptor_to_text,
    ConvertStringSecurityDescriptorToSecurityDescriptorW as text_to_descriptor, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION, GetKernelObjectSecurity, OWNER_SECURITY_INFORMATION,
    SetKernelObjectSecurity,
};

use super::check;
use crate::os::Metadata;

/// What [`Metadata`] says about access.
#[derive(Clone, Copy)]
pub struct Permissions {
    pub(super) is_read_only: bool,
}

impl Permissions {
    pub fn set_id_bit(self) -> Option<&'static str> {
        None
    }

    pub fn is_sticky(self) -> bool {
        false
    }
}

/// The access control list and the read-only attribute that a new file is to have.
#[derive(Clone)]
pub struct Access {
    /// `None` keeps the file from all but its owner.
    list: Option<List>,
    is_read_only: bool,
}

#[derive(Clone, PartialEq, Eq)]
struct List {
    entries: String,
    owner: String,
}

impl Access {
    /// For data whose access is unknown.
    pub fn by_default() -> Self {
        Self { list: None, is_read_only: false }
    }

    /// The access for a copy of `file`.
    pub fn of(file: &File, metadata: &Metadata) -> io::Result<Self> {
        if !metadata.is_file() {
            return Ok(Self::by_default());
        }
        let (entries, owner) = (security(file, DACL_SECURITY_INFORMATION)?, owner_of(file)?);
        // A file system without lists lets everyone in.
        let entries = entries
            .filter(|entries| entries.contains('('))
            .unwrap_or_else(|| "D:(A;;FA;;;WD)".into());
        let list = List { entries, owner: owner.unwrap_or_default() };
        Ok(Self { list: Some(list), is_read_only: metadata.permissions.is_read_only })
    }

    /// Takes away whatever `other` does not give.
    pub fn restrict_to(&mut self, other: &Self) {
        self.list.take_if(|list| Some(&*list) != other.list.as_ref());
        self.is_read_only |= other.is_read_only;
    }

    /// Applies this access to `file`, which is private so far.
    pub fn grant(&self, file: &File) -> io::Result<()> {
        if let Some(List { entries, owner }) = &self.list
            && let Some(new_owner) = owner_of(file)?
        {
            // Whoever made the copy could read the input, and must be able to rename the output.
            let own_entry =
                if *owner == new_owner { String::new() } else { full_access(&new_owner) };
            set_list(file, &format!("{entries}{own_entry}"))?;
        }
        let mut permissions = file.metadata()?.permissions();
        permissions.set_readonly(true);
        if self.is_read_only { file.set_permissions(permissions) } else { Ok(()) }
    }
}

/// Keeps the file from all but its owner.
pub fn make_private(file: &File) -> io::Result<()> {
    owner_of(file)?.map_or(Ok(()), |owner| set_list(file, &format!("D:P{}", full_access(&owner))))
}

fn full_access(user: &str) -> String {
    format!("(A;;FA;;;{user})")
}

fn owner_of(file: &File) -> io::Result<Option<String>> {
    Ok(security(file, OWNER_SECURITY_INFORMATION)?
        .and_then(|text| Some(text.strip_prefix("O:")?.into())))
}

/// The `part` of the file's security descriptor, if its file system has them.
fn security(file: &File, part: u32) -> io::Result<Option<String>> {
    let (handle, mut len) = (file.as_raw_handle(), 0);
    // SAFETY: without a buffer, the call only says how long one must be.
    unsafe { GetKernelObjectSecurity(handle, part, null_mut(), 0, &mut len) };
    let mut descriptor = vec![0_u64; (len as usize).div_ceil(8)];
    let (descriptor, mut text, mut text_len) = (descriptor.as_mut_ptr().cast(), null_mut(), 0);
    // SAFETY: the buffer has `len` bytes. The text is ours until it is freed, and has `text_len` units.
    unsafe {
        if if_supported(check(GetKernelObjectSecurity(handle, part, descriptor, len, &mut len)))?
            .is_none()
        {
            return Ok(None);
        }
        check(descriptor_to_text(descriptor, SDDL_REVISION_1, part, &mut text, &mut text_len))?;
        let copy = String::from_utf16_lossy(slice::from_raw_parts(text, text_len as usize));
        LocalFree(text.cast());
        Ok(copy.split('\0').next().map(String::from))
    }
}

fn set_list(file: &File, entries: &str) -> io::Result<()> {
    let (text, mut descriptor) =
        (entries.encode_utf16().chain([0]).collect::<Vec<_>>(), null_mut());
    // SAFETY: the text ends with a zero. The descriptor is ours until it is freed.
    unsafe {
        check(text_to_descriptor(text.as_ptr(), SDDL_REVISION_1, &mut descriptor, null_mut()))?;
        let result = check(SetKernelObjectSecurity(
            file.as_raw_handle(),
            DACL_SECURITY_INFORMATION,
            descriptor,
        ));
        LocalFree(descriptor);
        if_supported(result).map(drop)
    }
}

fn if_supported(result: io::Result<()>) -> io::Result<Option<()>> {
    match result.as_ref().err().and_then(io::Error::raw_os_error).map(i32::cast_unsigned) {
        Some(ERROR_INVALID_FUNCTION | ERROR_NOT_SUPPORTED) => Ok(None),
        _ => result.map(Some),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::Directory;

    #[test]
    fn a_copy_is_private_until_it_gets_the_list_of_its_input() {
        let folder = tempfile::tempdir().unwrap();
        let directory = Directory::of(&folder.path().join("any")).unwrap();
        let [input, copy] =
            ["input", "copy"].map(|name| directory.create(name.as_ref(), true).unwrap());
        let list = |file| security(file, DACL_SECURITY_INFORMATION).unwrap().unwrap();
        let for_everyone =
            format!("D:P{}(A;;FR;;;WD)", full_access(&owner_of(&input).unwrap().unwrap()));
        set_list(&input, &for_everyone).unwrap();
        assert!(list(&input).contains(";WD)") && !list(&copy).contains(";WD)"));

        let mut access = Access::of(&input, &Metadata::of(&input).unwrap()).unwrap();
        access.grant(&copy).unwrap();
        assert_eq!(list(&copy), list(&input));
        access.restrict_to(&Access::by_default());
        assert!(access.list.is_none());
    }
}
