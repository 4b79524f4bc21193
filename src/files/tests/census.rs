//! Tables of counts, as statistics offices publish them.

mod totals;
mod wide;

use super::{assert_refused, assert_says, options, rows, warnings};
use crate::error::Result;
use crate::files::register::{self, RegisterFile};
use crate::files::{ReadOptions, SourceFile, settings};

/// Reads a table whose counts are in `n`, with these columns as categories.
fn read(text: &str, features: &[&str], flags: &str) -> Result<RegisterFile> {
    read_as(text, features, &options(flags))
}

fn read_as(text: &str, features: &[&str], options: &ReadOptions) -> Result<RegisterFile> {
    let mut toml = String::from("name = 't'\npanel_sizes = [1]\ncount_column = 'n'\n");
    for column in features {
        toml += &format!("[[feature]]\nkind = 'category'\ncolumn = '{column}'\n");
    }

    let source = SourceFile::new("census.csv", text.as_bytes())?;
    register::read(source, &settings::parse("t", &toml)?, options, &[])
}

fn counts(register: &RegisterFile) -> Vec<u64> {
    let column = register.column("n").unwrap();
    let rows = 0..register.len();
    rows.map(|row| register.cells(row)[column].parse().unwrap())
        .collect()
}

/// The counts that come of a column of these cells, and the warnings.
fn column(cells: &str, flags: &str) -> (Vec<u64>, String) {
    let rows = cells.split(';').enumerate();
    let rows: String = rows.map(|(row, cell)| format!("g{row};{cell}\n")).collect();

    let register = read(&format!("a;n\n{rows}"), &["a"], flags).unwrap();
    (counts(&register), warnings(&register).join("\n"))
}

#[test]
fn signs_for_nobody_and_for_secrecy_are_zero_with_a_warning() {
    let (counts, warnings) = column("300;-;–;.;: c;<5;(17);1 200 p;45*", "");

    assert_eq!(counts, [300, 0, 0, 0, 0, 0, 17, 1_200, 45]);
    assert_says(
        &warnings,
        &[
            "\"-\" in \"n\" was read as 0, for nobody: row 3",
            "\".\" in \"n\" stands for a secret or unknown count",
            "\"<5\"",
        ],
    );
    assert_refused(read("a,n\nx,12 kg\ny,\nz,-3\n", &["a"], ""), &["3 faults"]);
}

#[test]
fn fractions_are_rounded_with_a_warning() {
    for cells in [
        "41.382716;39.904;22;30.117405",
        "41,382716;39,904;22;30,117405",
    ] {
        let (counts, warnings) = column(cells, "");
        assert_eq!(counts, [41, 40, 22, 30]);
        assert_says(&warnings, &["rounded", "as 41", "133 people of 133"]);
    }
}

#[test]
fn thousands_that_may_be_fractions_are_told_until_something_settles_them() {
    let cells = "41.383;39.904;22;30.117";

    let (counts, warnings) = column(cells, "");
    assert_eq!(counts, [41_383, 39_904, 22, 30_117]);
    assert_says(&warnings, &["\"41.383\" as 41383", "--decimal point"]);

    assert_eq!(column(cells, "--decimal point").0, [41, 40, 22, 30]);
    assert_eq!(column(cells, "--decimal comma"), (counts, String::new()));
    assert_eq!(column("41.383;1.200.000", "").1, "");
}

#[test]
fn footnotes_are_skipped() {
    let text = "a;b;n\nx;y;3\nx;z;4\n______\nQuelle;;\n© 2030\n";

    let register = read(text, &["a"], "").unwrap();
    assert_eq!(rows(&register), ["1|x|y|3", "2|x|z|4"]);
    assert_says(
        &warnings(&register).join("\n"),
        &["header again: rows 5, 6"],
    );
}
