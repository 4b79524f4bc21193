//! Zipped tables, and old workbooks.

use super::workbooks::{ods, zipped};
use super::{assert_refused, assert_says, read, rows, warnings};
use crate::files::fuzzing::{compound_file, zip_of};

const TOWN: &[&str] = &["town:category"];
const TABLE: &[u8] = b"id;town\n1;Bern\n";
/// Written by xlwt, with a hidden sheet first.
const XLS: &[u8] = include_bytes!("../../../fuzz/seeds/reader/people.xls");

#[test]
fn the_table_in_a_zip_archive_is_found() {
    let long_note = "Read this first.\n".repeat(99);
    let archive = zip_of(&[
        ("README.txt", long_note.as_bytes()),
        ("__MACOSX/data/._people.csv", b"\0\0"),
        ("data/codes.csv", b"code;label\n1;one\n2;two\n"),
        ("data/people.csv", TABLE),
    ]);

    let register = read(&archive, TOWN, "").unwrap();
    assert_eq!(rows(&register), ["1|Bern"]);
    assert_says(
        &register.detected().to_string(),
        &["\"data/people.csv\" in a zip archive"],
    );
}

#[test]
fn of_several_tables_that_fit_one_must_be_named() {
    let archive = zip_of(&[("a.csv", TABLE), ("b.csv", b"id,town\n2,Thun\n")]);

    assert_refused(
        read(&archive, TOWN, ""),
        &["--sheet", "\"a.csv\", \"b.csv\""],
    );
    assert_eq!(
        rows(&read(&archive, TOWN, "--sheet B.csv").unwrap()),
        ["2|Thun"]
    );
}

#[test]
fn what_is_zipped_keeps_the_limits() {
    let empty_lines = zipped("people.csv", &vec![b'\n'; 17 << 20]);
    assert_refused(read(empty_lines, TOWN, ""), &["unpacked size"]);

    let twice = zipped("people.xlsx", &zipped("people.csv", TABLE));
    assert_refused(read(twice, TOWN, ""), &["not a sound workbook"]);
    assert_refused(
        read(zipped("people.ods", &ods("")), TOWN, ""),
        &["it is empty"],
    );
}

#[test]
fn an_old_workbook_is_read_like_a_new_one() {
    for bytes in [XLS.to_vec(), zipped("people.xls", XLS)] {
        let register = read(bytes, &["score:number", "born:date"], "").unwrap();

        let expected = [
            "0007|Zoé|1.234|1990-02-01|TRUE",
            "12|Łukasz|-2.5|1961-12-31|FALSE",
        ];
        assert_eq!(rows(&register), expected);
        assert_says(
            &register.detected().to_string(),
            &["xls workbook, sheet \"People\""],
        );
    }
}

/// A workbook with these records before its sheets, all of which are the same `cells`.
fn xls(globals: &[u8], sheets: u32, cells: &[u8]) -> Vec<u8> {
    let (begin, end) = (record(0x0809, &[0, 6, 0, 0]), record(0x000A, &[]));
    let offset = u32::try_from(begin.len() + globals.len() + end.len()).unwrap() + 13 * sheets;
    let sheet = record(
        0x0085,
        &[&offset.to_le_bytes()[..], b"\0\0\x01\0S"].concat(),
    );

    let sheets = sheet.repeat(sheets.try_into().unwrap());
    compound_file(&[&begin, globals, &sheets, &end, &begin, cells, &end].concat())
}

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    let length = u16::try_from(data.len()).unwrap();
    [&kind.to_le_bytes(), &length.to_le_bytes(), data].concat()
}

/// So many rows whose first cell is the first shared text.
fn shared_cells(rows: u16) -> Vec<u8> {
    let cell = |row: u16| record(0x00FD, &[&row.to_le_bytes()[..], &[0; 8]].concat());
    (0..rows).flat_map(cell).collect()
}

#[test]
fn a_shared_text_may_go_on_in_another_record_and_another_width() {
    let start = record(0x00FC, b"\x01\0\0\0\x01\0\0\0\x03\0\0ab");
    let texts = [start, record(0x003C, b"\x01\x41\x01")].concat();

    let sheet = super::read_sheet(xls(&texts, 1, &shared_cells(1)).as_slice()).unwrap();
    assert_eq!(sheet.header.columns, ["abŁ"]);
}

#[test]
fn an_old_workbook_cannot_grow_beyond_the_limits_or_hide_a_password() {
    let long_text = [&b"\x01\0\0\0\x01\0\0\0\0\x20\0"[..], &[b' '; 8_192]].concat();
    let texts = record(0x00FC, &long_text);

    for (bytes, cause) in [
        (xls(&texts, 1, &shared_cells(3_000)), "unpacked size"),
        (xls(&texts, 200, &shared_cells(50)), "bad structure"),
        (xls(&[], 1, &shared_cells(1)), "bad structure"),
        (xls(&record(0x002F, &[1, 0]), 1, &[]), "password"),
    ] {
        assert_refused(read(bytes, TOWN, ""), &[cause]);
    }
}

#[test]
fn a_later_part_without_a_header_is_named() {
    let archive = zip_of(&[
        ("1.csv", TABLE),
        ("2.csv", b"2;Thun\n3;Biel\n"),
        ("codes.csv", b"code;label;since\n"),
    ]);

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let first = workbook.add_worksheet();
    first
        .write_row_matrix(0, 0, [["id", "town"], ["1", "Bern"]])
        .unwrap();
    workbook
        .add_worksheet()
        .write_row(0, 0, ["2", "Thun"])
        .unwrap();
    workbook.add_worksheet().write(0, 0, "A note").unwrap();
    let workbook = workbook.save_to_buffer().unwrap();

    for (bytes, first, part) in [
        (archive, "1.csv", "\"2.csv\";"),
        (workbook, "1", "\"Sheet2\";"),
    ] {
        let said = |flags: &str| warnings(&read(&bytes, TOWN, flags).unwrap()).join("\n");
        assert_says(&said(""), &[&format!("as wide as the table: {part}")]);
        assert_eq!(said(&format!("--sheet {first}")), "");
    }
}

#[test]
fn an_old_workbooks_formula_without_a_result_is_refused() {
    let cell = |kind, row: u8, column: u8, rest: &[u8]| {
        record(kind, &[&[row, 0, column, 0, 0, 0], rest].concat())
    };
    let text = |row, column, text: &str| {
        let length = u8::try_from(text.len()).unwrap();
        cell(
            0x0204,
            row,
            column,
            &[&[length, 0, 0], text.as_bytes()].concat(),
        )
    };
    let with_result = |globals: &[u8], result: &[u8]| {
        let header = [text(0, 0, "id"), text(0, 1, "town")].concat();
        let person = [text(1, 0, "p1"), cell(0x0006, 1, 1, result)].concat();
        read(xls(globals, 1, &[header, person].concat()), TOWN, "")
    };
    let calculated = record(0x01C1, &[0; 8]);
    let empty = [3, 0, 0, 0, 0, 0, 0xFF, 0xFF];
    let text_to_follow = [0, 0, 0, 0, 0, 0, 0xFF, 0xFF];

    assert_refused(with_result(&[], &empty), &["not its result"]);
    assert_refused(with_result(&[], &[0; 8]), &["not its result"]);
    assert_refused(
        with_result(&calculated, &text_to_follow),
        &["not its result"],
    );
    assert_eq!(rows(&with_result(&calculated, &empty).unwrap()), ["p1|"]);
    assert_eq!(
        rows(&with_result(&[], &2.0_f64.to_le_bytes()).unwrap()),
        ["p1|2"]
    );
}
