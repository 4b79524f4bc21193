//! What tables look like in each format, and that no cell can do harm.

use super::{Cell, Format, Table};

fn written(table: &Table, format: Format) -> String {
    let mut bytes = Vec::new();
    table.write_as(format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// It has a column twice, a wide letter, a control character and a formula.
fn awkward_table() -> Table {
    let mut table = Table::new(&["term", "id", "term"]);
    table.rows = vec![
        vec![1_u32.into(), "語\u{1B}".into(), Cell::Empty],
        vec![10_u32.into(), "=a".into(), 0.5.into()],
    ];
    table
}

#[test]
fn json_keeps_the_order_of_columns() {
    let expected = r#"[
  {"term": 1, "id": "語\u001b", "term (2)": null},
  {"term": 10, "id": "=a", "term (2)": 0.5}
]
"#;
    assert_eq!(written(&awkward_table(), Format::Json), expected);
    assert_eq!(written(&Table::new(&["id"]), Format::Json), "[]\n");
}

#[test]
fn text_is_aligned_and_harmless() {
    assert_eq!(
        awkward_table().to_text(),
        "term  id        term\n   1  語\\u{1b}\n  10  =a        0.50\n"
    );
}

#[test]
fn no_exported_cell_is_a_formula() {
    const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];
    #[rustfmt::skip]
    const PIECES: [&str; 28] = [
        "", "=", "+", "-", "@", "'", "\"", ",", ";", "|", "\t", "\n", "\r\n", "\r", " ", "é", "ß",
        "語", "007", "1.234", "O\"Neil, Jo", "=\"1\"", "sep=", "_x000D_", "<&>", "\u{1B}[2J", "a",
        "1E5",
    ];

    let mut table = Table::new(&["id", "=name", "note; more"]);
    for first in PIECES {
        for second in PIECES {
            for third in PIECES {
                let cell = Cell::from([first, second, third].concat());
                table.rows.push(vec![cell; 3]);
            }
        }
    }

    let text = written(&table, Format::Csv);
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes());
    for record in reader.records() {
        for cell in &record.unwrap() {
            assert!(!cell.starts_with(FORMULA_STARTS), "{cell:?}");
        }
    }
}

#[test]
fn csv_for_a_german_excel_has_semicolons_decimal_commas_and_a_mark() {
    let mut table = Table::new(&["name", "share"]);
    table.rows.push(vec!["Bär; Zoé".into(), 0.25.into()]);

    let text = written(&table, Format::SemicolonCsv);
    assert_eq!(text, "\u{FEFF}name;share\r\n\"Bär; Zoé\";0,25\r\n");
}
