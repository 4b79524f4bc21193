//! Takes any bytes through every reader, and panics if one of the readers' promises is broken.

use std::collections::BTreeSet;

use super::options::ReadOptions;
use super::source::SourceFile;
use super::{register, replies, settings, template};
use crate::assembly::intake::Intake;

const NAME: &str = "fuzz";

/// Each column has a one-letter name, which a fuzzer soon finds.
const SETTINGS: &str = r#"
name = "fuzz"
id_column = "i"
panel_size = 1
terms = 1
feature = [
    { column = "c", kind = "category" },
    { column = "n", kind = "number" },
    { column = "d", kind = "date" },
]
"#;

pub fn read_anything(bytes: &[u8]) {
    let options = ReadOptions::default();

    // These two promise only not to panic.
    let _ = settings::parse(NAME, &String::from_utf8_lossy(bytes));
    let _ = replies::read(source(bytes), &replies::Expected::default(), &options);

    check_template(bytes, &options);
    check_register(bytes, &options);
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
fn check_register(bytes: &[u8], options: &ReadOptions) {
    let settings = settings::parse(NAME, SETTINGS).expect("fixed settings are sound");
    let Ok(register) = register::read(source(bytes), &settings, options, &[]) else {
        return;
    };

    let intake = Intake::new(&settings, register.columns()).expect("the columns suit the settings");
    let mut ids = BTreeSet::new();
    for row in 0..register.len() {
        assert!(ids.insert(register.id(row)), "an id comes twice");
        intake
            .read(&register.cells(row))
            .expect("the intake takes every row");
    }
}

fn source(bytes: &[u8]) -> SourceFile<'_> {
    SourceFile::new(NAME, bytes).expect("bytes in memory can be read")
}
