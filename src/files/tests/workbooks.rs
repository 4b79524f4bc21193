//! Workbooks in xlsx and ods.

use std::fs::File;
use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::{assert_refused, assert_says, read, read_sheet, rows};
use crate::testing::shared_path;

const FEATURES: &[&str] = &["score:number", "born:date"];

/// A zip archive with one file.
pub fn zipped(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file(name, SimpleFileOptions::default())
        .unwrap();
    archive.write_all(content).unwrap();
    archive.finish().unwrap().into_inner()
}

/// An ods workbook with one sheet, whose rows are given as XML.
pub fn ods(rows: &str) -> Vec<u8> {
    let table = format!("<t:table t:name='People'>{rows}</t:table>");
    let content = format!("<o:document-content>{table}</o:document-content>");
    zipped("content.xml", content.as_bytes())
}

/// Adds a sheet with a title, a header in row 3, and two people with an empty row between them.
fn add_people(workbook: &mut Workbook, name: &str, first_id: u32) {
    let sheet = workbook.add_worksheet().set_name(name).unwrap();
    sheet.write(0, 1, "Residents").unwrap();
    sheet.write_row(2, 1, ["ID", "Score", "Born"]).unwrap();

    let padded = Format::new().set_num_format("0000");
    let american = Format::new().set_num_format("mm/dd/yy");
    let born = ExcelDateTime::from_ymd(1990, 2, 1).unwrap();
    sheet.write_with_format(3, 1, first_id, &padded).unwrap();
    sheet.write(3, 2, 1.234).unwrap();
    sheet.write_with_format(3, 3, &born, &american).unwrap();

    sheet.write(5, 1, 12).unwrap();
    sheet.write(5, 2, "2,5").unwrap();
}

#[test]
fn stored_numbers_and_dates_need_no_guess_and_shown_zeros_are_kept() {
    let mut workbook = Workbook::new();
    let cover = workbook.add_worksheet();
    cover.write(0, 0, "Read me first").unwrap();
    add_people(&mut workbook, "People", 7);

    let register = read(workbook.save_to_buffer().unwrap(), FEATURES, "").unwrap();
    assert_eq!(rows(&register), ["0007|1.234|1990-02-01", "12|2.5|"]);
    assert_says(
        &register.detected().to_string(),
        &["sheet \"People\" (2 of 2)", "header in row 3"],
    );
}

#[test]
fn two_sheets_that_fit_are_asked_about() {
    let mut workbook = Workbook::new();
    add_people(&mut workbook, "North", 1);
    add_people(&mut workbook, "South", 2);
    let bytes = workbook.save_to_buffer().unwrap();

    assert_refused(
        read(&bytes, FEATURES, ""),
        &["--sheet", "\"North\", \"South\""],
    );
    assert_refused(
        read(&bytes, FEATURES, "--sheet West"),
        &["no sheet \"West\""],
    );
    for flags in ["--sheet south", "--sheet 2"] {
        assert_eq!(read(&bytes, FEATURES, flags).unwrap().id(0), "0002");
    }
}

#[test]
fn an_id_too_long_for_a_number_is_refused() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["id", "c"]).unwrap();
    sheet
        .write_row(1, 0, [1.234_567_890_123_45e17, 1.0])
        .unwrap();

    assert_refused(
        read(workbook.save_to_buffer().unwrap(), &["c:category"], ""),
        &["row 2", "lost digits"],
    );
}

#[test]
fn ods_cells_are_read_with_their_repeats_and_without_their_comments() {
    const ROWS: &str = "
        <t:table-row t:number-rows-repeated='2'>
          <t:table-cell t:number-columns-repeated='1024'/>
        </t:table-row>
        <t:table-row>
          <t:table-cell><x:p>id</x:p></t:table-cell>
          <t:table-cell><x:p>score</x:p></t:table-cell>
          <t:table-cell><x:p>twin</x:p></t:table-cell>
          <t:table-cell><x:p>born</x:p></t:table-cell>
          <t:table-cell><x:p>name</x:p></t:table-cell>
        </t:table-row>
        <t:table-row>
          <t:table-cell o:value='7'><x:p>007</x:p></t:table-cell>
          <t:table-cell o:value='1.234' t:number-columns-repeated='2'><x:p>1,23</x:p></t:table-cell>
          <t:table-cell o:date-value='1990-02-01'><x:p>02/01/90</x:p></t:table-cell>
          <t:table-cell>
            <o:annotation><x:p>ask</x:p></o:annotation>
            <x:p>A<x:s/>&amp; <x:span>B</x:span></x:p>
            <x:p>C</x:p>
          </t:table-cell>
        </t:table-row>
        <t:table-row t:number-rows-repeated='1048570'>
          <t:table-cell t:number-columns-repeated='1024'/>
        </t:table-row>";

    let register = read(ods(ROWS), FEATURES, "").unwrap();
    assert_eq!(rows(&register), ["007|1.234|1.234|1990-02-01|A & B\nC"]);
    assert_says(
        &register.detected().to_string(),
        &["ods", "header in row 3"],
    );
}

#[test]
#[ignore = "needs ../shared"]
fn workbooks_from_real_spreadsheets_are_read() {
    assert_begins_with(
        "temperature.xlsx",
        &["label|value", "celsius|22.2222", "fahrenheit|72"],
    );
    assert_begins_with(
        "inventory-table.xlsx",
        &["Item|Type|Quantity", "1|Apple|50"],
    );
    assert_begins_with("date.xlsx", &["2021-01-01|15", "2021-01-02|16"]);
    assert_begins_with("date.ods", &["2021-01-01|15", "2021-01-01T10:10:10|16"]);
}

/// `expected` has the first rows of a shared workbook, each as `cell|cell`.
#[track_caller]
fn assert_begins_with(file: &str, expected: &[&str]) {
    let path = shared_path("data/formats/spreadsheets").join(file);
    let sheet = read_sheet(File::open(path).unwrap()).unwrap();

    let mut lines = Vec::new();
    for row in sheet.grid.rows().take(expected.len()) {
        let texts: Vec<_> = row.cells().map(|cell| sheet.header.text(cell)).collect();
        lines.push(texts.join("|"));
    }
    assert_eq!(lines, expected, "{file}");
}
