//! Opens the files that commands are given, for the readers in `files`.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::error::{Error, Result};
use crate::files::Source;
use crate::files::output::printable;
use crate::files::source::too_large;
use crate::limits;

/// `-` is standard input.
pub fn open(path: &Path) -> Result<Source<'static>> {
    if path == Path::new("-") {
        return Source::new("standard input", io::stdin().lock());
    }

    let name = printable(&path.display().to_string()).into_owned();
    let file = File::open(path).map_err(|error| Error::file("read", path, error))?;
    let is_too_large = |about: std::fs::Metadata| about.len() > limits::UNPACKED_BYTES;
    if file.metadata().is_ok_and(is_too_large) {
        return Err(too_large(&name, limits::UNPACKED_BYTES));
    }
    Source::new(&name, file)
}
