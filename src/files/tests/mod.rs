//! Files as clerks save them, and as nobody should.

mod census;
mod containers;
mod limits;
mod replies;
mod round_trip;
mod settings;
mod shape;
mod template;
mod text;
mod values;
mod workbook_limits;
mod workbooks;

use std::fmt::Debug;
use std::io::{Read, Write};

use clap::Parser;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::ReadOptions;
use super::register::RegisterFile;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::files::sheet::{Sheet, Wanted};
use crate::files::{self, SourceFile, register};

/// Settings with an id, and features given as `column:kind`. `more` holds further top-level keys.
fn settings_with(features: &[&str], more: &str) -> Settings {
    let mut text = format!("name = 't'\nid_column = 'id'\npanel_sizes = [1]\n{more}\n");

    for feature in features {
        let (column, kind) = feature.split_once(':').unwrap();
        let columns = match kind {
            "place" => "latitude = 'lat'\nlongitude = 'lon'".into(),
            _ => format!("column = '{column}'"),
        };
        text += &format!("[[feature]]\nkind = '{kind}'\n{columns}\n");
    }

    files::settings::parse("test", &text).unwrap()
}

/// The options that these command-line flags give.
fn options(flags: &str) -> ReadOptions {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        options: ReadOptions,
    }

    let arguments = ["allot"].into_iter().chain(flags.split_whitespace());
    Command::parse_from(arguments).options
}

/// Reads a register called `people.csv`. `features` are as for `settings_with`.
fn read(bytes: impl AsRef<[u8]>, features: &[&str], flags: &str) -> Result<RegisterFile> {
    read_with(bytes, &settings_with(features, ""), flags)
}

fn read_with(bytes: impl AsRef<[u8]>, settings: &Settings, flags: &str) -> Result<RegisterFile> {
    let source = SourceFile::new("people.csv", bytes.as_ref())?;
    register::read(source, settings, &options(flags), &[])
}

/// Reads a table with neither flags nor names of columns to go by.
fn read_sheet(bytes: impl Read) -> Result<Sheet> {
    let source = SourceFile::new("table", bytes)?;
    Sheet::from_source(source, &ReadOptions::default(), &Wanted::default())
}

/// Each row as `id|cell|cell`.
fn rows(register: &RegisterFile) -> Vec<String> {
    (0..register.len())
        .map(|row| format!("{}|{}", register.id(row), register.cells(row).join("|")))
        .collect()
}

/// The warnings in words.
fn warnings(register: &RegisterFile) -> Vec<String> {
    register
        .warnings()
        .iter()
        .map(ToString::to_string)
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, parts: &[&str]) {
    assert_says(&result.unwrap_err().to_string(), parts);
}
