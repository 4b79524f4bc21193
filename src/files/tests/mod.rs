//! Files as clerks save them, and as nobody should.

mod limits;
mod replies;
mod round_trip;
mod settings;
mod template;
mod text;
mod values;
mod workbooks;

use std::io::Write;

use clap::Parser;

use super::ReadOptions;
use super::register::RegisterFile;
use crate::assembly::settings::Settings;
use crate::error::Result;

/// Settings with an id, and features given as `column:kind`. `more` holds further top-level keys.
fn settings_with(features: &[&str], more: &str) -> Settings {
    let feature = |feature: &&str| match feature.split_once(':').unwrap() {
        (_, "place") => {
            "[[feature]]\nkind = 'place'\nlatitude = 'lat'\nlongitude = 'lon'\n".to_owned()
        }
        (column, kind) => format!("[[feature]]\ncolumn = '{column}'\nkind = '{kind}'\n"),
    };
    let features: String = features.iter().map(feature).collect();
    super::settings::parse(
        "test",
        &format!("name = 't'\nid_column = 'id'\npanel_sizes = [1]\n{more}\n{features}"),
    )
    .unwrap()
}

fn options(flags: &str) -> ReadOptions {
    #[derive(Parser)]
    struct Command {
        #[command(flatten)]
        options: ReadOptions,
    }
    Command::parse_from(["allot"].into_iter().chain(flags.split_whitespace())).options
}

fn read(bytes: impl AsRef<[u8]>, features: &[&str], flags: &str) -> Result<RegisterFile> {
    super::fuzzing::read(
        bytes.as_ref(),
        &settings_with(features, ""),
        &options(flags),
    )
}

/// Each row as `id|cell|cell`.
fn rows(register: &RegisterFile) -> Vec<String> {
    (0..register.len())
        .map(|row| format!("{}|{}", register.id(row), register.cells(row).join("|")))
        .collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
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
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, parts: &[&str]) {
    assert_says(&result.unwrap_err().to_string(), parts);
}
