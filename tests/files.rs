//! Registers and settings as clerks save them, through the built program.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic")]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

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

/// A folder with `town.toml` and `town.csv`.
struct Desk(TempDir);

fn people() -> Vec<[String; 5]> {
    let person = |n: usize| {
        let district = if n == 7 {
            "Île"
        } else {
            ["Süd", "Côte d'Or", "Città"][n % 3]
        };
        let born = format!(
            "{}-{:02}-{:02}",
            1940 + n * 7 % 60,
            1 + n % 12,
            1 + n * 5 % 28
        );
        [
            format!("{n:04}"),
            format!("Zoé {n}"),
            district.into(),
            format!("{}.{}", 1_000 + n * 37 % 900, n % 10),
            born,
        ]
    };
    (1..=120).map(person).collect()
}

fn joined(rows: impl IntoIterator<Item = [String; 5]>, delimiter: &str) -> String {
    std::iter::once(HEADER.map(String::from))
        .chain(rows)
        .map(|row| row.join(delimiter) + "\n")
        .collect()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

fn workbook() -> Vec<u8> {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let date = rust_xlsxwriter::Format::new().set_num_format("dd.mm.yy");
    let sheet = workbook
        .add_worksheet()
        .write(0, 0, "Einwohner")
        .unwrap()
        .write_row(2, 0, HEADER)
        .unwrap();
    for (row, person) in (3..).zip(people()) {
        sheet
            .write_row(row, 0, &person[..3])
            .unwrap()
            .write(row, 3, person[3].parse::<f64>().unwrap())
            .unwrap();
        let born = rust_xlsxwriter::ExcelDateTime::parse_from_str(&person[4]).unwrap();
        sheet.write_with_format(row, 4, &born, &date).unwrap();
    }
    workbook.save_to_buffer().unwrap()
}

/// A file in the folder of outside data beside the project. Without it a test skips, except in CI.
fn shared(path: &str) -> Option<PathBuf> {
    let file = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../shared")
        .join(path);
    if !file.exists() {
        assert!(
            std::env::var_os("CI").is_none(),
            "CI needs ../shared/{path}"
        );
        eprintln!("skipped: ../shared/{path} is absent");
    }
    file.exists().then_some(file)
}

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.save("town.toml", SETTINGS);
        desk.save("town.csv", joined(people(), ","));
        desk
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_allot"));
        command
            .current_dir(&self.0)
            .args(arguments)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Stdout and stderr, given this exit status.
    #[track_caller]
    fn run(&self, arguments: &[&str], status: i32) -> (String, String) {
        texts(self.command(arguments).output().unwrap(), status)
    }

    #[track_caller]
    fn draw(&self, settings: &str, register: &str) -> String {
        self.run(
            &[
                "simulate", settings, register, "--seed", "1", "--format", "csv",
            ],
            0,
        )
        .0
    }
}

#[track_caller]
fn texts(output: Output, status: i32) -> (String, String) {
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{stderr}");
    (stdout, stderr)
}

#[test]
fn however_a_register_is_saved_the_draw_is_the_same() {
    let desk = Desk::new();
    let (clean, expected) = (joined(people(), ","), desk.draw("town.toml", "town.csv"));
    assert!(
        expected.starts_with("draw,term,id\n1,1,0") && expected.lines().count() == 19,
        "{expected}"
    );

    let german = people()
        .into_iter()
        .map(|[id, name, district, income, born]| {
            let born = born.rsplit('-').collect::<Vec<_>>().join(".");
            [
                id,
                name,
                district,
                income.replace('.', ",").replacen('1', "1.", 1),
                born,
            ]
        });
    let german = format!(
        "Einwohner, Stand März\r\n\r\n{};;;;\r\n",
        joined(german, ";").replace('\n', "\r\n")
    );
    let mirrored = clean
        .lines()
        .map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(clean.as_bytes()).unwrap();
    for (name, bytes) in [
        ("a byte-order mark", format!("\u{FEFF}{clean}").into_bytes()),
        ("Unicode text", utf16(&joined(people(), "\t"))),
        (
            "German Excel",
            encoding_rs::WINDOWS_1252.encode(&german).0.into(),
        ),
        (
            "a sep line",
            format!("sep=|\n{}", joined(people(), "|")).into(),
        ),
        (
            "capitals and spaces",
            joined(people(), " , ").to_uppercase().into(),
        ),
        (
            "decomposed accents",
            clean.replacen('ü', "u\u{308}", 9).into(),
        ),
        (
            "rows reversed and repeated",
            joined(people().into_iter().rev().chain(people()), ",").into(),
        ),
        ("columns reversed", mirrored.collect::<String>().into()),
        ("gzip", gzip.finish().unwrap()),
        ("xlsx", workbook()),
    ] {
        desk.save("other", bytes);
        assert_eq!(desk.draw("town.toml", "other"), expected, "{name}");
    }

    let mut piped = desk.command(&[
        "simulate",
        "town.toml",
        "-",
        "--seed",
        "1",
        "--format",
        "csv",
    ]);
    let register = fs::File::open(desk.0.path().join("town.csv")).unwrap();
    assert_eq!(
        texts(piped.stdin(register).output().unwrap(), 0).0,
        expected
    );
}

#[test]
fn however_notepad_saves_the_settings_the_draw_is_the_same() {
    let (desk, windows) = (Desk::new(), SETTINGS.replace('\n', "\r\n"));
    let expected = desk.draw("town.toml", "town.csv");
    for bytes in [
        format!("\u{FEFF}{windows}").into(),
        utf16(&windows),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
    ] {
        desk.save("other.toml", bytes);
        assert_eq!(desk.draw("other.toml", "town.csv"), expected);
    }
}

#[test]
fn an_ambiguous_register_draws_nobody_until_a_flag_settles_it() {
    let desk = Desk::new();
    let slashed = people()
        .into_iter()
        .map(|[id, name, district, income, born]| {
            [id, name, district, income, format!("01/02/{}", &born[..4])]
        });
    desk.save("other.csv", joined(slashed, ","));
    let (stdout, stderr) = desk.run(&["simulate", "town.toml", "other.csv"], 1);
    assert!(
        stdout.is_empty() && stderr.contains("other.csv, row 2, column \"born\": \"01/02/1947\""),
        "{stderr}"
    );
    assert!(stderr.contains("--date-order"), "{stderr}");
    desk.run(
        &["simulate", "town.toml", "other.csv", "--date-order", "dmy"],
        0,
    );
}

#[test]
fn check_shows_shares_and_warns_of_small_groups() {
    let desk = Desk::new();
    let (stdout, stderr) = desk.run(&["check", "town.toml", "town.csv", "--format", "csv"], 0);
    assert!(
        stdout.starts_with("feature,value,people,percent,seats_a_panel,seats_a_cycle\n"),
        "{stdout}"
    );
    assert!(
        stdout.contains("\ndistrict,Süd,40,33.3") && stdout.contains("\nborn,1960 to 1979,40,"),
        "{stdout}"
    );
    assert!(
        stderr.contains("seat in the whole cycle: \"Île\" (1)"),
        "{stderr}"
    );

    desk.save("other.toml", SETTINGS.replace("terms = 3", "terms = 21"));
    assert!(
        desk.run(&["check", "other.toml", "town.csv"], 1)
            .1
            .contains("126 seats, but only 120")
    );
}

#[test]
fn check_counts_only_those_who_are_eligible_on_the_first_day() {
    let desk = Desk::new();
    let rules = "[schedule]\nfirst = 1999-12-31T09:00:00\ntime_zone = 'UTC'\nevery = '1 year'\n\
                 [eligibility]\nbirth_date_column = 'born'\nmin_age = 20\n";
    desk.save("other.toml", format!("{SETTINGS}{rules}"));
    let stdout = desk.run(&["check", "other.toml", "town.csv"], 0).0;
    assert!(
        stdout.starts_with("town: 80 people (40 more are not eligible)"),
        "{stdout}"
    );
}

#[test]
fn init_never_overwrites() {
    let desk = Desk::new();
    assert!(
        desk.run(&["init", "town.csv", "--output", "town.toml"], 1)
            .1
            .contains("already exists")
    );
    assert_eq!(
        fs::read_to_string(desk.0.path().join("town.toml")).unwrap(),
        SETTINGS
    );
    desk.run(&["init", "town.csv", "--output", "new.toml"], 0);
    desk.draw("new.toml", "town.csv");
}

#[test]
fn real_registers_go_from_init_to_a_draw() {
    let desk = Desk::new();
    for (file, seats, id_column) in [
        ("census/adult.csv", 240, "id"),
        ("census/census_income_kdd.csv.gz", 240, "id"),
        ("surveys/chile_1988.csv", 240, "id"),
        ("surveys/gss_vocab.csv", 240, "id"),
        ("surveys/slid_1994.csv", 240, "id"),
        ("geo/france_communes.csv", 240, "code"),
        (
            "pools/sortition_foundation/candidates.csv",
            72,
            "nationbuilder_id",
        ),
        ("pools/example_small_20/respondents.csv", 96, ""),
    ] {
        let Some(path) = shared(&format!("data/{file}")) else {
            return;
        };
        let path = path.to_str().unwrap();
        let text = desk.run(&["init", path], 0).0;
        let settings: toml::Table = text.parse().unwrap();
        assert_eq!(
            settings
                .get("id_column")
                .and_then(toml::Value::as_str)
                .unwrap_or(""),
            id_column,
            "{file}"
        );
        assert_eq!(
            settings.contains_key("count_column"),
            file.starts_with("geo"),
            "{file}"
        );
        desk.save("new.toml", text);
        assert_eq!(
            desk.draw("new.toml", path).lines().count(),
            1 + seats,
            "{file}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let desk = Desk::new();
    for arguments in [
        &["init", "town.csv"][..],
        &["simulate", "town.toml", "town.csv", "--format", "csv"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        texts(desk.command(arguments).stdout(writer).output().unwrap(), 0);
    }
}
