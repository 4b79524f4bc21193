//! Settings files.

mod volunteers;

use super::assert_refused;
use crate::files::SourceFile;
use crate::files::settings::{parse, read};

/// Sound settings. The tests below count its lines.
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

/// Checks that replacing `from` with `to` in [`FULL`] gives one fault, which says `expected`.
#[track_caller]
fn assert_one_fault(from: &str, to: &str, expected: &str) {
    let text = FULL.replace(from, to);
    assert_refused(parse("a.toml", &text), &["has 1 fault", expected]);
}

#[test]
fn every_key_is_read() {
    let settings = parse("a.toml", FULL).unwrap();

    assert_eq!(settings.panel_sizes, [8, 8, 8]);
    assert_eq!(settings.serves, 3);
    assert_eq!(settings.cooling_off, 1);
    assert_eq!(settings.method.name(), "even");
    assert_eq!(settings.entropy.name(), "drand");
    assert_eq!(
        settings.columns(),
        ["sex", "age", "Straße", "number", "born", "holds_office"]
    );

    let weights = settings.features.iter().map(|feature| feature.weight);
    assert_eq!(weights.collect::<Vec<_>>(), [1.0, 2.0]);
    assert_eq!(settings.schedule.unwrap().first, "2030-03-01T09:00:00");
}

#[test]
fn however_notepad_saves_it_the_settings_are_the_same() {
    let windows = FULL.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    let files: [Vec<u8>; 4] = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
    ];

    let expected = parse("a.toml", FULL).unwrap();
    for bytes in files {
        let source = SourceFile::new("a.toml", bytes.as_slice()).unwrap();
        assert_eq!(read(source).unwrap(), expected);
    }
}

#[test]
fn a_fault_in_the_sizes_is_reported_once_with_its_line() {
    assert_one_fault(
        "panel_size = 8",
        "panel_size = 0",
        "line 3, panel_size: term 1 has a panel size of 0",
    );
    assert_one_fault(
        "panel_size = 8",
        "panel_size = 9000",
        "line 3, panel_size: the cycle has 27000 seats",
    );
    assert_one_fault(
        "panel_size = 8",
        "panel_size = \"8\"",
        "line 3, panel_size: \"8\" cannot be used here",
    );
    assert_one_fault(
        "panel_size = 8",
        "panel_sizes = [8, 9]",
        "line 4, terms: panel_sizes lists 2 terms",
    );
    assert_one_fault(
        "terms = 3",
        "terms = 4000000000",
        "line 4, terms: a cycle cannot have 4000000000 terms",
    );
}

#[test]
fn an_unknown_key_is_reported_once_with_its_line() {
    assert_one_fault(
        "panel_size",
        "panelsize",
        "line 3, panelsize: there is no such key here; did you mean \"panel_size\"?",
    );
    assert_one_fault("time_zone", "timezone", "line 13, schedule.timezone:");
    assert_one_fault(
        "column = \"sex\"",
        "colum = \"sex\"",
        "line 23, feature[1].colum:",
    );
    assert_one_fault(
        "weight = 2",
        "count_column = \"n\"",
        "line 30, feature[2].count_column: there is no such key here; move it",
    );
}

#[test]
fn a_missing_key_is_reported_once_with_the_line_of_any_section() {
    assert_one_fault("terms = 3", "", "a.toml, terms: it is missing");
    assert_one_fault(
        "column = \"sex\"",
        "",
        "line 22, feature[1].column: it is missing",
    );
}

#[test]
fn an_unusable_value_is_reported_once_with_its_line() {
    assert_one_fault("\"eupen\"", "\"../eupen\"", "line 1, name:");
    assert_one_fault(
        "\"even\"",
        "\"evn\"",
        "line 5, method: \"evn\" is not known; did you mean \"even\"?",
    );
    assert_one_fault("Brussels", "Eupen", "line 13, schedule.time_zone:");
    assert_one_fault(
        "min_age = 16",
        "",
        "line 18, eligibility.birth_date_column: no age limit",
    );
}

#[test]
fn a_fault_in_a_feature_is_reported_once_with_its_line() {
    assert_one_fault(
        "\"sex\"",
        "\"ID\"",
        "line 23, feature[1].column: \"ID\" is the id column",
    );
    assert_one_fault(
        "\"sex\"",
        "\"age\"",
        "line 26, feature[2]: \"age\" is already feature 1",
    );
    assert_one_fault("45.5", "20", "line 29, feature[2].bands: 20 comes after 30");
    assert_one_fault(
        "45.5",
        "inf",
        "line 29, feature[2].bands: inf cannot be a bound",
    );
    assert_one_fault("weight = 2", "weight = -1", "line 30, feature[2].weight:");
    assert_one_fault(
        "weight = 2",
        "weight = nan",
        "line 30, feature[2].weight: NaN",
    );
}

#[test]
fn faults_of_syntax_get_a_cure() {
    let curly = FULL.replace("\"even\"", "“even”");
    assert_refused(parse("a.toml", &curly), &["line 5", "straight quotes"]);

    let register = "id,sex\n1,f\n";
    assert_refused(parse("a.csv", register), &["line 1", "the register second"]);
}
