//! Opens and reads the files that commands are given.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{UTF_8, WINDOWS_1252};

use super::terminal;
use crate::assembly::settings::Settings;
use crate::error::{Error, Result};
use crate::files::output::printable;
use crate::files::register::RegisterFile;
use crate::files::source::too_large;
use crate::files::{SourceFile, settings};
use crate::limits;

const SMALL_TEXT_BYTES: u64 = 1 << 20;

/// Opens a file for the readers in `files`. `-` is standard input.
pub fn open(path: &Path) -> Result<SourceFile<'static>> {
    if path == Path::new("-") {
        return SourceFile::new("standard input", io::stdin().lock());
    }

    let name = printable(&path.display().to_string()).into_owned();
    let file = open_file(path)?;
    if let Ok(metadata) = file.metadata()
        && metadata.len() > limits::UNPACKED_BYTES
    {
        return Err(too_large(&name, limits::UNPACKED_BYTES));
    }

    let folder = path.parent().unwrap_or(path).to_owned();
    let mut source = SourceFile::new(&name, file)?;
    source.beside = Some(Box::new(move |other| open(&folder.join(other))));
    Ok(source)
}

pub fn open_file(path: &Path) -> Result<File> {
    File::open(path).map_err(|error| Error::file("read", path, error))
}

pub fn read_settings(path: &Path) -> Result<Settings> {
    settings::read(open(path)?).inspect(report_doubts)
}

/// For `configure` and `renew`.
pub fn read_replacement(path: &Path) -> Result<Settings> {
    settings::read_replacement(open(path)?).inspect(report_doubts)
}

fn report_doubts(settings: &Settings) {
    for doubt in settings.doubts() {
        terminal::warn(&doubt.to_string());
    }
}

/// Tells on stderr how a register was read, and what was skipped, merged or guessed.
pub fn report_reading(register: &RegisterFile) {
    terminal::note(&register.detected().to_string());
    for warning in register.warnings() {
        terminal::warn(&warning.to_string());
    }
}

/// Reads a token, key or checkpoint, even if an editor has changed its encoding, line ends or
/// spaces.
pub fn read_small_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    open_file(path)?
        .take(SMALL_TEXT_BYTES)
        .read_to_end(&mut bytes)
        .map_err(|error| Error::file("read", path, error))?;

    let (mut text, _, is_malformed) = UTF_8.decode(&bytes);
    if is_malformed {
        text = WINDOWS_1252.decode(&bytes).0;
    }

    let text = text.replace("\r\n", "\n");
    let lines = text.trim().split(['\n', '\r']);
    Ok(lines.map(|line| line.trim().to_owned() + "\n").collect())
}

pub fn read_checkpoints(paths: &[PathBuf]) -> Result<Vec<String>> {
    paths.iter().map(|path| read_small_text(path)).collect()
}
