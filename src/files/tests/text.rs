//! Encodings, delimiters, and the shape of a table.

use std::fs::{self, File};

use encoding_rs::{MACINTOSH, WINDOWS_1250, WINDOWS_1252};
use serde_json::Value;

use super::{
    assert_refused, assert_says, gzip, read, read_sheet, read_with, rows, settings_with, warnings,
};
use crate::assembly::settings::Settings;
use crate::files::sheet::Sheet;
use crate::testing::shared_path;

const CLEAN: &str = "id,name,town\n007,Zoé Müller,Zürich\n008,René Bär,Genève\n";
const PEOPLE: [&str; 2] = ["007|Zoé Müller|Zürich", "008|René Bär|Genève"];
const TOWN: &[&str] = &["town:category"];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn every_encoding_gives_the_same_people() {
    let marked = format!("\u{FEFF}{CLEAN}");
    let from_dos = b"id,name,town\n007,Zo\x82 M\x81ller,Z\x81rich\n\
        008,Ren\x82 B\x84r,Gen\x8Ave\n\x1A";

    for (bytes, name) in [
        (marked.clone().into_bytes(), "UTF-8"),
        (CLEAN.replace('ü', "u\u{308}").into_bytes(), "UTF-8"),
        (utf16(&marked, u16::to_le_bytes), "UTF-16LE"),
        (utf16(&marked, u16::to_be_bytes), "UTF-16BE"),
        (utf16(CLEAN, u16::to_le_bytes), "UTF-16LE"),
        (WINDOWS_1252.encode(CLEAN).0.into(), "windows-1252"),
        (MACINTOSH.encode(CLEAN).0.into(), "macintosh"),
        (from_dos.into(), "cp850"),
        (gzip(&utf16(&marked, u16::to_le_bytes)), "gzip, UTF-16LE"),
    ] {
        let register = read(bytes, TOWN, "").unwrap();
        assert_eq!(rows(&register), PEOPLE, "{name}");
        assert_says(&register.detected().to_string(), &[name]);
    }
}

#[test]
fn a_guessed_code_page_is_shown_and_can_be_overridden() {
    let bytes = b"id,town\n1,Li\xE8ge\n";

    let guessed = read(bytes, TOWN, "").unwrap();
    assert_says(
        &warnings(&guessed)[0],
        &["\"Liège\" in row 2", "--encoding"],
    );

    let overridden = read(bytes, TOWN, "--encoding windows-1250").unwrap();
    assert_eq!(rows(&overridden), ["1|Ličge"]);

    assert_refused(
        read(bytes, TOWN, "--encoding utf-8"),
        &["row 2", "not valid UTF-8"],
    );
}

#[test]
fn a_code_page_that_is_not_western_is_guessed_too() {
    let (polish, ..) = WINDOWS_1250.encode("id,town\n1,Łódź\n2,Gdańsk\n3,Białystok\n4,Wrocław\n");
    assert_eq!(read(polish, TOWN, "").unwrap().cells(0), ["Łódź"]);
}

#[test]
fn an_accent_far_down_decides_the_encoding() {
    let mut bytes = b"id,town\n".to_vec();
    for id in 0..20_000 {
        bytes.extend(format!("{id},Bern\n").bytes());
    }
    bytes.extend(b"last,Z\xFCrich\n");

    assert_eq!(read(bytes, TOWN, "").unwrap().cells(20_000), ["Zürich"]);
}

#[test]
fn two_encodings_in_one_file_are_refused() {
    assert_refused(
        read(b"id,town\n1,Z\xC3\xBCrich\n2,Z\xFCrich\n", TOWN, ""),
        &["row 2 is in UTF-8", "row 3"],
    );
}

#[test]
fn every_layout_gives_the_same_people() {
    for text in [
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " | "),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', "\n\n,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace("ch\n", "ch,\n").replace("ve\n", "ve,\n"),
        CLEAN.replace("id,name,town", " ID ,name, Town\u{A0}"),
        CLEAN
            .replace("007", "=\"007\"")
            .replace("Zürich", " \"Zürich\" "),
        CLEAN.trim_end().into(),
        format!("sep=^\r\n{}", CLEAN.replace(',', "^")),
        format!(
            "Residents, all wards, 2030\nTown;Bern\n\n{}",
            CLEAN.replace(',', ";")
        ),
        format!("{CLEAN},,0\nTotal,2,\nPrinted by the town hall\nID,Name,Town\n"),
        ",name,,id,town\n,Zoé Müller,,007,Zürich\n,René Bär,,008,Genève\n".into(),
    ] {
        let register = read(&text, TOWN, "").unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(rows(&register), PEOPLE, "{text}");
        assert_eq!(register.columns(), ["name", "town"], "{text}");
    }
}

#[test]
fn whatever_is_skipped_or_merged_is_reported() {
    let text = format!("{CLEAN}007,Zoé Müller,Zürich\n,see above,\nSumme,3,\n");

    let register = read(text, TOWN, "").unwrap();
    assert_eq!(rows(&register), PEOPLE);

    let expected = [
        "want of an id: row 5",
        "total, a note or the header again: row 6",
        "the same: row 4",
    ];
    assert_says(&warnings(&register).join("\n"), &expected);
}

#[test]
fn a_note_below_the_table_is_nobody_but_a_person_without_values_is_somebody() {
    let people: String = (1..=6).map(|id| format!("{id},Jo,Bern,1\n")).collect();
    let text =
        format!("id,name,town,ward\n{people}7,,,\n#N/A,,#N/A,\nEnde,,,\nStand:,1.3.2030,,\n");

    let register = read(text, TOWN, "").unwrap();
    assert_eq!(register.len(), 7);
    assert_eq!(register.id(6), "7");
    assert_says(
        &warnings(&register).join("\n"),
        &["want of an id: row 9", "header again: rows 10, 11"],
    );
}

#[test]
fn nobody_is_lost_or_shifted_in_silence() {
    for (row, parts) in [
        (",Jo Doe,Bern", &["row 4", "looks like a person"][..]),
        (
            "009,Doe, Jo,Bern",
            &["row 4", "3 cells, but this row has 4"],
        ),
        ("009,Doe, Jo,", &["row 4", "3 cells, but this row has 4"]),
        ("009,Bern", &["row 4", "this row has 2"]),
        (
            "009,\"Jo,Bern\n010,Al,Bern",
            &["row 4, column 2", "none closes it"],
        ),
        (
            "009,\"Jo,Bern\n010,\"Al\",Bern",
            &["row 4, column 2", "none closes it"],
        ),
        (
            "007,Zoé Müller,Bern",
            &["row 4", "also the id in row 2", "differs in \"town\""],
        ),
        ("\"1,23457E+15\",Jo,Bern", &["row 4", "lost digits"]),
    ] {
        assert_refused(read(format!("{CLEAN}{row}\n"), TOWN, ""), parts);
    }

    let swallowed = read(format!("{CLEAN}009,\"Jo,Bern\n010,Al\",Bern\n"), TOWN, "").unwrap();
    assert_says(&warnings(&swallowed)[0], &["whole rows", "row 4"]);
}

#[test]
fn harmless_quotes_stay_text() {
    let text = "id,name,town\n1,\"Jo\" Smith,Bern\n2,O\"Neil,Bern\n";
    let register = read(text, TOWN, "").unwrap();
    assert_eq!(rows(&register), ["1|\"Jo\" Smith|Bern", "2|O\"Neil|Bern"]);
}

#[test]
fn rows_are_numbered_as_a_spreadsheet_does() {
    let text = "sep=;\r\nTitle\r\n\r\nid;note;age\r\n1;\"two\r\nlines\";30\r\n\r\n2;;old\r\n";
    assert_refused(
        read(text, &["age:number"], ""),
        &["people.csv, row 6, column \"age\": \"old\" is not a number; write"],
    );
}

#[test]
fn columns_are_suggested_and_namesakes_never_chosen_between() {
    assert_refused(
        read("id,twon\n1,Bern\n", TOWN, ""),
        &["row 1, column \"town\"", "did you mean \"twon\"?"],
    );
    assert_refused(
        read("id,town,town\n1,Bern,Biel\n", TOWN, ""),
        &["2 columns have this name"],
    );

    let register = read("id,town,tel,tel,\n1,Bern,2,3,4\n", TOWN, "").unwrap();
    assert_eq!(register.columns(), ["town", "tel", "tel (2)", "column 5"]);
}

#[test]
fn flags_override_the_delimiter_and_the_header() {
    let text = "id:town\nold:Rome\nid:town\n1:Bern\n";
    let register = read(text, TOWN, "--delimiter : --header-row 3").unwrap();
    assert_eq!(rows(&register), ["1|Bern"]);
}

#[test]
fn without_an_id_column_people_are_numbered_whatever_stands_above_them() {
    let settings = Settings {
        id_column: None,
        ..settings_with(TOWN, "")
    };

    let register = read_with("Towns\n\ntown\nBern\n\nBern\n", &settings, "").unwrap();
    assert_eq!(rows(&register), ["1|Bern", "2|Bern"]);
}

#[test]
fn other_formats_are_named() {
    for (bytes, cause) in [
        (&b""[..], "it is empty"),
        (b"id,town\n", "nobody below the header"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", "not a sound workbook"),
        (b"%PDF-1.7", "PDF"),
        (b"id,town\n1,\0\0\0\0", "not text"),
        (b"PK\x03\x04", "not a sound workbook"),
        (&gzip(CLEAN.as_bytes())[..40], "cut short"),
    ] {
        assert_refused(read(bytes, TOWN, ""), &[cause]);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_csv_spectrum_reads_as_its_authors_expect() {
    let cases: Vec<_> = fs::read_dir(shared_path("data/formats/csv-spectrum"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "csv")
        .collect();
    assert!(!cases.is_empty());

    for path in cases {
        let json = fs::read(path.with_extension("json")).unwrap();
        let expected: Value = serde_json::from_slice(&json).unwrap();

        let sheet = read_sheet(File::open(&path).unwrap()).unwrap();
        assert_eq!(as_json(&sheet), expected, "{path:?}");
    }
}

/// An array with one object for each row.
fn as_json(sheet: &Sheet) -> Value {
    let header = &sheet.header;

    let mut objects = Vec::new();
    for row in sheet.body() {
        let texts = row.cells().map(|cell| header.text(cell));
        objects.push(Value::from_iter(header.columns.iter().zip(texts)));
    }
    Value::Array(objects)
}
