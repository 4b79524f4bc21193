//! Input past a limit. Endless input shows that the reader stops by itself.

use std::io::{Read, repeat};

use super::workbooks::{ods, zipped};
use super::*;
use crate::files::sheet::{Sheet, Wanted};
use crate::files::source::Source;
use crate::limits;

#[track_caller]
fn assert_over(bytes: impl Read, what: &str) {
    let sheet = Source::new("huge", bytes)
        .and_then(|source| Sheet::from_source(source, &options(""), &Wanted::default()));
    let error = sheet.map(|_| ()).unwrap_err();
    assert_eq!(error.code(), "LIMIT_EXCEEDED", "{error}");
    assert_says(&error.to_string(), &[what]);
}

#[test]
fn an_endless_line_is_refused() {
    assert_over(repeat(b'a'), "cell's length");
    assert_over(b"id,c\n1,\"".chain(repeat(b'\n')), "row 2, column 2");
    assert_over(b"id;c\n1".chain(repeat(b';')), "number of columns");
    assert_over(
        "a;".repeat(limits::COLUMNS + 1).as_bytes(),
        "number of columns",
    );
    assert_over(
        format!("{},", "a".repeat(4_000)).repeat(100).as_bytes(),
        "row's length",
    );
}

#[test]
fn input_at_a_limit_is_taken() {
    let names: String = (2..limits::COLUMNS)
        .map(|number| format!(",c{number}"))
        .collect();
    let text = format!(
        "id,c{names}\n1,{}{}\n",
        "a".repeat(limits::CELL_BYTES),
        ",b".repeat(limits::COLUMNS - 2)
    );
    assert_eq!(
        read(text, &["c:category"], "").unwrap().columns().len(),
        limits::COLUMNS - 1
    );
}

#[test]
fn packed_files_may_not_grow_without_bound() {
    let megabyte = format!("{}\n", "a".repeat(1_023)).repeat(1_024);
    assert_over(
        gzip(megabyte.as_bytes()).repeat(4_000).as_slice(),
        "unpacked size",
    );
    assert_over(
        zipped("xl/sharedStrings.xml", megabyte.repeat(17).as_bytes()).as_slice(),
        "unpacked size",
    );
    assert_refused(read(gzip(&ods("")), &["c:category"], ""), &["packed twice"]);
    let row = "<table-row number-rows-repeated='99999999'><table-cell><p>a long enough text</p></table-cell></table-row>";
    assert_over(ods(row).as_slice(), "unpacked size");
}

#[test]
fn a_far_away_cell_costs_nothing() {
    let with_cell = |row, column| {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        let sheet = workbook
            .add_worksheet()
            .write_row(0, 0, ["id", "c"])
            .unwrap()
            .write_row(1, 0, ["1", "a"])
            .unwrap();
        sheet.write(row, column, "x").unwrap();
        workbook.save_to_buffer().unwrap()
    };
    assert_over(
        with_cell(1_048_575, 16_383).as_slice(),
        "row 1048576, column 16384",
    );
    assert_eq!(
        read(with_cell(1_048_575, 400), &["c:category"], "")
            .unwrap()
            .len(),
        1
    );
}
