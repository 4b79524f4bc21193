//! Takes any bytes through every reader, and panics if one of the readers' promises is broken.

use std::collections::BTreeSet;

use super::options::ReadOptions;
use super::register::{self, RegisterFile};
use super::sheet::{Sheet, Wanted};
use super::source::Source;
use super::{replies, settings, template};
use crate::assembly::intake::Intake;
use crate::assembly::settings::Settings;
use crate::error::Result;

/// Each column has a one-letter name, which a fuzzer soon finds.
const SETTINGS: &str = r#"
name = "fuzz"
id_column = "i"
panel_size = 1
terms = 1
feature = [{ column = "c", kind = "category" }, { column = "n", kind = "number" }, { column = "d", kind = "date" }]
"#;

pub fn read_anything(bytes: &[u8]) {
    let options = ReadOptions::default();
    let sheet = |wanted: &Wanted| Sheet::from_source(Source::new("fuzz", bytes)?, &options, wanted);
    let _ = settings::parse("fuzz", &String::from_utf8_lossy(bytes));
    let _ = sheet(&replies::wanted(None)).and_then(|sheet| replies::from_sheet(&sheet, None));
    if let Err(error) =
        sheet(&Wanted::default()).and_then(|sheet| template::from_sheet(sheet, "fuzz", &options))
    {
        assert_ne!(
            error.code(),
            "INVALID_SETTINGS",
            "init wrote unusable settings: {error}"
        );
    }
    let settings = settings::parse("fuzz", SETTINGS).expect("fixed settings are sound");
    if let Ok(register) = read(bytes, &settings, &options) {
        let intake =
            Intake::new(&settings, register.columns()).expect("the columns suit the settings");
        let mut ids = BTreeSet::new();
        for row in 0..register.len() {
            assert!(ids.insert(register.id(row)), "an id comes twice");
            intake
                .read(&register.cells(row))
                .expect("the intake takes every row");
        }
    }
}

pub(super) fn read(
    bytes: &[u8],
    settings: &Settings,
    options: &ReadOptions,
) -> Result<RegisterFile> {
    let sheet = Sheet::from_source(
        Source::new("people.csv", bytes)?,
        options,
        &register::wanted(settings),
    )?;
    register::from_sheet(sheet, settings, options, &[])
}
