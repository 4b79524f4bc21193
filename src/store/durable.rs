//! Files that are whole or absent after a crash, and readable by their owner only.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use super::faults;
use crate::error::{Error, Result};

/// Replaces a small file.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    faults::write(|| replace(path, bytes)).map_err(|error| Error::file("write", path, error))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // The draft has a fixed name, so that crashes leave at most one behind.
    let draft = path.with_added_extension("new");
    let mut options = File::options();
    options.write(true).create(true).truncate(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);

    let mut file = options.open(&draft)?;
    file.write_all(bytes)?;
    file.sync_all()?;

    fs::rename(&draft, path)?;
    sync_parent(path)
}

/// Makes folders that only their owner can enter.
pub(super) fn private_folder() -> fs::DirBuilder {
    #[cfg_attr(not(unix), expect(unused_mut))]
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder
}

pub fn create_folder(path: &Path) -> Result<()> {
    let create = || {
        private_folder().recursive(true).create(path)?;
        sync_parent(path)
    };
    faults::write(create).map_err(|error| Error::file("create", path, error))
}

pub fn remove_folder(path: &Path) -> Result<()> {
    let remove = || {
        fs::remove_dir_all(path)?;
        sync_parent(path)
    };
    faults::write(remove).map_err(|error| Error::file("remove", path, error))
}

/// Does nothing if there is no such file.
pub(super) fn remove_if_there(path: &Path) -> Result<()> {
    if !path.exists() {
        return Ok(());
    }

    let remove = || {
        fs::remove_file(path)?;
        sync_parent(path)
    };
    faults::write(remove).map_err(|error| Error::file("remove", path, error))
}

/// A file's text, or nothing if there is no such file.
pub fn read(path: &Path) -> Result<Option<String>> {
    match fs::read_to_string(path) {
        Ok(text) => Ok(Some(text)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(Error::file("read", path, error)),
    }
}

/// The names in a folder, in order.
pub fn list(folder: &Path) -> Result<Vec<String>> {
    let unlisted = |error| Error::file("list", folder, error);

    let mut names = Vec::new();
    for entry in fs::read_dir(folder).map_err(unlisted)? {
        let name = entry.map_err(unlisted)?.file_name();
        names.push(name.to_string_lossy().into_owned());
    }

    names.sort();
    Ok(names)
}

/// A new name is durable only once its folder is.
pub fn sync_parent(path: &Path) -> io::Result<()> {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    sync_folder(parent.unwrap_or(Path::new(".")))
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    // Windows cannot open a folder, and journals names itself.
    if cfg!(unix) {
        File::open(folder)?.sync_all()?;
    }
    Ok(())
}

/// It lasts through a power cut only after [`sync_names`] on the folders.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    faults::write(|| fs::rename(from, to)).map_err(|error| Error::file("move", from, error))
}

pub fn sync_names(folder: &Path) -> Result<()> {
    faults::write(|| sync_folder(folder)).map_err(|error| Error::file("write", folder, error))
}
