//! Takes any bytes through every reader, and panics if one of the readers' promises is broken.

use std::collections::BTreeSet;
use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::encoding::Charset;
use super::options::{ReadOptions, Totals};
use super::source::SourceFile;
use super::{register, replies, settings, template};
use crate::assembly::intake::Intake;
use crate::population::text::{DateOrder, Decimal};

const NAME: &str = "fuzz";

/// Each column has a one-letter name, which a fuzzer soon finds.
const SETTINGS: &str = r#"
name = "fuzz"
id_column = "i"
household_columns = ["c"]
values = { addresses = "loose" }
panel_size = 1
terms = 1
feature = [
    { column = "c", kind = "category" },
    { column = "n", kind = "number" },
    { column = "d", kind = "date" },
]
"#;

/// The same for a table of counts, which may lack `n` and `s` if it is wide.
const CENSUS_SETTINGS: &str = r#"
name = "fuzz"
count_column = "n"
panel_size = 1
terms = 1
feature = [{ column = "c", kind = "category" }, { column = "s", kind = "category" }]
"#;

/// Stands between the files in one input.
const BETWEEN_PARTS: &[u8] = b"\n%%\n";

pub fn read_anything(bytes: &[u8]) {
    let options = options(bytes);

    // These two promise only not to panic.
    let _ = settings::parse(NAME, &String::from_utf8_lossy(bytes));
    let _ = replies::read(source(bytes), &replies::Expected::default(), &options);

    check_template(bytes, &options);
    check_register(bytes, SETTINGS, &options);
    check_register(bytes, CENSUS_SETTINGS, &options);
}

/// A fuzzer cannot mend checksums and offsets, so this builds the container for it. The bytes are
/// the records of an xls workbook, or the files of a zip archive, each under a line with its name.
pub fn read_any_parts(bytes: &[u8]) {
    if bytes.starts_with(b"\x09\x08") {
        return read_anything(&compound_file(bytes));
    }

    let files = parts(bytes).into_iter().filter_map(|part| {
        let (name, content) = part.split_at(part.iter().position(|&byte| byte == b'\n')?);
        Some((str::from_utf8(name).ok()?, &content[1..]))
    });
    read_anything(&zip_of(&Vec::from_iter(files)));
}

pub fn parts(mut bytes: &[u8]) -> Vec<&[u8]> {
    let mut parts = Vec::new();
    while let Some(end) = bytes
        .windows(BETWEEN_PARTS.len())
        .position(|at| at == BETWEEN_PARTS)
    {
        parts.push(&bytes[..end]);
        bytes = &bytes[end + BETWEEN_PARTS.len()..];
    }
    parts.push(bytes);
    parts
}

/// Of files with one name, it holds the first.
pub fn zip_of(files: &[(&str, &[u8])]) -> Vec<u8> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut names = BTreeSet::new();

    for &(name, content) in files {
        if name.len() < 256 && names.insert(name) && archive.start_file(name, stored).is_ok() {
            archive.write_all(content).expect("memory can be written");
        }
    }
    archive.finish().map(Cursor::into_inner).unwrap_or_default()
}

/// An xls workbook with these records.
pub fn compound_file(records: &[u8]) -> Vec<u8> {
    let write = || {
        let mut container = cfb::CompoundFile::create(Cursor::new(Vec::new()))?;
        let mut stream = container.create_stream("Workbook")?;
        stream.write_all(records)?;
        stream.flush()?;
        drop(stream);
        std::io::Result::Ok(container.into_inner().into_inner())
    };
    write().expect("memory can be written")
}

/// The length chooses, so that every input is still a file that could be given as it is.
fn options(bytes: &[u8]) -> ReadOptions {
    let mut options = ReadOptions {
        today: Some(jiff::civil::date(2030, 1, 1)),
        ..ReadOptions::default()
    };
    match bytes.len() % 8 {
        1 => {
            options.decimal = Some(Decimal::Comma);
            options.date_order = Some(DateOrder::MonthFirst);
            options.latest_year = Some(2010);
            options.totals = Totals::Drop;
        }
        3 => options.encoding = Charset::named("cp850"),
        5 => options.header_row = Some(2),
        _ => {}
    }
    options
}

/// The settings that are guessed for a register can always be parsed.
fn check_template(bytes: &[u8], options: &ReadOptions) {
    if let Err(error) = template::write(source(bytes), NAME, options) {
        assert_ne!(
            error.code(),
            "INVALID_SETTINGS",
            "init wrote unusable settings: {error}"
        );
    }
}

/// In a register that has been read, no id comes twice and the intake takes every row.
fn check_register(bytes: &[u8], settings: &str, options: &ReadOptions) {
    let settings = settings::parse(NAME, settings).expect("fixed settings are sound");
    let Ok(register) = register::read(source(bytes), &settings, options, &[]) else {
        return;
    };

    for warning in register.warnings() {
        assert!(!warning.to_string().is_empty());
    }

    let intake = Intake::new(&settings, register.columns()).expect("the columns suit the settings");
    let mut ids = BTreeSet::new();
    for row in 0..register.len() {
        assert!(ids.insert(register.id(row)), "an id comes twice");
        intake
            .read(&register.cells(row))
            .expect("the intake takes every row");
    }
}

pub fn source(bytes: &[u8]) -> SourceFile<'_> {
    SourceFile::new(NAME, bytes).expect("bytes in memory can be read")
}
