//! What an older backup holds, so that it is not given up for one that holds less.
//!
//! An encrypted one cannot be read here, so a list lies beside it. That has the assemblies' names,
//! hashes of their logs and of the file, and no personal data.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::encryption::is_encrypted;
use crate::error::{Error, Result};
use crate::store::backup::{self, Contents};
use crate::store::durable;

pub enum Inventory {
    Whole(Contents),
    /// No restore would take it.
    Damaged,
    /// It cannot be opened, or it is encrypted and its list is lost.
    Unknown,
}

#[derive(Serialize, Deserialize)]
struct List {
    contents: Contents,
    /// Of the encrypted file.
    sha256: String,
}

pub fn read(path: &Path) -> Inventory {
    try_to_read(path).unwrap_or(Inventory::Unknown)
}

fn try_to_read(path: &Path) -> io::Result<Inventory> {
    let mut file = BufReader::new(File::open(path)?);
    if !is_encrypted(file.fill_buf()?) {
        return Ok(backup::check(file).map_or(Inventory::Damaged, Inventory::Whole));
    }

    let list: List = serde_json::from_slice(&fs::read(list_beside(path))?)?;
    if list.sha256 != sha256(path)? {
        return Ok(Inventory::Damaged);
    }
    Ok(Inventory::Whole(list.contents))
}

pub fn write_list(backup: &Path, contents: &Contents) -> Result<()> {
    let list = List {
        contents: contents.clone(),
        sha256: sha256(backup).map_err(|error| Error::file("read", backup, error))?,
    };
    let json = serde_json::to_vec(&list).map_err(|error| Error::internal(error.to_string()))?;
    durable::write(&list_beside(backup), &json)
}

pub fn list_beside(backup: &Path) -> PathBuf {
    backup.with_added_extension("contents")
}

fn sha256(path: &Path) -> io::Result<String> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hasher = Sha256::new();
    loop {
        let piece = file.fill_buf()?;
        if piece.is_empty() {
            return Ok(hex::encode(hasher.finalize()));
        }

        hasher.update(piece);
        let length = piece.len();
        file.consume(length);
    }
}
