//! What is written can be read again, and no bytes break the reader.

use super::*;
use crate::files::fuzzing::read_anything;
use crate::files::output::{self, Cell, Format, Table};
use crate::population::text::tidy;
use crate::sortition::Stream;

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

fn pick<T: Copy>(stream: &mut Stream, items: &[T]) -> T {
    items[stream.below(items.len() as u64) as usize]
}

fn awkward(stream: &mut Stream) -> String {
    tidy(
        &(0..stream.below(5))
            .map(|_| pick(stream, &PIECES))
            .collect::<String>(),
    )
    .into_owned()
}

fn register(stream: &mut Stream) -> Vec<Vec<String>> {
    let person = |number| {
        let id = format!(
            "{}{number}",
            pick(stream, &["", "00", "=", "'-", "@", "a,b"])
        );
        vec![id, awkward(stream), awkward(stream), awkward(stream)]
    };
    (0..5).map(person).collect()
}

fn table(people: &[Vec<String>]) -> Table {
    let rows = people
        .iter()
        .map(|person| person.iter().map(Cell::from).collect())
        .collect();
    Table {
        rows,
        ..Table::new(&["id", "c", "=name", "note; more"])
    }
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
        let people = register(&mut stream);
        let format = if case % 10 == 0 {
            Format::Xlsx
        } else {
            Format::Csv
        };
        let again = read(written(&table(&people), format), &["c:category"], "")
            .unwrap_or_else(|error| panic!("{people:?}\n{error}"));
        assert_eq!(
            rows(&again),
            people
                .iter()
                .map(|person| person.join("|"))
                .collect::<Vec<_>>(),
            "{format:?}"
        );
        assert_eq!(again.columns(), ["c", "=name", "note; more"]);
    }
}

#[test]
fn no_exported_cell_is_a_formula() {
    let mut stream = Stream::new([2; 32]);
    for _ in 0..200 {
        let bytes = written(&table(&register(&mut stream)), Format::Csv);
        for record in csv::ReaderBuilder::new()
            .has_headers(false)
            .from_reader(bytes.as_slice())
            .records()
        {
            assert!(
                record
                    .unwrap()
                    .iter()
                    .all(|cell| !cell.starts_with(['=', '+', '-', '@', '\t', '\r']))
            );
        }
    }
}

#[test]
fn any_dialect_that_another_writer_uses_is_detected() {
    let mut stream = Stream::new([3; 32]);
    for _ in 0..600 {
        let mut people = register(&mut stream);
        people
            .iter_mut()
            .flatten()
            .for_each(|cell| *cell = format!("x{cell}"));
        let mut writer = csv::WriterBuilder::new()
            .delimiter(pick(&mut stream, b",;\t|"))
            .terminator(pick(
                &mut stream,
                &[
                    csv::Terminator::CRLF,
                    csv::Terminator::Any(b'\n'),
                    csv::Terminator::Any(b'\r'),
                ],
            ))
            .quote_style(pick(
                &mut stream,
                &[csv::QuoteStyle::Necessary, csv::QuoteStyle::Always],
            ))
            .from_writer(Vec::new());
        writer.write_record(["id", "c", "name", "note"]).unwrap();
        people
            .iter()
            .for_each(|person| writer.write_record(person).unwrap());
        let again = read(writer.into_inner().unwrap(), &["c:category"], "").unwrap();
        assert_eq!(
            rows(&again),
            people
                .iter()
                .map(|person| person.join("|"))
                .collect::<Vec<_>>()
        );
    }
}

#[test]
fn damaged_files_cause_no_panic() {
    let mut stream = Stream::new([4; 32]);
    let seeds =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds/reader")).unwrap();
    let mut seeds: Vec<Vec<u8>> = seeds
        .map(|entry| std::fs::read(entry.unwrap().path()).unwrap())
        .collect();
    seeds.sort();
    for mut bytes in seeds.iter().cycle().take(1_500).cloned() {
        for _ in 0..=stream.below(4) {
            let at = stream.below(bytes.len() as u64) as usize;
            let noise = [stream.below(256) as u8];
            let piece = if stream.below(4) == 0 {
                &noise
            } else {
                pick(&mut stream, &PIECES).as_bytes()
            };
            bytes.splice(at..at + stream.below(2) as usize, piece.iter().copied());
        }
        read_anything(&bytes);
    }
}

#[test]
fn json_keeps_the_order_of_columns_and_text_is_aligned_and_harmless() {
    let rows = vec![
        vec![1_u32.into(), "語\u{1B}".into(), Cell::Empty],
        vec![10_u32.into(), "=a".into(), 0.5.into()],
    ];
    let table = Table {
        rows,
        ..Table::new(&["term", "id", "term"])
    };
    let json = "[\n  {\"term\": 1, \"id\": \"語\\u001b\", \"term (2)\": null},\n  {\"term\": 10, \"id\": \"=a\", \"term (2)\": 0.5}\n]\n";
    assert_eq!(
        String::from_utf8(written(&table, Format::Json)).unwrap(),
        json
    );
    assert_eq!(
        table.to_text(),
        "term  id        term\n   1  語\\u{1b}\n  10  =a        0.50\n"
    );
}

#[test]
fn a_csv_file_has_a_mark_for_excel_and_is_its_owners_alone() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("letters.csv");
    std::fs::write(&path, "an older and longer file").unwrap();
    output::write(&Table::new(&["é"]), None, Some(&path)).unwrap();
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "\u{FEFF}é\n");
    #[cfg(unix)]
    assert_eq!(
        std::os::unix::fs::PermissionsExt::mode(&path.metadata().unwrap().permissions()) & 0o777,
        0o600
    );
    assert_refused(
        output::write(&Table::default(), None, Some(&path.with_extension("ods"))),
        &["--format"],
    );
}
