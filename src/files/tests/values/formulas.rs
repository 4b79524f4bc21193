//! Formulas whose results a workbook does not hold.

use std::io::{self, Cursor, Write};

use rust_xlsxwriter::{Formula, Workbook};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::error::Result;
use crate::files::register::RegisterFile;
use crate::files::tests::workbooks::ods;
use crate::files::tests::{assert_refused, read_with, rows, settings_with};

fn read(bytes: Vec<u8>) -> Result<RegisterFile> {
    let settings = settings_with(&["c:category"], "[eligibility]\nexclude = ['office']");
    read_with(bytes, &settings, "")
}

/// Two people, with formulas in one column that have these results. An empty one is none.
fn xlsx(column: u16, results: [&str; 2]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.set_formula_result_default("");
    sheet
        .write_row(0, 0, ["id", "c", "office", "note"])
        .unwrap();

    for (row, result) in (1..).zip(results) {
        sheet
            .write_row(row, 0, [&format!("p{row}"), "a", "no", "x"])
            .unwrap();
        sheet
            .write(row, column, Formula::new("=B1").set_result(result))
            .unwrap();
    }
    replaced(workbook.save_to_buffer().unwrap(), " t=\"str\"", "")
}

/// The same workbook, with some of its XML replaced.
fn replaced(workbook: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    let mut parts = ZipArchive::new(Cursor::new(workbook)).unwrap();
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));

    for index in 0..parts.len() {
        let part = parts.by_index(index).unwrap();
        archive
            .start_file(part.name().unwrap(), SimpleFileOptions::default())
            .unwrap();
        let xml = io::read_to_string(part).unwrap().replace(old, new);
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_formula_without_a_result_is_refused_wherever_it_decides() {
    for column in [1, 2] {
        assert_refused(
            read(xlsx(column, ["1", ""])),
            &["1 fault", "row 3", "not its result"],
        );
    }
    assert_refused(read(xlsx(0, ["1", ""])), &["row 3", "there is no id"]);

    assert_eq!(
        rows(&read(xlsx(3, ["", ""])).unwrap()),
        ["p1|a|no|", "p2|a|no|"]
    );
}

#[test]
fn zeros_that_a_program_wrote_for_all_its_formulas_are_no_results() {
    let calculated = replaced(xlsx(2, ["0", "0"]), "fullCalcOnLoad=\"1\"", "");
    assert_eq!(rows(&read(calculated).unwrap()), ["p1|a|0|x", "p2|a|0|x"]);

    assert_refused(read(xlsx(2, ["0", "0"])), &["2 faults", "not its result"]);
    assert_eq!(
        rows(&read(xlsx(2, ["0", "1"])).unwrap()),
        ["p1|a|0|x", "p2|a|1|x"]
    );
}

#[test]
fn in_ods_an_empty_result_is_told_from_none() {
    let with_office = |office: &str| {
        let row = |cells: &[&str], last: &str| {
            let cells = cells
                .iter()
                .map(|cell| format!("<table-cell><p>{cell}</p></table-cell>"));
            format!("<table-row>{}{last}</table-row>", String::from_iter(cells))
        };
        read(ods(
            &(row(&["id", "c", "office"], "") + &row(&["1", "a"], office))
        ))
    };

    for unsaved in [
        "<table-cell formula='of:=1'/>",
        "<table-cell formula='of:=1' value-type='boolean'/>",
    ] {
        assert_refused(
            with_office(unsaved),
            &["column \"office\"", "not its result"],
        );
    }
    for empty in [
        "<table-cell formula='of:=A9'><p/></table-cell>",
        "<table-cell formula='of:=A9' string-value=''/>",
    ] {
        assert_eq!(rows(&with_office(empty).unwrap()), ["1|a|"]);
    }
}
