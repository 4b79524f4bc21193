//! Input past a limit. Endless input shows that the reader stops by itself.

use std::io::{Read, repeat};

use rust_xlsxwriter::Workbook;

use super::workbooks::{ods, zipped};
use super::{assert_refused, assert_says, gzip, read, read_sheet};
use crate::limits;

#[track_caller]
pub fn assert_over(bytes: impl Read, what: &str) {
    let Err(error) = read_sheet(bytes) else {
        panic!("the file was read, though {what:?} should be over its limit");
    };
    assert_eq!(error.code(), "LIMIT_EXCEEDED", "{error}");
    assert_says(&error.to_string(), &[what]);
}

#[test]
fn an_endless_line_is_refused() {
    assert_over(repeat(b'a'), "cell's length");
    assert_over(b"id,c\n1,\"".chain(repeat(b'\n')), "row 2, column 2");
    assert_over(b"id;c\n1".chain(repeat(b';')), "number of columns");

    let many_cells = "a;".repeat(limits::COLUMNS + 1);
    assert_over(many_cells.as_bytes(), "number of columns");

    let long_cells = format!("{},", "a".repeat(4_000)).repeat(100);
    assert_over(long_cells.as_bytes(), "row's length");
}

#[test]
fn input_at_a_limit_is_taken() {
    let other_names: String = (2..limits::COLUMNS)
        .map(|number| format!(",c{number}"))
        .collect();
    let longest_cell = "a".repeat(limits::CELL_BYTES);
    let other_cells = ",b".repeat(limits::COLUMNS - 2);
    let text = format!("id,c{other_names}\n1,{longest_cell}{other_cells}\n");

    let register = read(text, &["c:category"], "").unwrap();
    assert_eq!(register.columns().len(), limits::COLUMNS - 1);
}

#[test]
fn packed_files_may_not_grow_without_bound() {
    let megabyte = format!("{}\n", "a".repeat(1_023)).repeat(1_024);

    let text = gzip(megabyte.as_bytes()).repeat(4_000);
    assert_over(text.as_slice(), "unpacked size");

    let workbook = zipped("xl/sharedStrings.xml", megabyte.repeat(17).as_bytes());
    assert_over(workbook.as_slice(), "unpacked size");

    assert_refused(read(gzip(&ods("")), &["c:category"], ""), &["packed twice"]);

    let repeated_row = "<table-row number-rows-repeated='99999999'>\
        <table-cell><p>a long enough text</p></table-cell>\
        </table-row>";
    assert_over(ods(repeated_row).as_slice(), "unpacked size");
}

#[test]
fn a_far_away_cell_costs_nothing() {
    let in_last_column = workbook_with_stray_cell(1_048_575, 16_383);
    assert_over(in_last_column.as_slice(), "row 1048576, column 16384");

    let in_last_row = workbook_with_stray_cell(1_048_575, 400);
    assert_eq!(read(in_last_row, &["c:category"], "").unwrap().len(), 1);
}

/// A register of one person, and one more cell at this position.
fn workbook_with_stray_cell(row: u32, column: u16) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["id", "c"]).unwrap();
    sheet.write_row(1, 0, ["1", "a"]).unwrap();
    sheet.write(row, column, "x").unwrap();
    workbook.save_to_buffer().unwrap()
}
