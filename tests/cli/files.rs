//! Registers and settings as clerks save them, through the built program.

use std::fs::File;
use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::common::{
    Council, assert_contains, assert_starts_with, run, shared_path, utf_16, windows_1252,
};

const SETTINGS: &str = r#"# Für die Gemeinde
name = "town"
id_column = "id"
panel_size = 6
terms = 3

[[feature]]
column = "district"
kind = "category"

[[feature]]
column = "income"
kind = "number"

[[feature]]
column = "born"
kind = "date"
bands = [1960, 1980]
"#;

const HEADER: [&str; 5] = ["id", "name", "district", "income", "born"];

/// The cells under [`HEADER`].
type Person = [String; 5];

/// A folder with `town.toml` and `town.csv`, and no daemon.
fn town() -> Council {
    let council = Council::stopped();
    council.write("town.toml", SETTINGS);
    council.write("town.csv", table(people(), ","));
    council
}

fn people() -> Vec<Person> {
    (1..=120).map(person).collect()
}

/// Number 7 is the only one on the island.
fn person(number: usize) -> Person {
    let district = match number {
        7 => "Île",
        _ => ["Süd", "Côte d'Or", "Città"][number % 3],
    };
    let year = 1940 + number * 7 % 60;
    let month = 1 + number % 12;
    let day = 1 + number * 5 % 28;

    [
        format!("{number:04}"),
        format!("Zoé {number}"),
        district.into(),
        format!("{}.{}", 1_000 + number * 37 % 900, number % 10),
        format!("{year}-{month:02}-{day:02}"),
    ]
}

fn table(people: impl IntoIterator<Item = Person>, delimiter: &str) -> String {
    let mut text = HEADER.join(delimiter) + "\n";
    for person in people {
        text += &person.join(delimiter);
        text += "\n";
    }
    text
}

/// Has a title, semicolons, decimal commas, dates with the day first, and an empty last row.
fn german_excel_csv() -> Vec<u8> {
    let mut people = people();
    for [_, _, _, income, born] in &mut people {
        *income = income.replace('.', ",").replacen('1', "1.", 1);
        *born = born.rsplit('-').collect::<Vec<_>>().join(".");
    }

    let text = format!("Einwohner, Stand März\n\n{};;;;\n", table(people, ";"));
    windows_1252(&text.replace('\n', "\r\n"))
}

/// Has a title, and cells that are typed as numbers and dates.
fn workbook() -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Einwohner").unwrap();
    sheet.write_row(2, 0, HEADER).unwrap();

    let date = Format::new().set_num_format("dd.mm.yy");
    for (row, [id, name, district, income, born]) in (3..).zip(people()) {
        let income: f64 = income.parse().unwrap();
        let born = ExcelDateTime::parse_from_str(&born).unwrap();
        sheet.write_row(row, 0, [id, name, district]).unwrap();
        sheet.write(row, 3, income).unwrap();
        sheet.write_with_format(row, 4, &born, &date).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

fn with_columns_reversed(csv: &str) -> String {
    csv.lines()
        .map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn draw(council: &Council, settings: &str, register: &str) -> String {
    council.csv(&format!("simulate {settings} '{register}' --seed 1"))
}

#[test]
fn however_a_register_is_saved_the_draw_is_the_same() {
    let council = town();
    let clean = council.read("town.csv");
    let expected = draw(&council, "town.toml", "town.csv");
    assert_starts_with(&expected, "draw,term,id\n1,1,0");
    assert_eq!(expected.lines().count(), 19, "{expected}");

    let with_sep_line = format!("sep=|\n{}", table(people(), "|"));
    let in_capitals = table(people(), " , ").to_uppercase();
    let decomposed = clean.replacen('ü', "u\u{308}", 9);
    let repeated = table(people().into_iter().rev().chain(people()), ",");
    for (name, bytes) in [
        ("a byte-order mark", format!("\u{feff}{clean}").into_bytes()),
        ("Unicode text", utf_16(&table(people(), "\t"))),
        ("German Excel", german_excel_csv()),
        ("a sep line", with_sep_line.into()),
        ("capitals and spaces", in_capitals.into()),
        ("decomposed accents", decomposed.into()),
        ("rows reversed and repeated", repeated.into()),
        ("columns reversed", with_columns_reversed(&clean).into()),
        ("gzip", gzip(&clean)),
        ("xlsx", workbook()),
    ] {
        council.write("other", bytes);
        assert_eq!(draw(&council, "town.toml", "other"), expected, "{name}");
    }
}

#[test]
fn a_register_on_standard_input_gives_the_same_draw() {
    let council = town();
    let mut simulate = council.command("simulate town.toml - --seed 1 --format csv");
    simulate.stdin(File::open(council.path("town.csv")).unwrap());

    let drawn = run(&mut simulate).ok();

    assert_eq!(drawn, draw(&council, "town.toml", "town.csv"));
}

#[test]
fn however_notepad_saves_the_settings_the_draw_is_the_same() {
    let council = town();
    let expected = draw(&council, "town.toml", "town.csv");

    let text = SETTINGS.replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}").into_bytes();
    for bytes in [marked, utf_16(&text), windows_1252(&text)] {
        council.write("other.toml", bytes);
        assert_eq!(draw(&council, "other.toml", "town.csv"), expected);
    }
}

#[test]
fn an_ambiguous_register_draws_nobody_until_a_flag_settles_it() {
    let council = town();
    let mut people = people();
    for [.., born] in &mut people {
        *born = format!("01/02/{}", &born[..4]);
    }
    council.write("other.csv", table(people, ","));

    let refused = council.run("simulate town.toml other.csv").exited_with(1);

    assert_eq!(refused.out, "");
    let place = r#"other.csv, row 2, column "born": "01/02/1947""#;
    assert_contains(&refused.err, place);
    assert_contains(&refused.err, "--date-order");
    council.ok("simulate town.toml other.csv --date-order dmy");
}

#[test]
fn check_shows_shares_and_warns_of_small_groups() {
    let council = town();

    let checked = council
        .run("check town.toml town.csv --format csv")
        .exited_with(0);

    let header = "feature,value,people,percent,seats_a_panel,seats_a_cycle\n";
    assert_starts_with(&checked.out, header);
    assert_contains(&checked.out, "\ndistrict,Süd,40,33.3");
    assert_contains(&checked.out, "\nborn,1960 to 1979,40,");
    assert_contains(&checked.err, "seat in the whole cycle: \"Île\" (1)");
}

#[test]
fn check_refuses_more_seats_than_people() {
    let council = town();
    council.write("other.toml", SETTINGS.replace("terms = 3", "terms = 21"));

    council
        .run("check other.toml town.csv")
        .refused(&["126 seats, but only 120"]);
}

#[test]
fn check_counts_only_those_who_are_eligible_on_the_first_day() {
    let council = town();
    let rules = "[schedule]\nfirst = 1999-12-31T09:00:00\ntime_zone = 'UTC'\nevery = '1 year'\n\
                 [eligibility]\nbirth_date_column = 'born'\nmin_age = 20\n";
    council.write("other.toml", format!("{SETTINGS}{rules}"));

    let summary = council.ok("check other.toml town.csv");

    assert_starts_with(&summary, "town: 80 people (40 more are not eligible)");
}

#[test]
fn init_never_overwrites() {
    let council = town();

    council
        .run("init town.csv --output town.toml")
        .refused(&["already exists"]);
    assert_eq!(council.read("town.toml"), SETTINGS);

    council.ok("init town.csv --output new.toml");
    draw(&council, "new.toml", "town.csv");
}

#[test]
#[ignore = "needs ../shared"]
fn real_registers_go_from_init_to_a_draw() {
    let council = Council::stopped();
    let candidates = "pools/sortition_foundation/candidates.csv";
    for (file, id_column) in [
        ("census/adult.csv", Some("id")),
        ("census/census_income_kdd.csv.gz", Some("id")),
        ("surveys/chile_1988.csv", Some("id")),
        ("surveys/gss_vocab.csv", Some("id")),
        ("surveys/slid_1994.csv", Some("id")),
        ("geo/france_communes.csv", Some("code")),
        (candidates, Some("nationbuilder_id")),
        ("pools/example_small_20/respondents.csv", None),
    ] {
        let register = shared_path(&format!("data/{file}"));

        let proposed = council.ok(&format!("init '{register}'"));
        council.write("new.toml", &proposed);
        let drawn = draw(&council, "new.toml", &register);

        let settings: toml::Table = proposed.parse().unwrap();
        let chosen = settings.get("id_column").and_then(toml::Value::as_str);
        let is_counted = settings.contains_key("count_column");
        assert_eq!(chosen, id_column, "{file}");
        assert_eq!(is_counted, file.starts_with("geo"), "{file}");
        // With no last term, twenty are rehearsed.
        assert_eq!(drawn.lines().count(), 1 + 20 * 24, "{file}");
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let council = town();
    for line in ["init town.csv", "simulate town.toml town.csv --format csv"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);

        run(council.command(line).stdout(writer)).ok();
    }
}
