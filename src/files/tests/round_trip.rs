//! What is written can be read again, and no bytes break the reader.

use std::fs;

use csv::{QuoteStyle, Terminator};

use super::{read, rows};
use crate::convert::Convert;
use crate::files::fuzzing::{read_any_parts, read_anything};
use crate::files::output::{Cell, Format, Table};
use crate::population::text::tidy;
use crate::sortition::Stream;

/// Bits of text that mean something to a spreadsheet, a terminal or one of the formats.
const PIECES: [&str; 26] = [
    "=",
    "+",
    "-",
    "@",
    "'",
    "\"",
    ",",
    ";",
    "|",
    "\t",
    "\n",
    "\r\n",
    " ",
    "é",
    "ß",
    "語",
    "007",
    "1.234",
    "O\"Neil, Jo",
    "=\"1\"",
    "sep=",
    "_x000D_",
    "<&>",
    "\u{1B}[2J",
    "a",
    "1E5",
];

/// An id and three more cells.
type Person = [String; 4];

fn below(stream: &mut Stream, bound: usize) -> usize {
    stream.below(bound.to_u64()).to_usize()
}

fn pick<T: Copy>(stream: &mut Stream, items: &[T]) -> T {
    items[below(stream, items.len())]
}

fn awkward_cell(stream: &mut Stream) -> String {
    let pieces = below(stream, 5);
    let text: String = (0..pieces).map(|_| pick(stream, &PIECES)).collect();
    tidy(&text).into_owned()
}

fn awkward_people(stream: &mut Stream) -> Vec<Person> {
    let mut people = Vec::new();
    for number in 0..5 {
        let prefix = pick(stream, &["", "00", "=", "'-", "@", "a,b"]);
        people.push([
            format!("{prefix}{number}"),
            awkward_cell(stream),
            awkward_cell(stream),
            awkward_cell(stream),
        ]);
    }
    people
}

/// The people in the form that `rows` gives.
fn as_rows(people: &[Person]) -> Vec<String> {
    people.iter().map(|person| person.join("|")).collect()
}

fn table(people: &[Person]) -> Table {
    let mut table = Table::new(&["id", "c", "=name", "note; more"]);
    for person in people {
        table.rows.push(person.iter().map(Cell::from).collect());
    }
    table
}

fn written(table: &Table, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    table.write_as(format, &mut bytes).unwrap();
    bytes
}

#[test]
fn exporting_then_importing_gives_the_same_register() {
    let mut stream = Stream::new([1; 32]);

    for case in 0..600 {
        let people = awkward_people(&mut stream);
        let format = if case % 10 == 0 {
            Format::Xlsx
        } else {
            Format::Csv
        };

        let bytes = written(&table(&people), format);
        let register =
            read(bytes, &["c:category"], "").unwrap_or_else(|error| panic!("{people:?}\n{error}"));

        assert_eq!(rows(&register), as_rows(&people), "{format:?}");
        assert_eq!(register.columns(), ["c", "=name", "note; more"]);
    }
}

#[test]
fn any_dialect_that_another_writer_uses_is_detected() {
    let mut stream = Stream::new([3; 32]);

    for _ in 0..600 {
        // The other writer guards no formulas, so no cell may begin like a guarded one.
        let mut people = awkward_people(&mut stream);
        for cell in people.iter_mut().flatten() {
            cell.insert(0, 'x');
        }

        let mut writer = writer_of_any_dialect(&mut stream);
        writer.write_record(["id", "c", "name", "note"]).unwrap();
        for person in &people {
            writer.write_record(person).unwrap();
        }

        let register = read(writer.into_inner().unwrap(), &["c:category"], "").unwrap();
        assert_eq!(rows(&register), as_rows(&people));
    }
}

fn writer_of_any_dialect(stream: &mut Stream) -> csv::Writer<Vec<u8>> {
    let line_ends = [
        Terminator::CRLF,
        Terminator::Any(b'\n'),
        Terminator::Any(b'\r'),
    ];

    csv::WriterBuilder::new()
        .delimiter(pick(stream, b",;\t|"))
        .terminator(pick(stream, &line_ends))
        .quote_style(pick(stream, &[QuoteStyle::Necessary, QuoteStyle::Always]))
        .from_writer(Vec::new())
}

#[test]
fn damaged_files_cause_no_panic() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/reader");
    let mut seeds: Vec<Vec<u8>> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| fs::read(entry.unwrap().path()).unwrap())
        .collect();
    seeds.sort();

    let mut stream = Stream::new([4; 32]);
    for mut bytes in seeds.iter().cycle().take(1_500).cloned() {
        for _ in 0..=below(&mut stream, 4) {
            damage(&mut bytes, &mut stream);
        }
        read_anything(&bytes);
    }
}

/// Puts a random byte or one of `PIECES` before some byte, or in its place.
fn damage(bytes: &mut Vec<u8>, stream: &mut Stream) {
    let start = below(stream, bytes.len());
    let noise = [u8::try_from(below(stream, 256)).unwrap()];
    let inserted = if below(stream, 4) == 0 {
        &noise
    } else {
        pick(stream, &PIECES).as_bytes()
    };

    let end = start + below(stream, 2);
    bytes.splice(start..end, inserted.iter().copied());
}

#[test]
fn damaged_parts_of_workbooks_cause_no_panic() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/workbook");
    let mut stream = Stream::new([5; 32]);

    for name in ["ods", "xls", "xlsx", "zip"] {
        let seed = fs::read(format!("{folder}/{name}")).unwrap();
        for _ in 0..25 {
            let mut bytes = seed.clone();
            damage(&mut bytes, &mut stream);
            read_any_parts(&bytes);
        }
    }
}
