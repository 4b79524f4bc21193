//! Settings files.

use super::*;
use crate::files::settings::{self, parse};

const FULL: &str = r#"name = "eupen"
id_column = "id"
panel_size = 8
terms = 3
method = "even"
entropy = "drand"
serves = 3
cooling_off = 1
household_columns = ["Straße", "number"]

[schedule]
first = 2030-03-01T09:00:00
time_zone = "Europe/Brussels"
every = "6 months"
lead = "8 weeks"

[eligibility]
birth_date_column = "born"
min_age = 16
exclude = ["holds_office"]

[[feature]]
column = "sex"
kind = "category"

[[feature]]
column = "age"
kind = "number"
bands = [30, 45.5]
weight = 2
"#;

#[test]
fn every_key_is_read() {
    let settings = parse("a.toml", FULL).unwrap();
    assert_eq!(
        (
            &settings.panel_sizes[..],
            settings.serves,
            settings.cooling_off
        ),
        (&[8, 8, 8][..], 3, 1)
    );
    assert_eq!(
        (settings.method.name(), settings.entropy.name()),
        ("even", "drand")
    );
    assert_eq!(
        settings.columns(),
        ["sex", "age", "Straße", "number", "born", "holds_office"]
    );
    assert_eq!(
        settings
            .features
            .iter()
            .map(|feature| feature.weight)
            .collect::<Vec<_>>(),
        [1.0, 2.0]
    );
    assert_eq!(settings.schedule.unwrap().first, "2030-03-01T09:00:00");
}

#[test]
fn however_notepad_saves_it_the_settings_are_the_same() {
    let windows = FULL.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    let file = tempfile::NamedTempFile::new().unwrap();
    for bytes in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
    ] {
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(
            settings::read(crate::files::Source::new("a.toml", file.reopen().unwrap()).unwrap())
                .unwrap(),
            parse("a.toml", FULL).unwrap()
        );
    }
}

#[test]
fn each_fault_is_reported_once_with_its_line() {
    for (from, to, expected) in [
        (
            "panel_size",
            "panelsize",
            "line 3, panelsize: there is no such key here; did you mean \"panel_size\"?",
        ),
        (
            "panel_size = 8",
            "panel_size = 0",
            "line 3, panel_size: term 1 has a panel size of 0",
        ),
        (
            "panel_size = 8",
            "panel_size = 9000",
            "line 3, panel_size: the cycle has 27000 seats",
        ),
        (
            "panel_size = 8",
            "panel_size = \"8\"",
            "line 3, panel_size: \"8\" cannot be used here",
        ),
        (
            "panel_size = 8",
            "panel_sizes = [8, 9]",
            "line 4, terms: panel_sizes lists 2 terms",
        ),
        (
            "terms = 3",
            "terms = 4000000000",
            "line 4, terms: a cycle cannot have 4000000000 terms",
        ),
        ("terms = 3", "", "a.toml, terms: it is missing"),
        ("\"eupen\"", "\"../eupen\"", "line 1, name:"),
        (
            "\"even\"",
            "\"evn\"",
            "line 5, method: \"evn\" is not known; did you mean \"even\"?",
        ),
        ("Brussels", "Eupen", "line 13, schedule.time_zone:"),
        ("time_zone", "timezone", "line 13, schedule.timezone:"),
        (
            "min_age = 16",
            "",
            "line 18, eligibility.birth_date_column: no age limit",
        ),
        (
            "column = \"sex\"",
            "colum = \"sex\"",
            "line 23, feature[1].colum:",
        ),
        (
            "column = \"sex\"",
            "",
            "line 22, feature[1].column: it is missing",
        ),
        (
            "\"sex\"",
            "\"ID\"",
            "line 23, feature[1].column: \"ID\" is the id column",
        ),
        (
            "\"sex\"",
            "\"age\"",
            "line 26, feature[2]: \"age\" is already feature 1",
        ),
        ("45.5", "20", "line 29, feature[2].bands: 20 comes after 30"),
        (
            "45.5",
            "inf",
            "line 29, feature[2].bands: inf cannot be a bound",
        ),
        ("weight = 2", "weight = -1", "line 30, feature[2].weight:"),
        (
            "weight = 2",
            "weight = nan",
            "line 30, feature[2].weight: NaN",
        ),
        (
            "weight = 2",
            "count_column = \"n\"",
            "line 30, feature[2].count_column: there is no such key here; move it",
        ),
    ] {
        assert_refused(
            parse("a.toml", &FULL.replace(from, to)),
            &["has 1 fault", expected],
        );
    }
}

#[test]
fn faults_of_syntax_get_a_cure() {
    assert_refused(
        parse("a.toml", &FULL.replace("\"even\"", "“even”")),
        &["line 5", "straight quotes"],
    );
    assert_refused(
        parse("a.csv", "id,sex\n1,f\n"),
        &["line 1", "the register second"],
    );
}
