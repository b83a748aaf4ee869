//! The files to measure on.

use std::path::Path;
use std::{fs, io};

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The non-empty files directly in `folder`, by name.
pub fn load(folder: &Path) -> io::Result<Vec<File>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if entry.path().is_file() {
            let name = entry.file_name().to_string_lossy().into_owned();
            files.push(File { name, bytes: fs::read(entry.path())? });
        }
    }
    files.retain(|file| !file.bytes.is_empty());
    files.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(files)
}
