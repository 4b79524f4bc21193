//! Writes a command's result where the user asked for it, and in the format asked for.

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
#[cfg(unix)]
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValue;
use serde::Serialize;

use super::terminal;
use crate::error::{Code, Error, Result};
use crate::files::output::{Format, Screened, Table};

/// Where a result goes, and in which format.
#[derive(clap::Args)]
pub struct Destination {
    /// For people without it; csv and json are for programs
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to this file; its ending picks the format
    #[arg(id = "output", short = 'o', long = "output", value_name = "FILE")]
    pub path: Option<PathBuf>,
    /// Write CSV for a German or French Excel: with semicolons and decimal commas
    #[arg(long)]
    pub semicolons: bool,
}

impl Destination {
    pub fn is_for_people(&self) -> bool {
        let is_default = self.format.is_none() && self.path.is_none() && !self.semicolons;
        is_default || self.asks_for(Format::Text, "txt")
    }

    /// People get the text, readers of JSON the daemon's whole answer, and spreadsheets the table.
    pub fn write(
        &self,
        text: impl FnOnce() -> String,
        answer: &impl Serialize,
        table: &Table,
    ) -> Result<()> {
        if self.is_for_people() {
            self.write_text(&text())
        } else if self.asks_for(Format::Json, "json") {
            self.write_text(&json(answer))
        } else {
            self.write_table(table)
        }
    }

    pub fn write_text(&self, text: &str) -> Result<()> {
        write_text(self.path.as_deref(), text)
    }

    pub fn write_table(&self, table: &Table) -> Result<()> {
        let path = named_file(self.path.as_deref());
        let format = match (self.format, path) {
            (format, _) if !self.semicolons => format,
            (Some(format), _) => Some(format),
            (None, Some(path)) => Some(format_of(path)?),
            (None, None) => Some(Format::Csv),
        };
        let format = format.map(|format| format.with_semicolons(self.semicolons));
        write_table(table, format, path)
    }

    fn asks_for(&self, format: Format, extension: &str) -> bool {
        match self.format {
            Some(given) => given == format,
            None => has_extension(self.path.as_deref(), extension),
        }
    }
}

impl clap::ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Text, Self::Csv, Self::Json, Self::Xlsx]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Self::Text => ("text", "Aligned columns, for people"),
            Self::Csv => ("csv", "Comma-separated UTF-8"),
            Self::SemicolonCsv => return None,
            Self::Json => ("json", "An array with one object for each row"),
            Self::Xlsx => ("xlsx", "An Excel workbook"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

pub fn has_extension(path: Option<&Path>, extension: &str) -> bool {
    path.and_then(Path::extension)
        .is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The file to write. No path and `-` both stand for stdout, and give `None`.
pub fn named_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|&path| path != Path::new("-"))
}

pub fn write_text(path: Option<&Path>, text: &str) -> Result<()> {
    match named_file(path) {
        Some(path) => OutputFile::create(path)?.fill(|out| out.write_all(text.as_bytes())),
        None => terminal::print(text),
    }
}

/// Without a format, the path's extension picks one.
pub fn write_table(table: &Table, format: Option<Format>, path: Option<&Path>) -> Result<()> {
    let path = named_file(path);
    let format = match (format, path) {
        (Some(format), _) => format,
        (None, Some(path)) => format_of(path)?,
        (None, None) => Format::Text,
    };

    if format == Format::Xlsx && !table.fits_in_a_sheet() {
        return Err(Error::worded(
            Code::LimitExceeded,
            format!("{} rows do not fit in a sheet", table.rows.len()),
            "use --format csv",
        ));
    }

    let file = path.map(OutputFile::create).transpose()?;
    let is_terminal = match &file {
        Some(output) => output.file.is_terminal(),
        None => io::stdout().is_terminal(),
    };
    if format == Format::Xlsx && is_terminal {
        return Err(Error::worded(
            Code::InvalidArgument,
            "a terminal cannot show a workbook",
            "add --output FILE.xlsx",
        ));
    }

    match file {
        Some(file) if is_terminal => file.fill(|out| table.write_as(format, out)),
        Some(file) => file.fill(|out| table.write_as_file(format, out)),
        None => terminal::print_with(|out| table.write_as(format, out)),
    }
}

pub fn format_of(path: &Path) -> Result<Format> {
    let Some(extension) = path.extension() else {
        return Ok(Format::Csv);
    };

    match extension.to_string_lossy().to_ascii_lowercase().as_str() {
        "csv" => Ok(Format::Csv),
        "json" => Ok(Format::Json),
        "xlsx" => Ok(Format::Xlsx),
        "txt" => Ok(Format::Text),
        _ => Err(Error::worded(
            Code::InvalidArgument,
            format!(
                "the name {} does not say which format to write",
                path.display()
            ),
            "end it in .csv, .xlsx, .json or .txt, or add --format",
        )),
    }
}

/// What `--output` names: a file that only its owner can read, or a device such as `/dev/tty`.
struct OutputFile<'a> {
    path: &'a Path,
    file: File,
}

impl<'a> OutputFile<'a> {
    fn create(path: &'a Path) -> Result<Self> {
        let file = create_private(path).map_err(|error| Error::file("write", path, error))?;
        Ok(Self { path, file })
    }

    /// Fills it with whatever `write` writes.
    fn fill(self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let mut out = BufWriter::new(Screened::new(self.file));
        write(&mut out)
            .and_then(|()| out.flush())
            .map_err(|error| Error::file("write", self.path, error))
    }
}

fn create_private(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    options.mode(0o600);
    let file = options.write(true).create(true).truncate(true).open(path)?;

    // A file that was there before has kept its mode. Shared drives and memory sticks have no mode
    // to set, which is no reason to fail.
    #[cfg(unix)]
    if file.metadata()?.is_file() {
        let _ = file.set_permissions(PermissionsExt::from_mode(0o600));
    }
    Ok(file)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_csv_file_has_a_mark_for_excel_and_is_its_owners_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("letters.csv");
        fs::write(&path, "an older and longer file").unwrap();

        write_table(&Table::new(&["é"]), None, Some(&path)).unwrap();

        assert_eq!(fs::read_to_string(&path).unwrap(), "\u{FEFF}é\n");
        #[cfg(unix)]
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }

    #[test]
    fn an_unknown_extension_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("letters.ods");

        let error = write_table(&Table::default(), None, Some(&path)).unwrap_err();
        assert!(error.to_string().contains("--format"), "{error}");
    }
}
