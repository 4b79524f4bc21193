//! The files that a lottery writes. Each appears whole, and none in place of an input or a record.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::stopping::saving;
use crate::cli::output::{format_of, named_file, write_text};
use crate::error::{Code, Error, Result};
use crate::files::output::{Format, Table};
use crate::store::durable::sync_parent;
use crate::verify::lottery::is_record;

/// Names are reserved before the work, and contents are added after it.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    reserved: Vec<PathBuf>,
    files: Vec<Output>,
    pub semicolons: bool,
}

struct Output {
    path: PathBuf,
    bytes: Vec<u8>,
    may_replace: bool,
}

impl Outputs {
    pub fn sparing<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let inputs = inputs
            .into_iter()
            .filter_map(|path| path.canonicalize().ok());
        Self {
            inputs: inputs.collect(),
            reserved: Vec::new(),
            files: Vec::new(),
            semicolons: false,
        }
    }

    /// For a file that may take the place of an earlier result.
    pub fn reserve(&mut self, path: Option<&Path>) -> Result<()> {
        let Some(path) = path.filter(|path| !is_stream(path)) else {
            return Ok(());
        };

        let target = target(path).map_err(|error| Error::file("write", path, error))?;
        let what = if self.inputs.contains(&target) {
            "is also an input"
        } else if self.reserved.contains(&target) {
            "is named for two outputs"
        } else if target.is_dir() {
            "is a folder"
        } else if holds_record(&target) {
            "is a lottery's record or commitment, which is never overwritten"
        } else {
            self.reserved.push(target);
            return Ok(());
        };
        Err(taken(path, what))
    }

    pub fn reserve_table(&mut self, path: Option<&Path>) -> Result<()> {
        if let Some(path) = path {
            format_of(path)
                .map_err(|error| error.with_cure("end it in .csv, .xlsx, .json or .txt".into()))?;
        }
        self.reserve(path)
    }

    /// For a file that must not exist yet.
    pub fn reserve_new(&mut self, path: Option<&Path>) -> Result<()> {
        self.reserve(path)?;
        match path {
            Some(path) if is_stream(path) => Err(taken(path, "is not a file")),
            Some(path) if path.exists() => Err(taken(path, "exists already")),
            Some(_) | None => Ok(()),
        }
    }

    pub fn add_new(&mut self, path: Option<&Path>, text: impl FnOnce() -> String) {
        if let Some(path) = path {
            self.files.push(Output {
                path: path.into(),
                bytes: text().into(),
                may_replace: false,
            });
        }
    }

    pub fn add(&mut self, path: &Path, bytes: impl Into<Vec<u8>>) {
        self.files.push(Output {
            path: path.into(),
            bytes: bytes.into(),
            may_replace: true,
        });
    }

    pub fn add_table(&mut self, path: Option<&Path>, table: impl FnOnce() -> Table) -> Result<()> {
        let Some(path) = path else {
            return Ok(());
        };
        let format = format_of(path)?.with_semicolons(self.semicolons);
        let mut bytes = Vec::new();
        table()
            .write_as(format, &mut bytes)
            .map_err(|error| Error::file("write", path, error))?;

        // Excel needs a mark to read UTF-8, but it trips other tools, so plain ASCII goes without.
        if format == Format::Csv && !bytes.is_ascii() && !is_stream(path) {
            bytes.splice(..0, "\u{FEFF}".bytes());
        }
        self.add(path, bytes);
        Ok(())
    }

    /// Writes all drafts before the first takes its name, so that a full disk changes nothing.
    pub fn save(self) -> Result<()> {
        let (streams, files): (Vec<_>, Vec<_>) = self
            .files
            .into_iter()
            .partition(|file| is_stream(&file.path));

        let mut is_saved = saving();
        let mut drafts = Vec::new();
        for file in &files {
            drafts.push(
                file.draft()
                    .map_err(|error| Error::file("write", &file.path, error))?,
            );
        }
        for (file, draft) in files.iter().zip(drafts) {
            file.settle(draft)
                .map_err(|error| Error::file("write", &file.path, error))?;
        }
        *is_saved = !files.is_empty();
        drop(is_saved);

        for Output { path, bytes, .. } in streams {
            write_text(Some(&path), &String::from_utf8_lossy(&bytes))?;
        }
        Ok(())
    }
}

impl Output {
    /// Only its owner can read it.
    fn draft(&self) -> io::Result<NamedTempFile> {
        let target = target(&self.path)?;
        let mut draft = NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
        draft.write_all(&self.bytes)?;
        draft.as_file().sync_all()?;
        Ok(draft)
    }

    fn settle(&self, draft: NamedTempFile) -> io::Result<()> {
        let target = target(&self.path)?;
        if self.may_replace {
            draft.persist(&target)?;
        } else {
            draft.persist_noclobber(&target)?;
        }
        sync_parent(&target)
    }
}

/// Standard output, a device or a pipe, which is written to and never replaced.
fn is_stream(path: &Path) -> bool {
    let is_special = fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
    // If standard output goes to a file, its name leads there.
    named_file(Some(path)).is_none() || is_special || path == Path::new("/dev/stdout")
}

/// Where a name leads, through any links. The folder must exist.
fn target(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|error| {
        let absolute = std::path::absolute(path)?;
        let (folder, name) = absolute.parent().zip(absolute.file_name()).ok_or(error)?;
        Ok(folder.canonicalize()?.join(name))
    })
}

fn holds_record(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(64).read_to_end(&mut head));
    read.is_ok() && is_record(&head)
}

fn taken(path: &Path, what: &str) -> Error {
    Error::worded(
        Code::AlreadyExists,
        format!("{} {what}", path.display()),
        "choose another name; nothing was written",
    )
}
