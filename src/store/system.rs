//! What the standard library cannot ask of a disk.

use std::path::Path;

/// Nothing if the system does not tell.
#[cfg(target_os = "linux")]
pub fn free_bytes(folder: &Path) -> Option<u64> {
    // A file system that has no bound reports no blocks at all.
    let disk = rustix::fs::statvfs(folder).ok()?;
    (disk.f_blocks > 0).then(|| disk.f_bavail.saturating_mul(disk.f_frsize))
}

#[cfg(not(target_os = "linux"))]
pub fn free_bytes(_: &Path) -> Option<u64> {
    None
}

/// Asks the system to read a file, or all below a folder, from the disk the next time.
#[cfg(target_os = "linux")]
pub fn drop_from_cache(path: &Path) {
    if let Ok(files) = std::fs::read_dir(path) {
        files
            .flatten()
            .for_each(|file| drop_from_cache(&file.path()));
    } else if let Ok(file) = std::fs::File::open(path) {
        // It is only advice, and the reading that follows reports what is wrong with the file.
        let _ = rustix::fs::fadvise(&file, 0, None, rustix::fs::Advice::DontNeed);
    }
}

#[cfg(not(target_os = "linux"))]
pub fn drop_from_cache(_: &Path) {}
