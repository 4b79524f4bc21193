//! What an older backup holds, so that it is not given up for one that holds less.
//!
//! An encrypted one cannot be read here, so a list lies beside it. That has the assemblies' names
//! and the sizes of their logs, and no personal data.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

use super::encryption::is_encrypted;
use crate::error::{Error, Result};
use crate::store::backup::{self, Contents};
use crate::store::durable;

/// Nothing if the file is absent, damaged, no backup, or encrypted and without its list.
pub fn read(path: &Path) -> Option<Contents> {
    let mut file = BufReader::new(File::open(path).ok()?);
    if !is_encrypted(file.fill_buf().ok()?) {
        return backup::check(file).ok();
    }
    serde_json::from_slice(&fs::read(list_beside(path)).ok()?).ok()
}

pub fn write_list(backup: &Path, contents: &Contents) -> Result<()> {
    let json = serde_json::to_vec(contents).map_err(|error| Error::internal(error.to_string()))?;
    durable::write(&list_beside(backup), &json)
}

pub fn list_beside(backup: &Path) -> PathBuf {
    backup.with_added_extension("contents")
}
